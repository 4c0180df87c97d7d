"""How an equilibrium moves with its given values: total derivatives, by the implicit function theorem."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from sagecge.errors import DataError, SolveError
from sagecge.solvers.linear import Factors
from sagecge.solvers.operators import Array
from sagecge.solvers.progress import Progress
from sagecge.solvers.search import Search
from sagecge.solvers.snapshots import Snapshot
from sagecge.solvers.system import SOLVED, Frame, System, largest


def derivatives(m: Any, directions: Iterable[Iterable[tuple[Any, float]]]) -> list[Snapshot]:
    """At the present solution, the derivative of every variable and named expression in each direction.

    A direction is a list of (element, change) pairs, of fixed variables and mutable parameters. At a limit
    that is only just reached there is a derivative on each side: these are for the side towards which all
    the directions together lead, so they add up to the derivative of their sum.
    """
    search = Search(m, Progress(False))
    system, point, graph = search.system, search.present, search.model.graph
    search.vet(point)
    if not largest(system.residuals(point)) <= SOLVED:
        raise SolveError("Derivatives are taken at a solution, and the model is not at one. Solve it first.")
    changes = [_vector(system, direction) for direction in directions]
    tangent = _Tangent(system, point)
    tangent.choose_sides(sum(changes, np.zeros(len(point))))
    snapshots = []
    for change in map(tangent.complete, changes):
        expressions = graph.named(graph.changes(tangent.partials, change, reports=True))
        expressions[np.isnan(tangent.expressions)] = np.nan
        snapshots.append(Snapshot(search.model.catalogue, change, system.fixed, expressions))
    return snapshots


def _vector(system: System, direction: Iterable[tuple[Any, float]]) -> Array:
    vector = np.zeros(len(system.fixed))
    for element, change in direction:
        k = system.model.place.get(id(element))
        if k is None or not system.fixed[k] or not np.isfinite(change):
            raise DataError(
                f"Cannot take a derivative for a change of {change} in {getattr(element, 'name', element)}. "
                "Give a finite change in one element of this model's fixed variables or mutable parameters."
            )
        vector[k] += change
    return vector


class _Tangent:
    """The linearised system, in which each complementarity condition holds one of its gaps at zero."""

    def __init__(self, system: System, point: Array) -> None:
        self.system, self.frame = system, Frame(system, point)
        values = system.graph.evaluate(point, reports=True)
        self.partials, self.expressions = system.graph.partials(values), system.graph.named(values)
        rows, columns = sparse.diags_array(1 / self.frame.sizes), sparse.diags_array(self.frame.columns)
        self._slopes = (rows @ system.jacobian.at(self.frame.values) @ columns).tocsr()
        gaps = np.abs(system.scaled_gaps(point))
        self._bound = np.where(gaps[system.ceiling] < gaps[system.floor], system.ceiling, system.floor)
        self._undecided = np.maximum(gaps[self._bound], gaps[system.function]) <= 1e-9
        self._hold(self._undecided | (gaps[system.function] <= gaps[self._bound]))

    def _hold(self, function: Array) -> None:
        self._rows = np.concatenate(
            [self.system.equations, np.where(function, self.system.function, self._bound)]
        )
        self._matrix = self._slopes[self._rows]

    def choose_sides(self, change: Array) -> None:
        system = self.system
        sign = np.where(self._bound == system.floor, 1.0, -1.0)
        for _ in range(50 * bool(self._undecided.any())):
            moves = self._gap_changes(self.complete(change))
            holding = self._rows[len(system.equations) :] == system.function
            slack = np.where(holding, moves[self._bound], sign * moves[system.function])
            wrong = self._undecided & (slack < -1e-11 * largest(moves) - 1e-14)
            if not wrong.any():
                break
            self._hold(holding ^ wrong)

    def _gap_changes(self, change: Array) -> Array:
        graph = self.system.graph
        return (graph.gaps @ graph.changes(self.partials, change))[self.system.gaps] / self.frame.sizes

    def complete(self, change: Array) -> Array:
        """A change in the given values, together with the change that follows in the free variables."""
        total = change.copy()
        total[self.system.free] = self.frame.columns * self._solve(-self._gap_changes(change)[self._rows])
        return total

    def _solve(self, right: Array) -> Array:
        """The solver's last factors usually make a good enough preconditioner to save a factorisation."""
        system, matrix = self.system, self._matrix
        if system.factors is not None and system.factors.cost > 30:
            inverse = LinearOperator(matrix.shape, system.factors.solve, dtype=float)
            step, _ = gmres(matrix, right, rtol=1e-13, restart=30, maxiter=2, M=inverse)
            if largest(matrix @ step - right) <= 1e-12 * largest(right):
                return step
        factors = Factors(matrix)
        if factors.singular():
            raise SolveError(
                "The equilibrium has no derivative here: its equations are singular. Try a point nearby."
            )
        system.factors = factors
        step = factors.solve(right)
        return step + factors.solve(right - matrix @ step)
