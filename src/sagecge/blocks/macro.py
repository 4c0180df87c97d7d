"""Price indexes, and the national aggregates of the macro table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import SumExpression

from sagecge.benchmark import base
from sagecge.blocks.equations import (
    Component,
    Model,
    Source,
    Term,
    bases_at,
    equate,
    grouped,
    named,
    parts,
    terms_at,
    total,
    weighted_sum,
)
from sagecge.description import MACRO

Purchase = tuple[Term, Term]  # a price and a quantity


def price_index(index: Component, name: str, *, prices: Component, weights: Mapping[Any, float]) -> None:
    """A Laspeyres index: Σ weight · price / benchmark price, with the weights rescaled to sum to 1."""
    scale = base(index) / sum(weights.values())
    coefficients = [scale * weight / base(prices[key]) for key, weight in weights.items()]
    equate(index.parent_block(), name, None, index, weighted_sum(coefficients, [prices[k] for k in weights]))


def purchases(price: Component, *demands: Component) -> list[Purchase]:
    """Each element of these demands with the price of its good, which is its first index."""
    return [(price[parts(key)[0]], demand[key]) for demand in demands for key in demand]


def cost(price: Component, *demands: Component) -> Term:
    """What these demands cost at current prices."""
    return at_current_prices(purchases(price, *demands))


def at_current_prices(purchases: Iterable[Purchase]) -> Term:
    return total(price * quantity for price, quantity in purchases)


def at_benchmark_prices(purchases: Iterable[Purchase]) -> Term:
    return total(base(price) * quantity for price, quantity in purchases)


@dataclass(frozen=True, eq=False)
class Basket:
    """Some purchases, valued at old and new prices and quantities. Baskets add and subtract.

    Its `volume` and `price` are Fisher's indexes, the geometric means of Laspeyres' and Paasche's, so their
    product is its `value`. The volume is in money of the benchmark, when the price is 1.
    """

    benchmark: float = 0.0
    at_old_prices: Term = 0
    at_old_quantities: Term = 0
    value: Term = 0

    @staticmethod
    def of(baskets: Iterable["Basket"]) -> "Basket":
        """All these baskets together. Their sums stay whole, so that each is computed once."""
        rows = [
            (b.benchmark, b.at_old_prices, b.at_old_quantities, b.value) for b in baskets if b is not EMPTY
        ]
        if not rows:
            return EMPTY
        benchmark, *terms = zip(*rows, strict=True)
        return Basket(sum(benchmark), *(SumExpression(list(column)) for column in terms))

    def __add__(self, other: "Basket") -> "Basket":
        return Basket.of([self, other])

    def __sub__(self, other: "Basket") -> "Basket":
        return self + Basket(-other.benchmark, -other.at_old_prices, -other.at_old_quantities, -other.value)

    @cached_property
    def volume(self) -> Term:
        return self.value / self.price

    @cached_property
    def price(self) -> Term:
        return pyo.sqrt(self.at_old_quantities / self.benchmark * self.value / self.at_old_prices)


EMPTY = Basket()


def basket(purchases: Iterable[Purchase]) -> Basket:
    return _valued([(price, quantity, base(price), base(quantity)) for price, quantity in purchases])


def baskets(
    price: Source, quantity: Component, *axes: int, over: Iterable[Any] | None = None
) -> dict[Any, Basket]:
    """The elements of `quantity`, or those in `over`, in a basket for each value of the indices at `axes`."""
    keys = list(quantity if over is None else over)
    prices, quantities = terms_at(price, keys), terms_at(quantity, keys)
    rows = zip(
        prices, quantities, bases_at(price, keys, prices), bases_at(quantity, keys, quantities), strict=True
    )
    return {group: _valued(some) for group, some in grouped(keys, rows, *axes).items()}


def _valued(rows: list[tuple[Term, Term, float, float]]) -> Basket:
    return Basket(
        sum(p0 * q0 for _, _, p0, q0 in rows),
        total([p0 * q for _, q, p0, _ in rows]),
        total([q0 * p for p, _, _, q0 in rows]),
        total([p * q for p, q, _, _ in rows]),
    )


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
