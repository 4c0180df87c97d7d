"""The papers' equations in percentage changes, written with NumPy alone, hold at our solutions.

Every instrument moves at once by its own tiny amount. That is done from the benchmark, and again from a
distant equilibrium with the updated database as coefficients, which also tests that database. Upper case is a
coefficient and lower case a change, as in TABLO.
"""

from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
import pytest
from small_regions import small_regions

import sagecge as cge
from sagecge.models import emerald

STEP = 1e-5
HOU, INV, GOV, EXP = range(-4, 0)
NOT_SHOCKED = ("UNEMPLOYMENT", "WAGE_FLOOR", "QUOTA", "QUOTA_PREMIUM", "QUOTA_SHARE", "IADJ")
RATES = ("PTXRATE", "FPTXRATE")


class Point(NamedTuple):
    db: Any
    here: Any
    down: Any
    up: Any

    def level(self, name, axes, r=None):
        levels = (r or self.here).level(name)
        if not axes:
            return levels
        return levels.reindex(self.db.index(axes), fill_value=0.0).to_numpy().reshape(self.db.shape(axes))

    def delta(self, name, axes=""):
        return (self.level(name, axes, self.up) - self.level(name, axes, self.down)) / (2 * STEP)

    def change(self, name, axes=""):
        level = self.level(name, axes)
        return self.delta(name, axes) / np.where(level == 0, 1, level)

    def sigma(self, name, axes):
        """The elasticity, shaped to go with arrays along `axes`, in which its own axes are upper case."""
        shape = [len(self.db.labels(a.lower())) if a.isupper() else 1 for a in axes]
        return self.db.elasticities[name].to_numpy().reshape(shape)


@cache
def around(closure, distance):
    m = emerald.build(small_regions(), elasticities={"migration": 1.7}, closure=closure)
    given = [
        (v, 1 if component.name in RATES else v.value)
        for component in m.component_objects(pyo.Var)
        for v in component.values()
        if v.fixed and component.name not in NOT_SHOCKED
    ]
    random = np.random.default_rng(1)
    far, near = random.uniform(-1, 1, (2, len(given)))

    def moved(steps):
        for (v, size), step in zip(given, steps, strict=True):
            v.value += size * step
        return cge.solve(m, solver="newton")

    here = moved(distance * far)
    return Point(
        here.database if distance else small_regions(), here, moved(-STEP * near), moved(2 * STEP * near)
    )


@pytest.fixture(scope="module", params=["long_run", "short_run"])
def benchmark(request):
    return around(request.param, 0)


@pytest.fixture(scope="module", params=[("long_run", 0), ("short_run", 0), ("long_run", 0.05)], ids=str)
def p(request):
    return around(*request.param)


def holds(left, right, where=True):
    """The two sides agree wherever there is a flow, and not because nothing moved."""
    left, right, where = np.broadcast_arrays(left, right, np.asarray(where) != 0)
    assert np.abs(left[where]).max() > 1e-3
    np.testing.assert_allclose(left[where], right[where], rtol=1e-6, atol=1e-6)


def mean(weights, changes, axis):
    whole = weights.sum(axis)
    return (weights * changes).sum(axis) / np.where(whole == 0, 1, whole)


def purchases(p):
    """The change in every user's demand, by good, source, user and region."""
    final = [p.change(name, "csd")[:, :, None] for name in ("XHOU", "XINV", "XGOV", "XEXP")]
    return np.concatenate([p.change("XINT", "csid"), *final], axis=2)


def test_excerpts_1_to_3_domestic_or_imported(p):
    PUR, x = (p.db.USE + p.db.TAX)[:, :, :GOV], p.change
    ppur, ppur_s = x("PPUR", "csud")[:, :, :GOV], x("PPUR_S", "cud")[:, :GOV]
    final = [x(name, "cd")[:, None] for name in ("XHOU_S", "XINV_S")]
    composite = np.concatenate([x("XINT_S", "cid"), *final], axis=1)
    demand = composite[:, None] - p.sigma("armington", "Csud") * (ppur - ppur_s[:, None])
    holds(purchases(p)[:, :, :GOV], demand, PUR)
    holds(ppur_s, mean(PUR, ppur, 1), PUR.sum(1))


def test_excerpt_4_skills(p):
    LAB, x = p.db.LAB, p.change
    plab, plab_o = x("PLAB", "iod"), x("PLAB_O", "id")
    demand = x("XLAB_O", "id")[:, None] - p.sigma("skills", "Iod") * (plab - plab_o[:, None])
    holds(x("XLAB", "iod"), demand, LAB)
    holds(plab_o, mean(LAB, plab, 1), LAB.sum(1))


