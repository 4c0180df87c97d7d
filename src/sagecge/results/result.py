"""A solved equilibrium, beside its benchmark."""

import os
from copy import copy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sagecge import names, solvers
from sagecge.description import MACRO, NUMERAIRE, description
from sagecge.errors import DataError, notice, suggest
from sagecge.files import PathLike
from sagecge.results import charts, digits, evidence
from sagecge.results.closure import Closure, closure_of
from sagecge.results.contents import chart_of, report_of
from sagecge.results.digits import percent_change
from sagecge.results.labels import key_in_words
from sagecge.results.provenance import Provenance
from sagecge.results.report import Report
from sagecge.results.values import Values, several, typed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """An immutable snapshot of an equilibrium. Changing or solving the model again does not touch it."""

    model: str
    _solution: solvers.Solution
    _values: Values
    _closure: Closure
    _warnings: tuple[str, ...] = ()
    _reports: dict[str, Any] = field(default_factory=dict)

    def level(self, name: Any) -> Any:
        """The new level of a variable or defined quantity: a float, or a Series over its indices.

        `name` is "QX", one element such as "QX[aagri]", or the component itself.
        """
        return self._values.read(self._solution.levels, name)

    def base(self, name: Any) -> Any:
        """The level at the benchmark."""
        return self._values.read(self._solution.benchmark, name)

    def pct(self, name: Any) -> Any:
        """The percent change, `100 · (level / base − 1)`. A change that is only rounding is exactly 0.

        From a benchmark of 0 it is NaN, unless nothing moved. From a negative one, a positive percent
        means further below zero; `compare` and the reports leave that out.
        """
        base, level, index = self._tidied(name)
        change = percent_change(base, level)
        return float(change) if index is None else pd.Series(change, index, name=self._values.split(name)[0])

    def compare(self, name: Any) -> pd.DataFrame:
        """Benchmark, new level, change and percent change, as a report shows them."""
        base, level, index = self._tidied(name)
        return digits.beside_benchmark(base.ravel(), level.ravel(), [typed(name)] if index is None else index)

    def title(self, name: Any) -> str:
        """What a variable means, with its name: "Output of an activity (QX)"."""
        component, index = self._values.split(name)
        picked = key_in_words(map(str.strip, (index or "").split(",")), self._values.about.labels)
        meaning = ": ".join(filter(None, (self._solution.levels.doc(component), picked)))
        return f"{meaning} ({typed(name)})" if meaning else typed(name)

    @property
    def names(self) -> list[str]:
        """Every variable, defined quantity and parameter that the result holds."""
        return self._solution.levels.names

    @property
    def headline(self) -> list[str]:
        """The variables that a report shows first."""
        return [
            name
            for name in self._values.about.headline
            if self._solution.levels.keys(self._values.split(name)[0])
        ]

    @property
    def macro(self) -> pd.DataFrame:
        """The national aggregates that the model has."""
        known = set(self._solution.levels.names)
        rows = [name for name in MACRO if name in known and not self._solution.levels.dims(name)]
        base, value = np.array([self._tidied(name)[:2] for name in rows]).reshape(-1, 2).T
        return pd.DataFrame({"base": base, "value": value, "pct": percent_change(base, value)}, rows)

    @property
    def welfare(self) -> pd.DataFrame:
        """Equivalent and compensating variation by household, and the first as a percent of spending.

        A gain is positive. `ev` is in money at benchmark prices, and `cv` at the new prices.
        """
        if "equivalent_variation" not in self._solution.levels.names:
            raise DataError(f"{self.model} has no household demand block, so it has no measure of welfare.")
        ev, cv = self.level("equivalent_variation"), self.level("compensating_variation")
        index = ev.index if np.ndim(ev) else pd.Index(["household"], name="household")
        spending = np.asarray(self.base("household_spending"))
        ev, cv = (digits.change(0.0, gain, spending) for gain in (ev, cv))
        return pd.DataFrame({"ev": ev, "cv": cv, "ev_pct": 100 * ev / spending}, index)

    @property
    def sam(self) -> Any:
        """The Sam of the new equilibrium."""
        return self._report("sam")

    @property
    def database(self) -> Any:
        """The regional database of the new equilibrium."""
        return self._report("database")

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The model's own report tables, by name."""
        return {n: self._report(n).copy() for n in self._values.about.reports if n not in ("sam", "database")}

    @property
    def shocks(self) -> pd.DataFrame:
        """Each fixed variable or parameter that is not at its benchmark."""
        rows = {names.label(name, key): (old, new) for name, key, old, new in self._values.given_changes()}
        return pd.DataFrame.from_dict(rows, orient="index", columns=["base", "value"]).rename_axis("shock")

    @property
    def closure(self) -> dict[str, list[Any]]:
        """The named rules in force, each with the elements that it applies to."""
        return {name: list(keys) for name, keys in self._closure.rules.items() if name != NUMERAIRE}

    @property
    def numeraire(self) -> str | None:
        return next(iter(self._closure.rules.get(NUMERAIRE, [])), None)

    @property
    def limits(self) -> pd.Series:
        """For each wage floor, quota or other limit that is switched on, whether it binds."""
        return pd.Series(dict(self._solution.limits), dtype=bool, name="binds").rename_axis("limit")

    @property
    def notes(self) -> list[str]:
        """What was done to the data on the way in, and anything suspect in the solution."""
        return [*self._values.about.notes, *self._warnings, *[evidence.GUESSED] * self._solution.guessed]

    @property
    def residual(self) -> float:
        """The largest residual of any equation, as a share of its terms."""
        return self._solution.residual

    @property
    def solver(self) -> str:
        return self._solution.solver

    @property
    def provenance(self) -> Provenance:
        """The record that every output states: data, shocks, closure, elasticities and the rest."""
        return evidence.provenance_of(self.model, self._values, self._closure, self._solution, self._warnings)

    def to_frame(self, names: Any = None) -> pd.DataFrame:
        """One tidy table with a row for each element, of every variable and defined quantity or of `names`.

        Its columns are `variable`, `element`, `base`, `value`, `change`, `pct`, `fixed` and `meaning`.
        """
        if names is None:
            return self._values.frame(self._values.names("variable", "expression"))
        return self._values.frame(several(names))

    def to_excel(self, path: PathLike, variables: Any = None, *, title: str | None = None) -> None:
        """Write a formatted workbook: the record, the main tables, the variables and the new SAM.

        `variables` get a sheet each, in place of the model's main ones.
        """
        report_of(self, self._values, "workbook", title, variables).to_excel(path)

    def to_html(self, path: PathLike, variables: Any = None, *, title: str | None = None) -> None:
        """Write a report with charts as one web page, which needs no other file and no network.

        `variables` get a section each, in place of the model's main ones and its own tables.
        """
        report_of(self, self._values, "page", title, variables).to_html(path)

    def plot(
        self, name: Any = "macro", path: PathLike | None = None, *, top: int | None = charts.MOST
    ) -> "Figure":
        """Chart the percent changes in a variable, in "macro" or in "welfare", as a Matplotlib Figure.

        It shows the `top` elements that move most, or all with None. `path` saves it as PNG, SVG or PDF.
        """
        return Report("", {"": self.provenance}).plot(chart_of(self, name, top), path)

    def __repr__(self) -> str:
        return str(report_of(self, self._values, "summary"))

    def _repr_html_(self) -> str:
        return report_of(self, self._values, "summary")._repr_html_()

    def _tidied(self, name: Any) -> tuple[np.ndarray, np.ndarray, pd.Index | None]:
        base = self.base(name)
        amounts = self._values.tidied(self._values.split(name)[0], base, self.level(name))
        return *amounts, base.index if isinstance(base, pd.Series) else None

    def _report(self, name: str) -> Any:
        if name not in self._values.about.reports:
            raise DataError(f"{self.model} reports no {name}. {suggest(name, self._values.about.reports)}")
        if name not in self._reports:
            self._reports[name] = self._values.about.reports[name](self)
        return self._reports[name]


def solve(m: Any, solver: str | os.PathLike[str] = "ipopt", **options: Any) -> Result:
    """Find the equilibrium of a square model, leave it in the model, and return it as a Result.

    `solver` is "ipopt", "newton", "idaes" or the path of an IPOPT executable. The options are `tolerance`
    and `progress`. A failure raises ClosureError or SolveError, and leaves the model as it was.
    """
    result = result_of(m, solvers.solve(m, solver, **options))
    for warning in result._warnings:
        notice(warning)
    return result


def result_of(m: Any, solution: solvers.Solution) -> Result:
    # Markets and rules hold parts of the live model, and the model may yet change its lists.
    about = replace(description(m), markets={}, rules={}, built_with=None)
    about = replace(about, **{name: copy(part) for name, part in vars(about).items()})
    values, closure = Values(solution.levels, solution.benchmark, about), closure_of(m)
    warnings = evidence.warnings_of(values, closure, solution.residual)
    return Result(m.name, solution, values, closure, tuple(warnings))
