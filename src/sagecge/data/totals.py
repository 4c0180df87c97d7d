"""Recognising totals, subtotals and check lines: by their sums first, and by their names."""

import re

import numpy as np

from sagecge.data.names import words

_TOTAL = (
    "(sub|grand|row|col)?(total|totals|totale|totales|totaux|totais|totaal)|jumlah|summe|gesamt|insgesamt"
    "|toplam|razem|ogolem|итого|всего|合计|总计|合計|합계"
)
_FILLER = (
    "sub|grand|general|sam|rows?|col|columns?|of|des?|incomes?|receipts?|revenues?|expenditures?|payments?"
    "|spending|outlays?|check|lignes?|colonnes?|filas?|columnas?|ingresos|gastos|baris|kolom|[0-9]+"
)
_ONLY_TOTAL = re.compile(rf"(({_FILLER}) )*({_TOTAL})( ({_FILLER}))*")
_HINTS_TOTAL = re.compile(rf"\b({_TOTAL}|tot|ttl|sum|suma|soma|somme)\b")
_HINTS_CHECK = re.compile(r"\b(check|chk|diff|difference|diferencia|ecart|gap|(im)?balance|error|control)\b")


def is_total(name: str) -> bool:
    """Whether a name can only be that of a total."""
    return bool(_ONLY_TOTAL.fullmatch(words(name)))


def hints_total(name: str) -> bool:
    return bool(_HINTS_TOTAL.search(words(name)))


def agree(line: np.ndarray, sums: np.ndarray, share: float = 0.7) -> bool:
    """Whether a line holds these sums. Some may be off: they are rounded, or a cell has changed since."""
    used = (line != 0) | (sums != 0)
    close = abs(line - sums) <= 0.02 * abs(sums)
    return bool(used.sum() > 1 and close[used].mean() >= share)


def gap(values: np.ndarray) -> float:
    """The gaps between receipts and payments, as a share of all flows."""
    return float(abs(values.sum(1) - values.sum(0)).sum() / (abs(values).sum() or 1))


def sums_neighbours(line: np.ndarray, before: np.ndarray, after: np.ndarray) -> bool:
    """Whether a line is the sum of two or more lines next to it. Those come nearest first."""
    probes = np.argsort(-abs(line))[:3]
    for lines in (before, after):
        runs = np.cumsum(lines[:, probes], axis=0)
        ends = np.flatnonzero((abs(runs - line[probes]) <= 0.02 * abs(line[probes])).all(1))
        if any(end and agree(line, lines[: end + 1].sum(0), 0.9) for end in ends[:30]):
            return True
    return False


def is_derived(line: np.ndarray, body: np.ndarray) -> bool:
    """Whether a line beside a square table repeats its sums, or the gaps between them."""
    down, across = body.sum(0), body.sum(1)
    negligible = (abs(line) <= 1e-7 * abs(body).sum(0) + 1e-12 * abs(body).max()).all()
    shown, gaps = (abs(x) * (abs(x) > 1e-9 * abs(down)) for x in (line, across - down))
    # The line of an account that is missing from the table matches most gaps too, so all must match.
    checks = abs(shown - gaps).sum() < 0.01 * gaps.sum()
    return bool(negligible or agree(line, down) or agree(line, across) or checks)


def find_accounts(values: np.ndarray, names: list[str]) -> list[int]:
    """Of the lines that have both a row and a column, those that are not totals or checks."""
    kept = list(range(len(names)))
    hinted, subtotals = {k for k in kept if hints_total(names[k])}, _subtotals(values)
    # A grand total that leaves some lines out shows that they are subtotals.
    for aside in (set(), hinted, subtotals):
        rest = [k for k in kept if k not in aside]
        largest = np.argsort(-abs(values[:, rest]).sum(1))[:3].tolist()
        totals = {k for k in {*largest, *hinted} if _totals(values, k, rest, 0.3 if k in hinted else 0.7)}
        if totals:
            kept = [k for k in rest if k not in totals]
            kept = _without_checks(values, names, kept, max(totals))
            break
    # One real account can equal the sum of two others, so without a name only the balance can tell.
    kept = [k for k in kept if k not in hinted & subtotals]
    rest = [k for k in kept if k not in subtotals]
    before = gap(values[np.ix_(kept, kept)])
    return rest if before > 1e-3 and gap(values[np.ix_(rest, rest)]) < before / 10 else kept


def _without_checks(values: np.ndarray, names: list[str], lines: list[int], total: int) -> list[int]:
    inner = [k for k in lines if k < total]
    if not len(lines) - len(inner) <= 3 < len(inner):
        return lines
    body = values[np.ix_(inner, inner)]

    after = [k for k in lines if k > total]
    checks = [k for k in after if is_derived(values[k, inner], body) and is_derived(values[inner, k], body)]
    # If accounts go on after the total, as in alphabetical order, an empty line may be one of them.
    if checks != after:
        checks = [k for k in checks if values[k].any() or _HINTS_CHECK.search(words(names[k]))]
    return [k for k in lines if k not in checks]


def _totals(values: np.ndarray, k: int, lines: list[int], share: float) -> bool:
    """Whether line k holds the sums of the others, as a row and as a column."""
    # A second copy of the totals is not among what they sum.
    size = abs(values[:, lines]).sum(1)
    others = [i for i in lines if i != k and not (size[i] > size[k] / 2 and agree(values[i], values[k]))]
    body = values[np.ix_(others, others)]
    row, column = values[k, others], values[others, k]
    by_row, by_column = agree(row, body.sum(0), share), agree(column, body.sum(1), share)
    # Some authors fill in only one of the two.
    return (by_row and (by_column or not column.any())) or (by_column and not row.any())


def _subtotals(values: np.ndarray) -> set[int]:
    """The lines whose row and column both sum the lines next to them."""
    sides = [(lines, lines.sum(1)) for lines in (values, values.T)]

    def may_sum(k: int, sums: np.ndarray) -> bool:  # a quick first test, on whole lines
        runs = np.concatenate([np.cumsum(sums[:k][::-1])[1:], np.cumsum(sums[k + 1 :])[1:]])
        return bool((abs(runs - sums[k]) < 1e-3 * abs(sums[k])).any())

    return {
        k
        for k in range(len(values))
        if all(may_sum(k, sums) for _, sums in sides)
        and all(sums_neighbours(lines[k], lines[:k][::-1], lines[k + 1 :]) for lines, _ in sides)
    }
