"""The one CES nest, in calibrated share form, with its Leontief, Cobb-Douglas and linear limits.

With benchmark value shares θ, and prices p relative to the benchmark,

    unit cost   c = (Σ θ p^(1−σ))^(1/(1−σ))
    demand      x = x0 · y · (c/p)^σ

This equals the primal form, needs no shift or share parameters, and holds the benchmark for any σ.
A CET nest is the same with −σ.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from sagecge.benchmark import base
from sagecge.blocks.declare import dims_of
from sagecge.blocks.equations import (
    Component,
    Model,
    Source,
    Term,
    bases_at,
    equate,
    grouped,
    parts,
    relative,
    terms_at,
    weighted_sum,
)
from sagecge.errors import DataError
from sagecge.names import label

# Closer to 1 than this, the CES formula loses too many digits. The log of unit cost is then interpolated
# between Cobb-Douglas and the CES at this distance, which is right to about ten digits.
NEAR_ONE = 1e-4

Pair = tuple[Component, Component]  # a price and a quantity with the same index


class Flow(NamedTuple):
    """What enters or leaves a nest. A rise in `efficiency` gets more output from the same inputs."""

    price: Term
    quantity: Term
    efficiency: Term = 1


class Flows(NamedTuple):
    """A flow for each element of `quantity`. The other fields are sources with the same keys.

    `requirement` is the reciprocal of efficiency: what is needed for a given result. Parts that have one
    index more than their whole say which in `over`, by its name or its position.
    """

    price: Source
    quantity: Component
    efficiency: Source = 1
    requirement: Source = 1
    over: str | int | None = None


def flows(key: Any, **pairs: Pair) -> dict[str, Flow]:
    """Element `key` of each named pair that has one. A zero flow has none."""
    return {name: Flow(p[key], q[key]) for name, (p, q) in pairs.items() if key in q}


def ces(m: Model, name: str, key: Any, output: Flow, inputs: Mapping[Any, Flow], sigma: Term) -> None:
    """Make `output` from `inputs` at least cost: equations `<name>_price` and `<name>_demand`."""
    _Nests(m, name, sign=1).add(key, _row(None, output), [_row(*item) for item in inputs.items()], sigma)


def cet(m: Model, name: str, key: Any, source: Flow, outputs: Mapping[Any, Flow], sigma: Term) -> None:
    """Turn `source` into `outputs` for most revenue: equations `<name>_price` and `<name>_supply`."""
    _Nests(m, name, sign=-1).add(key, _row(None, source), [_row(*item) for item in outputs.items()], sigma)


def ces_table(m: Model, name: str, output: Flows, *inputs: Flows, sigma: Source, **named: Flows) -> None:
    """A CES nest for each element of `output` that has inputs.

    Each of `inputs` is a family, such as the skills of labour. Each of `named` is one input.
    """
    _Nests(m, name, sign=1).add_table(output, inputs, named, sigma)


def cet_table(m: Model, name: str, source: Flows, *outputs: Flows, sigma: Source, **named: Flows) -> None:
    """A CET nest for each element of `source` that has outputs. See `ces_table`."""
    _Nests(m, name, sign=-1).add_table(source, outputs, named, sigma)


def latent_demand(output: Flow, price: Term, sigma: Term, requirement: Term = 1) -> Term:
    """How a nest's demand for an input would move, as a ratio, were there a trace of it at the benchmark."""
    need = relative(requirement)
    response = (relative(output.price) / (relative(price) * need)) ** (0 if is_infinite(sigma) else sigma)
    return relative(output.quantity) * response * need


def is_infinite(sigma: Term) -> bool:
    return math.isinf(pyo.value(sigma))


