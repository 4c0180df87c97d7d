"""STAGE: a general-purpose model of one country, for any SAM.

Labels such as (E1) are those of the equations in the model's technical documentation.
`stage_cells` and `stage_accounts` read the SAM, `stage_variables` declares the variables, and this file
relates them.
"""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from sagecge import sams
from sagecge.blocks import (
    declare,
    factors,
    government,
    households,
    investment,
    macro,
    nests,
    production,
    trade,
)
from sagecge.blocks.equations import Model, Term, at, define, equate, named, sums, total
from sagecge.blocks.government import taxed
from sagecge.blocks.nests import Flow
from sagecge.data import ready_sam, resolve_elasticities
from sagecge.description import description
from sagecge.models.stage_accounts import Accounts
from sagecge.models.stage_closures import offer_rules
from sagecge.models.stage_sam import new_sam
from sagecge.models.stage_variables import declare_variables

__all__ = ["build"]

# Each elasticity's default, the accounts that it is given for, and its meaning.
ELASTICITIES = {
    "armington": (2.0, "commodity", "Substitution between imports and domestic goods"),
    "cet": (2.0, "commodity", "Transformation between home sales and exports"),
    "export_demand": (
        math.inf,
        "commodity",
        "Price elasticity of foreign demand; infinite for a price taker",
    ),
    "output": (0.0, "activity", "Substitution between value added and intermediates"),
    "value_added": (0.8, "activity", "Substitution between factors"),
    "product_mix": (0.0, "activity", "Transformation between the goods that an activity makes"),
    "aggregation": (4.0, "commodity", "Substitution between the activities that make a good"),
    "income": (1.0, "consumption", "Expenditure elasticity of household demand"),
    "frisch": (-2.0, "household", "Frisch parameter: minus spending over spending above subsistence"),
}


def build(data: Any = None, *, elasticities: Any = None, closure: Any = None) -> Model:
    """STAGE at its benchmark, from a Sam or a file. With no data it is Indonesia in 1985.

    The default closure is savings-driven, with a flexible exchange rate and deficit, mobile and fully
    employed factors, and the CPI as numeraire. `closure` changes it: a rule's name, a mapping such as
    `{"fixed_wage": ["labour"]}`, or a list of these.
    """
    sam = ready_sam(sams.path("indonesia-1985.xlsx") if data is None else data, losses=True)
    b = Accounts(sam)
    m = declare.model("STAGE", sam)
    chosen = resolve_elasticities(elasticities, _default_elasticities(b), embedded=sam.elasticities)
    declare.elasticities(m, chosen, {name: doc for name, (_, _, doc) in ELASTICITIES.items()})
    declare_variables(m, b)

    rents = _trade(m, b)
    _production(m, b)
    _factor_incomes(m)
    _private_incomes(m, rents)
    _household_demand(m)
    _government(m, b, rents)
    _saving_and_investment(m)
    _market_clearing(m, b)
    offer_rules(m, b)
    _reports(m, b)
    return declare.finish(m, closure, walras=m.WALRAS)


def _default_elasticities(b: Accounts) -> dict[str, pd.Series]:
    # Output consumed at home is a good of its own, under its activity's name.
    goods = [*b.commodities, *b.home_consumption.index.unique("activity")]
    indexes = {index.name: index for index in (b.commodities, b.activities, b.households)}
    indexes["consumption"] = pd.MultiIndex.from_product(
        [goods, b.households], names=["commodity", "household"]
    )
    return {name: declare.like(indexes[over], default) for name, (default, over, _) in ELASTICITIES.items()}


