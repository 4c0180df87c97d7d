"""Taxes, and the rules for the government's budget."""

from collections.abc import Mapping, Sequence

from sagecge.blocks import declare, rules
from sagecge.blocks.equations import Component, Model, Source, Term, at, define, equate, named, total

BUDGET_RULES = {
    "income_tax_adjusts": "Government saving is fixed, and households' income tax rates move.",
    "sales_tax_adjusts": "Government saving is fixed, and sales tax rates move.",
    "corporate_tax_adjusts": "Government saving is fixed, and the corporate tax rate moves.",
    "transfers_adjust": "Government saving is fixed, and transfers to households move.",
    "spending_adjusts": "Government saving is fixed, and its consumption moves.",
}


def taxed(price: Term, *rates: Term) -> Term:
    """The tax wedge: price · (1 + Σ rates). A tax on the gross price, or a subsidy, is a negative rate."""
    return price * (1 + sum(rates))


def sales_taxes(price: Component, name: str, *, before: Source, rates: Sequence[Source]) -> None:
    """Buyers pay the price `before` taxes, plus each of the ad valorem `rates` on it."""
    for key in price:
        paid = taxed(at(before, key), *(at(rate, key, 0) for rate in rates))
        equate(price.parent_block(), name, key, price[key], paid)


def revenue(target: Component, name: str, *taxes: tuple[Component, Source]) -> None:
    """Revenue is Σ rate · base over each pair of rates and bases."""
    define(target, name, total(rate[key] * at(base, key) for rate, base in taxes for key in rate))


def levy(m: Model, name: str, doc: str, *, rate: Component, base: Source, scale: Term = 1) -> None:
    """Name what a tax raises, or a subsidy costs, on each element of `rate`: scale · rate · base."""
    named(m, name, {key: scale * rate[key] * at(base, key) for key in rate}, doc, declare.dims_of(rate))


def budget(
    m: Model,
    name: str,
    *,
    revenue: Component,
    spending: Component,
    saving: Component,
    items: Mapping[str, tuple[Term, Term]],
) -> None:
    """Add up the budget from each item's revenue and spending. Saving is what is left.

    The table `name` has these items, then SAVING and TOTAL, on the sides REVENUE and EXPENDITURE.
    """
    lines = {**items, "SAVING": (0, saving), "TOTAL": (revenue, spending + saving)}
    sides = ("REVENUE", "EXPENDITURE")
    cells = {(item, side): line[i] for item, line in lines.items() for i, side in enumerate(sides)}
    table = named(m, name, cells, "The government's budget", ("item", "side"))
    define(revenue, "government_income", total(table[item, "REVENUE"] for item in items))
    define(spending, "government_spending", total(table[item, "EXPENDITURE"] for item in items))
    define(saving, "government_budget", revenue - spending)


def budget_rules(
    m: Model, *, saving: Component, levers: Mapping[str, Component], others: Sequence[Component] = ()
) -> None:
    """Offer `deficit_adjusts`, the default, and each of BUDGET_RULES that has a variable in `levers`.

    `others` are further variables that could balance the budget, for error messages to suggest.
    """
    market = rules.market(m, "balance the government's budget", [saving], [*levers.values(), *others])
    rules.offer(
        m,
        "deficit_adjusts",
        "Tax rates, transfers and consumption are given, and government saving moves.",
        rules.setting(market, free=saving, default=True),
    )
    for name, lever in levers.items():
        rules.offer(m, name, BUDGET_RULES[name], rules.setting(market, fix=saving, free=lever))
