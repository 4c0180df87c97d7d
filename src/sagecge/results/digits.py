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
    rounding = np.isfinite(gap) & (abs(gap) <= NOISE * np.maximum(abs(base), scale))
    return np.where((level == base) | rounding, 0.0, gap)


def percent_change(base: Any, level: Any) -> np.ndarray:
    """`100 · (level / base − 1)`. From a benchmark of 0 it is NaN, unless nothing moved."""
    base, gap = np.asarray(base, dtype=float), change(base, level)
    return 100 * np.divide(gap, base, out=np.where(gap == 0, 0.0, np.nan), where=(base != 0) & (gap != 0))


def readable_percent(percent: Any, base: Any) -> Any:
    """A Series or DataFrame of percent changes, without those that would mislead.

    Saving that goes from −100 to −120 has grown by 20%, and a reader would take that for a rise.
    """
    if isinstance(percent, pd.DataFrame):
        return percent.apply(readable_percent, base=base)
    return percent.where((percent == 0) | (base > 0))


def beside_benchmark(base: Any, level: Any, index: Any = None) -> pd.DataFrame:
    """The four columns in which a report shows a change. Without an `index`, `base` is a Series."""
    index = base.index if index is None else index
    base, level = np.asarray(base, dtype=float), np.asarray(level, dtype=float)
    percent = readable_percent(pd.Series(percent_change(base, level)), base).to_numpy()
    return pd.DataFrame({BASE: base, NEW: level, CHANGE: change(base, level), PERCENT: percent}, index)


def without_noise(column: pd.Series) -> pd.Series:
    """For numbers whose benchmarks are not at hand: 0 for those that are rounding beside the others."""
    if column.dtype != float:
        return column
    return column.mask(abs(column) <= _floor(_sizes(column)), 0.0)


def is_number(value: Any) -> bool:
    if value is None or isinstance(value, str | bool):
        return False
    return isinstance(value, float | Real)


def decimals(column: pd.Series, *, percent: bool = False, digits: int = 5) -> list[int]:
    """The decimal places of each cell. A column shares them, but for a level that would vanish."""
    sizes = _sizes(column)
    seen = sizes > _floor(sizes)
    if not seen.any() or pd.api.types.is_integer_dtype(column):
        return [3 if percent else 0] * len(column)
    if percent:
        return [int(np.clip(_places(sizes.max(), 2), 3, 6))] * len(column)
    shared = min(_places(np.median(sizes[seen]), digits), _places(sizes.max(), digits + 1), 6)
    own = _places(np.where(seen, sizes, sizes.max()), digits)
    return np.where(own >= shared + 3, own.clip(max=9), shared).tolist()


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


def exact(value: Any) -> str:
    """A cell with every digit, from which the same float can be read back."""
    if is_number(value) and math.isfinite(value):
        return repr(float(value)).removesuffix(".0")
    return written(value, 0)


def short(value: float, digits: int = 6, *, signed: bool = False) -> str:
    """A number for a sentence: no more digits than it needs, and no exponent."""
    places = int(_places(abs(value), digits)) if value and math.isfinite(value) else 0
    text = written(value, places, signed=signed)
    return text.rstrip("0").rstrip(".") if "." in text else text


def span(values: Any, *, signed: bool = False, unit: str = "") -> str:
    """The range of some numbers, for a sentence: "1.5 to 3", or "2" if all are alike."""
    ends = (short(float(end), 4, signed=signed) + unit for end in (values.min(), values.max()))
    return " to ".join(dict.fromkeys(ends))


def _places(size: Any, digits: int) -> Any:
    # The factor keeps a price of 0.999 in step with one of 1.001.
    return np.maximum(digits - 1 - np.floor(np.log10(size * 1.25)), 0).astype(int)


def _sizes(column: pd.Series) -> np.ndarray:
    values = (
        column.to_numpy() if column.dtype == float else [v if is_number(v) else 0 for v in column.tolist()]
    )
    return np.nan_to_num(abs(np.asarray(values, dtype=float)), posinf=0)


def _floor(sizes: np.ndarray) -> float:
    """What is rounding in a column. The cap is for one that holds both a GDP in rupiah and a price."""
    return min(max(NOISE * sizes.max(initial=0), 1e-9), 1e-5)
