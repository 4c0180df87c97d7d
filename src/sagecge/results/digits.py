"""Changes from a benchmark, and how many digits of a number a reader is shown."""

import math
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

NOISE = 1e-11  # a change of this share of a value is the solver's rounding, and counts as none
BASE, NEW, CHANGE, PERCENT = "Benchmark", "New", "Change", "% change"
NO_PERCENT = "A percent change is left out where the benchmark is zero or negative: read the change itself."


def change(base: Any, level: Any, scale: Any = 0.0) -> np.ndarray:
    """`level − base`, or exactly 0 where that is rounding beside the benchmark or beside `scale`."""
    base, level = np.asarray(base, dtype=float), np.asarray(level, dtype=float)
    with np.errstate(invalid="ignore"):  # an elasticity may be infinite
        gap = level - base
    noise = np.isfinite(gap) & (abs(gap) <= NOISE * np.maximum(abs(base), scale))
    return np.where(noise | (level == base), 0.0, gap)


def percent_change(base: Any, level: Any, scale: Any = 0.0) -> np.ndarray:
    """`100 · (level / base − 1)`. From a benchmark of 0 it is NaN, unless nothing moved."""
    base, gap = np.asarray(base, dtype=float), change(base, level, scale)
    return 100 * np.divide(gap, base, out=np.where(gap == 0, 0.0, np.nan), where=(base != 0) & (gap != 0))


def readable_percent(percent: Any, base: Any) -> Any:
    """A Series or DataFrame of percent changes, without those that would mislead.

    Saving that goes from −100 to −120 has grown by 20%, and a reader would take that for a rise.
    """
    if isinstance(percent, pd.DataFrame):
        return percent.apply(readable_percent, base=base)
    return percent.where((percent == 0) | (base > 0))


def beside_benchmark(base: pd.Series, level: pd.Series, scale: Any = 0.0) -> pd.DataFrame:
    """The four columns in which a report shows a change."""
    gap = change(base, level, scale)
    start = base.mask(abs(base) <= NOISE * scale, 0.0)
    percent = pd.Series(percent_change(start, start + gap), base.index)
    new = level.mask(gap == 0, start).mask((gap != 0) & (abs(level) <= NOISE * abs(start)), 0.0)
    return pd.DataFrame({BASE: start, NEW: new, CHANGE: gap, PERCENT: readable_percent(percent, start)})


def is_number(value: Any) -> bool:
    return isinstance(value, float) or (isinstance(value, Real) and not isinstance(value, bool))


def decimals(column: pd.Series, *, percent: bool = False, digits: int = 5) -> list[int]:
    """The decimal places of each cell. A column shares them, but for a level that would vanish."""
    if pd.api.types.is_integer_dtype(column):
        return [0] * len(column)
    sizes = np.array([abs(v) if is_number(v) and math.isfinite(v) else 0.0 for v in column.tolist()])
    seen = sizes[sizes > NOISE * max(sizes.max(initial=0), 1)]
    if not len(seen):
        return [3 if percent else 0] * len(column)
    if percent:
        return [2 if seen.max() >= 100 else min(max(3, _places(seen.max(), 2)), 6)] * len(column)
    shared = min(_places(np.median(seen), digits), 6)
    own = (_places(size, digits - 1) if size >= seen.min() else 0 for size in sizes.tolist())
    return [min(places, 9) if places >= shared + digits - 2 else shared for places in own]


def written(value: Any, places: int, *, signed: bool = False) -> str:
    """A cell as text. What rounds to zero has no sign."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not is_number(value):
        return "" if value is None or value is pd.NA else str(value)
    if not math.isfinite(value):
        return "n/a" if math.isnan(value) else "infinite" if value > 0 else "-infinite"
    rounded = round(float(value), places)
    return f"{rounded:{'+' if signed else ''},.{places}f}" if rounded else f"{0:.{places}f}"


def short(value: float, digits: int = 6, *, signed: bool = False) -> str:
    """A number for a sentence: no more digits than it needs, and no exponent."""
    text = written(value, _places(abs(value), digits) if value and math.isfinite(value) else 0, signed=signed)
    return text.rstrip("0").rstrip(".") if "." in text else text


def _places(size: float, digits: int) -> int:
    # The factor keeps a price of 0.999 in step with one of 1.001.
    return max(digits - 1 - math.floor(math.log10(size * 1.25)), 0)
