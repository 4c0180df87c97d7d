"""Supply and use from a SAM."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from sagecge.data.kinds import GOODS, PRODUCERS, PRODUCTS, factor_types
from sagecge.data.ledger import Ledger
from sagecge.data.regional.inputs import respelt
from sagecge.data.regional.supply_use import SupplyUse
from sagecge.data.sam import Sam
from sagecge.errors import DataError, listing, notice

_SALES_TAXES = ("sales_tax", "excise_tax")
_OTHER_TAXES = ("production_tax", "subsidy", "factor_use_tax", "factor_tax", "income_tax")
_PRODUCT_TAXES = ("import_tax", "export_tax", *_SALES_TAXES)


class _Blocks(Ledger):
    """A ledger whose cells are taken as arrays."""

    _numbers = count()

    def block(self, payees: list[str], payers: list[str]) -> np.ndarray:
        cells = self.take(f"block {next(self._numbers)}", payees, payers, payee="payee", payer="payer")
        return cells.unstack().reindex(index=payees, columns=payers).fillna(0.0).to_numpy(float, copy=True)

    def paid(self, payers: list[str], *kinds: str) -> np.ndarray:
        """What each payer pays to accounts of these kinds."""
        return self.block(self.accounts(*kinds), payers).sum(0)

    def received(self, payees: list[str], *kinds: str) -> np.ndarray:
        return self.block(payees, self.accounts(*kinds)).sum(1)

    def taxes(self, payers: list[str], *kinds: str) -> np.ndarray:
        return self.paid(payers, *kinds) - self.received(payers, *kinds)


def from_sam(sam: Sam, labour: Sequence[str] | None) -> SupplyUse:
    """The accounts of production and trade."""
    ledger = _Blocks(sam)
    goods, industries = ledger.accounts(*PRODUCTS), ledger.accounts(*PRODUCERS)
    households = ledger.accounts("household")
    if not (goods and industries and households):
        raise DataError("The SAM needs goods, industries and households. Check `sam.kinds`.")
    is_sector = np.isin(goods, sam.accounts("sector"))
    activities = [name for name in industries if name not in goods]
    is_activity = np.isin(industries, activities)

    def sales(sellers: list[str]) -> np.ndarray:
        final = [ledger.received(sellers, kind) for kind in ("capital", "government", "world", "stocks")]
        return np.column_stack([ledger.block(sellers, industries + households), *final])

    purchases, direct_sales = sales(goods), sales(activities)
    make = np.zeros((len(goods), len(industries)))
    make[np.ix_(~is_sector, is_activity)] = ledger.block(activities, ledger.accounts("commodity")).T
    notes = list(sam.notes)
    if (bought := ledger.received(goods, "enterprise")).any():
        consumption = purchases[:, len(industries) : -4]
        consumption += np.outer(bought, consumption.sum(0) / consumption.sum())
        notes.append(notice("What enterprises consume is counted as household consumption."))

    skills, wages, capital, land = _factor_costs(ledger, industries, labour, notes)
    # An account that is both a good and an industry pays taxes of both sorts, which their kinds tell apart.
    production_taxes = ledger.taxes(industries, *_OTHER_TAXES) + ledger.paid(industries, "government")
    table = SupplyUse(
        title=sam.title,
        goods=goods.copy(),
        industries=industries,
        skills=skills,
        households=households,
        make=make,
        purchases=purchases[:, :-1],
        stocks=purchases[:, -1],
        imports=ledger.paid(goods, "world"),
        tariffs=ledger.taxes(goods, "import_tax"),
        export_taxes=ledger.taxes(goods, "export_tax"),
        sales_taxes=ledger.taxes(goods, *_SALES_TAXES, *_OTHER_TAXES) + ledger.paid(goods, "government"),
        margins=_margins(ledger, goods),
        wages=wages,
        capital=capital,
        land=land,
        production_taxes=production_taxes + ledger.taxes(industries, *_PRODUCT_TAXES),
        descriptions=sam.descriptions,
        elasticities=sam.elasticities,
        notes=notes,
    )
    inputs = np.vstack([purchases, direct_sales])[:, : len(industries)].sum(0)
    costs = inputs + wages.sum(1) + capital + land + table.production_taxes
    make[is_sector, ~is_activity] = costs[~is_activity]
    _route_direct_sales(table, activities, direct_sales)
    table.add_imported_inputs(ledger.paid(industries, "world"))
    _leave_out_incomes(ledger, table)
    ledger.refuse_rest("A regional database")
    return table


def _route_direct_sales(table: SupplyUse, activities: list[str], sales: np.ndarray) -> None:
    """Turn purchases from an activity, such as home consumption, into purchases of its goods."""
    sellers = {activity: sold for activity, sold in zip(activities, sales, strict=True) if sold.any()}
    for activity, sold in sellers.items():
        column = table.industries.index(activity)
        if table.make[:, column].sum() > 0:
            mix = table.make[:, column] / table.make[:, column].sum()
        else:
            table.add_good(activity)
            table.tell(f"The activity {activity} sells only directly, so it gets a good of its own name.")
            mix = np.eye(len(table.goods))[-1]
        table.purchases += np.outer(mix, sold[:-1])
        table.stocks += mix * sold[-1]
        table.make[:, column] += mix * sold.sum()
    if sellers:
        names = listing(sellers, 4)
        table.tell(f"Direct purchases from {names} are counted as purchases of the goods that they make.")


def _leave_out_incomes(ledger: _Blocks, table: SupplyUse) -> None:
    """Incomes and transfers have no place. Nor have the parts of GDP that bypass goods and industries."""
    buyers = ledger.accounts("household", "enterprise", "capital", "stocks", "world")
    at_home = ledger.accounts("household", "government")
    for what, amount in (
        ("pay directly in taxes on goods", ledger.paid(buyers, *_PRODUCT_TAXES).sum()),
        ("at home pay directly to factors", ledger.paid(at_home, "factor").sum()),
    ):
        if amount:
            table.tell(f"What final users {what} is left out, which lowers GDP by {amount:g}.")
    producers = ledger.accounts(*GOODS)
    others = [name for name in ledger.sam.accounts() if name not in producers]
    ledger.take("incomes and transfers", others, others)


def _factor_costs(
    ledger: _Blocks, industries: list[str], named: Sequence[str] | None, notes: list[str]
) -> tuple[list[str], np.ndarray, np.ndarray, np.ndarray]:
    types = factor_types(ledger.sam)
    if named is not None:
        named = respelt(named, list(types), "factor", "labour")
        others = {factor: "land" if kind == "land" else "capital" for factor, kind in types.items()}
        types = others | dict.fromkeys(named, "labour")
    labour, land, capital, unknown = (
        [factor for factor in types if types[factor] == kind]
        for kind in ("labour", "land", "capital", "unknown")
    )
    if not labour:
        raise DataError(
            f"None of the factors ({listing(types, 30)}) is named as labour. "
            "List those that are with `labour=` or --labour."
        )
    if unknown:
        notes.append(
            notice(
                f"The factor {listing(unknown)} is counted as capital. If it is labour, say so in `labour`."
            )
        )
    if (surplus := ledger.paid(industries, "household", "enterprise", "capital")).any():
        notes.append(
            notice("What industries pay directly to their owners or to saving is counted as capital.")
        )
    rentals = ledger.block(capital + unknown, industries).sum(0) + surplus
    return labour, ledger.block(labour, industries).T, rentals, ledger.block(land, industries).sum(0)


def _margins(ledger: _Blocks, goods: list[str]) -> np.ndarray:
    """A good pays its margins to other goods, either directly or through margin accounts."""
    margins = ledger.block(goods, goods).T
    np.fill_diagonal(margins, 0)  # a payment to itself is on both sides of its account
    for account in ledger.accounts("margin"):
        # A supply table shows the supplier of a margin as a negative payer.
        net = ledger.block([account], goods)[0]
        supplied = ledger.block(goods, [account])[:, 0] + np.maximum(-net, 0)
        if supplied.sum() > 0:
            margins += np.outer(np.maximum(net, 0), supplied / supplied.sum())
    return margins
