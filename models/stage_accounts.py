"""STAGE's benchmark, read from the cells of a SAM. Prices are 1 before sales taxes, so values are volumes."""

import re

from sagecge.blocks.declare import nonzero
from sagecge.data import Sam
from sagecge.data.series import filled, series, total_by
from sagecge.errors import DataError, listing
from sagecge.models.stage_cells import ROUNDING, Cells
from sagecge.models.stage_taxes import Tax, levied, levied_on_factor_use

EXPORT_MARGIN = re.compile(r"export|^(tr[a-z]*|marg[a-z]*)[-_. ]e(xp?)?$|^tr(n?c)?e(xp)?$", re.IGNORECASE)


class Accounts(Cells):
    """The totals, volumes and tax rates that follow from the cells."""

    def __init__(self, sam: Sam) -> None:
        super().__init__(sam)
        self.taxes: dict[str, Tax] = {}
        self._production()
        self._trade()
        self._incomes()

    def _production(self) -> None:
        A = self.activities
        self.wages = self.factor_payments[self.factor_payments > 0]
        self.losses = self.factor_payments[self.factor_payments < 0]
        self.taxes["TF"] = levied_on_factor_use(self.ledger, self.wages)
        for account, paid in self.taxes["TF"].paid.items():
            self._notice(f"Took {account} as a tax on the use of {listing(paid.index.unique('factor'))}.")
        self.value_added = nonzero(total_by("activity", A, self.wages * (1 + self.taxes["TF"].rate())))
        self.intermediates = nonzero(total_by("activity", A, self.use))
        self.output = total_by("activity", A, self.factor_payments, self.use)
        for entry in (*self.ledger.entries("TX"), *self.ledger.entries("TF")):
            self.output[entry.payer] += entry.amount
        own_products = {(s, s): self.output[s] for s in self.ledger.accounts("sector") if s in self.output}
        self.make = series(dict(self.make.items()) | own_products, "activity", "commodity")
        sales = total_by("activity", A, self.make, self.home_consumption)
        for what, totals in (("sales", sales), ("intermediate inputs", self.intermediates)):
            if bad := totals.index[totals <= 0].tolist():
                raise DataError(f"The {what} of {listing(bad)} must add up to more than 0. Check the SAM.")
        self.taxes["TX"] = levied(self.ledger, "TX", self.output)
        self.production = nonzero(total_by("commodity", self.commodities, self.make))

    def _trade(self) -> None:
        C = self.commodities
        self.taxes["TM"] = levied(self.ledger, "TM", self.imports)
        self.landed_imports = self.imports * (1 + self.taxes["TM"].rate())
        made, exports = filled(self.production, C), filled(self.exports, C)
        duty = filled(self.ledger.take("TE", [], [], commodity="payer"), C)

        # Margins fall on home use, unless their account says exports or exports could not cover them else.
        short = (exports - duty >= made * (1 - ROUNDING)) & ~C.isin(self.imports.index)
        abroad = (exports / (exports + self.home_use)).where(short, 0.0)
        portions = [
            (made[c] > 0) * (1.0 if c in self.exports and EXPORT_MARGIN.search(t) else abroad[c])
            for t, c in self.margins.index
        ]
        self.export_margins = nonzero(self.margins * portions)
        self.home_margins = nonzero(self.margins - self.margins * portions)
        wedge = duty + total_by("commodity", C, self.export_margins)

        home_sales = made - (exports - wedge)
        home_sales = home_sales.where(abs(home_sales) > ROUNDING * made, 0.0)
        self.home_sales = home_sales[home_sales > 0]
        self.re_exports = -home_sales[home_sales < 0]
        self.own_exports = (exports - wedge).clip(upper=made)[(exports > 0) & (made > 0)]
        self.export_revenue = self.own_exports + wedge[self.own_exports.index]
        if not self.re_exports.empty:
            goods = listing(self.re_exports.index)
            self._notice(f"Exports exceed output for {goods}. The excess is re-exports, of fixed volume.")
        self.taxes["TE"] = levied(self.ledger, "TE", self.export_revenue)

        sources = nonzero(total_by("commodity", C, self.home_sales, self.landed_imports))
        self.supply = sources + total_by("commodity", sources.index, self.home_margins)
        needed = (self.home_use != 0) | C.isin(self.home_margins.index.unique("commodity"))
        needed |= C.isin(self.re_exports.index) | (wedge != 0) & (made == 0)
        wrong = C[needed & ~C.isin(sources.index)].union(self.own_exports.index[self.own_exports <= 0])
        if bad := wrong.union(self.supply.index[(self.supply <= 0) | (sources < 0)]).tolist():
            raise DataError(
                f"Output and imports of {listing(bad)} do not cover exports, or leave nothing for use at "
                "home. Check the rows and columns of these commodities, or merge them with sam.aggregate."
            )
        self.taxes |= {name: levied(self.ledger, name, self.supply) for name in ("TS", "TEX")}
        self.purchase_price = 1 + self.taxes["TS"].rate() + self.taxes["TEX"].rate()
        if bad := self.purchase_price.index[self.purchase_price <= 0].tolist():
            raise DataError(f"The subsidy on {listing(bad)} is as large as its supply. Check its column.")

    def _incomes(self) -> None:
        H, E = self.households, self.enterprises
        received = self.ledger.sam.flows.sum(axis=1).sub(self.diagonal, fill_value=0.0)
        # A tax refund or a dissaving shown as a receipt is netted against the payment, so is not income.
        for flow in ("TYF", "TYH", "TYE", "deprec", "household saving", "enterprise saving"):
            for entry in self.ledger.entries(flow):
                received[entry.payer] += entry.amount * entry.reversed
        self.factor_income, self.household_income, self.enterprise_income = (
            filled(received, accounts) for accounts in (self.factors, H, E)
        )
        net_factor_income = self.factor_income - filled(self.depreciation, self.factors)
        self.taxes["TYF"] = levied(self.ledger, "TYF", net_factor_income)
        self.taxes["TYH"] = levied(self.ledger, "TYH", self.household_income)
        self.taxes["TYE"] = levied(self.ledger, "TYE", self.enterprise_income)
        self.household_spending = total_by("household", H, self.consumption, self.home_consumption)
        if bad := H[self.household_spending <= 0].tolist():
            raise DataError(
                f"The household {listing(bad)} buys no goods. If it only passes income on, give it the kind "
                "enterprise."
            )
        if self.investment.empty:
            self._notice(
                "The SAM has no investment. Any saving that a shock causes buys the consumers' basket."
            )
