"""What ties regions together: delivering goods between them, and the movement of labour and capital."""

from collections.abc import Mapping
from typing import Any

from sagecge.benchmark import base
from sagecge.blocks import declare, factors, nests, rules
from sagecge.blocks.equations import (
    Component,
    Model,
    Source,
    Term,
    at,
    bases_at,
    define,
    equate,
    relative,
    terms_at,
    total,
)
from sagecge.description import Setting

# The rule of Dixon, Parmenter, Sutton and Vincent, with the values usual in ORANI.
GROSS_OVER_NET_RETURN, INVESTMENT_RESPONSE = 2.0, 0.33


def deliveries(
    m: Model, *, delivered: nests.Pair, basic_price: Component, margins: nests.Pair, requirement: Component
) -> None:
    """A delivered good is the good itself plus margins, in fixed proportions.

    `delivered` is indexed by good, source, origin and destination, and `basic_price` by the first three.
    The quantity of `margins` has the margin as its third index, and their price is by margin and route.
    """
    (price, volume), (margin_price, margin) = delivered, margins
    costs = {(c, s, r, d): [basic_price[c, s, r]] for c, s, r, d in volume}
    volumes = dict(zip(costs, bases_at(volume, list(costs), terms_at(volume, list(costs))), strict=True))
    keys = list(margin)
    used = terms_at(margin, keys)
    for key, element, amount in zip(keys, used, bases_at(margin, keys, used), strict=True):
        c, s, service, r, d = key
        per_unit = amount / volumes[c, s, r, d] * requirement[key]
        equate(m, "margin_demand", key, element, per_unit * volume[c, s, r, d])
        costs[c, s, r, d].append(per_unit * margin_price[service, r, d])
    define(price, "delivered_price", {key: total(terms) for key, terms in costs.items()})


def labour_markets(
    m: Model, *, employment: Component, real_wage: Component, shift: Source, slack: Term, elasticity: Source
) -> None:
    """Workers move to where real wages are high, and `slack` keeps their national number at `LABFORCE`.

        supply = supply0 · real wage^elasticity · shift · slack

    Adds each region's `LABSUPPLY`, and `UNEMPLOYMENT`, a share of it that is 0 unless a rule holds the wage.
    """
    workers = declare.benchmark_of(employment)
    m.LABFORCE = declare.quantity(workers.sum(), "National labour supply, at benchmark wages", fixed=True)
    m.LABSUPPLY = declare.quantity(workers, "Labour supply of the region, at benchmark wages")
    m.UNEMPLOYMENT = declare.instrument(0 * workers, "Share of labour supply that is idle, net of overtime")
    for d, supply in m.LABSUPPLY.items():
        wage, pull, response = relative(real_wage[d]), at(shift, d) * slack, at(elasticity, d)
        if nests.is_infinite(response):
            equate(m, "migration_rule", d, wage * pull, 1)
        else:
            equate(m, "migration_rule", d, supply, base(supply) * wage**response * pull)
    define(employment, "labour_market", lambda d: (1 - m.UNEMPLOYMENT[d]) * m.LABSUPPLY[d])
    define(m.LABFORCE, "national_labour_supply", total(m.LABSUPPLY))


def labour_rules(m: Model, *, real_wage: Component) -> dict[str, list[Setting]]:
    """Offer `full_employment`, `fixed_wage=` and `wage_floor=`, which take regions, or "labour" for all.

    Adds `WAGE_FLOOR`, and returns the settings of each rule.
    """
    wages = declare.benchmark_of(real_wage)
    m.WAGE_FLOOR = declare.instrument(wages, "Lowest real wage, under wage_floor=", positive=True)
    floors = factors.wage_floors(
        m, real_wage=real_wage, market=lambda d: f"clear the market for labour in {d}"
    )
    docs = {
        "full_employment": "All who want to work in the region do, and its wages move.",
        "fixed_wage": "The region's wages are fixed in terms of its CPI, and employment moves.",
        "wage_floor": "The region's real wage cannot fall below the benchmark, or a given level: jobs go.",
    }
    offers: dict[str, dict[Any, list[Setting]]] = {name: {} for name in docs}
    for d, wage in real_wage.items():
        idle = [m.UNEMPLOYMENT[d]]
        market = rules.market(m, floors[d].market, [wage], idle)
        offers["full_employment"][d] = [Setting(market, fix=idle, default=True)]
        offers["fixed_wage"][d] = [Setting(market, fix=[wage], free=idle)]
        offers["wage_floor"][d] = [floors[d]]
    return _offer_each(m, docs, offers, whole=("full_employment",), everything="labour")


