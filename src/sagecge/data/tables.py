"""Labelled tables of numbers, other than SAMs."""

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
    """As `read_table`, for a sheet that has been read. A last line that is named and sums as a total is left out."""
    numbers = Numbers(grid)
    header, side = _corner(numbers)
    valued = numbers.numeric | numbers.faulty
    below = np.arange(header + 1, len(valued))
    columns = [c for c in range(side + 1, valued.shape[1]) if _is_column(numbers, header, below, c)]
    rows = _rows(numbers, below.tolist(), side, columns)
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
    """The row of the headings and the column of the labels. A title or a row of groups is narrower."""
    filled = numbers.filled
    body = np.flatnonzero(filled.sum(1) >= 2)
    if not len(body):
        raise _no_table(numbers.grid)
    side = int(np.argmax(filled[body].sum(0) >= len(body) / 2))
    widths = filled[:, side + 1 :].sum(1)
    first_numbers = next(
        (
            r
            for r in body
            if numbers.numeric[r, side + 1 :].sum() > widths[r] / 2
            and widths[r] >= np.median(widths[body]) / 2
        ),
        body[-1],
    )
    above = range(first_numbers + 1)
    headings = [
        r
        for r in above
        if numbers.text[r, side + 1 :].sum() > widths[r] / 2 and widths[r] >= 0.75 * widths[above].max()
    ]

    def variety(r: int) -> int:
        return len(set(numbers.grid.rows[r][side + 1 :]) - {""})

    return int(max(headings, key=lambda r: (variety(r), filled[r, side], -r), default=first_numbers)), side


def _is_column(numbers: Numbers, header: int, below: np.ndarray, c: int) -> bool:
    text, valued = numbers.text[below, c].sum(), (numbers.numeric | numbers.faulty)[below, c].sum()
    return bool((text <= 1 or valued) if numbers.filled[header, c] else valued > text) and not (
        text and not valued and len(below) == 1
    )


def _rows(numbers: Numbers, below: list[int], side: int, columns: list[int]) -> list[int]:
    """The labelled rows. A row of units, or a note set apart below the table, is none of them."""
    valued = (numbers.numeric | numbers.faulty)[:, columns].any(1)
    worded = numbers.text[:, columns].sum(1)
    labelled = numbers.filled[:, side]
    rows = [r for r in below if valued[r] or (labelled[r] and worded[r] < 2)]
    last = max((r for r in rows if valued[r]), default=rows[0] if rows else 0)
    while last + 1 in rows and ":" not in str(numbers.grid.rows[last + 1][side]):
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
                f"{grid.where(r, c)}: the {noun} label {name!r} is a duplicate of that in {address(*seen[name])}. "
                "Give each its own name."
            )
    return list(seen)
