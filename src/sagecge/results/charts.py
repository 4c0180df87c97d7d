"""What each kind of chart shows. Nothing is drawn, and Matplotlib is not loaded, until a figure is wanted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sagecge.errors import DataError
from sagecge.results.labels import squeezed

PERCENT = "% change from the benchmark"
MOST = 40  # rows that a chart can hold and still be read
MOST_SERIES = 10  # colours that can be told apart


@dataclass(frozen=True, eq=False)
class Chart:
    kind: str
    frame: pd.DataFrame  # just what is drawn, from top to bottom
    title: str
    unit: str
    note: str = ""  # what was left out


def ranked(values: pd.Series, title: str, *, unit: str = PERCENT, top: int | None = MOST) -> Chart:
    """Bars from the largest rise to the largest fall: sectors, or regions. `top=None` shows them all."""
    frame, note = _largest(values.to_frame(), top)
    return Chart(
        "bars", frame.sort_values(frame.columns[0], ascending=False, kind="stable"), title, unit, note
    )


def bars(values: pd.Series, title: str, *, unit: str = PERCENT, top: int | None = MOST) -> Chart:
    """Bars in the order given: households from poor to rich, or national aggregates."""
    frame, note = _largest(values.to_frame(), top)
    return Chart("bars", frame, title, unit, note)


def grid(values: pd.DataFrame, title: str, *, unit: str = PERCENT, top: int | None = MOST) -> Chart:
    """Coloured cells, such as each industry (row) in each region (column)."""
    rows, rows_note = _largest(values, top)
    columns, columns_note = _largest(rows.T, top, "columns")
    gaps = "A dot stands where there is no value." if columns.isna().any(axis=None) else ""
    return Chart("grid", columns.T, title, unit, " ".join(filter(None, (rows_note, columns_note, gaps))))


def compared(values: pd.DataFrame, title: str, *, unit: str = PERCENT, top: int | None = 20) -> Chart:
    """A group of bars for each row, with a colour for each column: scenarios side by side."""
    if len(values.columns) > MOST_SERIES:
        return grid(values, title, unit=unit, top=top and max(top, MOST))
    frame, note = _largest(values, top)
    return Chart("compared", _ordered(frame), title, unit, note)


def sweep(values: pd.DataFrame, title: str, *, unit: str = PERCENT, top: int | None = MOST_SERIES) -> Chart:
    """A line for each column. The index is the shock's size, and names the axis. NaN leaves a gap."""
    frame, note = _largest(values.sort_index().T, top, "lines")
    return Chart("sweep", frame.T, title, unit, note)


def stacked(values: pd.DataFrame, title: str, *, unit: str = PERCENT, top: int | None = 25) -> Chart:
    """Each row's parts end to end, with a mark at their sum: subtotals. Give no column for the total."""
    frame, note = _largest(values, top, size=values.abs().sum(axis=1, min_count=1))
    if len(frame.columns) > MOST_SERIES:
        small = frame.abs().sum().sort_values().index[: 1 - MOST_SERIES]
        others = frame[small].sum(axis=1).rename(f"The other {len(small)}")
        frame = pd.concat([frame.drop(columns=small), others], axis=1)
    return Chart("stacked", _ordered(frame), title, unit, f"{note} Each figure is its row's total.".strip())


def intervals(values: pd.DataFrame, title: str, *, unit: str = PERCENT, top: int | None = MOST) -> Chart:
    """A dot at the column `mean`, on a line from `low` to `high`."""
    frame, note = _largest(values[["mean", "low", "high"]], top)
    note += " A dot marks the mean, and is hollow where the interval spans zero."
    return Chart("intervals", _ordered(frame), title, unit, note.strip())


def _ordered(frame: pd.DataFrame) -> pd.DataFrame:
    """A few rows, such as households, keep their order. Many are easier to read when ranked."""
    return frame if len(frame) <= 16 else frame.iloc[np.argsort(-frame.sum(axis=1).to_numpy(), kind="stable")]


def _largest(
    frame: pd.DataFrame, top: int | None, what: str = "", size: pd.Series | None = None
) -> tuple[pd.DataFrame, str]:
    """The rows that move most, in their own order, and a sentence on those left out."""
    if top is not None and (not isinstance(top, int) or top < 1):
        raise DataError(f"top is {top!r}. Give the number of rows to show, or None for all.")
    frame = squeezed(frame).astype(float).replace([np.inf, -np.inf], np.nan)
    sizes = (frame.abs().max(axis=1) if size is None else size).to_numpy(dtype=float)
    known = np.flatnonzero(np.isfinite(sizes))
    kept = np.sort(known[np.argsort(-sizes[known], kind="stable")[:top]])
    notes = []
    if len(kept) < len(known):
        notes.append(f"The {len(kept)} {what or 'elements'} that move most, of {len(known):,}.")
    if missing := len(frame) - len(known):
        notes.append(f"{missing:,} with no meaningful value {'is' if missing == 1 else 'are'} left out.")
    return frame.iloc[kept], " ".join(notes)
