"""A nation's supply and use of each good, from a SAM or from an input-output table."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data.io_table import IOTable
from sagecge.data.kinds import factor_types
from sagecge.data.regional import naming
from sagecge.data.regional.layout import ONE_HOUSEHOLD
from sagecge.data.sam import Sam
from sagecge.errors import DataError, listing, notice

_IMPORTED = "ImportedInputs"  # the good that stands for imports that a table does not name
_SALES_TAXES = ("sales_tax", "excise_tax")
_OTHER_TAXES = ("production_tax", "subsidy", "factor_use_tax", "factor_tax", "income_tax")
_TAXES = ("import_tax", "export_tax", *_SALES_TAXES, *_OTHER_TAXES)


@dataclass(eq=False, kw_only=True)
class SupplyUse:
    """Purchases are at purchasers' prices and include imported goods. Supplies are at basic prices."""

    title: str
    goods: list[str]
    industries: list[str]
    skills: list[str]
    households: list[str]
    make: np.ndarray  # good by industry
    purchases: np.ndarray  # good by buyer: industries, households, investment, government, exports
    stocks: np.ndarray  # by good, as are the next four
    imports: np.ndarray
    tariffs: np.ndarray
    sales_taxes: np.ndarray
    export_taxes: np.ndarray
    margins: np.ndarray  # good by the good that is used as a margin on it
    wages: np.ndarray  # industry by skill
    capital: np.ndarray  # by industry, as are the next two
    land: np.ndarray
    production_taxes: np.ndarray
    descriptions: dict[str, str] = field(default_factory=dict)
    elasticities: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def tell(self, message: str) -> None:
        self.notes.append(notice(message))

    def add_imported_inputs(self, inputs: np.ndarray) -> None:
        """Give the imports that industries buy directly a good of their own, which nobody makes."""
        if not inputs.any():
            return
        self.goods.append(_IMPORTED)
        for name in ("make", "purchases"):
            setattr(self, name, np.pad(getattr(self, name), [(0, 1), (0, 0)]))
        for name in ("stocks", "imports", "tariffs", "sales_taxes", "export_taxes", "margins"):
            setattr(self, name, np.pad(getattr(self, name), (0, 1)))
        self.purchases[-1, : len(inputs)] = inputs
        self.imports[-1] = inputs.sum()
        self.tell(f"Imports that industries buy directly are the good {_IMPORTED}, made in no region.")


class _Ledger:
    """A SAM from which blocks are taken, so that what is left over can be named."""

    def __init__(self, sam: Sam) -> None:
        self.sam, self.left = sam, sam.flows

    def take(self, receivers: list[str], payers: list[str]) -> np.ndarray:
        block = self.left.loc[receivers, payers].to_numpy(copy=True)
        self.left.loc[receivers, payers] = 0.0
        return block

    def paid(self, payers: list[str], *kinds: str) -> np.ndarray:
        """What each payer pays to accounts of these kinds."""
        return self.take(self.sam.accounts(*kinds), payers).sum(0)

    def received(self, receivers: list[str], *kinds: str) -> np.ndarray:
        return self.take(receivers, self.sam.accounts(*kinds)).sum(1)

    def taxes(self, payers: list[str], *kinds: str) -> np.ndarray:
        return self.paid(payers, *kinds) - self.received(payers, *kinds)

    def check_empty(self, accounts: list[str]) -> None:
        involved = self.left.index.isin(accounts)
        for row, column in np.argwhere((self.left != 0).to_numpy() & (involved | involved[:, None])):
            receiver, payer, kinds = self.left.index[row], self.left.columns[column], self.sam.kinds
            raise DataError(
                f"The payment of {self.left.iat[row, column]:.7g} from {payer!r} ({kinds[payer]}) to "
                f"{receiver!r} ({kinds[receiver]}) has no place in a regional database. "
                "Check the kinds of the two accounts, or move the payment."
            )


