"""Pairing the labels down the side of a sheet with those across its top."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from sagecge.data.grids import label, spelling, spellings
from sagecge.data.numerals import Numbers
from sagecge.data.totals import is_total

LEVELS = 3  # how far from the main labels further ones are looked for

Key = tuple[str, str]  # a group, or "" where the name needs none, and a name


@dataclass(frozen=True)
class Side:
    """The rows of a sheet, or its columns. A line is a row of the one, and a level a column."""

    numbers: Numbers
    noun: str  # "row" or "column"
    level: int  # where the main labels are
    start: int  # the first line after the other side's labels

    def view(self, array: np.ndarray) -> np.ndarray:
        return array if self.noun == "row" else array.T

    def place(self, line: int, level: int | None = None) -> tuple[int, int]:
        level = self.level if level is None else level
        return (line, level) if self.noun == "row" else (level, line)

    def address(self, line: int) -> str:
        return self.numbers.grid.address(*self.place(line))

    def where(self, line: int) -> str:
        return self.numbers.grid.where(*self.place(line))

    def labels(self, level: int | None = None, *, spread: bool = False) -> dict[int, str]:
        """The label of each line. With `spread`, a label also covers the blanks after it, as if merged."""
        found, last = {}, ""
        for line in range(self.start, len(self.view(self.numbers.filled))):
            r, c = self.place(line, level)
            last = found[line] = label(self.numbers.grid.rows[r][c]) or (last if spread else "")
        return found

    def names(self, groups: int) -> dict[int, str]:
        """The labels, where an account that is a group by itself has its name in the group's place."""
        own = self.labels()
        return {line: own[line] or group for line, group in self.labels(groups).items()}

    def other_levels(self, lines: list[int], body: int) -> list[int]:
        """Where these lines have groups, descriptions or codes, before the numbers start at `body`."""
        filled, text = (self.view(array)[lines] for array in (self.numbers.filled, self.numbers.text))
        before = [k for k in range(max(self.level - LEVELS, 0), self.level) if filled[:, k].sum() > 1]
        after = [k for k in range(self.level + 1, body) if text[:, k].sum() > filled[:, k].sum() / 2]
        return before + after[:LEVELS]


@dataclass
class Pairing:
    """The lines of each side that belong to the table, and the key by which each finds its partner."""

    rows: dict[int, Key]
    columns: dict[int, Key]
    names: dict[int, str]  # of the rows
    group_level: int | None = None

    def size(self) -> int:
        return len(set(self.rows.values()))


def find_corners(numbers: Numbers) -> list[tuple[int, int, bool]]:
    """Each row and column that share labels as a table's headings do, and whether those are numeric codes."""
    corners = []
    for coded, mask in ((False, numbers.text), (True, _codes(numbers))):
        places: dict[str, tuple[set[int], set[int]]] = defaultdict(lambda: (set(), set()))
        key = cache(lambda cell: spelling(label(cell)))
        right: dict[tuple[str, int], int] = {}  # the rightmost place of a label in a row
        low: dict[tuple[str, int], int] = {}  # and its lowest in a column
        for r, c in np.argwhere(mask).tolist():
            name = key(numbers.grid.rows[r][c])
            places[name][0].add(r)
            places[name][1].add(c)
            right[name, r], low[name, c] = c, r
        votes: Counter[tuple[int, int]] = Counter()
        for name, (rows, columns) in places.items():
            if len(rows) * len(columns) <= 2500:  # more is no label, but a filler such as "n/a"
                votes.update(
                    (r, c) for r, c in product(rows, columns) if right[name, r] > c and low[name, c] > r
                )
        best = votes.most_common(12)
        for (r, c), count in best:
            if count >= max(2, best[0][1] / 4) and (not coded or count >= _distinct(numbers, r, c) / 2):
                corners.append((r, c, coded))
    return corners


def _distinct(numbers: Numbers, r: int, c: int) -> int:
    return max(len(set(numbers.point[r, c + 1 :][numbers.numeric[r, c + 1 :]])), 5)


