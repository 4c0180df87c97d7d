"""How large a gap between receipts and payments the rounding of a SAM can explain."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

SMALL = 1e-3  # a gap under this share of its account is small, whatever its cause


def last_digit(values: np.ndarray) -> float:
    """The unit that the flows were rounded to, or 0. It follows them through any change of units."""
    sizes = np.unique(abs(values[values != 0]))
    if not len(sizes):
        return 0.0
    ratios, parts = sizes / sizes[0], 1  # the smallest flow is `parts` units
    while (off := abs(ratios * parts - np.round(ratios * parts)) > 1e-12 * ratios * parts).any():
        more = Fraction(ratios[off][0] * parts).limit_denominator(10**5).denominator
        parts *= more
        if more == 1 or parts > 10**5:
            return 0.0
    unit = float(sizes[0] / parts)
    if len(sizes) >= 30:
        return unit
    # A few round numbers, such as 50, 100 and 250, do not show that anything was rounded to fifties.
    return next(
        (10.0**-k for k in range(16) if abs(unit * 10**k - round(unit * 10**k)) < 1e-9 * unit * 10**k), 0.0
    )


def allowance(values: np.ndarray, kinds: Sequence[str]) -> np.ndarray:
    """The largest gap of each account that counts as small."""
    unit, flows = last_digit(values), abs(values)
    sizes = np.maximum(flows.sum(1), flows.sum(0))
    np.fill_diagonal(flows, 0)
    used = flows > 0
    # Each printed flow may be off by half a unit.
    slack = 0.5 * used
    # Between two kinds of account with flows as small as one unit, some blanks are flows rounded away.
    _, codes = np.unique(kinds, return_inverse=True)
    fine = np.zeros((codes.max() + 1,) * 2, bool)
    i, j = np.nonzero(used & (flows < 1.5 * unit))
    fine[codes[i], codes[j]] = True
    slack += 0.15 * (fine[codes][:, codes] & ~used)
    # And so may be the whole of one side of an account.
    one_sided = used.any(1) != used.any(0)
    units = slack.sum(1) + slack.sum(0) + 0.05 * len(kinds) * one_sided
    return np.maximum(unit * units * (1 + 1e-9), SMALL * sizes)