def test_excerpt_5_primary_factors(p):
    x = partial(p.change, axes="id")
    COST = np.array([p.db.LAB.sum(1), p.db.CAP, p.db.LND])
    xfac, pfac, afac = (np.array([x(kind + f) for f in ("LAB_O", "CAP", "LND")]) for kind in "XPA")
    holds(xfac - afac, x("XPRIM") - p.sigma("value_added", "Id") * (pfac + afac - x("PPRIM")), COST)
    holds(x("PPRIM"), mean(COST, pfac + afac, 0), COST.sum(0))


def test_excerpts_6_and_7_inputs_costs_and_production_tax(p):
    db, x = p.db, partial(p.change, axes="id")
    PUR_S = (db.USE + db.TAX)[:, :, :HOU].sum(1)
    VCST = PUR_S.sum(0) + db.LAB.sum(1) + db.CAP + db.LND
    xint_s = p.change("XINT_S", "cid")
    holds(x("XPRIM"), x("APRIM") + x("ATOT") + x("XTOT"), VCST)
    holds(xint_s, p.change("AINT_S", "cid") + x("ATOT") + x("XTOT"), PUR_S)
    costs = (
        (PUR_S * (p.change("PPUR_S", "cud")[:, :HOU] + xint_s)).sum(0)
        + (db.LAB * (p.change("PLAB", "iod") + p.change("XLAB", "iod"))).sum(1)
        + db.CAP * (x("PCAP") + x("XCAP"))
        + db.LND * (x("PLND") + x("XLND"))
    )
    holds(VCST * (x("PCST") + x("XTOT")), costs, VCST)
    delptxrate, delptx = p.delta("PTXRATE", "id") + p.delta("FPTXRATE", "d"), p.delta("PTX", "id")
    holds(delptx, db.PRODTAX * (x("PCST") + x("XTOT")) + VCST * delptxrate, VCST)
    holds((VCST + db.PRODTAX) * (x("PTOT") + x("XTOT")), costs + delptx, VCST)


def test_excerpt_8_the_make_matrix_and_import_prices(p):
    MAKE, STOCKS, x = p.db.MAKE, p.db.STOCKS, p.change
    xtot, ptot, xstocks = (x(name, "id") for name in ("XTOT", "PTOT", "XSTOCKS"))
    xmake, pmake, xcom, pdom = x("XMAKE", "cid"), x("PMAKE", "cid"), x("XCOM", "cd"), x("PDOM", "cd")
    SOLD, VTOT = MAKE.sum(0), MAKE.sum(0) + STOCKS
    sold = (VTOT * xtot - STOCKS * xstocks) / np.where(SOLD == 0, 1, SOLD)
    holds(xmake, x("AMAKE", "cid") + sold + p.sigma("product_mix", "cId") * (pmake - ptot), MAKE)
    holds(VTOT * (ptot + xtot), (MAKE * (pmake + xmake)).sum(0) + STOCKS * (ptot + xstocks), VTOT)
    holds(xcom, mean(MAKE, xmake, 1), MAKE.sum(1))
    holds(pmake, pdom[:, None] - (xmake - xcom[:, None]) / p.sigma("aggregation", "Cid"), MAKE)
    holds(x("PIMP", "cd"), x("PFIMP", "cd") + x("PHI"), p.db.TRADE[:, 1].sum(2))


def test_excerpt_9_households_in_indoterms_form(p):
    HOUPUR, x = p.db.HOUPUR, p.change
    EPS = p.sigma("income", "CHD")
    EPS = EPS / np.where(HOUPUR.sum(0) == 0, 1, mean(HOUPUR, EPS, 0))
    BLUX = -EPS / p.sigma("frisch", "cHD")
    phou, xhouh_s = x("PHOU", "cd")[:, None], x("XHOUH_S", "chd")
    xsub = x("NHOU", "d") + x("NHOUH", "hd") + x("XSUBSIST", "cd")[:, None] + x("ASUB", "chd")
    alux = x("ALUX", "chd") - mean(BLUX * HOUPUR, x("ALUX", "chd"), 0)
    xlux = x("SUPERNUMERARY", "dh").T + alux - phou
    holds(phou[:, 0], x("PPUR_S", "cud")[:, HOU], HOUPUR.sum(1))
    holds(xhouh_s, BLUX * xlux + (1 - BLUX) * xsub, HOUPUR)
    holds(x("WHOUHTOT", "hd"), mean(HOUPUR, phou + xhouh_s, 0), HOUPUR.sum(0))
    holds(x("XHOU_S", "cd"), mean(HOUPUR, xhouh_s, 1), HOUPUR.sum(1))
    holds(x("WHOUTOT", "d"), mean(HOUPUR.sum(0), x("WHOUHTOT", "hd"), 0))
    holds(x("XHOUTOT", "d"), x("WHOUTOT", "d") - x("PHOUTOT", "d"))


