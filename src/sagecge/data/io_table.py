"""Input-output tables: what sectors buy from each other, and where the rest of their output goes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sagecge.data.grids import Grid, find_grid, read_grids
from sagecge.data.io_layout import TOTAL, Layout, Line, find_labels, layout_of
from sagecge.data.numerals import Numbers, crossing
from sagecge.errors import DataError, listing, notice
from sagecge.files import PathLike

TOLERANCE = 0.005  # the part of a sector's output by which its sales and costs may differ
UNNOTICED = 1e-4  # and by which they may do so without a notice
_INTERMEDIATE = re.compile(r"interm[eé]di|inter-?industry|antara", re.I)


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
    grid = _largest(grids) if sheet is None else find_grid(grids, sheet)
    layout = layout_of(grid)
    rows, columns = layout.sector_rows + layout.rows_below, layout.sector_columns + layout.columns_beside
    numbers = Numbers(grid)

    def balances(values: np.ndarray) -> bool:
        try:
            _table(_Cells(layout, numbers, values))
        except DataError:
            return False
        return True

    # One decimal mark serves the whole table. Text is judged later, where a number is needed.
    figures = [
        [cell if numeric else "" for cell, numeric in zip(*row, strict=True)]
        for row in zip(grid.rows, numbers.numeric, strict=True)
    ]
    values = Numbers(replace(grid, rows=figures)).exact(*_places(rows, columns), plausible=balances)
    cells = _Cells(layout, numbers, values)
    table, gaps = _table(cells)
    if gaps.max() > UNNOTICED:
        notice(
            f"{grid}: sales and costs differ by up to {gaps.max():.2%}, for {gaps.idxmax()!r}. "
            "Each sector's output is taken from its row."
        )
    if not (table.imports.any() or table.imported_inputs.any()):
        notice(f"{grid} has no row or column named as imports, so every good counts as made at home.")
    return replace(table, employment=_employment(cells, table.sectors))


def _largest(grids: list[Grid]) -> Grid:
    """The first of the sheets with most sectors. The others may be other years, or imports alone."""
    sizes = [find_labels(grid)[0] for grid in grids]
    most = max(sizes)
    first, *others = (grid for grid, size in zip(grids, sizes, strict=True) if size == most)
    if others and most:
        notice(f"Read {first}, and passed over {listing(g.name for g in others)}. Choose with sheet=.")
    return first


Lines = dict[Line, np.ndarray]


@dataclass(frozen=True)
class _Cells:
    """The table's numbers, in the order of the layout's lines."""

    layout: Layout
    numbers: Numbers
    values: np.ndarray

    def at(self, rows: list[Line], columns: list[Line]) -> np.ndarray:
        layout, places = self.layout, _places(rows, columns)
        block = np.ix_(places[0], places[1])
        if (self.numbers.filled[block] & ~self.numbers.numeric[block]).any():
            self.numbers.exact(*places)  # which names the cell
        down = {line: i for i, line in enumerate(layout.sector_rows + layout.rows_below)}
        across = {line: j for j, line in enumerate(layout.sector_columns + layout.columns_beside)}
        return self.values[np.ix_([down[line] for line in rows], [across[line] for line in columns])]

    def hold_numbers(self, rows: list[Line], columns: list[Line]) -> bool:
        """A line of remarks or units does not."""
        return bool(self.numbers.valued[np.ix_(*_places(rows, columns)[:2])].any())


def _places(rows: list[Line], columns: list[Line]) -> tuple[list[int], list[int], Callable[[int, int], str]]:
    names = crossing([line.name for line in rows], [line.name for line in columns])
    return [line.at for line in rows], [line.at for line in columns], names


def _table(cells: _Cells) -> tuple[IOTable, pd.Series]:
    """The table, and the part of each sector's output by which it fails to balance beyond rounding."""
    layout = cells.layout
    sectors = pd.Index([line.name for line in layout.sector_rows], name="sector")
    inner = cells.at(layout.sector_rows, layout.sector_columns)
    intermediate = pd.DataFrame(inner, sectors, sectors.rename("buyer"))
    rounding = len(sectors) / 2 if (inner % 1 == 0).all() else 0.0

    beside = [line for line in layout.columns_beside if cells.hold_numbers(layout.sector_rows, [line])]
    below = [line for line in layout.rows_below if cells.hold_numbers([line], layout.sector_columns)]
    _check_last_sector(cells, below, beside)
    columns = dict(zip(beside, cells.at(layout.sector_rows, beside).T, strict=True))
    uses = _without_subtotals(_without_intermediate(columns, inner.sum(1), rounding), rounding)
    exports = _part(uses, "exports", sectors).sum(axis=1)
    signed = _part(uses, "imports", sectors)
    imports = (signed * np.where(signed.sum() < 0, -1, 1)).sum(axis=1) + 0.0
    final_demand = _part(uses, "other", sectors)
    sales = intermediate.sum(axis=1) + final_demand.sum(axis=1) + exports - imports

    rows = _rows_below(cells, below, sales.to_numpy(), rounding)
    if (supplied := _imports_under_output(rows, sales.to_numpy(), rounding)) is not None:
        imports += supplied
        rows = {line: values for line, values in rows.items() if line.role != "imports"}
    costs = _without_subtotals(_without_intermediate(rows, inner.sum(0), rounding), rounding)
    table = IOTable(
        intermediate,
        final_demand,
        exports.rename("exports"),
        imports.rename("imports"),
        primary_inputs=_part(costs, "other", sectors).T,
        imported_inputs=_part(costs, "imports", sectors).sum(axis=1).rename("imported_inputs"),
    )
    totals = [values for line, values in columns.items() if line.role == "total"]
    return table, _check_balance(layout, table, totals, rounding)


