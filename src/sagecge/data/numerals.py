"""From cells to numbers, however they are written, without guessing what a comma means."""

import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from sagecge.data.faults import UNSAVED, Fault
from sagecge.data.grids import Grid, label
from sagecge.errors import DataError


def _notation(decimal: str, group: str) -> re.Pattern[str]:
    # Groups of two before the last three are the Indian way: 12,34,567.
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_POINT, _COMMA = _notation(".", ","), _notation(",", ".")
_PLAIN = re.compile(r"-?\d+(\.(\d\d?|\d{4,}))?", re.ASCII)
_SIGNED = re.compile(r"\((?P<a>.+)\)|-(?P<b>.+)|(?P<c>.+)-|\+?(?P<plus>.+)")
_TIDY = str.maketrans("−–—‒‐’", "-----'", "$€£¥")
_NEITHER = (math.nan, math.nan)


def parse(cell: Any) -> tuple[float, float]:
    """A cell's value if the decimal mark is a point, and if it is a comma. NaN where it is no number."""
    if not isinstance(cell, str):
        real = isinstance(cell, numbers.Real) and not isinstance(cell, bool)
        return (float(cell), float(cell)) if real else _NEITHER
    if plain := _PLAIN.fullmatch(cell):
        return float(cell), math.nan if plain[1] else float(cell)
    text = unicodedata.normalize("NFKC", label(cell)).translate(_TIDY).strip()
    if text in ("-", "--", "---", "EPS", "Eps"):  # EPS is how GAMS exports a zero
        return 0.0, 0.0
    if not (signed := _SIGNED.fullmatch(text)):
        return _NEITHER
    sign, digits = 1 if signed["plus"] else -1, signed[signed.lastindex or 0].strip()
    point = float(re.sub("[, ']", "", digits)) if _POINT.fullmatch(digits) else math.nan
    comma = float(re.sub("[. ']", "", digits).replace(",", ".")) if _COMMA.fullmatch(digits) else math.nan
    return sign * point, sign * comma


def is_infinity(cell: Any) -> bool:
    return label(cell).lower() in ("inf", "+inf", "infinity", "∞")


class Numbers:
    """A whole grid read as numbers, in both notations. With `infinite`, inf counts as a number."""

    def __init__(self, grid: Grid, *, infinite: bool = False) -> None:
        self.grid = grid
        shape = (len(grid.rows), len(grid.rows[0]) if grid.rows else 0)
        self.filled, self.faulty = np.zeros(shape, bool), np.zeros(shape, bool)
        self.point, self.comma = np.zeros(shape), np.zeros(shape)
        read = cache(lambda text: parse(text) if label(text) else None)  # tables repeat themselves
        for r, row in enumerate(grid.rows):
            places, values = [], []
            value: tuple[float, float] | None
            for c, cell in enumerate(row):
                if type(cell) is float:
                    value = cell, cell
                elif type(cell) is not str:
                    value, self.faulty[r, c] = parse(cell), isinstance(cell, Fault)
                elif not cell or (value := read(cell)) is None:
                    continue
                places.append(c)
                values.append(value)
            if places:
                self.filled[r, places] = True
                self.point[r, places], self.comma[r, places] = zip(*values, strict=True)
        self.numeric = self.filled & (np.isfinite(self.point) | np.isfinite(self.comma))
        for r, c in np.argwhere(self.filled & ~self.numeric) if infinite else ():
            if is_infinity(grid.rows[r][c]):
                self.point[r, c], self.comma[r, c], self.numeric[r, c] = math.inf, math.inf, True
        self.valued = self.numeric | self.faulty  # what holds a number, or was meant to
        self.text = self.filled & ~self.valued

    def rough(self, rows: Sequence[int], columns: Sequence[int]) -> np.ndarray:
        """The likelier reading, with 0 for what is no number: good enough to recognise a total."""
        block = _block(rows, columns)
        point, comma = self.point[block], self.comma[block]
        values = comma if np.isnan(comma).sum() < np.isnan(point).sum() else point
        return np.nan_to_num(values, posinf=0, neginf=0)

    def exact(
        self,
        rows: Sequence[int],
        columns: Sequence[int],
        describe: Callable[[int, int], str],
        *,
        blank: float = 0.0,
        plausible: Callable[[np.ndarray], bool] | None = None,
    ) -> np.ndarray:
        """The numbers where these rows and columns cross, or a DataError that names a cell.

        `describe(i, j)` says whose the cell is. If both notations fit every cell, `plausible` may settle it.
        """
        block = _block(rows, columns)
        point, comma, filled = self.point[block], self.comma[block], self.filled[block]

        def first(mask: np.ndarray) -> tuple[str, Any, str]:
            i, j = np.argwhere(mask)[0]
            r, c = rows[i], columns[j]
            return (
                f"{self.grid.where(r, c)} ({describe(i, j)})",
                self.grid.rows[r][c],
                self.grid.address(r, c),
            )

        if (bad := filled & ~self.numeric[block]).any():
            place, cell, _ = first(bad)
            others = f" Cells with no number: {bad.sum()} in all." if bad.sum() > 1 else ""
            raise DataError(f"{place} {complaint(cell)}{others}")
        rarer, commoner = sorted((np.isnan(point), np.isnan(comma)), key=np.sum)
        if rarer.any():
            (place, cell, _), (_, other, at) = first(rarer), first(commoner)
            raise DataError(
                f"{place} holds {cell!r}, but {at} holds {other!r}. Use one decimal mark for the whole table."
            )
        if commoner.any():
            values = comma if np.isnan(point).any() else point
        elif (doubtful := point != comma).any():
            fitting = [reading for reading in (point, comma) if plausible and plausible(reading)]
            if len(fitting) != 1 and self.grid.decimal_point and (abs(point) < abs(comma))[doubtful].all():
                fitting = [point]
            if len(fitting) != 1:
                place, cell, _ = first(doubtful)
                raise DataError(
                    f"{place} holds {cell!r}, which could be {parse(cell)[0]:g} or {parse(cell)[1]:g}, and "
                    "no other cell settles it. Save the cells as numbers in a workbook, or with a decimal "
                    "point and no thousands separator in a comma-separated file."
                )
            values = fitting[0]
        else:
            values = point
        return np.where(filled, values, blank)


def read_numbers(
    grid: Grid,
    rows: Sequence[int],
    columns: Sequence[int],
    row_names: Sequence[object],
    column_names: Sequence[object],
    *,
    blank: float = 0.0,
    infinite: bool = False,
) -> np.ndarray:
    """The numbers where these rows and columns cross. The names are for the message if one is no number."""
    return Numbers(grid, infinite=infinite).exact(
        rows, columns, crossing(row_names, column_names), blank=blank
    )


def crossing(row_names: Sequence[object], column_names: Sequence[object]) -> Callable[[int, int], str]:
    return lambda i, j: f"row {row_names[i]}, column {column_names[j]}"


def _block(rows: Sequence[int], columns: Sequence[int]) -> tuple[np.ndarray, ...]:
    return np.ix_(np.asarray(rows, int), np.asarray(columns, int))


def complaint(cell: Any) -> str:
    if cell == UNSAVED:
        return f"holds {UNSAVED}. Open the workbook in a spreadsheet program, and save it again."
    if isinstance(cell, Fault) or str(cell).startswith("#"):
        return f"holds the error {cell}. Mend its formula, or type the number in."
    return f"holds {label(cell)[:60]!r}, which is not a number. Type the number in, or clear the cell."
