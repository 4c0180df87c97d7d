"""Household demand, and the welfare that it implies."""

from collections.abc import Mapping
from typing import Any

from sagecge.benchmark import base
from sagecge.blocks import declare
from sagecge.blocks.equations import Model, Source, Term, at, equate, named, parts, relative, total
from sagecge.blocks.nests import Flow, geometric_mean
from sagecge.errors import DataError
from sagecge.names import label


def linear_expenditure(
    m: Model,
    *,
    spending: Source,
    baskets: Mapping[Any, Mapping[Any, Flow]],
    income: Source = 1,
    frisch: Source = -1,
    subsistence_shift: Source = 1,
    taste: Source = None,
    dims: tuple[str, ...] | None = None,
) -> None:
    """Stone-Geary demand, which with the default elasticities is Cobb-Douglas.

        quantity = qcdconst + beta · (spending − Σ price · qcdconst) / price

    `baskets` has the goods of each household in `spending`, whose key is None if it is a scalar.
    The marginal shares `beta` are budget shares times the elasticities `income[good, household]`, rescaled
    to sum to 1. Subsistence is `qcdconst = quantity0 + beta · spending0 / (price0 · frisch)`.
    A negative purchase, a net sale, stays at its benchmark volume. `subsistence_shift` scales subsistence,
    and `taste` the marginal shares before they are rescaled. `dims` names a household's indices, if
    `spending` is not a component.

    Adds the Expressions `equivalent_variation` and `compensating_variation`, both positive for a gain.
    They compare the old budget with the new by the new preferences.
    """
    dims = declare.dims_of(spending) if dims is None else dims
    budget = {h: at(spending, h) for h in baskets}
    # As a variable of its own, this keeps each demand from depending on every price.
    m.SUPERNUMERARY = declare.value(
        declare.series(dict.fromkeys(baskets, 1.0), *dims) if dims else 1.0,
        "Spending above subsistence, relative to the benchmark",
    )
    goods = {h: {_key(good, h): flow for good, flow in basket.items()} for h, basket in baskets.items()}
    discretionary = {h: -base(budget[h]) / at(frisch, h) for h in goods}
    shares: dict[Any, Term] = {}
    needs: dict[Any, Term] = {}
    new_needs: dict[Any, list[Term]] = {}
    for h, basket in goods.items():
        weights = {k: max(base(f.price) * base(f.quantity), 0) * at(income, k) for k, f in basket.items()}
        if not any(map(base, weights.values())):
            raise DataError(
                f"{label('income', h)} is 0 for every good that the household buys, so it could not spend a "
                "rise in income. Give some good a positive elasticity."
            )
        marginal = _rescaled(weights)
        shares |= marginal if taste is None else _rescaled({k: w * at(taste, k) for k, w in weights.items()})
        new_needs[h] = []
        for key, flow in basket.items():
            need = base(flow.quantity) - marginal[key] * discretionary[h] / base(flow.price)
            shift = relative(at(subsistence_shift, key))
            needs[key] = need * shift
            new_needs[h].append(base(flow.price) * (shift - 1) * need)
    beta = named(m, "beta", shares, "Marginal budget share", ("commodity", *dims))
    subsistence = named(m, "qcdconst", needs, "Subsistence consumption", ("commodity", *dims))

    equivalent, compensating = {}, {}
    for h, basket in goods.items():
        above_subsistence = discretionary[h] * m.SUPERNUMERARY[h]
        for key, flow in basket.items():
            demand = subsistence[key] + beta[key] * above_subsistence / flow.price
            equate(m, "household_demand", key, flow.quantity, demand)
        outlay = total(flow.price * flow.quantity for flow in basket.values())
        equate(m, "household_budget", h, outlay, budget[h])

        prices = geometric_mean([beta[key] for key in basket], [relative(f.price) for f in basket.values()])
        before = discretionary[h] - total(new_needs[h])
        equivalent[h] = above_subsistence / prices - before
        compensating[h] = above_subsistence - before * prices

    for name, terms, doc in (
        ("equivalent_variation", equivalent, "Gain in welfare, in money at benchmark prices"),
        ("compensating_variation", compensating, "Gain in welfare, in money at the new prices"),
        ("household_spending", budget, "Spending on consumption"),
    ):
        named(m, name, terms if dims else terms[None], doc, dims)


def _key(good: Any, household: Any) -> Any:
    return good if household is None else (*parts(good), *parts(household))


def _rescaled(weights: Mapping[Any, Term]) -> dict[Any, Term]:
    whole = total(weights)
    return {key: weight / whole for key, weight in weights.items()}
