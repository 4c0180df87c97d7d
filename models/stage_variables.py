"""STAGE's variables and instruments, each at its benchmark, under the names of the paper."""

import pandas as pd

from sagecge.blocks.adjusters import adjustable
from sagecge.blocks.declare import instrument, like, price, quantity, real, value
from sagecge.blocks.equations import Model
from sagecge.data.series import filled, series, share, total_by
from sagecge.models.stage_accounts import Accounts

TAXES = {
    "TM": "Import tariff rate",
    "TE": "Export tax rate",
    "TS": "Sales tax rate",
    "TEX": "Excise tax rate",
    "TX": "Production tax rate",
    "TF": "Tax rate on the use of a factor",
    "TYF": "Tax rate on a factor's income",
    "TYH": "Household income tax rate",
    "TYE": "Enterprise income tax rate",
}


def declare_variables(m: Model, b: Accounts) -> None:
    for section in (_trade, _production, _demand, _taxes, _factors, _private_incomes, _public_accounts):
        section(m, b)


def _trade(m: Model, b: Accounts) -> None:
    m.ER = price(1, "Exchange rate, domestic per foreign money")
    m.PWM = instrument(b.imports / b.landed_imports, "World price of imports", positive=True)
    m.PM = price(like(b.imports), "Domestic price of imports")
    m.QM = quantity(b.landed_imports, "Imports")
    world_price = b.export_revenue / b.own_exports
    m.PWE = instrument(world_price, "World price of exports", positive=True)
    m.pwse = instrument(world_price, "World price of rival exports, under a demand curve", positive=True)
    m.econ = instrument(b.own_exports, "Export demand at rivals' prices, under a demand curve", positive=True)
    m.PE = price(like(b.own_exports), "Price that exporters receive")
    m.QE = quantity(b.own_exports, "Exports of domestic output")
    m.PD = price(like(b.home_sales), "Price of domestic output sold at home")
    m.QD = quantity(b.home_sales, "Domestic output sold at home")
    m.PQS = price(like(b.supply), "Supply price of the composite good, with margins and before sales taxes")
    m.PQD = price(b.purchase_price, "Purchaser price of the composite good")
    m.QQ = quantity(b.supply, "Supply of the composite good")
    margins = b.margins.groupby("margin", sort=False).sum()
    m.PMARG = price(like(margins), "Price of a trade or transport margin")
    m.QMARG = quantity(margins, "Volume of a trade or transport margin")
    m.CPI = price(1, "Consumer price index", fixed=True)
    m.PPI = price(1, "Producer price index of home sales")


def _production(m: Model, b: Accounts) -> None:
    m.PX = price(like(b.output), "Price of an activity's output")
    m.QX = quantity(b.output, "Output of an activity")
    m.PVA = price(like(b.value_added), "Price of value added")
    m.QVA = quantity(b.value_added, "Value added")
    m.PINT = price(like(b.intermediates), "Price of an activity's intermediate inputs")
    m.QINT = quantity(b.intermediates, "Intermediate inputs of an activity")
    m.PXAC = price(like(b.make), "Price of a good, by the activity that makes it")
    m.QXAC = quantity(b.make, "Output of a good, by the activity that makes it")
    m.PXC = price(like(b.production), "Producer price of a good")
    m.QXC = quantity(b.production, "Domestic output of a good")
    adjustable(m, "ADX", like(b.output), "Productivity of all inputs")
    adjustable(m, "ADVA", like(b.value_added), "Productivity of value added")
    m.ADFD = instrument(like(b.wages), "Productivity of one factor in one activity", positive=True)
    m.losssh = instrument(share(b.losses, b.output, "activity"), "Operating loss, as a share of sales")