def leontief(m: Model, name: str, *, bundles: Pair, goods: Pair, values: pd.DataFrame) -> None:
    """Bundles of goods in fixed proportions, for a table too dense to have a variable in each cell.

    `values` is the benchmark spending on each good (row) for each bundle (column), of either sign.
    The equations are each bundle's price, and each good's use in all bundles together.
    """
    (cost, volume), (price, use) = bundles, goods
    table = values.reindex(index=list(use), columns=list(volume), fill_value=0.0).to_numpy()
    prices, volumes = [price[good] for good in use], list(volume.values())
    per_unit = table / np.outer([base(p) for p in prices], [base(v) for v in volumes])
    for key, column in zip(volume, per_unit.T, strict=True):
        equate(m, f"{name}_price", key, cost[key], _dot(column, prices))
    for key, row in zip(use, per_unit, strict=True):
        equate(m, f"{name}_demand", key, use[key], _dot(row, volumes))


def geometric_mean(shares: Sequence[Term], terms: Sequence[Term]) -> Term:
    """Π term^share: the Cobb-Douglas index."""
    return pyo.exp(_mean_log(shares, terms))


class _Row(NamedTuple):
    """A flow with its benchmark."""

    name: Any
    price: Term
    quantity: Term
    base_price: float
    base_quantity: float
    need: Term  # the volume that does what one unit did at the benchmark


def _row(name: Any, flow: Flow) -> _Row:
    price, quantity, efficiency = flow
    return _Row(name, price, quantity, base(price), base(quantity), 1 / relative(efficiency))


def _rows(table: Flows, keys: list[Any], names: Sequence[Any]) -> list[_Row]:
    def read(source: Source) -> tuple[list[Term], list[float]]:
        terms = terms_at(source, keys)
        return terms, bases_at(source, keys, terms)

    (prices, base_prices), (quantities, base_quantities) = read(table.price), read(table.quantity)
    needs: list[Term] = [1] * len(keys)
    if not isinstance(table.requirement, int):
        needs = [now / then for now, then in zip(*read(table.requirement), strict=True)]
    if not isinstance(table.efficiency, int):
        needs = [need * then / now for need, now, then in zip(needs, *read(table.efficiency), strict=True)]
    return list(map(_Row, names, prices, quantities, base_prices, base_quantities, needs))


class _Exponents(NamedTuple):
    """The powers in a nest's formulas, which all nests with one elasticity share."""

    of_cost: Term  # σ
    of_price: Term  # −σ
    inner: Term  # 1 − σ, away from 1
    outer: Term  # 1 / (1 − σ), away from 1
    geometric: Term  # the weight of Cobb-Douglas: 1 at σ = 1, and 0 away from it


