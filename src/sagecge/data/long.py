"""A SAM in long form: one line for each flow, with its receiver, its payer and its value."""

import re
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from sagecge.data import totals
from sagecge.data.frames import limit_accounts
from sagecge.data.grids import Grid, address, label, spelling, spellings
from sagecge.data.names import words
from sagecge.data.numerals import Numbers
from sagecge.data.square import Found, balances
from sagecge.errors import DataError, listing

_RECEIVER = re.compile(
    r"\b(rows?|to|receiv\w+|recipients?|payee|destination|incomes?|filas?|lignes?|baris)\b|^[ri]$"
)
_PAYER = re.compile(
    r"\b(cols?|columns?|from|pay(er|ing|ments?)|spend\w+|source|origin|expenditures?|columnas?|colonnes?"
    r"|kolom)\b|^[cj]$"
)
_VALUE = re.compile(r"\b(val(ue|or|eur)?s?|amounts?|flows?|nilai|montant|monto)\b")
_WIDEST = 12  # columns


class _Flow(NamedTuple):
    line: int
    receiver: str
    payer: str


def find_long(numbers: Numbers) -> Found | None:
    """The table, if the sheet is a list of flows."""
    grid, used = numbers.grid, np.flatnonzero(numbers.filled.sum(0) > 1).tolist()
    counts = numbers.filled[:, used].sum(1)
    lines = np.flatnonzero((counts >= 3) & numbers.valued[:, used].any(1))
    if len(used) > _WIDEST or len(lines) < 3:
        return None
    header, start = _header(numbers, lines, counts)
    lines = lines[lines >= start]
    headings = {c: "" if header is None else words(label(grid.rows[header][c])) for c in used}
    text = lru_cache(None, typed=True)(label)
    cells = {
        c: [text(grid.rows[r][c]) for r in lines] for c in used if _has_labels(numbers, lines, c, headings)
    }
    pairs = _label_columns(cells, headings)
    valued = _value_columns(numbers, lines, headings, [c for pair in pairs for c in pair]) if pairs else []
    if not valued:
        return None

    flows = []
    for r in range(start, len(counts)):
        ends = [".".join(filter(None, (text(grid.rows[r][pair[side]]) for pair in pairs))) for side in (0, 1)]
        # A line with neither a value nor any account is a note, or gives the units.
        if numbers.filled[r, valued[0]] and (any(ends) or numbers.point[r, valued[0]] > 0):
            flows.append(_Flow(r, *ends))
    sums = {name for name in {name for flow in flows for name in flow[1:]} if totals.is_total(name)}
    if not (flows := [flow for flow in flows if sums.isdisjoint(flow[1:])]):
        return None
    found = _tabulate(numbers, flows, valued[0])
    if len(valued) > 1:
        names = listing(repr(headings[c] or address(0, c)[:-1]) for c in valued)
        found.error = DataError(f"{grid} has several columns of values: {names}. Head just one 'value'.")
    return found


def _header(numbers: Numbers, lines: np.ndarray, counts: np.ndarray) -> tuple[int | None, int]:
    """The row of the headings, if any, and that of the first flow, which is known by its accounts.

    A heading may be a number, such as a year; and it may be an account's name, such as "row".
    """
    rows, worded = numbers.grid.rows, np.flatnonzero(numbers.text[lines].mean(0) > 0.5)
    if len(worded) < 2:  # the accounts have numeric codes
        header = max(np.flatnonzero(counts[: lines[0]] >= 3).tolist(), default=None)
        return header, lines[0] if header is None else header + 1
    accounts = {rows[r][c] for r in lines[1:] for c in worded}
    start = lines[0] + 1
    for r in np.flatnonzero(counts[:start] >= 2)[::-1]:
        known = [rows[r][c] in accounts for c in worded if numbers.filled[r, c]]
        if sum(known) > len(known) / 2 or (r == lines[0] and any(known) and "row" not in rows[r]):
            start = r
        elif counts[r] >= 3:
            return r, r + 1
    return None, min(start, lines[0])


def _has_labels(numbers: Numbers, lines: np.ndarray, c: int, headings: dict[int, str]) -> bool:
    """Numeric codes count as labels under a heading that says so, or in the first two of three columns."""
    if numbers.text[lines, c].mean() > 0.5 or (len(headings) == 3 and c != max(headings)):
        return True
    return bool(_RECEIVER.search(headings[c]) or _PAYER.search(headings[c])) and not _VALUE.search(
        headings[c]
    )


