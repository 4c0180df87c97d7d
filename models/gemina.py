"""GEMINA: Indonesia in 1985, with VAT and its rebates, an oil tax, capital by sector and foreign debt.

Numbers such as (14) are those of the equations in the paper's Appendix 7.1. Where that differs from the
program in Appendix 7.2, this follows the program. `gemina_data` reads the workbook, `gemina_calibration`
finds the benchmark, `gemina_variables` declares the variables, and this file relates them.
"""

from functools import partial
from typing import Any

from sagecge.benchmark import base
from sagecge.blocks import (
    declare,
    factors,
    government,
    households,
    investment,
    macro,
    nests,
    production,
    rules,
    trade,
    vat,
)
from sagecge.blocks.closure import close
from sagecge.blocks.equations import Model, Term, at, define, equate, named, sums, total
from sagecge.blocks.government import taxed
from sagecge.blocks.nests import Flow
from sagecge.description import Setting, description
from sagecge.models.gemina_calibration import Benchmark
from sagecge.models.gemina_data import read_workbook
from sagecge.models.gemina_sam import new_sam
from sagecge.models.gemina_tables import TABLES
from sagecge.models.gemina_variables import declare_variables

__all__ = ["build"]

ELASTICITIES = {
    "armington": "Substitution between imports and domestic goods",
    "cet": "Transformation between home sales and exports",
    "output": "Substitution between value added and intermediates",
    "value_added": "Substitution between factors",
}


def build(data: Any = None, *, elasticities: Any = None, closure: Any = None) -> Model:
    """GEMINA at its benchmark, from a workbook laid out like `gemina-1985.xlsx`, which is the default.

    The default closure is savings-driven, with a flexible exchange rate and deficit, mobile labour, capital
    and land fixed by sector, and PINDEX as numeraire. `closure` changes it: a rule's name, a mapping such
    as `{"fixed_wage": ["Prod-Urb"]}`, or a list of these.
    """
    b = Benchmark(read_workbook(data))
    m = declare.model("GEMINA", b.sam)
    declare.elasticities(m, b.elasticities(elasticities), ELASTICITIES)
    declare_variables(m, b)

    rents = _trade(m, b)
    _production(m, b)
    _factor_markets(m, b)
    _investment(m, b)
    _private_incomes(m, b, rents)
    _government(m, b, rents)
    _market_clearing(m)
    _reports(m, b)
    _closure_rules(m, b)
    return declare.finish(m, closure, walras=m.WALRAS)


def _trade(m: Model, b: Benchmark) -> dict[str, Term]:
    """Trade and goods' prices. Returns each institution's rent from import quotas."""
    tv = named(m, "vat_rate", {i: m.tv[i] * m.TVADJ for i in m.tv}, "VAT rate in force", ["sector"])
    imports = {i: m.pwm[i] * m.EXR * m.M[i] for i in m.M}
    named(m, "import_bill", imports, "Imports at the border", ["sector"])
    dutiable = {i: taxed(m.import_bill[i], tv[i]) for i in m.M}
    institutions = [*b.ledger.accounts("government"), *b.ledger.accounts("enterprise"), *m.HH]
    rents = trade.import_quotas(m, imports=m.M, value=dutiable, recipients=institutions)

    # (1, 3, 16, 17, 29) Imports pay a tariff and VAT, and are imperfect substitutes for domestic goods.
    tariff = {i: m.tm[i] + m.QUOTA_PREMIUM[i] for i in m.M}
    trade.import_prices(m.PM, world=m.pwm, exchange_rate=m.EXR, tariff=tariff, vat=tv)
    trade.armington(m, composite=(m.PQ, m.Q), domestic=(m.PD, m.D), imported=(m.PM, m.M), sigma=m.armington)
    government.revenue(m.TARIFF, "tariff_revenue", (m.tm, dutiable))

    # (2, 4, 14, 15, 30, 32) Output is sold abroad, or at home, where taxes come out of its price.
    received = {i: taxed(m.PD[i], -m.tx[i], -tv[i]) for i in m.D}
    trade.export_prices(m.PE, world=m.pwe, exchange_rate=m.EXR, tax=m.te)
    trade.transformation(m, output=(m.PX, m.X), domestic=(received, m.D), exported=(m.PE, m.E), sigma=m.cet)
    government.revenue(m.INDTAX, "indirect_tax_revenue", (m.tx, lambda i: m.PD[i] * m.D[i]))
    government.revenue(m.EXPTAX, "export_tax_revenue", (m.te, lambda i: m.pwe[i] * m.EXR * m.E[i]))

    # (6, 7) The VAT in a unit of each good, which registered buyers get back.
    taxable = {i: at(m.PD, i, 0) * at(m.D, i, 0) + at(m.import_bill, i, 0) for i in m.Q}
    vat.content(m.VATQ, rate=tv, taxable=taxable, supply=m.Q)

    # (8, 9)
    macro.price_index(m.PINDEX, "price_level", prices=m.PQ, weights=dict(declare.nonzero(b.Q)))
    macro.price_index(m.PINDOM, "domestic_price_level", prices=m.PD, weights=dict(b.X[b.D > 0]))
    return dict(rents)


