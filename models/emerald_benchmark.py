"""EMERALD's benchmark: a regional database's arrays as labelled Series of the cells that are not zero."""

import math
import os
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data import resolve_elasticities
from sagecge.data.regional import RegionalDatabase, read_regional
from sagecge.data.regional.layout import AXES, ELASTICITIES, EXP, USUAL_ELASTICITIES
from sagecge.errors import DataError

MEANINGS = {
    "armington": "SIGMADOMIMP: substitution between domestic and imported goods",
    "regions": "SIGMADOMDOM: substitution between regions of origin",
    "margins": "SIGMAMAR: substitution between the regions that produce a margin",
    "value_added": "SIGMAPRIM: substitution between labour, capital and land",
    "skills": "SIGMALAB: substitution between skills",
    "product_mix": "SIGMAOUT: transformation between the goods that an industry makes",
    "aggregation": "Substitution between the industries that make a good",
    "export_demand": "EXP_ELAST: price elasticity of foreign demand",
    "income": "Expenditure elasticity of household demand",
    "frisch": "Frisch parameter: minus spending over spending above subsistence",
    "migration": "Elasticity of a region's labour supply to its real wage",
}
# Many buyers choose at the same prices in these nests, so perfect substitutes would leave their flows open.
FINITE = ("armington", "regions", "margins", "skills")


def ready_database(data: Any) -> RegionalDatabase:
    """The database, or the one in this file, with its rounding absorbed."""
    if isinstance(data, str | os.PathLike):
        data = read_regional(data)
    if not isinstance(data, RegionalDatabase):
        raise DataError(
            f"EMERALD takes a regional database or its file, not a {type(data).__name__}. "
            "To make one from a national table and regional shares, use `regionalise`."
        )
    return data.balance()


def choose_elasticities(db: RegionalDatabase, given: Any) -> dict[str, Any]:
    defaults = {
        name: pd.Series(USUAL_ELASTICITIES[name], db.index(item.axes)) for name, item in ELASTICITIES.items()
    }
    defaults["migration"] = pd.Series(1.0, db.index("d"))  # the model's own: no database holds it
    chosen = resolve_elasticities(given, defaults, embedded=db.elasticities)
    for name in FINITE:
        for key, value in chosen[name].values.items():
            if math.isinf(value):
                raise DataError(
                    f"{name}[{key}] is infinite, which leaves it open who buys from whom. "
                    "Give a large number, such as 50."
                )
    return chosen


class Benchmark:
    """Basic prices, wages, rentals and the prices of composites are 1, so their quantities are values."""

    def __init__(self, db: RegionalDatabase) -> None:
        self.db = db
        self.purchases = db.USE + db.TAX
        self.delivered = db.TRADE + db.TRADMAR.sum(2)
        self.wages = db.LAB.sum(1)
        self.primary = self.wages + db.CAP + db.LND
        self.costs = self.purchases[:, :, : len(db.IND)].sum((0, 1)) + self.primary
        self.output = self.costs + db.PRODTAX
        self._check()

    def cells(self, values: np.ndarray, axes: str, where: np.ndarray | None = None) -> pd.Series:
        """The cells of an array along `axes` that are not zero, or those that are not zero in `where`."""
        places = np.nonzero(values if where is None else where)
        levels = [pd.Index(self.db.labels(axis), dtype=object, name=AXES[axis].name) for axis in axes]
        if len(axes) == 1:
            return pd.Series(values[places], levels[0][places[0]], dtype=float)
        index = pd.MultiIndex(levels, places, names=[level.name for level in levels], verify_integrity=False)
        return pd.Series(values[places], index, dtype=float)

    def all_cells(self, values: np.ndarray | float, axes: str) -> pd.Series:
        shape = self.db.shape(axes)
        return self.cells(np.broadcast_to(values, shape), axes, np.ones(shape))

    def ratio(self, top: np.ndarray, bottom: np.ndarray, axes: str) -> pd.Series:
        """One array over another, wherever the second is not zero."""
        return self.cells(top / np.where(bottom != 0, bottom, 1), axes, bottom)

    def _check(self) -> None:
        db = self.db
        if not (db.TRADE[:, 1].any() or db.USE[:, :, EXP].any()):
            raise DataError(
                "The database has no exports and no imports, but EMERALD measures prices against the "
                "world's and lets foreign saving balance spending. Add the foreign trade."
            )
        active = (self.costs != 0) | (db.MAKE.sum(0) != 0) | (db.STOCKS != 0)
        for wrong, axes, fault in (
            (active & (self.costs <= 0), "id", "has output but uses no inputs"),
            (active & (self.output <= 0), "id", "has a subsidy or a fall in stocks that leaves it no output"),
            (active & (db.MAKE.sum(0) == 0), "id", "sells nothing, so no market sets its output"),
            (self.wages.sum(0) == 0, "d", "pays no wages, which its consumption must follow"),
            (db.HOUPUR.sum((0, 1)) == 0, "d", "has no household consumption, and so no CPI"),
            (db.POP <= 0, "d", "has no population"),
        ):
            if wrong.any():
                raise DataError(
                    f"In the database, {db.cell(axes, np.argwhere(wrong)[0])} {fault}. "
                    "Correct that, or merge it with another by `aggregate`."
                )
