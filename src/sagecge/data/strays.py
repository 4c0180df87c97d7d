"""Lines of numbers that have no partner: making sure that no account is left out of a table."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from sagecge.data import totals
from sagecge.data.headings import Side
from sagecge.errors import DataError, listing, suggest

REACH = 5  # how many lines beyond the table may still belong to it


@dataclass
class Stray:
    """A line of numbers in or near the table that has no partner, and is not made of its sums."""

    side: Side
    line: int
    name: str
    values: np.ndarray
    distance: int  # from the table, in lines: 0 if inside it


def find(
    side: Side, lines: list[int], across: list[int], paired: Collection[int], body: np.ndarray
) -> list[Stray]:
    """`body` is the table, with a row for each of `lines` and a column for each of `across`."""
    numbers, names = side.numbers, side.labels()
    first, last, order = min(lines), max(lines), np.argsort(lines)

    def values(line: int) -> np.ndarray:
        block = ([line], across) if side.noun == "row" else (across, [line])
        return numbers.rough(*block).ravel()

    def is_derived(line: int) -> bool:
        labels = (side.place(line, level) for level in range(max(side.level - 2, 0), min(across)))
        if line in paired or any(totals.hints_total(str(numbers.grid.rows[r][c])) for r, c in labels):
            return True
        cells, split = values(line), sum(other < line for other in lines)
        return bool(cells.any()) and (
            totals.is_derived(cells, body)
            or totals.sums_neighbours(cells, body[order[:split][::-1]], body[order[split:]])
        )

    def is_numbering(line: int) -> bool:
        cells = values(line)[np.argsort(across)]
        return line < first and bool(cells.all() and np.diff(cells).all() and (cells % 1 == 0).all())

    def belongs(line: int) -> bool:  # a table ends at its totals, or at another's headings
        return not is_derived(line) and side.view(numbers.text)[line, across].sum() < 2

    near = [
        *(line for line in sorted(set(range(first, last)) - set(lines)) if not is_derived(line)),
        *takewhile(belongs, range(last + 1, len(side.view(numbers.text)))[:REACH]),
        *takewhile(belongs, range(first - 1, side.start - 1, -1)[:REACH]),
    ]
    return [
        Stray(side, line, names[line], values(line), max(first - line, line - last, 0))
        for line in near
        if values(line).any() and not is_numbering(line)
    ]


def judge(rows: list[Stray], columns: list[Stray], table: np.ndarray, labels: list[str]) -> list[str]:
    """Refuse a stray line that may be an account. The rest are memoranda: say that they are left out."""
    gaps = table.sum(1) - table.sum(0)
    for strays, partners, sign in ((rows, columns, 1), (columns, rows, -1)):
        for stray in strays:
            total = stray.values.sum()
            twins = [other for other in partners if abs(other.values.sum() - total) <= 0.01 * abs(total)]
            mends = abs(gaps - sign * stray.values).sum() < abs(gaps).sum() / 2
            touches = stray.distance == 1 and totals.gap(table) > 1e-3
            if stray.distance == 0 or twins or mends or touches:
                raise _unmatched(stray, twins or partners, labels)
    memoranda = [f"{s.side.noun} {s.name or s.side.address(s.line)!r}" for s in rows + columns]
    return [f"Left out of the SAM, as no account: {listing(memoranda)}."] if memoranda else []


def _unmatched(stray: Stray, partners: list[Stray], labels: list[str]) -> DataError:
    noun, place = stray.side.noun, stray.side.where(stray.line)
    other = "column" if noun == "row" else "row"
    if not stray.name:
        return DataError(f"{place} is blank, but its {noun} holds numbers. Give it a label, or delete it.")
    if partners:
        lone = listing(f"{partner.name!r} in {partner.side.address(partner.line)}" for partner in partners)
        advice = f"No {noun} matches the {other} {lone}. Spell each account alike in both places."
    else:
        nearest = suggest(stray.name, labels)
        advice = f"Add its {other}, or delete the {noun} if it is no account."
        advice = f"{nearest} {advice}" if nearest.startswith("Did") else advice
    return DataError(f"{place}: the {noun} {stray.name!r} has no {other} of that name. {advice}")
