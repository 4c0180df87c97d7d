"""Systematic sensitivity: how sure a scenario's results are, when elasticities and shocks are not."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sagecge import names, solvers
from sagecge.description import description
from sagecge.errors import DataError, SageError, SolveError, notice
from sagecge.experiments.batch import TOLERANCE, Batch
from sagecge.experiments.bench import Bench, Trial, about, borrowed
from sagecge.experiments.layout import Layout
from sagecge.experiments.outcome import Outcome, percents, several
from sagecge.experiments.scenario import Scenario, finite, one_scenario
from sagecge.experiments.shocks import Place, by_element, is_setting
from sagecge.experiments.uncertainty import Range, design, range_of
from sagecge.results import Report, Result, Table, charts, digits
from sagecge.results.charts import Chart
from sagecge.results.result import result_of

LARGE = 1_000  # elements, beyond which a variable is kept only if asked for
MOST_VALUES = 250_000_000  # kept from all draws: 2 GB
COBB_DOUGLAS = 1e-4  # an elasticity drawn this near to 1 is made 1: the CES formula loses digits there
CENTRAL = -1  # the column of the scenario itself, before those of the draws
HEADINGS = {"central": "Central", "mean": "Mean", "sd": "Std dev", "low": "Low", "high": "High"}


@dataclass(frozen=True)
class Draws:
    """The trials of a sensitivity analysis. Each is made when it is wanted, as there may be very many."""

    central: Trial
    places: list[Place]
    values: np.ndarray  # a row for each draw, and a column for each place

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, k: Any) -> Any:
        if isinstance(k, slice):
            return replace(self, values=self.values[k])
        drawn = zip(self.places, self.values[k].tolist(), strict=True)
        return Trial(self.central.closure, {**self.central.values, **dict(drawn)})


@dataclass(frozen=True)
class Design:
    scenario: str
    ranges: Mapping[str, Range]
    draws: Draws
    weights: np.ndarray
    method: str  # in words
    sampled: bool  # whether the draws are a sample of the distribution, and not only match its moments
    confidence: float


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Outcome):
    """Tables have the columns `central`, `mean`, `sd`, `low`, `high` and `sign_holds`.

    `low` and `high` are the ends of the interval, and `sign_holds` is the probability that the change has the
    sign of the central one. From quadrature, both are bounds that hold for any distribution of the results.
    """

    central: Result  # the scenario with nothing varied
    failures: Mapping[int, SageError]  # by the number of the draw
    _design: Design
    _layout: Layout
    _levels: np.ndarray  # a row for each draw that solved
    _residual: float

    @property
    def draws(self) -> pd.DataFrame:
        """The value that each draw gave to each uncertain element."""
        draws = self._design.draws
        return pd.DataFrame(draws.values.copy(), columns=list(map(str, draws.places))).rename_axis("draw")

    def level(self, name: Any) -> Any:
        """The same statistics, of the new level."""
        frame, base = self._summary(self._changes(name)), self._base(name)
        for column in ("central", "mean", "low", "high"):
            frame[column] += base
        return self._shaped(frame, name)

    def sample(self, name: Any) -> Any:
        """The percent change in each draw that solved: a Series, or a column for each element."""
        return self._shaped(percents(self._changes(name), self._base(name)).drop(columns=CENTRAL), name).T

    @property
    def _reference(self) -> Result:
        return self.central

    def _changes(self, name: Any) -> pd.DataFrame:
        central = self.central.compare(name)
        drawn = digits.change(central[digits.BASE], self._layout.columns(self.central, name, self._levels))
        solved = np.delete(np.arange(len(self._design.draws)), list(self.failures))
        columns = pd.Index(np.append(CENTRAL, solved), name="draw")
        return pd.DataFrame(np.vstack([central[digits.CHANGE], drawn]).T, central.index, columns)

    def _summary(self, frame: pd.DataFrame) -> pd.DataFrame:
        design, central = self._design, frame[CENTRAL].to_numpy()
        drawn, weights = frame.to_numpy()[:, 1:], design.weights[frame.columns[1:]]
        # Summed as departures from the centre, so that what never varies has a spread of exactly 0.
        mean = central + np.average(drawn - central[:, None], axis=1, weights=weights)
        sd = np.sqrt(np.average((drawn - mean[:, None]) ** 2, axis=1, weights=weights))
        sign, tail = np.where(central == 0, np.nan, np.sign(central)), 1 - design.confidence
        if design.sampled:
            low, high = np.quantile(drawn, [tail / 2, 1 - tail / 2], axis=1)
            holds = (np.sign(drawn) == sign[:, None]).mean(axis=1)
        else:  # the inequalities of Chebyshev and Cantelli
            low, high = mean - sd / math.sqrt(tail), mean + sd / math.sqrt(tail)
            holds = np.divide(mean**2, mean**2 + sd**2, out=np.zeros(len(mean)), where=mean * sign > 0)
        columns = {"central": central, "mean": mean, "sd": sd, "low": low, "high": high}
        return pd.DataFrame(columns | {"sign_holds": np.where(np.isnan(sign), np.nan, holds)}, frame.index)

    def _laid_out(self, title: str, frame: pd.DataFrame, note: str, percent: bool, **options: Any) -> Table:
        shown = frame[list(HEADINGS)].rename(columns=HEADINGS)
        # Rounded down, so that 100% is never claimed for a sign that failed once.
        shares = np.floor(10_000 * frame["sign_holds"] + 1e-9) / 100
        holds = "Sign holds, %" if self._design.sampled else "Sign holds, min %"
        shown[holds] = shares
        formats: dict[str, Any] = {
            "percent": percent or [holds],
            "signed": True,
            "unsigned": [HEADINGS["sd"], holds],
        }
        return Table(title, shown, f"{note} {self._interval()}", **formats, **options)

    def _interval(self) -> str:
        share = f"{digits.short(100 * self._design.confidence)}%"
        if self._design.sampled:
            return f"From Low to High lie the middle {share} of the draws."
        return f"From Low to High lies at least {share} of any distribution with this mean and deviation."

    def _chart(self, frame: pd.DataFrame, title: str, **options: Any) -> Chart:
        chart = charts.intervals(frame, title, **options)
        kind = "middle" if self._design.sampled else "Chebyshev bounds on"
        words = f"Lines are the {kind} {digits.short(100 * self._design.confidence)}%."
        return replace(chart, note=f"{words} {chart.note}".strip())

    def _report(self, tables: list[Table]) -> Report:
        design = self._design
        record = replace(self.central.provenance, residual=self._residual)
        ranges = (f"{name} {each}" for name, each in design.ranges.items())
        facts = {"Sensitivity": [f"{design.scenario}: {design.method}", *ranges]}
        title = f"{self.central.model}: sensitivity of {design.scenario}"
        return Report(title, {"": record}, tables, facts, _warnings(design, self.failures))

    def _tidy(self, names: list[Any] | None) -> Iterator[pd.DataFrame]:
        names = list(self._layout.parts) if names is None else names
        elements = self.central.to_frame(names)[["variable", "element", "base"]]
        yield elements.join(pd.concat(map(self._percents, names), ignore_index=True))


def sensitivity(
    m: Any,
    scenario: Scenario,
    vary: Mapping[str, Any],
    *,
    method: str = "qmc",
    draws: int | None = None,
    seed: int = 0,
    confidence: float = 0.95,
    keep: Iterable[str] | None = None,
    solver: Any = "newton",
    tolerance: float = TOLERANCE,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Sensitivity:
    """Solve a scenario over ranges of elasticities and shocks, with no rebuild. `m` is left as it was.

        sensitivity(m, free_trade, {"armington": 0.5, "cet": (1, 4), "PWM": {"factor": 2}}, draws=1000)

    A range is `spread` (a share either way, also as a bare number), `factor` (divided or multiplied by up to
    this) or `between` (two values, also as a bare pair). The first two apply to an elasticity's value, and
    to the change that a shock makes. A mapping may add `"shape": "triangular"`, and `"independent": True`
    to draw each element on its own.

    `method` is "qmc", with 256 `draws` by default, or "quadrature". Every variable of up to 1,000 elements
    is kept from each draw, and so are the model's main ones and those in `keep`.
    """
    with borrowed(m) as bench:
        plan = plan_sensitivity(bench, scenario, vary, method, draws, seed, confidence, keep)
        return plan(Batch(solver, tolerance, executor, progress))


def plan_sensitivity(
    bench: Bench,
    scenario: Any,
    vary: Any,
    method: Any = "qmc",
    draws: Any = None,
    seed: Any = 0,
    confidence: Any = 0.95,
    keep: Any = None,
) -> Callable[[Batch], Sensitivity]:
    if not (isinstance(vary, Mapping) and vary and all(isinstance(name, str) for name in vary)):
        raise DataError(f"vary is {vary!r}. Give names and their ranges, such as {{'armington': 0.5}}.")
    if not 0 < finite(confidence, "confidence") < 1:
        raise DataError(f"confidence is {confidence!r}. Give a share between 0 and 1, such as 0.95.")
    ranges = {name: range_of(name, vary[name]) for name in sorted(vary)}
    central = bench.trial(one_scenario(scenario))
    kept = {e.parent_component().name for e in names.elements(bench.m, several(keep) or [])}
    varied = _varied(bench, central, ranges)

    # The elements of one name share a dimension, unless they are independent.
    axes = [(name, place if ranges[name].independent else None) for name, place, _, _ in varied]
    columns = {axis: k for k, axis in enumerate(dict.fromkeys(axes))}
    points, weights, words = design(method, [ranges[name] for name, _ in columns], draws, seed)
    _refuse_too_many(len(points), len(varied), "Take fewer draws.")
    places = [place for _, place, _, _ in varied]
    # The two ends of every range go first, to be tried on the model.
    points = np.vstack([np.outer([-1, 1], np.ones(len(columns))), points])
    values = np.column_stack(
        [
            ranges[name].values(points[:, columns[axis]], *ends)
            for (name, _, *ends), axis in zip(varied, axes, strict=True)
        ]
    )
    is_elasticity = np.array([place.name in description(bench.m).elasticities for place in places])
    values[is_elasticity & (np.abs(values - 1) < COBB_DOUGLAS)] = 1.0
    trials = Draws(central, places, values)
    with about("The ranges go too far"):
        bench.load(trials[0])
        bench.load(trials[1])
    planned = Design(scenario.name, ranges, trials[2:], weights, words, method == "qmc", float(confidence))
    return partial(_analyse, bench, planned, kept)


def _varied(
    bench: Bench, central: Trial, ranges: Mapping[str, Range]
) -> list[tuple[str, Place, float, float]]:
    """Each element that varies: the name that reaches it, what it is measured from, and its centre."""
    bench.close(central.closure)
    reached = by_element(bench.m, {name: name for name in ranges})
    settings = {name for name in {place.name for place in reached} if is_setting(bench.m, name)}
    varied = []
    for place, (element, name) in reached.items():
        start, centre = (
            0.0 if place.name in settings else element.value,
            central.values.get(place, element.value),
        )
        if math.isfinite(centre) and (centre != start or ranges[name].kind == "between"):
            varied.append((name, place, start, centre))
    for name in sorted(ranges.keys() - {name for name, *_ in varied}):
        if names.split(name)[0] in description(bench.m).elasticities:
            raise DataError(
                f"{name} is 0 or infinite throughout, so a share of it is no range. Give the two ends of one "
                "for a 0, as in (0, 1), or build the model with a finite value."
            )
        raise DataError(
            f"The scenario does not shock {name}, so a share of its change is no range. Shock it, or give "
            "the two ends of its range, as in (0.9, 1.1)."
        )
    return sorted(varied, key=lambda each: (each[0], str(each[1])))


def _analyse(bench: Bench, design: Design, kept: set[str], batch: Batch) -> Sensitivity:
    with about(f"Scenario {design.scenario!r}"):
        bench.load(design.draws.central)
        central = result_of(bench.m, batch.solve(bench.m))
    layout = _layout(central._solution.levels, kept | {names.split(name)[0] for name in central.headline})
    _refuse_too_many(
        len(design.draws), len(layout.vector(central._solution.levels)), "Take fewer, or keep less."
    )
    outcomes = batch.attempt_all(bench, design.draws, layout.read, "Sensitivity")  # type: ignore[arg-type]
    failures = {k: error for k, error in enumerate(outcomes) if isinstance(error, SageError)}
    solved = [outcome for k, outcome in enumerate(outcomes) if k not in failures]
    if failures and not (design.sampled and len(solved) > 1):
        k, error = next(iter(failures.items()))
        raise SolveError(
            f"{len(failures):,} of {len(outcomes):,} points failed, so there is no answer. Narrow the "
            f"ranges{'' if design.sampled else ', or use the method qmc'}. At point {k}: {error}"
        )
    for warning in _warnings(design, failures):
        notice(warning)
    levels, residuals = zip(*solved, strict=True)
    return Sensitivity(central, failures, design, layout, np.array(levels), max(central.residual, *residuals))


def _layout(levels: solvers.Snapshot, kept: set[str]) -> Layout:
    small = (n for n in levels.names if levels.kind(n) != "parameter" and len(levels.fixed(n)) <= LARGE)
    wanted = kept.union(small)
    return Layout(levels, (name for name in levels.names if name in wanted))


def _refuse_too_many(draws: int, values: int, advice: str) -> None:
    if draws * values > MOST_VALUES:
        raise DataError(
            f"{draws:,} draws of {values:,} values are more than {MOST_VALUES:,} numbers. {advice}"
        )


def _warnings(design: Design, failures: Mapping[int, SageError]) -> Sequence[str]:
    if not failures:
        return []
    k, error = next(iter(failures.items()))
    return [
        f"{len(failures):,} of {len(design.draws):,} draws failed and are left out, so the intervals may "
        f"be too narrow. Draw {k}: {' '.join(str(error).split())}"
    ]
