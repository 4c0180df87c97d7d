"""Subtotals: how much of the joint effect of several scenarios is due to each."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from math import prod
from typing import Any

import numpy as np
import pandas as pd
from pyomo.core import Var

from sagecge.benchmark import base
from sagecge.errors import ClosureError, DataError, listing, notice
from sagecge.experiments.batch import TOLERANCE, Batch
from sagecge.experiments.bench import Bench, Trial, about, borrowed, limit_levels
from sagecge.experiments.integration import PathIntegral
from sagecge.experiments.layout import Layout
from sagecge.experiments.outcome import Outcome, percents
from sagecge.experiments.scenario import Scenario, scenario_list
from sagecge.experiments.shocks import Place, Shock
from sagecge.results import Report, Result, Table, charts, digits
from sagecge.results.charts import Chart
from sagecge.results.result import result_of

TOTAL = "Total"
LIMITS = "floors and quotas"  # the column for those of the shared closure that are not at the benchmark

Direction = dict[Place, float]


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(Outcome):
    """Tables have a column for each scenario, and the columns sum to the change in `joint`."""

    joint: Result  # of all the scenarios together
    solves: int
    _directions: Mapping[str, Direction]
    _layout: Layout
    _subtotals: np.ndarray

    @property
    def shocks(self) -> pd.DataFrame:
        """The change in each instrument that each column stands for."""
        columns = {name: {str(p): step for p, step in d.items()} for name, d in self._directions.items()}
        return pd.DataFrame(columns, dtype=float).fillna(0.0).rename_axis(index="shock", columns="scenario")

    @property
    def _reference(self) -> Result:
        return self.joint

    def _changes(self, name: Any) -> pd.DataFrame:
        parts = self._layout.columns(self.joint, name, self._subtotals).T
        return pd.DataFrame(parts, self._base(name).index, pd.Index(list(self._directions), name="scenario"))

    def _table(self, frame: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([frame, frame.sum(axis=1, min_count=1).rename(TOTAL)], axis=1)

    def _chart(self, frame: pd.DataFrame, title: str, **options: Any) -> Chart:
        return charts.stacked(frame, title, **options)

    def _report(self, tables: list[Table]) -> Report:
        method = [f"Effects are integrated along the path of all the shocks, in {self.solves} solves."]
        method += [f"{name}: {_described(direction)}" for name, direction in self._directions.items()]
        title = f"{self.joint.model}: subtotals of {listing(self._directions, 4)}"
        return Report(title, {"": self.joint.provenance}, tables, {"Subtotals": method})

    def _tidy(self, names: list[Any] | None) -> Iterator[pd.DataFrame]:
        names = self._names() if names is None else names
        elements = self.joint.to_frame(names)[["variable", "element", "base"]]
        changes = np.vstack([self._changes(name) for name in names])
        shares = percents(pd.DataFrame(changes), elements["base"]).to_numpy()
        for k, name in enumerate(self._directions):
            frame = elements.assign(change=changes[:, k], pct=shares[:, k])
            frame.insert(0, "scenario", name)
            yield frame

    def _names(self) -> list[str]:
        return [name for name in self._layout.parts if self.joint._solution.levels.kind(name) != "parameter"]


def decompose(
    m: Any,
    scenarios: Iterable[Scenario],
    *,
    solver: Any = "newton",
    tolerance: float = TOLERANCE,
    progress: bool | None = None,
) -> Decomposition:
    """Apply the scenarios together, and split the joint effect among them. `m` is left as it was.

    All shocks grow together from nothing to their full size, and each scenario is credited with the effect of
    its own growth along the way. So the subtotals sum to the joint effect, whatever the scenarios' order.

    The closure of a scenario with shocks holds for all the subtotals. A scenario with only a closure, such as
    a funding rule, is credited with the effect of the instruments that it frees, moved to the values that
    they reach jointly.
    """
    with borrowed(m) as bench:
        return plan_decomposition(bench, scenarios)(Batch(solver, tolerance, None, progress))


def plan_decomposition(bench: Bench, scenarios: Any) -> Callable[[Batch], Decomposition]:
    scenarios = scenario_list(scenarios)
    if taken := [s.name for s in scenarios if s.name in (TOTAL, LIMITS)]:
        raise DataError(f"{taken[0]!r} is the name of a column that is added. Give the scenario another.")
    shocking = [s for s in scenarios if s.has_shocks]
    if not shocking:
        raise DataError("No scenario has a shock, so there is nothing to split. Add set=, scale= or add=.")
    shared = _shared_closure(bench, shocking)
    settings, shocks = _settings_and_shocks(bench, [replace(s, closure=shared) for s in shocking])
    directions: dict[str, Direction] = {s.name: {} for s in scenarios}
    directions |= _directions(shocks)
    start = {place: shock.start for own in shocks.values() for place, shock in own.items()}

    rules = [s for s in scenarios if s.closure and not s.has_shocks]
    levers = _levers(bench, shared, rules, start)
    ends = {place: _joint([own[place] for own in shocks.values() if place in own]) for place in start}
    joint = Trial(shared + tuple(step for s in rules for step in s.closure), settings | ends)
    with about("The scenarios together"):
        bench.load(joint)
    return partial(_decompose, bench, joint, Trial(shared, settings), directions, levers)


def _settings_and_shocks(
    bench: Bench, scenarios: list[Scenario]
) -> tuple[Direction, dict[str, dict[Place, Shock]]]:
    settings: Direction = {}
    shocks = {}
    for s in scenarios:
        own, shocks[s.name] = bench.settings_and_shocks(s)
        if not shocks[s.name]:
            raise DataError(
                f"Scenario {s.name!r} changes only elasticities or switches, which move nothing by "
                "themselves. Set them on the model, or put them in a scenario with a shock."
            )
        if differing := [place for place, value in own.items() if settings.get(place, value) != value]:
            raise DataError(
                f"Scenario {s.name!r} disagrees with another about {listing(differing, 3)}, which holds for "
                "all the subtotals. Give it one value."
            )
        settings |= own
    return settings, shocks


def _shared_closure(bench: Bench, scenarios: list[Scenario]) -> tuple[Any, ...]:
    """All the scenarios' closures at once, which is only well defined if their order does not matter."""
    own = {}
    for s in scenarios:
        with about(f"Scenario {s.name!r}"):
            own[s.name] = bench.close(s.closure).closure()
    distinct = [s for k, s in enumerate(scenarios) if s.closure not in [t.closure for t in scenarios[:k]]]
    for pair in combinations(distinct, 2):
        with about(f"Scenarios {pair[0].name!r} and {pair[1].name!r} together"):
            if bench.close(_union(pair)).closure() != bench.close(_union(pair[::-1])).closure():
                raise ClosureError(
                    "They close one market in different ways. Give them the same closure. To see what a "
                    "rule adds, make it a scenario of its own, with a closure and no shocks."
                )
    shared = _union(distinct)
    together = bench.close(shared).closure()
    if others := [repr(name) for name, closure in own.items() if closure != together]:
        notice(
            f"All subtotals share one closure, so the other scenarios' rules hold for {listing(others)} too."
        )
    return shared


