"""EMERALD's variables, in the order of the paper's excerpts.

An underscore stands for a sum or an average over the indices after it: XLAB_O(i,d) is XLAB(i,o,d) over o.
Flows with three or more indices are defined quantities. Every shifter and technical change starts at 1, and a
technical change is what is needed for a given result, so progress is a fall.
"""

from typing import Any

import numpy as np
import pandas as pd

from sagecge.blocks.declare import instrument, like, price, quantity, real, value
from sagecge.blocks.equations import Model
from sagecge.blocks.nests import is_infinite
from sagecge.data.regional.layout import EXP, GOV, HOU, INV
from sagecge.models.emerald_benchmark import Benchmark


def declare_variables(m: Model, b: Benchmark) -> None:
    for group in (_purchases, _factors, _output, _households, _investment, _other_demand, _trade, _nation):
        group(m, b)


def _shifter(over: pd.Series | None, doc: str) -> Any:
    return instrument(1.0 if over is None else like(over), doc, positive=True)


def _index(over: pd.Series | None, doc: str) -> Any:
    """A ratio that the default closure leaves free."""
    ratio = _shifter(over, doc)
    ratio.unfix()
    return ratio


def _purchases(m: Model, b: Benchmark) -> None:
    db, industries = b.db, slice(len(b.db.IND))
    powers, composite = b.ratio(b.purchases, db.USE, "csud"), b.purchases.sum(1)
    composite[:, [GOV, EXP]] = 0  # these users do not substitute
    m.TUSER = instrument(powers, "Power of commodity taxes: 1 plus the rate", positive=True)
    m.PPUR = price(powers, "Purchasers' price, with margins and taxes", defined=True)
    m.PPUR_S = price(like(b.cells(composite, "cud")), "Purchasers' price, average of sources", defined=True)
    inputs = b.cells(composite[:, industries], "cid")
    m.XINT = quantity(b.cells(db.USE[:, :, industries], "csid"), "Intermediate demand", defined=True)
    m.XINT_S = quantity(inputs, "Intermediate demand, domestic and imported together", defined=True)
    m.AINT_S = _shifter(inputs, "Technical change in the use of an intermediate input")


def _factors(m: Model, b: Benchmark) -> None:
    db = b.db
    jobs, by_skill, labour = b.cells(db.LAB, "iod"), b.cells(db.LAB.sum(0), "od"), b.cells(b.wages, "id")
    m.XLAB = quantity(jobs, "Employment", defined=True)
    m.PLAB = price(like(jobs), "Wage rate", defined=True)
    m.XLAB_O = quantity(labour, "Effective labour input")
    m.PLAB_O = price(like(labour), "Price of the labour composite")
    m.ALAB_O = _shifter(labour, "Technical change in the use of labour")
    m.FLAB_O = _shifter(labour, "Wages in an industry, relative to the region's")
    m.XLAB_I = quantity(by_skill, "Employment of a skill", defined=True)
    m.PLAB_I = price(like(by_skill), "Wage rate of a skill", defined=True)
    m.FLAB_I = _shifter(by_skill, "Wages of a skill, relative to the region's")

    workers = b.cells(b.wages.sum(0), "d")
    m.XLAB_IO = quantity(workers, "Employment in the region, at benchmark wages")
    m.WLAB_IO = value(workers, "Wage bill of the region")
    m.WAGE = price(like(workers), "Level of wages in the region")
    m.REAL_WAGE = _index(workers, "Level of wages, in terms of the region's CPI")
    m.AVEREALWAGE = _index(workers, "Average wage, in terms of the region's CPI")
    m.FLABSUP = _shifter(workers, "Shift in the labour supply of a region")
    m.LABSLACK = _index(None, "Scales every region's labour supply, to meet the national one")

    rentals = like(b.cells(db.CAP + db.INVEST.sum(0), "id"))
    m.XCAP = quantity(b.cells(db.CAP, "id"), "Capital in use")
    m.PCAP = price(rentals, "Rental price of capital")
    m.ACAP = _shifter(rentals, "Technical change in the use of capital")
    m.GRET = _shifter(rentals, "Gross rate of return: rental over the price of new capital")

    land, primary = b.cells(db.LND, "id"), b.cells(b.primary, "id")
    m.XLND = quantity(land, "Land in use", fixed=True)
    m.PLND = price(like(land), "Rental price of land")
    m.ALND = _shifter(land, "Technical change in the use of land")
    m.XPRIM = quantity(primary, "Composite of labour, capital and land")
    m.PPRIM = price(like(primary), "Price of the composite of factors")
    m.APRIM = _shifter(primary, "Technical change in the use of all factors")


