"""GEMINA's variables and instruments, each at its benchmark, under the names of the paper.

Sums marked ($) are in foreign money.
"""

import pyomo.environ as pyo

from sagecge.blocks.declare import instrument, like, nonzero, price, quantity, real, switch, value
from sagecge.blocks.equations import Model
from sagecge.models.gemina_calibration import Benchmark


def declare_variables(m: Model, b: Benchmark) -> None:
    for section in (_sets, _trade, _production, _factors, _incomes, _abroad, _government, _spending):
        section(m, b)


def _sets(m: Model, b: Benchmark) -> None:
    for name, members, doc in (
        ("I", b.sectors, "Sectors"),
        ("IAG", b.agricultural, "Sectors whose capital belongs to households"),
        ("IOIL", b.oil, "Sectors whose capital pays the oil tax"),
        ("F", b.factors, "Factors"),
        ("ILAB", b.labour, "Kinds of labour"),
        ("HH", b.households, "Households"),
    ):
        m.add_component(name, pyo.Set(initialize=list(members), doc=doc))


def _trade(m: Model, b: Benchmark) -> None:
    D, E, M, Q, EXR = nonzero(b.D), nonzero(b.E), nonzero(b.M), nonzero(b.Q), b.book.exchange_rate
    m.EXR = price(EXR, "Exchange rate, domestic per foreign money")
    m.PINDEX = price(1, "Price level: the index of composite goods' prices", fixed=True)
    m.PINDOM = price(1, "Index of domestic goods' prices")
    m.PD = price(like(D), "Price of domestic output sold at home, with its taxes")
    m.PE = price(like(E), "Price that exporters receive")
    m.PM = price(like(M), "Domestic price of imports")
    m.PQ = price(like(Q), "Price of the composite good")
    m.D = quantity(D, "Domestic output sold at home")
    m.E = quantity(E, "Exports")
    m.M = quantity(M, "Imports")
    m.Q = quantity(Q, "Supply of the composite good")
    m.pwe = instrument(b.fob[E.index] / E / EXR, "World price of exports ($)", positive=True)
    m.pwm = instrument(b.cif[M.index] / M / EXR, "World price of imports ($)", positive=True)
    m.te = instrument(b.te[E.index], "Export tax rate")
    m.tm = instrument(b.tm[M.index], "Import tariff rate")
    m.tx = instrument(b.tx[D.index], "Rate of other indirect taxes, on home sales")
    m.tv = instrument(b.tv[Q.index], "VAT rate")
    m.TVADJ = instrument(1, "Multiplies every VAT rate")
    m.VATQ = value(b.VATQ[Q.index], "VAT contained in a unit of the composite good")


def _production(m: Model, b: Benchmark) -> None:
    X, N = nonzero(b.X), nonzero(b.N)
    m.PX = price(b.PX[X.index], "Average price that producers receive")
    m.PV = price(like(X), "Price of value added")
    m.PNGROSS = price(like(N), "Price of intermediate inputs, before the VAT rebate")
    m.PN = price(1 - b.input_rebate[N.index] / N, "Price of intermediate inputs, after the VAT rebate")
    m.X = quantity(X, "Output")
    m.V = quantity(b.V[X.index], "Value added")
    m.N = quantity(N, "Intermediate inputs of a sector")
    m.INT = quantity(nonzero(b.inputs.sum(axis=1)), "Intermediate demand for a good")
    m.ax = instrument(like(X), "Productivity of all inputs, relative to the benchmark", positive=True)
    m.av = instrument(like(X), "Productivity of the factors, relative to the benchmark", positive=True)
    m.rebate = instrument(b.registered[X.index], "Share of the VAT on its purchases that a sector gets back")


def _factors(m: Model, b: Benchmark) -> None:
    m.FS = quantity(b.FDSC.sum(), "Supply of a factor", fixed=True)
    m.FDSC = quantity(nonzero(b.FDSC), "Use of a factor in a sector")
    m.WF = price(b.WF, "Price of a factor")
    m.WFDIST = instrument(nonzero(b.WFDIST), "A sector's factor price, relative to WF", positive=True)
    m.skill = switch(
        like(b.WF[b.labour], 0), "Part of the wage gaps between sectors that pays for skill, from 0 to 1"
    )
    m.YF = value(b.factor_bill.sum(), "Income of a factor")
    m.HHPOP = quantity(b.emptohh @ b.FDSC.sum()[b.labour], "Employment, by household")


def _incomes(m: Model, b: Benchmark) -> None:
    tax, saved = b.by_household("household taxes"), b.by_household("household saving")
    m.YCORP = value(b.YCORP, "Corporate income")
    m.CORSAV = value(b.flows["corporate saving"], "Corporate saving")
    m.ctax = instrument(b.CORTAX / b.YCORP, "Corporate tax rate")
    m.csav = instrument(
        b.flows["corporate saving"] / (b.YCORP - b.CORTAX), "Corporate saving rate, after tax"
    )
    m.oiltax = instrument(b.oiltax, "Tax rate on the capital income of the oil sectors")
    m.agshare = instrument(
        b.agshare, "Share of agriculture's capital income that goes straight to households"
    )
    m.YINST = value(b.YINST, "Income that households get from land, agricultural capital and corporations")
    m.YH = value(b.YH, "Household income")
    m.HHEXP = value(b.consumption.sum(), "Household spending on goods")
    m.HHSAV = value(saved.sum(), "Household saving")
    m.th = instrument(tax / b.YH, "Household income tax rate")
    m.THADJ = instrument(1, "Multiplies every household's income tax rate")
    m.MPS = instrument(saved / (b.YH - tax), "Household saving rate, after tax")
    m.MPSADJ = instrument(1, "Multiplies every household's saving rate")