def test_excerpt_10_investment_goods(p):
    INVEST, x = p.db.INVEST, p.change
    xinvi, pinvest = x("XINVI", "cid"), x("PINVEST", "cd")
    xinvitot = x("XINVITOT", "id")
    holds(xinvi, x("AINVI", "cid") + xinvitot, INVEST)
    holds(pinvest, x("PPUR_S", "cud")[:, INV], INVEST.sum(1))
    holds(x("PINVITOT", "id") + xinvitot, mean(INVEST, pinvest[:, None] + xinvi, 0), INVEST.sum(0))
    holds(x("XINV_S", "cd"), mean(INVEST, xinvi, 1), INVEST.sum(1))


def test_excerpt_11_government_exports_and_stocks(p):
    USE, x = p.db.USE, p.change
    fgovtot = x("FGOVTOT", "d")
    shifts = fgovtot + x("FGOV", "csd") + x("FGOV_S", "cd")[:, None] + x("FGOVGEN") + x("FGOVCUT", "d")
    holds(x("XGOV", "csd"), shifts, USE[:, :, GOV])
    holds(fgovtot, x("FGOVTOT2", "d") + x("XHOUTOT", "d"))
    dearness = x("PPUR", "csud")[:, :, EXP] - x("FPEXP", "cs")[..., None] - x("PHI")
    demand = x("FQEXP", "cs")[..., None] - p.sigma("export_demand", "Csd") * dearness
    holds(x("XEXP", "csd"), demand, USE[:, :, EXP])
    holds(x("XSTOCKS", "id"), x("FSTOCKS", "id") + x("XTOT", "id"), p.db.STOCKS)


def test_excerpts_12_to_14_delivery_and_sourcing(p):
    db, x = p.db, p.change
    DELIVRD = db.TRADE + db.TRADMAR.sum(2)
    xtrad, xtrad_r, xtradmar = x("XTRAD", "csrd"), x("XTRAD_R", "csd"), x("XTRADMAR", "csmrd")
    pdelivrd, puse = x("PDELIVRD", "csrd"), x("PUSE", "csd")
    holds(xtrad_r, mean(db.USE, purchases(p), 2), db.USE.sum(2))
    holds(xtradmar, x("ATRADMAR", "csmrd") + xtrad[:, :, None], db.TRADMAR)
    margins = (db.TRADMAR * (x("PSUPPMAR_P", "mrd") + xtradmar)).sum(2)
    holds(DELIVRD * (pdelivrd + xtrad), db.TRADE * (x("PBASIC", "csr")[..., None] + xtrad) + margins, DELIVRD)
    holds(puse + xtrad_r, mean(DELIVRD, pdelivrd + xtrad, 2), DELIVRD.sum(2))
    holds(xtrad, xtrad_r[:, :, None] - p.sigma("regions", "Csrd") * (pdelivrd - puse[:, :, None]), DELIVRD)


def test_excerpts_15_and_16_margins_and_markets(p):
    db, x = p.db, p.change
    MAR, SUPPMAR = [db.COM.index(margin) for margin in db.MAR], db.SUPPMAR
    xsuppmar, xsuppmar_p, psuppmar_p = x("XSUPPMAR", "mrdp"), x("XSUPPMAR_P", "mrd"), x("PSUPPMAR_P", "mrd")
    pdom, totdem, xsuppmar_rd = x("PDOM", "cd"), x("TOTDEM", "csr"), x("XSUPPMAR_RD", "mp")
    producer = pdom[MAR][:, None, None]
    holds(xsuppmar_p, mean(db.TRADMAR, x("XTRADMAR", "csmrd"), (0, 1)), SUPPMAR.sum(3))
    holds(xsuppmar_p + psuppmar_p, mean(SUPPMAR, xsuppmar + producer, 3), SUPPMAR.sum(3))
    substitution = p.sigma("margins", "Mrdp") * (producer - psuppmar_p[..., None])
    holds(xsuppmar, xsuppmar_p[..., None] - substitution, SUPPMAR)
    holds(x("XSUPPMAR_D", "mrp"), mean(SUPPMAR, xsuppmar, 2), SUPPMAR.sum(2))
    holds(xsuppmar_rd, mean(SUPPMAR, xsuppmar, (1, 2)))

    TRADE_D = db.TRADE.sum(3)
    holds(totdem, mean(db.TRADE, x("XTRAD", "csrd"), 3), TRADE_D)
    demand = TRADE_D[:, 0] * totdem[:, 0]
    demand[MAR] += SUPPMAR.sum((1, 2)) * xsuppmar_rd
    holds(db.MAKE.sum(1) * x("XCOM", "cd"), demand)
    holds(x("PBASIC", "csr"), np.stack([pdom, x("PIMP", "cd")], axis=1), TRADE_D)


