"""The program of Appendix 7.2, in its own primal forms and without the blocks, holds at our solutions."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import sagecge as cge
from sagecge.models import gemina

BOOK = pd.read_excel(cge.sams.path("gemina-1985.xlsx"), sheet_name=None, index_col=0, engine="calamine")
SAM = BOOK["SAM"].fillna(0)
SECTORS, FACTORS = list(BOOK["employment"].index), list(BOOK["employment"].columns)
HOUSEHOLDS, LABOUR = list(BOOK["workers"].index), list(BOOK["workers"].columns)
IAG = ["FarmFood", "Nonfood", "Livestck", "Forestry", "Fishery"]
IOIL = ["OilGas", "OilRefin", "LNG"]

BY_SECTOR = "PD PE PK PM PN PQ PV PX D E M N Q V X CD DK GD ID INT STK pwm pwe tm te tv tx"
OTHERS = """EXR PINDEX PINDOM FS WF YF CORSAV CORTAX EXPTAX FXDINV GDPVA GOVCON GOVSAV GR HHPOP HHSAV INDTAX
INVEST MPS OILREV RGDP SAVING TARIFF HHTAX VATREV YH YINST YCORP REPAT FORINV FACTIN DFR CURACT BORROW
AMORT INTER th ctax csav oiltax"""


def values(get):
    """Every variable, with zeros where the program fixes them."""
    v = SimpleNamespace(**{name: get(name) for name in OTHERS.split()})
    for name in BY_SECTOR.split():
        setattr(v, name, get(name).reindex(SECTORS, fill_value=0.0))
    for name in ("FDSC", "WFDIST"):
        setattr(v, name, get(name).unstack().reindex(index=SECTORS, columns=FACTORS).fillna(0))
    # The closures' adjusters scale these rates.
    v.MPS, v.th, v.tv = v.MPS * get("MPSADJ"), v.th * get("THADJ"), v.tv * get("TVADJ")
    return v


def shares(table):
    return (table / table.sum()).fillna(0)


def ces(share, first, second, rho):
    return (share * first**-rho + (1 - share) * second**-rho) ** (-1 / rho)


def parameters(b):
    """The program's calibration, from benchmark values."""
    sigma = BOOK["elasticities"]
    p = SimpleNamespace(im=b.M > 0, ie=b.E > 0, iint=b.N > 0, ivat=b.tv > 0)
    p.rhoc, p.rhot, p.rhox = 1 / sigma["armington"] - 1, 1 / sigma["cet"] + 1, 1 / sigma["output"] - 1
    p.aa, p.cc = shares(SAM.loc[SECTORS, SECTORS]), shares(SAM.loc[SECTORS, HOUSEHOLDS])
    p.bb, p.zz = shares(BOOK["capital composition"]), shares(BOOK["sectors"]["investment share"])
    p.gg, p.inv = shares(SAM.loc[SECTORS, "Government"]), SAM.loc[SECTORS, "Stocks"] / b.X
    p.lfactohh, p.emptohh = shares(SAM.loc[HOUSEHOLDS, LABOUR]), shares(BOOK["workers"])
    p.kfactohh = shares(SAM.loc[HOUSEHOLDS, ["Land", "Capital", "Corp"]]).rename(
        columns={"Capital": "Ag-cap"}
    )
    odds = b.PM / b.PD * (b.M / b.D) ** (1 + p.rhoc)
    p.bc = odds / (1 + odds)
    p.ac = b.Q / ces(p.bc, b.M, b.D, p.rhoc)
    p.bt = 1 / (1 + b.PD * (1 - b.tv - b.tx) / b.PE * (b.E / b.D) ** (p.rhot - 1))
    p.at = b.X / ces(p.bt, b.E, b.D, -p.rhot)
    odds = b.PV / b.PN * (b.V / b.N) ** (1 + p.rhox)
    p.bx = odds / (1 + odds)
    p.ax = b.X / ces(p.bx, b.V, b.N, p.rhox)
    p.bv = shares(SAM.loc[FACTORS, SECTORS]).T
    p.av = b.V / (b.FDSC**p.bv).prod(axis=1)
    p.wtq, p.wtd, p.tmreal = shares(b.Q), shares(b.X), b.tm * b.pwm * b.EXR
    return p