def _agree(one: np.ndarray, other: np.ndarray, rounding: float) -> np.ndarray:
    return np.abs(one - other) <= TOLERANCE * np.abs(other) + rounding


def _part(lines: Lines, role: str, sectors: pd.Index) -> pd.DataFrame:
    chosen = [line for line in lines if line.role == role]
    values = np.reshape([lines[line] for line in chosen], (len(chosen), len(sectors)))
    return pd.DataFrame(values.T, sectors, [line.name for line in chosen])


def _rows_below(cells: _Cells, lines: list[Line], output: np.ndarray, rounding: float) -> Lines:
    """The rows of values under the sectors. Those below the row of total output are notes."""
    rows = {}
    for line in lines:
        if line.role != "employment":
            rows[line] = cells.at([line], cells.layout.sector_columns)[0]
            if line.role == "total" and _agree(rows[line], output, rounding).all():
                break
    return rows


def _employment(cells: _Cells, sectors: pd.Index) -> pd.Series | None:
    """Of several rows, the one that sums the rest or is named as a total, or else the first."""
    columns = cells.layout.sector_columns
    lines = [
        x for x in cells.layout.rows_below if x.role == "employment" and cells.hold_numbers([x], columns)
    ]
    rows = {line.name: row for line, row in zip(lines, cells.at(lines, columns), strict=True) if row.any()}
    if not rows:
        return None
    everyone = np.sum(list(rows.values()), axis=0)
    totals = [name for name, row in rows.items() if _agree(everyone - row, row, 0).all()]
    chosen = (totals or list(filter(TOTAL.search, rows)) or list(rows))[0]
    if not totals and (others := [name for name in rows if name != chosen]):
        notice(f"Took {chosen!r} as employment, and passed over {listing(others)}.")
    return pd.Series(rows[chosen], sectors, name="employment")


def _imports_under_output(rows: Lines, sales: np.ndarray, rounding: float) -> np.ndarray | None:
    """Rows of imports that come after output, to make up supply, are imports of the column's good."""
    lines = list(rows)
    for at, line in enumerate(lines):
        if line.role == "total" and re.search(r"output|production|^p\.?1$", line.name, re.I):
            after = _without_subtotals({k: rows[k] for k in lines[at + 1 :] if k.role == "imports"}, rounding)
            if after and _agree(rows[line] + sum(after.values()), sales, rounding).all():
                return np.sum(list(after.values()), axis=0)
    return None


def _without_intermediate(lines: Lines, sums: np.ndarray, rounding: float) -> Lines:
    """Leave out the sum over the sectors, which need not be called a total."""
    return {
        line: values
        for line, values in lines.items()
        if not (_INTERMEDIATE.search(line.name) and _agree(values, sums, rounding).all())
    }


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


def _check_last_sector(cells: _Cells, below: list[Line], beside: list[Line]) -> None:
    """A last sector that is spelt in two ways would pass for a primary input and a final demand."""
    if not (below and beside) or below[0].role != "other" or beside[0].role != "other":
        return
    row, column = below[0], beside[0]
    final = [line for line in beside[1:] if line.role in ("other", "exports")]
    primary = [line for line in below[1:] if line.role == "other"]
    blocks = (np.ix_(*_places(*lines)[:2]) for lines in (([row], final), (primary, [column])))
    if all(np.nan_to_num(np.fmax(cells.numbers.point[at], cells.numbers.comma[at])).any() for at in blocks):
        raise DataError(
            f"{cells.layout.grid}: the row {row.name!r} and the column {column.name!r} look like one sector. "
            "Give them the same name."
        )


def _check_balance(layout: Layout, table: IOTable, totals: list[np.ndarray], rounding: float) -> pd.Series:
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
    # Beside a SAM there may be a column of gaps, which sum to nothing.
    if (table.final_demand.sum(axis=1) + table.exports).sum() <= TOLERANCE * table.intermediate.sum().sum():
        raise DataError(
            f"{grid} has no final demand. Add a column for it to the right of the sectors; or, if the table "
            "is a SAM, read it with read_sam."
        )
    if (negative := sales < -rounding).any():
        raise DataError(
            f"{grid}: imports of {listing(table.sectors[negative])} exceed all sales. Check those rows."
        )
    return (((sales - expected).abs() - rounding) / sales.where(sales > 0)).fillna(0.0)
