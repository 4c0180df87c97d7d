"""Balancing by minimum cross-entropy."""

from collections.abc import Mapping, Sequence

import numpy as np

from sagecge.errors import DataError, listing

_EXACT = 2e-15  # of an account's gross flows
_ITERATIONS = 150


def is_balanced(values: np.ndarray, tolerance: float = _EXACT) -> bool:
    gross = abs(values)
    return bool((abs(values.sum(1) - values.sum(0)) <= tolerance * (gross.sum(1) + gross.sum(0))).all())


def stranded(values: np.ndarray) -> np.ndarray:
    """The flows that no balanced SAM with these signs and zeros can have: their money never comes back."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    # A negative payment moves money the other way.
    _, circuit = connected_components(csr_array((values > 0) | (values < 0).T), connection="strong")
    return (values != 0) & (circuit[:, None] != circuit)


def balance(
    values: np.ndarray,
    labels: Sequence[str],
    totals: Mapping[int, float | None],
    cells: Mapping[tuple[int, int], float | None],
) -> np.ndarray:
    """Scale each flow `a` by the `z` that minimises `Σ |a| (z ln z − z + 1)`, subject to `A x = b`.

    The constraints are that each account balances and that each held row has its total. At the optimum
    `z = exp(sign(a) Aᵀλ)`, so signs and zeros are kept; Newton's method finds `λ`.
    """
    if not totals and not cells and is_balanced(values):
        return values
    from scipy.sparse import csr_array, eye_array

    table, free = values.copy(), values != 0
    for cell, value in cells.items():
        table[cell], free[cell] = values[cell] if value is None else value, False
    _refuse_stranded(table, labels)

    rows, columns = np.nonzero(free)
    n, flows, held = len(labels), np.arange(len(rows)), list(totals)
    receipts, payments = (
        csr_array((np.ones(len(rows)), (side, flows)), (n, len(rows))) for side in (rows, columns)
    )
    # Constraint k is account k's balance if k < n, and else the total of a held row.
    subject = np.array([*range(n), *held])
    matrix = receipts[subject] - eye_array(len(subject), n) @ payments
    wanted = [values[k].sum() if total is None else total for k, total in totals.items()]

    best, least = table, np.inf
    for _ in range(_ITERATIONS):
        across, gross = table.sum(1), abs(table)
        misses = np.concatenate([table.sum(0) - across, wanted - across[held]])
        sizes = (gross.sum(1) + gross.sum(0))[subject]
        errors = abs(misses) / np.where(sizes, sizes, 1e-300 if held else 1)
        if errors.max() < least:
            best, least = table.copy(), errors.max()
        elif least < 1e-13:
            break
        if least <= _EXACT / 4 or not len(rows):
            break
        x = table[rows, columns]
        hessian = ((matrix * abs(x)) @ matrix.T).toarray()
        scale = np.divide(
            1, np.sqrt(hessian.diagonal()), np.zeros(len(subject)), where=hessian.diagonal() > 0
        )
        # The balances sum to zero, so one is redundant: a slight ridge stands in for leaving it out.
        ridged = hessian * scale * scale[:, None] + 1e-12 * np.eye(len(subject))
        step = np.sign(x) * (matrix.T @ (scale * np.linalg.solve(ridged, scale * misses)))
        # No flow changes by more than a factor of e at once, which is enough to guarantee progress.
        table[rows, columns] = x * np.exp(step / max(1, abs(step).max()))

    sizes = abs(best).sum(1)
    vanished = (
        free & (abs(best) < 1e-8 * abs(values)) & (abs(best) < 1e-11 * np.maximum(sizes, sizes[:, None]))
    )
    if least > 1e-13 or vanished.any():
        worst = np.nonzero(vanished)[0] if least <= 1e-13 else subject[np.argsort(-errors)[:4]]
        advice = "Hold fewer totals or cells." if totals or cells else "Check these accounts' flows."
        raise DataError(
            "No balanced SAM keeps these signs, zeros and held values. The conflict is at: "
            f"{listing(dict.fromkeys(labels[k] for k in worst.tolist()))}. {advice}"
        )
    return best


def _refuse_stranded(values: np.ndarray, labels: Sequence[str]) -> None:
    lost = stranded(values)
    if not lost.any():
        return
    flows = listing((f"({labels[i]}, {labels[j]})" for i, j in np.argwhere(lost)), 6)
    ends = listing(np.array(labels)[values.any(0) != values.any(1)])
    raise DataError(
        f"The SAM cannot be balanced with its signs and zeros: the money in {flows} never comes back. "
        + (f"These accounts only receive, or only pay: {ends}. " if ends else "")
        + "Add the missing flows, or clear those cells."
    )
