"""Household demand, and the welfare that it implies."""

from collections.abc import Mapping
from typing import Any

from sagecge.benchmark import base
from sagecge.blocks import declare
from sagecge.blocks.equations import Component, Model, Source, Term, at, equate, named, parts, relative, total
from sagecge.blocks.nests import Flow, geometric_mean


def linear_expenditure(
    m: Model,
    *,
    spending: Component,
    baskets: Mapping[Any, Mapping[Any, Flow]],
    income: Source = 1,
    frisch: Source = -1,
    subsistence_shift: Source = 1,
) -> None:
    """Stone-Geary demand, which with the default elasticities is Cobb-Douglas.

        quantity = qcdconst + beta · (spending − Σ price · qcdconst) / price

    `baskets` has the goods of each household in `spending`, whose key is None if it is a scalar.
    The marginal shares `beta` are budget shares times the elasticities `income[good, household]`, rescaled
    to sum to 1. Subsistence is `qcdconst = quantity0 + beta · spending0 / (price0 · frisch)`.
    A negative purchase, a net sale, stays at its benchmark volume.

    Adds the Expressions `equivalent_variation` and `compensating_variation`, both positive for a gain.
    """
    dims = declare.dims_of(spending)
    # As a variable of its own, this keeps each demand from depending on every price.
    m.SUPERNUMERARY = declare.value(
        declare.series(dict.fromkeys(baskets, 1.0), *dims) if dims else 1.0,
        "Spending above subsistence, relative to the benchmark",
    )
    discretionary = {h: -base(spending[h]) / at(frisch, h) for h in baskets}
    goods = {h: {_key(good, h): flow for good, flow in basket.items()} for h, basket in baskets.items()}

    shares = {key: share for h in goods for key, share in _marginal_shares(goods[h], income).items()}
    beta = named(m, "beta", shares, "Marginal budget share", ("commodity", *dims))
    needs = {
        key: (base(flow.quantity) - beta[key] * discretionary[h] / base(flow.price))
        * relative(at(subsistence_shift, key))
        for h in goods
        for key, flow in goods[h].items()
    }
    subsistence = named(m, "qcdconst", needs, "Subsistence consumption", ("commodity", *dims))

    equivalent, compensating = {}, {}
    for h, basket in goods.items():
        above_subsistence = discretionary[h] * m.SUPERNUMERARY[h]
        for key, flow in basket.items():
            demand = subsistence[key] + beta[key] * above_subsistence / flow.price
            equate(m, "household_demand", key, flow.quantity, demand)
        outlay = total(flow.price * flow.quantity for flow in basket.values())
        equate(m, "household_budget", h, outlay, spending[h])

        prices = geometric_mean([beta[key] for key in basket], [relative(f.price) for f in basket.values()])
        equivalent[h] = above_subsistence / prices - discretionary[h]
        compensating[h] = above_subsistence - discretionary[h] * prices

    for name, terms, doc in (
        ("equivalent_variation", equivalent, "Gain in welfare, in money at benchmark prices"),
        ("compensating_variation", compensating, "Gain in welfare, in money at the new prices"),
        ("household_spending", {h: spending[h] for h in goods}, "Spending on consumption"),
    ):
        named(m, name, terms if dims else terms[None], doc, dims)


def _key(good: Any, household: Any) -> Any:
    return good if household is None else (*parts(good), *parts(household))


def _marginal_shares(basket: Mapping[Any, Flow], income: Source) -> dict[Any, Term]:
    weights = {
        key: max(base(flow.price) * base(flow.quantity), 0) * at(income, key) for key, flow in basket.items()
    }
    whole = total(weights)
    return {key: weight / whole for key, weight in weights.items()}
