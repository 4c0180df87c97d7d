"""A SAM in long form: one line for each flow, with its receiver, its payer and its value."""

import re
from collections import Counter
from itertools import combinations

import numpy as np

from sagecge.data import totals
from sagecge.data.frames import limit_accounts
from sagecge.data.grids import address, fold, label
from sagecge.data.names import words
from sagecge.data.numerals import Numbers
from sagecge.data.square import Found, balances
from sagecge.errors import DataError, listing

_RECEIVER = re.compile(
    r"\b(rows?|to|receiv\w+|recipients?|payee|destination|incomes?|filas?|lignes?|baris)\b|^[ri]$"
)
_PAYER = re.compile(
    r"\b(cols?|columns?|from|pay(er|ing|ments?)|spend\w+|source|origin|expenditures?|columnas?|colonnes?|kolom)\b|^[cj]$"
)
_VALUE = re.compile(r"\b(val(ue|or|eur)?s?|amounts?|flows?|nilai|montant|monto)\b")
_WIDEST = 12  # columns


def find_long(numbers: Numbers) -> Found | None:
    """The table, if the sheet is a list of flows."""
    grid, used = numbers.grid, np.flatnonzero(numbers.filled.sum(0) > 1).tolist()
    if not 3 <= len(used) <= _WIDEST:
        return None
    counts = numbers.filled[:, used].sum(1)
    lines = np.flatnonzero((counts >= 2) & (numbers.numeric | numbers.faulty)[:, used].any(1))
    lines = lines[np.argmax(counts[lines] >= 3) :] if len(lines) else lines  # past any notes
    if len(lines) < 3:
        return None
    above = np.flatnonzero(counts[: lines[0]] >= 3)
    header = int(above[-1]) if len(above) else None
    headings = {c: "" if header is None else words(label(grid.rows[header][c])) for c in used}
    cells = {
        c: [label(grid.rows[r][c]) for r in lines]
        for c in used
        if _holds_labels(numbers, lines, c, headings[c], used)
    }
    pairs = _label_columns(cells, headings)
    if not pairs:
        return None
    taken = [c for columns in pairs for c in columns]
    valued = [
        c for c in used if c not in taken and numbers.numeric[lines, c].sum() > numbers.text[lines, c].sum()
    ]
    valued = [c for c in valued if _VALUE.search(headings[c])] or [
        c for c in valued if c > min(taken) and len({grid.rows[r][c] for r in lines}) > 1
    ]
    if not valued:
        return None

    start = lines[0] if header is None else header + 1
    rows = [r for r in range(start, len(counts)) if numbers.filled[r, valued[0]]]
    if len(pairs) > 1:  # groups are needed only if a name recurs under several
        named = {
            (fold(group), fold(name))
            for side in (0, 1)
            for group, name in zip(cells[pairs[0][side]], cells[pairs[1][side]], strict=True)
        }
        pairs = pairs if len(named) > len({name for _, name in named}) else pairs[1:]
    ends = [
        [".".join(filter(None, (label(grid.rows[r][p[side]]) for p in pairs))) for r in rows]
        for side in (0, 1)
    ]
    flows = [flow for flow in zip(rows, *ends, strict=True) if not any(map(totals.is_total, flow[1:]))]
    if not flows:
        return None
    found = _tabulate(numbers, flows, valued[0])
    if len(valued) > 1:
        names = listing(repr(headings[c] or address(0, c)[:-1]) for c in valued)
        found.error = DataError(
            f"{grid} has several columns of values: {names}. Head just one of them 'value'."
        )
    return found


def _holds_labels(numbers: Numbers, lines: np.ndarray, c: int, heading: str, used: list[int]) -> bool:
    """Numeric codes count as labels only under a heading that says so, or as the first two of three columns."""
    if numbers.text[lines, c].mean() > 0.5 or (len(used) == 3 and c != used[-1]):
        return True
    return bool(_RECEIVER.search(heading) or _PAYER.search(heading)) and not _VALUE.search(heading)


def _label_columns(cells: dict[int, list[str]], headings: dict[int, str]) -> list[tuple[int, int]]:
    """The columns of receivers and of payers: one pair, or a pair of groups and a pair of names."""
    names = {c: {fold(name) for name in set(column)} for c, column in cells.items()}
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
        first, second = pairs[:2]
        if len(set(zip(cells[first[0]], cells[second[0]], strict=True))) > len(names[first[0]]):
            return sorted(pairs[:2], key=min)
    return pairs[:1]


def _tabulate(numbers: Numbers, flows: list[tuple[int, str, str]], column: int) -> Found:
    grid = numbers.grid
    lines, receivers, payers = (list(part) for part in zip(*flows, strict=True))
    twins = Counter(map(fold, set(receivers) & set(payers)))
    keys = {
        name: name if twins[fold(name)] > 1 else fold(name)
        for name in dict.fromkeys(receivers + payers)
        if name
    }
    spelling = {key: name for name, key in reversed(keys.items())}
    labels = list(dict.fromkeys(spelling[key] for key in keys.values()))
    limit_accounts(len(labels), grid)
    position = {name: k for k, name in enumerate(labels)}
    at = tuple(
        np.array([position[spelling[keys[name]]] if name else 0 for name in side])
        for side in (receivers, payers)
    )

    def square(values: np.ndarray) -> np.ndarray:
        table = np.zeros((len(labels), len(labels)), values.dtype)
        table[at] = values.ravel()
        return table

    values, sheet_rows = square(numbers.rough(lines, [column])), square(np.array(lines, np.int32) + 1) - 1
    kept = totals.find_accounts(values, labels)
    block = np.ix_(kept, kept)
    found = Found(grid, [labels[k] for k in kept], values[block], (sheet_rows[block], np.array([[column]])))
    try:
        seen: dict[tuple[int, int], int] = {}
        for (line, receiver, payer), cell in zip(flows, zip(*at, strict=True), strict=True):
            if not receiver or not payer:
                raise DataError(
                    f"{grid.where(line, column)} lacks a receiver or a payer. Name both, or delete the line."
                )
            if seen.setdefault(cell, line) != line:
                raise DataError(
                    f"{grid.where(line, column)} (row {receiver}, column {payer}) is a duplicate of the flow in "
                    f"{address(seen[cell], column)}. Add them together, or delete one."
                )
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


def _refuse_misspelling(found: Found) -> None:
    """One name that only receives, and another that only pays as much, are one account spelt two ways."""
    values, (lines, column) = found.values, found.places
    receives, pays = values.any(1), values.any(0)
    for i in np.flatnonzero(receives & ~pays):
        for j in np.flatnonzero(pays & ~receives):
            total = values[i].sum()
            if (
                abs(total - values[:, j].sum()) <= 1e-3 * abs(total)
                and abs(total) > 5 * abs(values[values != 0]).min()
            ):
                raise DataError(
                    f"{found.grid.where(lines[i].max(), column.item())}: {found.labels[i]!r} is only a row, and "
                    f"{found.labels[j]!r} only a column. If they are one account, spell it alike in both places."
                )