def from_sam(sam: Sam) -> SupplyUse:
    """The accounts of production and trade. Incomes and transfers have no place in a TERM database."""
    ledger, flows = _Ledger(sam), sam.flows
    active = flows.any(axis=0) | flows.any(axis=1)
    goods, industries, households = (
        [account for account in sam.accounts(*kinds) if active[account]]
        for kinds in (("commodity", "sector"), ("activity", "sector"), ("household",))
    )
    if not (goods and industries and households):
        raise DataError("The SAM needs goods, industries and households. Check `sam.kinds`.")
    is_sector = np.isin(goods, sam.accounts("sector"))
    activities = [name for name in industries if name not in goods]
    is_activity = np.isin(industries, activities)

    def sales(sellers: list[str]) -> np.ndarray:
        final = [ledger.received(sellers, kind) for kind in ("capital", "government", "world", "stocks")]
        return np.column_stack([ledger.take(sellers, industries + households), *final])

    purchases = sales(goods)
    make = np.zeros((len(goods), len(industries)))
    make[:, is_activity] = (
        ledger.take(activities, [g for g in goods if g not in industries]).T if activities else 0
    )
    notes = [*sam.notes, *_route_direct_sales(sales(activities), activities, make, is_activity, purchases)]
    if (bought := ledger.received(goods, "enterprise")).any():
        consumption = purchases[:, len(industries) : -4]
        consumption += np.outer(bought, consumption.sum(0) / consumption.sum())
        notes.append(notice("What enterprises consume is counted as household consumption."))

    skills, wages, capital, land = _factor_costs(ledger, industries, notes)
    # An account that is both a good and an industry pays taxes of both sorts, which their kinds tell apart.
    production_taxes = ledger.taxes(industries, *_OTHER_TAXES) + ledger.paid(industries, "government")
    table = SupplyUse(
        title=sam.title,
        goods=goods,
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
        production_taxes=production_taxes + ledger.taxes(industries, *_TAXES),
        descriptions=sam.descriptions,
        elasticities=sam.elasticities,
        notes=notes,
    )
    costs = purchases[:, : len(industries)].sum(0) + wages.sum(1) + capital + land + table.production_taxes
    make[is_sector, ~is_activity] = costs[~is_activity]
    imported_inputs = ledger.paid(industries, "world")
    ledger.check_empty([*goods, *industries, *sam.accounts("margin")])
    table.add_imported_inputs(imported_inputs)
    return table


def _route_direct_sales(
    sales: np.ndarray, activities: list[str], make: np.ndarray, columns: np.ndarray, purchases: np.ndarray
) -> list[str]:
    """Turn purchases from an activity, such as home consumption, into purchases of its goods."""
    sellers = sales.any(axis=1)
    if not sellers.any():
        return []
    marketed = make[:, columns].sum(0)
    if (stranded := sellers & (marketed <= 0)).any():
        raise DataError(
            f"The activity {listing(np.array(activities)[stranded])} sells only directly to its users. "
            "Route its sales through a commodity account, or merge it with another activity."
        )
    mix = make[:, columns] / np.where(marketed > 0, marketed, 1)
    purchases += mix @ sales
    make[:, columns] += mix * sales.sum(1)
    names = listing(np.array(activities)[sellers], 4)
    return [notice(f"Direct purchases from {names} are counted as purchases of the goods that they make.")]


def _factor_costs(
    ledger: _Ledger, industries: list[str], notes: list[str]
) -> tuple[list[str], np.ndarray, np.ndarray, np.ndarray]:
    types = factor_types(ledger.sam)
    labour, land, capital, unknown = (
        [factor for factor in types if types[factor] == kind]
        for kind in ("labour", "land", "capital", "unknown")
    )
    if not labour:
        raise DataError(
            f"None of the factors ({listing(types)}) is named as labour. "
            "Put 'labour' in the name or the description of each that is."
        )
    if unknown:
        notes.append(
            notice(f"The factor {listing(unknown)} is counted as capital, for want of a telling name.")
        )
    if (surplus := ledger.paid(industries, "household", "enterprise", "capital")).any():
        notes.append(
            notice("What industries pay directly to their owners or to saving is counted as capital.")
        )
    rentals = ledger.take(capital + unknown, industries).sum(0) + surplus
    return labour, ledger.take(labour, industries).T, rentals, ledger.take(land, industries).sum(0)