def investment_rule(growth: Component, *, rate_of_return: Component, shift: Component, slack: Term) -> None:
    """Capital grows faster where it earns more: growth = growth0 · shift · (return² / slack)^0.33."""

    def rule(*key: Any) -> Any:
        attraction = relative(rate_of_return[key]) ** GROSS_OVER_NET_RETURN / slack
        return base(growth[key]) * shift[key] * attraction**INVESTMENT_RESPONSE

    define(growth, "investment_rule", rule)


def capital_rules(m: Model, *, capital: Component, rate_of_return: Component) -> dict[str, list[Setting]]:
    """Offer `mobile=` and `sector_specific=`, which take "capital" or industries. Returns their settings."""
    docs = {
        "mobile": "Capital comes and goes at a given rate of return.",
        "sector_specific": "Capital stays in its industry and region, and its rate of return moves.",
    }
    owned: dict[Any, list[Any]] = {}
    for key in capital:
        owned.setdefault(key[0], []).append(key)
    offers: dict[str, dict[Any, list[Setting]]] = {name: {} for name in docs}
    for industry, keys in owned.items():
        stocks, returns = terms_at(capital, keys), terms_at(rate_of_return, keys)
        market = rules.market(m, f"set the capital of {industry}", stocks, returns)
        offers["mobile"][industry] = [Setting(market, fix=returns, free=stocks, default=True)]
        offers["sector_specific"][industry] = [Setting(market, fix=stocks, free=returns)]
    return _offer_each(m, docs, offers, everything="capital")


def funding_rules(
    m: Model,
    *,
    revenue: Component,
    balance: Component,
    consumer_tax: Component,
    production_tax: Component,
    spending: Component,
) -> None:
    """Offer `unfunded`, the default, and the three ways for a region to pay for its own policy.

    The shifters `consumer_tax` and `production_tax` hold a region's `revenue`. The shifter `spending` holds
    its `balance`, which is revenue less government consumption.
    """
    swaps = {
        "consumer_tax_pays": (revenue, consumer_tax),
        "production_tax_pays": (revenue, production_tax),
        "spending_cut_pays": (balance, spending),
    }
    docs = {
        "unfunded": "Tax rates and government demand do not respond to the region's budget.",
        "consumer_tax_pays": "The region's indirect tax revenue is fixed, and taxes on its households move.",
        "production_tax_pays": "The region's indirect tax revenue is fixed, and its production taxes move.",
        "spending_cut_pays": "The region's government spends less by as much as its indirect taxes fall.",
    }
    offers: dict[str, dict[Any, list[Setting]]] = {name: {} for name in docs}
    for d in revenue:
        usable = {name: (held[d], lever[d]) for name, (held, lever) in swaps.items() if d in lever}
        levers = [lever for _, lever in usable.values()]
        market = rules.market(m, f"pay for policy in {d}", [revenue[d], balance[d]], levers)
        offers["unfunded"][d] = [Setting(market, free=[revenue[d], balance[d]], default=True)]
        for name, (held, lever) in usable.items():
            offers[name][d] = [Setting(market, fix=[held], free=[lever])]
    _offer_each(m, docs, offers, whole=("unfunded",))


def _offer_each(
    m: Model,
    docs: Mapping[str, str],
    offers: Mapping[str, dict[Any, list[Setting]]],
    whole: tuple[str, ...] = (),
    everything: str | None = None,
) -> dict[str, list[Setting]]:
    """Offer rules by element. Those in `whole` need none, and the element `everything` stands for all."""
    settings = {name: [s for group in groups.values() for s in group] for name, groups in offers.items()}
    for name, groups in offers.items():
        if groups:
            elements = {everything: settings[name]} | groups if everything else groups
            rules.offer(m, name, docs[name], *(settings[name] if name in whole else ()), elements=elements)
    return settings
