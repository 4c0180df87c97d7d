"""A model borrowed for an experiment: every trial starts from the benchmark, and the model is given back."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from pyomo.core import Param, Var, value
from pyomo.core.base.block import BlockData

from sagecge.benchmark import mark_benchmark
from sagecge.description import Setting, description
from sagecge.errors import DataError, SageError, notice
from sagecge.experiments.scenario import Scenario
from sagecge.experiments.shocks import Place, Shock, apply_closure, is_setting, shocks_of
from sagecge.experiments.state import State
from sagecge.names import component_named, elements, summary


@dataclass(frozen=True)
class Trial:
    """A scenario with its names looked up: all that a worker needs, besides the model."""

    closure: tuple[Any, ...]
    values: Mapping[Place, float]


class Bench:
    """Trials are set up in the model itself, so that all share its compiled graph and its factors."""

    def __init__(self, m: Any) -> None:
        mark_benchmark(m, keep=True)
        self.m = m
        self._start = self._closed = State(m)
        self._closure: tuple[Any, ...] | None = ()

    def close(self, closure: tuple[Any, ...]) -> State:
        """Go back to the start, in this closure."""
        if closure == self._closure:
            self._closed.restore()
        else:
            self._closure = None
            self._start.restore()
            apply_closure(self.m, closure)
            self._closure, self._closed = closure, State(self.m)
        return self._closed

    def load(self, trial: Trial) -> None:
        self.close(trial.closure)
        self.assign(trial.values)

    def assign(self, values: Mapping[Place, float]) -> None:
        for name, places in groupby(values, key=lambda place: place.name):
            component = component_named(self.m, name)
            # A variable's range is checked by the solve, and an elasticity's as it is set.
            options = {"skip_validation": True} if component.ctype is Var else {}
            for place in places:
                try:
                    component[place.key].set_value(values[place], **options)
                except ValueError as error:
                    raise DataError(f"{place} cannot be {values[place]:g}. Choose another value.") from error

    def value(self, place: Place) -> float:
        if place.name == "TARGET":  # also when the quantity is no longer held
            return value(elements(self.m, place.key)[0])
        return component_named(self.m, place.name)[place.key].value

    def impose(self, scenario: Scenario) -> dict[Place, Shock]:
        """Put a scenario into the model, and refuse any name that is wrong. Nothing is solved."""
        self.close(scenario.closure)
        shocks = shocks_of(self.m, scenario)
        self.assign({place: shock.end for place, shock in shocks.items()})
        scaled = [(place.name, shock) for place, shock in shocks.items() if shock.scale != 1]
        for name, group in groupby(scaled, key=lambda pair: pair[0]):
            if all(shock.start == 0 and not shock.set for _, shock in group):
                notice(f"{name} is 0 where it is scaled, so that has no effect. Use set or add.")
        return shocks

    def shocks(self, scenario: Scenario) -> dict[Place, Shock]:
        with about(f"Scenario {scenario.name!r}"):
            return self.impose(scenario)

    def settings_and_shocks(self, scenario: Scenario) -> tuple[dict[Place, float], dict[Place, Shock]]:
        """The scenario's elasticities and switches, which always hold in full, and its other changes."""
        shocks = self.shocks(scenario)
        names = {name for name in {place.name for place in shocks} if is_setting(self.m, name)}
        settings = {place: shock.end for place, shock in shocks.items() if place.name in names}
        return settings, {place: shock for place, shock in shocks.items() if place not in settings}

    def trial(self, scenario: Scenario) -> Trial:
        return Trial(scenario.closure, {place: shock.end for place, shock in self.shocks(scenario).items()})


@contextmanager
def borrowed(m: Any) -> Iterator[Bench]:
    """The model at its benchmark, with its present closure and elasticities. Afterwards it is as it was."""
    if not isinstance(m, BlockData):
        raise DataError(f"Expected a model, but got {type(m).__name__}. Pass what a model's build() returns.")
    mark_benchmark(m, keep=True)
    found = State(m)
    try:
        if shocked := _withdraw_shocks(m):
            notice(
                f"The model's own shock to {summary(shocked)} is left out: scenarios start from the "
                "benchmark. To keep it, put it in the scenarios."
            )
        yield Bench(m)
    finally:
        found.restore()


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Say in any error which scenario, or which part of a study, it is about."""
    try:
        yield
    except SageError as error:
        raise type(error)(f"{subject}: {error}") from None


def limit_levels(m: Any) -> list[Any]:
    """The floors and quotas that are switched on."""
    return [s.level for s in _settings(m) if s.level is not None and all(c.active for c in s.limits)]


def _settings(m: Any) -> list[Setting]:
    return [setting for market in description(m).markets.values() for setting in market.settings]


def _withdraw_shocks(m: Any) -> list[Any]:
    """Put values back to the benchmark, but for those of the closure. Returns what was shocked."""
    kept = {id(v) for v in limit_levels(m)} | {id(v) for s in _settings(m) for v, _ in s.assign}
    shocked = []
    for component in m.component_objects((Var, Param)):
        variable = component.ctype is Var
        if not (variable or component.mutable):
            continue
        setting, start = is_setting(m, component.name), component.benchmark.values
        for key, element in component.items():
            given = not variable or element.fixed
            if element._value == start[key] or (
                given and (setting or id(element) in kept or start[key] is None)
            ):
                continue
            shocked += [element] * given
            element._value = start[key]
    return shocked