def _trade(m: Model, b: Accounts) -> Mapping[str, Term]:
    """Trade and commodity prices. Returns each institution's rent from import quotas."""
    named(
        m, "import_bill", {c: m.PWM[c] * m.ER * m.QM[c] for c in m.QM}, "Imports at the border", ["commodity"]
    )
    named(
        m, "export_bill", {c: m.PWE[c] * m.ER * m.QE[c] for c in m.QE}, "Exports at the border", ["commodity"]
    )
    institutions = [b.government[0], *b.households, *b.enterprises]
    rents = trade.import_quotas(m, imports=m.QM, value=m.import_bill, recipients=institutions)
    home_margin, export_margin = trade.margins(
        m,
        margin=(m.PMARG, m.QMARG),
        services=(m.PQD, m.QMARGD),
        make_up=b.margin_table(),
        routes=[(b.home_margins, m.QQ), (b.export_margins, m.QE)],
    )

    # (E1-E5, P2) Output is sold at home or abroad. The world price of exports is given, or falls with volume.
    trade.export_prices(m.PE, world=m.PWE, exchange_rate=m.ER, tax=m.TE, margin=export_margin)
    trade.transformation(m, output=(m.PXC, m.QXC), domestic=(m.PD, m.QD), exported=(m.PE, m.QE), sigma=m.cet)
    curves = {c: sold for c, sold in m.QE.items() if not nests.is_infinite(m.export_demand[c])}
    trade.export_demand(
        m, exports=curves, price=m.PWE, rival_price=m.pwse, elasticity=m.export_demand, shift=m.econ
    )
    for c in curves:
        m.PWE[c].unfix()

    # (M1-M4, P1) Imports and domestic goods are imperfect substitutes.
    trade.import_prices(m.PM, world=m.PWM, exchange_rate=m.ER, tariff=lambda c: m.TM[c] + m.QUOTA_PREMIUM[c])
    before_margins = {c: m.PQS[c] - home_margin.get(c, 0) for c in m.PQS}
    trade.armington(
        m, composite=(before_margins, m.QQ), domestic=(m.PD, m.QD), imported=(m.PM, m.QM), sigma=m.armington
    )

    # (P3, N1, N2) Purchaser prices, and the two price indexes.
    government.sales_taxes(m.PQD, "purchaser_price", before=m.PQS, rates=[m.TS, m.TEX])
    macro.price_index(m.CPI, "consumer_prices", prices=m.PQD, weights=dict(b.supply * b.purchase_price))
    macro.price_index(m.PPI, "producer_prices", prices=m.PD, weights=dict(b.home_sales))
    return rents


def _production(m: Model, b: Accounts) -> None:
    # (X2, X5-X7) Sales, less taxes, pay for value added and intermediates.
    loss_share = sums(m.losssh, 1)
    production.output(
        m,
        output=(lambda a: taxed(m.PX[a], -m.TX[a], -loss_share(a)), m.QX),
        value_added=(m.PVA, m.QVA),
        intermediates=(m.PINT, m.QINT),
        sigma=m.output,
        productivity=m.ADX,
    )
    # (X9, X10) Factors substitute for each other.
    production.value_added(
        m,
        value_added=(m.PVA, m.QVA),
        factors=(lambda f, a: taxed(m.WF[f] * m.WFDIST[f, a], m.TF[f, a]), m.FD),
        sigma=m.value_added,
        productivity=m.ADVA,
        efficiency=m.ADFD,
    )
    # (X3, X11) Intermediates are used in fixed proportions.
    use = b.use.unstack(fill_value=0.0)
    nests.leontief(m, "intermediates", bundles=(m.PINT, m.QINT), goods=(m.PQD, m.QINTD), values=use)

    # (X1, X12-X16) What households do not consume at home becomes goods for the market.
    at_home, products = sums(m.QHOME, 0), (m.PXAC, m.QXAC)
    marketed = {a: m.QX[a] - at_home(a) for a in m.QX}
    production.product_mix(m, output=(m.PX, marketed), products=products, sigma=m.product_mix)
    production.aggregation(m, supply=(m.PXC, m.QXC), products=products, sigma=m.aggregation)
    define(m.QX, "subsistence_output", at_home, over=b.activities.difference(b.make.index.unique("activity")))


def _factor_incomes(m: Model) -> None:
    # (F1, F2, W1)
    wages = {(f, a): m.WF[f] * m.WFDIST[f, a] * m.FD[f, a] for f, a in m.FD}
    named(m, "factor_bill", wages, "What an activity pays a factor", ["factor", "activity"])
    earned = sums(m.factor_bill, 0)
    lost = sums(m.losssh, 0, lambda f, a: m.losssh[f, a] * m.PX[a] * m.QX[a])
    define(m.YF, "factor_income", lambda f: earned(f) + lost(f) + m.factwor[f] * m.ER)
    define(m.YFDISP, "distributed_income", lambda f: m.YF[f] * (1 - m.deprec[f]) * (1 - m.TYF[f]))
    define(m.YFWOR, "factor_income_abroad", lambda f: m.worvash[f] * m.YFDISP[f])


