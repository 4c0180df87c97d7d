"""The paper's percentage-change equations hold when every instrument gets a tiny shock of its own.

The coefficients come straight from the workbook, and no block is used. Lower-case names are changes.
"""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import sagecge as cge
from sagecge.models import agefis

TINY = 1e-7
QUANTITIES = ["XFAC", "XFACSUP", "XFACRO", "XINV_S", "FXG_S", "FXG_SC", "FXEXP", "FTRCO"]
SCALED = [*QUANTITIES, "ATOT", "APRIM", "AFAC", "WDIST", "PFAC", "PFIMP", "EXR"]
RATES = ["TX", "SC", "TM", "TAXH", "MPSH", "CORTAX"]
ACCOUNT = {"HO": "HH", "CO": "COR", "GO": "GOV", "RO": "ROW"}
TRANSFERS = [to + by for to in ACCOUNT for by in ACCOUNT if to + by not in ("GOHO", "GOCO", "COHO", "COGO")]

SAM = cge.read_sam(cge.sams.path("agefis-2003.xlsx"))
F, COM, FAC = SAM.flows, SAM.accounts("sector"), SAM.accounts("factor")
SIGARM, SIGMAPRIM, EXPELAS = (pd.Series(np.linspace(*span, 23), COM) for span in ((1, 3), (0.3, 1), (2, 8)))
VXINT, VXFAC = F.loc[COM, COM], F.loc[FAC, COM]
VXHOU, VXG, VXINV, VXEXP = (F.loc[COM, user] for user in ("HH", "GOV", "SAV", "ROW"))
VTX, VSC, VTM, VXCIF = F.loc["ITX", COM], -F.loc["SUB", COM], F.loc["TARIFF", COM], F.loc["ROW", COM]
VXPRIM = VXFAC.sum()
VTOT = VXPRIM + VXINT.sum()
VDOM, VIMP = VTOT + VTX - VSC - VXEXP, VXCIF + VTM
VXFACRO, VXFACSUP = F.loc[FAC, "ROW"], F[FAC].sum()
VTR = {pair: F.loc[ACCOUNT[pair[:2]], ACCOUNT[pair[2:]]] for pair in TRANSFERS}
VYH, VYTAX, SAVH, VCORTAX = F.loc["HH"].sum(), F.loc["DTX", "HH"], F.loc["SAV", "HH"], F.loc["DTX", "COR"]
GDP = VXPRIM.sum() + (VTX + VTM - VSC).sum()


@pytest.fixture(scope="module", params=["long_run", "short_run", "short_run_full_employment"])
def v(request):
    elasticities = {"armington": SIGARM, "value_added": SIGMAPRIM, "export_demand": EXPELAS}
    m = agefis.build(elasticities=elasticities, closure=request.param)
    draw = np.random.default_rng(3).uniform
    for name in SCALED + RATES + [f"TR{pair}" for pair in TRANSFERS]:
        for x in m.component(name).values():
            if x.fixed:
                x.fix(x.value + TINY * draw(-1, 1) * (1 if name in RATES else x.value))
    r = cge.solve(m, "newton", tolerance=1e-13)

    def shaped(change):
        if np.ndim(change) == 0:
            return change
        if change.index.nlevels == 2:
            return change.unstack(fill_value=0.0)
        return change if change.index.name == "factor" else change.reindex(COM, fill_value=0.0)

    names = [c.name for c in m.component_objects() if c.name.isupper() and c.name[0] in "XPYEW"]
    changes = {name.lower(): shaped(r.pct(name) / 100 / TINY) for name in [*names, *SCALED, "CPI"]}
    for name in [*RATES, "SG", "SCO", "SRO", "CORFINC", *(f"TR{pair}" for pair in TRANSFERS)]:
        changes[f"d{name}"] = shaped((r.level(name) - r.base(name)) / TINY)
    changes["tr"] = {pair: r.pct(f"VTR{pair}") / 100 / TINY for pair in TRANSFERS}
    changes |= {name.lower(): r.level(name) / 100 / TINY for name in ("CONTINCTAX", "CONTINCTECH")}
    return SimpleNamespace(**changes)