def _margins(ledger: _Ledger, goods: list[str]) -> np.ndarray:
    """A good pays its margins to other goods, either directly or through margin accounts."""
    margins = ledger.take(goods, goods).T
    np.fill_diagonal(margins, 0)  # a payment to itself is on both sides of its account
    for account in ledger.sam.accounts("margin"):
        # A supply table shows the supplier of a margin as a negative payer.
        net = ledger.take([account], goods)[0]
        supplied = ledger.take(goods, [account])[:, 0] + np.maximum(-net, 0)
        if supplied.sum() > 0:
            margins += np.outer(np.maximum(net, 0), supplied / supplied.sum())
    return margins


def from_io(io: IOTable, title: str) -> SupplyUse:
    """Each sector is one industry that makes one good. Its taxes are all taxes on production."""
    sectors, notes = [str(name) for name in io.sectors], []
    roles = pd.Series({name: naming.primary_input(name) for name in io.primary_inputs.index}, dtype=object)
    if "labour" not in roles.to_numpy():
        raise DataError(
            f"The input-output table has no row of wages among its primary inputs ({listing(roles.index)}). "
            "Add one, with 'wages' or 'labour' in its name."
        )
    # The reader lets costs differ a little from sales. Factor incomes take up the difference.
    inputs, factors = io.primary_inputs.astype(float), (roles != "tax").to_numpy()
    gap, weights = io.value_added - inputs.sum(), inputs[factors].abs()
    inputs.loc[factors] += (weights / weights.sum() * gap).fillna(0)
    if (worst := (gap / io.output.where(io.output > 0)).abs().max()) > 1e-12:
        message = f"Factor incomes took up gaps between sales and costs, of up to {worst:.1e} of output."
        notes.append(notice(message) if worst > 1e-5 else message)
    final = _final_demand(io.final_demand, notes)
    wages, nothing = inputs[roles == "labour"], np.zeros(len(sectors))
    table = SupplyUse(
        title=title,
        goods=sectors.copy(),
        industries=sectors,
        skills=[re.sub(r"(?i)^(wages|labou?r)\s*:\s*(?=\S)", "", name) for name in wages.index],
        households=list(ONE_HOUSEHOLD),
        make=np.diag(io.output.clip(lower=0)),
        purchases=np.column_stack(
            [io.intermediate, final[["household", "investment", "government"]], io.exports]
        ),
        stocks=final["stocks"].to_numpy(copy=True),
        imports=io.imports.to_numpy(float, copy=True),
        tariffs=nothing.copy(),
        sales_taxes=nothing.copy(),
        export_taxes=nothing.copy(),
        margins=np.diag(nothing),
        wages=wages.T.to_numpy(copy=True),
        capital=inputs[roles == "capital"].sum().to_numpy(copy=True),
        land=inputs[roles == "land"].sum().to_numpy(copy=True),
        production_taxes=inputs[roles == "tax"].sum().to_numpy(copy=True),
        notes=notes,
    )
    table.add_imported_inputs(io.imported_inputs.to_numpy(float))
    return table


def _final_demand(columns: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    final = pd.DataFrame(0.0, columns.index, ["household", "investment", "government", "stocks"])
    for name, values in columns.items():
        if (user := naming.final_user(name)) in final:
            final[user] += values
        elif len(columns.columns) == 1:
            split = pd.DataFrame([naming.final_split(good) for good in columns.index], columns.index)
            final[split.columns] += split.mul(values, axis=0)
            investment, government = (
                listing(split.index[split[user] > 0]) or "none" for user in final.columns[1:3]
            )
            notes.append(
                notice(
                    f"The table has one column of final demand, which was split by the names of the goods. "
                    f"Investment: {investment}. Government: {government}. Households buy the rest."
                )
            )
        else:
            raise DataError(
                f"The final demand {name!r} of the input-output table is of no known kind. "
                f"Put one of these in its name: {listing(final.columns)}."
            )
    return final
