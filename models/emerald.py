"""EMERALD: a bottom-up model of many regions, of the TERM family, which at other sizes is IndoTERM.

Labels such as (8.1) number the equations as in Pambudi and Parewangi's paper. The indices are c for a good,
s its source (dom or imp), i an industry, u a user, o a skill, h a type of household, and g a margin. Among
regions, d is where a good is used, r where it comes from, and p where its margins are produced.

This file has the paper's excerpts 1 to 17. Its section 5.3, on wages, spending and the closures, is in
`emerald_closures`.
"""

from functools import partial
from typing import Any

from pyomo.common.gc_manager import PauseGC

from sagecge import sams
from sagecge.benchmark import base
from sagecge.blocks import declare, government, households, nests, regions, trade
from sagecge.blocks.equations import Model, Term, at, define, equate, relative, sums
from sagecge.blocks.government import taxed
from sagecge.blocks.nests import Flow, Flows
from sagecge.models.emerald_benchmark import MEANINGS, Benchmark, choose_elasticities, ready_database
from sagecge.models.emerald_closures import closure_equations, closure_rules
from sagecge.models.emerald_macro import Aggregates, report_macro, report_sectors
from sagecge.models.emerald_reports import describe_reports
from sagecge.models.emerald_variables import declare_variables

__all__ = ["build"]


def build(data: Any = None, *, elasticities: Any = None, closure: Any = None) -> Model:
    """EMERALD at its benchmark, from a regional database or its HAR or Excel file.

    With no data it is Indonesia in 19 sectors and 26 regions, whose regional shares are illustrative.
    The default closure is `long_run`, with the exchange rate as numeraire. `closure` changes it: a rule's
    name, a mapping such as `{"consumer_tax_pays": "JaTeng"}`, or a list of these.
    """
    db = ready_database(sams.path("indonesia-regions.xlsx") if data is None else data)
    m = declare.model("EMERALD", db)
    declare.elasticities(m, choose_elasticities(db, elasticities), MEANINGS)
    steps = (
        partial(declare_variables, b=Benchmark(db)),
        _domestic_or_imported,
        _production,
        _output,
        _households,
        _investment,
        _government_and_exports,
        _sourcing,
        _markets_and_taxes,
        _economy_wide,
    )
    # Millions of objects are made and none is garbage: looking for it would double the time.
    with PauseGC():
        for step in declare.with_progress(m, steps):
            step(m)
        describe_reports(m, db)
        return declare.finish(m, closure)


def _domestic_or_imported(m: Model) -> None:
    # (1.1-3.2) Industries, households and investors each choose between domestic and imported goods.
    choose = partial(nests.ces_table, m, sigma=lambda c, *_: m.armington[c])
    choose("intermediate", Flows(m.PPUR_S, m.XINT_S), Flows(m.PPUR, m.XINT, over="source"))
    choose("consumer", Flows(_price(m, "HOU"), m.XHOU_S), Flows(_prices(m, "HOU"), m.XHOU, over="source"))
    choose("investor", Flows(_price(m, "INV"), m.XINV_S), Flows(_prices(m, "INV"), m.XINV, over="source"))


def _production(m: Model) -> None:
    # (4.1, 4.2) Skills substitute for each other.
    labour, skills = Flows(m.PLAB_O, m.XLAB_O), Flows(m.PLAB, m.XLAB, over="skill")
    nests.ces_table(m, "skill", labour, skills, sigma=lambda i, d: m.skills[i])

    # (5.1-5.4) So do labour, capital and land.
    nests.ces_table(
        m,
        "factor",
        Flows(m.PPRIM, m.XPRIM),
        labour=Flows(m.PLAB_O, m.XLAB_O, requirement=m.ALAB_O),
        capital=Flows(m.PCAP, m.XCAP, requirement=m.ACAP),
        land=Flows(m.PLND, m.XLND, requirement=m.ALND),
        sigma=lambda i, d: m.value_added[i],
    )

    # (6.1-6.3) Goods and factors are used in fixed proportions.
    nests.ces_table(
        m,
        "input",
        Flows(m.PCST, m.XTOT, requirement=m.ATOT),
        Flows(m.PPUR_S, m.XINT_S, requirement=m.AINT_S, over="commodity"),
        primary=Flows(m.PPRIM, m.XPRIM, requirement=m.APRIM),
        sigma=0,
    )

    # (7.1, 7.2) Production tax.
    rate = {(i, d): m.PTXRATE[i, d] + m.FPTXRATE[d] for i, d in m.XTOT}
    define(m.PTX, "production_tax", lambda i, d: rate[i, d] * m.PCST[i, d] * m.XTOT[i, d])
    government.sales_taxes(m.PTOT, "output_price", before=m.PCST, rates=[rate])


