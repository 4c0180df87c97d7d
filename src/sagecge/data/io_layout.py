"""Finding the parts of an input-output table on a sheet, from its labels."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from sagecge.data.grids import Grid, fold, label
from sagecge.data.numerals import parse
from sagecge.errors import DataError, suggest

TITLE_ROWS, LABEL_COLUMNS = 30, 6  # how far from the corner the labels are looked for

TOTAL = re.compile(r"\b(sub-?)?totals?\b|^sum\b|^jumlah\b|^(gross |domestic )?outputs?\b|^ttl", re.I)
_HEADING = re.compile(r"(codes?|kode|no\.?|names?|sectors?|sektor|description)$")
# Primary inputs that are named after imports or workers.
_COSTS = re.compile(r"production (and|&) imports|(employee|worker)['’s]* (compensation|wages|salaries)", re.I)
_ROLES = {
    "exports": r"\bexports?\b|\bekspor\b|^expo?$|^p\.?6\d?$",
    "imports": r"\bimport(s|ed)?\b|\bimpor\b|^impo?$|^p\.?7\d?$",
    "employment": r"^(total |number of )?(employment|employed|employees|jobs|workers|persons)\b|^employ$",
    "other": r"\bfinal\b|value.added|\bprimary inputs?\b|permintaan akhir|nilai tambah",
    "total": TOTAL.pattern,
}


@dataclass(frozen=True)
class Line:
    """A row or column of the sheet."""

    at: int
    name: str
    role: str  # "exports", "imports", "employment", "total" or "other"


@dataclass(frozen=True)
class Layout:
    grid: Grid
    sector_rows: list[Line]
    sector_columns: list[Line]  # in the order of the rows
    rows_below: list[Line]
    columns_beside: list[Line]


def find_labels(grid: Grid) -> tuple[int, int, int]:
    """The most names that a row and a column share, and that row and column."""
    best, place = (0, 0), (0, 0)
    for r, row in enumerate(grid.rows[:TITLE_ROWS]):
        for c in range(min(LABEL_COLUMNS, len(row))):
            shared = _shared(row[c + 1 :], [below[c] for below in grid.rows[r + 1 :]])
            # Where sectors have both a code and a name, the name is the better label.
            score = (len(shared), sum(map(len, shared)))
            if score > best:
                best, place = score, (r, c)
    return best[0], *place


def layout_of(grid: Grid) -> Layout:
    """The sectors are the names that head both a row and a column. Final demand follows, and value added."""
    shared, header, side = find_labels(grid)
    if not shared:
        raise DataError(
            f"{grid} holds no input-output table: no name heads both a row and a column. "
            "Put the sectors' names down the side and, spelt the same, across the top."
        )
    sheet_columns = [list(column) for column in zip(*grid.rows, strict=True)]
    top, left = _first_shared(sheet_columns[side], grid.rows[header], header, side)
    top, left = (
        _first_of_figures(grid.rows, top, header, side, left),
        _first_of_figures(sheet_columns, left, side, header, top),
    )
    rows = _lines(grid.rows, top, side, left)
    columns = _lines(sheet_columns, left, header, top)
    sector_rows, rows_below = _split(grid, rows, columns, "row", "column")
    sector_columns, columns_beside = _split(grid, columns, rows, "column", "row")
    # Exports are a column. A row that mentions them is a tax or a subsidy.
    rows_below = [replace(line, role="other") if line.role == "exports" else line for line in rows_below]
    by_name = {_key(line.name): line for line in sector_columns}
    for line in sector_rows + sector_columns:
        if not all(_key(line.name) in _keys(lines) for lines in (sector_rows, sector_columns)):
            raise DataError(f"{grid}: {line.name!r} names a sector and something else. Rename one of them.")
    ordered = [by_name[_key(line.name)] for line in sector_rows]
    return Layout(grid, sector_rows, ordered, rows_below, columns_beside)


def _shared(across: list[object], down: list[object]) -> list[str]:
    """The names in both lines. Numbers are names only if both lines start alike and count up, as codes do."""
    one, other = (list(dict.fromkeys(map(_key, line))) for line in (across, down))
    both = set(one) & set(other)
    shared = [name for name in one if name in both and _role(name) == "other" and not _HEADING.match(name)]
    codes = [int(name) for name in shared if name.isdecimal()]
    starts = [[int(name) for name in line if name.isdecimal()][:2] for line in (one, other)]
    counted = len(codes) > 1 and codes == sorted(codes) and starts[0] == starts[1] and codes[0] > 0
    return [name for name in shared if re.search(r"[^\W\d_]", name) or (counted and name.isdecimal())]


def _key(cell: object) -> str:
    return fold(label(cell))


def _keys(lines: list[Line]) -> set[str]:
    return {_key(line.name) for line in lines}


def _role(name: str) -> str:
    if _COSTS.search(name):
        return "other"
    return next((role for role, words in _ROLES.items() if re.search(words, name, re.I)), "other")


def _has_letters(cell: object) -> bool:
    return isinstance(cell, str) and re.search(r"[^\W\d_]{2}", cell) is not None


def _first_shared(down: list[object], across: list[object], header: int, side: int) -> tuple[int, int]:
    """The first row and column of numbers: further headers and descriptions may stand before them."""
    shared = _shared(across[side + 1 :], down[header + 1 :])
    top = next(r for r in range(header + 1, len(down)) if _key(down[r]) in shared)
    left = next(c for c in range(side + 1, len(across)) if _key(across[c]) in shared)
    return top, left


def _first_of_figures(cells: list[list[object]], first: int, limit: int, labelled_at: int, start: int) -> int:
    """Step back over labelled lines of figures, lest a misspelt first sector pass for a heading."""
    while first - 1 > limit and _has_letters(cells[first - 1][labelled_at]):
        line = cells[first - 1]
        figures = [x for cell in line[start:] if math.isfinite(x := np.fmax(*parse(cell)))]
        words = sum(map(_has_letters, line[start:]))
        codes = all(one < other for one, other in pairwise(figures[:3])) or _HEADING.match(
            _key(line[labelled_at])
        )
        if codes or words >= len(figures) or _role(label(line[labelled_at])) != "other":
            break
        first -= 1
    return first


def _lines(cells: list[list[object]], start: int, labelled_at: int, numbers_from: int) -> list[Line]:
    """The labelled lines from `start` on. A bare code takes its role from the words beside it."""
    lines = []
    for at in range(start, len(cells)):
        own = cells[at][labelled_at]
        words = [label(cell) for cell in (own, *cells[at][:numbers_from][::-1]) if _has_letters(cell)]
        if name := label(own) or next(iter(words), ""):
            lines.append(Line(at, name, _role(words[0] if words else name)))
    return lines


def _split(
    grid: Grid, lines: list[Line], across: list[Line], way: str, other_way: str
) -> tuple[list[Line], list[Line]]:
    """The leading lines that are sectors, and those that follow."""
    names = _keys([line for line in across if line.role == "other"])
    first: dict[str, int] = {}
    for i, line in enumerate(lines):
        if _key(line.name) in names:
            first.setdefault(_key(line.name), i)  # a second Government, say, is final demand
    end = max(first.values(), default=-1) + 1
    sectors = [line for line in lines[:end] if line.role != "total"]
    everything = _keys(across)  # between other sectors, Employment services is one too
    for line in sectors:
        if _key(line.name) not in everything:
            raise DataError(
                f"{grid} has a {way} {line.name!r} among its sectors, but no {other_way} of that name. "
                f"Each sector needs both. {suggest(line.name, (other.name for other in across))}"
            )
    for name, count in Counter(_key(line.name) for line in sectors).items():
        if count > 1:
            raise DataError(f"{grid} has {count} {way}s for the sector {name!r}. Add them up, or rename one.")
    return sectors, lines[end:]
