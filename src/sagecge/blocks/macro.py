"""Price indexes, and the national aggregates of the macro table."""

from collections.abc import Iterable, Mapping
from typing import Any

from sagecge.benchmark import base
from sagecge.blocks.equations import Component, Model, Term, equate, named, total, weighted_sum
from sagecge.description import MACRO

Purchase = tuple[Term, Term]  # a price and a quantity


def price_index(index: Component, name: str, *, prices: Component, weights: Mapping[Any, float]) -> None:
    """A Laspeyres index: Σ weight · price / benchmark price, with the weights rescaled to sum to 1."""
    scale = base(index) / sum(weights.values())
    coefficients = [scale * weight / base(prices[key]) for key, weight in weights.items()]
    equate(index.parent_block(), name, None, index, weighted_sum(coefficients, [prices[k] for k in weights]))


def at_current_prices(purchases: Iterable[Purchase]) -> Term:
    return total(price * quantity for price, quantity in purchases)


def at_benchmark_prices(purchases: Iterable[Purchase]) -> Term:
    return total(base(price) * quantity for price, quantity in purchases)


def report(m: Model, **rows: Term) -> None:
    """Name rows of the macro table. Each becomes an Expression, such as `m.real_gdp`, that `swap` can fix."""
    for name, term in rows.items():
        named(m, name, term, MACRO[name])


def gdp_by_spending(
    m: Model,
    *,
    consumption: list[Purchase],
    investment: list[Purchase],
    government: list[Purchase],
    exports: list[Purchase],
    imports: list[Purchase],
) -> None:
    """Report GDP and its parts, at domestic prices. Real values are at benchmark prices, so they add up."""
    report(
        m,
        real_consumption=at_benchmark_prices(consumption),
        real_investment=at_benchmark_prices(investment),
        real_government=at_benchmark_prices(government),
        real_exports=at_benchmark_prices(exports),
        real_imports=at_benchmark_prices(imports),
    )
    absorption = m.real_consumption + m.real_investment + m.real_government
    final_sales = at_current_prices([*consumption, *investment, *government, *exports])
    report(
        m,
        real_gdp=absorption + m.real_exports - m.real_imports,
        nominal_gdp=final_sales - at_current_prices(imports),
    )
