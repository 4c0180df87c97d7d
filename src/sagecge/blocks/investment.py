"""Demand in fixed proportions, and the rules that match saving with investment."""

from collections.abc import Sequence

from sagecge.blocks import rules
from sagecge.blocks.equations import Component, Model, Source, Term, at, define, equate, total
from sagecge.description import Setting


def scaled_demand(demand: Component, name: str, *, volumes: Source, scale: Source) -> None:
    """A buyer with no utility function keeps its `volumes` in proportion: demand = scale · volume."""
    for key in demand:
        equate(demand.parent_block(), name, key, demand[key], at(scale, key) * at(volumes, key))


def allocation(volume: Component, *, spending: Term, price: Component, shares: Component) -> None:
    """Each sector gets a given share of the spending on investment: volume = share · spending / price.

    The shares are rescaled to sum to 1, so that a shock to one of them spends no more in all.
    """
    whole = total(shares)
    define(volume, "investment_allocation", lambda a: shares[a] / whole * spending / price[a])


def saving_rules(
    m: Model,
    *,
    volume: Component,
    saving_rates: Sequence[Component],
    share: Component | None = None,
    other_shares: Sequence[Setting] = (),
    value: Component | None = None,
) -> None:
    """Offer `savings_driven`, the default, and `investment_driven`, which frees the first of `saving_rates`.

    With investment's `share` of absorption comes `balanced`, which brings `other_shares` along.
    With its `value` comes `investment_value_fixed`.
    """
    targets = [target for target in (volume, value, share) if target is not None]
    market = rules.market(m, "match saving with investment", targets, saving_rates)
    rate = saving_rates[0]
    rules.offer(
        m,
        "savings_driven",
        "Saving rates are fixed, and investment moves.",
        rules.setting(market, fix=rate, free=volume, default=True),
    )
    rules.offer(
        m,
        "investment_driven",
        "The volume of investment is fixed, and saving rates move.",
        rules.setting(market, fix=volume, free=rate),
    )
    if value is not None:
        rules.offer(
            m,
            "investment_value_fixed",
            "The value of investment is fixed, and saving rates move.",
            rules.setting(market, fix=value, free=rate),
        )
    if share is not None:
        rules.offer(
            m,
            "balanced",
            "Investment and collective consumption keep their shares of absorption, and saving rates move.",
            rules.setting(market, fix=share, free=rate, along=list(other_shares)),
        )


def consumption_rules(m: Model, who: str, *, volume: Component, value: Term, share: Term) -> list[Setting]:
    """Offer `<who>_volume_fixed`, the default, `<who>_value_fixed` and `<who>_share_fixed`.

    Returns the setting for the share, which `balanced` brings along.
    """
    market = rules.market(m, f"set {who} consumption", [value, share], [volume])
    fixed_share = rules.setting(market, fix=share, free=volume, yields=True)
    for name, what, setting in (
        ("volume", "in volume", rules.setting(market, free=[value, share], default=True)),
        ("value", "in value", rules.setting(market, fix=value, free=volume)),
        ("share", "as a share of absorption", fixed_share),
    ):
        rules.offer(m, f"{who}_{name}_fixed", f"Consumption by the {who} is fixed {what}.", setting)
    return [fixed_share]
