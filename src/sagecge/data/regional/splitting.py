"""National flows spread over regions. Every array adds back up to the national table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data.regional import gravity
from sagecge.data.regional.national import EXPORTS, INVESTMENT, National, ratio, share
from sagecge.data.regional.supply_use import SupplyUse
from sagecge.errors import DataError, listing


@dataclass(frozen=True, eq=False, kw_only=True)
class Geography:
    output: pd.DataFrame  # each industry's shares by region
    demand: pd.DataFrame  # regions by the final users whose shares are known
    ports: dict[str, np.ndarray]  # sizes by region, for "exports" and "imports" where they are known
    ports_bind: bool  # the sizes are shares of the national total, to be met
    far: np.ndarray  # distances from origin to destination
    travel: pd.DataFrame  # settings by good
    margins: pd.DataFrame  # settings by margin

    @property
    def regions(self) -> list[str]:
        return list(self.output.columns)


def split(table: SupplyUse, flows: National, geography: Geography) -> dict[str, Any]:
    """The arrays of a regional database. An industry has its national technology in every region."""
    output, count = geography.output.to_numpy(), len(table.industries)
    value_added = (table.wages.sum(1) + table.capital + table.land)[:, None] * output
    size = share(value_added.sum(0))
    make = flows.make[:, :, None] * output
    made = np.where(flows.make.any(1, keepdims=True), share(make.sum(1), 1), size)

    buyers = np.vstack([output, _home_demand(table, geography, size), size])
    place = np.broadcast_to(buyers, (len(table.goods), *buyers.shape)).copy()
    place[:, EXPORTS] = _through_ports("exports", made, flows.use[:, :, EXPORTS].sum(1), table, geography)
    use, tax = (values[..., None] * place[:, None] for values in (flows.use, flows.tax))

    used = use.sum(2)
    basic = flows.use.sum(2) - flows.margins.sum(2)
    landed = _through_ports("imports", share(used[:, 1], 1), basic[:, 1], table, geography)
    trade, tradmar = _trade(table, flows, geography, np.stack([made, landed], 1) * basic[:, :, None], used)

    def by_user(values: np.ndarray) -> np.ndarray:
        households = values[:, :, count:INVESTMENT].sum(2, keepdims=True)
        return np.concatenate([values[:, :, :count], households, values[:, :, INVESTMENT:]], axis=2)

    purchases, rentals = (use + tax).sum(1), table.capital[:, None] * output
    investors = share(np.where(rentals.any(0), rentals, value_added), 0)
    return {
        "USE": by_user(use),
        "TAX": by_user(tax),
        "TRADE": trade,
        "TRADMAR": tradmar,
        "SUPPMAR": _margin_supply(table, geography, tradmar.sum((0, 1)), made),
        "MAKE": make,
        "INVEST": purchases[:, INVESTMENT, None] * investors,
        "HOUPUR": purchases[:, count:INVESTMENT],
        "STOCKS": flows.stocks[:, None] * output,
        "LAB": table.wages[:, :, None] * output[:, None],
        "CAP": rentals,
        "LND": table.land[:, None] * output,
        "PRODTAX": table.production_taxes[:, None] * output,
    }


def _home_demand(table: SupplyUse, geography: Geography, size: np.ndarray) -> np.ndarray:
    """Shares by region of each household type, of investment and of government."""
    known = geography.demand
    households = [known.get(name, known.get("household", size)) for name in table.households]
    if (empty := ~np.any(households, axis=0)).any():
        raise DataError(
            f"The region {listing(known.index[empty])} has no household consumption. "
            "Give it a share in `final_demand`."
        )
    return np.array([*households, known.get("investment", size), known.get("government", size)])


def _through_ports(
    side: str, where: np.ndarray, values: np.ndarray, table: SupplyUse, geography: Geography
) -> np.ndarray:
    """Each good's shares by the region where it crosses the border, from those where it is made or used."""
    shipped = (geography.travel["freight"].to_numpy() > 0) & (values > 0)
    if side not in geography.ports or not shipped.any():
        return where
    sizes, shares = geography.ports[side], where.copy()
    near = gravity.gateways(where[shipped], sizes, geography.far if side == "exports" else geography.far.T)
    goods = [f"the good {good}" for good in np.array(table.goods)[shipped]]
    fitted, _ = gravity.ras(
        near,
        values[shipped],
        sizes * values[shipped].sum() if geography.ports_bind else values[shipped] @ near,
        what=f"{side} by port",
        origins=goods,
        destinations=[f"the port of {region}" for region in geography.regions],
        advice="Open a route to a port in `distances`, or change `ports`.",
    )
    shares[shipped] = share(fitted, 1)
    return shares


def _trade(
    table: SupplyUse, flows: National, geography: Geography, supply: np.ndarray, demand: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    far, regions = geography.far, [f"the region {region}" for region in geography.regions]
    hauls = np.where(np.isfinite(far), far, 1) ** geography.margins["distance"].to_numpy()[:, None, None]
    margins = flows.margins[:, :, [table.goods.index(margin) for margin in geography.margins.index]]
    trade, tradmar = np.zeros(margins.shape[:2] + far.shape), np.zeros(margins.shape + far.shape)
    for c, s in np.argwhere(demand.any(2)):
        local, decay, freight = geography.travel.iloc[c]
        if s == 1 and not (freight and "imports" in geography.ports):  # landed where it is used
            trade[c, s], tradmar[c, s] = _at_home(demand[c, s], margins[c, s])
            continue
        trade[c, s], tradmar[c, s] = gravity.ras(
            gravity.sourcing(supply[c, s], demand[c, s], far, local, decay) * demand[c, s],
            supply[c, s],
            demand[c, s],
            hauls=hauls,
            margins=margins[c, s],
            what=f"TRADE of the {('domestic', 'imported')[s]} good {table.goods[c]}",
            origins=regions,
            destinations=regions,
            advice="Check its shares and `distances`, or move its 'local' in `travel` nearer to 0.5.",
        )
    return trade, tradmar


def _at_home(demand: np.ndarray, margins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Delivered values parted into basic values and margins, at the same rates in every region."""
    parts = ratio(margins, demand.sum(keepdims=True))
    return np.diag(demand) * (1 - parts.sum()), np.diag(demand) * parts[:, None, None]


def _margin_supply(
    table: SupplyUse, geography: Geography, needed: np.ndarray, made: np.ndarray
) -> np.ndarray:
    """Every region sells the same share of its output of a margin good as margins."""
    regions = geography.regions
    routes = [f"the route from {origin} to {destination}" for origin in regions for destination in regions]
    suppmar = np.zeros((*needed.shape, len(regions)))
    for m, margin in enumerate(geography.margins.itertuples()):
        supply = made[table.goods.index(margin.Index)] * needed[m].sum()
        guess = gravity.margin_sourcing(supply, geography.far, margin.origin, margin.destination)
        fitted, _ = gravity.ras(
            (guess * needed[m, :, :, None]).reshape(-1, len(regions)).T,
            supply,
            needed[m].ravel(),
            what=f"SUPPMAR of the margin {margin.Index}",
            origins=[f"the region {region}" for region in regions],
            destinations=routes,
            advice="Check its shares, or lower its 'origin' and 'destination' in `margins`.",
        )
        suppmar[m] = fitted.T.reshape(guess.shape)
    return suppmar
