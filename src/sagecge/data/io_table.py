"""Input-output tables: what sectors buy from each other, and where the rest of its output goes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sagecge.data.grids import find_grid, read_grids
from sagecge.data.io_layout import TOTAL, Layout, Line, find_labels, layout_of
from sagecge.data.numerals import read_numbers
from sagecge.errors import DataError, listing, notice
from sagecge.files import PathLike

TOLERANCE = 0.005  # the part of a sector's output by which its sales and costs may differ


@dataclass(frozen=True, eq=False, repr=False)
class IOTable:
    """A symmetric input-output table, as `read_io` returns it.

    Every part is labelled by the same sectors in the same order. Purchases include imported goods,
    except for those in `imported_inputs`.
    """

    intermediate: pd.DataFrame  # the row's sales to the column
    final_demand: pd.DataFrame  # sectors by the table's kinds of domestic final demand
    exports: pd.Series
    imports: pd.Series  # of each sector's good, as positive numbers
    primary_inputs: pd.DataFrame  # the table's kinds of value added and tax, by sectors
    imported_inputs: pd.Series  # bought by each sector, in a table that gives imports as a row
    employment: pd.Series | None = None

    @property
    def sectors(self) -> pd.Index:
        return self.intermediate.index

    @property
    def home_demand(self) -> pd.Series:
        """Intermediate and domestic final demand for each good."""
        return self.intermediate.sum(axis=1) + self.final_demand.sum(axis=1)

    @property
    def output(self) -> pd.Series:
        """Each sector's sales, net of imports."""
        return (self.home_demand + self.exports - self.imports).rename("output")

    @property
    def value_added(self) -> pd.Series:
        """Output less purchased inputs, so with taxes on production."""
        return (self.output - self.intermediate.sum() - self.imported_inputs).rename("value_added")

    @property
    def coefficients(self) -> pd.DataFrame:
        """The matrix A: purchases per unit of the buyer's output."""
        return self.per_unit(self.intermediate)

    @property
    def domestic_share(self) -> pd.Series:
        """The vector u: the part of home demand for each good that home producers meet.

        It is 0 where imports exceed home demand: the excess can only be exported again.
        """
        demand = self.home_demand
        return (
            (1 - self.imports / demand.where(demand > 0)).fillna(1.0).clip(lower=0).rename("domestic_share")
        )

    def per_unit(self, flows: pd.DataFrame) -> pd.DataFrame:
        """Each column of `flows` over that sector's output. A sector that makes nothing uses nothing."""
        output = self.output
        return (flows / output.where(output > 0)).fillna(0.0)

    def __repr__(self) -> str:
        return f"<IOTable: {len(self.sectors)} sectors, output {self.output.sum():,.6g}>"


def read_io(path: PathLike, sheet: str | int | None = None) -> IOTable:
    """Read a symmetric input-output table from a workbook or from delimited text.

    The sectors are the names that head both a row and a column. Exports, imports, employment and totals are
    known by their names. Any other column is domestic final demand, and any other row a primary input.
    """
    grids = read_grids(path)
    grid = max(grids, key=lambda g: find_labels(g)[0]) if sheet is None else find_grid(grids, sheet)
    layout = layout_of(grid)
    sectors = pd.Index([line.name for line in layout.sector_rows], name="sector")
    inner = _numbers(layout, layout.sector_rows, layout.sector_columns)
    intermediate = pd.DataFrame(inner, sectors, sectors.rename("buyer"))
    rounding = len(sectors) / 2 if (inner % 1 == 0).all() else 0.0
    _check_last_sector(layout)

    columns = {line: _numbers(layout, layout.sector_rows, [line])[:, 0] for line in layout.columns_beside}
    uses = _without_subtotals(columns, rounding)
    exports = _part(uses, "exports", sectors).sum(axis=1)
    signed = _part(uses, "imports", sectors)
    imports = (signed * np.where(signed.sum() < 0, -1, 1)).sum(axis=1) + 0.0
    final_demand = _part(uses, "other", sectors)
    sales = intermediate.sum(axis=1) + final_demand.sum(axis=1) + exports - imports

    rows = _rows_below(layout, sales.to_numpy(), rounding)
    costs = _without_subtotals(rows, rounding)
    jobs = _part(costs, "employment", sectors)
    table = IOTable(
        intermediate,
        final_demand,
        exports.rename("exports"),
        imports.rename("imports"),
        primary_inputs=_part(costs, "other", sectors).T,
        imported_inputs=_part(costs, "imports", sectors).sum(axis=1).rename("imported_inputs"),
        employment=jobs.iloc[:, 0].rename("employment") if len(jobs.columns) else None,
    )
    _check_balance(
        layout, table, [values for line, values in columns.items() if line.role == "total"], rounding
    )
    if not (table.imports.any() or table.imported_inputs.any()):
        notice(f"{grid} has no row or column named as imports, so every good counts as made at home.")
    return table