def _union(scenarios: Iterable[Scenario]) -> tuple[Any, ...]:
    steps: list[Any] = []
    for s in scenarios:
        steps += [step for step in s.closure if step not in steps]
    return tuple(steps)


def _directions(shocks: Mapping[str, Mapping[Place, Shock]]) -> dict[str, Direction]:
    """Each scenario's change in each element. Where several scale one element, they share the compounding."""
    users: dict[Place, dict[str, Shock]] = defaultdict(dict)
    for name, own in shocks.items():
        for place, shock in own.items():
            users[place][name] = shock
    directions: dict[str, Direction] = {name: {} for name in shocks}
    for place, sharing in users.items():
        if len(sharing) > 1 and any(shock.set is not None for shock in sharing.values()):
            raise DataError(
                f"Scenarios {listing(map(repr, sharing))} each change {place}, and one sets its value, so "
                "they cannot be applied together. Use add or scale in all of them, or leave it to one."
            )
        for name, shock in sharing.items():
            growth = np.ones(1)  # the others' factor at a share t of the path, as a polynomial in t
            for other in (each for key, each in sharing.items() if key != name):
                growth = np.convolve(growth, [1, other.scale - 1])
            mean = float(growth @ (1 / np.arange(1, len(growth) + 1)))
            if step := (shock._replace(add=0.0).end - shock.start) * mean + shock.add:
                directions[name][place] = step
    return directions


