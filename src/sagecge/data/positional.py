"""A table whose columns are labelled unlike its rows, as with names down the side and numbers on top."""

from dataclasses import replace
from itertools import product

import numpy as np

from sagecge.data.grids import Grid, label
from sagecge.data.numerals import Numbers
from sagecge.data.square import Found, balances, find_squares
from sagecge.data.totals import is_total

_TOP, _LEFT = 30, 6  # the rows and columns in which labels are looked for
_FEWEST = 5  # accounts: fewer might balance by chance


def find_by_position(grid: Grid) -> list[Found]:
    """Pair rows with columns in their order. Only the balance can show that to be right, so it must."""
    numbers = Numbers(grid)
    height, width = numbers.filled.shape
    for r, c in product(range(min(height, _TOP)), range(min(width, _LEFT))):
        used = np.flatnonzero(numbers.valued[:, c + 1 :].any(1))
        below = range(r + 1, used.max(initial=0) + 1)
        names = [name for k in below if numbers.text[k, c] and not is_total(name := label(grid.rows[k][c]))]
        headings = enumerate(map(label, grid.rows[r]))
        columns = [k for k, name in headings if k > c and name and not is_total(name)]
        if len(names) < _FEWEST or len(names) != len(columns):
            continue
        header = list(grid.rows[r])
        for k, name in zip(columns, names, strict=True):
            header[k] = name
        for table in find_squares(Numbers(replace(grid, rows=[*grid.rows[:r], header, *grid.rows[r + 1 :]]))):
            if balances(table.values) and table.values.any():
                table.grid = grid
                table.remarks.append(
                    f"The columns of {grid} are not labelled like its rows. Paired them in order, since the "
                    "table then balances."
                )
                return [table]
    return []
