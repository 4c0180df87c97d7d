"""Solve a square model: diagnose its closure, follow the shock, test the answer, and only then write it."""

import os
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sagecge.errors import ClosureError, SolveError
from sagecge.solvers.compiled import Compiled, compiled
from sagecge.solvers.newton import factorise
from sagecge.solvers.operators import Array
from sagecge.solvers.path import Path
from sagecge.solvers.progress import Progress
from sagecge.solvers.snapshots import Snapshot
from sagecge.solvers.system import Frame, System, largest


class Limit(NamedTuple):
    """A complementarity condition, and whether its limit has been reached."""

    name: str
    binds: bool


@dataclass(frozen=True, eq=False)
class Solution:
    solver: str  # the one that found the solution, which may be the fallback
    residual: float  # the largest, as a share of its equation's terms
    iterations: int
    seconds: float
    limits: tuple[Limit, ...]
    levels: Snapshot
    benchmark: Snapshot


def solve(
    m: Any, solver: str | os.PathLike[str] = "ipopt", *, tolerance: float = 1e-9, progress: bool | None = None
) -> Solution:
    watch = Progress(progress)
    model = compiled(m)
    fixed, active = model.fixed(), model.active()
    key = fixed.tobytes() + active.tobytes()
    system = model.systems[key] = model.systems.get(key) or System(model, fixed, active)
    system.bounds = model.bounds()
    if len(system.free) != len(system.rows):
        raise ClosureError(f"{len(system.rows)} equations for {len(system.free)} free variables.")
    target, benchmark = model.values(), model.benchmark()
    target[system.free] = np.nan_to_num(target[system.free], nan=1.0)
    base = np.where(np.isnan(benchmark._inputs), target, benchmark._inputs)
    if system.base is None or not np.array_equal(base, system.base, equal_nan=True):
        system.calibrate(base)
        system.base_factors = factorise(Frame(system, system.base), watch)
    system.factors = system.base_factors
    engine = None
    if solver != "newton":
        from sagecge.solvers.ipopt import ipopt as engine
    point = Path(system, system.base, target, tolerance, watch).follow(engine)
    watch.close()
    if point is None:
        raise SolveError("No equilibrium was found.")
    gaps = system.scaled_gaps(point)
    limits = tuple(Limit(model.gap_name(system.gaps[g]), bool(gaps[g] <= tolerance)) for g in system.function)
    model.write(system.free, point[system.free].tolist())
    return Solution(
        str(solver),
        largest(system.violations(gaps)),
        watch.iterations,
        watch.seconds,
        limits,
        Snapshot(model.catalogue, point, fixed),
        benchmark,
    )
