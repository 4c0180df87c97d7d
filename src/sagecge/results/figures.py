"""Lay a chart out as a Matplotlib figure. Sizes are in inches, so a row is as tall among 100 as among 5."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from sagecge.errors import DataError, notice
from sagecge.files import PathLike, writing
from sagecge.results import marks
from sagecge.results.charts import Chart
from sagecge.results.fonts import fonts_for
from sagecge.results.labels import heading, row_names, shortened, wrapped

WIDTH, MARGIN = 8.6, 0.15
SIZE = 9  # points
NAME = 44  # characters on one line of a row's name
FORMATS = (".png", ".svg", ".pdf")
STYLE: dict[Any, Any] = {
    "font.size": SIZE,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "text.parse_math": False,  # "$" in a name is a dollar
    "text.usetex": False,
    "text.color": marks.INK,
    "xtick.color": marks.QUIET,
    "ytick.color": marks.INK,
    "axes.labelcolor": marks.QUIET,
    "axes.facecolor": "white",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.borderaxespad": 0,
    "legend.borderpad": 0.2,
    "grid.color": "#e3e6ea",
    "svg.fonttype": "none",
    "svg.hashsalt": "sagecge",
    **{f"axes.spines.{side}": False for side in ("left", "right", "top", "bottom")},
    **{f"{axis}tick.major.size": 0 for axis in "xy"},
}


class Picture(Figure):
    """A Figure that shows itself in a notebook, though pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with _styled():
            self.savefig(image, format="png", dpi=100, metadata={"Software": None})
        return image.getvalue()

    def show(self, warn: bool = True) -> None:
        """Open the figure in a window."""
        from matplotlib import pyplot

        window: Any = pyplot.figure(figsize=tuple(self.get_size_inches())).canvas
        window.figure = self
        self.set_canvas(window)
        pyplot.show()


def figure_of(chart: Chart, labels: Mapping[str, str], footer: Sequence[str] | None = None) -> Picture:
    """With no `footer` the figure has no title either: it is for a page that gives both."""
    columns = row_names(chart.frame.columns, labels)
    rows = [] if chart.kind == "sweep" else [_two_lines(n) for n in row_names(chart.frame.index, labels)]
    texts = (chart.title, heading(chart.frame.index.name), *columns, *rows, *(footer or ()))
    families, missing = fonts_for("".join(texts))
    if missing and footer is not None:  # on a page it is the browser that writes them
        notice(
            f"Matplotlib knows no font with the letters {missing[:12]}, so the chart shows boxes for them. "
            "Install one, such as Noto Sans, and clear Matplotlib's cache; or use to_html."
        )
    with _styled(), mpl.rc_context({"font.family": families}):
        left = MARGIN + (max(map(_width, rows)) + 0.1 if rows else 0.65)
        title = [] if footer is None else wrapped(chart.title, 76)
        small = [part for line in (chart.note, *(footer or ())) for part in wrapped(line, 150)]
        keys = [shortened(name, 100) for name in columns] if chart.kind in marks.WITH_LEGEND else []
        keys += ["Total"] * (chart.kind == "stacked")
        across = max(min(int((WIDTH - 2 * MARGIN) / (max(map(_width, keys), default=0) + 0.6)), len(keys)), 1)

        heads = [shortened(name, 28) for name in columns] if chart.kind == "grid" else []
        above = MARGIN + 0.26 * len(title) + 0.2 * -(-len(keys) // across) + 0.1
        above += max(map(_width, heads), default=0)
        below = MARGIN + 0.135 * len(small) + (0.75 if heads else 0.55)
        body = marks.height(chart, tall=any("\n" in name for name in rows))
        height = above + body + below

        figure = Picture(figsize=(WIDTH, height), facecolor="white")
        FigureCanvasAgg(figure)
        right = MARGIN + 0.2
        axes = figure.add_axes((left / WIDTH, below / height, 1 - (left + right) / WIDTH, body / height))
        handles = marks.draw(axes, chart, rows, heads)

        x, top = MARGIN / WIDTH, 1 - MARGIN / height
        figure.text(x, top, "\n".join(title), va="top", size=12.5, weight="bold")
        figure.text(x, MARGIN / height, "\n".join(small), va="bottom", size=7.5, color=marks.QUIET)
        if handles:
            corner = (x, top - 0.26 * len(title) / height)
            legend = figure.legend(
                handles, ["."] * len(keys), bbox_to_anchor=corner, ncols=across, loc="upper left"
            )
            for text, key in zip(legend.get_texts(), keys, strict=True):
                text.set_text(key)  # given at first, a name that begins with "_" would be dropped
    return figure


def save(figure: Figure, path: PathLike, inputs: Iterable[PathLike]) -> None:
    if Path(path).suffix.lower() not in FORMATS:
        raise DataError(f"Cannot write {path} as a chart. Give a name that ends in {', '.join(FORMATS)}.")
    with writing(path, inputs) as scratch, _styled():
        figure.savefig(scratch, dpi=200)


def svg_of(chart: Chart, labels: Mapping[str, str]) -> str:
    """The chart as an element of a web page."""
    image = io.StringIO()
    with _styled():
        figure_of(chart, labels).savefig(image, format="svg")
    svg = image.getvalue()
    box = re.search(r'viewBox="[^"]*"', svg)
    body = svg[svg.index("</metadata>") + len("</metadata>") :]
    # The names of groups would repeat from chart to chart.
    return f"<svg {box and box.group()}>" + re.sub(r'<g id="[^"]*"', "<g", body)


@contextmanager
def _styled() -> Iterator[None]:
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        # One notice stands for Matplotlib's warning on every letter.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        yield


def _two_lines(name: str) -> str:
    lines = wrapped(name, NAME)
    if len(lines) > 2:  # long names often differ only at the end
        lines[1:] = ["… " + wrapped(name[::-1], NAME - 2)[0][::-1]]
    return "\n".join(lines)


def _width(text: str) -> float:
    font = FontProperties(size=SIZE)
    return (
        max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in text.split("\n"))
        / 72
    )
