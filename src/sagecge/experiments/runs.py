"""Scenarios side by side, and sweeps over the size of a shock."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from sagecge.errors import DataError, SageError, SolveError, listing, notice, suggest
from sagecge.experiments.batch import TOLERANCE, Batch
from sagecge.experiments.bench import Bench, Trial, borrowed
from sagecge.experiments.outcome import Outcome
from sagecge.experiments.scenario import Scenario, finite, one_scenario, plain, scenario_list
from sagecge.experiments.shocks import Place, instruments
from sagecge.results import Report, Result, Table, charts, digits
from sagecge.results.charts import Chart
from sagecge.results.result import result_of

MOST_STEPS = 1_000


class NoResult(DataError, KeyError):
    """A KeyError too, so that `in` and `get` work as they do on any mapping."""

    __str__ = DataError.__str__


class Runs(Outcome, Mapping[Any, Result]):
    """The Result of each scenario that solved, by name. `failures` has the error of each that did not.

    Tables have a column for every scenario, which is NaN for one that failed.
    """

    def __init__(self, outcomes: Mapping[Any, Result | SageError], axis: str = "scenario") -> None:
        self._columns = pd.Index(list(outcomes), name=axis)
        self._results = {key: r for key, r in outcomes.items() if isinstance(r, Result)}
        self.failures = {key: error for key, error in outcomes.items() if isinstance(error, SageError)}

    def __getitem__(self, name: Any) -> Result:
        if name in self.failures:
            raise NoResult(self._failure(name))
        if name not in self._results:
            raise NoResult(f"There is no {self._columns.name} {name!r}. {suggest(name, self._columns)}")
        return self._results[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def level(self, name: Any) -> Any:
        """The new level in each scenario: a DataFrame with a row for each element, or for one a Series."""
        return self._shaped(self._side_by_side(name, lambda r: np.atleast_1d(r.level(name))), name)

    @property
    def _reference(self) -> Result:
        if not self._results:
            raise SolveError(f"Nothing was solved. {self._failure(next(iter(self.failures)))}")
        return next(iter(self._results.values()))

    def _changes(self, name: Any) -> pd.DataFrame:
        return self._side_by_side(name, lambda r: r.compare(name)[digits.CHANGE].to_numpy())

    def _side_by_side(self, name: Any, read: Any) -> pd.DataFrame:
        frame = pd.DataFrame({key: read(r) for key, r in self.items()}, self._base(name).index)
        return frame.reindex(columns=self._columns)

    def _tidy(self, names: list[Any] | None) -> Iterator[pd.DataFrame]:
        for key, r in self.items() or [(None, self._reference)]:
            frame = r.to_frame(names)
            frame.insert(0, self._columns.name, key)
            yield frame

    def _label(self, key: Any) -> str:
        return key

    def _failure(self, key: Any) -> str:
        return f"{self._label(key)!r} failed. {type(self.failures[key]).__name__}: {self.failures[key]}"

    def _title(self) -> str:
        return "scenarios compared" if len(self._columns) > 1 else self._columns[0]

    def _report(self, tables: list[Table]) -> Report:
        records = {self._label(key): r.provenance for key, r in self.items()}
        title = f"{self._reference.model}: {self._title()}" if self._results else "Nothing was solved"
        return Report(title, records, tables, warnings=list(map(self._failure, self.failures)))

    def _reported(self, variables: Iterable[Any] | None = None) -> Report:
        return super()._reported(variables) if self._results else self._report([])

    def _brief(self) -> Report:
        return super()._brief() if self._results else self._report([])

    def _chart(self, frame: pd.DataFrame, title: str, **options: Any) -> Chart:
        solved = frame[list(self)]
        if len(frame) == 1:
            return charts.bars(solved.iloc[0], title, **options)
        return charts.compared(solved, title, **options)


class Sweep(Runs):
    """A Runs whose keys are the sizes of one shock."""

    def _label(self, key: Any) -> str:
        return f"{self._columns.name} = {digits.short(key, 10)}"

    def _title(self) -> str:
        return f"a sweep over {self._columns.name}"

    def _chart(self, frame: pd.DataFrame, title: str, **options: Any) -> Chart:
        return charts.sweep(frame.T, title, **options)

    def _laid_out(self, title: str, frame: pd.DataFrame, note: str, percent: bool, **options: Any) -> Table:
        return super()._laid_out(title, frame, f"{note} Columns: {self._columns.name}.", percent, **options)

    def _report(self, tables: list[Table]) -> Report:
        """The steps differ in one number, so one record does for all: that of the step that shocks most."""
        report = super()._report(tables)
        if not self._results:
            return report
        records = report.records
        stated = max(reversed(list(records)), key=lambda label: len(records[label].shocks))
        worst = max(r.residual for r in self.values())
        steps = ", ".join(digits.short(key, 10) for key in self._columns)
        facts = [f"{self._columns.name} takes the values {steps}", f"The shocks are stated for {stated}"]
        binding = {label: [name for name, binds in r.limits.items() if binds] for label, r in records.items()}
        facts += [f"Binding at {label}: {listing(names)}" for label, names in binding.items() if names]
        return replace(
            report,
            records={"": replace(records[stated], residual=worst, warnings=[], limits={})},
            facts={"Sweep": facts},
            warnings=[
                *report.warnings,
                *(f"{label}: {w}" for label, r in records.items() for w in r.warnings),
            ],
        )


def run(
    m: Any,
    scenarios: Scenario | Iterable[Scenario],
    *,
    solver: Any = "newton",
    tolerance: float = TOLERANCE,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Runs:
    """Solve each scenario from the benchmark, and leave `m` as it was.

    The closure and elasticities that `m` has now hold for all scenarios, and each scenario's closure is
    applied on top. A shock that is already on `m` is left out, with a notice. Every name is checked before
    anything is solved. A scenario that then fails is kept in `failures`, and the others are solved.
    """
    with borrowed(m) as bench:
        return plan_run(bench, scenarios)(Batch(solver, tolerance, executor, progress))


def sweep(
    m: Any,
    shock: Scenario | str,
    values: Iterable[float],
    *,
    scenario: Scenario | None = None,
    solver: Any = "newton",
    tolerance: float = TOLERANCE,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Solve one shock at several sizes, each from the benchmark, as `run` does.

    sweep(m, "TMADJ", [1, 0.5, 0])                          # a variable takes each value
    sweep(m, "armington", [1, 2, 4], scenario=free_trade)   # the same, on top of a scenario
    sweep(m, free_trade, [0, 0.5, 1])                       # none, half and all of a scenario's changes
    """
    with borrowed(m) as bench:
        return plan_sweep(bench, shock, values, scenario)(Batch(solver, tolerance, executor, progress))


