"""AGEFIS's closures: those of the paper's sections 2, 4 and 8, and the rules that all models share."""

from sagecge.blocks import declare, factors, government, investment, rules
from sagecge.blocks.equations import Model, define
from sagecge.description import NUMERAIRE, Setting, description
from sagecge.errors import listing
from sagecge.models.agefis_accounts import Accounts


def offer(m: Model, b: Accounts) -> None:
    rules.numeraires(m, m.EXR, m.CPI, m.PGDPEXP, m.PFAC)
    _factor_rules(m, b)
    _budget_rules(m, b)
    if b.VXINV_S.sum() > 0:
        _saving_rules(m)


def _factor_rules(m: Model, b: Accounts) -> None:
    settings = factors.market_rules(m, supply=m.XFACSUP, demand=m.XFAC, differential=m.WDIST, labour=b.labour)
    mobile = {f: settings[f]["mobile"] for f in m.PFAC}

    # In the short run every PFAC is fixed. Jobs move, while other factors stay put and earn what they can.
    short = {}
    for f in m.PFAC:
        uses = [] if f in b.labour else [key for key in m.XFAC if key[0] == f]
        held, returns = [m.XFAC[key] for key in uses], [m.WDIST[key] for key in uses]
        short[f] = Setting(mobile[f].market, fix=[m.PFAC[f], *held], free=[m.XFACSUP[f], *returns])

    rules.offer(m, "long_run", "Every factor is mobile and fully employed.", *mobile.values())
    if b.labour:
        wages = f"Nominal wages ({listing(b.labour, 12)})"
        doc = f"{wages} are fixed and employment moves. Other factors stay in their sectors."
        rules.offer(m, "short_run", doc, *short.values())
        doc = "Labour is mobile and fully employed. Other factors stay in their sectors."
        rules.offer(
            m, "short_run_full_employment", doc, *((mobile if f in b.labour else short)[f] for f in short)
        )


def _budget_rules(m: Model, b: Accounts) -> None:
    levers = {"transfers_adjust": m.TRHOGO, "income_tax_adjusts": m.TAXH}
    # A multiplier balances nothing unless it has something to multiply.
    if b.VXG_S.any():
        levers["spending_adjusts"] = m.FXG_SC
    if b.TX.any() or b.TXM.any():
        levers["sales_tax_adjusts"] = m.TXADJ
    if b.owned["CO"].any():
        levers["corporate_tax_adjusts"] = m.CORTAX
        market = rules.market(m, "set corporate tax", [m.TRGOCO], [m.CORTAX])
        doc = "Corporate tax is a rate on corporate factor income."
        rules.offer(m, "corporate_tax_rate", doc, rules.setting(market, free=m.TRGOCO, default=True))
        doc = "Corporate tax follows the CPI like any transfer, as it does in the paper's published results."
        rules.offer(m, "corporate_tax_indexed", doc, rules.setting(market, fix=m.TRGOCO, free=m.CORTAX))
    government.budget_rules(m, saving=m.SG, levers=levers, others=[m.TRROGO])


def _saving_rules(m: Model) -> None:
    """In the paper, foreigners lend whatever a given investment needs. Each other rule stops that."""
    absorption = m.WCON_C + m.WINV_C + m.WGOV_C
    m.INVSHARE = declare.real(m.WINV_C.value / absorption(), "Investment's share of absorption")
    m.GOVSHARE = declare.real(m.WGOV_C.value / absorption(), "Government consumption's share of absorption")
    define(m.INVSHARE, "investment_share", m.WINV_C / absorption)
    define(m.GOVSHARE, "government_share", m.WGOV_C / absorption)
    shares = []
    if len(m.XG_S):
        shares = investment.consumption_rules(
            m, "government", volume=m.FXG_SC, value=m.WGOV_C, share=m.GOVSHARE
        )
    investment.saving_rules(m, volume=m.XINV_C, saving_rates=[m.MPSH], share=m.INVSHARE, other_shares=shares)

    market = rules.market(m, "balance the foreign account", [m.FSAV, m.SRO], [m.FXINV_SC, m.MPSH])
    lending = rules.setting(market, free=m.FSAV, default=True)
    no_lending = rules.setting(market, fix=[m.FSAV, m.FXINV_S], free=[m.FXINV_SC, m.XINV_S])
    offered = description(m).rules
    rates_fixed, anchors = offered["savings_driven"].settings, offered[NUMERAIRE].elements
    for name in ("savings_driven", "investment_driven", "balanced"):
        doc = f"{offered[name].doc} Foreign saving is fixed."
        rules.offer(m, name, doc, no_lending, *offered[name].settings)
    doc = "The exchange rate is the numeraire, and foreign saving pays for a given volume of investment."
    rules.offer(m, "fixed_exchange_rate", doc, *rates_fixed, lending, *anchors["EXR"])
    doc = "Foreign saving is fixed in foreign money, the exchange rate moves, and the CPI is the numeraire."
    rules.offer(m, "flexible_exchange_rate", doc, no_lending, *anchors["CPI"])