def _production(m: Model, b: Benchmark) -> None:
    # (5, 10, 11) Value added and intermediates substitute for each other.
    production.output(
        m,
        output=(m.PX, m.X),
        value_added=(m.PV, m.V),
        intermediates=(m.PN, m.N),
        sigma=m.output,
        productivity=m.ax,
    )
    # (12, 13) So do factors. The program's value added is Cobb-Douglas.
    production.value_added(
        m,
        value_added=(m.PV, m.V),
        factors=(lambda f, i: m.WF[f] * m.WFDIST[i, f], _by_factor(m.FDSC)),
        sigma=m.value_added,
        productivity=m.av,
    )
    # (6, 37) Intermediates are used in fixed proportions.
    bundles = (m.PNGROSS, m.N)
    nests.leontief(m, "intermediates", bundles=bundles, goods=(m.PQ, m.INT), values=b.inputs)
    vat.rebates(m, "input", price=m.PN, bundles=bundles, values=b.inputs, content=m.VATQ, share=m.rebate)


def _factor_markets(m: Model, b: Benchmark) -> None:
    # (47) The program counts workers. Where a sector's higher wage pays for skill, its job takes more labour.
    units = {(f, i): (1 + at(m.skill, f, 0) * (base(m.WFDIST[i, f]) - 1)) * m.FDSC[i, f] for i, f in m.FDSC}
    factors.markets(m, supply=m.FS, demand=units, wage=m.WF, cpi=m.PINDEX)

    # (23) The program has FS here, which is the same while nobody is idle.
    used = sums(units, 0)
    employed = {f: used(f) for f in m.ILAB}
    define(m.HHPOP, "household_employment", _shared(b.emptohh, employed))
    if employed:
        macro.report(m, employment=total(base(m.WF[f]) * employed[f] for f in m.ILAB))


def _investment(m: Model, b: Benchmark) -> None:
    # (40-42) Stocks follow output. The rest of investment is shared between the sectors, in value.
    investment.scaled_demand(m.STK, "stock_building", volumes=m.inv, scale=m.X)
    define(m.FXDINV, "fixed_investment", m.INVEST - macro.cost(m.PQ, m.STK))
    investment.allocation(m.DK, spending=m.FXDINV, price=m.PKGROSS, shares=m.zz)

    # (7, 43) Each sector's capital is its own bundle of goods.
    bundles, goods = (m.PKGROSS, m.DK), b.capital_goods
    nests.leontief(m, "capital_goods", bundles=bundles, goods=(m.PQ, m.ID), values=goods)
    vat.rebates(m, "capital", price=m.PK, bundles=bundles, values=goods, content=m.VATQ, share=m.rebate)
    define(m.RINVEST, "investment_volume", total(m.ID) + total(m.STK))