def _private_incomes(m: Model, rents: Mapping[str, Term]) -> None:
    # (H2, EN3, EN4) Transfers are shares of what the payer has left after tax and saving.
    disposable = {h: m.YH[h] * (1 - m.TYH[h]) * (1 - m.SHH[h]) for h in m.YH}
    disposable |= {e: m.YE[e] * (1 - m.TYE[e]) * (1 - m.SEN[e]) - m.VED[e] for e in m.YE}
    define(m.HOHO, "household_transfer", lambda h, payer: m.hohosh[h, payer] * disposable[payer])
    define(m.HOENT, "dividend", lambda h, e: m.HEADJ * m.hoentsh[h, e] * disposable[e])
    define(m.GOVENT, "government_dividend", lambda e: m.goventsh[e] * disposable[e])
    define(m.TRANSFER, "other_transfer", lambda to, payer: m.transfersh[to, payer] * disposable[payer])

    # (H1, H3)
    from_factors = sums(m.hovash, 0, lambda h, f: m.hovash[h, f] * m.YFDISP[f])
    from_households, from_enterprises = sums(m.HOHO, 0), sums(m.HOENT, 0)
    to_households, to_others = sums(m.HOHO, 1), sums(m.TRANSFER, 1)
    for h in m.YH:
        private = from_factors(h) + from_households(h) + from_enterprises(h) + rents[h]
        grants = m.hogovconst[h] * m.HGADJ * m.CPI + m.howor[h] * m.ER
        equate(m, "household_income", h, m.YH[h], private + grants)
    define(m.HEXP, "household_outlay", lambda h: disposable[h] - to_households(h) - to_others(h))

    # (EN1, EN2, EN5) An enterprise saves whatever it does not pay out.
    profits = sums(m.entvash, 0, lambda e, f: m.entvash[e, f] * m.YFDISP[f])
    from_others, dividends = sums(m.TRANSFER, 0), sums(m.HOENT, 1)
    for e in m.YE:
        grants = m.entgovconst[e] * m.EGADJ * m.CPI + m.entwor[e] * m.ER
        equate(m, "enterprise_income", e, m.YE[e], profits(e) + from_others(e) + rents[e] + grants)
        paid_out = m.VED[e] + dividends(e) + m.GOVENT[e] + to_others(e)
        equate(m, "enterprise_saving", e, m.CAPENT[e], m.YE[e] * (1 - m.TYE[e]) - paid_out)
    investment.scaled_demand(m.QED, "enterprise_demand", volumes=m.qedconst, scale=m.QEDADJ)
    define(m.VED, "enterprise_outlay", sums(m.QED, 1, lambda c, e: m.PQD[c] * m.QED[c, e]))


def _household_demand(m: Model) -> None:
    # (H4) Stone-Geary demand, for marketed goods and for output consumed at home.
    baskets: dict[str, dict[str, Flow]] = {h: {} for h in m.HEXP}
    for price, bought in ((m.PQD, m.QCD), (m.PX, m.QHOME)):
        for good, h in bought:
            baskets[h][good] = Flow(price[good], bought[good, h])
    households.linear_expenditure(m, spending=m.HEXP, baskets=baskets, income=m.income, frisch=m.frisch)


def _government(m: Model, b: Accounts, rents: Mapping[str, Term]) -> None:
    # (GR1-GR8)
    supply = {c: m.PQS[c] * m.QQ[c] for c in m.QQ}
    government.revenue(m.MTAX, "tariff_revenue", (m.TM, m.import_bill))
    government.revenue(m.ETAX, "export_tax_revenue", (m.TE, m.export_bill))
    government.revenue(m.STAX, "sales_tax_revenue", (m.TS, supply))
    government.revenue(m.EXTAX, "excise_revenue", (m.TEX, supply))
    government.revenue(m.ITAX, "production_tax_revenue", (m.TX, lambda a: m.PX[a] * m.QX[a]))
    government.revenue(m.FTAX, "factor_use_tax_revenue", (m.TF, m.factor_bill))
    government.revenue(m.FYTAX, "factor_tax_revenue", (m.TYF, lambda f: m.YF[f] * (1 - m.deprec[f])))
    government.revenue(m.DTAX, "income_tax_revenue", (m.TYH, m.YH), (m.TYE, m.YE))

    # (G1-G4, C3)
    name = b.government[0]
    indirect = m.MTAX + m.ETAX + m.STAX + m.EXTAX + m.ITAX + m.FTAX
    property_income = total(m.govvash[f] * m.YFDISP[f] for f in m.YF) + total(m.GOVENT) + rents[name]
    grants = sums(m.TRANSFER, 0)(name) + m.govwor * m.ER + m.govgovconst * m.CPI
    define(m.YG, "government_income", indirect + m.FYTAX + m.DTAX + property_income + grants)
    investment.scaled_demand(m.QGD, "government_demand", volumes=m.qgdconst, scale=m.QGDADJ)
    define(m.VGD, "government_outlay", macro.cost(m.PQD, m.QGD))
    transfers = m.HGADJ * total(m.hogovconst) + m.EGADJ * total(m.entgovconst) + m.govgovconst
    define(m.EG, "government_spending", m.VGD + transfers * m.CPI + m.worgov * m.ER)
    define(m.KAPGOV, "government_budget", m.YG - m.EG)

    # (C10)
    losses = total(m.losssh[f, a] * m.PX[a] * m.QX[a] for f, a in m.losssh)
    define(m.GDPVA, "gdp_from_incomes", total(m.factor_bill) + losses + indirect + total(m.quota_rent))


