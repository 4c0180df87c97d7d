"""AGEFIS: Indonesia's model of fiscal policy (Yusuf, Hartono, Hermawan and Yayan, 2008).

The paper is in percentage changes. These are the levels behind them, under the paper's names in capitals, and
labels such as (eq_xd) are those of its section 7.7.
"""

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
from sagecge.blocks.declare import instrument, like, price, quantity, real, value
from sagecge.blocks.equations import Model, Term, at, define, named, sums, total
from sagecge.blocks.nests import Flow
from sagecge.data import ready_sam, resolve_elasticities
from sagecge.data.series import filled
from sagecge.description import description
from sagecge.models import agefis_closures, agefis_reports
from sagecge.models.agefis_accounts import OWNERSHIP, Accounts
from sagecge.models.agefis_merging import fit_structure

__all__ = ["build"]

# Each default is the paper's: its Table 3 gives their sums over 23 sectors.
ELASTICITIES = {
    "armington": (2.0, "SIGARM: substitution between imports and domestic goods"),
    "value_added": (0.5, "SIGMAPRIM: substitution between factors"),
    "export_demand": (5.0, "EXPELAS: price elasticity of foreign demand"),
}
WHO = {"HO": "households", "CO": "corporations", "GO": "the government", "RO": "the rest of the world"}


def build(data: Any = None, *, elasticities: Any = None, closure: Any = None) -> Model:
    """AGEFIS at its benchmark, from a Sam or a file. With no data it is Indonesia in 2003, reconstructed.

    Any other SAM is first merged into the model's structure, with a notice for each step. The default closure
    is the paper's long run: factors are mobile and fully employed, real investment is given, the budget and
    foreign saving move, and the exchange rate is the numeraire. `closure` changes it, as in `close`.
    """
    sam = ready_sam(sams.path("agefis-2003.xlsx") if data is None else data, losses=True)
    merged, steps = fit_structure(sam)
    b = Accounts(merged)
    m = declare.model("AGEFIS", sam)
    description(m).notes += steps + b.notes
    defaults = {name: like(b.goods, default) for name, (default, _) in ELASTICITIES.items()}
    chosen = resolve_elasticities(elasticities, defaults, embedded=merged.elasticities)
    declare.elasticities(m, chosen, {name: doc for name, (_, doc) in ELASTICITIES.items()})
    _declare_goods(m, b)
    _declare_production(m, b)
    _declare_institutions(m, b)

    rents = _prices_and_sourcing(m, b)
    _demand(m, b)
    _production(m, b)
    _market_clearing(m)
    _institutions(m, b, rents)
    agefis_reports.add(m, b)
    agefis_closures.offer(m, b)
    return declare.finish(m, closure, walras=m.WALRAS)


def _declare_goods(m: Model, b: Accounts) -> None:
    m.PQ = price(b.PQ, "Purchasers' price of a good from a source, dom or imp")
    m.XD = quantity(b.VXD / b.PQ[b.VXD.index], "Home demand for a good from a source")
    m.PQ_S = price(like(b.VXD_S), "Price of the composite good")
    m.XD_S = quantity(b.VXD_S, "Home demand for the composite good")
    m.XINT_I = quantity(b.VXINT_S.groupby(level=0, sort=False).sum(), "Intermediate demand by all industries")
    m.XHOU_S = quantity(b.VXHOU_S, "Household demand")
    m.XG_S = quantity(b.VXG_S, "Government demand")
    m.XINV_S = quantity(b.VXINV_S, "Investment demand, with changes in stocks", fixed=True)
    m.XEXP = quantity(b.VXEXP / b.PQ.xs("dom", level="source")[b.VXEXP.index], "Exports")
    m.XIMP = quantity(b.VXCIF, "Imports")
    m.PIMP = price(1 + b.TM, "Price of imports with their tariff")
    m.CPI = price(1, "Consumer price index")
    m.EXR = price(1, "Exchange rate, domestic per foreign money", fixed=True)

    m.PFIMP = instrument(like(b.goods), "World price, of imports and of rivals to exports", positive=True)
    m.FXEXP = instrument(like(b.VXEXP), "Multiplies foreign demand for a good", positive=True)
    m.FXG_S = instrument(like(b.VXG_S), "Multiplies government demand for a good")
    m.FXG_SC = instrument(1, "Multiplies all government demand")
    m.FXINV_S = real(like(b.VXINV_S), "Multiplies investment in a good, when investment follows saving")
    m.FXINV_SC = instrument(1, "Multiplies all investment, when investment follows saving")
    m.TX = instrument(b.TX, "Rate of indirect tax on a sector's output")
    m.TXM = instrument(b.TXM, "Rate of sales tax on imports, where the SAM has one")
    m.TXADJ = instrument(1, "Multiplies every TX and TXM")
    m.SC = instrument(b.SC, "Rate of subsidy on a sector's output")
    m.TM = instrument(b.TM, "Rate of import tariff")