def _private_incomes(m: Model, b: Benchmark, rents: dict[str, Term]) -> None:
    # (18-20, 33)
    wages = {(i, f): m.WF[f] * m.WFDIST[i, f] * m.FDSC[i, f] for i, f in m.FDSC}
    paid = named(m, "factor_bill", wages, "What a sector pays a factor", ["sector", "factor"])
    define(m.YF, "factor_income", sums(paid, 1))
    define(m.OILREV, "oil_tax_revenue", m.oiltax * total(paid[i, b.capital] for i in m.IOIL))
    distributed = {
        "Land": total(m.YF[f] for f in b.land),
        "Ag-cap": m.agshare * total(paid[i, b.capital] for i in m.IAG),
        "Corp": m.YCORP - m.CORTAX - m.CORSAV,
    }
    define(m.YINST, "distributed_income", distributed)

    # (21, 26-28) Corporations get the rest of capital's income, and the VAT on their new capital.
    profits = m.YF[b.capital] - m.YINST["Ag-cap"] - m.OILREV + rents[b.ledger.accounts("enterprise")[0]]
    abroad = m.FACTIN - m.REPAT - total(m.INTER[br] for br in m.INTER if br not in b.public_debt)
    define(m.YCORP, "corporate_income", profits + total(m.capital_rebate) + m.EXR * abroad)
    define(m.CORTAX, "corporate_tax_revenue", m.ctax * m.YCORP)
    define(m.CORSAV, "corporate_saving", m.csav * (m.YCORP - m.CORTAX))

    # (22, 24, 25) Transfers and remittances are not in the paper, and are zero in its data.
    wage_income, owned = _shared(b.lfactohh, m.YF), _shared(b.kfactohh, m.YINST)
    grants = {h: b.trnshare[h] * m.GOVTRN * m.PINDEX + m.REMIT[h] * m.EXR + rents[h] for h in m.HH}
    define(m.YH, "household_income", lambda h: wage_income[h] + owned[h] + grants[h])
    tax = {h: m.th[h] * m.THADJ * m.YH[h] for h in m.HH}
    saved = {h: m.MPS[h] * m.MPSADJ * (m.YH[h] - tax[h]) for h in m.HH}
    define(m.HHTAX, "household_tax_revenue", total(tax))
    define(m.HHSAV, "household_saving", total(saved))
    define(m.HHEXP, "household_outlay", lambda h: m.YH[h] - tax[h] - saved[h])

    # (38) Each household spends in fixed shares.
    baskets: dict[str, dict[str, Flow]] = {h: {} for h in m.HH}
    for i, h in m.CDH:
        baskets[h][i] = Flow(m.PQ[i], m.CDH[i, h])
    households.linear_expenditure(m, spending=m.HHEXP, baskets=baskets)
    define(m.CD, "private_consumption", sums(m.CDH, 0))


def _government(m: Model, b: Benchmark, rents: dict[str, Term]) -> None:
    # (31, 34)
    gross_vat = total(m.VATQ[i] * m.Q[i] for i in m.Q)
    define(m.VATREV, "vat_revenue", gross_vat - total(m.input_rebate) - total(m.capital_rebate))
    taxes = m.TARIFF + m.EXPTAX + m.INDTAX + m.VATREV + m.OILREV + m.CORTAX + m.HHTAX
    define(m.GR, "government_income", taxes + m.GRANT * m.EXR + rents[b.ledger.accounts("government")[0]])

    # (39, 49)
    investment.scaled_demand(m.GD, "government_demand", volumes=m.gg, scale=m.GOVCON)
    define(m.GOVEXP, "government_outlay", macro.cost(m.PQ, m.GD))
    interest = m.EXR * total(m.INTER[br] for br in b.public_debt)
    define(m.GOVSAV, "government_budget", m.GR - m.GOVEXP - m.GOVTRN * m.PINDEX - interest)


def _market_clearing(m: Model) -> None:
    # (46)
    define(m.Q, "goods_market", lambda i: total(at(use, i, 0) for use in (m.INT, m.CD, m.GD, m.ID, m.STK)))

    # (36, 48) The balance of payments, in foreign money.
    earned = total(m.pwe[i] * m.E[i] for i in m.E) + m.FACTIN + total(m.REMIT) + m.GRANT
    spent = total(m.pwm[i] * m.M[i] for i in m.M) + m.REPAT + total(m.INTER)
    define(m.CURACT, "current_account", earned - spent)
    define(m.DFR, "reserves", total(m.AMORT) - total(m.BORROW) - m.FORINV - m.CURACT)

    # (35, 50)
    define(m.SAVING, "total_saving", m.HHSAV + m.CORSAV + m.GOVSAV - m.CURACT * m.EXR)
    equate(m, "saving_equals_investment", None, m.SAVING, m.INVEST + m.WALRAS)
    absorption = total(m.HHEXP) + m.GOVEXP + m.INVEST
    define(m.INVSHR, "investment_share", m.INVEST / absorption)
    define(m.GOVSHR, "government_share", m.GOVEXP / absorption)


