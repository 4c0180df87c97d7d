"""A solved equilibrium, beside its benchmark."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from sagecge import names, solvers
from sagecge.blocks.closure import rules_in_force
from sagecge.data.ledger import series
from sagecge.description import MACRO, NUMERAIRE, Description, description
from sagecge.errors import DataError, suggest


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """An immutable snapshot of an equilibrium. Changing or solving the model again does not touch it."""

    model: str
    _solution: solvers.Solution
    _about: Description  # without its markets and rules, which hold parts of the live model
    _rules: dict[str, list[Any]]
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
        """The percent change from the benchmark. From a benchmark of 0 it is NaN, unless nothing moved."""
        base, level = self.base(name), self.level(name)
        change = percent_change(base, level)
        return pd.Series(change, base.index, name=base.name) if isinstance(base, pd.Series) else float(change)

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
        columns = {"ev": ev, "cv": cv, "ev_pct": 100 * ev / self.base("household_spending")}
        return pd.DataFrame(columns, None if np.ndim(ev) else pd.Index(["household"], name="household"))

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
        levels, benchmark = self._solution.levels, self._solution.benchmark
        rows = {}
        for name in levels.names:
            if levels.kind(name) != "expression":
                old, new, keys = benchmark.values(name), levels.values(name), levels.keys(name)
                moved = np.flatnonzero(levels.fixed(name) & (old != new) & ~np.isnan(new))
                rows |= {names.label(name, keys[i]): (old[i], new[i]) for i in moved}
        return pd.DataFrame.from_dict(rows, orient="index", columns=["base", "value"]).rename_axis("shock")

    @property
    def closure(self) -> dict[str, list[Any]]:
        """The named rules in force, each with the elements that it applies to."""
        return {name: list(keys) for name, keys in self._rules.items() if name != NUMERAIRE}

    @property
    def numeraire(self) -> str | None:
        return next(iter(self._rules.get(NUMERAIRE, [])), None)

    @property
    def limits(self) -> pd.Series:
        """For each wage floor, quota or other limit that is switched on, whether it binds."""
        return pd.Series(dict(self._solution.limits), dtype=bool, name="binds").rename_axis("limit")

    @property
    def notes(self) -> list[str]:
        """What was done to the data on the way in."""
        return list(self._about.notes)

    @property
    def residual(self) -> float:
        """The largest residual of any equation, as a share of its terms."""
        return self._solution.residual

    @property
    def solver(self) -> str:
        return self._solution.solver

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
    return result_of(m, solvers.solve(m, solver, **options))


def result_of(m: Any, solution: solvers.Solution) -> Result:
    about = description(m)
    detached = replace(about, markets={}, rules={}, built_with=None, notes=list(about.notes))
    return Result(m.name, solution, detached, rules_in_force(m))


def percent_change(base: Any, level: Any) -> np.ndarray:
    base, level = np.asarray(base, dtype=float), np.asarray(level, dtype=float)
    unmoved = np.where(level == base, 0.0, np.nan)
    return 100 * np.divide(level - base, base, out=unmoved, where=base != 0)


def _read(snapshot: solvers.Snapshot, what: Any) -> Any:
    if not isinstance(what, str):
        if not hasattr(what, "parent_component"):
            raise DataError(f"{what!r} is not a variable. Give a name, such as 'QX'.")
        what = what.name if what.is_indexed() else names.name_of(what)
    name, index = (what, None) if what in snapshot.names else names.split(what)
    found = dict(zip(snapshot.keys(name), snapshot.values(name).tolist(), strict=True))
    keys = names.select(name, index, found)
    if keys == [None] or (index is not None and len(keys) == 1 and "*" not in index):
        return found[keys[0]]
    return series({key: found[key] for key in keys}, *(snapshot.dims(name) or ["index"])).rename(name)
