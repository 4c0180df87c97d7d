"""Step along a shock's path, from a known equilibrium to the one that is wanted."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from sagecge.solvers.newton import EXACT, approach, factorise, newton
from sagecge.solvers.operators import Array
from sagecge.solvers.progress import Progress
from sagecge.solvers.system import SOLVED, Frame, System, largest

Engine = Callable[[Frame, Progress], Array]  # another solver, whose answer Newton steps then polish

SHORTEST = 2.0**-9  # of the shock
ATTEMPTS = 60
LARGE = 10_000  # unknowns, above which each of another solver's iterations takes seconds
SIDESTEP = 2.0**-5  # of the shock: far enough that the two branches are well apart
CORNERS = 4  # steps stopped by a bound, after which a solution on the bound is no longer looked for
LEAPS = 16  # steps refused for a change of sign, after which that change is taken to be real


@dataclass
class Path:
    """Given values move from `start` to `target`, by equal ratios where they keep their sign.

    Where `start` is no equilibrium, its gaps are allowed for at first and withdrawn along the way.
    """

    system: System
    start: Array
    target: Array
    tolerance: float
    progress: Progress
    trail: list[tuple[float, Array]] = field(default_factory=list)  # the shares solved, and their points
    beyond: Array | None = None  # a solution of the whole shock that breaks a bound
    bounded: bool = True  # whether the points on the way must keep within bounds
    blocked: int = 0  # how many steps a bound has stopped
    leaps: int = 0  # how many were refused for a change of sign

    def __post_init__(self) -> None:
        system = self.system
        self.trail = [(0.0, self.start)]
        self.shocked = np.flatnonzero(system.fixed & system.used & (self.start != self.target))
        gaps, scaled = system.evaluate(self.start)[1], system.scaled_gaps(self.start)
        failing = ~(system.violations(scaled) <= SOLVED)
        self.from_equilibrium = not failing.any()
        self._offset = np.where(scaled < -SOLVED, gaps, 0.0)
        self._offset[system.rows[failing]] = gaps[system.rows[failing]]

    def follow(self, engine: Engine | None, shortest: float = SHORTEST) -> Array | None:
        """The solution, or None with `trail` left where it stuck. Another engine can go on from there."""
        stride = 1.0
        for _ in range(ATTEMPTS):
            done = self.progress.share = self.trail[-1][0]
            share = min(1.0, done + stride)
            factors = self.system.factors
            point = self._correct(engine, self._predict(share), share)
            if point is not None:
                if share == 1:
                    return point
                stride *= 2 if len(self.trail) > 1 and stride >= done - self.trail[-2][0] else 1
                self.trail.append((share, point))
            else:
                self.system.factors = factors
                if (stride := (share - done) / 2) < shortest or (
                    self.beyond is not None and not self.bounded
                ):
                    break
        return None

    @np.errstate(all="ignore")
    def sidestep(self) -> bool:
        """Where a path sticks as something shuts down, cross to the branch on which it stays shut.

        A good that is not made has a price that only its own zero-profit condition decides, and that may
        have two roots: the lower can run to zero, while the higher goes on. So start again from above.
        """
        system, free = self.system, self.system.free
        if len(self.trail) < 2:
            return False
        (earlier, before), (done, point) = self.trail[-2:]
        share = min(done + SIDESTEP, (1 + done) / 2)
        x, start, positive = point[free], self.start[free], system.bounds.positive[free]
        ahead = x + (x - before[free]) * (share - done) / (done - earlier)
        shut = ~positive & (system.bounds.lower[free] == 0) & (start > 0) & (ahead < 1e-8 * start)
        if not shut.any():
            return False
        guess = self.given(point, share)
        guess[free[shut]] = 0.0
        # The prices that have lost their grip are those that the Jacobian can hardly tell.
        weak = np.abs(factorise(Frame(system, guess), self.progress).probe()) * positive
        weak = np.where(positive & (ahead < 0), 1.0, np.nan_to_num(weak / weak.max()))
        adrift, blocked = weak > 0.01, self.blocked
        level = np.median((x / start)[positive]) if positive.any() else 1.0
        for rise in (1.25, 2.0, 4.0):
            guess[free[adrift]] = (np.maximum(x, level * start) * rise**weak)[adrift]
            system.factors, self.blocked = None, 0
            if (found := self._correct(None, guess.copy(), share)) is not None:
                # The two branches do not join, so the last point gives the next step no direction.
                self.trail = [self.trail[0], (share, found)]
                return True
        self.blocked = blocked
        return False

    def detour(self) -> Array | None:
        """Go on through the bound that stopped the path, to come back within it or to see where it ends."""
        if not self.blocked or self.beyond is not None:
            return None
        onward = copy(self)
        onward.trail, onward.bounded = list(self.trail), False
        point = onward.follow(None, shortest=2.0**-6)
        self.beyond = onward.beyond
        return point

    @np.errstate(all="ignore")
    def given(self, point: Array, share: float) -> Array:
        """`point` with the given values of this share of the shock."""
        moved = self.target.copy()
        moved[self.system.free] = point[self.system.free]
        if share < 1:
            old, new = self.start[self.shocked], self.target[self.shocked]
            between = np.where(old * new > 0, old * (new / old) ** share, old + share * (new - old))
            moved[self.shocked] = np.where(np.isfinite(between), between, new)
        return moved

    @np.errstate(all="ignore")
    def _predict(self, share: float) -> Array:
        """Carry on in the path's present direction, in logarithms for what is positive."""
        system, (done, point) = self.system, self.trail[-1]
        unmoved = self.given(point, share)
        if len(self.trail) > 1:
            earlier, before = self.trail[-2][0], self.trail[-2][1][system.free]
            x, ratio = point[system.free], (share - done) / (done - earlier)
            steady = (x * before > 0) & (system.bounds.lower[system.free] >= 0)
            guess = np.where(steady, x * (x / before) ** ratio, x + ratio * (x - before))
        elif self.from_equilibrium and len(self.shocked):
            frame, nudge = Frame(system, point), 1e-6
            push = (frame.residual(self.given(point, nudge)) - frame.start_residual) * share / nudge
            step = -(system.factors or factorise(frame, self.progress)).solve(push)
            steady = frame.logarithmic | (frame.proportional & (frame.origin == frame.columns))
            guess = frame.origin + frame.columns * np.where(steady, np.expm1(step), step)
        else:
            return unmoved
        predicted = unmoved.copy()
        predicted[system.free] = guess
        predicted = system.within_bounds(predicted) if self.bounded else predicted
        return predicted if np.isfinite(system.evaluate(predicted)[1]).all() else unmoved

    def _correct(self, engine: Engine | None, guess: Array, share: float) -> Array | None:
        system, last = self.system, share == 1
        point = self._converge(engine, guess, share)
        if point is None:
            return None
        slack = 1e-9 if last else 1e-5
        if (last or self.bounded) and len(system.outside(point, slack)):
            self.blocked += 1
            self.beyond = point if last else self.beyond
            point = self._shut_down(point, share) if self.blocked <= CORNERS else None
            if point is None or len(system.outside(point, slack)):
                return None
            self.blocked = 0
        if self._wrong_branch(point, share) or self._mirror_root(point, share):
            return None
        return self._finish(point) if last else point

    def _converge(self, engine: Engine | None, guess: Array, share: float, budget: int = 0) -> Array | None:
        system, last = self.system, share == 1
        offset = 0.0 if last else (1 - share) * self._offset
        budget = budget or (8 if self.from_equilibrium else 40)
        if engine is not None:
            frame = Frame(system, guess, offset)
            if not np.isfinite(frame.start_residual).all():
                return None
            if len(system.free) > LARGE:
                nearer = Frame(system, approach(frame, self.progress, goal=1e-4), offset)
                frame = nearer if np.isfinite(nearer.start_residual).all() else frame
            guess, budget = engine(frame, self.progress), 3
            if not largest(frame.residual(guess)) < 1e-4:
                return None
            if largest((guess[system.free] - frame.origin) / frame.columns) > 1e3:
                system.factors = None  # only new factors can tell a solution from a runaway
        goal, enough = (EXACT, self.tolerance) if last else (SOLVED, SOLVED)
        return newton(system, guess, offset, self.progress, goal=goal, enough=enough, factorisations=budget)

    def _shut_down(self, point: Array, share: float) -> Array | None:
        """Look for a solution with the offending variables on their bounds.

        An industry that sells only abroad and to itself has a second branch of solutions, on which it makes
        nothing. Where its output would turn negative, that branch takes over.
        """
        self.system.factors = None
        return self._converge(None, self.system.within_bounds(point), share, budget=4)

    def _wrong_branch(self, point: Array, share: float) -> bool:
        """Whether a long step has leapt to such a branch too soon, which turns the determinant's sign."""
        system, (done, before) = self.system, self.trail[-1]
        if not (self.from_equilibrium and system.vetted and system.base_factors) or share - done < 2.0**-6:
            return False
        lower, margin = system.bounds.lower[system.free], 1e-8 * system.typical
        if not ((point[system.free] - lower < margin) & (before[system.free] - lower > 1e3 * margin)).any():
            return False
        factors = factorise(Frame(system, point), self.progress)
        return not factors.singular() and factors.orientation() != system.base_factors.orientation()

    def _mirror_root(self, point: Array, share: float) -> bool:
        """Whether a price with no domain may have leapt to a negative root. Shorter steps would tell."""
        system, (done, before) = self.system, self.trail[-1]
        if not self.from_equilibrium or self.leaps >= LEAPS or share - done < 2 * SHORTEST:
            return False
        unbounded = system.free[system.bounds.lower[system.free] < 0]
        if not (point[unbounded] * before[unbounded] < 0).any():
            return False
        leapt = system.graph.folds_between(before, point)
        self.leaps += leapt
        return leapt

    def _finish(self, point: Array) -> Array | None:
        """Put what is at zero or at a bound exactly there, and apply the test of success."""
        system, free = self.system, self.system.free
        for _ in range(3):
            noise = (np.abs(point[free]) < 1e-13 * system.typical) & ~system.bounds.positive[free]
            for x in (np.where(noise, 0.0, point[free]), point[free]) if noise.any() else (point[free],):
                tidy = point.copy()
                tidy[free] = x
                tidy = system.within_bounds(tidy)
                if largest(system.residuals(tidy)) <= self.tolerance:
                    return tidy
            system.factors = None
            polished = newton(
                system, point, 0.0, self.progress, goal=0, enough=self.tolerance, factorisations=2
            )
            if polished is None:
                break
            point = polished
        return None
