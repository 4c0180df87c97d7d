"""Solve a square model: diagnose its closure, follow the shock, test the answer, and only then write it."""

import os
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from sagecge.errors import DataError
from sagecge.solvers.executable import find_executable, run_executable
from sagecge.solvers.failures import refuse_broken_inequalities
from sagecge.solvers.operators import Array
from sagecge.solvers.path import Engine
from sagecge.solvers.progress import Progress
from sagecge.solvers.search import TOLERANCE, Search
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
    guessed: bool = False  # the benchmark is only a plain model's first values, and no equilibrium


def solve(
    m: Any,
    solver: str | os.PathLike[str] = "ipopt",
    *,
    tolerance: float = TOLERANCE,
    progress: bool | None = None,
) -> Solution:
    """Solve a square ConcreteModel and leave the solution in it. A failure leaves it as it was.

    `solver` is "ipopt", "newton", "idaes" or the path of an IPOPT executable. Each goes on to rounding
    error where it can, and `tolerance` is the largest residual accepted, as a share of its equation's terms.
    Long work shows its progress on a terminal or in a notebook, or as `progress` says.
    """
    engines = check_options(solver, tolerance)
    with closing(Progress(progress)) as watch:
        search = Search(m, watch, tolerance)
        point, used = search.solve(search.present, engines)
    system, model = search.system, search.model
    gaps = system.scaled_gaps(point)
    refuse_broken_inequalities(system, gaps, tolerance)
    solution = Solution(
        solver=used,
        residual=largest(system.violations(gaps)),
        iterations=watch.iterations,
        seconds=watch.seconds,
        limits=_limits(system, gaps, tolerance),
        levels=Snapshot(model.catalogue, point, system.fixed),
        benchmark=search.benchmark,
        guessed=search.benchmark_is_guessed(),
    )
    model.accept(point, system.free)
    return solution


def check_options(solver: str | os.PathLike[str], tolerance: float = TOLERANCE) -> dict[str, Engine | None]:
    """Refuse what `solve` would refuse. Returns the solver asked for, and then its fallback."""
    if not (isinstance(tolerance, Real) and 0 < tolerance <= 1e-4):
        raise DataError(
            f"The tolerance must be above 0 and at most 1e-4, not {tolerance!r}. The default is 1e-9."
        )
    solver = str(solver)
    if solver == "newton":
        return {"newton": None, "ipopt": _ipopt}
    if solver == "ipopt":
        return {"ipopt": _ipopt, "newton": None}
    return {solver: partial(run_executable, find_executable(solver))}


def _ipopt(frame: Frame, progress: Progress) -> Array:
    from sagecge.solvers.ipopt import ipopt  # casadi is loaded only by those who use it

    return ipopt(frame, progress)


def _limits(system: System, gaps: Array, tolerance: float) -> tuple[Limit, ...]:
    limits = []
    for function, floor, ceiling in zip(system.function, system.floor, system.ceiling, strict=True):
        room = gaps[function] if floor == ceiling else min(gaps[floor], gaps[ceiling])
        limits.append(Limit(system.model.gap_name(system.gaps[function]), bool(room <= tolerance)))
    return tuple(limits)
