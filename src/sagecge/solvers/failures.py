"""Say why a shock cannot be used, or how far a solve got before it failed."""

import numpy as np

from sagecge.errors import DataError, SolveError, listing
from sagecge.solvers.operators import Array
from sagecge.solvers.path import Path
from sagecge.solvers.system import System


def refuse_bad_values(system: System, point: Array, benchmark: Array) -> None:
    """Given values must be numbers within their domains, and free variables must be continuous."""
    inputs, bounds = system.model.inputs, system.bounds
    given = system.fixed & (system.used | ((point != benchmark) & ~np.isnan(point)))
    unusable = np.isnan(point)
    count = len(system.model.variables)
    unusable[:count] |= np.isinf(point[:count])  # a parameter may be infinite: an elasticity, say
    if len(missing := np.flatnonzero(given & unusable)):
        names = listing(f"{inputs[k].name} ({inputs[k](exception=False)})" for k in missing.tolist())
        raise DataError(
            f"A fixed variable or a parameter has no usable value: {names}. Give it a finite number."
        )
    beyond = (point < bounds.lower) | (point > bounds.upper) | (bounds.positive & (point == 0))
    if len(outside := np.flatnonzero(given & beyond)):
        k = int(outside[0])
        if point[k] > bounds.upper[k]:
            rule = f"at most {bounds.upper[k]:g}"
        else:
            rule = (
                "positive" if bounds.positive[k] and not bounds.lower[k] else f"at least {bounds.lower[k]:g}"
            )
        rest = (
            f" Also out of range: {listing(inputs[k].name for k in outside[1:])}." if len(outside) > 1 else ""
        )
        raise DataError(
            f"{inputs[k].name} is fixed at {point[k]:g}, but must be {rule}.{rest} "
            "A shock sets the new level, not the change: fix it at a value within its domain."
        )
    if len(discrete := system.free[bounds.discrete[system.free]]):
        names = listing(inputs[k].name for k in discrete.tolist())
        raise DataError(f"Only continuous variables can be solved for. Fix these, or relax them: {names}.")


def refuse_broken_inequalities(system: System, gaps: Array, tolerance: float) -> None:
    broken = system.gaps[system.inequalities[~(gaps[system.inequalities] >= -tolerance)]]
    if len(broken):
        names = listing(map(system.model.gap_name, broken))
        raise SolveError(
            f"The solution of the equations breaks the inequality {names}. "
            "To make a limit bind, pair it with a variable in a pyomo.mpec.Complementarity."
        )


def solve_error(path: Path, origin: str) -> SolveError:
    """`origin` says what the path started from."""
    system = path.system
    done, point = path.trail[-1]
    sentences = ["No equilibrium was found."]
    if path.from_equilibrium:
        reached = listing((f"{system.model.inputs[k].name} = {point[k]:.4g}" for k in path.shocked[:3]), 3)
        where = f" ({reached}{', ...' * (len(path.shocked) > 3)})" if reached and done else ""
        sentences.append(f"The solver got {_percent(done)} of the way along the shock from {origin}{where}.")
    else:
        sentences.append(
            f"The solver started from {origin}, where the equations do not hold, "
            f"and closed {_percent(done)} of their gaps. {_worst_rows(system, path.start)}"
        )
    sentences += _trends(path)
    if path.beyond is not None:
        columns = system.outside(path.beyond, 1e-9)
        values = listing((f"{system.name(k)} = {path.beyond[system.free[k]]:.4g}" for k in columns), 5)
        sentences.append(f"For the whole shock the equations have a solution out of bounds, with {values}.")
    elif path.from_equilibrium and not done:
        sentences.append(_worst_rows(system, path.given(point, 1.0)))
    advice = "Try a smaller shock, higher elasticities, or a closure that lets something else adjust."
    if not path.from_equilibrium:
        advice = "Check those equations and the calibration, or give starting values nearer to a solution."
    return SolveError(" ".join(sentences) + f"\n{advice} The model is unchanged.")


def _percent(share: float) -> str:
    return f"{np.floor(1000 * share) / 10:g}%"


def _worst_rows(system: System, point: Array) -> str:
    residuals = system.residuals(point)
    if len(undefined := np.flatnonzero(~np.isfinite(residuals))):
        names = listing(map(system.row_name, undefined.tolist()), 5)
        return f"These have no value, as after a division by zero or the root of a negative number: {names}."
    rows = np.argsort(-residuals)[:3]
    worst = (f"{system.row_name(row)} ({residuals[row]:.1e})" for row in rows[residuals[rows] > 0])
    return f"Furthest from holding, as a share of their terms: {listing(worst)}."


@np.errstate(all="ignore")
def _trends(path: Path) -> list[str]:
    """What the last steps were taking to a bound, or to infinity."""
    if len(path.trail) < 2:
        return []
    system = path.system
    (earlier, before), (done, point) = path.trail[-2:]
    start, before, x = path.start[system.free], before[system.free], point[system.free]
    slope = (x - before) / (done - earlier)
    lower, upper = system.bounds.lower[system.free], system.bounds.upper[system.free]
    moved = np.abs(x - start) > 1e-6 * system.typical
    end = np.where(slope > 0, upper, np.where(np.isfinite(lower), lower, 0.0))
    arrival = np.where(moved, (end - x) / slope, np.nan)  # in shares of the shock
    # A variable with no bound may cross zero unharmed, so it is a suspect only if no other is.
    bounded = np.isfinite(np.where(slope > 0, upper, lower))
    near = (arrival > -1e-3) & (arrival < 0.03)
    near &= bounded if (near & bounded).any() else start != 0
    soaring = moved & (x * slope > 0) & (np.abs(x) > 10 * system.typical) & (x / slope < 0.05)
    trends = (
        ("Heading to zero", near & (end == 0), arrival),
        ("Heading to a bound", near & (end != 0), arrival),
        ("Growing without limit", soaring, x / slope),
    )
    sentences = []
    for words, mask, urgency in trends:
        columns = np.flatnonzero(mask)[np.argsort(urgency[mask], kind="stable")]
        if len(columns):
            named = (f"{system.name(k)} (from {start[k]:.4g} to {x[k]:.3g})" for k in columns.tolist())
            sentences.append(f"{words}: {listing(named, 4)}.")
    if not sentences and path.beyond is None:
        columns = np.argsort(-np.abs(slope) / np.maximum(np.abs(x), 1e-3 * system.typical))[:4]
        named = (f"{system.name(k)} (from {start[k]:.4g} to {x[k]:.3g})" for k in columns.tolist())
        sentences.append(
            f"The path of equilibria seems to turn back there. Changing fastest: {listing(named)}."
        )
    return sentences
