"""Production: what activities use, and what they make."""

from sagecge.blocks import nests
from sagecge.blocks.equations import Component, Model, Source
from sagecge.blocks.nests import Flows, Pair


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
    made = Flows(*output, efficiency=productivity)
    nests.ces_table(
        m, "output", made, value_added=Flows(*value_added), intermediates=Flows(*intermediates), sigma=sigma
    )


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
    made, used = Flows(*value_added, efficiency=productivity), Flows(*factors, efficiency=efficiency, over=0)
    nests.ces_table(m, "value_added", made, used, sigma=sigma)


def product_mix(m: Model, *, output: tuple[Source, Component], products: Pair, sigma: Source) -> None:
    """Each activity divides its output between its products, which are indexed by activity and good."""
    nests.cet_table(m, "product_mix", Flows(*output), Flows(*products, over=1), sigma=sigma)


def aggregation(m: Model, *, supply: Pair, products: Pair, sigma: Source) -> None:
    """Each good's supply combines what the activities make of it, indexed by activity and good."""
    nests.ces_table(m, "aggregation", Flows(*supply), Flows(*products, over=0), sigma=sigma)
