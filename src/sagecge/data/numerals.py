"""From cells to numbers."""

from collections.abc import Sequence

import numpy as np

from sagecge.data.grids import Grid
from sagecge.errors import DataError


def read_numbers(
    grid: Grid,
    rows: Sequence[int],
    columns: Sequence[int],
    row_names: Sequence[object],
    column_names: Sequence[object],
    *,
    blank: float = 0.0,
) -> np.ndarray:
    """The numbers where these rows and columns cross. The names are for the message if one is not a number."""
    values = np.full((len(rows), len(columns)), blank)
    for i, r in enumerate(rows):
        for j, c in enumerate(columns):
            if (cell := grid.rows[r][c]) != "":
                try:
                    values[i, j] = float(cell)
                except ValueError:
                    place = f"{grid.where(r, c)} (row {row_names[i]}, column {column_names[j]})"
                    raise DataError(f"{place} holds {cell!r}, which is not a number.") from None
    return values
