"""The paper's primal equations, calibrated here from the SAM alone, hold at the solution of a large shock."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from economies import paper_economy

import sagecge as cge
from sagecge.models import stage

C = ["food", "goods", "services", "fuel", "ore"]
HOME = C[:4]
A = ["farm", "factory", "shop", "mine"]
F = ["labour", "capital", "land"]
H = ["rural", "urban"]
E = ["firms", "banks"]
SIGMA = {
    "armington": {"food": 3.0, "goods": 0.7},
    "cet": {"food": 1.5, "goods": 2.5},
    "export_demand": {"ore": 3.0, "food": 6.0},
    "output": {"farm": 0.6, "factory": 1.4, "shop": 0, "mine": 0},
    "value_added": {"farm": 0.5, "factory": 1.3, "shop": 0.9, "mine": 0.4},
    "aggregation": {"food": 3.0, "goods": 5.0, "services": math.inf},
    "income": {"food": 0.6, "goods": 1.1, "services": 1.4, "fuel": 0.9},
    "frisch": {"rural": -3.0, "urban": -1.6},
}
SCALES = {"TMADJ": 0.3, "TEADJ": 1.5, "TSADJ": 1.2, "TEXADJ": 0.7, "TXADJ": 1.4, "TFADJ": 1.6, "TYFADJ": 0.8}
SCALES |= {"TYHADJ": 1.1, "TYEADJ": 0.9, "TYADJ": 1.05, "SADJ": 1.1, "SHADJ": 0.9, "SEADJ": 1.2}
SCALES |= {"ADXADJ": 1.02, "ADVAADJ": 1.04, "QGDADJ": 1.1, "QEDADJ": 0.9, "HGADJ": 1.3, "EGADJ": 0.5}
SHIFTS = ["DTM", "DTE", "DTS", "DTEX", "DTX", "DTF", "DTYF", "DTYH", "DTYE", "DTY"]
SHIFTS += ["DS", "DSHH", "DSEN", "DADX", "DADVA"]
RATES = ["tm", "te", "ts", "tex", "tx", "tf", "tyf", "tyh", "tye", "shh", "sen", "adx", "adva"]


def same(left, right):
    assert left == pytest.approx(right, rel=1e-8, abs=1e-10)


class Levels:
    """A result's levels by name. An element that the model lacks is a zero flow."""

    def __init__(self, read):
        self.read = read

    def __getattr__(self, name):
        level = self.read(name)
        return level if isinstance(level, float) else Sparse(level.items())


class Sparse(dict):
    def __missing__(self, key):
        return 0.0


@pytest.fixture(scope="module")
def v():
    m = stage.build(paper_economy(), elasticities=SIGMA)
    rng = np.random.default_rng(1)
    for name, value in SCALES.items():
        m.component(name).fix(value)
    for name in SHIFTS:
        m.component(name).fix(rng.uniform(0.002, 0.01))
    for stem in RATES:
        for key in m.component(f"dab{stem}"):
            m.component(f"dab{stem}")[key].fix(rng.uniform(-0.01, 0.01))
            m.component(f"{stem}01")[key].fix(rng.integers(2))
    for component in (m.ADFD, m.WFDIST, m.FS, m.PWM, m.pwse):
        for element in component.values():
            element.fix(element.value * rng.uniform(0.85, 1.25))
    m.CPI.fix(1.3)
    r = cge.solve(m)
    assert r.pct("QX").abs().max() > 10
    return Levels(r.level)