def test_excerpt_16_commodity_taxes(p):
    db, x = p.db, p.change
    puse, tuser = x("PUSE", "csd")[:, :, None], x("TUSER", "csud")
    tuser[:, :, HOU] += x("FHOUTAX", "d") + x("NATHOUTAX")
    holds(x("PPUR", "csud"), puse + tuser, db.USE)
    deltax = db.TAX * (purchases(p) + puse) + (db.USE + db.TAX) * tuser
    holds(p.delta("COMTAXREV", "d"), deltax.sum((0, 1, 2)))
    holds(p.delta("TAXREV", "d"), deltax.sum((0, 1, 2)) + p.delta("PTX", "id").sum(0))


def test_excerpt_17_investment_by_industry(p):
    x, INVEST_C, CAP = partial(p.change, axes="id"), p.db.INVEST.sum(0), p.db.CAP
    holds(x("GRET"), x("PCAP") - x("PINVITOT"), INVEST_C)
    holds(x("GGRO"), x("XINVITOT") - x("XCAP"), INVEST_C * CAP)
    holds(x("GGRO"), x("FINV1") + 0.33 * (2.0 * x("GRET") - p.change("INVSLACK")), INVEST_C)
    wanted = x("XPRIM") + x("ACAP") - p.sigma("value_added", "Id") * (x("PCAP") + x("ACAP") - x("PPRIM"))
    holds(x("GGRO"), x("XINVITOT") - wanted, INVEST_C * (CAP == 0))


def test_section_5_3_wages_migration_and_consumption(benchmark):
    db, x = benchmark.db, benchmark.change
    plab, xlab, cpi = x("PLAB", "iod"), x("XLAB", "iod"), x("PHOUTOT", "d")
    employment, real_wage = mean(db.LAB, xlab, (0, 1)), mean(db.LAB, plab, (0, 1)) - cpi
    holds(cpi, mean(db.HOUPUR.sum(1), x("PHOU", "cd"), 0))
    holds(plab, x("REAL_WAGE", "d") + cpi + x("FLAB_I", "od") + x("FLAB_O", "id")[:, None], db.LAB)
    holds(x("XLAB_IO", "d"), employment)
    holds(x("AVEREALWAGE", "d"), real_wage)
    if "long_run" in benchmark.here.closure:
        holds(employment, 1.7 * real_wage + x("FLABSUP", "d") + x("LABSLACK"))
        holds(x("LABFORCE"), mean(db.LAB, xlab, None))
    wage_bill = employment + real_wage + cpi
    holds(x("WHOUHTOT", "hd"), wage_bill + x("FHOU", "hd") + x("HOUSLACK"), db.HOUPUR.sum(0))
    holds(x("NatMacro[RealHou]"), x("NatMacro[RealGDP]") + x("NATFHOU"))