def holds(left, right, size=1.0, where=None):
    """The two sides agree to second order in the shock, and are not trivially zero."""
    gap, moved = (left - right) / size, left / size
    if where is not None:
        gap, moved = gap[where != 0], moved[where != 0]
    assert np.abs(np.asarray(gap)).max() < 2e-4
    assert np.abs(np.asarray(moved)).max() > 4e-3


def transfers(v, *pairs):
    return sum(VTR[pair] * v.tr[pair] for pair in pairs)


def owned(v, account):
    return F.loc[account, FAC] @ v.yfac


def test_sourcing(v):
    for source, value in (("dom", VDOM), ("imp", VIMP)):
        holds(v.xd[source], v.xd_s - SIGARM * (v.pq[source] - v.pq_s), where=value)
    sources = VDOM * (v.pq["dom"] + v.xd["dom"]) + VIMP * (v.pq["imp"] + v.xd["imp"])
    holds((VDOM + VIMP) * (v.pq_s + v.xd_s), sources, VDOM + VIMP)
    holds(v.ximp, v.xd["imp"])


def test_purchasers_prices(v):
    holds(v.pq["dom"], v.ptot + VTOT / (VTOT + VTX - VSC) * (v.dTX - v.dSC))
    holds(v.pq["imp"], v.pfimp + v.exr + VXCIF / VIMP * v.dTM, where=VIMP)
    holds(v.cpi, VXHOU @ v.pq_s / VXHOU.sum())


def test_demand(v):
    holds(v.xint_s, (VXINT != 0) * (v.xtot + v.atot))
    holds(v.xhou_s, v.eh - v.pq_s, where=VXHOU)
    holds(v.xg_s, v.fxg_s + v.fxg_sc, where=VXG)
    holds(v.xexp, v.fxexp - EXPELAS * (v.pq["dom"] - v.exr - v.pfimp), where=VXEXP)
    uses = (VXINT * v.xint_s).sum(axis=1) + VXHOU * v.xhou_s + VXG * v.xg_s + VXINV * v.xinv_s
    holds((VDOM + VIMP) * v.xd_s, uses, VDOM + VIMP)


def test_production(v):
    effective = (v.wdist + v.afac).add(v.pfac, axis=0)
    holds(v.xfac - v.afac, v.xprim - SIGMAPRIM * (effective - v.pprim))
    holds(v.pprim, (VXFAC * effective).sum() / VXPRIM)
    holds(v.xprim - v.aprim - v.atot, v.xtot)
    costs = VXPRIM * (v.pprim + v.xprim) + (VXINT * v.xint_s.add(v.pq_s, axis=0)).sum()
    holds(VTOT * (v.ptot + v.xtot), costs, VTOT)


def test_market_clearing(v):
    holds((VTOT + VTX - VSC) * v.xtot, VDOM * v.xd["dom"] + VXEXP * v.xexp, VTOT)
    holds((VXFAC * v.xfac).sum(axis=1) + VXFACRO * v.xfacro, VXFACSUP * v.xfacsup, VXFACSUP)
    earned = (VXFAC * (v.wdist + v.xfac).add(v.pfac, axis=0)).sum(axis=1) + VXFACRO * (v.xfacro + v.pfac)
    holds(VXFACSUP * v.yfac, earned, VXFACSUP)


def test_transfers_follow_the_cpi(v):
    for pair in TRANSFERS:
        shifter = v.ftrco if pair.endswith("CO") else 0
        holds(v.tr[pair], v.cpi + shifter + getattr(v, f"dTR{pair}") / VTR[pair])