def _saving_and_investment(m: Model) -> None:
    # (I3-I5, C9)
    private = total(m.YH[h] * (1 - m.TYH[h]) * m.SHH[h] for h in m.YH) + total(m.CAPENT)
    depreciation = total(m.deprec[f] * m.YF[f] for f in m.YF)
    define(m.TOTSAV, "total_saving", private + depreciation + m.KAPGOV + m.CAPWOR * m.ER)
    investment.scaled_demand(m.QINVD, "investment_demand", volumes=m.qinvdconst, scale=m.IADJ)
    define(m.INVEST, "investment_outlay", macro.at_current_prices(_investment(m)))
    equate(m, "saving_equals_investment", None, m.TOTSAV, m.INVEST + m.WALRAS)


def _market_clearing(m: Model, b: Accounts) -> None:
    # (C1, C2)
    factors.markets(m, supply=m.FS, demand=m.FD, wage=m.WF, cpi=m.CPI)
    consumed, by_enterprises = sums(m.QCD, 0), sums(m.QED, 0)
    others = (m.QINTD, m.QMARGD, m.QGD, m.QINVD, m.dstocconst, m.reexconst)
    define(
        m.QQ, "goods_market", lambda c: consumed(c) + by_enterprises(c) + total(at(q, c, 0) for q in others)
    )

    # (C4) The current account, in domestic money.
    other_exports = macro.at_current_prices(_other_exports(m))
    paid = total(m.import_bill) + total(m.YFWOR) + sums(m.TRANSFER, 0)(b.world[0]) + m.worgov * m.ER
    grants = total(m.howor) + total(m.entwor) + m.govwor + total(m.factwor)
    received = total(m.export_bill) + other_exports + grants * m.ER
    equate(m, "current_account", None, m.CAPWOR * m.ER, paid - received)

    # (C5-C8) Shares of absorption.
    define(m.VFDOMD, "absorption", total(m.HEXP) + total(m.VED) + m.VGD + m.INVEST)
    define(m.VEDSH, "enterprise_share", lambda e: m.VED[e] / m.VFDOMD)
    define(m.VGDSH, "government_share", m.VGD / m.VFDOMD)
    define(m.INVESTSH, "investment_share", m.INVEST / m.VFDOMD)


def _reports(m: Model, b: Accounts) -> None:
    macro.gdp_by_spending(
        m,
        consumption=macro.purchases(m.PQD, m.QCD, m.QED) + macro.purchases(m.PX, m.QHOME),
        investment=_investment(m),
        government=macro.purchases(m.PQD, m.QGD),
        exports=[(m.PWE[c] * m.ER, m.QE[c]) for c in m.QE] + _other_exports(m),
        imports=[(m.PWM[c] * m.ER, m.QM[c]) for c in m.QM],
    )
    macro.report(m, cpi=m.CPI, exchange_rate=m.ER, government_revenue=m.YG, government_saving=m.KAPGOV)
    if jobs := [(m.WF[f] * m.WFDIST[f, a], m.FD[f, a]) for f, a in m.FD if f in b.labour]:
        macro.report(m, employment=macro.at_benchmark_prices(jobs))

    about = description(m)
    about.notes += b.notes
    about.headline = ["QX", "PX", "QE", "QM", "PQD", "WF", "YH"]
    about.reports["sam"] = partial(new_sam, b)


def _investment(m: Model) -> list[macro.Purchase]:
    run_down = [(m.PWE[c] * m.ER, -volume) for c, volume in m.stockexconst.items()]
    return macro.purchases(m.PQD, m.QINVD, m.dstocconst) + run_down


def _other_exports(m: Model) -> list[macro.Purchase]:
    """Exports that are not this year's output: re-exports, and what comes out of stocks."""
    from_stocks = [(m.PWE[c] * m.ER, volume) for c, volume in m.stockexconst.items()]
    return macro.purchases(m.PQD, m.reexconst) + from_stocks
