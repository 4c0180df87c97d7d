"""GEMINA against the figures printed in its paper, and against a separate solution of its program."""

import numpy as np
import pandas as pd
import pytest
from gemina_workbooks import BUNDLED, bundled_sheets, save
from outside import outside

import sagecge as cge
from sagecge.data import read_table
from sagecge.models import gemina
from sagecge.sams import make_indonesia_1985

BASE_YEAR = {
    "TARIFF": 607.3,
    "EXPTAX": 50.5,
    "INDTAX": 1151.9,
    "HHTAX": 926.0,
    "VATREV": 2327,
    "GR": 19252,
    "HHSAV": 3584.03,
    "GOVSAV": 6324.2,
    "INVEST": 24872.57,
    "CURACT": -3.172563,
    "ctax": 0.112495,
    "csav": 0.474964,
    "oiltax": 0.706502,
}
REFERENCE = {"EXR": 1.114, "INVEST": -1.616, "GR": -2.318}
WORKERS = "The program counts workers and the reference does not, a gap of 0.036 points: see docs/gemina.md."


def printed(name):
    return read_table(outside(f"indonesia-1985-gemina/{name}.csv"))


@pytest.fixture(scope="module")
def base_year():
    """Solved from far away, with the fixed figures freed, so that no value is just read back."""
    m = gemina.build()
    for known, freed in ((m.EXR, m.CURACT), (m.CORTAX, m.ctax), (m.CORSAV, m.csav), (m.OILREV, m.oiltax)):
        cge.swap(fix=known, free=freed)
    for name in (*BASE_YEAR, "X", "PD", "WF"):
        for element in m.component(name).values():
            element.value *= 1.2
    return cge.solve(m)


@pytest.mark.parametrize("name", BASE_YEAR)
def test_the_printed_base_year(base_year, name):
    assert base_year.level(name) == pytest.approx(BASE_YEAR[name], rel=5e-4)


@pytest.mark.parametrize(
    ("table", "row", "name"),
    [("SECTRES0", name, name) for name in ("X", "E", "M")]
    + [("TAXR", name.upper(), name) for name in ("tm", "te", "tv", "tx")]
    + [("PARM", name.upper(), name) for name in ("zz", "gg")]
    + [("HHPAR", "TH", "th")],
)
def test_the_printed_volumes_and_rates(base_year, table, row, name):
    expected = printed(table).loc[row]
    np.testing.assert_allclose(
        base_year.level(name).reindex(expected.index, fill_value=0), expected, rtol=5e-4
    )


def free_trade(data=None, closure=None):
    m = gemina.build(data, closure=closure)
    m.tm.fix(0)
    r = cge.solve(m)
    return [r.pct(name) for name in REFERENCE], r


@pytest.fixture(scope="module")
def as_printed():
    return free_trade()


@pytest.mark.parametrize(
    "name", ["EXR", "GR", pytest.param("INVEST", marks=pytest.mark.xfail(strict=True, reason=WORKERS))]
)
def test_free_trade_against_the_reference(as_printed, name):
    assert as_printed[1].pct(name) == pytest.approx(REFERENCE[name], abs=0.02)


def test_free_trade_with_labour_in_efficiency_units_is_the_reference(tmp_path):
    changes, _ = free_trade(closure="labour_in_efficiency_units")
    assert changes == pytest.approx(list(REFERENCE.values()), abs=5e-4)

    # Measuring each kind of labour by its wage bill is the same economy.
    sheets = bundled_sheets()
    sheets["employment"][sheets["workers"].columns] = np.nan
    assert free_trade(save(sheets, tmp_path / "wage-bills.xlsx"))[0] == pytest.approx(changes, abs=1e-7)


def test_free_trade_with_labour_counted_in_workers_as_in_the_program(as_printed):
    changes, r = as_printed
    expected, outputs = separate_solution()
    assert changes == pytest.approx(expected, abs=1e-3)
    np.testing.assert_allclose(r.pct("X")[outputs.index], outputs, atol=1e-3)


