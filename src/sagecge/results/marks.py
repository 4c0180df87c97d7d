"""Draw each kind of chart on its axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import FuncNorm, LinearSegmentedColormap
from matplotlib.ticker import FuncFormatter, MaxNLocator

from sagecge.results import digits
from sagecge.results.charts import Chart
from sagecge.results.labels import heading, printable

INK, QUIET, BAND = "#1c2733", "#5b6673", "#f4f6f8"
RISE, FALL = "#2b6ca3", "#c8622d"  # blue and orange stay apart for colour-blind readers
COLOURS = (RISE, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6b4c9a", "#8c8c8c", "#b5b532", INK)
WITH_LEGEND = ("compared", "stacked", "sweep")
_TICKS = FuncFormatter(lambda value, _: digits.short(round(value, 12)).replace("-", "−"))


def height(chart: Chart, *, tall: bool) -> float:
    """Of the axes, in inches. `tall` is for names that take two lines."""
    if chart.kind == "sweep":
        return 3.6
    row = 0.34 if tall else 0.22
    if chart.kind == "compared":
        row = max(row, 0.135 * len(chart.frame.columns) + 0.1)
    return row * max(len(chart.frame), 2)


def draw(axes: Any, chart: Chart, rows: Sequence[str], heads: Sequence[str]) -> list[Any]:
    """Returns what the legend should show."""
    if chart.frame.empty:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "No values to show", ha="center", color=QUIET)
        return []
    if chart.kind == "sweep":
        return _sweep(axes, chart)
    axes.set_yticks(range(len(rows)), rows, parse_math=False, linespacing=1.0)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    if chart.kind == "grid":
        return _grid(axes, chart, heads)
    axes.axvline(0, color=QUIET, linewidth=0.8, zorder=2.5)
    axes.grid(axis="x")
    axes.set_xlabel(printable(chart.unit))
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(_TICKS)
    painter = {"bars": _bars, "compared": _compared, "stacked": _stacked, "intervals": _intervals}[chart.kind]
    return painter(axes, chart.frame)


def _bars(axes: Any, frame: pd.DataFrame) -> list[Any]:
    values = frame.to_numpy()[:, 0]
    axes.barh(range(len(values)), values, 0.72, color=np.where(values < 0, FALL, RISE))
    _label(axes, _written(values), values, values, np.arange(len(values)), size=8)
    return []


def _compared(axes: Any, frame: pd.DataFrame) -> list[Any]:
    values, step = frame.to_numpy(), 0.8 / frame.shape[1]
    places = np.arange(len(frame))[:, None] - 0.4 + step * (np.arange(frame.shape[1]) + 0.5)
    flat = values.ravel()
    for row in range(0, len(frame), 2):  # bands tell one row's bars from the next's
        axes.axhspan(row - 0.5, row + 0.5, color=BAND, linewidth=0, zorder=0)
    _label(axes, _written(flat), flat, flat, places.ravel(), size=7)
    return [
        axes.barh(places[:, k], values[:, k], step * 0.92, color=COLOURS[k]) for k in range(frame.shape[1])
    ]


def _stacked(axes: Any, frame: pd.DataFrame) -> list[Any]:
    places, parts = np.arange(len(frame)), frame.fillna(0).to_numpy()
    right, left, handles = np.zeros(len(frame)), np.zeros(len(frame)), []
    for part, colour in zip(parts.T, COLOURS, strict=False):
        handles.append(axes.barh(places, part, 0.68, np.where(part < 0, left, right), color=colour))
        right, left = right + part.clip(min=0), left + part.clip(max=0)
    totals = parts.sum(axis=1)
    _label(
        axes,
        _written(totals),
        totals,
        np.where(totals < 0, left, right),
        places,
        size=8,
        reach=[*left, *right],
    )
    return [*handles, *axes.plot(totals, places, "D", color=INK, markeredgecolor="white", zorder=3)]


def _intervals(axes: Any, frame: pd.DataFrame) -> list[Any]:
    places, (mean, low, high) = np.arange(len(frame)), frame.to_numpy().T
    unsure = (low < 0) & (high > 0)
    colours = np.where(unsure, QUIET, np.where(mean < 0, FALL, RISE))
    axes.hlines(places, low, high, colours, linewidth=3, alpha=0.55)
    axes.scatter(mean, places, 26, np.where(unsure, "#ffffff", colours), edgecolors=colours, zorder=3)
    lows, highs = np.reshape(_written(np.array([*low, *high])), (2, -1))
    texts = [a if a == b else f"{a} to {b}" for a, b in zip(lows, highs, strict=True)]
    ends = np.where(mean < 0, np.fmin(low, mean), np.fmax(high, mean))
    _label(axes, texts, mean, ends, places, 7.5, reach=[*low, *high])
    return []


def _written(values: np.ndarray) -> list[str]:
    largest = np.nanmax(abs(values), initial=0)
    decimals = (
        digits.decimals(pd.Series(values), percent=True)[0] if largest < 10 else 2 * int(largest < 1000)
    )
    return [digits.written(value, decimals, signed=True).replace("-", "−") for value in values]


def _label(
    axes: Any, texts: list[str], values: Any, ends: Any, places: Any, size: float, reach: Sequence[float] = ()
) -> None:
    """Write each text beyond the end of its bar, and make room for it."""
    for text, value, end, place in zip(texts, values, np.nan_to_num(ends), places, strict=True):
        offset, side = (-5, "right") if value < 0 else (5, "left")
        options = {"textcoords": "offset points", "ha": side, "va": "center", "size": size, "color": QUIET}
        axes.annotate(text, (end, place), (offset, 0), **options)
    low, high = np.nanmin([0, *ends, *reach]), np.nanmax([0, *ends, *reach])
    inches = axes.get_position().width * axes.figure.get_figwidth()
    share = min((0.009 * size * max(map(len, texts)) + 0.1) / inches, 0.33)
    sides = np.where([(values < 0).any(), not (values < 0).all()], share, 0.02)
    whole = (high - low or 1) / (1 - sides.sum())
    axes.set_xlim(low - sides[0] * whole, low + (1 - sides[0]) * whole)


def _sweep(axes: Any, chart: Chart) -> list[Any]:
    frame = chart.frame
    axes.axhline(0, color=QUIET, linewidth=0.8)
    axes.grid(axis="y")
    axes.set(xlabel=printable(heading(frame.index.name)), ylabel=printable(chart.unit))
    axes.xaxis.set_major_formatter(_TICKS)
    axes.yaxis.set_major_formatter(_TICKS)
    style = {"marker": "o", "markersize": 4 if len(frame) <= 30 else 0, "linewidth": 1.8}
    return [
        axes.plot(frame.index.to_numpy(), values, color=COLOURS[k % len(COLOURS)], **style)[0]
        for k, values in enumerate(frame.to_numpy().T)
    ]


def _grid(axes: Any, chart: Chart, heads: Sequence[str]) -> list[Any]:
    values = np.ma.masked_invalid(chart.frame.to_numpy())
    bound = float(abs(values).max()) or 1.0
    colours = LinearSegmentedColormap.from_list("change", ["#8f3a10", FALL, "#f1f1f1", RISE, "#123f66"])
    edges = (np.arange(n + 1) - 0.5 for n in reversed(values.shape))
    # Colour goes by the square root, so that the shocked cell does not bleach all the others.
    shade = FuncNorm((lambda x: np.sign(x) * np.sqrt(abs(x)), lambda x: x * abs(x)), -bound, bound)
    cells = axes.pcolormesh(*edges, values, cmap=colours, norm=shade, ec="white", lw=0.5)
    _write_cells(axes, values, bound)
    for row, column in np.argwhere(np.ma.getmaskarray(values)):
        axes.text(column, row, "·", ha="center", va="center", color=QUIET)
    axes.xaxis.tick_top()
    size = 8.5 if len(heads) < 30 else 7
    axes.set_xticks(range(len(heads)), heads, color=INK, parse_math=False, rotation=90, size=size)
    inch = 1 / (axes.get_position().height * axes.figure.get_figheight())
    strip = axes.inset_axes((0.15, -0.25 * inch, 0.7, 0.11 * inch))
    steps = np.asarray(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, bound))
    ticks = np.outer([-1, 0, 1], [steps[steps <= bound].max(), steps[1], steps[1] / 5])
    options = {"label": printable(chart.unit), "format": _TICKS, "ticks": np.unique(ticks)}
    axes.figure.colorbar(cells, strip, orientation="horizontal", **options).outline.set_visible(False)
    return []


def _write_cells(axes: Any, values: np.ma.MaskedArray, bound: float) -> None:
    """Every value if the cells are wide enough, and else the largest rise and the largest fall."""
    inches = axes.get_position().width * axes.figure.get_figwidth() / values.shape[1]
    if roomy := inches >= 0.45:
        places = np.argwhere(~np.ma.getmaskarray(values))
        texts = _written(values[tuple(places.T)].data)
    else:
        places = np.transpose(np.unravel_index(np.unique([values.argmin(), values.argmax()]), values.shape))
        texts = [digits.short(values[i, j], 2, signed=True).replace("-", "−") for i, j in places]
    for (row, column), text in zip(places, texts, strict=True):
        dark = roomy and abs(values[row, column]) > 0.16 * bound
        box = None if roomy else {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}
        options = {"ha": "center", "va": "center", "size": 7 if roomy else 6, "bbox": box}
        axes.text(column, row, text, color="white" if dark else INK, **options)
