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
from sagecge.blocks.equations import Component, Model, Term, equate, parts, relative, weighted_sum
from sagecge.errors import DataError
from sagecge.names import label

# Closer to 1 than this, the CES formula loses more digits to rounding than Cobb-Douglas differs from it.
NEAR_ONE = 1e-6

Pair = tuple[Component, Component]  # a price and a quantity with the same index


class Flow(NamedTuple):
    """What enters or leaves a nest. A rise in `efficiency` gets more output from the same inputs."""

    price: Term
    quantity: Term
    efficiency: Term = 1


def flows(key: Any, **pairs: Pair) -> dict[str, Flow]:
    """Element `key` of each named pair that has one. A zero flow has none."""
    return {name: Flow(p[key], q[key]) for name, (p, q) in pairs.items() if key in q}


def ces(m: Model, name: str, key: Any, output: Flow, inputs: Mapping[Any, Flow], sigma: Term) -> None:
    """Make `output` from `inputs` at least cost: equations `<name>_price` and `<name>_demand`."""
    _nest(m, name, "demand", key, output, inputs, sigma, sign=1)


def cet(m: Model, name: str, key: Any, source: Flow, outputs: Mapping[Any, Flow], sigma: Term) -> None:
    """Turn `source` into `outputs` for most revenue: equations `<name>_price` and `<name>_supply`."""
    _nest(m, name, "supply", key, source, outputs, sigma, sign=-1)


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


def _nest(
    m: Model, name: str, side: str, key: Any, whole: Flow, members: Mapping[Any, Flow], sigma: Term, sign: int
) -> None:
    shares = _shares(label(name, key), whole, members)
    # Prices and volumes relative to the benchmark, in efficiency units.
    prices = [relative(flow.price) / relative(flow.efficiency) for flow in members.values()]
    productivity = relative(whole.efficiency)
    index = relative(whole.price) * productivity
    level = relative(whole.quantity) / productivity
    keys = [(*parts(key), *parts(member)) for member in members]

    if len(members) == 1:
        sigma = 0
    elif math.isinf(pyo.value(sigma)):
        for member_key, price in zip(keys, prices, strict=True):
            equate(m, f"{name}_one_price", member_key, price, index)
        volumes = [relative(flow.quantity) * relative(flow.efficiency) for flow in members.values()]
        equate(m, f"{name}_sum", key, level, weighted_sum(shares, volumes))
        return

    unit_cost = _unit_cost(m, shares, prices, sigma, sign)
    equate(m, f"{name}_price", key, whole.price, base(whole.price) * unit_cost / productivity)
    exponent = sign * sigma
    for member_key, flow, price in zip(keys, members.values(), prices, strict=True):
        response = (index / price) ** exponent
        demand = base(flow.quantity) * level * response / relative(flow.efficiency)
        equate(m, f"{name}_{side}", member_key, flow.quantity, demand)


def _shares(nest: str, whole: Flow, members: Mapping[Any, Flow]) -> list[float]:
    values = [base(flow.price) * base(flow.quantity) for flow in members.values()]
    added, expected = math.fsum(values), base(whole.price) * base(whole.quantity)
    if not math.isclose(added, expected, rel_tol=1e-6) or added == 0:
        raise DataError(
            f"The nest {nest} is worth {expected:.10g} at the benchmark, but its parts add up to "
            f"{added:.10g}. Check the values that its variables were declared with."
        )
    return [value / added for value in values]


def _unit_cost(m: Model, shares: list[float], prices: list[Term], sigma: Term, sign: int) -> Term:
    mutable = hasattr(sigma, "parent_component")
    if not mutable and sigma == 0:
        return weighted_sum(shares, prices)
    if not mutable and sign * sigma == 1:
        return geometric_mean(shares, prices)
    power = 1 - sigma if sign > 0 else 1 + sigma
    mean = weighted_sum(shares, [price**power for price in prices])
    if not mutable or sign < 0:
        return mean ** (1 / power)
    # A mutable elasticity may be moved to or from 1, so both forms are written and a switch picks one.
    is_one = _is_one(m, sigma)
    return mean ** ((1 - is_one) / (power + is_one)) * pyo.exp(is_one * _mean_log(shares, prices))


def _is_one(m: Model, sigma: Term) -> Term:
    param, key = sigma.parent_component(), sigma.index()
    name = f"{param.local_name}_is_one"
    if m.component(name) is None:
        switch = pyo.Expression(param.index_set(), doc=f"1 where {param.local_name} is Cobb-Douglas, else 0")
        m.add_component(name, switch)
        for index, element in param.items():
            switch[index] = pyo.Expr_if(IF=abs(element - 1) <= NEAR_ONE, THEN=1, ELSE=0)
    return m.component(name)[key]


def _mean_log(shares: Sequence[Term], terms: Sequence[Term]) -> Term:
    return weighted_sum(shares, [pyo.log(term) for term in terms])


def _dot(coefficients: np.ndarray, terms: list[Term]) -> Term:
    used = np.flatnonzero(coefficients)
    return weighted_sum(coefficients[used].tolist(), [terms[i] for i in used.tolist()])
