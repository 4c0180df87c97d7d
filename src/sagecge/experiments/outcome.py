"""What the outcome of every experiment offers: tables, charts, a workbook and a page."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sagecge.errors import DataError
from sagecge.files import PathLike
from sagecge.results import Report, Result, Table, charts, digits
from sagecge.results.charts import Chart
from sagecge.results.contents import WELFARE_UNIT, welfare_title
from sagecge.results.values import typed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GAIN, SPENDING = "equivalent_variation", "household_spending"
CHANGE_UNIT = "Change from the benchmark"


class Outcome(ABC):
    """A subclass gives changes from the benchmark, with a column for each scenario, subtotal or draw."""

    @property
    @abstractmethod
    def _reference(self) -> Result:
        """A result to take the benchmark and the names from."""

    @abstractmethod
    def _changes(self, name: Any) -> pd.DataFrame: ...

    @abstractmethod
    def _report(self, tables: list[Table]) -> Report:
        """These tables, under the experiment's title and record."""

    @abstractmethod
    def _chart(self, frame: pd.DataFrame, title: str, **options: Any) -> Chart: ...

    def _summary(self, frame: pd.DataFrame) -> pd.DataFrame:
        """What the user is given of these columns."""
        return frame

    def _table(self, frame: pd.DataFrame) -> pd.DataFrame:
        """What a report prints of them."""
        return frame

    def change(self, name: Any) -> Any:
        """The change from the benchmark, in the variable's own unit."""
        return self._shaped(self._summary(self._changes(name)), name)

    def pct(self, name: Any) -> Any:
        """The percent change: a DataFrame with a row for each element, or for one element a Series."""
        return self._shaped(self._percents(name), name)

    @property
    def macro(self) -> pd.DataFrame:
        """The percent change in each national aggregate."""
        return _stacked(map(self._percents, self._aggregates()))

    @property
    def welfare(self) -> pd.DataFrame:
        """Each household's equivalent variation, as a percent of its benchmark spending."""
        households = self._reference.welfare.index
        gains = 100 * self._changes(GAIN).div(self._base(SPENDING).to_numpy(), axis=0)
        return self._summary(gains.set_axis(households))

    def plot(self, name: Any = "macro", path: PathLike | None = None, *, top: int | None = 20) -> "Figure":
        """Chart a variable, "macro" or "welfare": the `top` rows that move most. `path` saves it."""
        frame, title, unit = self._topic(name)
        return self._report([]).plot(self._chart(_drawn(name, frame), title, unit=unit, top=top), path)

    def _reported(self, variables: Iterable[Any] | None = None) -> Report:
        """The aggregates, welfare and these variables, which are by default the model's main ones."""
        r = self._reference
        tables = self._overview()
        for name in _main_variables(r) if variables is None else variables:
            tables += self._tables(
                name, re.sub("[*,]", " ", typed(name)), "page" if len(r.macro) else "summary"
            )
        return self._report(tables)

    def _titled(self, variables: Any, title: str | None) -> Report:
        report = self._reported(several(variables))
        return replace(report, title=title or report.title)

    def to_excel(self, path: PathLike, variables: Any = None, *, title: str | None = None) -> None:
        """Write a workbook of the aggregates, welfare and `variables`: by default the model's main ones."""
        self._titled(variables, title).to_excel(path)

    def to_html(self, path: PathLike, variables: Any = None, *, title: str | None = None) -> None:
        """Write the same as one web page, with charts."""
        self._titled(variables, title).to_html(path)

    def to_frame(self, names: Any = None) -> pd.DataFrame:
        """One tidy table, of every variable and defined quantity or of `names`."""
        return pd.concat(self._tidy(several(names)), ignore_index=True)

    @abstractmethod
    def _tidy(self, names: list[Any] | None) -> Iterator[pd.DataFrame]: ...

    def _brief(self) -> Report:
        return self._reported([] if len(self._reference.macro) else None)

    def __repr__(self) -> str:
        return str(self._brief())

    def _repr_html_(self) -> str:
        return self._brief()._repr_html_()

    def _base(self, name: Any) -> pd.Series:
        return self._reference.compare(name)[digits.BASE]

    def _shaped(self, frame: pd.DataFrame, name: Any) -> Any:
        return frame if isinstance(self._reference.base(name), pd.Series) else frame.iloc[0]

    def _percents(self, name: Any) -> pd.DataFrame:
        changes = self._changes(name)
        return self._summary(percents(changes, self._base(name)))

    def _aggregates(self) -> list[str]:
        if self._reference.macro.empty:
            raise DataError(f"{self._reference.model} reports no national aggregates. Name a variable.")
        return list(self._reference.macro.index)

    def _parts(self, name: Any) -> list[Any]:
        return self._aggregates() if isinstance(name, str) and name == "macro" else [name]

    def _topic(self, name: Any, *, percent: bool = True) -> tuple[pd.DataFrame, str, str]:
        """What a reader is shown of a variable, "macro" or "welfare": the numbers, a title and the unit."""
        if isinstance(name, str) and name == "welfare":
            return (frame := self.welfare), welfare_title(frame.index), WELFARE_UNIT
        parts = self._parts(name)
        title = self._reference.title(name) if parts[0] is name else "National aggregates"
        positive = np.concatenate([self._base(part) > 0 for part in parts])
        if not (percent and positive.any()):
            return _stacked(self._summary(self._changes(part)) for part in parts), title, CHANGE_UNIT
        frame = _stacked(map(self._percents, parts))
        frame.loc[~positive & frame.fillna(0).any(axis=1)] = np.nan
        return frame, title, charts.PERCENT

    def _overview(self) -> list[Table]:
        tables = self._tables("macro", "Macro", "summary") if len(self._reference.macro) else []
        return tables + (
            self._tables("welfare", "Welfare", "summary") if GAIN in self._reference.names else []
        )

    def _tables(self, name: Any, sheet: str, reach: str) -> list[Table]:
        """Percent changes with their chart, and then the changes themselves."""
        frame, title, unit = self._topic(name)
        drawn = _drawn(name, frame)
        chart = self._chart(drawn, title, unit=unit) if drawn.fillna(0).any(axis=None) else None
        gaps = unit == charts.PERCENT and frame.isna().all(axis=1).any()
        note = f"{unit}. {digits.NO_PERCENT if gaps else ''}".strip()
        tables = [
            self._laid_out(title, frame, note, unit != CHANGE_UNIT, chart=chart, sheet=sheet, reach=reach)
        ]
        if unit == charts.PERCENT:
            changes, reach = self._topic(name, percent=False)[0], "page" if gaps else "workbook"
            options = {"sheet": f"{sheet} change", "reach": reach}
            tables.append(self._laid_out(f"{title}: changes", changes, f"{CHANGE_UNIT}.", False, **options))
        return tables

    def _laid_out(self, title: str, frame: pd.DataFrame, note: str, percent: bool, **options: Any) -> Table:
        return Table(title, self._table(frame), note, percent, signed=True, **options)


def percents(changes: pd.DataFrame, base: pd.Series) -> pd.DataFrame:
    """As in a Result, a change from a benchmark of 0 has no percent."""
    return (100 * changes.div(base.where(base != 0).to_numpy(), axis=0)).mask(changes == 0, 0.0)


def _drawn(name: Any, frame: pd.DataFrame) -> pd.DataFrame:
    """The budget balance is a small difference of large sums: its percent would dwarf the others."""
    is_macro = isinstance(name, str) and name == "macro"
    return frame.drop("government_saving", errors="ignore") if is_macro else frame


def _stacked(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(list(frames))


def several(names: Any) -> list[Any] | None:
    return None if names is None else list(names) if isinstance(names, list | tuple | pd.Index) else [names]


def _main_variables(r: Result) -> list[str]:
    """A model that names none gets the first few that it solves for."""
    if r.headline:
        return r.headline
    levels = r._solution.levels
    return [name for name in r.names if levels.kind(name) == "variable" and not levels.fixed(name).all()][:8]
