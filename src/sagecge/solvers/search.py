"""Find the equilibrium for some given values: which closure, from where, and with which solver."""

from copy import copy
from typing import Any

import numpy as np
from pyomo.core import Objective

from sagecge.description import Description
from sagecge.solvers.compiled import compiled
from sagecge.solvers.diagnosis import closure_error
from sagecge.solvers.failures import refuse_bad_values, solve_error
from sagecge.solvers.linear import Factors, equilibrate
from sagecge.solvers.newton import factorise
from sagecge.solvers.operators import Array
from sagecge.solvers.path import SHORTEST, Engine, Path
from sagecge.solvers.progress import Progress
from sagecge.solvers.structure import structurally_singular
from sagecge.solvers.system import Frame, System, largest

CLOSURES_KEPT = 3
SIDESTEPS = 4
TOLERANCE = 1e-9


class Search:
    """A model's present closure, ready to be solved at any values. It writes nothing to the model."""

    def __init__(self, m: Any, progress: Progress, tolerance: float = TOLERANCE) -> None:
        self.m, self.progress, self.tolerance = m, progress, tolerance
        self.model = model = compiled(m)
        self.description = getattr(m, "description_", None) or Description()
        fixed, active = model.fixed(), model.active()
        key = fixed.tobytes() + active.tobytes()
        self.system = system = model.systems.pop(key, None) or System(model, fixed, active)
        model.systems = dict([*model.systems.items(), (key, system)][-CLOSURES_KEPT:])
        system.bounds = model.bounds()
        self.benchmark = model.benchmark()
        self.present = model.values()
        refuse_bad_values(system, self.present, self.benchmark._inputs)
        self.present = self._usable(self.present)
        known = self.benchmark._inputs
        self.base = self._usable(np.where(np.isnan(known), self.present, known))
        # Where the benchmark is only a guess, as in many plain models, a solution has taken its place.
        if system.benchmark is not self.benchmark or not system.base_solved:
            system.calibrate(self.base)
            system.benchmark = self.benchmark

    def _usable(self, point: Array) -> Array:
        """Free variables with no value start at 1, and all start within their bounds."""
        bounds, free = self.system.bounds, self.system.free
        x = point[free]
        x[~np.isfinite(x) | (bounds.positive[free] & (x <= 0))] = 1.0
        point[free] = x
        return self.system.within_bounds(point)

    def vet(self, target: Array) -> None:
        """Raise a ClosureError if the closure can already be seen not to determine the variables."""
        system = self.system
        if len(system.rows) != len(system.free):
            raise self._closure_error(system.base)
        if system.vetted:
            return
        frame = Frame(system, system.base)
        factors = factorise(frame, self.progress)
        if not factors.singular():
            system.base_factors, system.vetted = factors, system.base_solved
            return
        system.factors = None
        if not system.base_solved:
            if structurally_singular(frame.mixing(None) @ system.jacobian.pattern()):
                raise self._closure_error(system.base)
            return
        # The shock itself may be what gives a variable its effect: an adjuster on a new tax.
        shocked = Frame(system, np.where(system.fixed, target, system.base)).jacobian()
        if not structurally_singular(frame.jacobian()) or structurally_singular(shocked):
            raise self._closure_error(system.base)

    def solve(self, target: Array, engines: dict[str, Engine | None]) -> tuple[Array, str]:
        """The equilibrium, and which engine found it. None stands for Newton's method alone."""
        system = self.system
        self.vet(target)
        tried = []
        for origin, start in self._starts(target):
            if start is not self.model.solution:
                system.factors = system.base_factors if start is system.base else None
            path = Path(system, start, target, self.tolerance, self.progress)
            found = self._follow(path, engines)
            if found is not None and (point := self._confirm(found[0])) is not None:
                return point, found[1]
            tried.append((path, origin))
        found = None if system.base_solved else self._keeping_signs(target)
        if found is not None and (point := self._confirm(found[0])) is not None:
            return point, found[1]
        system.factors = None
        self._blame_closure(target)
        raise solve_error(
            *max(tried, key=lambda pair: (pair[0].from_equilibrium, pair[1] == "the benchmark"))
        )

    def _starts(self, target: Array) -> list[tuple[str, Array]]:
        system, last = self.system, self.model.solution
        own = ("the variables' values", target)
        if system.base_solved and not system.vetted:
            return [own]  # no path leaves a singular point
        known = [("the benchmark" if system.base_solved else "the first values", system.base)]
        x = target[system.free]
        if not system.base_solved and not x.all():
            # A guess of zero often leaves an equation with no value or no slope.
            known.append(
                ("the first values", self._usable(np.where(system.fixed | (target != 0), target, 1.0)))
            )
        if np.array_equal(x, system.base[system.free]):
            return known
        if last is not None and not np.isnan(last[system.used]).any():
            known.append(("the last solution", last))
            if np.array_equal(x, last[system.free]):
                return sorted(known, key=lambda pair: self._distance(pair[1], target))
        # Values that the user set may be there to pick one of several solutions.
        return [own, *known]

    def _distance(self, start: Array, target: Array) -> float:
        residuals = self.system.residuals(np.where(self.system.fixed, target, start))
        return float(np.nan_to_num(residuals, nan=1.0).sum())

    def _follow(self, path: Path, engines: dict[str, Engine | None]) -> tuple[Array, str] | None:
        for rank, (name, engine) in enumerate(engines.items()):
            # Short steps are cheap for Newton's method, so another solver leaves them to it if it can.
            thorough = engine is None or len(engines) == 1 or not (rank or path.from_equilibrium)
            point = path.follow(engine, SHORTEST if thorough else (1 - path.trail[-1][0]) / 8)
            for _ in range(SIDESTEPS * thorough):
                if point is not None or not path.sidestep():
                    break
                point = path.follow(engine)
            if point is not None:
                return point, name
        point = path.detour()
        return None if point is None else (point, "newton")

    def _keeping_signs(self, target: Array) -> tuple[Array, str] | None:
        """From a poor guess, try again in logarithms: a price is often declared with no domain."""
        system, bounds = self.system, self.system.bounds
        system.bounds, system.factors = copy(bounds), None
        system.bounds.positive = bounds.positive | (target > 0)
        try:
            point = Path(system, target, target, self.tolerance, self.progress).follow(None, 2.0**-4)
        finally:
            system.bounds = bounds
        return None if point is None else (point, "newton")

    def benchmark_is_guessed(self) -> bool:
        """Whether a plain model's results are compared with first values that are no equilibrium."""
        return not self.description.markets and not self.system.is_equilibrium(self.base)

    def _confirm(self, point: Array) -> Array | None:
        """With no benchmark to give sizes and vouch for the closure, the solution must do both itself."""
        system = self.system
        if system.vetted:
            return point
        benchmark, system.benchmark = system.benchmark, None
        for _ in range(6):
            system.calibrate(point)
            if largest(system.residuals(point)) <= min(self.tolerance, 1e-12):
                break
            better = Path(system, point, point, self.tolerance, self.progress).follow(None, shortest=1)
            if better is None:
                break
            point = better
        if not largest(system.residuals(point)) <= self.tolerance:
            return None
        system.calibrate(point)
        system.base_factors = factorise(Frame(system, point), self.progress)
        if system.base_factors.singular():
            raise self._closure_error(point)
        system.benchmark, system.vetted = benchmark, True
        return point

    def _blame_closure(self, target: Array) -> None:
        """After a failure: was the closure singular all along, or did the shock make it so?"""
        system = self.system
        if not system.base_solved:
            # Singular wherever it is tried, it cannot be the starting values that are at fault.
            frame = Frame(system, target)
            nearby = frame.move(np.random.default_rng(0).uniform(0.01, 0.2, len(system.free)))
            frame = Frame(system, nearby)
            if np.isfinite(frame.start_residual).all() and Factors(equilibrate(frame.jacobian())).singular():
                raise self._closure_error(nearby)
        elif system.base_factors is None or system.base_factors.singular(1e8):
            raise self._closure_error(system.base)
        else:
            frame = Frame(system, np.where(system.fixed, target, system.base))
            if np.isfinite(frame.start_residual).all() and structurally_singular(frame.jacobian()):
                raise self._closure_error(frame.point)

    def _closure_error(self, point: Array) -> Exception:
        self.system.factors = None
        objectives = [aim.name for aim in self.m.component_data_objects(Objective, active=True)]
        return closure_error(self.system, point, self.description, objectives)
