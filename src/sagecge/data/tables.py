"""Labelled tables of numbers, other than SAMs."""

import re

import numpy as np
import pandas as pd

from sagecge.data import totals
from sagecge.data.grids import Grid, address, find_grid, label, read_grids
from sagecge.data.numerals import Numbers, crossing
from sagecge.errors import DataError, listing
from sagecge.files import PathLike


def read_table(path: PathLike, sheet: str | None = None) -> pd.DataFrame:
    """The table on a sheet, with its row and column labels as text. A blank cell is zero.

    Titles, notes, blank lines and columns of text are passed over. Totals are kept if they have a label.
    """
    grids = read_grids(path)
    if sheet is None and len(grids) > 1:
        raise DataError(
            f"{grids[0].path.name} has several sheets. Name one of: {listing(g.name for g in grids)}."
        )
    return table_of(grids[0] if sheet is None else find_grid(grids, sheet), keep_totals=True)


def table_of(grid: Grid, *, blank: float = 0.0, keep_totals: bool = False) -> pd.DataFrame:
    """As `read_table`, for a sheet that has been read. A last row or column of totals is left out."""
    numbers = Numbers(grid)
    header, side = _corner(numbers)
    columns = _columns(numbers, header, side)
    rows = _rows(numbers, header, side, columns)
    if not rows or not columns:
        raise _no_table(grid)
    values = numbers.rough(rows, columns)
    if _is_total(grid.rows[rows[-1]][side], values[-1], values[:-1], keep_totals):
        rows, values = rows[:-1], values[:-1]
    if _is_total(grid.rows[header][columns[-1]], values[:, -1], values[:, :-1].T, keep_totals):
        columns.pop()
    index = _labels(grid, [(r, side) for r in rows], "row")
    names = _labels(grid, [(header, c) for c in columns], "column")
    return pd.DataFrame(numbers.exact(rows, columns, crossing(index, names), blank=blank), index, names)


def _no_table(grid: Grid) -> DataError:
    return DataError(
        f"{grid} holds no table. Put labels down the side and across the top, and numbers between."
    )


def _corner(numbers: Numbers) -> tuple[int, int]:
    """The row of the headings and the column of the labels."""
    lines = np.flatnonzero(numbers.filled.sum(1) >= 2)
    if not len(lines):
        raise _no_table(numbers.grid)
    side = int(np.argmax(numbers.filled[lines].mean(0) >= 0.5))
    widths, numeric, text = (
        cells[:, side + 1 :].sum(1) for cells in (numbers.filled, numbers.numeric, numbers.text)
    )
    # A note such as "Year, 2018" is narrower than the table, and so is a title or a row of groups.
    body = np.flatnonzero((numeric > widths / 2) & (widths >= np.median(widths[lines]) / 2))
    top = int(body[0] if len(body) else lines[-1]) + 1
    headings = np.flatnonzero(((text > widths / 2) & (widths >= 0.75 * widths[:top].max()))[:top])

    def merit(r: int) -> tuple[int, bool, int]:  # units and groups repeat themselves
        return (
            len(set(numbers.grid.rows[r][side + 1 :]) - {""}),
            numbers.filled[r, side],
            r if widths[r] == 1 else -r,
        )

    # With no row of text above them, the first numbers are headings, such as years.
    return max(headings.tolist(), key=merit, default=top - 1), side


def _columns(numbers: Numbers, header: int, side: int) -> list[int]:
    """Those with a heading, unless they hold only text; and those with none that hold numbers."""
    text, valued = numbers.text[header + 1 :].sum(0), numbers.valued[header + 1 :].sum(0)
    wanted = np.where(numbers.filled[header], (text <= 1) | (valued > 0), valued > text)
    return [c for c in np.flatnonzero(wanted).tolist() if c > side]


def _rows(numbers: Numbers, header: int, side: int, columns: list[int]) -> list[int]:
    """Those down to the last numbers, and blank ones just after. Units and notes are not rows."""
    labelled, valued = numbers.filled[:, side], numbers.valued[:, columns].sum(1)
    numbered = (valued > 0) & (labelled | (np.count_nonzero(numbers.point[:, columns], axis=1) > 0))
    numbered &= labelled | (valued >= numbers.text[:, columns].sum(1))
    named = labelled & (numbers.text[:, columns].sum(1) < 2)
    rows = [r for r in range(header + 1, len(labelled)) if numbered[r] or named[r]]
    last = max((r for r in rows if numbered[r]), default=header)
    while last + 1 in rows and re.fullmatch(r"[^:]*\w[^:]*", label(numbers.grid.rows[last + 1][side])):
        last += 1
    return [r for r in rows if r <= last]


def _is_total(cell: object, line: np.ndarray, others: np.ndarray, keep_named: bool) -> bool:
    named = not label(cell) or (totals.is_total(label(cell)) and not keep_named)
    return named and len(others) > 1 and bool(np.isclose(line, others.sum(0), rtol=1e-3).mean() >= 0.7)


def _labels(grid: Grid, places: list[tuple[int, int]], noun: str) -> list[str]:
    seen: dict[str, tuple[int, int]] = {}
    for r, c in places:
        name = label(grid.rows[r][c])
        if not name:
            raise DataError(f"{grid.where(r, c)} is blank, but its {noun} holds numbers. Give it a label.")
        if seen.setdefault(name, (r, c)) != (r, c):
            raise DataError(
                f"{grid.where(r, c)}: the {noun} label {name!r} is a duplicate of that "
                f"in {address(*seen[name])}. "
                "Give each its own name."
            )
    return list(seen)
