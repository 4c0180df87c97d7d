"""National flows in TERM's terms: domestic and imported goods apart, at delivered prices, none negative."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sagecge.data.regional.supply_use import SupplyUse
from sagecge.errors import DataError, listing

INVESTMENT, GOVERNMENT, EXPORTS = range(-3, 0)  # among the buyers, after industries and households
_CRUMB = 1e-11  # of a good's supply: what subtraction leaves of a flow that should be zero


@dataclass(eq=False)
class National:
    use: np.ndarray  # good by source by buyer
    tax: np.ndarray
    margins: np.ndarray  # good by source by the good that is used as a margin; part of `use`
    make: np.ndarray  # good by industry, without what goes to stocks
    stocks: np.ndarray  # by industry


def share(values: np.ndarray, axis: int | tuple[int, ...] | None = None) -> np.ndarray:
    """Values over their sum, and zero where that is zero."""
    return ratio(values, values.sum(axis, keepdims=True))


def ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.where(below != 0, above, 0) / np.where(below != 0, below, 1)


def national_flows(table: SupplyUse) -> National:
    """A good's home buyers share one import share and tax rate. Exports are domestic if they can be."""
    _move_negatives(table)
    output, as_margin = table.make.sum(1), table.margins.sum(0)
    crumb = _CRUMB * (output + table.imports)
    _refuse(table, as_margin > output + crumb, "more of it is used as a margin than is made at home")
    stocked = _stocks_from_output(table, output - as_margin)
    basic = np.column_stack([output - as_margin - stocked, table.imports])
    basic[basic <= crumb[:, None]] = 0
    margins = share(basic, 1)[:, :, None] * table.margins[:, None]
    delivered = basic + margins.sum(2)

    home, exports = table.purchases[:, :EXPORTS], table.purchases[:, EXPORTS]
    levies = table.sales_taxes + table.tariffs
    # Taxes that home buyers are too few to have paid must have fallen on exports as well.
    shifted = np.where((levies >= home.sum(1)) | ~home.any(1), share(table.purchases, 1)[:, EXPORTS], 0)
    export_taxes = table.export_taxes + shifted * levies
    _refuse(table, (export_taxes != 0) & (exports <= 0), "it pays export tax, but has no exports")
    shipped = exports - export_taxes
    from_home = np.minimum(shipped, delivered[:, 0])
    exported = np.column_stack([from_home, shipped - from_home])
    exported[exported <= crumb[:, None]] = 0
    kept = delivered - exported
    kept[kept <= crumb[:, None]] = 0

    tariffs = np.where(kept[:, 1] > 0, table.tariffs, 0)
    taxes = share(kept, 1) * (levies - tariffs)[:, None] + np.outer(tariffs, [0, 1])
    buyers = share(home, 1)[:, None]
    return National(
        use=np.dstack([kept[:, :, None] * buyers, exported]),
        tax=np.dstack(
            [
                (taxes * (1 - shifted)[:, None])[:, :, None] * buyers,
                share(exported, 1) * export_taxes[:, None],
            ]
        ),
        margins=margins,
        make=table.make * ratio(output - stocked, output)[:, None],
        stocks=stocked @ share(table.make, 1),
    )


def _refuse(table: SupplyUse, goods: np.ndarray, fault: str) -> None:
    if goods.any():
        names = listing(np.array(table.goods)[goods])
        raise DataError(f"The good {names} cannot be regionalised: {fault}. Correct the national table.")


def _move_negatives(table: SupplyUse) -> None:
    """TERM has negative flows only in stocks and taxes. These moves keep every account in balance."""
    goods, industries = np.array(table.goods), np.array(table.industries)
    _refuse(table, table.imports < 0, "its imports are negative")
    _refuse(table, table.make.min(1) < 0, "an industry makes a negative amount of it")
    _refuse(table, table.margins.sum(1) < 0, "its margins are negative")
    if (negative := (table.margins < 0).any(0)).any():
        netted = share(table.margins.clip(0), 1) * table.margins.sum(1, keepdims=True)
        table.stocks = table.stocks + (table.margins - netted).sum(0)
        table.margins = netted
        table.tell(
            f"Negative margins of {listing(goods[negative])} are netted off the others, against stocks."
        )
    inputs, final = np.split(np.minimum(table.purchases, 0), [len(industries)], axis=1)
    table.purchases = np.maximum(table.purchases, 0)
    if inputs.any():
        table.make -= inputs
        table.tell(f"Negative inputs of {listing(goods[inputs.any(1)])} are counted as by-products.")
    if final.any():
        table.stocks = table.stocks + final.sum(1)
        table.tell(
            f"Negative final demand for {listing(goods[final.any(1)])} is counted as a fall in stocks."
        )
    losses = np.minimum(np.column_stack([table.wages, table.capital, table.land]), 0).sum(1)
    if losses.any():
        table.wages, table.capital, table.land = (x.clip(0) for x in (table.wages, table.capital, table.land))
        table.production_taxes += losses
        table.tell(f"Negative factor incomes in {listing(industries[losses < 0])} are counted as subsidies.")


def _stocks_from_output(table: SupplyUse, output: np.ndarray) -> np.ndarray:
    """TERM's stocks are unsold domestic output. What that cannot cover was imported, and goes elsewhere."""
    goods = np.array(table.goods)
    room = np.maximum(output - table.purchases[:, EXPORTS], 0)
    stocked = np.where(table.make.any(1), np.minimum(table.stocks, room), 0)
    rest = table.stocks - stocked
    rest[np.abs(rest) <= _CRUMB * output] = 0
    if (added := rest > 0).any():
        table.purchases[added, INVESTMENT] += rest[added]
        table.tell(f"Stocks of {listing(goods[added])} beyond unexported output are counted as investment.")
    if (drawn := rest < 0).any():
        table.imports[drawn] -= rest[drawn]
        table.tell(
            f"The fall in stocks of {listing(goods[drawn])}, which is not made, is counted as imports."
        )
    return stocked


def add_margins(flows: National, shares: pd.Series, freight: np.ndarray) -> None:
    """Move a share of each buyer's domestic trade and transport services onto the goods that it buys.

    A table at producers' prices shows margins as direct purchases. Each buyer's total stays as it was.
    `shares` is indexed by the place of each margin among the goods.
    """
    carried = share(flows.use * freight[:, None, None], (0, 1))
    moved = np.outer(shares, carried.any((0, 1)))  # margin by buyer
    places = shares.index.to_numpy(int)
    flows.margins[:, :, places] += carried @ (moved * flows.use[places, 0]).T
    for values in (flows.use, flows.tax):
        amounts = moved * values[places, 0]
        values[places, 0] -= amounts
        values += carried * amounts.sum(0)