@pytest.fixture(scope="module")
def b():
    """The benchmark by the paper's conventions: prices of 1 before sales taxes."""
    s = paper_economy().flows
    QM = s.loc["world", C] + s.loc["tariff", C]
    QE = s.loc[C, "world"] - s.loc["export-duty", C]
    QXC = s.loc[A, C].sum()
    QD = QXC - QE
    QQ = (QD + QM)[HOME]
    ts, tex = s.loc["vat", HOME] / QQ, s.loc["excise", HOME] / QQ
    tf = 0 * s.loc[F, A]
    for f in ("labour", "capital"):
        tf.loc[f] = s.loc[f"tax-{f}", A] / s.loc[f, A]
    return SimpleNamespace(
        s=s, Y=s.sum(), QM=QM, QE=QE, QXC=QXC, QD=QD, QQ=QQ, ts=ts, tex=tex, PQD=1 + ts + tex, tf=tf,
        QX=s.loc[A].sum(axis=1), QINT=s.loc[C, A].sum(), QVA=(s.loc[F, A] * (1 + tf)).sum(),
    )  # fmt: skip


def primal(prices, quantities, output, rho):
    """The share and shift parameters of  output = shift · (Σ share · q^−rho)^(−1/rho)."""
    weights = np.array(prices) * np.array(quantities) ** (1 + rho)
    shares = weights / weights.sum()
    return shares, output / (shares @ np.array(quantities) ** -rho) ** (-1 / rho)


def test_exports(v, b):
    for c in ("food", "goods", "ore"):
        same(v.PE[c], v.PWE[c] * v.ER * (1 - v.TE[c]))
    for c, omega in SIGMA["cet"].items():
        rho = 1 / omega + 1
        (gamma, _), at = primal([1, 1], [b.QE[c], b.QD[c]], b.QXC[c], -rho)
        same(v.QXC[c], at * (gamma * v.QE[c] ** rho + (1 - gamma) * v.QD[c] ** rho) ** (1 / rho))
        same(v.QE[c], v.QD[c] * (v.PE[c] / v.PD[c] * (1 - gamma) / gamma) ** (1 / (rho - 1)))
    for c, eta in SIGMA["export_demand"].items():
        same(v.QE[c], b.QE[c] * (v.PWE[c] / v.pwse[c]) ** -eta)
    same(v.PWE["goods"], 1)
    for c in ("services", "ore"):
        same(v.QXC[c], v.QD[c] + v.QE[c])


def test_imports(v, b):
    for c in ("food", "goods", "fuel"):
        same(v.PM[c], v.PWM[c] * (1 + v.TM[c]) * v.ER)
    for c, sigma in SIGMA["armington"].items():
        rho = 1 / sigma - 1
        (delta, _), ac = primal([1, 1], [b.QM[c], b.QD[c]], b.QQ[c], rho)
        same(v.QQ[c], ac * (delta * v.QM[c] ** -rho + (1 - delta) * v.QD[c] ** -rho) ** (-1 / rho))
        same(v.QM[c], v.QD[c] * (v.PD[c] / v.PM[c] * delta / (1 - delta)) ** (1 / (1 + rho)))
    for c in ("services", "fuel"):
        same(v.QQ[c], v.QD[c] + v.QM[c])


def test_prices(v, b):
    for c in C:
        same(v.PQD[c], v.PQS[c] * (1 + v.TS[c] + v.TEX[c]))
        same(v.PQS[c] * v.QQ[c], v.PD[c] * v.QD[c] + v.PM[c] * v.QM[c])
        same(v.PXC[c] * v.QXC[c], v.PD[c] * v.QD[c] + v.PE[c] * v.QE[c])
    weights = b.PQD * b.QQ / (b.PQD * b.QQ).sum()
    same(v.CPI, sum(weights[c] * v.PQD[c] / b.PQD[c] for c in HOME))
    same(v.PPI, sum(b.QD[c] / b.QD.sum() * v.PD[c] for c in C))


