"""STAGE's eight taxes: which cells of a SAM hold each, and the rates that they imply."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from sagecge.data.ledger import Ledger, series

TAX_KINDS = (
    "import_tax",
    "export_tax",
    "sales_tax",
    "excise_tax",
    "production_tax",
    "subsidy",
    "factor_use_tax",
    "factor_tax",
    "income_tax",
)
_HINTS = {"labour": "lab|wage|payroll|social|ssc", "capital": "cap", "land": "land|lnd"}


@dataclass
class Tax:
    """One tax rate over one index, which may pool several accounts of the SAM."""

    base: pd.Series
    paid: dict[str, pd.Series]  # by account

    def rates(self) -> dict[str, pd.Series]:
        return {account: paid / self.base[paid.index] for account, paid in self.paid.items()}

    def rate(self) -> pd.Series:
        return sum((r.reindex(self.base.index, fill_value=0) for r in self.rates().values()), 0 * self.base)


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


def levied_on_factor_use(ledger: Ledger, wages: pd.Series, types: Mapping[str, str]) -> Tax:
    """A SAM shows who pays a tax on factor use, but only the account's name says on which factor."""
    by_activity = levied(ledger, "TF", wages.groupby("activity").sum())
    types = {factor: types[factor] for factor in wages.index.unique("factor")}
    paid = {}
    for account, amounts in by_activity.paid.items():
        taxed = _factors_named(account, ledger.sam.descriptions.get(account, ""), types)
        named = wages * wages.index.isin(taxed, level="factor")
        # An activity that uses none of the named factors pays on all that it uses.
        bases = named.where(named.groupby("activity").transform("sum") > 0, wages)
        shares = bases / bases.groupby("activity").transform("sum")
        spread = shares * amounts.reindex(wages.index.get_level_values("activity"), fill_value=0).to_numpy()
        paid[account] = spread[spread != 0]
    return Tax(wages, paid)


def _factors_named(account: str, description: str, types: Mapping[str, str]) -> list[str]:
    """The factor that a tax is named after; else those of the type that it names; else all."""

    def words(name: str) -> list[str]:
        return re.findall(r"[^\W_]+", name.casefold()) or [name]

    tax = [word for word in words(account) if word not in ("tax", "taxes", "on")] or [account]
    if whole := [f for f in types if len(f) > 2 and "".join(tax).endswith("".join(words(f)))]:
        return [max(whole, key=len)]
    if alike := [f for f in types if words(f)[-1] == tax[-1]]:
        return alike
    hints = (kind for kind, hint in _HINTS.items() if re.search(hint, f"{account} {description}".casefold()))
    named = list(hints)
    return [f for f in types if types[f] in named] or list(types)
