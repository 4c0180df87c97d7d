"""Section 5.3 of EMERALD's paper: what sets wages and spending, and the closures on offer."""

from functools import partial

from sagecge.benchmark import base
from sagecge.blocks import government, regions, rules
from sagecge.blocks.equations import Model, define, equate, relative, sums, total
from sagecge.blocks.macro import EMPTY
from sagecge.description import NUMERAIRE, description
from sagecge.models.emerald_macro import Aggregates


def closure_equations(m: Model, totals: Aggregates) -> None:
    _labour(m)
    _consumption(m, totals)
    _targets(m, totals)


def _labour(m: Model) -> None:
    # Within a region all wages move together.
    define(m.PLAB_I, "skill_wage", lambda o, d: m.WAGE[d] * m.FLAB_I[o, d])
    define(m.PLAB, "wage", lambda i, o, d: m.PLAB_I[o, d] * m.FLAB_O[i, d])
    define(m.REAL_WAGE, "real_wage", lambda d: m.WAGE[d] / m.PHOUTOT[d])

    define(m.XLAB_I, "skill_employment", sums(m.XLAB, (1, 2)))
    define(m.XLAB_IO, "regional_employment", sums(m.XLAB_I, 1))
    define(m.WLAB_IO, "wage_bill", sums(m.XLAB_O, 1, lambda i, d: m.PLAB_O[i, d] * m.XLAB_O[i, d]))
    define(m.AVEREALWAGE, "average_real_wage", lambda d: m.WLAB_IO[d] / m.XLAB_IO[d] / m.PHOUTOT[d])

    # (Footnote 6) Workers move to regions whose real wage rises.
    regions.labour_markets(
        m,
        employment=m.XLAB_IO,
        real_wage=m.AVEREALWAGE,
        shift=m.FLABSUP,
        slack=m.LABSLACK,
        elasticity=m.migration,
    )


def _consumption(m: Model, totals: Aggregates) -> None:
    # Spending follows the region's wage bill.
    for (h, d), spent in m.WHOUHTOT.items():
        follows = relative(m.WLAB_IO[d]) * m.FHOU[h, d] * m.HOUSLACK
        equate(m, "consumption_rule", (h, d), spent, base(spent) * follows)

    # HOUSLACK scales it, so that national real consumption follows real GDP.
    nation = totals.national
    define(m.CPI, "national_cpi", nation["consumption"].price)
    define(m.GDPPI, "gdp_price", nation["gdp"].price)
    define(m.XGDP, "gdp_volume", nation["gdp"].value / m.GDPPI)
    consumption = total(m.WHOUTOT) / m.CPI
    equate(m, "national_consumption_rule", None, relative(consumption), m.NATFHOU * relative(m.XGDP))


def _targets(m: Model, totals: Aggregates) -> None:
    """What closures other than the default hold fixed."""
    public, nation = totals.regional["government"], totals.national
    define(m.GOVBAL, "regional_budget", lambda d: m.TAXREV[d] - public.get(d, EMPTY).value)
    define(m.GOVSAV, "national_budget", total(m.GOVBAL))
    define(m.FSAV, "trade_balance", (nation["imports_landed"].value - nation["exports"].value) / m.PHI)
    define(m.NATINV, "national_investment", nation["investment"].volume if len(m.XINV_S) else 0)
    define(m.INVSHARE, "investment_share", nation["investment"].value / nation["absorption"].value)
    define(m.GOVSHARE, "government_share", nation["government"].value / nation["absorption"].value)


def closure_rules(m: Model) -> None:
    rules.numeraires(m, m.PHI, m.CPI, m.GDPPI)
    _horizon_rules(m)
    _government_rules(m)
    # There are no saving accounts, so one of foreign saving, consumption and investment is the residual.
    _foreign_rules(m)
    withheld = description(m).withheld
    withheld |= dict.fromkeys(("income_tax_adjusts", "transfers_adjust"), "EMERALD has no income accounts")
    if not len(m.XGOV):
        withheld["spending_adjusts"] = withheld["spending_cut_pays"] = "the data have no government demand"
    if len(m.XINVITOT):
        _investment_rules(m)
    else:
        scaling = ("capital_driven", "investment_driven", "savings_driven", "balanced")
        withheld |= dict.fromkeys(scaling, "the data have no investment")


