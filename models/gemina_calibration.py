"""GEMINA's benchmark: from the workbook to the base value of every volume, rate and share.

As in the paper PD, PE, PM, PQ and PV are 1, so that the SAM's values are also its volumes.
"""

from typing import Any

import numpy as np
import pandas as pd

from sagecge.blocks.declare import nonzero
from sagecge.data import Elasticity, Sam, ready_sam, resolve_elasticities
from sagecge.data.checks import refuse_imbalance
from sagecge.data.ledger import Ledger
from sagecge.data.rounding import SMALL
from sagecge.data.series import filled
from sagecge.errors import DataError, listing, notice
from sagecge.models.gemina_data import ROUNDING, SLACK, Workbook
from sagecge.models.gemina_sam import take_flows

NOISE = 1e-11  # of a total: what floating-point sums leave of a zero


class Benchmark:
    """Base values under the paper's names. A Series by sector has them all, with 0 for no flow."""

    def __init__(self, book: Workbook) -> None:
        self.book, self.notes = book, list(book.notes)
        self.sam = ready_sam(self._absorb_market_gaps(book.sam))
        self.ledger = Ledger(self.sam)
        self.sectors, self.factors, self.households = (
            pd.Index(self.ledger.accounts(kind), name=kind) for kind in ("sector", "factor", "household")
        )
        if book.capital not in self.factors:
            raise DataError(f"No sector pays {book.capital!r}, which the sheet 'settings' names as capital.")
        self.capital, self.land = book.capital, [f for f in self.factors if f in book.land]
        self.labour = [f for f in self.factors if f not in (self.capital, *self.land)]
        self.flows = take_flows(self.ledger, self.capital)
        self._supply()
        self._output()
        self._factors()
        self._investment()
        self._foreign_debt()
        self._corporations()
        self._households()

    def by_sector(self, flow: str) -> pd.Series:
        return filled(self.flows[flow], self.sectors)

    def by_household(self, flow: str) -> pd.Series:
        return filled(self.flows[flow], self.households)

    def table(self, flow: str, rows: pd.Index, columns: pd.Index) -> pd.DataFrame:
        return self.flows[flow].unstack().reindex(index=rows, columns=columns).fillna(0.0)

    def elasticities(self, given: Any) -> dict[str, Elasticity]:
        """The user's, or else the workbook's. Only value added has a default: the program's Cobb-Douglas."""
        needed = {
            "armington": (self.D > 0) & (self.M > 0),
            "cet": (self.D > 0) & (self.E > 0),
            "output": self.N > 0,
            "value_added": pd.Series(False, self.sectors),
        }
        ones = dict.fromkeys(needed, pd.Series(1.0, self.sectors))
        chosen = resolve_elasticities(given, ones, embedded=self.sam.elasticities)
        lacking = pd.DataFrame(
            {name: self.sectors.isin(chosen[name].defaulted) for name in needed}, self.sectors
        )
        advice = "Fill in the sheet 'elasticities', or give elasticities= to build."
        _refuse(lacking.all(axis=1), f"There are no elasticities for {{}}. {advice}")
        for name, used in needed.items():
            _refuse(lacking[name] & used, f"The elasticity {name!r} is missing for {{}}. {advice}")
        return chosen

    def _absorb_market_gaps(self, sam: Sam) -> Sam:
        """The paper's rule: the residual household buys what is left in each market, out of its saving."""
        refuse_imbalance(sam)
        flows, goods, household = sam.flows, sam.accounts("sector"), self.book.residual_household
        left, size = -sam.imbalance[goods], flows.loc[goods].abs().sum(axis=1)
        small = left.abs().between(NOISE * size, SMALL * size, inclusive="right")
        left = left[small & (left.abs() < flows.loc[goods, household])]
        if left.empty:
            return sam
        flows.loc[left.index, household] += left
        flows.loc[sam.accounts("capital")[0], household] -= left.sum()
        gaps = f"gaps of up to {left.abs().max():.3g} in the markets for {listing(left.index)}"
        self.notes.append(notice(f"The purchases of {household} absorbed {gaps}."))
        return sam.with_flows(flows)

    def _supply(self) -> None:
        """Home sales and imports, and the rates of VAT and tariff that the SAM implies."""
        self.inputs = self.table("inputs", self.sectors, self.sectors)
        self.consumption = self.table("consumption", self.sectors, self.households)
        self.GD, self.ID, self.STK = map(self.by_sector, ("government demand", "investment", "stocks"))
        Q = self.Q = self.inputs.sum(axis=1) + self.consumption.sum(axis=1) + self.GD + self.ID + self.STK
        self.cif, tariff, net_vat = map(self.by_sector, ("imports", "tariffs", "net VAT"))
        cif, self.registered = self.cif, net_vat != 0
        _refuse(Q < 0, "Sales at home of {} are negative. Correct the change in stocks.")
        _refuse((Q == 0) & self.registered, "{} pays VAT but is not sold at home. Make it an indirect tax.")
        _refuse((cif == 0) & (tariff != 0), "{} pays a tariff but has no imports. Move the tax.")

        # The SAM has VAT net of rebates. With u in each unit, net[i] = u[i]·Q[i] − Σ u[j]·inputs[j,i].
        payers = self.sectors[self.registered]
        system = np.diag(Q[payers]) - self.inputs.loc[payers, payers].T
        self.VATQ = pd.Series(np.linalg.lstsq(system, net_vat[payers])[0], payers).reindex(Q.index).fillna(0)
        self.input_rebate = self.VATQ @ self.inputs * self.registered
        # Gross VAT is tv·(D + cif), and D is Q − tariff − (1 + tv)·cif: a quadratic in tv.
        vat, untaxed = self.VATQ * Q, Q - tariff
        self.tv = (2 * vat / (untaxed + (untaxed**2 - 4 * cif * vat).clip(lower=0) ** 0.5)).fillna(0)
        M = self.M = cif * (1 + self.tv) + tariff
        self.D = (Q - M).where((Q - M).abs() > NOISE * Q, 0.0)
        self.tm = tariff / cif / (1 + self.tv)
        unexplained = (self.tv * (self.D + cif) - self.input_rebate - net_vat).abs() > 1e-8 * Q
        _refuse(self.D < 0, "Imports of {} exceed its sales at home. GEMINA has no re-exports: net them out.")
        _refuse(unexplained, "No rate of VAT explains what {} pays. Correct the cell.")
        _refuse((cif > 0) & (M <= 0), "The import subsidy on {} is all that its imports cost. Correct it.")

    def _output(self) -> None:
        self.fob, duty, indirect = map(self.by_sector, ("exports", "export taxes", "indirect taxes"))
        self.factor_bill = self.table("factor payments", self.sectors, self.factors)
        self.E, self.te, self.tx = self.fob - duty, duty / self.fob, (indirect / self.D).fillna(0)
        self.X, self.N, self.V = self.D + self.E, self.inputs.sum(), self.factor_bill.sum(axis=1)
        self.PX = (self.D * (1 - self.tx - self.tv) + self.E) / self.X
        _refuse(
            (duty != 0) & ((self.fob == 0) | (self.E <= 0)),
            "{} pays an export tax that its exports do not cover. Move the tax.",
        )
        _refuse(
            (self.D == 0) & (indirect != 0), "{} pays indirect tax but sells nothing at home. Move the tax."
        )
        _refuse((self.D > 0) & (self.tv + self.tx >= 1), "Taxes take all the home sales of {}. Correct them.")
        _refuse(
            (self.X > 0) != (self.V > 0),
            "{} must have both output and factor payments, or neither. Correct it.",
        )

    def _factors(self) -> None:
        paid = self.factor_bill
        used = self.FDSC = self.book.employment.reindex_like(paid)
        if uncounted := [f for f in self.factors if not used[f].any()]:
            used[uncounted] = paid[uncounted]
            blank = f"The sheet 'employment' is blank for {listing(uncounted)}"
            self.notes.append(notice(f"{blank}, so each is measured by what it is paid in the base year."))
        _refuse(
            ((paid > 0) & (used <= 0)).stack(),
            "The SAM has a payment, but the sheet 'employment' has no quantity above 0, for {}. Give one.",
        )
        _refuse(
            ((paid == 0) & (used != 0)).stack(),
            "The sheet 'employment' has a quantity, but the SAM has no factor payment, for {}. Clear it.",
        )
        self.WF = paid.sum() / used.sum()
        self.WFDIST = paid / used / self.WF

    def _investment(self) -> None:
        shares = nonzero(self.book.investment_shares)
        if not self.ID.any():
            raise DataError(
                "GEMINA needs fixed investment, but the capital account buys no goods. Fill it in."
            )
        _refuse(
            filled(self.X, shares.index) == 0,
            "{} has a share of investment in the sheet 'sectors', but no output. Clear the share.",
        )
        _refuse((self.STK != 0) & (self.X == 0), "GEMINA ties stocks to output, but {} has none. Move them.")
        self.DK = shares.rename_axis("sector") * self.ID.sum()
        self.capital_goods = self._fitted(self.book.composition.loc[self.sectors, shares.index] * self.DK)
        self.capital_rebate = self.VATQ @ self.capital_goods * self.registered[shares.index]

    def _fitted(self, purchases: pd.DataFrame) -> pd.DataFrame:
        """Scale each sector's purchases of capital goods, by RAS, to add up to the SAM's investment."""
        ID, implied, fitted = self.ID, purchases.sum(axis=1), purchases
        left = gaps = (implied - ID).abs() / ID.sum()
        for _ in range(500):
            if left.max() < NOISE / 1000:
                break
            fitted = fitted.mul(ID / fitted.sum(axis=1), axis=0).fillna(0)
            fitted = (fitted * self.DK / fitted.sum()).fillna(0)
            left = (fitted.sum(axis=1) - ID).abs() / ID.sum()
        if gaps.max() > SLACK or left.max() > NOISE:
            unmatched = (implied > 0) != (ID > 0)
            good = (gaps if gaps.max() > SLACK else left + unmatched).idxmax()
            raise DataError(
                f"Investment buys {ID[good]:,.6g} of {good!r} in the SAM, but {implied[good]:,.6g} by the "
                "sheet 'capital composition' and the investment shares. Make them agree. If sectors' capital "
                "is not known to differ, give every column the shares of the SAM's investment."
            )
        if gaps.max() > ROUNDING:
            change = ((fitted - purchases) / self.DK).abs().max(axis=None)
            self.notes.append(
                notice(f"Fitted the capital composition to the SAM, by up to {change:.2g} a share.")
            )
        return fitted

    def _foreign_debt(self) -> None:
        EXR, debt = self.book.exchange_rate, self.book.debt
        self.INTER, public = debt["interest"].copy(), debt["government"]
        self.public_debt = list(debt.index[public])
        stated, paid = self.INTER[public].sum(), self.flows["government interest"] / EXR
        if abs(stated - paid) > SLACK * abs(paid):
            raise DataError(
                f"The government's interest is {stated:,.6g} in the sheet 'debt', but {paid:,.6g} in the "
                f"SAM, at the exchange rate {EXR:g} of the sheet 'settings'. Make the three agree."
            )
        if abs(stated - paid) > ROUNDING * abs(paid):
            self.notes.append(
                notice(f"Took the government's interest from the SAM: {paid:.6g}, not {stated:.6g}.")
            )
        if paid:
            self.INTER[public] *= paid / stated
        private = self.INTER[~public].sum()
        self.REPAT = self.flows["corporate payments abroad"] / EXR - private
        if -SLACK * private > self.REPAT:
            raise DataError(
                f"The interest of {listing(debt.index[~public])} in the sheet 'debt' is {private:,.6g}, "
                "more than the enterprise pays abroad in the SAM. Make them agree."
            )

    def _corporations(self) -> None:
        """Capital income goes to farm households, to the oil tax and to corporations."""
        self.earnings = self.table("earnings", self.households, self.factors)
        rents = self.factor_bill[self.capital]
        self.agricultural = [i for i in self.book.agricultural if rents.get(i)]
        self.oil = [i for i in self.book.oil if rents.get(i)]
        farm_rents, oil_rents = rents[self.agricultural].sum(), rents[self.oil].sum()
        owned, OILREV = self.earnings[self.capital].sum(), self.flows["oil tax"]
        if owned > farm_rents * (1 + SMALL):
            raise DataError(
                f"{self.capital!r} pays households {owned:,.6g}, but earns only {farm_rents:,.6g} where the "
                "sheet 'sectors' says agricultural. Mark more sectors, or pay the rest to the enterprise."
            )
        if abs(OILREV) > oil_rents:
            raise DataError(
                f"{self.capital!r} pays {OILREV:,.6g} in tax, but earns only {oil_rents:,.6g} in the sectors "
                "marked for the oil tax in the sheet 'sectors'. Mark those that pay it."
            )
        self.agshare, self.oiltax = owned and owned / farm_rents, OILREV and OILREV / oil_rents
        # As in the paper's own SAM, the corporate tax is entered net of the rebate on capital goods.
        self.CORTAX = self.flows["net corporate tax"] + self.capital_rebate.sum()
        self.YCORP = self.CORTAX + self.flows["corporate saving"] + self.flows["dividends"].sum()
        if max(self.CORTAX, 0) >= self.YCORP:
            raise DataError(
                "The enterprise has nothing left after its tax and its payments abroad. Correct them."
            )

    def _households(self) -> None:
        self.YH = self.consumption.sum() + sum(
            map(self.by_household, ("household taxes", "household saving"))
        )
        _refuse(
            (self.consumption.sum() == 0) | (self.YH <= 0), "{} has no income or buys no goods. Correct it."
        )
        owned = {
            "Land": self.earnings[self.land].sum(axis=1),
            "Ag-cap": self.earnings[self.capital],
            "Corp": self.by_household("dividends"),
        }
        self.YINST = pd.DataFrame(owned).sum().rename_axis("institution")
        self.lfactohh = self.earnings[self.labour] / self.earnings[self.labour].sum()
        self.kfactohh = pd.DataFrame({name: self._shares(amounts) for name, amounts in owned.items()})
        self.trnshare = self._shares(self.by_household("transfers"))
        self.emptohh = self.book.workers.reindex_like(self.lfactohh)

    def _shares(self, receipts: pd.Series) -> pd.Series:
        """What no household receives in the base year would, after a shock, be shared as income is."""
        return receipts / receipts.sum() if receipts.sum() else self.YH / self.YH.sum()


def _refuse(culprits: pd.Series, problem: str) -> None:
    if culprits.any():
        names = (
            " and ".join(map(repr, k)) if isinstance(k, tuple) else repr(k) for k in nonzero(culprits).index
        )
        raise DataError(problem.format(listing(names)))
