"""Finding square tables on a sheet, and making sure that no account is left out of them."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from sagecge.data import totals
from sagecge.data.frames import MAX_ACCOUNTS, limit_accounts
from sagecge.data.grids import Grid, address, fold
from sagecge.data.headings import Pairing, Side, find_corners, pair
from sagecge.data.numerals import Numbers, crossing
from sagecge.errors import DataError, listing, suggest


@dataclass(eq=False)
class Found:
    """A table that looks like a SAM. One with a fault still counts, so that no lesser table takes its place."""

    grid: Grid
    labels: list[str]
    values: np.ndarray
    # The row and the column on the sheet of each flow: two arrays that broadcast to the shape of `values`.
    places: tuple[np.ndarray, np.ndarray]
    descriptions: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    error: DataError | None = None


def balances(values: np.ndarray) -> bool:
    """Whether nearly every account nearly balances."""
    gaps, sizes = abs(values.sum(1) - values.sum(0)), abs(values).sum(1)
    return bool((gaps <= 0.01 * sizes).mean() >= 0.9)


def find_squares(numbers: Numbers) -> list[Found]:
    """The square tables of a sheet. Of several ways to label one table, the fullest, then short names."""
    ranked = []
    for r, c, coded in find_corners(numbers):
        if found := _square(Side(numbers, "row", c, r + 1), Side(numbers, "column", r, c + 1)):
            ranked.append(((-len(found.labels), coded, sum(map(len, found.labels))), found))
    tables: list[Found] = []
    for _, found in sorted(ranked, key=lambda entry: entry[0]):
        if not any(_overlap(found, other) for other in tables):
            tables.append(found)
    return tables


def _overlap(one: Found, other: Found) -> bool:
    return all(np.isin(mine, theirs).any() for mine, theirs in zip(one.places, other.places, strict=True))


def _square(rows: Side, columns: Side) -> Found | None:
    numbers, pairing = rows.numbers, pair(rows, columns)
    row_of, column_of = (
        {key: line for line, key in reversed(side.items())} for side in (pairing.rows, pairing.columns)
    )
    keys = sorted(row_of, key=lambda key: row_of[key])
    block = np.ix_([row_of[key] for key in keys], [column_of[key] for key in keys])
    if len(keys) < 2 or (numbers.numeric | numbers.faulty)[block].sum() <= numbers.text[block].sum():
        return None
    limit_accounts(len(keys) - 1 if len(keys) == MAX_ACCOUNTS + 1 else len(keys), numbers.grid)

    names = [pairing.names[row_of[key]] for key in keys]
    values = numbers.rough(block[0][:, 0].tolist(), block[1][0].tolist())
    kept = totals.find_accounts(values, names)
    # A total that holds only formulas with no saved value has no sums to be known by.
    kept = [k for k in kept if not _lost_total(numbers, block, k, names[k])]
    if len(kept) < 2:
        return None
    at_rows, at_columns = ([side[keys[k]] for k in kept] for side in (row_of, column_of))
    labels, descriptions = _names(rows, pairing, at_rows, min(at_columns))
    places = np.array(at_rows)[:, None], np.array(at_columns)[None, :]
    found = Found(numbers.grid, labels, values[np.ix_(kept, kept)], places, descriptions)
    try:
        for side, lines in ((rows, pairing.rows), (columns, pairing.columns)):
            _refuse_duplicates(
                side, {line: key for line, key in lines.items() if key in {*map(keys.__getitem__, kept)}}
            )
        found.values = numbers.exact(at_rows, at_columns, crossing(labels, labels), plausible=balances)
        strays = [
            _strays(rows, at_rows, at_columns, set(pairing.rows), found.values),
            _strays(columns, at_columns, at_rows, set(pairing.columns), found.values.T),
        ]
        found.remarks = _judge(strays[0], strays[1], found)
    except DataError as error:
        found.error = error
    return found


def _lost_total(numbers: Numbers, block: tuple[np.ndarray, ...], k: int, name: str) -> bool:
    rows, columns = block[0][:, 0], block[1][0]
    if k < len(rows) - 1 and not totals.hints_total(name):
        return False
    lines = [(rows[k], np.delete(columns, k)), (np.delete(rows, k), columns[k])]
    others = numbers.numeric[np.ix_(np.delete(rows, k), np.delete(columns, k))]
    return bool(others.any()) and all(numbers.faulty[line].all() for line in lines)


def _refuse_duplicates(side: Side, keys: dict[int, tuple[str, str]]) -> None:
    first: dict[tuple[str, str], int] = {}
    for line, key in keys.items():
        if first.setdefault(key, line) != line:
            raise DataError(
                f"{side.numbers.grid.where(*side.place(line))}: the {side.noun} label {side.labels()[line]!r} "
                f"is a duplicate of that in {address(*side.place(first[key]))}. Give each account its own name."
            )


def _names(rows: Side, pairing: Pairing, lines: list[int], body: int) -> tuple[list[str], dict[str, str]]:
    """Labels, as Group.name if names recur under several groups; and descriptions, from the other levels."""
    labels = [pairing.names[line] for line in lines]
    levels = [k for k in rows.other_levels(lines, body) if rows.numbers.text[lines, k].any()]
    if pairing.group_level is not None and max(Counter(map(fold, labels)).values()) > 1:
        groups = rows.labels(pairing.group_level, spread=True)
        labels = [
            ".".join(dict.fromkeys(filter(None, (groups[line], pairing.names[line])))) for line in lines
        ]
        levels = [k for k in levels if k != pairing.group_level]
    texts = []
    for level in levels:
        outer = level < max(rows.level, *levels) and not rows.numbers.filled[lines, level].all()
        texts.append(rows.labels(level, spread=outer))
    described = [" - ".join(dict.fromkeys(filter(None, (text[line] for text in texts)))) for line in lines]
    if any(Counter(described)[text] > 1 for text in described) and rows.numbers.text[lines, rows.level].all():
        # A group alone does not describe its member.
        described = [text and f"{text} - {name}" for text, name in zip(described, labels, strict=True)]
    return labels, {
        name: text for name, text in zip(labels, described, strict=True) if text not in ("", name)
    }


@dataclass
class _Stray:
    """A line of numbers in or near the table that has no partner, and is not made of its sums."""

    side: Side
    line: int
    name: str
    values: np.ndarray
    distance: int  # from the table, in lines: 0 if inside it


def _strays(
    side: Side, lines: list[int], across: list[int], paired: set[int], body: np.ndarray
) -> list[_Stray]:
    numbers, names = side.numbers, side.labels()
    first, last = min(lines), max(lines)
    order = np.argsort(lines)
    numeric, filled = side.view(numbers.numeric), side.view(numbers.filled)
    grouped = range(max(side.level - 2, 0), min(across))

    def values(line: int) -> np.ndarray:
        return (
            numbers.rough([line], across) if side.noun == "row" else numbers.rough(across, [line])
        ).ravel()

    def derived(line: int) -> bool:
        cells = (numbers.grid.rows[r][c] for r, c in (side.place(line, level) for level in grouped))
        if line in paired or any(totals.hints_total(str(cell)) for cell in cells):
            return True
        before = np.searchsorted(np.sort(lines), line)
        near = body[order[:before][::-1]], body[order[before:]]
        return values(line).any() and (
            totals.is_derived(values(line), body) or totals.sums_neighbours(values(line), *near)
        )

    def codes(line: int) -> bool:
        cells = values(line)
        return (
            line < first
            and (cells % 1 == 0).all()
            and (np.diff(cells[np.argsort(across)]) != 0).all()
            and cells.all()
        )

    inside = sorted(set(range(first, last)) - set(lines))
    after = range(last + 1, min(last + 6, len(filled)))
    before = range(first - 1, max(first - 6, side.start - 1), -1)
    candidates = [line for line in inside if not derived(line)]
    for outwards in (after, before):  # as far as the totals, or another table's headings
        candidates += takewhile(
            lambda line: not derived(line) and side.view(numbers.text)[line, across].sum() < 2, outwards
        )
    return [
        _Stray(side, line, names[line], values(line), max(first - line, line - last, 0))
        for line in candidates
        if numeric[line, across].any() and values(line).any() and not codes(line)
    ]


def _judge(rows: list[_Stray], columns: list[_Stray], found: Found) -> list[str]:
    """Refuse a stray line that may be an account. The rest are memoranda: say that they are left out."""
    gaps = found.values.sum(1) - found.values.sum(0)
    for strays, partners, sign in ((rows, columns, 1), (columns, rows, -1)):
        for stray in strays:
            total = stray.values.sum()
            twins = [other for other in partners if abs(other.values.sum() - total) <= 0.01 * abs(total)]
            mends = abs(gaps - sign * stray.values).sum() < abs(gaps).sum() / 2
            touches = stray.distance == 1 and totals.gap(found.values) > 1e-3
            if stray.distance == 0 or twins or mends or touches:
                raise _unmatched(stray, twins or partners, found.labels)
    if memoranda := [f"{s.side.noun} {s.name or address(*s.side.place(s.line))!r}" for s in rows + columns]:
        return [f"Left out of the SAM in {found.grid}, as no account: {listing(memoranda)}."]
    return []


def _unmatched(stray: _Stray, partners: list[_Stray], labels: list[str]) -> DataError:
    side = stray.side
    place = side.numbers.grid.where(*side.place(stray.line))
    other = "column" if side.noun == "row" else "row"
    if not stray.name:
        return DataError(
            f"{place} is blank, but its {side.noun} holds numbers. Give it a label, or delete it."
        )
    if partners:
        lone = listing(f"{p.name!r} in {address(*p.side.place(p.line))}" for p in partners)
        advice = f"No {side.noun} matches the {other} {lone}. Spell each account alike in both places."
    else:
        nearest = suggest(stray.name, labels)
        advice = f"Add its {other}, or delete the {side.noun} if it is no account."
        advice = f"{nearest} {advice}" if nearest.startswith("Did") else advice
    return DataError(f"{place}: the {side.noun} {stray.name!r} has no {other} of that name. {advice}")
