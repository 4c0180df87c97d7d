"""A report: titled tables and charts, with the record of what they rest on."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sagecge.description import MACRO
from sagecge.files import PathLike
from sagecge.results import digits
from sagecge.results.charts import Chart
from sagecge.results.provenance import Provenance, joined, merged

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS = 50_000  # of one table: more would take minutes to write, and nobody reads them
MANY = 8  # scenarios whose shocks can be told one by one in a few lines


@dataclass(frozen=True, eq=False)
class Table:
    """A table under its title. The index holds account codes, which are shown with their long names."""

    title: str
    frame: pd.DataFrame
    note: str = ""
    percent: bool | Collection[Any] = (digits.PERCENT,)  # the columns of percent changes; True for all
    signed: bool | Collection[Any] = (digits.CHANGE,)  # other columns of changes, shown with their sign
    chart: Chart | None = None
    sheet: str = ""  # a short name for its sheet, if not the title
    # "summary" is shown everywhere, "page" on the page and in the workbook, and "workbook" only there.
    reach: str = "page"
    unsigned: Collection[Any] = ()  # columns of percents that are sizes, such as a standard deviation
    exact: bool = False  # whether numbers show every digit

    def formats(self) -> list[tuple[list[int], bool]]:
        """For each column, the decimal places of its cells, and whether they carry a sign."""
        formats = []
        for name, column in self.frame.items():
            percent, signed = (c if isinstance(c, bool) else name in c for c in (self.percent, self.signed))
            places = digits.decimals(column, percent=percent, digits=4 if signed else 5)
            formats.append((places, (percent or signed) and name not in self.unsigned))
        return formats

    def cells(self) -> list[list[str]]:
        """Each column as text."""
        if self.exact:
            return [list(map(digits.exact, column.tolist())) for _, column in self.frame.items()]
        return [
            [
                digits.written(value, p, signed=signed)
                for value, p in zip(column.tolist(), places, strict=True)
            ]
            for (_, column), (places, signed) in zip(self.frame.items(), self.formats(), strict=True)
        ]

    def numeric(self) -> list[bool]:
        return [any(map(digits.is_number, column.tolist())) for _, column in self.frame.items()]

    def shortened(self, limit: int) -> "Table":
        """The rows that move most, if there are more than `limit`, and a note that says so."""
        frame = self.frame
        if len(frame) <= limit:
            return self
        numbers = frame.select_dtypes("number")
        changes = numbers if self.percent is True else numbers.filter(items=self.percent or (), axis=1)
        if changes.empty:
            kept, which = np.arange(limit), f"the first {limit:,} rows"
        else:
            sizes = changes.abs().max(axis=1).fillna(0).to_numpy()
            kept, which = (
                np.sort(np.argsort(-sizes, kind="stable")[:limit]),
                f"the {limit:,} rows that move most",
            )
        return replace(
            self, frame=frame.iloc[kept], note=f"{self.note} Shown: {which}, of {len(frame):,}.".strip()
        )


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """`records` has each scenario's `Result.provenance` under its name; for a single one the name is ""."""

    title: str
    records: Mapping[str, Provenance]
    tables: Sequence[Table] = ()
    facts: Mapping[str, Sequence[str]] = field(default_factory=dict)  # more headings, or ones to replace
    warnings: Sequence[str] = ()  # shown first, such as a scenario that failed
    highlights: Mapping[str, str] = field(default_factory=dict)  # the few figures that the page opens with

    @property
    def labels(self) -> dict[str, str]:
        return MACRO | {
            code: name for record in self.records.values() for code, name in record.labels.items()
        }

    @property
    def inputs(self) -> list[Path]:
        return [path for record in self.records.values() for path in record.inputs]

    def alerts(self) -> list[str]:
        """All that a reader must see before any number."""
        own = [f"{name}: {w}" if name else w for name, r in self.records.items() for w in r.warnings]
        return [*self.warnings, *own, *self._caveat()]

    def _caveat(self) -> list[str]:
        """A word of warning on data that are not statistics."""
        titles = " ".join(record.data for record in self.records.values())
        stems = {"reconstructed": "reconstruct", "illustrative": "illustrati"}
        found = [word for word, stem in stems.items() if stem in titles.casefold()]
        return [f"The data are {' and '.join(found)}, not official statistics."] if found else []

    def record(self, *, brief: bool = False) -> dict[str, list[tuple[str, list[str]]]]:
        """Under each heading, the lines that all scenarios share (named "") and those of each one."""
        residuals = [r.residual for r in self.records.values() if r.residual is not None]
        solver = ", ".join(dict.fromkeys(r.solver for r in self.records.values()))
        # One figure does for all scenarios: the worst.
        alike = {
            n: replace(r, residual=max(residuals, default=None), solver=solver)
            for n, r in self.records.items()
        }
        record = merged({name: r.brief() if brief else r.facts() for name, r in alike.items()})
        if brief:
            record = {heading: _briefly(groups) for heading, groups in record.items()}
        return record | {heading: [("", list(lines))] for heading, lines in self.facts.items() if lines}

    def to_excel(self, path: PathLike, inputs: Sequence[PathLike] = ()) -> None:
        """Write the workbook. `inputs` are files besides the data, such as a study, never to overwrite."""
        from sagecge.results.workbook import write_workbook

        write_workbook(self, path, [*self.inputs, *inputs])

    def to_html(self, path: PathLike, inputs: Sequence[PathLike] = ()) -> None:
        """Write one web page, which needs no other file and no network."""
        from sagecge.results.page import write_page

        write_page(self, path, [*self.inputs, *inputs])

    def plot(self, chart: Chart, path: PathLike | None = None) -> "Figure":
        """Draw a chart with the record at its foot, and save it if there is a `path`."""
        from sagecge.results.figures import figure_of, save

        figure = figure_of(chart, self.labels, self.footer())
        if path is not None:
            save(figure, path, self.inputs)
        return figure

    def footer(self) -> list[str]:
        """The record in a few lines."""
        told = {
            heading: f"{heading}: " + " | ".join(f"{n}: " * bool(n) + "; ".join(lines) for n, lines in groups)
            for heading, groups in self.record(brief=True).items()
        }
        small = [
            told.pop(h)
            for h in ("Model", "Numeraire", "Fingerprint", "Largest residual", "Version")
            if h in told
        ]
        return [*self.alerts()[:MANY], *told.values(), ". ".join(small)]

    def __str__(self) -> str:
        from sagecge.results.terminal import text_of

        return text_of(self)

    __repr__ = __str__

    def _repr_html_(self) -> str:
        from sagecge.results.page import notebook_html

        return notebook_html(self)


def _briefly(groups: list[tuple[str, list[str]]]) -> list[tuple[str, list[str]]]:
    """One line for each of the first few scenarios."""
    lines = [(name, [joined(told)]) for name, told in groups]
    rest = ("", [f"and {len(lines) - MANY + 1} more scenarios"])
    return lines if len(lines) <= MANY else [*lines[: MANY - 1], rest]