class _Nests:
    """Writes the nests of one name. `sign` is 1 for CES and −1 for CET."""

    def __init__(self, m: Model, name: str, sign: int) -> None:
        self.m, self.name, self.sign = m, name, sign
        self._known: dict[int, tuple[Term, _Exponents | None]] = {}

    def add_table(
        self, whole: Flows, families: Sequence[Flows], singles: Mapping[str, Flows], sigma: Source
    ) -> None:
        members: dict[Any, list[_Row]] = {key: [] for key in whole.quantity}
        for family in families:
            if keys := list(family.quantity):
                axis = (
                    family.over
                    if isinstance(family.over, int)
                    else dims_of(family.quantity).index(family.over)
                )
                others = [k for k in range(len(keys[0])) if k != axis]
                for key, rows in grouped(keys, _rows(family, keys, [k[axis] for k in keys]), *others).items():
                    members[key] += rows
        for name, single in singles.items():
            keys = list(single.quantity)
            for key, row in zip(keys, _rows(single, keys, [name] * len(keys)), strict=True):
                members[key].append(row)
        keys = [key for key, rows in members.items() if rows]
        for key, row, elasticity in zip(keys, _rows(whole, keys, keys), terms_at(sigma, keys), strict=True):
            self.add(key, row, members[key], elasticity)

    def add(self, key: Any, whole: _Row, members: list[_Row], sigma: Term) -> None:
        m, name, stem = self.m, self.name, parts(key)
        shares = self._shares(key, whole, members)
        # Prices and volumes relative to the benchmark, in efficiency units.
        prices = [row.price / row.base_price * row.need for row in members]
        index = whole.price / whole.base_price / whole.need
        level = whole.quantity / whole.base_quantity * whole.need

        powers = self._exponents(sigma if len(members) > 1 else 0)
        if powers is None:
            for row, price in zip(members, prices, strict=True):
                equate(m, f"{name}_one_price", (*stem, *parts(row.name)), price, index)
            volumes = [row.quantity / row.base_quantity / row.need for row in members]
            equate(m, f"{name}_sum", key, level, weighted_sum(shares, volumes))
            return

        unit_cost = _unit_cost(shares, prices, powers)
        equate(m, f"{name}_price", key, whole.price, whole.base_price * unit_cost * whole.need)
        side = f"{name}_demand" if self.sign > 0 else f"{name}_supply"
        scale = level * index**powers.of_cost
        for row, price in zip(members, prices, strict=True):
            demand = row.base_quantity * row.need * price**powers.of_price * scale
            equate(m, side, (*stem, *parts(row.name)), row.quantity, demand)

    def _shares(self, key: Any, whole: _Row, members: list[_Row]) -> list[float]:
        values = [row.base_price * row.base_quantity for row in members]
        added, expected = math.fsum(values), whole.base_price * whole.base_quantity
        if not math.isclose(added, expected, rel_tol=1e-6) or added == 0:
            raise DataError(
                f"The nest {label(self.name, key)} is worth {expected:.10g} at the benchmark, but its parts "
                f"add up to {added:.10g}. Check the values that its variables were declared with."
            )
        return [value / added for value in values]

    def _exponents(self, sigma: Term) -> _Exponents | None:
        """None stands for perfect substitutes."""
        if id(sigma) not in self._known:
            signed, powers = self.sign * sigma, None
            if not is_infinite(sigma):
                near: Term = 0
                if self.sign > 0:
                    mutable = hasattr(sigma, "parent_component")
                    near = _near_one(self.m, sigma) if mutable else int(abs(sigma - 1) <= NEAR_ONE)
                inner = (1 - near) * (1 - signed) + near * NEAR_ONE
                geometric = near * (1 - (1 - signed) / NEAR_ONE)
                powers = _Exponents(signed, -signed, inner, (1 - geometric) / inner, geometric)
            self._known[id(sigma)] = sigma, powers  # holding `sigma` keeps its id from being reused
        return self._known[id(sigma)][1]


def _unit_cost(shares: list[float], prices: list[Term], powers: _Exponents) -> Term:
    settled = isinstance(powers.geometric, int | float)
    if settled and powers.geometric == 1:
        return geometric_mean(shares, prices)
    power_mean = weighted_sum(shares, [price**powers.inner for price in prices]) ** powers.outer
    if settled and powers.geometric == 0:
        return power_mean
    return power_mean * pyo.exp(powers.geometric * _mean_log(shares, prices))


def _near_one(m: Model, sigma: Term) -> Term:
    """A switch, so that a mutable elasticity can move to and from 1."""
    param, key = sigma.parent_component(), sigma.index()
    name = f"{param.local_name}_near_one"
    if m.component(name) is None:
        switch = pyo.Expression(param.index_set(), doc=f"1 where {param.local_name} is near 1, else 0")
        m.add_component(name, switch)
        for index, element in param.items():
            # Not Expr_if: Pyomo's NL writer fails on a condition that holds only parameters.
            switch[index] = pyo.floor((1 + NEAR_ONE) / (1 + abs(element - 1)))
    return m.component(name)[key]


def _mean_log(shares: Sequence[Term], terms: Sequence[Term]) -> Term:
    return weighted_sum(shares, [pyo.log(term) for term in terms])


def _dot(coefficients: np.ndarray, terms: list[Term]) -> Term:
    used = np.flatnonzero(coefficients)
    return weighted_sum(coefficients[used].tolist(), [terms[i] for i in used.tolist()])
