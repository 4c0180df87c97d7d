"""The SAM of a STAGE equilibrium: each flow that the accounts took, at its new prices and quantities."""

from typing import Any

import pandas as pd

from sagecge.blocks import trade
from sagecge.data import Sam
from sagecge.models.stage_accounts import Accounts


def new_sam(accounts: Accounts, result: Any) -> Sam:
    level, b = result.level, accounts
    PQD, ER, CPI = level("PQD"), level("ER"), level("CPI")

    def times(flow: pd.Series, *factors: pd.Series) -> pd.Series:
        """A flow times Series over one of its indices."""
        for factor in factors:
            flow = flow * factor.reindex(flow.index.get_level_values(str(factor.index.name))).to_numpy()
        return flow

    def growth(name: str) -> pd.Series:
        return level(name) / result.base(name)

    def plus(one: pd.Series, other: pd.Series) -> pd.Series:
        return one if other.empty else other if one.empty else one.add(other, fill_value=0)

    sales = level("PX") * level("QX")
    wages = times(level("WFDIST") * level("FD"), level("WF"))
    imports, exports = level("PWM") * level("QM") * ER, level("PWE") * level("QE") * ER
    from_stocks = times(level("stockexconst"), level("PWE")) * ER
    supply = level("PQS") * level("QQ")
    margins = plus(times(b.home_margins, growth("QQ")), times(b.export_margins, growth("QE")))
    made = level("PXAC") * level("QXAC")
    distributed, transfers = level("YFDISP"), level("TRANSFER")
    after_tax = level("YH") * (1 - level("TYH"))

    def paid_to(recipient: str) -> pd.Series:
        return transfers[transfers.index.isin([recipient], level="recipient")].droplevel("recipient")

    amounts = {
        "use": times(b.use, growth("PQD"), growth("QINT")),
        "make": made[~made.index.isin(b.ledger.accounts("sector"), level="activity")],
        "factor payments": plus(wages, times(level("losssh"), sales)),
        "consumption": times(level("QCD"), PQD),
        "home": times(level("QHOME"), level("PX")),
        "enterprise demand": times(level("QED"), PQD),
        "government demand": times(level("QGD"), PQD),
        "investment": times(level("QINVD"), PQD),
        "stocks": plus(times(level("dstocconst"), PQD), -from_stocks),
        "exports": plus(plus(exports, from_stocks), times(level("reexconst"), PQD)),
        "imports": imports,
        "margins": times(margins, level("PMARG")),
        "margin services": times(b.margin_services, growth("PQD"), growth("QMARG")),
        **{name: times(level(name), distributed) for name in ("hovash", "entvash", "govvash", "worvash")},
        "deprec": level("deprec") * level("YF"),
        **{name: level(name) for name in ("HOHO", "HOENT", "GOVENT", "KAPGOV")},
        "to enterprises": transfers[transfers.index.isin(b.enterprises, level="recipient")],
        "to government": paid_to(b.government[0]),
        "to world": paid_to(b.world[0]),
        "hogovconst": level("hogovconst") * level("HGADJ") * CPI,
        "entgovconst": level("entgovconst") * level("EGADJ") * CPI,
        "govgovconst": level("govgovconst") * CPI,
        **{name: level(name) * ER for name in ("worgov", "howor", "entwor", "factwor", "govwor", "CAPWOR")},
        "household saving": level("SHH") * after_tax,
        "enterprise saving": level("CAPENT"),
        "quota rents": trade.quota_rents(result),
    }

    bases = {
        "TM": imports,
        "TE": exports,
        "TS": supply,
        "TEX": supply,
        "TX": sales,
        "TF": wages,
        "TYF": level("YF") * (1 - level("deprec")),
        "TYH": level("YH"),
        "TYE": level("YE"),
    }
    by_account = level("TAXADJ")
    tax_growth: dict[tuple[str, str], float] = {}
    for name, base in bases.items():
        amounts[name] = _by_payer(level(name) * base)
        scale = level(f"{name}ADJ") * (level("TYADJ") if name in ("TYH", "TYE") else 1)
        for account, rates in b.taxes[name].rates().items():
            revenue = _by_payer(rates * base[rates.index]) * scale * by_account[account]
            ratios = (revenue / _by_payer(b.taxes[name].paid[account])).dropna()
            tax_growth |= {(account, payer): ratio for payer, ratio in ratios.items()}
    return b.ledger.new_sam(amounts, price_level=CPI, growth=tax_growth)


def _by_payer(revenue: pd.Series) -> pd.Series:
    return revenue.groupby(level=-1).sum()
