"""STAGE's taxes: which cells of a SAM hold each, and the rates that they imply."""

from dataclasses import dataclass

import pandas as pd

from sagecge.data.kinds import taxed_factors
from sagecge.data.ledger import Ledger
from sagecge.data.series import filled, series


@dataclass
class Tax:
    """One tax rate over one index, which may pool several accounts of the SAM."""

    base: pd.Series
    paid: dict[str, pd.Series]  # by account

    def rates(self) -> dict[str, pd.Series]:
        return {account: paid / self.base[paid.index] for account, paid in self.paid.items()}

    def rate(self) -> pd.Series:
        return sum((filled(r, self.base.index) for r in self.rates().values()), 0 * self.base)


def levied(ledger: Ledger, flow: str, base: pd.Series) -> Tax:
    """The tax whose cells the ledger has taken as `flow`."""
    entries = ledger.entries(flow)
    if stray := [e for e in entries if not base.get(e.payer)]:
        raise ledger.no_place(
            "STAGE", stray, f"There is nothing for the tax {flow} to be levied on. Move it to another tax."
        )
    paid: dict[str, dict[str, float]] = {}
    for entry in entries:
        account = paid.setdefault(entry.payee, {})
        account[entry.payer] = account.get(entry.payer, 0) + entry.amount
    return Tax(base, {account: series(by, str(base.index.name)) for account, by in paid.items()})


def levied_on_factor_use(ledger: Ledger, wages: pd.Series) -> Tax:
    """A SAM shows who pays a tax on factor use, but only the account's name says on which factor."""
    by_activity = levied(ledger, "TF", wages.groupby("activity").sum())
    paid = {}
    for account, amounts in by_activity.paid.items():
        named = wages * wages.index.isin(taxed_factors(ledger.sam, account), level="factor")
        # An activity that uses none of the named factors pays on all that it uses.
        bases = named.where(named.groupby("activity").transform("sum") > 0, wages)
        shares = bases / bases.groupby("activity").transform("sum")
        spread = shares * amounts.reindex(wages.index.get_level_values("activity"), fill_value=0).to_numpy()
        paid[account] = spread[spread != 0]
    return Tax(wages, paid)