def _output(m: Model) -> None:
    # (11.3) Stocks follow output.
    define(m.XSTOCKS, "stocks", lambda *k: base(m.XSTOCKS[k]) * m.FSTOCKS[k] * relative(m.XTOT[k]))

    # (8.1, 8.2) The rest is divided between goods. At given relative prices, each is in proportion to AMAKE.
    def yield_of(c: str, i: str, d: str) -> Term:
        sigma = m.product_mix[i]
        return m.AMAKE[c, i, d] ** (1 if nests.is_infinite(sigma) else 1 / (1 + sigma))

    marketed = Flows(m.PTOT, {key: m.XTOT[key] - at(m.XSTOCKS, key, 0) for key in m.XTOT})
    products = Flows(m.PMAKE, m.XMAKE, requirement=yield_of, over="commodity")
    nests.cet_table(m, "product_mix", marketed, products, sigma=lambda i, d: m.product_mix[i])

    # (8.3) What different industries make of one good are close substitutes.
    makers = Flows(m.PMAKE, m.XMAKE, over="industry")
    nests.ces_table(m, "aggregation", Flows(m.PDOM, m.XCOM), makers, sigma=lambda c, d: m.aggregation[c])

    # (8.4)
    trade.import_prices(m.PIMP, world=m.PFIMP, exchange_rate=m.PHI, tariff=0)


def _households(m: Model) -> None:
    # (9.1-9.3) Each type of household has Stone-Geary demands.
    define(m.PHOU, "household_price", _price(m, "HOU"))
    baskets: dict[Any, dict[str, Flow]] = {(d, h): {} for d in m.NHOU for h, home in m.WHOUHTOT if home == d}
    for c, h, d in m.XHOUH_S:
        baskets[d, h][c] = Flow(m.PHOU[c, d], m.XHOUH_S[c, h, d])
    households.linear_expenditure(
        m,
        spending=lambda d, h: m.WHOUHTOT[h, d],
        baskets=baskets,
        income=lambda c, d, h: m.income[c, h, d],
        frisch=lambda d, h: m.frisch[h, d],
        subsistence_shift=lambda c, d, h: m.NHOU[d] * m.NHOUH[h, d] * m.XSUBSIST[c, d] * m.ASUB[c, h, d],
        taste=lambda c, d, h: m.ALUX[c, h, d],
        dims=("region", "household"),
    )
    define(m.XHOU_S, "consumption", sums(m.XHOUH_S, (0, 2)))

    # (9.6, 9.7)
    define(m.WHOUTOT, "regional_spending", sums(m.WHOUHTOT, 1))
    define(m.XHOUTOT, "real_spending", lambda d: m.WHOUTOT[d] / m.PHOUTOT[d])


def _investment(m: Model) -> None:
    # (10.1-10.4) Each industry has its own recipe for new capital.
    define(m.PINVEST, "investment_goods_price", _price(m, "INV"))
    goods = Flows(lambda c, i, d: m.PINVEST[c, d], m.XINVI, requirement=m.AINVI, over="commodity")
    nests.ces_table(m, "new_capital", Flows(m.PINVITOT, m.XINVITOT), goods, sigma=0)
    define(m.XINV_S, "investment_goods", sums(m.XINVI, (0, 2)))

    # (17.2, 17.3) Investment follows capital, and its rate of return.
    for key, invested in m.XINVITOT.items():
        follows = relative(m.GGRO[key]) * _capital_index(m, *key) * m.IADJ
        equate(m, "capital_growth", key, invested, base(invested) * follows)
    regions.investment_rule(m.GGRO, rate_of_return=m.GRET, shift=m.FINV1, slack=m.INVSLACK)


def _capital_index(m: Model, i: str, d: str) -> Term:
    """Capital relative to the benchmark. For an industry that pays no rentals, what it would have wanted."""
    if (i, d) in m.XCAP:
        return relative(m.XCAP[i, d])
    if (i, d) in m.XPRIM:
        factors = Flow(m.PPRIM[i, d], m.XPRIM[i, d])
        return nests.latent_demand(factors, m.PCAP[i, d], m.value_added[i], requirement=m.ACAP[i, d])
    return relative(at(m.XTOT, (i, d), m.XLAB_IO[d]))


def _government_and_exports(m: Model) -> None:
    # (11.1) Government demand follows real consumption if FGOVTOT2 is fixed, and is given if FGOVTOT is.
    define(m.FGOVTOT, "government_rule", lambda d: m.FGOVTOT2[d] * relative(m.XHOUTOT[d]))
    scale = {d: m.FGOVTOT[d] * m.FGOVCUT[d] * m.FGOVGEN for d in m.FGOVCUT}
    for (c, s, d), bought in m.XGOV.items():
        shift = scale[d] * m.FGOV[c, s, d] * m.FGOV_S[c, d]
        equate(m, "government_demand", (c, s, d), bought, base(bought) * shift)

    # (11.2) Each port faces its own demand curve, which is flat if its elasticity is infinite.
    trade.export_demand(
        m,
        exports=m.XEXP,
        price=_prices(m, "EXP"),
        rival_price=lambda c, s, d: m.FPEXP[c, s] * m.PHI,
        elasticity=lambda c, s, d: m.export_demand[c],
        shift=lambda c, s, d: m.FQEXP[c, s],
    )


