"""Elasticities in workbooks: our own sheet, a list of values, and IFPRI's sheets TRD and INC."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sagecge.data.frames import finder
from sagecge.data.grids import Grid, fold, label, read_grids, sheet_named
from sagecge.data.kinds import PRODUCERS, PRODUCTS
from sagecge.data.numerals import Numbers, complaint, is_infinity, parse
from sagecge.data.sheets import write_rows
from sagecge.errors import DataError, listing, notice, suggest
from sagecge.files import PathLike

EVERY = "*"
Entries = dict[Any, float]  # by EVERY, by account, or by a tuple of accounts

# The names that all models share, and the kinds of account that a SAM's template offers each for.
NAMES = {
    "armington": PRODUCTS,
    "cet": PRODUCTS,
    "export_demand": PRODUCTS,
    "aggregation": PRODUCTS,
    "income": PRODUCTS,
    "output": PRODUCERS,
    "value_added": PRODUCERS,
    "product_mix": PRODUCERS,
    "frisch": ("household",),
    "skills": (),
    "regions": (),
    "margins": (),
}
_IFPRI = {"sigmaq": "armington", "sigmat": "cet", "prodelas": "value_added", "elasac": "aggregation"}
_ACCOUNT_HEADINGS = ("account", "commodity", "good", "activity", "industry", "sector", "household", "region")
_TOP = 30  # the rows in which headings are looked for


class _Cell(NamedTuple):
    name: str
    accounts: tuple[str, ...]
    row: int
    column: int


def check_sign(name: str, value: float, place: str) -> float:
    if name == "frisch" and value >= 0:
        raise DataError(
            f"{place} is {value:g}, but the Frisch parameter is negative: -1 or below, as a rule."
        )
    if name != "frisch" and value < 0:
        raise DataError(f"{place} is {value:g}, but it cannot be negative. Give its size, with no sign.")
    return value


def embedded_in(grids: list[Grid], accounts: list[str]) -> tuple[dict[str, Entries], list[str]]:
    """What a SAM's workbook has on its own elasticities sheet, and a remark if that is not in our layout."""
    grid = sheet_named(grids, "elasticities")
    if grid is None or not any(map(any, grid.rows)):
        return {}, []
    cells = _listed(grid) or _tabled(grid, {})
    if cells is None:
        return {}, [f"Took no elasticities from {grid}: no column is headed {listing(NAMES, 3)}."]
    return _values(grid, cells, accounts, {}), []


def read(path: PathLike, accounts: Collection[str]) -> dict[str, Entries]:
    """The elasticities on any sheet of a file. IFPRI's sheets may list more accounts than the SAM has."""
    grids = read_grids(path)
    own = sheet_named(grids, "elasticities")
    known = set(map(fold, accounts))
    found: dict[str, Entries] = {}
    recognised = False
    for grid in [own] if own else grids:
        name = _heading(grid.name)
        cells = _listed(grid) or _tabled(grid, {} if own else _IFPRI)
        if cells is None and name in ("inc", "income"):
            cells = _income(grid)
        if cells is None:
            continue
        recognised = True
        if name in ("inc", "trd"):
            cells = [cell for cell in cells if known.issuperset(map(fold, cell.accounts))]
            if not cells:
                raise DataError(
                    f"{grid} names none of the SAM's accounts. Give the workbook that goes with it."
                )
        _values(grid, cells, None, found)
        if any(fold(label(cell)) == "prodelas2" for row in grid.rows[:_TOP] for cell in row):
            notice(
                f"Did not use PRODELAS2 in {grid}. To use it at the top of production, head its column "
                "'output'."
            )
    if not recognised:
        raise DataError(
            f"Found no elasticities in {grids[0].path.name}. Give accounts down the side, and columns headed "
            f"{listing(NAMES, 12)}. `sagecge check FILE --out copy.xlsx` writes such a sheet."
        )
    return found


def _heading(cell: Any) -> str:
    return re.sub("[ -]", "_", fold(label(cell)))


def _listed(grid: Grid) -> list[_Cell] | None:
    """A list: the columns elasticity, one or more of accounts, and value."""
    for header, row in enumerate(grid.rows[:_TOP]):
        names = [_heading(cell) for cell in row]
        first = next((c for c, name in enumerate(names) if name in ("elasticity", "name", "parameter")), None)
        if first is not None and "value" in names:
            last = names.index("value")
            keys = [c for c in range(last) if c != first and names[c] not in ("", "description")]
            # After the values come sources and remarks, unless the accounts are there.
            keys += [c for c in range(last, len(names)) if names[c] in _ACCOUNT_HEADINGS]
            cells = [
                _Cell(_heading(line[first]), tuple(filter(None, (label(line[c]) for c in keys))), r, last)
                for r, line in enumerate(grid.rows)
                if r > header and label(line[last])
            ]
            return cells if any(cell.name in NAMES for cell in cells) else None
    return None


