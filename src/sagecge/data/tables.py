"""Labelled tables of numbers, other than SAMs."""

import pandas as pd

from sagecge.data.grids import Grid, find_grid, label, read_grids
from sagecge.data.numerals import read_numbers
from sagecge.files import PathLike


def read_table(path: PathLike, sheet: str | None = None) -> pd.DataFrame:
    """The table on a sheet, with its row and column labels as text. A blank cell is zero."""
    grids = read_grids(path)
    return table_of(grids[0] if sheet is None else find_grid(grids, sheet))


def table_of(grid: Grid, *, blank: float = 0.0) -> pd.DataFrame:
    index = [label(row[0]) for row in grid.rows[1:]]
    names = [label(cell) for cell in grid.rows[0][1:]]
    values = read_numbers(grid, range(1, len(index) + 1), range(1, len(names) + 1), index, names, blank=blank)
    return pd.DataFrame(values, index, names)