def _declare_production(m: Model, b: Accounts) -> None:
    m.XTOT = quantity(b.VTOT, "Output")
    m.PTOT = price(like(b.VTOT), "Producers' price, or unit cost")
    m.XINT_C = quantity(b.VXINT_C, "An industry's bundle of intermediate inputs")
    m.PINT_C = price(like(b.VXINT_C), "Price of the bundle of intermediate inputs")
    m.XPRIM = quantity(b.VXPRIM, "Primary factor composite")
    m.PPRIM = price(like(b.VXPRIM), "Price of the primary factor composite")
    m.XFAC = quantity(b.VXFAC, "An industry's demand for a factor")
    m.PFAC = price(like(b.factors), "Price of a factor")
    m.YFAC = value(b.VXFACSUP, "Income of a factor")

    m.XFACSUP = quantity(b.VXFACSUP, "Supply of a factor", fixed=True)
    m.XFACRO = quantity(filled(b.VXFACRO, b.factors), "Use of a factor abroad", fixed=True)
    m.WDIST = instrument(like(b.VXFAC), "A factor's price in an industry, relative to PFAC", positive=True)
    m.ATOT = instrument(like(b.VTOT), "All inputs per unit of output: a fall is progress", positive=True)
    m.APRIM = instrument(like(b.VXPRIM), "Primary factors per unit of output", positive=True)
    m.AFAC = instrument(like(b.VXFAC), "One factor per unit of its services", positive=True)


def _declare_institutions(m: Model, b: Accounts) -> None:
    earned, profits = b.income("HO"), b.owned["CO"].sum()
    spent = b.VXG_S.sum() + b.transfers_by("GO") + (b.SC * b.VTOT).sum()
    m.YH = value(earned, "Household income")
    m.EH = value(b.VXHOU_S.sum(), "Household spending on goods")
    m.SAVH = value(b.saving["HO"], "Household saving")
    m.YGC = value(spent + b.saving["GO"], "Government revenue")
    m.EGC = value(spent, "Government spending, with subsidies")
    m.SG = value(b.saving["GO"], "Government saving")
    m.CORFINC = value(profits, "Corporate factor income")
    m.TRGOCO = real(b.VCORTAX, "Corporate tax, at benchmark consumer prices")
    m.YCO = value(b.income("CO") - b.VCORTAX, "Corporate income after tax")
    m.ECO = value(b.transfers_by("CO"), "Corporate spending")
    m.SCO = value(b.saving["CO"], "Corporate saving")
    m.YRO = value(b.income("RO") + b.VXCIF.sum(), "Income of the rest of the world")
    m.ERO = value(m.YRO.value - b.saving["RO"], "Spending of the rest of the world")
    m.SRO = value(b.saving["RO"], "Foreign saving")
    m.FSAV = real(b.saving["RO"], "Foreign saving in foreign money")

    m.TAXH = instrument(b.VYTAX / earned, "Rate of household income tax")
    m.MPSH = instrument(b.saving["HO"] / (earned - b.VYTAX), "Share of income after tax that households save")
    m.CORTAX = instrument(b.VCORTAX / profits if profits else 0, "Rate of tax on corporate factor income")
    m.FTRCO = instrument(1, "Multiplies every transfer by corporations")
    for (to, by), amount in b.transfers.items():
        doc = f"Transfer to {WHO[to]} from {WHO[by]}, at benchmark consumer prices"
        m.add_component(f"TR{to}{by}", instrument(amount, doc))
    for who, name in OWNERSHIP.items():
        m.add_component(name, instrument(b.owned[who] / b.VXFACSUP, f"Share of a factor owned by {WHO[who]}"))