def equations(v, p):
    """The two sides of each equation, and the elements that it covers."""
    net = v.PD * (1 - v.tx - v.tv)
    vat = (v.PD * v.D + v.pwm * v.M * v.EXR) * v.tv / v.Q
    paid = v.WF * v.WFDIST * v.FDSC
    input_rebate = ((v.PQ @ p.aa - v.PN) * v.N)[p.ivat].sum()
    capital_rebate = ((v.PQ @ p.bb - v.PK) * v.DK)[p.ivat].sum()
    abroad = v.EXR * (v.FACTIN - v.REPAT - v.INTER["pub"] - v.INTER["priv"])
    return {
        "PMDEF": (v.PM, v.pwm * v.EXR * (1 + v.tm) * (1 + v.tv), p.im),
        "PEDEF": (v.PE, v.pwe * v.EXR * (1 - v.te), p.ie),
        "ABSORPTION": (v.PQ * v.Q, v.PD * v.D + v.PM * v.M),
        "SALES": (v.PX * v.X, net * v.D + v.PE * v.E),
        "PVDEF": (v.PX * v.X, v.PV * v.V + v.PN * v.N),
        "PNDEF": (v.PN, v.PQ @ p.aa - vat @ p.aa * p.ivat, p.iint),
        "PKDEF": (v.PK, v.PQ @ p.bb - vat @ p.bb * p.ivat),
        "PINDEXDEF": (v.PINDEX, p.wtq @ v.PQ),
        "PINDOMDEF": (v.PINDOM, p.wtd @ v.PD),
        "ACTIVITY": (v.X, p.ax * ces(p.bx, v.V, v.N, p.rhox), p.iint),
        "ACTIVITY2": (v.X, v.V, ~p.iint),
        "INTERMED": (v.V, v.N * (v.PN / v.PV * p.bx / (1 - p.bx)) ** (1 / (1 + p.rhox)), p.iint),
        "VALUEADD": (v.V, p.av * (v.FDSC**p.bv).prod(axis=1)),
        "PROFITMAX": (paid.stack(), p.bv.mul(v.V * v.PV, axis=0).stack()),
        "CET": (v.X, p.at * ces(p.bt, v.E, v.D, -p.rhot), p.ie),
        "CET2": (v.X, v.D, ~p.ie),
        "ESUPPLY": (v.E, v.D * (v.PE / net * (1 - p.bt) / p.bt) ** (1 / (p.rhot - 1)), p.ie),
        "ARMINGTON": (v.Q, p.ac * ces(p.bc, v.M, v.D, p.rhoc), p.im),
        "ARMINGTON2": (v.Q, v.D, ~p.im),
        "COSTMIN": (v.M, v.D * (v.PD / v.PM * p.bc / (1 - p.bc)) ** (1 / (1 + p.rhoc)), p.im),
        "YFEQ": (v.YF, paid.sum()),
        "YCORPEQ": (v.YCORP, capital_rebate + v.YF["Capital"] - v.YINST["Ag-cap"] - v.OILREV + abroad),
        "YINST1": (v.YINST["Land"], v.YF["Land"]),
        "YINST2": (v.YINST["Ag-cap"], paid.loc[IAG, "Capital"].sum()),
        "YINST3": (v.YINST["Corp"], v.YCORP * (1 - v.ctax) * (1 - v.csav)),
        "HHINCEQ": (v.YH, p.lfactohh @ v.YF[LABOUR] + p.kfactohh @ v.YINST),
        "HHPOPEQ": (v.HHPOP, p.emptohh @ v.FS[LABOUR]),
        "TARIFFDEF": (v.TARIFF, (v.tm * v.M * v.pwm * (1 + v.tv)).sum() * v.EXR),
        "INDTAXDEF": (v.INDTAX, (v.tx * v.PD * v.D).sum()),
        "VATREVDEF": (v.VATREV, (vat * v.Q)[p.ivat].sum() - input_rebate - capital_rebate),
        "EXPTAXDEF": (v.EXPTAX, (v.te * v.pwe * v.E).sum() * v.EXR),
        "OILREVDEF": (v.OILREV, v.oiltax * paid.loc[IOIL, "Capital"].sum()),
        "CORTAXDEF": (v.CORTAX, v.YCORP * v.ctax),
        "HHTAXDEF": (v.HHTAX, v.th @ v.YH),
        "GREQ": (v.GR, v.TARIFF + v.EXPTAX + v.INDTAX + v.HHTAX + v.VATREV + v.CORTAX + v.OILREV),
        "HHSAVEQ": (v.HHSAV, (v.MPS * v.YH * (1 - v.th)).sum()),
        "CORSAVEQ": (v.CORSAV, v.YCORP * (1 - v.ctax) * v.csav),
        "FOREXEQ": (v.DFR, (v.AMORT - v.BORROW).sum() - v.FORINV - v.CURACT),
        "TOTSAV": (v.SAVING, v.HHSAV + v.GOVSAV + v.CORSAV - v.CURACT * v.EXR),
        "INTEQ": (v.INT, p.aa @ v.N),
        "CDEQ": (v.PQ * v.CD, p.cc @ ((1 - v.MPS) * v.YH * (1 - v.th))),
        "GDEQ": (v.GD, p.gg * v.GOVCON),
        "STKEQ": (v.STK, p.inv * v.X),
        "FIXEDINV": (v.FXDINV, v.INVEST - v.STK @ v.PQ),
        "PRODINV": (v.PQ @ p.bb * v.DK, p.zz * v.FXDINV),
        "IEQ": (v.ID, p.bb @ v.DK),
        "GDPY": (v.GDPVA, v.PV @ v.V + v.INDTAX + v.TARIFF),
        "GDPR": (v.RGDP, (v.CD + v.STK + v.ID + v.GD + v.E - (1 - p.tmreal) * v.M).sum()),
        "EQUIL": (v.Q, v.INT + v.CD + v.GD + v.ID + v.STK),
        "FMEQUIL": (v.FDSC.sum(), v.FS),
        "CURRACTEQ": (v.CURACT, v.pwe @ v.E + v.FACTIN - v.pwm @ v.M - v.REPAT - v.INTER.sum()),
        "GOVSAVEQ": (v.GR, v.PQ @ v.GD + v.GOVSAV + v.EXR * v.INTER["gov"]),
        "WALRAS": (v.SAVING, v.INVEST),
    }


