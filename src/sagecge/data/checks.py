"""The faults that stop any model from using a SAM, each with the cells and accounts to look at."""

import numpy as np

from sagecge.data import rounding
from sagecge.data.inference import looks_transposed, suggested_roles
from sagecge.data.kinds import KINDS, PRODUCERS, UNKNOWN, factor_types
from sagecge.data.sam import Sam
from sagecge.errors import DataError, listing

LOSSES = 0.01  # the share of a factor's income that may be negative


def refuse_transposed(sam: Sam) -> None:
    # Kinds inferred from a transposed table are worthless, so only names and stated kinds count.
    roles = suggested_roles(sam._labels, sam._descriptions, sam._stated)
    if cell := looks_transposed(sam._values, roles):
        payee, payer = (sam._labels[k] for k in cell)
        raise DataError(
            f"{sam._place()} looks transposed: in {sam._cell(*cell)}, {payer} pays "
            f"{payee}, and such flows run the other way. Transpose it, so that each row receives from each "
            "column."
        )


def _negative_factors(sam: Sam) -> tuple[np.ndarray, np.ndarray]:
    """The negative payments to factors by producers, and those of them that can pass as operating losses."""
    factor, producer = np.isin(sam._kinds, "factor"), np.isin(sam._kinds, PRODUCERS)
    paid = np.where(factor[:, None] & producer, sam._values, 0)
    types = factor_types(sam) if (paid < 0).any() else {}
    labour = np.array([types.get(account) == "labour" for account in sam._labels])
    slight = -paid.clip(max=0).sum(1) < LOSSES * paid.clip(min=0).sum(1)
    return paid < 0, (paid < 0) & (slight & ~labour)[:, None] & (paid.sum(0) > 0)


def refuse_negative_factors(sam: Sam, *, losses: bool) -> None:
    negative, passing = _negative_factors(sam)
    if (refused := negative & ~passing if losses else negative).any():
        cells = "; ".join(f"{sam._cell(i, j)} is {sam._values[i, j]:g}" for i, j in np.argwhere(refused)[:6])
        more = f"; and {refused.sum() - 6} more" if refused.sum() > 6 else ""
        raise DataError(
            f"{sam._place()} has a negative factor payment: {cells}{more}. No factor can be used in a "
            "negative amount. Correct the cell, record the loss as a subsidy, or aggregate the activity "
            "with another."
        )


def operating_losses(sam: Sam) -> list[str]:
    negative, _ = _negative_factors(sam)
    if not negative.any():
        return []
    activities = listing(np.array(sam._labels)[negative.any(0)])
    return [
        f"Took the negative factor payments of {activities} as operating losses: they enter no production "
        "function."
    ]


def large_gaps(sam: Sam) -> np.ndarray:
    """The accounts whose gap is neither rounding nor under 0.1% of the account, largest gap first."""
    gaps = abs(sam.imbalance.to_numpy())
    if (gaps <= rounding.SMALL * abs(sam._values).sum(1)).all():
        return np.array([], int)
    order = np.argsort(-gaps, kind="stable")
    return order[(gaps > rounding.allowance(sam._values, sam._kinds))[order]]


def refuse_imbalance(sam: Sam) -> None:
    large = large_gaps(sam)
    if not len(large):
        return
    receipts, payments = sam._values.sum(1), sam._values.sum(0)
    count = "1 account" if len(large) == 1 else f"{len(large)} accounts"
    lines = [f"{sam._place()} is unbalanced, by more than rounding explains, in {count}:"]
    lines += [
        f"  {sam._labels[k]} receives {receipts[k]:,.8g} and pays {payments[k]:,.8g}: "
        f"a gap of {receipts[k] - payments[k]:+,.8g}"
        for k in large[:8]
    ]
    if suspects := _suspects(sam._values, large):
        lines.append("The cells most likely at fault:")
        lines += [
            f"  {sam._cell(i, j)} is {sam._values[i, j]:,.8g}; try {value:,.8g}" for i, j, value in suspects
        ]
    lines.append("Correct the table, or spread the gaps over it with sam.balance() or `sagecge balance`.")
    raise DataError("\n".join(lines))


def _suspects(values: np.ndarray, large: np.ndarray) -> list[tuple[int, int, float]]:
    """One wrong cell opens equal and opposite gaps in its row's account and its column's."""
    gaps = values.sum(1) - values.sum(0)
    ranked = []
    for k in large[:8]:
        # The partner's gap may be small beside a large account.
        for other in np.argsort(abs(gaps + gaps[k]), kind="stable")[:3]:
            if gaps[k] * gaps[other] >= 0:
                continue
            less, more = sorted((abs(gaps[k]), abs(gaps[other])))
            for i, j in ((k, other), (other, k)):
                value = values[i, j] - np.sign(gaps[i]) * less
                value = 0.0 if abs(value) < 1e-9 * less else value
                # Flows are seldom negative, and a blank is less often wrong than a number.
                weight = (0.2 if value < 0 <= values[i, j] else 1) * (1 if values[i, j] else 0.5)
                ranked.append((weight * less * (less / more) ** 2, int(i), int(j), float(value)))
    ranked = sorted(set(ranked), reverse=True)
    return [entry[1:] for entry in ranked[:4] if entry[0] >= 0.15 * ranked[0][0]]


def refuse_unknown(sam: Sam) -> None:
    active = set(sam._active())
    if not active:
        raise DataError(f"{sam._place()} has no flows: every cell is zero or blank. Check the table.")
    if not (unknown := [account for account in sam.accounts(UNKNOWN) if account in active]):
        return
    lines = [f"{sam._place()} has accounts of unknown kind: {listing(unknown, 60)}."]
    for account in unknown[:8]:
        k = sam._labels.index(account)
        payers, payees = (_largest(sam, flows) for flows in (sam._values[k], sam._values[:, k]))
        lines.append(f"  {account} receives from {payers} and pays {payees}")
    lines.append(
        f'Say what each is, with kinds={{"{unknown[0]}": "..."}} in read_sam, or on the kinds sheet that '
        f"`sagecge check FILE --out copy.xlsx` writes. The kinds are: {', '.join(KINDS)}."
    )
    raise DataError("\n".join(lines))


def _largest(sam: Sam, flows: np.ndarray) -> str:
    order = np.argsort(-abs(flows), kind="stable")[: np.count_nonzero(flows)]
    return listing((sam._labels[k] for k in order), 3) or "nobody"


def assumptions(sam: Sam) -> list[str]:
    """A line for each kind that was given to an account because of who pays it."""
    kinds = sam.kinds
    payers = {"sales_tax": "commodities", "production_tax": "producers", "capital": "savers or the state"}
    return [
        f"Took {listing(accounts, 20)} as {kind.replace('_', ' ')}, since {payers.get(kind, 'incomes')} pay "
        "it. Give kinds= if that is wrong."
        for kind in KINDS
        if (accounts := [account for account in sam._assumed if kinds[account] == kind])
    ]