def separate_solution():
    """The effects of free trade, from the printed tables alone: no workbook, no blocks and not our solver."""
    from scipy.optimize import fsolve

    def shares(table):
        return np.nan_to_num((table / table.sum()).to_numpy())

    S, debt, sectors = printed("SCALRES")["T0"], printed("DEBT"), printed("AA").columns
    (E, M, X), (tm0, te, tv, tx) = printed("SECTRES0").to_numpy()[:3], printed("TAXR").to_numpy()
    (sc, st, sx, _), (th, mps) = printed("ELASTICITY").to_numpy(), printed("HHPAR").to_numpy()
    zz, gg = shares(printed("PARM").T[["ZZ", "GG"]]).T
    inv, aa, bb, cc = printed("PARM").loc["INV"].to_numpy(), *map(shares, map(printed, ("AA", "BB", "CC")))
    lfac, kfac = shares(printed("LFACTOHH").iloc[:, 2:]), shares(printed("KFACTOHH"))
    workers, paid0 = printed("FACDEM").to_numpy()[:, 2:], printed("FACINC").to_numpy(copy=True)
    oil, farms, ivat = sectors.isin(["OilGas", "OilRefin", "LNG"]), np.arange(30) < 5, tv > 0

    D, Q, N0 = X - E, X - E + M, printed("AA").sum().to_numpy() * X
    pwm, pwe = 1 / (1 + tm0) / (1 + tv), 1 / (1 - te)  # in rupiah at the base exchange rate
    PN0 = 1 - (tv * (D + pwm * M) / Q) @ aa * ivat
    sales = D * (1 - tx - tv) + E
    V = sales - PN0 * N0
    paid0[:, 0] += V - paid0.sum(axis=1)
    bv = paid0[:, 2:] / V[:, None]
    abroad = S.EXR * (S.FACTIN - S.REPAT - debt.loc["INTER", ["pub", "priv"]].sum())

    def model(z, tm):
        """Prices are relative to the base year. Capital and land are fixed, so PV gives value added."""
        PD, PV, WF, EXR, INVEST = z[:30], z[30:60], z[60:68], z[68], z[69] * S.INVEST
        PM = pwm * EXR * (1 + tm) * (1 + tv)
        PQ = (D / Q * PD ** (1 - sc) + M / Q * PM ** (1 - sc)) ** (1 / (1 - sc))
        PX = ((1 - E / sales) * PD ** (1 + st) + E / sales * EXR ** (1 + st)) ** (1 / (1 + st))
        home, imported = D / Q * (PQ / PD) ** sc, M / Q * (PQ / PM) ** sc
        vat = tv * (PD * home + pwm * EXR * imported)
        PN = np.where(N0 > 0, (PQ @ aa - vat @ aa * ivat) / PN0, 1)
        cost = (V / sales * PV ** (1 - sx) + (1 - V / sales) * PN ** (1 - sx)) ** (1 / (1 - sx))
        v = np.exp((bv * np.log(PV[:, None] / WF)).sum(axis=1) / (1 - bv.sum(axis=1)))
        x = v * (PV / cost) ** sx
        N, paid = N0 * x * (cost / PN) ** sx, paid0 * (v * PV)[:, None]
        sold, exports, STK = D * x * (PD / PX) ** st, E * x * (EXR / PX) ** st, inv * X * x
        q = sold / home
        DK = zz * (INVEST - STK @ PQ) / (PQ @ bb)
        rebate, OILREV = (vat @ bb * ivat) @ DK, S.OILTAX * paid[oil, 0].sum()
        YCORP = paid[~farms, 0].sum() - OILREV + rebate + EXR * abroad
        owned = [paid[:, 1].sum(), paid[farms, 0].sum(), YCORP * (1 - S.CTAX) * (1 - S.CSAV)]
        YH = lfac @ paid[:, 2:].sum(axis=0) + kfac @ owned
        CD = cc @ (YH * (1 - th) * (1 - mps)) / PQ
        GR = EXR * ((tm * (1 + tv) * pwm) @ (imported * q) + (te * pwe) @ exports) + (tx * PD) @ sold
        GR += vat @ q - (vat @ aa * ivat) @ N - rebate + th @ YH + S.CTAX * YCORP + OILREV
        gaps = (
            cost / PX - 1,
            (aa @ N + CD + gg * S.GOVCON + bb @ DK + STK) / q - 1,
            (v * PV) @ workers / WF / workers.sum(axis=0) - 1,
            [Q @ PQ / Q.sum() - 1, (pwe @ (exports - E) - pwm @ (imported * q - M)) / E.sum()],
        )
        return np.concatenate(gaps), np.array([EXR, INVEST, GR, *x])

    def solution(tm):
        gaps, values = model(fsolve(lambda z: model(z, tm)[0], np.ones(70), xtol=1e-12), tm)
        assert abs(gaps).max() < 1e-10
        return values

    changes = 100 * (solution(0 * tm0) / solution(tm0) - 1)
    return list(changes[:3]), pd.Series(changes[3:], sectors)


def test_the_script_makes_the_bundled_workbooks(tmp_path):
    make_indonesia_1985.make(outside("indonesia-1985-gemina"), tmp_path)
    for name in ("indonesia-1985.xlsx", BUNDLED.name):
        made, bundled = (
            pd.read_excel(path, sheet_name=None, engine="calamine")
            for path in (tmp_path / name, cge.sams.path(name))
        )
        assert list(made) == list(bundled)
        for sheet in made:
            pd.testing.assert_frame_equal(made[sheet], bundled[sheet], rtol=1e-10)


@pytest.mark.parametrize("name", ["indonesia-1985.xlsx", BUNDLED.name])
def test_the_bundled_sams_balance_and_only_stocks_are_negative(name):
    sam = cge.read_sam(cge.sams.path(name))
    flows = sam.flows
    assert (sam.imbalance.abs() < 1e-14 * flows.abs().sum()).all()
    assert list(flows.columns[(flows < 0).any()]) == ["Stocks"]