def broken(v, p):
    names = []
    for name, (left, right, *covers) in equations(v, p).items():
        holds = abs(left - right) <= 1e-7 * (abs(left) + abs(right))
        if not np.all(holds[covers[0]] if covers else holds):
            names.append(name)
    return names


def shock_everything(m):
    for name, factor in {"tm": 0.3, "te": 3, "tv": 1.6, "tx": 1.3, "th": 2, "MPS": 1.2, "INTER": 1.2}.items():
        for element in m.component(name).values():
            element.fix(element.value * factor)
    for element in (m.pwe["OilGas"], m.pwm["Machines"], m.oiltax, m.REPAT, m.BORROW["gov"]):
        element.fix(element.value * 0.85)
    for element in (m.pwm["FarmFood"], m.ctax, m.csav, m.FACTIN, m.FORINV, m.AMORT["pub"], m.FS["Prof-Urb"]):
        element.fix(element.value * 1.15)


@pytest.mark.parametrize(
    ("names", "rules"),
    [
        ((), {}),
        (("fixed_exchange_rate", "income_tax_adjusts", "long_run"), {}),
        (("investment_driven", "spending_adjusts"), {"fixed_wage": ["Prod-Rur", "Prod-Urb"]}),
        (("fixed_reserves", "sales_tax_adjusts"), {"numeraire": "PINDOM"}),
    ],
)
def test_the_printed_equations_hold_after_a_large_shock(names, rules):
    m = gemina.build()
    cge.close(m, *names, **rules)
    shock_everything(m)
    r = cge.solve(m)
    base, solution = values(r.base), values(r.level)
    p = parameters(base)
    assert r.pct("M").abs().max() > 5
    assert broken(base, p) == []
    assert broken(solution, p) == []

    solution.PD = solution.PD * 1.00001
    assert {"ABSORPTION", "SALES", "ESUPPLY", "COSTMIN", "PINDOMDEF"} <= set(broken(solution, p))