def _output(m: Model, b: Benchmark) -> None:
    db = b.db
    output, made, supply = b.cells(b.output, "id"), b.cells(db.MAKE, "cid"), b.cells(db.MAKE.sum(1), "cd")
    m.XTOT = quantity(output, "Output of an industry")
    m.PTOT = price(like(output), "Price of an industry's output")
    m.PCST = price(b.ratio(b.costs, b.output, "id"), "Cost of a unit of output, before production tax")
    m.ATOT = _shifter(output, "Technical change in the use of all inputs")
    m.PTXRATE = instrument(b.ratio(db.PRODTAX, b.costs, "id"), "Rate of production tax, on costs")
    m.FPTXRATE = instrument(b.all_cells(0, "d"), "Added to every rate of production tax in a region")
    m.PTX = value(b.cells(db.PRODTAX, "id", b.output), "Revenue of production tax", defined=True)

    # Where both sides of the make matrix are perfect substitutes, neither has a formula for its cells.
    condensed = not any(map(is_infinite, m.product_mix.values()))
    m.XMAKE = quantity(made, "Output of a good by an industry", defined=condensed)
    m.PMAKE = price(like(made), "Price that an industry gets for a good")
    m.AMAKE = _shifter(made, "Technical change in the make matrix: a rise gives more of the good")
    m.XCOM = quantity(supply, "Output of a good")
    m.PDOM = price(like(supply), "Basic price of a domestic good")
    stocks = b.cells(db.STOCKS, "id")
    m.XSTOCKS = real(stocks, "Output added to inventories", defined=True)
    m.FSTOCKS = instrument(like(stocks), "Shift in the share of output that is added to inventories")


def _households(m: Model, b: Benchmark) -> None:
    db = b.db
    by_type, goods = b.cells(db.HOUPUR, "chd"), b.cells(db.HOUPUR.sum(1), "cd")
    budgets, regions = b.cells(db.HOUPUR.sum(0), "hd"), b.cells(db.HOUPUR.sum((0, 1)), "d")
    m.XHOU = quantity(b.cells(db.USE[:, :, HOU], "csd"), "Household demand", defined=True)
    m.XHOU_S = quantity(goods, "Household demand, domestic and imported together")
    m.XHOUH_S = quantity(by_type, "Demand of one type of household", defined=True)
    m.PHOU = price(like(goods), "Price to households")
    m.XSUBSIST = _shifter(goods, "Subsistence needs per household, relative to the benchmark")
    m.ASUB = _shifter(by_type, "Change in taste: subsistence needs of one type of household")
    m.ALUX = _shifter(by_type, "Change in taste: spending above subsistence")
    m.NHOU = quantity(b.cells(db.POP, "d"), "Number of households, in the unit of the data", fixed=True)
    m.NHOUH = _shifter(budgets, "Shift in the number of households of one type")
    m.WHOUHTOT = value(budgets, "Spending of one type of household")
    m.FHOU = _shifter(budgets, "Shift in spending, relative to the region's wage bill")
    m.WHOUTOT = value(regions, "Household spending")
    m.XHOUTOT = quantity(regions, "Real household consumption")
    m.PHOUTOT = price(like(regions), "Consumer price index of the region")
    m.HOUSLACK = _index(None, "Scales the spending of all households, to meet national consumption")
    m.FHOUTAX = _shifter(regions, "Multiplies the power of every tax on a region's households")
    m.NATHOUTAX = _shifter(None, "Multiplies the power of every tax on households")


def _investment(m: Model, b: Benchmark) -> None:
    db, invested = b.db, b.db.INVEST.sum(0)
    cells, goods = b.cells(db.INVEST, "cid"), b.cells(db.INVEST.sum(1), "cd")
    industries = b.cells(invested, "id")
    m.XINV = quantity(b.cells(db.USE[:, :, INV], "csd"), "Investment demand", defined=True)
    m.XINV_S = quantity(goods, "Investment demand, domestic and imported together")
    m.PINVEST = price(like(goods), "Price to investors")
    m.XINVI = quantity(cells, "Use of a good in an industry's investment", defined=True)
    m.AINVI = _shifter(cells, "Technical change in investment")
    m.XINVITOT = quantity(industries, "Investment of an industry")
    m.PINVITOT = price(like(industries), "Price of an industry's new capital")
    growth = b.cells(invested / np.where(db.CAP > 0, db.CAP, np.where(invested > 0, invested, 1)), "id")
    m.GGRO = instrument(growth, "Gross growth rate: investment over capital, or 1 with none", positive=True)
    m.FINV1 = _index(industries, "Shift in an industry's investment rule")
    m.INVSLACK = _shifter(None, "The economy-wide rate of return in the investment rule")
    m.IADJ = _shifter(None, "Scales the investment of every industry")


