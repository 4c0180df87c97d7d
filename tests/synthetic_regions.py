"""Balanced regional databases of any size, from random numbers, for tests and benchmarks."""

import numpy as np
import pandas as pd

from sagecge import regionalise
from sagecge.data.io_table import IOTable


def synthetic_inputs(sectors, regions, skills=4, seed=0):
    """The arguments of `regionalise`, for an economy in which every good is made, traded and used everywhere.

    The first three fifths of the sectors make merchandise, and the last two are trade and transport.
    """
    random = np.random.default_rng(seed)
    goods = max(1, 3 * sectors // 5)
    names = [f"Good{k + 1}" if k < goods else f"Service{k + 1 - goods}" for k in range(sectors - 2)]
    names = pd.Index([*names, "Trade", "Transport"])
    places = [f"Region{k + 1}" for k in range(regions)]

    def parts(*shape):
        """Uneven shares that add up to 1 down each column."""
        weights = random.lognormal(0, 0.7, shape)
        return weights / weights.sum(0)

    popularity = parts(sectors) + np.r_[np.zeros(sectors - 2), 0.1, 0.06]
    recipes = parts(sectors, sectors) * popularity[:, None]
    recipes *= random.uniform(0.3, 0.6, sectors) / recipes.sum(0)
    final = pd.DataFrame(
        popularity[:, None] * random.uniform(0.5, 1.5, (sectors, 3)) * [6000, 2500, 1200],
        names,
        ["Households", "Investment", "Government"],
    )
    imported = random.uniform(0.05, 0.3, sectors) * np.where(np.arange(sectors) < goods, 1, 0.2)
    exports = 2500 * popularity * random.uniform(0.5, 1.5, sectors)
    home = 1 - imported
    output = np.linalg.solve(np.eye(sectors) - home[:, None] * recipes, home * final.sum(axis=1) + exports)
    value_added = output * (1 - recipes.sum(0))
    land = np.where(np.arange(sectors) < sectors / 5, 0.15, 0)
    primary = np.vstack([0.5 * parts(skills, sectors), 0.47 - land, land, np.full(sectors, 0.03)])
    rows = [*(f"Wages: Skill{k + 1}" for k in range(skills)), "Capital", "Land", "Taxes"]
    table = IOTable(
        intermediate=pd.DataFrame(recipes * output, names, names),
        final_demand=final,
        exports=pd.Series(exports, names),
        imports=imported * (final.sum(axis=1) + recipes @ output),
        primary_inputs=pd.DataFrame(primary * value_added, rows, names),
        imported_inputs=pd.Series(0.0, names),
    )
    size = parts(regions)
    return {
        "national": table,
        "shares": pd.DataFrame(size * random.lognormal(0, 0.4, (sectors, regions)), names, places),
        "locations": pd.DataFrame(random.uniform(0, 1000, (regions, 2)), places, ["x", "y"]),
        "ports": pd.Series(size * random.lognormal(0, 0.4, regions), places),
        "margins": ["Trade", "Transport"],
        "travel": {"Good1": {"local": 0.4}},
    }


def synthetic(sectors, regions, skills=4, seed=0):
    return regionalise(**synthetic_inputs(sectors, regions, skills, seed))
