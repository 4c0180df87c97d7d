"""Systematic sensitivity: how sure a scenario's results are, when elasticities and shocks are not."""

import math
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from pyomo.core import Param

from sagecge import names, solvers
from sagecge.errors import DataError, SageError, SolveError, notice
from sagecge.experiments.batch import TOLERANCE, Batch
from sagecge.experiments.bench import Bench, Trial, about, borrowed
from sagecge.experiments.distribution import Design, Draws, Sensitivity, failure_notes
from sagecge.experiments.layout import Layout
from sagecge.experiments.outcome import several
from sagecge.experiments.scenario import Scenario, finite, one_scenario
from sagecge.experiments.shocks import Place, by_element, is_setting
from sagecge.experiments.uncertainty import Range, design, range_of
from sagecge.results.result import result_of

LARGE = 1_000  # elements, beyond which a variable is kept only if asked for
MOST_VALUES = 250_000_000  # kept from all draws: 2 GB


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
    trials = Draws(central, places, values)
    with about("The ranges go too far"):
        bench.load(trials[0])
        bench.load(trials[1])
    shocks = {name for name, _, start, _ in varied if start and ranges[name].kind != "between"}
    told = [f"{'The change in ' * (name in shocks)}{name} {each}" for name, each in ranges.items()]
    planned = Design(scenario.name, told, trials[2:], weights, words, method == "qmc", float(confidence))
    return partial(_analyse, bench, planned, kept)


def _varied(
    bench: Bench, central: Trial, ranges: Mapping[str, Range]
) -> list[tuple[str, Place, float, float]]:
    """Each element that varies: the name that reaches it, what it is measured from, and its centre."""
    bench.close(central.closure)
    reached = by_element(bench.m, {name: name for name in ranges})
    # A parameter that the scenario leaves alone varies as an elasticity does: a plain model's may be one.
    shocked = {place.name for place in central.values}
    settings = {
        name
        for name in {place.name for place in reached}
        if is_setting(bench.m, name)
        or (name not in shocked and names.component_named(bench.m, name).ctype is Param)
    }
    varied = []
    for place, (element, name) in reached.items():
        start = 0.0 if place.name in settings else element.value
        centre = central.values.get(place, element.value)
        if math.isfinite(centre) and (centre != start or ranges[name].kind == "between"):
            varied.append((name, place, start, centre))
    for name in sorted(ranges.keys() - {name for name, *_ in varied}):
        if names.split(name)[0] in settings:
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
    for warning in (*central._warnings, *failure_notes(design, failures)):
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
