"""Integrate a model's derivatives along the straight path of its shocks, to a verified accuracy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from pyomo.core import Var

from sagecge import solvers
from sagecge.errors import SolveError
from sagecge.experiments.batch import Batch
from sagecge.experiments.bench import Bench, about
from sagecge.experiments.layout import Layout
from sagecge.experiments.shocks import Place
from sagecge.names import component_named

ORDERS = (2, 3, 5, 8, 12)  # Gauss-Legendre rules, tried in turn on each stretch of the path
ACCURACY = 1e-8  # of each value's size
MOST_SOLVES = 2_000


@dataclass(frozen=True)
class Point:
    share: float  # of the whole path
    levels: np.ndarray
    limits: tuple[solvers.Limit, ...]


class PathIntegral:
    """Given values go from z₀ to z₀ + Σᵢ dᵢ, and the part of a result x that is due to direction i is

        ∫₀¹ ∂x/∂z (z₀ + t Σⱼ dⱼ) · dᵢ dt

    A stretch is accepted when two successive rules agree, and its parts add up to the change between the
    solutions at its ends. Otherwise it is cut: where a limit starts or stops binding, or else in half.
    """

    def __init__(
        self,
        bench: Bench,
        batch: Batch,
        layout: Layout,
        directions: Sequence[Mapping[Place, float]],
        bar: Any,
    ) -> None:
        """The model is at the start of the path."""
        self._bench, self._batch, self._layout, self._bar = bench, batch, layout, bar
        m, places = bench.m, dict.fromkeys(place for direction in directions for place in direction)
        components = {name: component_named(m, name) for name in {place.name for place in places}}
        elements = {place: components[place.name][place.key] for place in places}
        self._directions = [[(elements[place], step) for place, step in d.items()] for d in directions]
        self._line = {p: (elements[p].value, sum(d.get(p, 0.0) for d in directions)) for p in places}
        self.solves, self.residual = 0, 0.0
        self.start = self._point(0.0)
        self._floor = self._rounding_floor()

    def agree(self, one: np.ndarray, other: np.ndarray, size: Any = 0.0) -> bool:
        """Whether two sets of values, or of changes in them, are the same to our accuracy."""
        size = np.fmax(np.abs(self.start.levels), size) + self._floor
        return not (np.abs(one - other) > ACCURACY * size).any()

    def integrate(self) -> tuple[np.ndarray, Point]:
        """A row of subtotals for each direction, and the end of the path."""
        total, done, ends = np.zeros((len(self._directions), 1)), self.start, [self._point(1.0)]
        while ends:
            parts, passed = self._stretch(done, ends[-1])
            if parts is None:
                ends.append(self._cut(done, ends[-1], passed))
            else:
                total, done = total + parts, ends.pop()
        return total, done

    def _stretch(self, first: Point, last: Point) -> tuple[np.ndarray | None, list[Point]]:
        length, before = last.share - first.share, None
        for order in ORDERS:
            parts, passed = np.zeros((len(self._directions), len(first.levels))), []
            for node, weight in zip(*np.polynomial.legendre.leggauss(order), strict=True):
                passed.append(self._point(first.share + length * (node + 1) / 2))
                parts += weight * length / 2 * self._slopes(passed[-1].share)
            size = np.fmax(np.abs(last.levels), np.abs(parts).sum(axis=0))
            adds_up = self.agree(parts.sum(axis=0), last.levels - first.levels, size)
            if adds_up and before is not None and self.agree(parts, before, size):
                return parts, passed
            if len({point.limits for point in passed}) > 1 and length > ACCURACY:
                break
            before = parts
        return None, passed

    def _cut(self, first: Point, last: Point, passed: list[Point]) -> Point:
        for low, high in pairwise([first, *passed, last]):
            if low.limits == high.limits:
                continue
            while high.share - low.share > ACCURACY / 100:
                middle = self._point((low.share + high.share) / 2)
                low, high = (middle, high) if middle.limits == low.limits else (low, middle)
            # A limit that is only just reached at an end of the stretch is no corner within it.
            if min(high.share - first.share, last.share - high.share) > 1e-4 * (last.share - first.share):
                return high
        return self._point((first.share + last.share) / 2)

    def _point(self, share: float) -> Point:
        self.solves += 1
        if self.solves > MOST_SOLVES:
            raise SolveError(
                f"The subtotals did not settle in {MOST_SOLVES:,} solves: near {share:.1%} of the shocks, "
                "the results jump or turn too sharply. Try smaller shocks, or see them with cge.sweep."
            )
        self._bench.assign({place: start + share * step for place, (start, step) in self._line.items()})
        with about(f"At {share:.1%} of the shocks"):
            solution = self._batch.solve(self._bench.m)
        self.residual = max(self.residual, solution.residual)
        self._bar.update()
        return Point(share, self._layout.vector(solution.levels), solution.limits)

    def _slopes(self, share: float) -> np.ndarray:
        with about(f"At {share:.1%} of the shocks"):
            return np.array(
                list(map(self._layout.vector, solvers.derivatives(self._bench.m, self._directions)))
            )

    def _rounding_floor(self) -> np.ndarray:
        """A balance that is near zero is only known to the rounding of the model's largest sums.

        Prices and quantities need no such allowance, and are held to their own size.
        """
        start = self.start.levels
        floor = np.full(len(start), 1e-3 * np.abs(start[np.isfinite(start)]).max())
        for variable in self._bench.m.component_objects(Var):
            if variable.name in self._layout.parts:
                bounded = [v.lb is not None and v.lb >= 0 for v in variable._data.values()]
                part = self._layout.parts[variable.name]
                floor[part][np.array(bounded, bool) & (start[part] > 1e-9 * floor[part])] = 0.0
        return floor
