"""Which of STAGE's flows each cell of a SAM holds."""

from collections.abc import Sequence

import pandas as pd

from sagecge.data import Sam, factor_types
from sagecge.data.kinds import PRODUCERS, PRODUCTS, TAXES
from sagecge.data.ledger import Ledger
from sagecge.data.series import filled, series, total_by
from sagecge.errors import DataError, listing, notice

# A difference this small beside the flows that it comes from is rounding.
ROUNDING = 1e-9


class Cells:
    """Every flow that STAGE has a place for. Any other cell of the SAM is refused."""

    def __init__(self, sam: Sam) -> None:
        self.ledger = ledger = Ledger(sam)
        self.notes: list[str] = []
        self.commodities = pd.Index(ledger.accounts(*PRODUCTS), name="commodity")
        self.activities = pd.Index(ledger.accounts(*PRODUCERS), name="activity")
        self.factors = pd.Index(ledger.accounts("factor"), name="factor")
        self.households = pd.Index(ledger.accounts("household"), name="household")
        self.enterprises = pd.Index(ledger.accounts("enterprise"), name="enterprise")
        for accounts in (self.commodities, self.activities, self.factors, self.households):
            if accounts.empty:
                raise DataError(f"STAGE needs a {accounts.name} account. Name one with kinds=.")
        # Several accounts of these kinds act as one, which goes by the name of the largest.
        self.government, self.capital, self.world = map(ledger.pool, ("government", "capital", "world"))
        self.is_open = bool(ledger.accounts("world"))
        self.factor_types = factor_types(sam)
        self.labour = [f for f in self.factors if self.factor_types[f] == "labour"]
        if untyped := [f for f in self.factors if self.factor_types[f] == "unknown"]:
            self._notice(
                f"No name says whether {listing(untyped)} is labour, capital or land, so employment, "
                "full_employment and short_run leave it out. A description such as 'labour' would say."
            )

        self._take_diagonal()
        self._take_goods()
        self._take_taxes()
        self._take_incomes()
        self._take_settlements()
        ledger.refuse_rest("STAGE")

    def margin_table(self) -> pd.Series:
        """What each margin is made of. One with no account of its own is just the good that is paid."""
        paid = self.margins.groupby("margin").sum()
        direct = {(c, c): amount for c, amount in paid.items() if c in self.commodities}
        return series(dict(self.margin_services.items()) | direct, "commodity", "margin")

    def _take_diagonal(self) -> None:
        """What these accounts pay themselves changes no balance, and the paper removes it."""
        ledger, flows = self.ledger, self.ledger.sam.flows
        idle = [a for a in ledger.accounts("activity", "factor", "margin", *TAXES) if flows.at[a, a]]
        idle += [c for c in ledger.accounts("commodity") if flows.at[c, c] < 0]
        self.diagonal = series({a: flows.at[a, a] for a in idle}, "account")
        for account in idle:
            ledger.take("diagonal", [account], [account], account="payer")
        if idle:
            self._notice(f"The payment of {listing(idle)} to itself plays no part in the model.")

    def _take_goods(self) -> None:
        ledger, take = self.ledger, self.ledger.take
        C, A, H, E = map(list, (self.commodities, self.activities, self.households, self.enterprises))
        plain_goods, plain_activities = ledger.accounts("commodity"), ledger.accounts("activity")
        margins = ledger.accounts("margin")
        self.use = take("use", C, A, commodity="payee", activity="payer")
        self.make = take("make", plain_activities, plain_goods, activity="payee", commodity="payer")
        self.factor_payments = take(
            "factor payments", list(self.factors), A, factor="payee", activity="payer"
        )
        self.consumption = take("consumption", C, H, commodity="payee", household="payer")
        self.home_consumption = take("home", plain_activities, H, activity="payee", household="payer")
        self.enterprise_demand = take("enterprise demand", C, E, commodity="payee", enterprise="payer")
        self.government_demand = take("government demand", C, self.government, commodity="payee")
        self.investment = take("investment", C, self.capital, commodity="payee")
        self.stocks = take("stocks", C, ledger.accounts("stocks"), commodity="payee")
        self.exports = take("exports", C, self.world, commodity="payee")
        self.imports = take("imports", self.world, C, commodity="payer")
        # Supply tables leave a margin's column empty, and show its suppliers as negative payers.
        flows = ledger.sam.flows
        for t in (t for t in margins if not flows.loc[C, t].any()):
            suppliers = [c for c in C if flows.at[t, c] < 0]
            take("margin services", suppliers, [t], net=True, commodity="payee", margin="payer")
        # A commodity that pays another directly buys a margin with no account of its own.
        take("margins", margins, C, margin="payee", commodity="payer")
        self.margins = take("margins", C, plain_goods, margin="payee", commodity="payer")
        self.margin_services = take("margin services", C, margins, commodity="payee", margin="payer")
        for flow in ("make", "exports", "imports"):
            if negative := [entry for entry in ledger.entries(flow) if entry.amount < 0]:
                raise ledger.no_place("STAGE", negative, f"No cell of {flow} can be negative. Net it out.")
        uses = (self.use, self.consumption, self.enterprise_demand, self.margin_table())
        final = (self.government_demand, self.investment, self.stocks)
        self.home_use = total_by("commodity", self.commodities, *uses, *final)
        self._export_stocks()

    def _export_stocks(self) -> None:
        """With no imports, exports above output can only come out of stocks."""
        drawn = -self.stocks[self.stocks < 0]
        short = [
            c
            for c in drawn.index
            if c not in self.imports
            and self.home_use[c] <= ROUNDING * drawn[c]
            and self.exports.get(c, 0) > drawn[c] * (1 + ROUNDING)
        ]
        self.stock_exports = drawn[short]
        if short:
            self._notice(f"The stocks of {listing(short)} that are run down are exported, in a fixed volume.")
            self.stocks = self.stocks.drop(short)
            self.exports[short] -= self.stock_exports
            left = self.home_use[short] + self.stock_exports
            self.home_use[short] = left.where(abs(left) > ROUNDING * self.stock_exports, 0.0)

    def _take_taxes(self) -> None:
        ledger = self.ledger
        C, A, F, H = map(list, (self.commodities, self.activities, self.factors, self.households))
        goods = ledger.accounts("commodity")

        def take(flow: str, kind: str, payers: Sequence[str], *also: str, net: bool = True) -> pd.Series:
            accounts = [*ledger.pool(kind), *ledger.accounts(*also)]
            return ledger.take(flow, accounts, payers, net, payer="payer")

        def reclassify(flow: str, kind: str, payers: Sequence[str], who: str, *kinds: str) -> None:
            before = set(ledger.entries(flow))
            take(flow, kind, payers, *kinds, net=False)
            if accounts := dict.fromkeys(e.payee for e in ledger.entries(flow) if e not in before):
                self._notice(f"Took payments by {who} to {listing(accounts)} as {kind.replace('_', ' ')}.")

        take("TM", "import_tax", C)
        unmade = set(goods) - set(self.make.index.unique("commodity"))
        take("TE", "export_tax", [c for c in C if c not in unmade])
        only_exported = [c for c in goods if self.home_use[c] == 0 and c not in self.imports]
        others = ("sales_tax", "excise_tax", "subsidy", "production_tax", "government")
        reclassify("TE", "export_tax", only_exported, "goods sold only abroad", *others)
        take("TEX", "excise_tax", C)
        take("TS", "sales_tax", C)
        take("TS", "sales_tax", goods, "subsidy")
        reclassify("TS", "sales_tax", goods, "commodities", *others)
        reclassify("TS", "sales_tax", goods, "goods that are only re-exported", "export_tax")
        take("TX", "production_tax", A, "subsidy")
        reclassify("TX", "production_tax", A, "activities", *others)
        take("TX", "production_tax", ledger.accounts("activity"), "government")
        if aided := [e.payer for e in ledger.entries("TX") if e.payee in self.government and e.reversed]:
            self._notice(f"Took payments by the government to {listing(aided)} as production subsidies.")
        take("TF", "factor_use_tax", A, "factor_tax")
        take("TYF", "factor_tax", F, "income_tax", "factor_use_tax")
        take("TYE", "income_tax", list(self.enterprises))
        if take("TYH", "income_tax", H).empty:
            reclassify("TYH", "income_tax", H, "households", "government")

    def _take_incomes(self) -> None:
        take = self.ledger.take
        F, H, E = map(list, (self.factors, self.households, self.enterprises))
        G, W = self.government, self.world
        K = [*self.capital, *self.ledger.accounts("stocks")]
        self.household_factor_income = take("hovash", H, F, household="payee", factor="payer")
        self.enterprise_factor_income = take("entvash", E, F, enterprise="payee", factor="payer")
        self.government_factor_income = take("govvash", G, F, factor="payer")
        self.foreign_factor_income = take("worvash", W, F, factor="payer")
        self.depreciation = take("deprec", K, F, net=True, factor="payer")

        self.between_households = take("HOHO", H, H, household="payee", payer="payer")
        self.dividends = take("HOENT", H, E, household="payee", enterprise="payer")
        self.government_dividends = take("GOVENT", G, E, enterprise="payer")
        # The transfers that the paper has no name for, by recipient and payer.
        to_enterprises = take("to enterprises", E, [*H, *E], recipient="payee", payer="payer")
        to_government = take("to government", G, H, payer="payer")
        to_world = take("to world", W, [*H, *E], payer="payer")
        self.other_transfers = series(
            dict(to_enterprises.items())
            | {(G[0], payer): amount for payer, amount in to_government.items()}
            | {(W[0], payer): amount for payer, amount in to_world.items()},
            "recipient",
            "payer",
        )

        self.hogovconst = filled(take("hogovconst", H, G, household="payee"), self.households)
        self.entgovconst = filled(take("entgovconst", E, G, enterprise="payee"), self.enterprises)
        self.govgovconst = take("govgovconst", G, G)
        self.worgov = take("worgov", W, G)
        self.howor = filled(take("howor", H, W, household="payee"), self.households)
        self.entwor = filled(take("entwor", E, W, enterprise="payee"), self.enterprises)
        self.factwor = filled(take("factwor", F, W, factor="payee"), self.factors)
        # Income tax that foreigners pay has no base in the model, so it counts as their transfer.
        self.govwor = take("govwor", [*G, *self.ledger.accounts("income_tax", "factor_tax")], W)

        self.household_saving = take("household saving", K, H, net=True, household="payer")
        self.enterprise_saving = take("enterprise saving", K, E, net=True, enterprise="payer")
        self.government_saving = take("KAPGOV", K, G, net=True)
        self.foreign_saving = take("CAPWOR", K, W, net=True)

    def _take_settlements(self) -> None:
        ledger = self.ledger
        ledger.settle([a for a, kind in ledger.kinds.items() if kind in TAXES], self.government)
        ledger.settle(ledger.accounts("stocks"), self.capital)
        for main, *others in (self.government, self.capital, self.world):
            ledger.settle(others, [main])
        for group in ([*self.capital, *ledger.accounts("stocks")], self.world):
            ledger.take("within a group", group, group, payee="payee", payer="payer")
        ledger.take("quota rents", [], [], recipient="payee", commodity="payer")

    def _notice(self, message: str) -> None:
        self.notes.append(notice(message))
