"""What `regionalise` assumes unless it is told otherwise: how goods travel, margins, and elasticities."""

from typing import Any

import numpy as np
import pandas as pd

from sagecge.data.elasticities import resolve_elasticities
from sagecge.data.regional import inputs, naming
from sagecge.data.regional.database import RegionalDatabase
from sagecge.data.regional.layout import ELASTICITIES, USUAL_ELASTICITIES
from sagecge.data.regional.supply_use import SupplyUse
from sagecge.errors import DataError, listing

TRAVEL = pd.DataFrame(
    {"merchandise": (0.5, 1.0, 1.0), "service": (0.8, 2.0, 0.0), "local": (0.95, 2.0, 0.0)},
    ["local", "decay", "freight"],
).T
MARGINS = pd.DataFrame(
    {"trade": (0.8, 0.0, 0.2, 0.7), "transport": (0.4, 0.5, 1 / 3, 1 / 3)},
    ["share", "distance", "origin", "destination"],
).T
_LIMITS = {"local": 1, "decay": 10, "freight": 100, "share": 1, "distance": 2, "origin": 1, "destination": 1}


def _sorts(table: SupplyUse) -> pd.Series:
    """A good with no telling name is merchandise, unless the table has margins and it bears none."""
    otherwise = "service" if table.margins.any() else "merchandise"
    names = (f"{good} {table.descriptions.get(good, '')}" for good in table.goods)
    return pd.Series([naming.sort_of_good(name, otherwise) for name in names], table.goods)


def travel(table: SupplyUse, given: Any) -> pd.DataFrame:
    """How far each good travels. Whatever bears margins in the national table is merchandise."""
    sorts = _sorts(table).replace(["trade", "transport"], "service").mask(table.margins.any(1), "merchandise")
    settings = inputs.overridden(TRAVEL.loc[sorts].set_axis(table.goods), given, "travel", _LIMITS)
    services = settings.index[settings["freight"] == 0]
    note = f"Services and other goods that need no margins or ports: {listing(services, 40) or 'none'}."
    if given is None:
        evidence = "names and margins" if table.margins.any() else "names"
        table.tell(f"{note} They were told from their {evidence}: set `travel` to change them.")
    else:
        table.notes.append(note)
    return settings


def margins(table: SupplyUse, given: Any) -> pd.DataFrame:
    """The margin goods and their settings: those of the national table, or else those named as such."""
    sorts, recorded = _sorts(table), table.margins.any(0)
    defaults = MARGINS.loc[np.where(sorts == "transport", "transport", "trade")].set_axis(table.goods)
    if isinstance(given, list | tuple | set | pd.Index):
        named = inputs.respelt(given, table.goods, "good", "margins")
        given = defaults.loc[named, ["share"]] * (not recorded.any()) if named else pd.DataFrame()
    if given is None:
        chosen = recorded if recorded.any() else sorts.isin(MARGINS.index).to_numpy() & table.make.any(1)
    else:
        chosen = recorded | inputs.overridden(defaults * np.nan, given, "margins", _LIMITS).notna().any(
            axis=1
        )
    defaults["share"] *= not recorded.any()
    settings = inputs.overridden(defaults, given, "margins", _LIMITS)[chosen]
    if len(over := settings.index[settings["origin"] + settings["destination"] > 1 + 1e-9]):
        raise DataError(
            f"In `margins`, 'origin' and 'destination' of {listing(over)} exceed 1 together. Lower them."
        )
    if given is None and not recorded.any():
        shares = listing(f"{value:.0%} of {good}" for good, value in settings["share"].items())
        table.tell(
            f"The national table shows no margins, so {shares or 'nothing'} is taken as margins on "
            "merchandise. Set `margins` to change that."
        )
    return settings


def elasticities(
    db: RegionalDatabase, table: SupplyUse, given: Any, freight: np.ndarray, by_distance: np.ndarray
) -> dict[str, pd.Series]:
    """Those that are given, and the two that depend on the sort of good, at the EMERALD paper's values."""
    # The usual values fill the gaps in an elasticity that is given for only some accounts.
    usual = USUAL_ELASTICITIES | {
        "regions": np.where(freight > 0, 5.0, 0.2),
        "margins": np.where(by_distance > 0, 1.0, 0.1),
    }
    wanted = {name: pd.Series(usual[name], db.index(item.axes)) for name, item in ELASTICITIES.items()}
    embedded = {name: values for name, values in table.elasticities.items() if name in wanted}
    return {
        name: found.values
        for name, found in resolve_elasticities(given, wanted, embedded=embedded).items()
        if name in ("regions", "margins") or len(found.defaulted) < len(found.values)
    }