def test_top_of_production(v, b):
    for a in A:
        same(v.PX[a], sum(b.s.at[a, c] / b.QX[a] * v.PXAC[a, c] for c in C))
        same(v.PX[a] * (1 - v.TX[a]) * v.QX[a], v.PVA[a] * v.QVA[a] + v.PINT[a] * v.QINT[a])
        same(v.PINT[a], sum(b.s.at[c, a] / b.PQD[c] / b.QINT[a] * v.PQD[c] for c in HOME))
        if sigma := SIGMA["output"][a]:
            rho = 1 / sigma - 1
            (delta, _), shift = primal([1, 1], [b.QVA[a], b.QINT[a]], b.QX[a], rho)
            inputs = delta * v.QVA[a] ** -rho + (1 - delta) * v.QINT[a] ** -rho
            same(v.QX[a], v.ADX[a] * shift * inputs ** (-1 / rho))
            same(v.QVA[a], v.QINT[a] * (v.PINT[a] / v.PVA[a] * delta / (1 - delta)) ** (1 / (1 + rho)))
        else:
            # The paper leaves ADX out of the Leontief case. Here it works as it does in the CES.
            same(v.QINT[a], b.QINT[a] / b.QX[a] * v.QX[a] / v.ADX[a])
            same(v.QVA[a], b.QVA[a] / b.QX[a] * v.QX[a] / v.ADX[a])
    for c in HOME:
        same(v.QINTD[c], sum(b.s.at[c, a] / b.PQD[c] / b.QINT[a] * v.QINT[a] for a in A))


def test_value_added(v, b):
    for a in A:
        used, rho = [f for f in F if b.s.at[f, a]], 1 / SIGMA["value_added"][a] - 1
        deltas, shift = primal(1 + b.tf.loc[used, a], b.s.loc[used, a], b.QVA[a], rho)
        inputs = sum(d * (v.ADFD[f, a] * v.FD[f, a]) ** -rho for d, f in zip(deltas, used, strict=True))
        same(v.QVA[a], v.ADVA[a] * shift * inputs ** (-1 / rho))
        for delta, f in zip(deltas, used, strict=True):
            marginal = delta * v.ADFD[f, a] ** -rho * v.FD[f, a] ** (-rho - 1) / inputs
            same(v.WF[f] * v.WFDIST[f, a] * (1 + v.TF[f, a]), v.PVA[a] * v.QVA[a] * marginal)


def test_commodity_output(v, b):
    for c in ("food", "goods"):
        makers, rho = [a for a in A if b.s.at[a, c]], 1 / SIGMA["aggregation"][c] - 1
        deltas, shift = primal(1, b.s.loc[makers, c], b.QXC[c], rho)
        supply = sum(d * v.QXAC[a, c] ** -rho for d, a in zip(deltas, makers, strict=True))
        same(v.QXC[c], shift * supply ** (-1 / rho))
        for delta, a in zip(deltas, makers, strict=True):
            same(v.PXAC[a, c], v.PXC[c] * v.QXC[c] / supply * delta * v.QXAC[a, c] ** (-rho - 1))
    same(v.QXC["services"], sum(v.QXAC[a, "services"] for a in A))
    for a in ("shop", "factory"):
        same(v.PXAC[a, "services"], v.PXC["services"])
    for a in A:
        for c in C:
            same(v.QXAC[a, c], b.s.at[a, c] / b.QX[a] * v.QX[a])


def factor_income(v, b, owner):
    paid_out = b.Y[F] - b.s.loc["saving", F] - b.s.loc["rent-tax", F]
    return sum(b.s.at[owner, f] / paid_out[f] * v.YFDISP[f] for f in F)


def test_factors(v, b):
    for f in F:
        same(v.YF[f], sum(v.WF[f] * v.WFDIST[f, a] * v.FD[f, a] for a in A) + b.s.at[f, "world"] * v.ER)
        same(v.YFDISP[f], v.YF[f] * (1 - b.s.at["saving", f] / b.Y[f]) * (1 - v.TYF[f]))
        same(v.FS[f], sum(v.FD[f, a] for a in A))
    same(sum(v.YFWOR.values()), factor_income(v, b, "world"))


