"""EMERALD's report tables, and the database of a new equilibrium."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data.regional import RegionalDatabase
from sagecge.data.regional.layout import ELASTICITIES
from sagecge.description import description
from sagecge.models.emerald_macro import ROWS

NATION = "National"

# The columns of the tables by sector: each variable, and its national counterpart if it has one.
INDUSTRIES = {
    "XTOT": "NATXTOT",
    "PTOT": None,
    "XLAB_O": "NATXLAB",
    "PLAB_O": None,
    "XCAP": None,
    "PCAP": None,
    "PINT": None,
    "XINVITOT": None,
}
COMMODITIES = {"PDOM": "NATPDOM", "XEXP_S": "NATXEXP", "XDOMEXP": None, "XDOMIMP": None, "XDOMLOC": None}


def describe_reports(m: Any, db: RegionalDatabase) -> None:
    about = description(m)
    about.headline = ["MainMacro[RealGDP,*]", "NATXTOT", "XTOT", "PDOM", "MainMacro"]
    accounts = {*db.COM, *db.IND, *db.OCC, *db.HOU, *db.REG}
    about.labels |= {row: name for row, name in ROWS.items() if row not in accounts}
    about.reports = {
        "database": partial(new_database, db),
        "Regional macro": partial(_by_region, db, "MainMacro", "NatMacro"),
        "Output by region": partial(_by_region, db, "XTOT", "NATXTOT"),
        "Industries": partial(_sectors, db, INDUSTRIES),
        "Commodities": partial(_sectors, db, COMMODITIES),
        "Welfare by region": _welfare,
    }


def _by_region(db: RegionalDatabase, regional: str, national: str | None, r: Any) -> pd.DataFrame:
    """Percent changes, with a column for each region and one for the nation."""
    changes = r.pct(regional)
    rows = changes.index.get_level_values(0).unique()
    table = changes.unstack(sort=False).reindex(index=rows, columns=pd.Index(db.REG, name="region"))
    if national:
        table[NATION if NATION not in db.REG else f"{NATION} total"] = r.pct(national)
    return table


def _sectors(db: RegionalDatabase, variables: Mapping[str, str | None], r: Any) -> pd.DataFrame:
    """Percent changes, with a row for each sector in each region and in the nation."""
    columns = {
        name: _by_region(db, name, national, r).stack().dropna()
        for name, national in variables.items()
        if len(r.level(name))
    }
    table = pd.concat(columns, axis=1, sort=False)
    order = {sector: place for place, sector in enumerate(table.index.get_level_values(0).unique())}
    return table.iloc[np.argsort(table.index.get_level_values(0).map(order), kind="stable")]


def _welfare(r: Any) -> pd.DataFrame:
    table = r.welfare[["ev", "cv"]].groupby("region", sort=False).sum()
    return table.assign(ev_pct=100 * table["ev"] / r.base("WHOUTOT"))


def new_database(db: RegionalDatabase, r: Any) -> RegionalDatabase:
    """Each flow at its new price and quantity, with the elasticities that carry on the same preferences."""

    def array(name: str, axes: str) -> np.ndarray:
        levels, filled = r.level(name), np.zeros(db.shape(axes))
        labels = (levels.index.get_level_values(k) for k in range(len(axes)))
        if len(levels):
            places = [pd.Index(db.labels(a)).get_indexer(used) for a, used in zip(axes, labels, strict=True)]
            filled[tuple(places)] = levels
        return filled

    final = [array(name, "csd")[:, :, None] for name in ("XHOU", "XINV", "XGOV", "XEXP")]
    bought = np.concatenate([array("XINT", "csid"), *final], axis=2)
    delivered, domestic = array("PUSE", "csd")[:, :, None], array("PDOM", "cd")
    margin_prices = domestic[[db.COM.index(margin) for margin in db.MAR]]
    consumption = array("PHOU", "cd")[:, None] * array("XHOUH_S", "chd")

    # The demand system's own tables have the region before the household.
    marginal, needs = (array(name, "cdh").swapaxes(1, 2) for name in ("beta", "qcdconst"))
    spending = consumption.sum(0)
    above_subsistence = spending - (array("PHOU", "cd")[:, None] * needs).sum(0)
    elasticities = {name: array(name, item.axes) for name, item in ELASTICITIES.items()}
    np.divide(marginal * spending, consumption, out=elasticities["income"], where=consumption != 0)
    np.divide(-spending, above_subsistence, out=elasticities["frisch"], where=above_subsistence > 0)

    return db.replace(
        USE=delivered * bought,
        TAX=(array("PPUR", "csud") - delivered) * bought,
        TRADE=array("PBASIC", "csr")[..., None] * array("XTRAD", "csrd"),
        TRADMAR=array("PSUPPMAR_P", "mrd") * array("XTRADMAR", "csmrd"),
        SUPPMAR=margin_prices[:, None, None] * array("XSUPPMAR", "mrdp"),
        MAKE=array("PMAKE", "cid") * array("XMAKE", "cid"),
        INVEST=array("PINVEST", "cd")[:, None] * array("XINVI", "cid"),
        HOUPUR=consumption if len(db.HOU) > 1 else (),
        STOCKS=array("PTOT", "id") * array("XSTOCKS", "id"),
        LAB=array("PLAB", "iod") * array("XLAB", "iod"),
        CAP=array("PCAP", "id") * array("XCAP", "id"),
        LND=array("PLND", "id") * array("XLND", "id"),
        PRODTAX=array("PTX", "id"),
        POP=array("NHOU", "d"),
        elasticities=elasticities,
        title=f"{db.title}, updated by EMERALD",
        source=None,
    )