def _sourcing(m: Model) -> None:
    # (13.1, 13.2, 16.4, 16.5) Margins bring goods from where they are made or landed.
    define(m.PBASIC, "basic_price", lambda c, s, r: (m.PDOM if s == "dom" else m.PIMP)[c, r])
    regions.deliveries(
        m,
        delivered=(m.PDELIVRD, m.XTRAD),
        basic_price=m.PBASIC,
        margins=(m.PSUPPMAR_P, m.XTRADMAR),
        requirement=m.ATRADMAR,
    )

    # (14.1, 14.2) All users in a region buy from the same mix of origins.
    origins = Flows(m.PDELIVRD, m.XTRAD, over="origin")
    nests.ces_table(m, "sourcing", Flows(m.PUSE, m.XTRAD_R), origins, sigma=lambda c, s, d: m.regions[c])

    # (15.1-15.5) All goods on a route get their margins from the same mix of regions.
    route = Flows(m.PSUPPMAR_P, m.XSUPPMAR_P)
    producers = Flows(lambda g, r, d, p: m.PDOM[g, p], m.XSUPPMAR, over="producer")
    define(m.XSUPPMAR_P, "margins_on_route", sums(m.XTRADMAR, (2, 3, 4)))
    nests.ces_table(m, "margin_supply", route, producers, sigma=lambda g, r, d: m.margins[g])
    define(m.XSUPPMAR_D, "margins_by_origin", sums(m.XSUPPMAR, (0, 1, 3)))
    define(m.XSUPPMAR_RD, "margins_produced", sums(m.XSUPPMAR_D, (0, 2)))


def _markets_and_taxes(m: Model) -> None:
    # (12.1, 16.1-16.3) Markets clear.
    bought = dict(m.XINT.items())
    for u, demand in (("HOU", m.XHOU), ("INV", m.XINV), ("GOV", m.XGOV), ("EXP", m.XEXP)):
        bought |= {(c, s, u, d): x for (c, s, d), x in demand.items()}
    define(m.XTRAD_R, "regional_demand", sums(bought, (0, 1, 3)))
    define(m.TOTDEM, "direct_demand", sums(m.XTRAD, (0, 1, 2)))
    define(m.XCOM, "goods_market", lambda c, r: at(m.TOTDEM, (c, "dom", r), 0) + at(m.XSUPPMAR_RD, (c, r), 0))
    define(m.XIMP, "imports", sums(m.PIMP, 0, lambda c, r: m.TOTDEM[c, "imp", r]))

    # (16.6) Taxes. A quota's premium is one more, on every user of the import.
    delivered = sums(m.XTRAD_R, (0, 1), lambda *key: m.PUSE[key] * m.XTRAD_R[key])
    trade.import_quotas(m, imports=m.XIMP, value=lambda c: delivered(c, "imp"), recipients=["government"])
    rate = {}
    for (c, s, u, d), power in m.TUSER.items():
        rate[c, s, u, d] = (power * m.FHOUTAX[d] * m.NATHOUTAX if u == "HOU" else power) - 1
        if s == "imp":
            rate[c, s, u, d] += m.QUOTA_PREMIUM[c]
    define(m.PPUR, "purchaser_price", lambda c, s, u, d: taxed(m.PUSE[c, s, d], rate[c, s, u, d]))

    # (16.7)
    in_kind = sums(bought, (0, 1, 3), lambda *key: rate[key] * bought[key])
    define(m.COMTAXREV, "commodity_taxes", sums(m.PUSE, 2, lambda *key: m.PUSE[key] * in_kind(*key)))
    on_output = sums(m.PTX, 1)
    define(m.TAXREV, "indirect_taxes", lambda d: m.COMTAXREV[d] + on_output(d))


def _economy_wide(m: Model) -> None:
    totals = Aggregates(m)
    consumption, investment = totals.regional["consumption"], totals.regional["investment"]

    # (9.4, 9.5)
    define(m.PHOUTOT, "regional_cpi", lambda d: consumption[d].price)

    # (17.1) An industry that does not invest values its capital at its region's prices.
    deflator = {d: investment.get(d, basket).price for d, basket in consumption.items()}
    define(m.GRET, "rate_of_return", lambda i, d: m.PCAP[i, d] / at(m.PINVITOT, (i, d), deflator[d]))

    # (Section 5.3, Table 5.3)
    closure_equations(m, totals)
    closure_rules(m)
    report_macro(m, totals)
    report_sectors(m)


def _prices(m: Model, user: str) -> Any:
    """The prices that a final user pays, by good, source and region."""
    return lambda c, s, d: m.PPUR[c, s, user, d]


def _price(m: Model, user: str) -> Any:
    """Their average over sources."""
    return lambda c, d: m.PPUR_S[c, user, d]