def _value_columns(
    numbers: Numbers, lines: np.ndarray, headings: dict[int, str], labels: list[int]
) -> list[int]:
    """The column headed as values; else those after the labels whose numbers vary, as a year's do not."""
    numeric = [c for c in headings if c not in labels and numbers.valued[lines, c].mean() > 0.5]
    varying = [c for c in numeric if c > min(labels) and len({numbers.grid.rows[r][c] for r in lines}) > 1]
    return [c for c in numeric if _VALUE.search(headings[c])] or varying


def _label_columns(cells: dict[int, list[str]], headings: dict[int, str]) -> list[tuple[int, int]]:
    """The columns of receivers and of payers: one pair, or a pair of groups and a pair of names."""
    names = {c: {spelling(name) for name in set(column)} for c, column in cells.items()}
    pairs = []
    for a, b in combinations(cells, 2):
        alike = len(names[a] & names[b]) > max(len(names[a] | names[b]) / 2, 1)
        if alike and cells[a] != cells[b]:
            backwards = _PAYER.search(headings[a]) or _RECEIVER.search(headings[b])
            forwards = _RECEIVER.search(headings[a]) or _PAYER.search(headings[b])
            pairs.append((b, a) if backwards and not forwards else (a, b))
    # Codes come before descriptions, and a pair with fewer names is one of groups.
    pairs.sort(key=lambda p: (-len(names[p[0]]), sum(map(len, names[p[0]]))))
    if len(pairs) > 1:
        inner, outer = (cells[pair[0]] + cells[pair[1]] for pair in pairs[:2])
        if len(set(zip(inner, outer, strict=True))) > len(set(inner)):  # a name recurs under several groups
            return sorted(pairs[:2], key=min)
    return pairs[:1]


def _tabulate(numbers: Numbers, flows: list[_Flow], column: int) -> Found:
    lines, receivers, payers = (list(part) for part in zip(*flows, strict=True))
    keys = spellings(receivers, payers)
    labels: dict[str, str] = {}  # by key, as first spelt among the receivers
    for name in dict.fromkeys(receivers + payers):
        labels.setdefault(keys[name], name)
    limit_accounts(len(labels), numbers.grid)
    position = {key: k for k, key in enumerate(labels)}
    at = tuple([position[keys[name]] for name in side] for side in (receivers, payers))

    def square(values: np.ndarray, blank: float = 0) -> np.ndarray:
        table = np.full((len(labels), len(labels)), blank, values.dtype)
        table[at] = values.ravel()
        return table

    names, values = list(labels.values()), square(numbers.rough(lines, [column]))
    kept = totals.find_accounts(values, names)
    block = np.ix_(kept, kept)
    places = square(np.array(lines, np.int32), -1)[block], np.array([[column]])
    found = Found(numbers.grid, [names[k] for k in kept], values[block], places)
    try:
        _refuse_repeats(numbers.grid, flows, keys, column)
        exact = numbers.exact(
            lines,
            [column],
            lambda i, _: f"row {receivers[i]}, column {payers[i]}",
            plausible=lambda reading: balances(square(reading)),
        )
        found.values = square(exact)[block]
        _refuse_misspelling(found)
    except DataError as error:
        found.error = error
    return found


def _refuse_repeats(grid: Grid, flows: list[_Flow], keys: dict[str, str], column: int) -> None:
    seen: dict[tuple[str, str], int] = {}
    for line, receiver, payer in flows:
        if not receiver or not payer:
            raise DataError(
                f"{grid.where(line, column)} lacks a receiver or a payer. Name both, or delete it."
            )
        if (first := seen.setdefault((keys[receiver], keys[payer]), line)) != line:
            raise DataError(
                f"{grid.where(line, column)} (row {receiver}, column {payer}) is a duplicate of the flow in "
                f"{address(first, column)}. Add them together, or delete one."
            )


def _refuse_misspelling(found: Found) -> None:
    """One name that only receives, and another that only pays as much, are one account spelt two ways."""
    values, (lines, column) = found.values, found.places
    receives, pays = values.any(1), values.any(0)
    for i, j in product(np.flatnonzero(receives & ~pays), np.flatnonzero(pays & ~receives)):
        total = values[i].sum()
        beyond_rounding = abs(total) > 5 * abs(values[values != 0]).min()
        if beyond_rounding and abs(total - values[:, j].sum()) <= 1e-3 * abs(total):
            raise DataError(
                f"{found.grid.where(lines[i].max(), column.item())}: {found.labels[i]!r} is only a row, and "
                f"{found.labels[j]!r} only a column. If they are one account, spell it alike in both places."
            )