def _demand(m: Model, b: Accounts) -> None:
    def volume(spending: pd.Series) -> pd.Series:
        return share(spending, b.purchase_price, "commodity")

    goods = b.supply.index
    m.QINTD = quantity(volume(b.use).groupby("commodity", sort=False).sum(), "Intermediate demand")
    services = volume(b.margin_table()).groupby("commodity", sort=False).sum()
    m.QMARGD = quantity(services, "Demand for a good as a margin")
    m.QCD = quantity(volume(b.consumption), "Household consumption")
    m.QHOME = quantity(b.home_consumption, "Household consumption of an activity's output, not marketed")
    m.QED = quantity(volume(b.enterprise_demand), "Enterprise consumption")
    m.qedconst = instrument(volume(b.enterprise_demand), "Enterprise consumption, before scaling")
    m.QEDADJ = instrument(1, "Multiplies enterprise consumption")
    m.QGD = quantity(volume(b.government_demand), "Government consumption")
    m.qgdconst = instrument(volume(b.government_demand), "Government consumption, before scaling")
    m.QGDADJ = instrument(1, "Multiplies government consumption")
    invests = not b.investment.empty
    basket = volume(b.investment if invests else b.consumption.groupby("commodity").sum())
    m.QINVD = quantity(basket * invests, "Fixed investment demand")
    m.qinvdconst = instrument(basket, "Fixed investment demand, before scaling")
    m.IADJ = real(invests, "Multiplies fixed investment")
    m.dstocconst = instrument(volume(filled(b.stocks, goods)), "Change in stocks")
    m.reexconst = instrument(volume(b.re_exports), "Re-exports")
    m.stockexconst = instrument(
        share(b.stock_exports, b.export_revenue / b.own_exports), "Exports out of stocks"
    )

    enterprises = total_by("enterprise", b.enterprises, b.enterprise_demand)
    government, investment = b.government_demand.sum(), b.investment.sum() + b.stocks.sum()
    investment -= b.stock_exports.sum()
    absorption = b.household_spending.sum() + enterprises.sum() + government + investment
    m.VED = value(enterprises, "Value of enterprise consumption")
    m.VGD = value(government, "Value of government consumption")
    m.INVEST = value(investment, "Value of investment, with stocks")
    m.VFDOMD = value(absorption, "Value of domestic final demand")
    m.VEDSH = real(enterprises / absorption, "Share of enterprise consumption in domestic final demand")
    m.VGDSH = real(government / absorption, "Share of government consumption in domestic final demand")
    m.INVESTSH = real(investment / absorption, "Share of investment in domestic final demand")
    m.TOTSAV = value(investment, "Total saving")
    m.WALRAS = value(0, "Saving less investment, which Walras' law keeps at 0")


def _taxes(m: Model, b: Accounts) -> None:
    rates = {name: tax.rates() for name, tax in b.taxes.items()}
    accounts = dict.fromkeys((account for name in TAXES for account in rates[name]), 1.0)
    m.TAXADJ = instrument(series(accounts, "account"), "Multiplies the rates that one tax account levies")
    m.TYADJ = instrument(1, "Multiplies the income tax rates of households and enterprises")
    m.DTY = instrument(0, "Added to the income tax rates in proportion to tyh01 and tye01")
    for name, doc in TAXES.items():
        changes: dict[object, object] = {}
        for account, its_rates in rates[name].items():
            for key, rate in its_rates.items():
                changes[key] = rate * (m.TAXADJ[account] - 1) + changes.get(key, 0)
        joint = (m.TYADJ, m.DTY) if name in ("TYH", "TYE") else ()
        adjustable(m, name, b.taxes[name].rate(), doc, joint=joint, extra=changes)

    paid = {name: float((tax.rate() * tax.base).sum()) for name, tax in b.taxes.items()}
    m.MTAX = value(paid["TM"], "Tariff revenue")
    m.ETAX = value(paid["TE"], "Export tax revenue")
    m.STAX = value(paid["TS"], "Sales tax revenue")
    m.EXTAX = value(paid["TEX"], "Excise tax revenue")
    m.ITAX = value(paid["TX"], "Production tax revenue")
    m.FTAX = value(paid["TF"], "Revenue from taxes on factor use")
    m.FYTAX = value(paid["TYF"], "Revenue from taxes on factor income")
    m.DTAX = value(paid["TYH"] + paid["TYE"], "Income tax revenue")
    indirect = sum(paid[name] for name in ("TM", "TE", "TS", "TEX", "TX", "TF"))
    m.GDPVA = value(b.factor_payments.sum() + indirect, "GDP from incomes, at market prices")