Lines = dict[Line, np.ndarray]


def _numbers(layout: Layout, rows: list[Line], columns: list[Line]) -> np.ndarray:
    places = [[line.at for line in lines] for lines in (rows, columns)]
    names = [[line.name for line in lines] for lines in (rows, columns)]
    return read_numbers(layout.grid, places[0], places[1], names[0], names[1])


def _agree(one: np.ndarray, other: np.ndarray, rounding: float) -> np.ndarray:
    return np.abs(one - other) <= TOLERANCE * np.abs(other) + rounding


def _part(lines: Lines, role: str, sectors: pd.Index) -> pd.DataFrame:
    chosen = [line for line in lines if line.role == role]
    values = np.reshape([lines[line] for line in chosen], (len(chosen), len(sectors)))
    return pd.DataFrame(values.T, sectors, [line.name for line in chosen])


def _rows_below(layout: Layout, output: np.ndarray, rounding: float) -> Lines:
    """The rows under the sectors. Below the row of total output, all but employment are notes."""
    rows, ended = {}, False
    for line in layout.rows_below:
        filled = any(layout.grid.rows[line.at][column.at] != "" for column in layout.sector_columns)
        if filled and (not ended or line.role == "employment"):
            rows[line] = _numbers(layout, [line], layout.sector_columns)[0]
            ended |= line.role == "total" and bool(_agree(rows[line], output, rounding).all())
    return rows


def _without_subtotals(lines: Lines, rounding: float) -> Lines:
    """Leave out totals, and any line that only sums its neighbours, as value added sums wages and profits."""
    kept = [line for line, values in lines.items() if line.role != "total" and values.any()]
    for line in list(kept):
        at = kept.index(line)
        runs = [kept[start:at] for start in range(at)] + [
            kept[at + 1 : end + 1] for end in range(at + 1, len(kept))
        ]
        for run in runs:
            if len(run) > 1 or TOTAL.search(line.name):
                parts = np.array([lines[part] for part in run])
                net = np.array([-1 if part.role == "imports" else 1 for part in run]) @ parts
                slack = min(rounding, len(run) / 2) + 1e-4 * np.abs(lines[line])
                if any((np.abs(lines[line] - total) <= slack).all() for total in (parts.sum(axis=0), net)):
                    kept.remove(line)
                    break
    return {line: lines[line] for line in kept}


def _check_last_sector(layout: Layout) -> None:
    """A last sector that is spelt in two ways would pass for a primary input and a final demand."""
    if not (layout.rows_below and layout.columns_beside):
        return
    row, column = layout.rows_below[0], layout.columns_beside[0]
    if row.role != "other" or column.role != "other":
        return
    final = [line for line in layout.columns_beside[1:] if line.role in ("other", "exports")]
    primary = [line for line in layout.rows_below[1:] if line.role == "other"]
    if _numbers(layout, [row], final).any() and _numbers(layout, primary, [column]).any():
        raise DataError(
            f"{layout.grid}: the row {row.name!r} and the column {column.name!r} look like one sector. "
            "Give them the same name."
        )


def _check_balance(layout: Layout, table: IOTable, totals: list[np.ndarray], rounding: float) -> None:
    """Sales must match costs, or else the printed totals: a gap means a wrong number or a misread line."""
    sales, grid = table.output, layout.grid
    if len(table.primary_inputs):
        expected, what = (
            table.intermediate.sum() + table.primary_inputs.sum() + table.imported_inputs,
            "costs",
        )
    else:
        expected, what = pd.Series(totals[-1] if totals else sales, table.sectors), "a printed total"
    wrong = ~_agree(sales.to_numpy(), expected.to_numpy(), rounding)
    if wrong.any():
        worst = (sales - expected)[wrong].abs().idxmax()
        raise DataError(
            f"{grid} does not balance at {listing(table.sectors[wrong], 4)}: {worst!r} has sales of "
            f"{sales[worst]:,.10g} but {what} of {expected[worst]:,.10g}. Check its row and column. "
            f"Read as sectors: {table.sectors[0]} to {table.sectors[-1]}. "
            f"Read as final demand: {listing(table.final_demand.columns) or 'nothing'}. "
            f"Read as primary inputs: {listing(table.primary_inputs.index) or 'nothing'}."
        )
    if not (table.final_demand.any(axis=None) or table.exports.any()):
        raise DataError(f"{grid} has no final demand. Add a column for it to the right of the sectors.")
    if (negative := sales < -rounding).any():
        raise DataError(
            f"{grid}: imports of {listing(table.sectors[negative])} exceed all sales. Check those rows."
        )
