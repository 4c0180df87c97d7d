"""Finding the square tables on a sheet."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from sagecge.data import strays, totals
from sagecge.data.grids import Grid, spelling
from sagecge.data.headings import Key, Pairing, Side, find_corners, pair
from sagecge.data.numerals import Numbers, crossing
from sagecge.errors import DataError


@dataclass(eq=False)
class Found:
    """A table like a SAM. One with a fault still counts, so that no lesser table takes its place."""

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
        {key: k for k, key in reversed(side.items())} for side in (pairing.rows, pairing.columns)
    )
    keys = sorted(row_of, key=row_of.__getitem__)
    at_rows, at_columns = [row_of[key] for key in keys], [column_of[key] for key in keys]
    block = np.ix_(at_rows, at_columns)
    if len(keys) < 2 or numbers.valued[block].sum() <= numbers.text[block].sum():
        return None

    names, values = [pairing.names[line] for line in at_rows], numbers.rough(at_rows, at_columns)
    kept = [k for k in totals.find_accounts(values, names) if not _lost_total(numbers, block, k, names[k])]
    if len(kept) < 2:
        return None
    at_rows, at_columns = [at_rows[k] for k in kept], [at_columns[k] for k in kept]
    labels, descriptions = _names(rows, pairing, at_rows, min(at_columns))
    places = np.array(at_rows)[:, None], np.array(at_columns)[None, :]
    found = Found(numbers.grid, labels, values[np.ix_(kept, kept)], places, descriptions)
    try:
        accounts = {keys[k] for k in kept}
        _refuse_duplicates(rows, pairing.rows, accounts)
        _refuse_duplicates(columns, pairing.columns, accounts)
        found.values = numbers.exact(at_rows, at_columns, crossing(labels, labels), plausible=balances)
        found.remarks = strays.judge(
            strays.find(rows, at_rows, at_columns, pairing.rows, found.values),
            strays.find(columns, at_columns, at_rows, pairing.columns, found.values.T),
            found.values,
            labels,
        )
    except DataError as error:
        found.error = error
    return found


def _lost_total(numbers: Numbers, block: tuple[np.ndarray, ...], k: int, name: str) -> bool:
    """A total whose formulas have no saved values has no sums to be known by."""
    rows, columns = block[0][:, 0], block[1][0]
    if k < len(rows) - 1 and not totals.hints_total(name):
        return False
    lines = [(rows[k], np.delete(columns, k)), (np.delete(rows, k), columns[k])]
    others = numbers.numeric[np.ix_(np.delete(rows, k), np.delete(columns, k))]
    return bool(others.any()) and all(numbers.faulty[line].all() for line in lines)


def _refuse_duplicates(side: Side, keys: dict[int, Key], accounts: set[Key]) -> None:
    first: dict[Key, int] = {}
    for line, key in keys.items():
        if key in accounts and first.setdefault(key, line) != line:
            raise DataError(
                f"{side.where(line)}: the {side.noun} label {side.labels()[line]!r} is a duplicate of that "
                f"in {side.address(first[key])}. Give each account its own name."
            )


def _names(rows: Side, pairing: Pairing, lines: list[int], body: int) -> tuple[list[str], dict[str, str]]:
    """Labels, as Group.name if names recur under several groups; and descriptions, from the other levels."""
    labels = [pairing.names[line] for line in lines]
    levels = [k for k in rows.other_levels(lines, body) if rows.numbers.text[lines, k].any()]
    if labels == [str(k + 1) for k in range(len(lines))]:  # mere numbering gives way to names
        named = ([text[line] for line in lines] for text in map(rows.labels, levels))
        distinct = [names for names in named if all(names) and len(set(map(spelling, names))) == len(lines)]
        labels = min(distinct, key=lambda names: sum(map(len, names)), default=labels)
        levels = [k for k in levels if rows.labels(k)[lines[0]] != labels[0]]
    elif pairing.group_level is not None and max(Counter(map(spelling, labels)).values()) > 1:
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
    if len(set(described)) < 0.6 * len(lines) and rows.numbers.text[lines, rows.level].all():
        # A group alone does not describe its member.
        described = [text and f"{text} - {name}" for text, name in zip(described, labels, strict=True)]
    return labels, {
        name: text for name, text in zip(labels, described, strict=True) if text not in ("", name)
    }