def plan_run(bench: Bench, scenarios: Any) -> Callable[[Batch], Runs]:
    trials = {scenario.name: bench.trial(scenario) for scenario in scenario_list(scenarios)}
    return partial(_compare, Runs, "scenario", bench, trials)


def plan_sweep(bench: Bench, shock: Any, values: Any, scenario: Any = None) -> Callable[[Batch], Sweep]:
    sizes = _sizes(values)
    if isinstance(shock, Scenario):
        if scenario is not None:
            raise DataError("scenario= goes with a variable's name. Leave it out to sweep a whole scenario.")
        return partial(_compare, Sweep, f"share of {shock.name}", bench, _shares(bench, shock, sizes))
    if not isinstance(shock := plain(shock), str):
        raise DataError(f"Cannot sweep {shock}. Give a Scenario, or a variable's name such as 'TMADJ'.")
    rest = Trial((), {}) if scenario is None else bench.trial(one_scenario(scenario))
    bench.close(rest.closure)
    places = list(map(Place.of, instruments(bench.m, shock)))
    trials = {x: Trial(rest.closure, {**rest.values, **dict.fromkeys(places, x)}) for x in sizes}
    return partial(_compare, Sweep, shock, bench, trials)


def _shares(bench: Bench, scenario: Scenario, sizes: list[float]) -> dict[float, Trial]:
    settings, shocks = bench.settings_and_shocks(scenario)
    if not shocks:
        raise DataError(f"Scenario {scenario.name!r} has no shock to sweep. Add one, or name a variable.")
    return {
        size: Trial(scenario.closure, settings | {place: shock.at(size) for place, shock in shocks.items()})
        for size in sizes
    }


def _sizes(values: Any) -> list[float]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise DataError(f"The sweep's values are {values!r}. Give a list of numbers, such as [0, 0.5, 1].")
    sizes = [finite(x, "A value of the sweep") for x in islice(values, MOST_STEPS + 1)]
    if not 0 < len(sizes) <= MOST_STEPS:
        raise DataError(f"A sweep takes from 1 to {MOST_STEPS:,} values. Give a list such as [0, 0.5, 1].")
    return sizes


def _compare(kind: type[Runs], axis: str, bench: Bench, trials: Mapping[Any, Trial], batch: Batch) -> Any:
    outcomes = batch.attempt_all(bench, list(trials.values()), result_of, "Solving")
    found = kind(dict(zip(trials, outcomes, strict=True)), axis)
    for key, r in found.items():
        for warning in r._warnings:
            notice(f"{found._label(key)}: {warning}")
    for key in found.failures:
        notice(" ".join(found._failure(key).split()))
    return found