def test_household(v):
    holds(VYH * v.yh, owned(v, "HH") + transfers(v, "HOGO", "HOCO", "HORO", "HOHO"), VYH)
    # eq_eh gives all that the household spends. Here that is EH and its own transfers.
    outlay = VYH - VYTAX - SAVH
    printed = v.yh - VYH / (VYH - VYTAX) * v.dTAXH - (VYH - VYTAX) / outlay * v.dMPSH
    holds((VXHOU.sum() * v.eh + transfers(v, "HOHO", "ROHO")) / outlay, printed)


def corporate_tax(v):
    profits = F.loc["COR", FAC].sum()
    return profits * v.dCORTAX + VCORTAX / profits * v.dCORFINC


def test_government(v):
    VYGC = F.loc["GOV"].sum() + VSC.sum()
    VEGC = VYGC - F.loc["SAV", "GOV"]
    indirect = VTOT @ v.dTX + VTX @ (v.ptot + v.xtot) + VXCIF @ v.dTM + VTM @ (v.exr + v.pfimp + v.ximp)
    direct = VYH * v.dTAXH + VYTAX * v.yh + corporate_tax(v)
    holds(VYGC * v.ygc, indirect + direct + transfers(v, "GOGO", "GORO") + owned(v, "GOV"), VYGC)
    subsidies = VTOT @ v.dSC + VSC @ (v.ptot + v.xtot)
    holds(VEGC * v.egc, VXG @ (v.pq_s + v.xg_s) + transfers(v, "HOGO", "ROGO", "GOGO") + subsidies, VEGC)
    holds(v.dSG, VYGC * v.ygc - VEGC * v.egc, VYGC)


def test_corporations(v):
    VYCO, VECO = F.loc["COR"].sum() - VCORTAX, VTR["ROCO"] + VTR["HOCO"] + VTR["COCO"]
    holds(v.dCORFINC, owned(v, "COR"), VYCO)
    holds(VYCO * v.yco, v.dCORFINC - corporate_tax(v) + transfers(v, "CORO", "COCO"), VYCO)
    holds(VECO * v.eco, transfers(v, "ROCO", "HOCO", "COCO"), VECO)
    holds(v.dSCO, VYCO * v.yco - VECO * v.eco, VYCO)


def test_rest_of_the_world(v):
    VYRO = F.loc["ROW"].sum()
    VERO = VYRO - F.loc["SAV", "ROW"]
    imports = VXCIF @ (v.exr + v.pfimp + v.ximp)
    holds(VYRO * v.yro, owned(v, "ROW") + transfers(v, "ROGO", "ROHO", "RORO", "ROCO") + imports, VYRO)
    sales = VXEXP @ (v.pq["dom"] + v.xexp) + VXFACRO @ (v.xfacro + v.pfac)
    holds(VERO * v.ero, sales + transfers(v, "CORO", "GORO", "HORO", "RORO"), VERO)
    holds(v.dSRO, VYRO * v.yro - VERO * v.ero, VYRO)


def test_gdp(v):
    spending = VXHOU @ v.xhou_s + VXINV @ v.xinv_s + VXG @ v.xg_s + VXEXP @ v.xexp - VXCIF @ v.ximp
    holds(v.xgdpexp, spending / GDP)
    holds(v.wgdpexp, v.pgdpexp + v.xgdpexp)
    holds(v.wgdpinc, v.wgdpexp)
    holds(v.xgdpfac, (VXFAC * v.xfac).sum(axis=None) / VXPRIM.sum())
    holds(v.continctax, ((VTX - VSC) @ v.xtot + VTM @ v.ximp) / GDP, 0.002)
    holds(v.continctech, -(VTOT @ v.atot + VXPRIM @ v.aprim + (VXFAC * v.afac).sum(axis=None)) / GDP)
    holds(v.xgdpinc, VXPRIM.sum() / GDP * v.xgdpfac + v.continctax + v.continctech)
    holds(v.xgdpinc, v.xgdpexp)
