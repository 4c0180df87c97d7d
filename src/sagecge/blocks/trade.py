"""Trade with the rest of the world: border prices, imports against home goods, exports against home sales."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from sagecge.benchmark import base
from sagecge.blocks import declare, nests, rules
from sagecge.blocks.equations import (
    Component,
    Model,
    Source,
    Term,
    at,
    define,
    equate,
    named,
    relative,
    total,
)
from sagecge.blocks.government import taxed
from sagecge.blocks.nests import Flow, Pair
from sagecge.description import Setting


def import_prices(
    price: Component, *, world: Source, exchange_rate: Term, tariff: Source, vat: Source = None
) -> None:
    """PM = PWM · ER · (1 + tariff) · (1 + vat)."""
    for c in price:
        paid = taxed(taxed(at(world, c) * exchange_rate, at(tariff, c, 0)), at(vat, c, 0))
        equate(price.parent_block(), "import_price", c, price[c], paid)


def export_prices(
    price: Component, *, world: Source, exchange_rate: Term, tax: Source, margin: Source = None
) -> None:
    """PE = PWE · ER · (1 − tax), less the margin paid to bring a unit to the border."""
    for c in price:
        received = taxed(at(world, c) * exchange_rate, -at(tax, c, 0)) - at(margin, c, 0)
        equate(price.parent_block(), "export_price", c, price[c], received)


def armington(
    m: Model, *, composite: tuple[Source, Component], domestic: Pair, imported: Pair, sigma: Source
) -> None:
    """Imports and domestic goods are imperfect substitutes. A good with one source is just that source."""
    price, quantity = composite
    for c in quantity:
        sources = nests.flows(c, domestic=domestic, imported=imported)
        nests.ces(m, "armington", c, Flow(at(price, c), quantity[c]), sources, at(sigma, c))


def transformation(m: Model, *, output: Pair, domestic: Pair, exported: Pair, sigma: Source) -> None:
    """Output is divided between home sales and exports, along a CET frontier."""
    price, quantity = output
    for c in quantity:
        outlets = nests.flows(c, domestic=domestic, exported=exported)
        nests.cet(m, "transformation", c, Flow(at(price, c), quantity[c]), outlets, at(sigma, c))


def margins(
    m: Model,
    *,
    margin: Pair,
    services: Pair,
    make_up: pd.Series,
    routes: Sequence[tuple[pd.Series, Component]],
) -> list[dict[Any, Term]]:
    """Each unit of a good needs fixed amounts of trade and transport, each a bundle of services.

    `make_up` is benchmark spending by service and margin. Each route has the benchmark margins, by margin and
    good, and the volumes that bear them. Returns, for each route, the cost of margins on a unit of each good.
    """
    price, volume = margin
    nests.leontief(m, "margin", bundles=margin, goods=services, values=make_up.unstack(fill_value=0.0))
    needed: dict[Any, Term] = dict.fromkeys(volume, 0)
    costs: list[dict[Any, Term]] = []
    for paid, carried in routes:
        costs.append({})
        for (t, c), amount in paid.items():
            per_unit = amount / base(price[t]) / base(carried[c])
            needed[t] = needed[t] + per_unit * carried[c]
            costs[-1][c] = costs[-1].get(c, 0) + per_unit * price[t]
    define(volume, "margin_volume", needed)
    return costs


def export_demand(
    m: Model, *, exports: Component, price: Source, rival_price: Source, elasticity: Source, shift: Source = 1
) -> None:
    """QE = QE0 · shift · (price / rival price)^−η, all relative to the benchmark.

    Where η is infinite the curve is flat: the price follows the rivals'.
    """
    for c, sold in exports.items():
        dearness, eta = relative(at(price, c) / at(rival_price, c)), at(elasticity, c)
        if nests.is_infinite(eta):
            equate(m, "flat_export_demand", c, dearness, 1)
        else:
            equate(m, "export_demand_curve", c, sold, base(sold) * relative(at(shift, c)) * dearness**-eta)


def import_quotas(
    m: Model, *, imports: Component, value: Source, recipients: list[str]
) -> Mapping[str, Term]:
    """Offer the rules `import_quota=` and `quota_rent_to=`. Returns the rent that each recipient gets.

    A quota that binds opens a premium `QUOTA_PREMIUM`, which the model adds to the tariff in the import
    price. It is levied on `value`, the imports' cost at the border. The first recipient is the default.

        0 ≤ premium  ⟂  imports ≤ quota
    """
    volumes = declare.benchmark_of(imports)
    m.QUOTA = declare.quantity(volumes, "Ceiling on the volume of imports, under import_quota=", fixed=True)
    m.QUOTA_PREMIUM = declare.instrument(0 * volumes, "Rent of an import quota, as a tariff equivalent")
    m.QUOTA_SHARE = declare.instrument(
        declare.series({name: float(name == recipients[0]) for name in recipients}, "institution"),
        "Share of each institution in the rents of import quotas",
    )
    rents = {c: m.QUOTA_PREMIUM[c] * at(value, c) for c in imports}
    named(m, "quota_rent", rents, "Rent of an import quota", volumes.index.names)

    slack = {c: (m.QUOTA_PREMIUM[c], (m.QUOTA[c] - imports[c]) / base(imports[c])) for c in imports}
    limit = rules.limits(m, "import_quota", slack, "Imports cannot exceed the quota")
    quotas, free_trade = {}, []
    for c in imports:
        market = f"imports of {c}"
        quotas[c] = [Setting(market, free=[m.QUOTA_PREMIUM[c]], limits=[limit[c]], level=m.QUOTA[c])]
        free_trade.append(Setting(market, fix=[m.QUOTA_PREMIUM[c]], default=True))
    rules.offer(m, "no_quotas", "Any volume may be imported.", *free_trade)
    rules.offer(m, "import_quota", "Imports cannot exceed the benchmark, or a given volume.", elements=quotas)
    shares = {
        name: [Setting("quota rents", assign=[(s, float(i == name)) for i, s in m.QUOTA_SHARE.items()])]
        for name in recipients
    }
    rules.offer(m, "quota_rent_to", "The institution that gets the rents of import quotas.", elements=shares)
    rent = total(m.quota_rent)
    return {name: m.QUOTA_SHARE[name] * rent for name in recipients}


def quota_rents(result: Any) -> dict[tuple[str, Any], float]:
    """The rents in a solution, by recipient and good, for its SAM."""
    shares, rents = result.level("QUOTA_SHARE"), result.level("quota_rent")
    return {(who, c): share * rent for who, share in shares.items() if share for c, rent in rents.items()}


def exchange_rules(
    m: Model, *, exchange_rate: Component, foreign_saving: Component, reserves: Component | None = None
) -> None:
    """Offer `flexible_exchange_rate`, the default, and `fixed_exchange_rate`.

    With the change in foreign `reserves` comes `fixed_reserves`.
    """
    targets = [exchange_rate] if reserves is None else [exchange_rate, reserves]
    market = rules.market(m, "balance the foreign account", targets, [foreign_saving])
    rules.offer(
        m,
        "flexible_exchange_rate",
        "Foreign saving is fixed in foreign money, and the exchange rate moves.",
        rules.setting(market, fix=foreign_saving, free=exchange_rate, default=True),
    )
    rules.offer(
        m,
        "fixed_exchange_rate",
        "The exchange rate is fixed, and foreign saving moves.",
        rules.setting(market, fix=exchange_rate, free=foreign_saving),
    )
    if reserves is not None:
        rules.offer(
            m,
            "fixed_reserves",
            "Capital inflows and the change in reserves set foreign saving, and the exchange rate moves.",
            rules.setting(market, fix=reserves, free=foreign_saving),
        )