def _prices_and_sourcing(m: Model, b: Accounts) -> dict[str, Term]:
    """Returns each institution's rent from import quotas."""
    by_good = ["commodity"]
    named(m, "VTOT", {i: m.PTOT[i] * m.XTOT[i] for i in m.XTOT}, "Output at producers' prices", ["industry"])
    named(m, "VXCIF", {c: m.EXR * m.PFIMP[c] * m.XIMP[c] for c in m.XIMP}, "Imports at the border", by_good)
    recipients = {who: b.names[who] for who in ("GO", "HO", "CO")}
    rents = trade.import_quotas(m, imports=m.XIMP, value=m.VXCIF, recipients=list(recipients.values()))

    # (eq_pqdom, eq_pqimp) Taxes less subsidies separate purchasers' prices from producers' and world prices.
    trade.import_prices(
        m.PIMP, world=m.PFIMP, exchange_rate=m.EXR, tariff=lambda c: m.TM[c] + m.QUOTA_PREMIUM[c]
    )
    net_tax = {(c, "dom"): m.TXADJ * m.TX[c] - m.SC[c] for c in m.TX}
    net_tax |= {(c, "imp"): m.TXADJ * m.TXM[c] for c in m.TXM}
    untaxed = {"dom": m.PTOT, "imp": m.PIMP}
    government.sales_taxes(m.PQ, "purchaser_price", before=lambda c, s: untaxed[s][c], rates=[net_tax])

    # (eq_xd, eq_pq_s, eq_ximp) All users mix domestic goods and imports alike.
    domestic, imported = ((_from(m.PQ, source), _from(m.XD, source)) for source in ("dom", "imp"))
    trade.armington(m, composite=(m.PQ_S, m.XD_S), domestic=domestic, imported=imported, sigma=m.armington)
    define(m.XIMP, "imports_by_good", _from(m.XD, "imp"))

    # (e_cpi)
    macro.price_index(m.CPI, "consumer_prices", prices=m.PQ_S, weights=dict(b.VXHOU_S))
    return {who: rents[name] for who, name in recipients.items()}


def _demand(m: Model, b: Accounts) -> None:
    # (eq_xhou_s) The household is Cobb-Douglas.
    basket = {c: Flow(m.PQ_S[c], m.XHOU_S[c]) for c in m.XHOU_S}
    households.linear_expenditure(m, spending=m.EH, baskets={None: basket})

    # (eq_xg_s) Government demand is given. So is investment, until a closure frees it to follow its shifters.
    for demand, name, benchmark, each, overall in (
        (m.XG_S, "government_demand", b.VXG_S, m.FXG_S, m.FXG_SC),
        (m.XINV_S, "investment_demand", b.VXINV_S, m.FXINV_S, m.FXINV_SC),
    ):
        volumes = {c: volume * each[c] for c, volume in benchmark.items()}
        investment.scaled_demand(demand, name, volumes=volumes, scale=overall)

    # (eq_xexp) Exports fall as their price rises against the world's.
    own, rival = _from(m.PQ, "dom"), {c: m.EXR * m.PFIMP[c] for c in m.XEXP}
    trade.export_demand(
        m, exports=m.XEXP, price=own, rival_price=rival, elasticity=m.export_demand, shift=m.FXEXP
    )

    # (eq_xd_s)
    users = (m.XINT_I, m.XHOU_S, m.XG_S, m.XINV_S)
    define(m.XD_S, "home_demand", lambda c: total(at(demand, c, 0) for demand in users))


def _production(m: Model, b: Accounts) -> None:
    # (eq_xint_s, eq_xprim, eq_ptot) Output takes goods and the factor composite in fixed proportions.
    for i in m.XTOT:
        inputs = nests.flows(i, intermediates=(m.PINT_C, m.XINT_C))
        if i in m.XPRIM:
            inputs["value_added"] = Flow(m.PPRIM[i], m.XPRIM[i], efficiency=1 / m.APRIM[i])
        nests.ces(m, "output", i, Flow(m.PTOT[i], m.XTOT[i], efficiency=1 / m.ATOT[i]), inputs, sigma=0)
    use = b.VXINT_S.unstack(fill_value=0.0) if len(b.VXINT_S) else pd.DataFrame()
    nests.leontief(m, "intermediates", bundles=(m.PINT_C, m.XINT_C), goods=(m.PQ_S, m.XINT_I), values=use)
    cells = {(c, i): amount / m.XINT_C[i].value * m.XINT_C[i] for (c, i), amount in b.VXINT_S.items()}
    named(m, "XINT_S", cells, "An industry's demand for a good", b.VXINT_S.index.names)

    # (eq_xfac, eq_pprim) Factors substitute for each other.
    production.value_added(
        m,
        value_added=(m.PPRIM, m.XPRIM),
        factors=(lambda f, i: m.PFAC[f] * m.WDIST[f, i], m.XFAC),
        sigma=m.value_added,
        efficiency=lambda f, i: 1 / m.AFAC[f, i],
    )


def _market_clearing(m: Model) -> None:
    # (eq_xtot, eq_pfac, eq_yfac)
    define(m.XTOT, "goods_market", lambda c: at(m.XD, (c, "dom"), 0) + at(m.XEXP, c, 0))
    factors.markets(m, supply=m.XFACSUP, demand=m.XFAC, wage=m.PFAC, cpi=m.CPI, abroad=m.XFACRO)
    wages = {(f, i): m.PFAC[f] * m.WDIST[f, i] * m.XFAC[f, i] for f, i in m.XFAC}
    named(m, "VXFAC", wages, "What an industry pays a factor", ["factor", "industry"])
    named(m, "VXFACRO", {f: m.PFAC[f] * m.XFACRO[f] for f in m.PFAC}, "Factor income from abroad", ["factor"])
    earned = sums(m.VXFAC, 0)
    define(m.YFAC, "factor_income", lambda f: earned(f) + m.VXFACRO[f])


