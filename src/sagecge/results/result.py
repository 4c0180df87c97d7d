"""A solved equilibrium, beside its benchmark."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sagecge import names, solvers
from sagecge.data.ledger import series
from sagecge.description import MACRO, NUMERAIRE, Description, description
from sagecge.errors import DataError, notice, suggest
from sagecge.files import PathLike
from sagecge.results import charts, digits, evidence
from sagecge.results.closure import Closure, closure_of
from sagecge.results.contents import chart_of, report_of
from sagecge.results.digits import percent_change
from sagecge.results.labels import key_text
from sagecge.results.provenance import Provenance
from sagecge.results.report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Sums of money that may be zero at the benchmark, besides a model's nominal variables.
_MONEY = ("equivalent_variation", "compensating_variation", "government_revenue", "government_saving")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """An immutable snapshot of an equilibrium. Changing or solving the model again does not touch it."""

    model: str
    _solution: solvers.Solution
    _about: Description  # without its markets and rules, which hold parts of the live model
    _closure: Closure
    _warnings: tuple[str, ...] = ()
    _reports: dict[str, Any] = field(default_factory=dict)

    def level(self, name: Any) -> Any:
        """The new level of a variable or defined quantity: a float, or a Series over its indices.

        `name` is "QX", one element such as "QX[aagri]", or the component itself.
        """
        return _read(self._solution.levels, name)

    def base(self, name: Any) -> Any:
        """The level at the benchmark."""
        return _read(self._solution.benchmark, name)

    def pct(self, name: Any) -> Any:
        """The percent change, `100 · (level / base − 1)`. A change that is only rounding is exactly 0.

        From a benchmark of 0 it is NaN, unless nothing moved. From a negative one, a positive percent
        means further below zero; `compare` and the reports leave that out.
        """
        base, level = self.base(name), self.level(name)
        change = percent_change(base, level, self._scale(self._split(name)[0], base))
        return pd.Series(change, base.index, name=base.name) if isinstance(base, pd.Series) else float(change)

    def compare(self, name: Any) -> pd.DataFrame:
        """Benchmark, new level, change and percent change, as a report shows them."""
        base, level = self.base(name), self.level(name)
        if not isinstance(base, pd.Series):
            base, level = (pd.Series([value], [_text(name)]) for value in (base, level))
        return digits.beside_benchmark(base, level, self._scale(self._split(name)[0], base))

    def title(self, name: Any) -> str:
        """What a variable means, with its name: "Output of an activity (QX)"."""
        meaning = self._solution.levels.doc(self._split(name)[0])
        return f"{meaning} ({_text(name)})" if meaning else _text(name)

    @property
    def names(self) -> list[str]:
        """Every variable, defined quantity and parameter that the result holds."""
        return self._solution.levels.names

    @property
    def headline(self) -> list[str]:
        """The variables that a report shows first."""
        return [name for name in self._about.headline if self._solution.levels.keys(self._split(name)[0])]

    @property
    def macro(self) -> pd.DataFrame:
        """The national aggregates that the model has."""
        known = set(self._solution.levels.names)
        rows = {name: (self.base(name), self.level(name), self.pct(name)) for name in MACRO if name in known}
        return pd.DataFrame.from_dict(rows, orient="index", columns=["base", "value", "pct"])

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
        return {n: self._report(n).copy() for n in self._about.reports if n not in ("sam", "database")}

    @property
    def shocks(self) -> pd.DataFrame:
        """Each fixed variable or parameter that is not at its benchmark."""
        moved = evidence.given_changes(self._solution.levels, self._solution.benchmark)
        rows = {names.label(name, key): (old, new) for name, key, old, new in moved}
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
        return [*self._about.notes, *self._warnings]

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
        solution = self._solution
        state = solution.levels, solution.benchmark, self._about, self._closure
        return evidence.provenance_of(self.model, *state, solution, self._warnings)

    def to_frame(self, names: Any = None) -> pd.DataFrame:
        """One tidy table with a row for each element, of every variable and defined quantity or of `names`.

        Its columns are `variable`, `element`, `base`, `value`, `change`, `pct`, `fixed` and `meaning`.
        """
        levels = self._solution.levels
        if names is None:
            names = [name for name in self.names if levels.kind(name) != "parameter"]
        found = self._columns(names if isinstance(names, list | tuple | pd.Index) else [names])
        amounts = found["base"], found["value"], found["scale"]
        meanings = {name: levels.doc(name) for name in set(found["name"])}
        columns = {
            "variable": found["name"],
            "element": list(map(key_text, found["key"])),
            "base": found["base"],
            "value": found["value"],
            "change": digits.change(*amounts),
            "pct": percent_change(*amounts),
            "fixed": found["fixed"].astype(bool),
            "meaning": [meanings[name] for name in found["name"]],
        }
        return pd.DataFrame(columns)

    def to_excel(self, path: PathLike, *, title: str | None = None) -> None:
        """Write a formatted workbook: the record, the main tables, the variables and the new SAM."""
        report_of(self, "workbook", title).to_excel(path)

    def to_html(self, path: PathLike, *, title: str | None = None) -> None:
        """Write a report with charts as one web page, which needs no other file and no network."""
        report_of(self, "page", title).to_html(path)

    def plot(
        self, name: Any = "macro", path: PathLike | None = None, *, top: int | None = charts.MOST
    ) -> "Figure":
        """Chart the percent changes in a variable, in "macro" or in "welfare", as a Matplotlib Figure.

        It shows the `top` elements that move most, or all with None. `path` saves it as PNG, SVG or PDF.
        """
        return Report("", {"": self.provenance}).plot(chart_of(self, name, top), path)

    def __repr__(self) -> str:
        return str(report_of(self, "summary"))

    def _repr_html_(self) -> str:
        return report_of(self, "summary")._repr_html_()

    def _split(self, name: Any) -> tuple[str, str | None]:
        return _split(self._solution.levels, name)

    @cached_property
    def _money(self) -> float:
        return evidence.money_scale(self._solution.levels, self._about)

    def _scale(self, name: str, base: Any) -> Any:
        """What rounding is judged against where the benchmark is zero, and so gives no size."""
        money = name in self._about.nominal or name in (*_MONEY, self._about.walras)
        size = self._money if money else 1.0
        # The benchmark of a defined quantity is computed, so its zero is itself only zero to rounding.
        return np.where(abs(np.asarray(base)) <= (1e-15 * size if name in _MONEY else 0), size, 0.0)

    def _columns(self, wanted: Iterable[Any]) -> dict[str, Any]:
        """The elements of these variables, end to end."""
        levels, benchmark = self._solution.levels, self._solution.benchmark
        found: dict[str, Any] = {"name": [], "key": []}
        numbers = [np.empty((4, 0))]
        for name, index in map(self._split, wanted):
            places = {key: k for k, key in enumerate(levels.keys(name))}
            keys = names.select(name, index, places)
            found["name"] += [name] * len(keys)
            found["key"] += keys
            base = benchmark.values(name)
            whole = np.array([base, levels.values(name), levels.fixed(name), self._scale(name, base)])
            numbers.append(whole[:, [places[key] for key in keys]])
        return found | dict(zip(("base", "value", "fixed", "scale"), np.hstack(numbers), strict=True))

    def _report(self, name: str) -> Any:
        if name not in self._about.reports:
            raise DataError(f"{self.model} reports no {name}. {suggest(name, self._about.reports)}")
        if name not in self._reports:
            self._reports[name] = self._about.reports[name](self)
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
    about = description(m)
    detached = replace(about, markets={}, rules={}, built_with=None, notes=list(about.notes))
    closure = closure_of(m)
    return Result(m.name, solution, detached, closure, tuple(evidence.warnings_of(solution, about, closure)))


def _text(what: Any) -> str:
    if isinstance(what, str):
        return what
    if not hasattr(what, "parent_component"):
        raise DataError(f"{what!r} is not a variable. Give a name, such as 'QX'.")
    return what.name if what.is_indexed() else names.name_of(what)


def _split(snapshot: solvers.Snapshot, what: Any) -> tuple[str, str | None]:
    text = _text(what)
    return (text, None) if text in snapshot.names else names.split(text)


def _read(snapshot: solvers.Snapshot, what: Any) -> Any:
    name, index = _split(snapshot, what)
    found = dict(zip(snapshot.keys(name), snapshot.values(name).tolist(), strict=True))
    keys = names.select(name, index, found)
    if keys == [None] or (index is not None and len(keys) == 1 and "*" not in index):
        return found[keys[0]]
    return series({key: found[key] for key in keys}, *(snapshot.dims(name) or ["index"])).rename(name)
