"""Taxes, and the rules for the government's budget."""

from collections.abc import Mapping, Sequence

from sagecge.blocks import rules
from sagecge.blocks.equations import Component, Model, Source, Term, at, define, equate, total

BUDGET_RULES = {
    "income_tax_adjusts": "Government saving is fixed, and households' income tax rates move.",
    "sales_tax_adjusts": "Government saving is fixed, and sales tax rates move.",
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