def _institutions(m: Model, b: Accounts, rents: dict[str, Term]) -> None:
    # (e_trhogo to e_trroho) Transfers follow the CPI.
    transfers = {}
    for to, by in b.transfers:
        amount = m.component(f"TR{to}{by}") * m.CPI * (m.FTRCO if by == "CO" else 1)
        transfers[to, by] = named(m, f"VTR{to}{by}", amount, f"Value of the transfer TR{to}{by}")
    received, paid = sums(transfers, 0), sums(transfers, 1)
    owned = {who: total(m.component(name)[f] * m.YFAC[f] for f in m.YFAC) for who, name in OWNERSHIP.items()}

    # (eq_yh, eq_eh) The household's transfers come out of what it would spend.
    named(m, "VYTAX", m.TAXH * m.YH, "Revenue from household income tax")
    define(m.YH, "household_income", owned["HO"] + received("HO") + rents["HO"])
    define(m.SAVH, "household_saving", m.MPSH * (m.YH - m.VYTAX))
    define(m.EH, "household_outlay", m.YH - m.VYTAX - m.SAVH - paid("HO"))

    # (e_delCORINC, e_trgoco, eq_yco, eq_eco, eq_sco)
    named(m, "VCORTAX", m.CORTAX * m.CORFINC, "Revenue from corporate tax")
    define(m.TRGOCO, "real_corporate_tax", m.VCORTAX / m.CPI)
    define(m.CORFINC, "corporate_factor_income", owned["CO"])
    define(m.YCO, "corporate_income", m.CORFINC - m.VCORTAX + received("CO") + rents["CO"])
    define(m.ECO, "corporate_spending", paid("CO"))
    define(m.SCO, "corporate_saving", m.YCO - m.ECO)

    # (eq_ygc, eq_egc, eq_sgc, delBUDGET)
    duty_paid = {c: m.PIMP[c] * m.XIMP[c] for c in m.TXM}
    government.levy(m, "VTX", "Indirect tax on output", rate=m.TX, base=m.VTOT, scale=m.TXADJ)
    government.levy(m, "VTXM", "Sales tax on imports", rate=m.TXM, base=duty_paid, scale=m.TXADJ)
    government.levy(m, "VTM", "Tariff revenue", rate=m.TM, base=m.VXCIF)
    government.levy(m, "VSC", "Subsidy paid", rate=m.SC, base=m.VTOT)
    government.budget(
        m,
        "BUDGET",
        revenue=m.YGC,
        spending=m.EGC,
        saving=m.SG,
        items={
            "INDTAX": (total(m.VTX) + total(m.VTXM), 0),
            "TARIFF": (total(m.VTM), 0),
            "QUOTA": (rents["GO"], 0),
            "HHINCTAX": (m.VYTAX, 0),
            "CORPTAX": (m.VCORTAX, 0),
            "TRANGOV": (m.VTRGOGO, m.VTRGOGO),
            "FOREIGN": (m.VTRGORO, m.VTRROGO),
            "FACTOR": (owned["GO"], 0),
            "CONS": (0, macro.cost(m.PQ_S, m.XG_S)),
            "SUBSIDY": (0, total(m.VSC)),
            "TRANHH": (0, m.VTRHOGO),
            "TRANCO": (0, transfers.get(("CO", "GO"), 0)),
        },
    )

    # (eq_yro, eq_ero, eq_sro)
    named(m, "VXEXP", {c: m.PQ[c, "dom"] * m.XEXP[c] for c in m.XEXP}, "Value of exports", ["commodity"])
    define(m.YRO, "foreign_income", owned["RO"] + received("RO") + total(m.VXCIF))
    define(m.ERO, "foreign_spending", total(m.VXEXP) + paid("RO") + total(m.VXFACRO))
    define(m.SRO, "foreign_saving", m.YRO - m.ERO)
    define(m.FSAV, "foreign_saving_abroad", m.SRO / m.EXR)

    # No equation matches saving with investment: Walras' law does.
    invested = macro.cost(m.PQ_S, m.XINV_S)
    named(m, "WALRAS", m.SAVH + m.SCO + m.SG + m.SRO - invested, "Saving less investment, which is always 0")


def _from(by_source: Any, source: str) -> dict[str, Term]:
    """The elements of PQ or XD for one source, by good."""
    return {c: element for (c, s), element in by_source.items() if s == source}