def _joint(shocks: list[Shock]) -> float:
    return shocks[0]._replace(scale=prod(s.scale for s in shocks), add=sum(s.add for s in shocks)).end


def _given(bench: Bench, closure: tuple[Any, ...]) -> Direction:
    """The value of each variable that this closure fixes."""
    bench.close(closure)
    return {Place.of(v): v.value for v in bench.m.component_data_objects(Var) if v.fixed}


def _levers(bench: Bench, shared: Any, rules: list[Scenario], shocked: Direction) -> dict[str, list[Place]]:
    """For each scenario that is only a closure, the instruments that it frees or moves."""
    before, levers = _given(bench, shared), {}
    owners = dict.fromkeys(shocked, "is shocked by another")
    for s in rules:
        with about(f"Scenario {s.name!r}"):
            after = _given(bench, shared + s.closure)
        levers[s.name] = [place for place, value in before.items() if after.get(place) != value]
        if not levers[s.name]:
            raise ClosureError(
                f"The closure of scenario {s.name!r} is already in force for the others, so it adds nothing. "
                "Take it off the model and the other scenarios."
            )
        for place in levers[s.name]:
            if place in owners:
                raise ClosureError(
                    f"Scenario {s.name!r} frees {place}, which {owners[place]}. Leave it to one."
                )
            owners[place] = f"{s.name!r} frees too"
    return levers


def _decompose(
    bench: Bench,
    joint: Trial,
    start: Trial,
    directions: dict[str, Direction],
    levers: dict[str, list[Place]],
    batch: Batch,
) -> Decomposition:
    m = bench.m
    with about("The scenarios together"):
        bench.load(joint)
        result = result_of(m, batch.solve(m))
    reached = {place: bench.value(place) for places in levers.values() for place in places}
    bench.load(start)
    directions = directions | {
        name: {place: step for place in places if (step := reached[place] - bench.value(place))}
        for name, places in levers.items()
    }
    # A floor or quota of the shared closure moves the economy too, so it also starts from the benchmark.
    if limits := [v for v in limit_levels(m) if v.value != base(v)]:
        directions[LIMITS] = {Place.of(v): v.value - base(v) for v in limits}
        bench.assign({Place.of(v): base(v) for v in limits})

    levels, benchmark = result._solution.levels, result._solution.benchmark
    layout = Layout(levels, (name for name in levels.names if name != "TARGET"))
    with batch.bar("Subtotals") as bar:
        path = PathIntegral(bench, batch, layout, list(directions.values()), bar)
        origin, level = layout.vector(benchmark), layout.vector(levels)
        # Elasticities hold in full from the start, and so do any formulas of them: only variables count.
        solved = layout.mask(lambda name: (levels.kind(name) == "variable") & ~levels.fixed(name))
        if not path.agree(np.where(solved, path.start.levels, origin), origin):
            raise DataError(
                "The model moves with no shock at all, so nothing can be split. If its values are only "
                "first guesses, solve it and call cge.mark_benchmark(m). Else look for a rule that moves it."
            )
        subtotals, end = path.integrate()
    if not path.agree(end.levels, level, np.abs(level)):
        raise ClosureError(
            "With the freed instruments fixed at the values that they reached, the model finds another "
            "equilibrium, so the closure has no subtotal. Give it to every scenario, or to the model."
        )
    for warning in result._warnings:
        notice(warning)
    result = replace(
        result, _solution=replace(result._solution, residual=max(result.residual, path.residual))
    )
    return Decomposition(
        result, path.solves, directions, layout, _summing_to(subtotals, level - path.start.levels)
    )


def _summing_to(parts: np.ndarray, total: np.ndarray) -> np.ndarray:
    """Spread the integration's last digits, which are known to be small, in proportion to the parts."""
    sizes = np.abs(parts).sum(axis=0)
    shares = np.divide(np.abs(parts), sizes, out=np.zeros_like(parts), where=sizes > 0)
    return parts + shares * (total - parts.sum(axis=0))


def _described(direction: Direction) -> str:
    steps: dict[str, list[str]] = defaultdict(list)
    for place, step in direction.items():
        steps[place.name].append(f"{place} {digits.short(step, 4, signed=True)}")
    told = (
        ", ".join(own) if len(own) <= 3 else f"{len(own)} elements of {name}" for name, own in steps.items()
    )
    return listing(told) or "no change"
