"""The square system that a closure makes of a compiled model, and its scaling."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from sagecge.errors import DataError
from sagecge.solvers.compiled import Bounds, Compiled
from sagecge.solvers.graph import Jacobian
from sagecge.solvers.linear import Factors
from sagecge.solvers.operators import Array

SOLVED = 1e-7  # a point with residuals below this is an equilibrium for the purposes of starting from it
SHRINK = 1e-4  # something that has shrunk further than this from its benchmark counts as zero in size


class System:
    """The equations and conditions in force, in the free variables that appear in them.

    A point is a vector of all the graph's inputs. Rows are the equations, then the conditions.
    """

    def __init__(self, model: Compiled, fixed: Array, active: Array) -> None:
        self.model, self.graph, self.fixed = model, model.graph, fixed
        relations = model.relations
        in_force = active[np.array(relations.owner, int)]
        self.gaps = np.flatnonzero(in_force)
        _refuse_unsupported(model, active, self.gaps)
        place = in_force.cumsum() - 1

        def chosen(gaps: list[Any]) -> Array:
            every = np.array(gaps, int)
            return place[every[in_force[every]]]

        self.equations, self.inequalities = chosen(relations.equations), chosen(relations.inequalities)
        self.function, self.floor, self.ceiling = chosen(relations.conditions).reshape(-1, 3).T
        self.rows = np.concatenate([self.equations, self.function])
        self.used = self.graph.used_inputs(np.delete(self.gaps, self.inequalities))
        self.free = np.flatnonzero(self.used & ~fixed)
        self._gaps = self.graph.gaps[self.gaps]

        self.bounds: Bounds
        self.benchmark: object = None  # the model's, when the sizes were last taken
        self.base: Array  # the point that typical sizes are taken from
        self.base_solved = False  # whether that is an equilibrium
        self.vetted = False  # whether the closure is known to determine every variable
        self.base_factors: Factors | None = None
        self.factors: Factors | None = None  # the latest

    @cached_property
    def jacobian(self) -> Jacobian:
        return Jacobian(self.graph, self.gaps, self.free)

    def row_name(self, row: int) -> str:
        return self.model.gap_name(self.gaps[self.rows[row]])

    def name(self, column: int) -> str:
        return self.model.inputs[self.free[column]].name

    def evaluate(self, point: Array) -> tuple[Array, Array]:
        """The values of the nodes, and the gaps."""
        values = self.graph.evaluate(point)
        return values, self._gaps @ values

    def sizes(self, values: Array, input_sizes: Array) -> Array:
        return self.graph.sizes(values, input_sizes)[self.gaps]

    @np.errstate(all="ignore")
    def calibrate(self, base: Array) -> None:
        """Take a typical size for each variable and gap from the benchmark.

        A variable that is zero there takes the size at which it would matter in one of its equations. An
        equation whose terms are all zero then takes its size from its variables, and so on.
        """
        values, gaps = self.evaluate(base)
        sizes = np.nan_to_num(self.sizes(values, np.abs(base)), posinf=0)
        self.base_derivatives = self.jacobian.at(values)
        slopes = abs(self.base_derivatives)
        slopes.data[~np.isfinite(slopes.data)] = 0
        typical = np.abs(base[self.free])
        solved = (np.abs(gaps) <= SOLVED * sizes)[self.equations].all()
        unknown = np.ones(len(typical), bool) if solved else typical == 0
        row = np.repeat(np.arange(len(sizes)), np.diff(slopes.indptr))
        while unknown.any():
            pull = np.zeros(len(typical))
            np.maximum.at(pull, slopes.indices, slopes.data * np.where(sizes > 0, 1 / sizes, 0)[row])
            found = unknown & (pull > 0)
            if not found.any():
                break
            typical[found] = np.maximum(typical, 1 / pull)[found]
            unknown &= ~found
            sizes = np.where(sizes > 0, sizes, slopes @ typical)
        self.typical = np.where(typical > 0, typical, 1.0)
        sizes = np.where(sizes > 0, sizes, slopes @ self.typical)
        self.typical_gaps = np.where(sizes > 0, sizes, 1.0)
        self.base, self.base_solved = base, bool(solved)
        self.base_factors, self.factors, self.vetted = None, None, False

    def is_equilibrium(self, point: Array) -> bool:
        """Whether the equations hold. Limits that were set since need not."""
        return largest(self.scaled_gaps(point)[self.equations]) <= SOLVED

    @np.errstate(all="ignore")
    def scaled_gaps(self, point: Array) -> Array:
        """Each gap as a share of the size of its terms."""
        values, gaps = self.evaluate(point)
        sizes = np.maximum(self.sizes(values, np.abs(point)), SHRINK * self.typical_gaps)
        return np.where(np.isfinite(sizes), gaps / sizes, np.nan)

    def residuals(self, point: Array) -> Array:
        """The measure of success, for every solver: by how much each row fails, as a share of its terms."""
        return self.violations(self.scaled_gaps(point))

    def violations(self, gaps: Array) -> Array:
        room = np.where(self.ceiling == self.floor, np.inf, gaps[self.ceiling])
        conditions = np.minimum(gaps[self.floor], np.maximum(gaps[self.function], -room))
        return np.abs(np.concatenate([gaps[self.equations], conditions]))

    def within_bounds(self, point: Array) -> Array:
        inside, free = point.copy(), self.free
        inside[free] = np.clip(point[free], self.bounds.lower[free], self.bounds.upper[free])
        return inside

    def outside(self, point: Array, slack: float) -> Array:
        """The columns that are beyond their bounds, by more than this share of their typical size."""
        x, margin = point[self.free], slack * self.typical
        lower, upper = self.bounds.lower[self.free], self.bounds.upper[self.free]
        return np.flatnonzero((x < lower - margin) | (x > upper + margin))


def largest(residuals: Array) -> float:
    """The largest in size, with NaN counted as infinite."""
    worst = float(np.abs(residuals).max(initial=0.0))
    return np.inf if np.isnan(worst) else worst


def _refuse_unsupported(model: Compiled, active: Array, gaps: Array) -> None:
    for owner in model.relations.malformed:
        if active[owner]:
            raise DataError(
                f"{model.owners[owner].name} is not in a form that can be solved. A constraint needs ==, <= "
                "or >=. A complementarity condition needs two inequalities, or a range and an expression."
            )
    if problem := model.graph.problem(gaps):
        raise DataError(f"{model.gap_name(problem[0])} uses {problem[1]}.")


class Frame:
    """The system as a solver sees it near one point: steps and residuals that are free of units.

    A step is a relative change (a change in the logarithm, for a variable that must be positive), and a
    residual is a share of its equation's terms. The Jacobian then holds elasticities and value shares, which
    change little as the economy moves, so its factors stay useful far from where they were made.
    """

    @np.errstate(all="ignore")
    def __init__(self, system: System, point: Array, offset: Array | float = 0.0) -> None:
        self.system, self.point, self.offset = system, point, offset
        free, typical = system.free, system.typical

        self.origin = x = point[free]
        self.logarithmic = system.bounds.positive[free] & (x > 0)
        self.proportional = (system.bounds.lower[free] >= 0) & (system.base[free] > 0)
        least = np.where(self.logarithmic, 0.0, np.where(self.proportional, SHRINK * typical, typical))
        self.columns = np.maximum(np.abs(x), least)
        self.values, gaps = system.evaluate(point)
        input_sizes = np.abs(point)
        input_sizes[free] = self.columns
        sizes = system.sizes(self.values, input_sizes)
        self.sizes = np.where((sizes > 0) & np.isfinite(sizes), sizes, system.typical_gaps)
        self.gaps = (gaps - offset) / self.sizes
        self.start_residual = self._combine(self.gaps)

    @np.errstate(all="ignore")
    def move(self, step: Array) -> Array:
        point = self.point.copy()
        point[self.system.free] = np.where(
            self.logarithmic, self.origin * np.exp(step), self.origin + self.columns * step
        )
        return point

    @np.errstate(all="ignore")
    def residual(self, point: Array) -> Array:
        return self._combine((self.system.evaluate(point)[1] - self.offset) / self.sizes)

    def _combine(self, gaps: Array) -> Array:
        system = self.system
        if not len(system.function):
            return gaps[system.equations]
        return np.concatenate([gaps[system.equations], self._conditions(gaps)[0]])

    def _conditions(self, gaps: Array) -> tuple[Array, Array]:
        """Each condition's residual, and its derivatives by the function, the floor and the ceiling."""
        system = self.system
        function, ranged = gaps[system.function], system.ceiling != system.floor
        inner, by_ceiling, by_function = _fischer(gaps[system.ceiling], -function)
        residual, by_floor, by_inner = _fischer(gaps[system.floor], np.where(ranged, -inner, function))
        slopes = by_inner * np.where(ranged, by_function, 1.0), by_floor, -by_inner * by_ceiling * ranged
        return residual, np.concatenate(slopes)

    def mixing(self, gaps: Array | None) -> Any:
        """The derivatives of the residuals with respect to the gaps; with no gaps given, their pattern."""
        system = self.system
        equations, conditions = len(system.equations), len(system.function)
        rows = np.concatenate([np.arange(equations), np.tile(equations + np.arange(conditions), 3)])
        columns = np.concatenate([system.equations, system.function, system.floor, system.ceiling])
        slopes = np.ones(len(rows))
        if gaps is not None:
            slopes[equations:] = self._conditions(gaps)[1]
            slopes /= self.sizes[columns]
        places = rows.astype(np.int32), columns.astype(np.int32)
        return sparse.csr_array((slopes, places), (equations + conditions, len(system.gaps)))

    @np.errstate(all="ignore")
    def jacobian(self, point: Array | None = None) -> Any:
        """The derivatives of the residuals with respect to the step, here or at another point."""
        system = self.system
        values, gaps, columns = self.values, self.gaps, self.columns
        if point is not None:
            values, gaps = system.evaluate(point)
            gaps = (gaps - self.offset) / self.sizes
            columns = np.where(self.logarithmic, point[system.free], columns)
        at_base = point is None and self.point is system.base
        matrix = self.mixing(gaps) @ (system.base_derivatives if at_base else system.jacobian.at(values))
        # A root is infinitely steep at zero. Very steep serves as well, and can be factorised.
        matrix.data = np.nan_to_num(matrix.data * columns[matrix.indices], posinf=1e6, neginf=-1e6)
        return matrix


def _fischer(a: Array, b: Array) -> tuple[Array, Array, Array]:
    """Fischer and Burmeister's a + b − √(a² + b²), which is zero just when min(a, b) is, and its slopes."""
    radius = np.hypot(a, b)
    corner = radius < 1e-12
    safe = np.where(corner, 1.0, radius)
    return a + b - radius, 1 - np.where(corner, 0.5**0.5, a / safe), 1 - np.where(corner, 0.5**0.5, b / safe)
