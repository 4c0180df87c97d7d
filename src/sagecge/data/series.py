"""Flows as labelled Series, in which a missing label means no flow."""

from collections.abc import Mapping
from typing import Any

import pandas as pd


def series(values: Mapping[Any, float], *dims: str) -> pd.Series:
    """A Series with a named index, also when it is empty."""
    keys = list(values)
    index = pd.MultiIndex.from_tuples(keys, names=dims) if len(dims) > 1 else pd.Index(keys, name=dims[0])
    return pd.Series(list(values.values()), index=index, dtype=float)


def filled(values: pd.Series, index: pd.Index) -> pd.Series:
    """Values over a whole index, with 0 where there is none."""
    return values.reindex(index, fill_value=0.0).astype(float)


def total_by(level: str, index: pd.Index, *flows: pd.Series) -> pd.Series:
    """The sum of several flows, for each element of one of their indices."""
    return sum((filled(flow.groupby(level).sum(), index) for flow in flows), pd.Series(0.0, index))


def share(parts: pd.Series, wholes: pd.Series, level: str | None = None) -> pd.Series:
    """Each part as a share of the whole that has its label at `level`. Of nothing, the share is 0."""
    divisor = wholes.reindex(parts.index.get_level_values(level or 0)).to_numpy()
    return (parts / divisor).where(divisor != 0, 0.0)