def _abroad(m: Model, b: Benchmark) -> None:
    EXR, debt, FORINV = b.book.exchange_rate, b.book.debt, b.book.direct_investment
    CURACT = -b.flows["foreign saving"] / EXR
    m.CURACT = instrument(CURACT, "Current account balance ($)")
    m.FACTIN = instrument(b.flows["corporate income from abroad"] / EXR, "Corporate income from abroad ($)")
    m.REPAT = instrument(b.REPAT, "Repatriated profits ($)")
    m.REMIT = instrument(b.by_household("remittances") / EXR, "Remittances to households ($)")
    m.GRANT = instrument(b.flows["grants"] / EXR, "Grants to the government ($)")
    m.INTER = instrument(b.INTER, "Interest on foreign debt ($)")
    m.BORROW = instrument(debt["borrowing"], "Foreign borrowing ($)")
    m.AMORT = instrument(debt["amortisation"], "Repayment of foreign debt ($)")
    m.FORINV = instrument(FORINV, "Net foreign direct investment ($)")
    repaid = (debt["amortisation"] - debt["borrowing"]).sum()
    m.DFR = real(repaid - FORINV - CURACT, "Use of foreign reserves ($): negative when they grow")


def _government(m: Model, b: Benchmark) -> None:
    revenues = {
        "TARIFF": (b.flows["tariffs"].sum(), "Tariff revenue"),
        "EXPTAX": (b.flows["export taxes"].sum(), "Export tax revenue"),
        "INDTAX": (b.flows["indirect taxes"].sum(), "Revenue from other indirect taxes"),
        "VATREV": (b.flows["net VAT"].sum() - b.capital_rebate.sum(), "VAT revenue, net of both rebates"),
        "OILREV": (b.flows["oil tax"], "Oil tax revenue"),
        "CORTAX": (b.CORTAX, "Corporate tax revenue"),
        "HHTAX": (b.flows["household taxes"].sum(), "Household income tax revenue"),
    }
    for name, (amount, doc) in revenues.items():
        m.add_component(name, value(amount, doc))
    m.GR = value(sum(amount for amount, _ in revenues.values()) + b.flows["grants"], "Government revenue")
    m.GOVSAV = value(b.flows["government saving"], "Government saving")
    m.GOVTRN = instrument(b.flows["transfers"].sum(), "Transfers to households, at benchmark prices")
    m.GOVCON = instrument(b.GD.sum(), "Volume of government consumption")
    m.GOVEXP = value(b.GD.sum(), "Value of government consumption")
    m.gg = instrument(nonzero(b.GD) / b.GD.sum(), "A good's share in government consumption")
    m.GD = quantity(nonzero(b.GD), "Government demand for a good")


def _spending(m: Model, b: Benchmark) -> None:
    STK, fixed, invested = nonzero(b.STK), b.ID.sum(), b.ID.sum() + b.STK.sum()
    absorption = b.consumption.sum().sum() + b.GD.sum() + invested
    m.CDH = quantity(nonzero(b.consumption), "A household's demand for a good")
    m.CD = quantity(nonzero(b.consumption.sum(axis=1)), "Private consumption of a good")
    m.STK = real(STK, "Change in stocks of a good")
    m.inv = instrument(STK / b.X[STK.index], "Change in stocks, for each unit of output")
    m.ID = quantity(nonzero(b.ID), "Investment demand for a good")
    m.DK = quantity(b.DK, "Volume of investment in a sector")
    m.zz = instrument(b.DK / fixed, "A sector's share in the value of fixed investment")
    m.PKGROSS = price(like(b.DK), "Price of a sector's new capital, before the VAT rebate")
    m.PK = price(1 - b.capital_rebate / b.DK, "Price of a sector's new capital, after the VAT rebate")
    m.FXDINV = value(fixed, "Value of fixed investment")
    m.INVEST = value(invested, "Value of investment, with stocks")
    m.RINVEST = real(invested, "Volume of investment, with stocks")
    m.SAVING = value(invested, "Total saving")
    m.WALRAS = value(0, "Saving less investment: zero, by Walras' law")
    m.INVSHR = real(invested / absorption, "Investment's share of absorption")
    m.GOVSHR = real(b.GD.sum() / absorption, "Government consumption's share of absorption")

    tariffs = b.by_sector("tariffs")
    printed_gdp = b.V.sum() + b.flows["indirect taxes"].sum() + tariffs.sum()
    net_imports = b.M - tariffs / (1 + b.tv)
    m.GDP = value(absorption + b.fob.sum() - b.cif.sum(), "GDP at market prices, from incomes and all taxes")
    m.GDPVA = value(printed_gdp, "The paper's GDP, which leaves out VAT and export taxes")
    m.RGDP = real(absorption + b.E.sum() - net_imports.sum(), "The paper's real GDP: see also real_gdp")
