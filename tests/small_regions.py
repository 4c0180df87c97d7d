"""A small invented regional database with every feature that EMERALD allows, balanced by construction."""

import numpy as np

from sagecge.data.regional import RegionalDatabase

COM = ("Food", "Ore", "Cloth", "Oil", "Trade", "Freight", "Care")
IND = ("Farm", "Mine", "Mill", "Shop", "Haulier", "Clinic")
REG = ("North", "Coast", "Isle")
MARGINS = [4, 5]


def small_regions(without=(), regions=3, seed=0):
    """No region makes Oil, and the Isle has no Mine and no port. Farms and mills make several goods.

    Clinics invest but pay no rentals, shops pay rentals but do not invest, and one Mine pays no wages.
    `without` may name margins, imports, exports, government, investment, capital, land, stocks and taxes.
    """
    random = np.random.default_rng(seed)
    nc, ni, nr = len(COM), len(IND), regions

    def draw(*shape, unless=None):
        return random.uniform(0.3, 1.7, shape) * (unless not in without)

    def shares(weights, axis):
        whole = weights.sum(axis, keepdims=True)
        return weights / np.where(whole > 0, whole, 1)

    makers = draw(nc, ni, nr) * np.eye(nc)[:, [0, 1, 2, 4, 5, 6], None]
    makers[[0, 2, 4], [2, 0, 2]] = 0.2 * draw(3, nr)
    makers[:, 1, 2:] = 0
    origins = draw(nc, 2, nr, nr) * (1 + 2 * np.eye(nr))
    origins[:, 0] *= (makers.sum(1) > 0)[..., None]
    origins[:, 1, 2:] = origins[6, 1] = 0
    origins[:, 1] *= "imports" not in without
    available = (origins.sum(2) > 0)[:, :, None] * np.array([1, 0.3])[:, None, None]

    final = 100 * draw(nc, 2, 4, nr) * available
    final[1, :, 0] = final[[0, 6], :, 1] = final[:2, :, 2] = final[:, :, 3, 2:] = final[1:, 1, 3] = 0
    for user, name in ((1, "investment"), (2, "government"), (3, "exports")):
        final[:, :, user] *= 0.5 * (name not in without)
    recipes = 0.05 * draw(nc, 2, ni, nr) * available * (random.random((nc, 2, ni, nr)) > 0.2)
    margin_rates = 0.06 * draw(nc, 2, 2, nr, nr, unless="margins")
    margin_rates[4:] = 0
    suppliers = shares(draw(2, nr, nr, nr), 3)

    output = np.zeros((ni, nr))
    stock_rates = 0.05 * (draw(ni, nr) - 0.8) * ("stocks" not in without) * (np.arange(ni) < 3)[:, None]
    for _ in range(200):
        use = np.concatenate([recipes * output, final], axis=2)
        trade = use.sum(2)[:, :, None] * shares(origins, 2) / (1 + margin_rates.sum(2))
        margins = margin_rates * trade[:, :, None]
        supplied = margins.sum((0, 1))[..., None] * suppliers
        sales = trade[:, 0].sum(2)
        sales[MARGINS] += supplied.sum((1, 2))
        make = sales[:, None] * shares(makers, 1)
        output = make.sum(0) * (1 + stock_rates)

    taxed = "taxes" not in without
    tax = 0.1 * use * (draw(*use.shape) - 0.6) * taxed
    production_tax = 0.05 * output * (draw(ni, nr) - 0.6) * taxed
    paid = use + tax
    factors = draw(5, ni, nr)  # three skills, capital, land
    factors[0, 0] = factors[3, 5] = factors[4, 2:] = factors[:3, 1, 1:2] = 0
    factors[3] *= "capital" not in without
    factors[4] *= "land" not in without
    factors = shares(factors, 0) * (output - production_tax - paid[:, :, :ni].sum((0, 1)))
    investors = draw(nc, ni, nr) * (output > 0) * (np.arange(ni) != 3)[:, None]
    households = draw(nc, 2, nr)
    households[6, 0] = households[:, 0, 2:] = 0
    keep = slice(0 if "margins" in without else None)
    return RegionalDatabase(
        COM=COM,
        IND=IND,
        MAR=("Trade", "Freight")[keep],
        OCC=("High", "Middle", "Low"),
        REG=REG[:nr],
        HOU=("Rural", "Urban"),
        USE=use,
        TAX=tax,
        TRADE=trade,
        TRADMAR=margins[:, :, keep],
        SUPPMAR=supplied[keep],
        MAKE=make,
        INVEST=paid[:, :, ni + 1].sum(1)[:, None] * shares(investors, 1),
        HOUPUR=paid[:, :, ni].sum(1)[:, None] * shares(households, 1),
        STOCKS=output - make.sum(0),
        LAB=factors[:3].swapaxes(0, 1),
        CAP=factors[3],
        LND=factors[4],
        PRODTAX=production_tax,
        POP=10 * draw(nr),
        elasticities={
            "armington": [2.0, 4.0, 1.0, 3.0, 0.0, 1.5, 0.7],
            "regions": 3 * draw(nc),
            "margins": [0.1, 1.0][keep],
            "value_added": [0.4, 0.3, 1.0, 0.8, 1.3, 0.6],
            "skills": draw(ni),
            "product_mix": draw(ni),
            "aggregation": 10 * draw(nc),
            "export_demand": 4 * draw(nc),
            "income": draw(nc, 2, nr),
            "frisch": -1.5 - draw(2, nr),
        },
        title="Three invented regions",
    )