def _codes(numbers: Numbers) -> np.ndarray:
    """The cells that could be numeric codes: those of the first few lines that hold only positive numbers."""
    mask = np.zeros_like(numbers.numeric)
    positive = numbers.numeric & (numbers.point > 0)
    for out, numeric, fit in ((mask, numbers.numeric, positive), (mask.T, numbers.numeric.T, positive.T)):
        for line in np.flatnonzero(numeric.sum(1) >= 3)[:LEVELS]:
            if fit[line].sum() >= numeric[line].sum() - 1:
                out[line] = numeric[line]
    return mask


def pair(rows: Side, columns: Side) -> Pairing:
    """Pair the lines by name, or in whichever way with the labels around them pairs more."""
    plain = _pairing(rows, columns, rows.labels(), columns.labels())
    if not plain.rows:
        return plain
    return max([plain, *_wrapped(rows, columns), *_grouped(rows, columns, plain)], key=Pairing.size)


def _wrapped(rows: Side, columns: Side) -> Iterator[Pairing]:
    """Headings too long for their column may run over two rows, as "House-" above "holds"."""
    for top in (columns.level - 1, columns.level):
        if 0 <= top < len(rows.numbers.filled) - 1 and rows.numbers.text[top : top + 2].any(1).all():
            upper, lower = columns.labels(top), columns.labels(top + 1)
            joined = {line: label(" ".join(dict.fromkeys((upper[line], lower[line])))) for line in upper}
            yield _pairing(rows, columns, rows.labels(), joined)


def _grouped(rows: Side, columns: Side, plain: Pairing) -> Iterator[Pairing]:
    """Two-level labels, in which one name may recur under several groups."""
    down, across = rows.labels(), columns.labels()
    shared = {spelling(down[line]) for line in plain.rows}
    row_lines, column_lines = ([k for k in side if spelling(side[k]) in shared] for side in (down, across))
    in_step = [spelling(down[k]) for k in row_lines] == [spelling(across[k]) for k in column_lines]
    for level in rows.other_levels(row_lines, column_lines[0]):
        groups = rows.labels(level, spread=True)
        if not _are_groups([groups[line] for line in row_lines]):
            continue
        for other in columns.other_levels(column_lines, row_lines[0]):
            both = groups, columns.labels(other, spread=True)
            yield _pairing(rows, columns, rows.names(level), columns.names(other), both, level)
        if in_step:  # columns with no groups of their own take those of the rows
            lent = {column: groups[row] for row, column in zip(row_lines, column_lines, strict=True)}
            yield _pairing(rows, columns, down, across, (groups, lent), level)


def _are_groups(labels: list[str]) -> bool:
    """Descriptions differ from line to line, but a group has several members."""
    return sum(count for name, count in Counter(labels).items() if name and count > 1) >= 4


def _pairing(
    rows: Side,
    columns: Side,
    down: dict[int, str],
    across: dict[int, str],
    groups: tuple[dict[int, str], dict[int, str]] = ({}, {}),
    group_level: int | None = None,
) -> Pairing:
    sides = [{k: name for k, name in side.items() if name and not is_total(name)} for side in (down, across)]
    spelt = spellings(sides[0].values(), sides[1].values())
    recurring = {key for side in sides for key, n in Counter(map(spelt.get, side.values())).items() if n > 1}
    keys = [
        {
            k: (spelling(group.get(k, "")) if spelt[name] in recurring else "", spelt[name])
            for k, name in side.items()
        }
        for side, group in zip(sides, groups, strict=True)
    ]
    shared = set(keys[0].values()) & set(keys[1].values())
    return Pairing(_within(keys[0], shared), _within(keys[1], shared), down, group_level)


def _within(keys: dict[int, Key], shared: set[Key]) -> dict[int, Key]:
    """The lines of the table itself. Another table further on may use the same labels again."""
    firsts = {key: line for line, key in reversed(keys.items()) if key in shared}
    end = max(firsts.values(), default=-1)
    while keys.get(end + 1) in shared:
        end += 1
    return {line: key for line, key in keys.items() if line <= end and key in shared}