def test_the_macro_tables_are_value_weighted_means(benchmark):
    db, x = benchmark.db, benchmark.change
    PUR, bought, ppur = db.USE + db.TAX, purchases(benchmark), x("PPUR", "csud")
    xtrad, pbasic = x("XTRAD", "csrd"), x("PBASIC", "csr")[..., None]
    AWAY = db.TRADE[:, 0] * (1 - np.eye(len(db.REG)))
    LANDED, IMPORTS = db.TRADE[:, 1].swapaxes(1, 2), db.TRADE[:, 1]
    rows = {  # weights and changes, each with the region last
        "RealHou": (PUR[:, :, HOU], bought[:, :, HOU]),
        "RealInv": (PUR[:, :, INV], bought[:, :, INV]),
        "RealGov": (PUR[:, :, GOV], bought[:, :, GOV]),
        "ExpVol": (PUR[:, :, EXP], bought[:, :, EXP]),
        "CPI": (PUR[:, :, HOU], ppur[:, :, HOU]),
        "InvPI": (PUR[:, :, INV], ppur[:, :, INV]),
        "GovPI": (PUR[:, :, GOV], ppur[:, :, GOV]),
        "ExportPI": (PUR[:, :, EXP], ppur[:, :, EXP]),
        "NomHou": (PUR[:, :, HOU], ppur[:, :, HOU] + bought[:, :, HOU]),
        "Xdomexp_c": (AWAY.swapaxes(1, 2), xtrad[:, 0].swapaxes(1, 2)),
        "Xdomimp_c": (AWAY, xtrad[:, 0]),
        "ImpVolUsed": (IMPORTS, xtrad[:, 1]),
        "ImpsLanded": (LANDED, xtrad[:, 1].swapaxes(1, 2)),
        "ImpsLandedPI": (LANDED, pbasic[:, 1].swapaxes(1, 2)),
        "AggEmploy": (db.LAB, x("XLAB", "iod")),
        "AveRealWage": (db.LAB, x("PLAB", "iod") - x("PHOUTOT", "d")),
        "AggCapStock": (db.CAP[None], x("XCAP", "id")),
        "Population": (db.POP[None, None], x("NHOU", "d")),
    }
    for row, (weights, changes) in rows.items():
        present = weights.sum((0, 1)) != 0
        ours = [x(f"MainMacro[{row},{d}]") for d in np.array(db.REG)[present]]
        holds(ours, mean(weights, changes, (0, 1))[present])
        if not row.startswith("Xdom"):
            holds(x(f"NatMacro[{row}]"), mean(weights, changes, None))


def test_real_gdp_agrees_with_its_income_side(benchmark):
    """Growth is that of the factors and of the tax bases, plus what technical change saves."""
    db, x = benchmark.db, benchmark.change
    PUR_S, LAB_O = (db.USE + db.TAX)[:, :, :HOU].sum(1), db.LAB.sum(1)
    PRIM = LAB_O + db.CAP + db.LND
    factors = sum(
        COST * (x("X" + f, "id") - x("A" + f, "id"))
        for COST, f in ((LAB_O, "LAB_O"), (db.CAP, "CAP"), (db.LND, "LND"))
    )
    saved = (
        (db.MAKE * x("AMAKE", "cid")).sum(0) / (1 + benchmark.sigma("product_mix", "Id"))
        - (PUR_S.sum(0) + PRIM) * x("ATOT", "id")
        - PRIM * x("APRIM", "id")
        - (PUR_S * x("AINT_S", "cid")).sum(0)
    )
    growth = (
        (factors + saved + db.PRODTAX * x("XTOT", "id")).sum(0)
        + (db.TAX * purchases(benchmark)).sum((0, 1, 2))
        - (db.TRADMAR * x("ATRADMAR", "csmrd")).sum((0, 1, 2, 3))
    )
    GDP = (PRIM + db.PRODTAX).sum(0) + db.TAX.sum((0, 1, 2))
    real, price, nominal = (
        np.array([x(f"MainMacro[{row},{d}]") for d in db.REG]) for row in ("RealGDP", "GDPPI", "NomGDP")
    )
    holds(GDP * real, growth)
    holds(GDP.sum() * x("NatMacro[RealGDP]"), growth.sum())
    holds(real + price, nominal)
    holds(nominal, x("GDPINC", "d"))


def test_the_sector_variables_of_table_5_3(benchmark):
    db, x = benchmark.db, benchmark.change
    PUR, xtrad, home = db.USE + db.TAX, x("XTRAD", "csrd")[:, 0], np.eye(len(db.REG))
    AWAY, PUR_S, EXPORTS = db.TRADE[:, 0] * (1 - home), PUR[:, :, :HOU].sum(1), PUR[:, :, EXP]
    for name, axes, weights, changes, over in (
        ("XDOMEXP", "cd", AWAY, xtrad, 2),
        ("XDOMIMP", "cd", AWAY, xtrad, 1),
        ("XDOMLOC", "cd", db.TRADE[:, 0] * home, xtrad, 1),
        ("PINT", "id", PUR_S, x("PPUR_S", "cud")[:, :HOU], 0),
        ("XEXP_S", "cd", EXPORTS, x("XEXP", "csd"), 1),
        ("NATXEXP", "c", EXPORTS, x("XEXP", "csd"), (1, 2)),
        ("NATXTOT", "i", db.MAKE.sum(0) + db.STOCKS, x("XTOT", "id"), 1),
        ("NATXLAB", "i", db.LAB, x("XLAB", "iod"), (1, 2)),
        ("NATPDOM", "c", db.MAKE.sum(1), x("PDOM", "cd"), 1),
    ):
        holds(x(name, axes), mean(weights, changes, over))
