"""Production: what activities use, and what they make."""

from collections import defaultdict
from typing import Any

from sagecge.blocks import nests
from sagecge.blocks.equations import Component, Model, Source, at
from sagecge.blocks.nests import Flow, Pair


def output(
    m: Model,
    *,
    output: tuple[Source, Component],
    value_added: Pair,
    intermediates: Pair,
    sigma: Source,
    productivity: Source = 1,
) -> None:
    """Output is made from value added and intermediates. Its price here is the unit cost, before taxes."""
    cost, volume = output
    for a in volume:
        inputs = nests.flows(a, value_added=value_added, intermediates=intermediates)
        nests.ces(m, "output", a, Flow(at(cost, a), volume[a], at(productivity, a)), inputs, at(sigma, a))


def value_added(
    m: Model,
    *,
    value_added: Pair,
    factors: tuple[Source, Component],
    sigma: Source,
    productivity: Source = 1,
    efficiency: Source = 1,
) -> None:
    """Value added is made from factors, which are indexed by factor and activity."""
    price, volume = value_added
    for a, inputs in _by(factors, 1, efficiency).items():
        nests.ces(m, "value_added", a, Flow(price[a], volume[a], at(productivity, a)), inputs, at(sigma, a))


def product_mix(m: Model, *, output: tuple[Source, Source], products: Pair, sigma: Source) -> None:
    """Each activity divides its output between its products, which are indexed by activity and good."""
    price, volume = output
    for a, outputs in _by(products, 0).items():
        nests.cet(m, "product_mix", a, Flow(at(price, a), at(volume, a)), outputs, at(sigma, a))


def aggregation(m: Model, *, supply: Pair, products: Pair, sigma: Source) -> None:
    """Each good's supply combines what the activities make of it, indexed by activity and good."""
    price, volume = supply
    for c, inputs in _by(products, 1).items():
        nests.ces(m, "aggregation", c, Flow(price[c], volume[c]), inputs, at(sigma, c))


def _by(pair: tuple[Source, Component], axis: int, efficiency: Source = 1) -> dict[Any, dict[Any, Flow]]:
    """The flows of a two-index pair, grouped by the index at `axis`."""
    price, quantity = pair
    groups: dict[Any, dict[Any, Flow]] = defaultdict(dict)
    for key in quantity:
        groups[key[axis]][key[1 - axis]] = Flow(at(price, key), quantity[key], at(efficiency, key))
    return groups