def _horizon_rules(m: Model) -> None:
    labour = regions.labour_rules(m, real_wage=m.REAL_WAGE)
    capital = regions.capital_rules(m, capital=m.XCAP, rate_of_return=m.GRET)
    growth = rules.market(m, "share out investment", [m.FINV1], [m.GGRO])
    rules.offer(
        m,
        "long_run",
        "Rates of return, investment per unit of capital and national employment are fixed.",
        *labour["full_employment"],
        *capital["mobile"],
        rules.setting(growth, fix=m.GGRO, free=m.FINV1, default=True),
    )
    rules.offer(
        m,
        "short_run",
        "Capital and real wages are fixed, and investment follows rates of return.",
        *labour["fixed_wage"],
        *capital["sector_specific"],
        *([rules.setting(growth, fix=m.FINV1, free=m.GGRO)] if len(m.GGRO) else []),
    )


def _government_rules(m: Model) -> None:
    public = rules.market(m, "set government demand", [m.FGOVTOT], [m.FGOVTOT2])
    follows = rules.setting(public, fix=m.FGOVTOT2, free=m.FGOVTOT, default=True)
    given = rules.setting(public, fix=m.FGOVTOT, free=m.FGOVTOT2)
    rules.offer(m, "government_follows_consumption", "Government demand follows real consumption.", follows)
    rules.offer(m, "government_volume_fixed", "Government demand is fixed in volume.", given)

    regions.funding_rules(
        m,
        revenue=m.TAXREV,
        balance=m.GOVBAL,
        consumer_tax=m.FHOUTAX,
        production_tax=m.FPTXRATE,
        spending=m.FGOVCUT,
    )
    levers = {"sales_tax_adjusts": m.NATHOUTAX} | ({"spending_adjusts": m.FGOVGEN} if len(m.XGOV) else {})
    government.budget_rules(m, saving=m.GOVSAV, levers=levers)


def _foreign_rules(m: Model) -> None:
    numeraire = description(m).rules[NUMERAIRE].elements
    foreign = rules.market(m, "balance the foreign account", [m.FSAV], [m.NATFHOU])
    rules.offer(
        m,
        "fixed_exchange_rate",
        "The exchange rate is the numeraire, real consumption follows real GDP, and foreign saving moves.",
        rules.setting(foreign, fix=[m.NATFHOU, m.PHI], free=m.FSAV, along=numeraire["PHI"], default=True),
    )
    rules.offer(
        m,
        "flexible_exchange_rate",
        "Foreign saving is fixed, and consumption and the exchange rate move. The CPI is the numeraire.",
        rules.setting(foreign, fix=m.FSAV, free=m.NATFHOU, along=numeraire["CPI"], yields=True),
    )


def _investment_rules(m: Model) -> None:
    market = rules.market(m, "set national investment", [m.NATINV, m.INVSHARE], [m.IADJ])
    public = rules.market(m, "set government's share of absorption", [m.GOVSHARE], [m.FGOVGEN])
    share = [rules.setting(public, fix=m.GOVSHARE, free=m.FGOVGEN, yields=True)] if len(m.XGOV) else []
    scaled = partial(rules.setting, market, free=m.IADJ)
    unscaled = rules.setting(market, fix=m.IADJ, default=True)
    rules.offer(m, "capital_driven", "Investment follows each industry's capital.", unscaled)
    rules.offer(m, "investment_driven", "National real investment is fixed.", scaled(fix=m.NATINV))
    rules.offer(m, "savings_driven", "Foreign saving is fixed, and investment moves.", scaled(fix=m.FSAV))
    rules.offer(
        m,
        "balanced",
        "Investment and government consumption keep their shares of absorption.",
        scaled(fix=m.INVSHARE, along=share),
    )