def _tabled(grid: Grid, aliases: Mapping[str, str]) -> list[_Cell] | None:
    """A table: accounts down the side, and a column for each elasticity or for one such as income[rural]."""
    headings = [[_heading(label(cell).partition("[")[0]) for cell in row] for row in grid.rows[:_TOP]]
    # In the corner a name may be a title, unless the accounts have a heading of their own.
    proper = (row if "account" in row else row[1:] for row in headings)
    header = next((r for r, row in enumerate(proper) if not {*NAMES, *aliases}.isdisjoint(row)), None)
    if header is None:
        return None
    written, names = headings[header], [aliases.get(name, name) for name in headings[header]]
    seconds = [label(cell).removesuffix("]").partition("[")[2] for cell in grid.rows[header]]
    numbers = Numbers(grid)
    worded = numbers.text[header + 1 :].sum(0) > numbers.numeric[header + 1 :].sum(0)
    foreign = names != written  # IFPRI's sheet has several tables side by side, and workings
    cells: list[_Cell] = []
    side = names.index("account") if "account" in names else None
    if side is None and names[0] in NAMES and not worded[0]:
        raise DataError(f"{grid.where(header, 0)}: put the accounts first, or head their column 'account'.")
    for c, name in enumerate(names):
        if name in NAMES and (c or side is not None):
            side = c - 1 if side is None else side
            cells += _column(grid, name, seconds[c], header, side, c)
        elif worded[c] and (side is None or (foreign and not worded[c - 1])):
            side = c
        elif (
            name
            and side is not None
            and c > side
            and not (worded[c] or foreign)
            and numbers.numeric[header + 1 :, c].any()
        ):
            raise DataError(
                f"{grid.where(header, c)}: there is no elasticity {name!r}. {suggest(name, NAMES)}"
            )
    return cells


def _column(grid: Grid, name: str, second: str, header: int, side: int, c: int) -> Iterator[_Cell]:
    for r in range(header + 1, len(grid.rows)):
        if label(grid.rows[r][c]):
            if not (account := label(grid.rows[r][side])):
                raise DataError(f"{grid.where(r, c)} has no account beside it. Name one, or {EVERY} for all.")
            yield _Cell(name, (account, label(second)) if second else (account,), r, c)


def _income(grid: Grid) -> list[_Cell] | None:
    """Commodities down the side and households across the top, perhaps with a row of Frisch parameters."""
    numbers = Numbers(grid)
    body = np.flatnonzero(numbers.numeric.any(1) & numbers.text.any(1))
    if not len(body) or not body[0]:
        return None
    header, side = int(body[0]) - 1, int(numbers.text[body[0]].argmax())
    cells = [
        cell
        for c in range(side + 1, len(grid.rows[0]))
        if (household := label(grid.rows[header][c]))
        for cell in _column(grid, "income", household, header, side, c)
    ]
    return [
        c._replace(name="frisch", accounts=c.accounts[1:]) if fold(c.accounts[0]) == "frisch" else c
        for c in cells
    ]


def _values(
    grid: Grid, cells: list[_Cell], accounts: list[str] | None, found: dict[str, Entries]
) -> dict[str, Entries]:
    """Add the cells' values to `found`. If `accounts` are given, the cells must name some of them."""
    find = finder(accounts or ())
    for cell in cells:
        place = f"{grid.where(cell.row, cell.column)} ({_key(cell)})"
        parts = tuple(a if a == EVERY or accounts is None else find(a, place) for a in cell.accounts)
        key = parts if len(parts) > 1 else parts[0] if parts else EVERY
        value = check_sign(cell.name, _number(grid.rows[cell.row][cell.column], place), place)
        if found.setdefault(cell.name, {}).setdefault(key, value) != value:
            raise DataError(f"{place} differs from an earlier value for the same account. Keep one.")
    return found


def _number(cell: Any, place: str) -> float:
    if is_infinity(cell):
        return math.inf
    readings = [value for value in parse(cell) if not math.isnan(value)]
    if not readings or not re.search(r"\d", label(cell)):  # a dash is no way to say Leontief
        raise DataError(f"{place} {complaint(cell)}")
    return min(readings, key=abs)  # no elasticity runs to thousands, so 1,250 has a decimal comma


def _key(cell: _Cell) -> str:
    return f"{cell.name}[{', '.join(cell.accounts)}]"


def write(
    book: Any,
    elasticities: Mapping[str, Entries],
    kinds: Mapping[str, str],
    descriptions: Mapping[str, str],
    *,
    template: bool,
) -> None:
    """Add our sheet. A template has every column, with grey where an elasticity does not apply."""
    from openpyxl.styles import PatternFill

    columns: dict[str, Entries] = {name: {} for name, over in NAMES.items() if over and template}
    for name, entries in elasticities.items():
        for key, value in entries.items():
            account, heading = (
                (key[0], f"{name}[{', '.join(key[1:])}]") if isinstance(key, tuple) else (key, name)
            )
            columns.setdefault(heading, {})[account] = value
    offered = {kind for over in NAMES.values() for kind in over if template}
    used = {account for column in columns.values() for account in column}
    accounts = [a for a in (EVERY, *kinds) if a in used or (template and (a == EVERY or kinds[a] in offered))]
    rows: list[list[Any]] = [
        ["account", *columns],
        *([a, *(column.get(a) for column in columns.values())] for a in accounts),
    ]
    if not template:
        write_rows(book, "elasticities", rows)
        return
    every = "Every account with no value of its own. Blank means the model's default."
    texts = ["description", every, *map(descriptions.get, accounts[1:])]
    rows = [[row[0], text, *row[1:]] for row, text in zip(rows, texts, strict=True)]
    sheet, grey = write_rows(book, "elasticities", rows), PatternFill("solid", fgColor="E7E6E6")
    for r, account in enumerate(accounts[1:], 3):
        for c, heading in enumerate(columns, 3):
            if kinds[account] not in NAMES.get(heading.partition("[")[0], ()):
                sheet.cell(r, c).fill = grey