def _reports(m: Model, b: Benchmark) -> None:
    # (44, 45) The paper's two measures of GDP, and a complete one.
    define(m.GDPVA, "printed_gdp", total(m.PV[i] * m.V[i] for i in m.V) + m.INDTAX + m.TARIFF)
    left_out = m.VATREV + m.EXPTAX + total(m.capital_rebate) + total(m.quota_rent)
    define(m.GDP, "gdp_from_incomes", m.GDPVA + left_out)
    imports = total((1 - base(m.tm[i] * m.pwm[i] * m.EXR)) * m.M[i] for i in m.M)
    define(m.RGDP, "printed_real_gdp", total(m.CD) + total(m.GD) + m.RINVEST + total(m.E) - imports)

    macro.gdp_by_spending(
        m,
        consumption=macro.purchases(m.PQ, m.CD),
        investment=macro.purchases(m.PQ, m.ID, m.STK),
        government=macro.purchases(m.PQ, m.GD),
        exports=[(m.pwe[i] * m.EXR, m.E[i]) for i in m.E],
        imports=[(m.pwm[i] * m.EXR, m.M[i]) for i in m.M],
    )
    macro.report(m, cpi=m.PINDEX, exchange_rate=m.EXR, government_revenue=m.GR, government_saving=m.GOVSAV)

    about = description(m)
    about.notes += b.notes
    about.headline = ["X", "PX", "E", "M", "PQ", "YF", "YH"]
    about.reports |= {name: partial(report, b) for name, report in {"sam": new_sam, **TABLES}.items()}
    if b.book.debt.empty:
        del about.reports["BOPRES"]


def _closure_rules(m: Model, b: Benchmark) -> None:
    rules.numeraires(m, m.PINDEX, m.PINDOM, m.EXR, m.WF)
    trade.exchange_rules(m, exchange_rate=m.EXR, foreign_saving=m.CURACT, reserves=m.DFR)

    # A rule is offered only where its adjuster has something to scale.
    levers = {"corporate_tax_adjusts": m.ctax, "transfers_adjust": m.GOVTRN}
    shares = []
    if b.flows["household taxes"].any():
        levers["income_tax_adjusts"] = m.THADJ
    if b.tv.any():
        levers["sales_tax_adjusts"] = m.TVADJ
    if b.GD.any():
        levers["spending_adjusts"] = m.GOVCON
        shares = investment.consumption_rules(
            m, "government", volume=m.GOVCON, value=m.GOVEXP, share=m.GOVSHR
        )
    government.budget_rules(m, saving=m.GOVSAV, levers=levers, others=[m.oiltax])
    saving_rates = [m.MPSADJ, m.csav] if b.flows["household saving"].any() else [m.csav]
    investment.saving_rules(
        m, volume=m.RINVEST, value=m.INVEST, share=m.INVSHR, other_shares=shares, saving_rates=saving_rates
    )

    demand, differential = _by_factor(m.FDSC), _by_factor(m.WFDIST)
    settings = factors.market_rules(m, supply=m.FS, demand=demand, differential=differential, labour=m.ILAB)
    stocks = [settings[f] for f in (b.capital, *b.land)]
    rules.offer(m, "long_run", "Capital and land move between sectors.", *(s["mobile"] for s in stocks))
    rules.offer(
        m, "short_run", "Capital and land stay where they are.", *(s["sector_specific"] for s in stocks)
    )
    close(m, "short_run")

    for name, skill, doc in (
        ("labour_in_workers", 0.0, "Workers of a kind are alike, whatever their sectors pay."),
        ("labour_in_efficiency_units", 1.0, "A sector's higher wage pays for more skill."),
    ):
        if len(m.skill):
            rules.offer(
                m, name, doc, Setting("measure labour", assign=[(s, skill) for s in m.skill.values()])
            )


def _by_factor(component: Any) -> dict[tuple[str, str], Term]:
    """The paper's index order is sector and factor; the blocks' is the other way round."""
    return {(f, i): element for (i, f), element in component.items()}


def _shared(shares: Any, amounts: Any) -> dict[str, Term]:
    """What each household, a row of `shares`, gets of the `amounts`, its columns."""
    return {h: total(s * amounts[k] for k, s in row.items() if s) for h, row in shares.iterrows()}