def _other_demand(m: Model, b: Benchmark) -> None:
    db, regions = b.db, b.all_cells(1, "d")
    public, spending = b.cells(db.USE[:, :, GOV], "csd"), b.purchases[:, :, GOV].sum((0, 1))
    m.XGOV = quantity(public, "Government demand", defined=True)
    m.FGOV = instrument(like(public), "Shift in government demand for a good from one source")
    m.FGOV_S = instrument(
        like(b.cells(db.USE[:, :, GOV].sum(1), "cd")), "Shift in government demand for a good"
    )
    m.FGOVTOT = _index(regions, "Shift in a region's government demand")
    m.FGOVTOT2 = _shifter(regions, "Government demand relative to real household consumption")
    m.FGOVCUT = _shifter(b.cells(spending, "d"), "Scales government demand, under spending_cut_pays=")
    m.FGOVGEN = _shifter(None, "Shift in government demand in all regions")

    m.XEXP = quantity(b.cells(db.USE[:, :, EXP], "csd"), "Exports that leave through a region's ports")
    m.FQEXP = _shifter(b.all_cells(1, "cs"), "Shift in the quantity of foreign demand")
    m.FPEXP = _shifter(b.all_cells(1, "cs"), "Shift in the price that foreigners will pay")

    on_goods = db.TAX.sum((0, 1, 2))
    revenue = on_goods + db.PRODTAX.sum(0)
    m.COMTAXREV = value(b.all_cells(on_goods, "d"), "Revenue of commodity taxes", defined=True)
    m.TAXREV = value(b.all_cells(revenue, "d"), "Revenue of commodity and production taxes")
    m.GOVBAL = value(b.all_cells(revenue - spending, "d"), "Indirect tax revenue less government consumption")
    m.GOVSAV = value((revenue - spending).sum(), "National indirect tax revenue less government consumption")


def _trade(m: Model, b: Benchmark) -> None:
    db = b.db
    wanted, sold = b.cells(db.USE.sum(2), "csd"), b.cells(db.TRADE.sum(3), "csr")
    m.XTRAD_R = quantity(wanted, "Demand of all users in a region")
    m.PUSE = price(like(wanted), "Delivered price, average of origins")
    m.XTRAD = quantity(b.cells(db.TRADE, "csrd"), "Goods sent from one region to another", defined=True)
    m.PDELIVRD = price(b.ratio(b.delivered, db.TRADE, "csrd"), "Basic price plus margins", defined=True)
    m.TOTDEM = quantity(sold, "Direct demand for goods made or landed in a region", defined=True)
    m.PBASIC = price(like(sold), "Basic price", defined=True)

    landed = like(b.cells(db.TRADE[:, 1].sum(2), "cd"))
    m.PFIMP = _shifter(landed, "Price of imports, in foreign money")
    m.PIMP = price(landed, "Price of imports at the port")
    m.XIMP = quantity(b.cells(db.TRADE[:, 1].sum((1, 2)), "c"), "National imports")
    m.PHI = price(1.0, "Exchange rate, domestic per foreign money", fixed=True)

    margins, routes = b.cells(db.TRADMAR, "csmrd"), b.cells(db.SUPPMAR.sum(3), "mrd")
    m.XTRADMAR = quantity(margins, "Margin on a good on a route", defined=True)
    m.ATRADMAR = _shifter(margins, "Technical change in the use of a margin")
    m.XSUPPMAR_P = quantity(routes, "Margin on all goods on a route")
    m.PSUPPMAR_P = price(like(routes), "Price of a margin on a route")
    m.XSUPPMAR = quantity(b.cells(db.SUPPMAR, "mrdp"), "Margin on a route, by its producer", defined=True)
    m.XSUPPMAR_D = quantity(b.cells(db.SUPPMAR.sum(2), "mrp"), "Margin on goods from a region", defined=True)
    m.XSUPPMAR_RD = quantity(b.cells(db.SUPPMAR.sum((1, 2)), "mp"), "Margin that a region produces")


def _nation(m: Model, b: Benchmark) -> None:
    db = b.db
    consumption, investment, government, exports = b.purchases[:, :, HOU:].sum((0, 1, 3))
    absorption = consumption + investment + government + db.STOCKS.sum()
    deficit = db.TRADE[:, 1].sum() - exports
    m.CPI = price(1.0, "National consumer price index")
    m.GDPPI = price(1.0, "Price index of national GDP")
    m.XGDP = quantity(absorption - deficit, "National real GDP")
    m.NATFHOU = _shifter(None, "National real consumption relative to real GDP")
    m.NATINV = quantity(investment, "National real investment")
    m.FSAV = real(deficit, "Foreign saving: imports less exports, in foreign money")
    m.INVSHARE = real(investment / absorption, "Share of investment in absorption")
    m.GOVSHARE = real(government / absorption, "Share of government consumption in absorption")