def test_households(v, b):
    for h in H:
        private = sum(v.HOHO[h, other] for other in H) + sum(v.HOENT[h, e] for e in E)
        grants = v.HGADJ * b.s.at[h, "state"] * v.CPI + b.s.at[h, "world"] * v.ER
        same(v.YH[h], factor_income(v, b, h) + private + grants)
        disposable = v.YH[h] * (1 - v.TYH[h]) * (1 - v.SHH[h])
        for other in H:
            same(v.HOHO[other, h], b.s.at[other, h] / b.s.loc[[*C, *H], h].sum() * disposable)
        same(v.HEXP[h], disposable - sum(v.HOHO[other, h] for other in H))

        bought = b.s.loc[HOME, h]
        beta = bought * [SIGMA["income"][c] for c in HOME]
        beta /= beta.sum()
        subsistence = (bought + beta * bought.sum() / SIGMA["frisch"][h]) / b.PQD
        spare = v.HEXP[h] - sum(v.PQD[c] * subsistence[c] for c in HOME)
        for c in HOME:
            same(v.PQD[c] * v.QCD[c, h], v.PQD[c] * subsistence[c] + beta[c] * spare)

        # Welfare, from the expenditure function  e(p, u) = p·subsistence + u · Π (p/beta)^beta.
        now, new_prices = (
            np.array([level[c] for c in HOME]) for level in ({c: v.QCD[c, h] for c in HOME}, v.PQD)
        )
        before, after = (((q - subsistence) ** beta).prod() for q in (bought / b.PQD, now))
        same(v.equivalent_variation[h], (after - before) * ((b.PQD / beta) ** beta).prod())
        same(v.compensating_variation[h], (after - before) * ((new_prices / beta) ** beta).prod())


def test_enterprises(v, b):
    for e in E:
        grants = v.EGADJ * b.s.at[e, "state"] * v.CPI + b.s.at[e, "world"] * v.ER
        same(v.YE[e], factor_income(v, b, e) + grants)
        for c in HOME:
            same(v.QED[c, e], v.QEDADJ * b.s.at[c, e] / b.PQD[c])
        same(v.VED[e], sum(v.QED[c, e] * v.PQD[c] for c in C))
        left = v.YE[e] * (1 - v.TYE[e]) * (1 - v.SEN[e]) - v.VED[e]
        shares = b.s.loc[[*H, "state"], e] / b.s.loc[[*H, "state"], e].sum()
        same(v.GOVENT[e], shares["state"] * left)
        for h in H:
            same(v.HOENT[h, e], shares[h] * left)


def test_rates(v, b):
    s, Y = b.s, b.Y
    after_tax = Y - s.loc["income-tax"]
    for name, base, scale, shift in (
        ("TM", s.loc["tariff"] / s.loc["world"], v.TMADJ, v.DTM),
        ("TE", s.loc["export-duty"] / s["world"], v.TEADJ, v.DTE),
        ("TS", b.ts, v.TSADJ, v.DTS),
        ("TEX", b.tex, v.TEXADJ, v.DTEX),
        ("TX", s.loc["output-tax"] / Y, v.TXADJ, v.DTX),
        ("TF", b.tf.stack(), v.TFADJ, v.DTF),
        ("TYF", s.loc["rent-tax"] / (Y - s.loc["saving"]), v.TYFADJ, v.DTYF),
        ("TYH", s.loc["income-tax"] / Y, v.TYHADJ * v.TYADJ, v.DTYH + v.DTY),
        ("TYE", s.loc["income-tax"] / Y, v.TYEADJ * v.TYADJ, v.DTYE + v.DTY),
        ("SHH", s.loc["saving"] / after_tax, v.SHADJ * v.SADJ, v.DSHH + v.DS),
        ("SEN", s.loc["saving"] / after_tax, v.SEADJ * v.SADJ, v.DSEN + v.DS),
        ("ADX", Y / Y, v.ADXADJ, v.DADX),
        ("ADVA", Y / Y, v.ADVAADJ, v.DADVA),
    ):
        rates, change, mask = (getattr(v, n) for n in (name, f"dab{name.lower()}", f"{name.lower()}01"))
        assert rates
        for key, rate in rates.items():
            same(rate, (base[key] + change[key]) * scale + shift * mask[key])


