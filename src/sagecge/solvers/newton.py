"""Newton's method, making each factorisation last.

Old factors give steps that are only nearly right. Anderson's mixing of the last few steps corrects them, and
the Jacobian is factorised anew only when that stops making headway. Steps from new factors are damped by a
line search on the length of the next step, a test that does not depend on how the equations are scaled.
"""

import numpy as np

from sagecge.solvers.linear import Factors
from sagecge.solvers.operators import Array
from sagecge.solvers.progress import Progress
from sagecge.solvers.system import Frame, System, largest

EXACT = 2e-14  # a residual that is all rounding error
SETTLED = 1e-5  # the longest step still to go at a solution: a variable that is running away has a longer one
MEMORY = 20  # steps mixed
SHORTEST = 2.0**-7  # share of a step that the line search tries, unless even that is a long way


def factorise(frame: Frame, progress: Progress) -> Factors:
    progress.say("factorising the Jacobian")
    frame.system.factors = Factors(frame.jacobian())
    return frame.system.factors


@np.errstate(all="ignore")
def newton(
    system: System,
    point: Array,
    offset: Array | float,
    progress: Progress,
    *,
    goal: float,
    enough: float,
    factorisations: int = 8,
) -> Array | None:
    """Iterate until the residual is below `goal`, or is below `enough` and falls no further."""
    factors = system.factors
    while True:
        frame = Frame(system, point, offset)
        if not np.isfinite(frame.start_residual).all():
            return None
        fresh = factors is None
        if factors is None:
            factors, factorisations = factorise(frame, progress), factorisations - 1
        step, residual, to_go = _iterate(frame, factors, fresh, progress, goal, enough)
        point = frame.move(step)
        settled = to_go <= SETTLED
        if settled and residual <= (enough if fresh else max(goal, min(enough, 100 * EXACT))):
            return point
        if factorisations <= 0 or (fresh and not step.any()):
            return point if settled and residual <= enough else None
        factors = None


@np.errstate(all="ignore")
def approach(frame: Frame, progress: Progress, goal: float) -> Array:
    """A point nearer to the solution, as far as the factors already held can find one."""
    factors = frame.system.factors
    if factors is None:
        return frame.point
    return frame.system.within_bounds(frame.move(_iterate(frame, factors, False, progress, goal, goal)[0]))


def _iterate(
    frame: Frame, factors: Factors, fresh: bool, progress: Progress, goal: float, enough: float
) -> tuple[Array, float, float]:
    """The best step that these factors can find, its residual, and the length of the step still to go."""

    def attempt(step: Array) -> tuple[float, Array, float]:
        residual = frame.residual(frame.move(step))
        correction = -factors.solve(residual)
        length = float(np.linalg.norm(correction))
        return largest(residual), correction, length if np.isfinite(length) else np.inf

    step, correction = np.zeros(len(frame.origin)), -factors.solve(frame.start_residual)
    length = float(np.linalg.norm(correction))
    best = step, largest(frame.start_residual), largest(correction)
    if best[1] <= goal or not np.isfinite(length):
        return best
    # Dear factors are given longer to earn each tenfold gain.
    patience = int(np.clip(3 + factors.cost / 5, 3, 12))
    lengths, mixer = [length], _Anderson()
    while True:
        trial = mixer.next(step, correction)
        residual, trial_correction, length = attempt(trial)
        progress.iterate("Newton", residual)
        if fresh and len(lengths) == 1 and length > 0.75 * lengths[0]:
            share = 1.0
            while length > (1 - share / 4) * lengths[0]:
                share /= 2 if length < 1e3 * lengths[0] else 8
                if share < SHORTEST and share * largest(trial) < 0.5:
                    return best
                residual, trial_correction, length = attempt(share * trial)
            return share * trial, residual, largest(trial_correction)
        if length > 3 * min(lengths):
            return best
        step, correction = trial, trial_correction
        gained = length < min(lengths)
        if gained:
            best = step, residual, largest(correction)
        lengths.append(length)
        stalled = len(lengths) > patience and min(lengths) > 0.1 * min(lengths[:-patience])
        at_rounding = best[1] <= min(enough, 100 * EXACT) and not gained
        if best[1] <= goal or stalled or at_rounding or length == 0:
            return best


class _Anderson:
    """Finds the mixture of recent steps whose correction would be least, were the system linear."""

    def __init__(self) -> None:
        self._last: tuple[Array, Array] | None = None
        # Changes in the correction, made orthonormal, each with its change in the corrected step.
        self._basis: list[tuple[Array, Array]] = []

    def next(self, step: Array, correction: Array) -> Array:
        corrected = step + correction
        if len(self._basis) == MEMORY:
            self._basis = []
        if self._last is not None:
            change, effect = correction - self._last[0], corrected - self._last[1]
            whole = np.linalg.norm(change)
            for known_change, known_effect in self._basis:
                overlap = known_change @ change
                change, effect = change - overlap * known_change, effect - overlap * known_effect
            if (novel := np.linalg.norm(change)) > 1e-3 * whole:
                self._basis.append((change / novel, effect / novel))
            else:
                self._basis = []
        self._last = correction, corrected
        for change, effect in self._basis:
            corrected = corrected - (change @ correction) * effect
        return corrected