def _factors(m: Model, b: Accounts) -> None:
    supply = b.wages.groupby("factor", sort=False).sum()
    m.WF = price(like(supply), "Price of a factor")
    m.WFDIST = instrument(like(b.wages), "An activity's factor price, relative to WF", positive=True)
    m.FD = quantity(b.wages, "Demand for a factor by an activity")
    m.FS = quantity(supply, "Supply of a factor", fixed=True)
    m.factwor = instrument(b.factwor, "Factor income from abroad, in foreign money")
    m.YF = value(b.factor_income, "Income of a factor")
    m.deprec = instrument(share(filled(b.depreciation, b.factors), b.factor_income), "Depreciation rate")
    paid_out = b.taxes["TYF"].base * (1 - b.taxes["TYF"].rate())
    m.YFDISP = value(paid_out, "Factor income for distribution, after depreciation and tax")
    abroad = filled(b.foreign_factor_income, b.factors)
    m.YFWOR = value(abroad, "Factor income paid abroad")
    for name, income, owner in (
        ("hovash", b.household_factor_income, "A household's"),
        ("entvash", b.enterprise_factor_income, "An enterprise's"),
        ("govvash", filled(b.government_factor_income, b.factors), "The government's"),
        ("worvash", abroad, "Foreigners'"),
    ):
        m.add_component(name, instrument(share(income, paid_out, "factor"), f"{owner} share of YFDISP"))


def _private_incomes(m: Model, b: Accounts) -> None:
    H, E = b.households, b.enterprises
    m.YH = value(b.household_income, "Household income")
    m.YE = value(b.enterprise_income, "Enterprise income")
    m.HEXP = value(b.household_spending, "Household spending on consumption")
    m.howor = instrument(b.howor, "Transfers to a household from abroad, in foreign money")
    m.entwor = instrument(b.entwor, "Transfers to an enterprise from abroad, in foreign money")

    m.SADJ = instrument(1, "Multiplies the saving rates of households and enterprises")
    m.DS = instrument(0, "Added to the saving rates in proportion to shh01 and sen01")
    household_net = b.household_income * (1 - b.taxes["TYH"].rate())
    enterprise_net = b.enterprise_income * (1 - b.taxes["TYE"].rate())
    saved, retained = filled(b.household_saving, H), filled(b.enterprise_saving, E)
    joint = (m.SADJ, m.DS)
    adjustable(m, "SHH", share(saved, household_net), "Household saving rate", scale="SHADJ", joint=joint)
    adjustable(
        m, "SEN", share(retained, enterprise_net), "Enterprise saving rate", scale="SEADJ", joint=joint
    )
    m.CAPENT = value(retained, "Enterprise saving")

    bought = total_by("enterprise", E, b.enterprise_demand)
    disposable = pd.concat([household_net - saved, enterprise_net - retained - bought])
    dividends = filled(b.government_dividends, E)
    m.HOHO = value(b.between_households, "Transfer to a household from another")
    m.HOENT = value(b.dividends, "Payment to a household from an enterprise")
    m.GOVENT = value(dividends, "Payment to the government from an enterprise")
    m.TRANSFER = value(b.other_transfers, "Any other transfer from a household or an enterprise")
    of_payer = "as a share of what the payer has to distribute"
    m.hohosh = instrument(share(b.between_households, disposable, "payer"), f"HOHO {of_payer}")
    m.hoentsh = instrument(share(b.dividends, disposable, "enterprise"), f"HOENT {of_payer}")
    m.goventsh = instrument(share(dividends, disposable), f"GOVENT {of_payer}")
    m.transfersh = instrument(share(b.other_transfers, disposable, "payer"), f"TRANSFER {of_payer}")
    m.HEADJ = instrument(1, "Multiplies enterprises' payments to households, at the cost of their saving")


def _public_accounts(m: Model, b: Accounts) -> None:
    m.hogovconst = instrument(b.hogovconst, "Government transfers to a household, in real terms")
    m.entgovconst = instrument(b.entgovconst, "Government transfers to an enterprise, in real terms")
    m.govgovconst = instrument(b.govgovconst, "Transfers within the government, in real terms")
    m.HGADJ = instrument(1, "Multiplies government transfers to households")
    m.EGADJ = instrument(1, "Multiplies government transfers to enterprises")
    m.govwor = instrument(b.govwor, "Transfers to the government from abroad, in foreign money")
    m.worgov = instrument(b.worgov, "Government transfers abroad, in foreign money")
    transfers = b.hogovconst.sum() + b.entgovconst.sum() + b.govgovconst + b.worgov
    spending = b.government_demand.sum() + transfers
    m.YG = value(spending + b.government_saving, "Government income, net of subsidies")
    m.EG = value(spending, "Government spending")
    m.KAPGOV = value(b.government_saving, "Government saving")
    m.CAPWOR = instrument(b.foreign_saving, "Foreign saving: the current account deficit, in foreign money")