def test_government(v, b):
    same(v.MTAX, sum(v.TM[c] * v.PWM[c] * v.ER * v.QM[c] for c in C))
    same(v.ETAX, sum(v.TE[c] * v.PWE[c] * v.ER * v.QE[c] for c in C))
    same(v.STAX, sum(v.TS[c] * v.PQS[c] * v.QQ[c] for c in C))
    same(v.EXTAX, sum(v.TEX[c] * v.PQS[c] * v.QQ[c] for c in C))
    same(v.ITAX, sum(v.TX[a] * v.PX[a] * v.QX[a] for a in A))
    same(v.FTAX, sum(v.TF[f, a] * v.WF[f] * v.WFDIST[f, a] * v.FD[f, a] for f in F for a in A))
    same(v.FYTAX, sum(v.TYF[f] * v.YF[f] * (1 - b.s.at["saving", f] / b.Y[f]) for f in F))
    same(v.DTAX, sum(v.TYH[h] * v.YH[h] for h in H) + sum(v.TYE[e] * v.YE[e] for e in E))
    indirect = v.MTAX + v.ETAX + v.STAX + v.EXTAX + v.ITAX + v.FTAX
    other = factor_income(v, b, "state") + sum(v.GOVENT.values()) + b.s.at["state", "world"] * v.ER
    same(v.YG, indirect + v.FYTAX + v.DTAX + other)
    for c in HOME:
        same(v.QGD[c], v.QGDADJ * b.s.at[c, "state"] / b.PQD[c])
    same(v.VGD, sum(v.QGD[c] * v.PQD[c] for c in C))
    same(v.EG, v.VGD + (b.s.loc[H, "state"].sum() * v.HGADJ + b.s.loc[E, "state"].sum() * v.EGADJ) * v.CPI)
    same(v.KAPGOV, v.YG - v.EG)
    same(v.GDPVA, sum(v.WF[f] * v.WFDIST[f, a] * v.FD[f, a] for f in F for a in A) + indirect)


def test_saving_and_markets(v, b):
    stocks = b.s.loc[HOME, "stocks"] / b.PQD
    depreciation = sum(b.s.at["saving", f] / b.Y[f] * v.YF[f] for f in F)
    households = sum(v.YH[h] * (1 - v.TYH[h]) * v.SHH[h] for h in H)
    enterprises = sum(v.YE[e] * (1 - v.TYE[e]) * v.SEN[e] for e in E)
    same(v.TOTSAV, depreciation + households + enterprises + v.KAPGOV + v.CAPWOR * v.ER)
    same(v.INVEST, sum(v.PQD[c] * (v.QINVD[c] + stocks[c]) for c in HOME))
    same(v.TOTSAV, v.INVEST)
    final = {}
    for c in HOME:
        same(v.QINVD[c], v.IADJ * b.s.at[c, "saving"] / b.PQD[c])
        final[c] = (
            sum(v.QCD[c, h] for h in H) + sum(v.QED[c, e] for e in E) + v.QGD[c] + v.QINVD[c] + stocks[c]
        )
        same(v.QQ[c], v.QINTD[c] + final[c])
    trade_deficit = sum(v.PWM[c] * v.QM[c] - v.PWE[c] * v.QE[c] for c in C)
    same(
        v.CAPWOR, trade_deficit + sum(v.YFWOR.values()) / v.ER - b.s.loc[[*H, *E, *F, "state"], "world"].sum()
    )
    same(v.VFDOMD, sum(v.PQD[c] * final[c] for c in HOME))
    same(v.INVESTSH * v.VFDOMD, v.INVEST)
    same(v.VGDSH * v.VFDOMD, v.VGD)
    for e in E:
        same(v.VEDSH[e] * v.VFDOMD, v.VED[e])
