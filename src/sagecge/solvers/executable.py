"""An IPOPT executable, or any that speaks its protocol, through Pyomo's SolverFactory and an NL file."""

import importlib
import os
import shutil
import threading
from contextlib import suppress
from typing import Any

import numpy as np

from sagecge.errors import DataError, SolveError, suggest
from sagecge.solvers.operators import Array
from sagecge.solvers.progress import Progress
from sagecge.solvers.system import Frame

OPTIONS = {
    "max_iter": 60,
    "tol": 1e-7,
    "nlp_scaling_method": "user-scaling",
    "mu_init": 1e-6,
    "bound_push": 1e-8,
    "bound_frac": 1e-8,
}
SMOOTHING = 1e-14  # rounds the corner of a complementarity condition, where it has no derivative

_one_at_a_time = threading.Lock()  # for the whole process has one Pyomo log, which a run takes over


def find_executable(solver: str) -> str:
    if solver == "idaes":
        folders = os.environ.get("PATH", "")
        with suppress(ImportError):
            folders = os.pathsep.join([str(importlib.import_module("idaes").bin_directory), folders])
        if found := shutil.which("ipopt", path=folders):
            return found
        raise SolveError(
            "There is no ipopt executable from IDAES, nor on PATH. Run `pip install idaes-pse` and "
            '`idaes get-extensions`, or use solver="ipopt", which needs neither.'
        )
    if found := shutil.which(os.path.expanduser(solver)):
        return os.path.abspath(found)
    raise DataError(
        f"{solver!r} is neither a solver nor the path of an executable file. "
        + suggest(solver, ("ipopt", "newton", "idaes"))
    )


def run_executable(path: str, frame: Frame, progress: Progress) -> Array:
    """The point at which the executable stops. The model holds the frame's values only meanwhile."""
    from pyomo.common.errors import ApplicationError
    from pyomo.common.log import LoggingIntercept
    from pyomo.environ import SolverFactory

    system, model = frame.system, frame.system.model
    used = np.flatnonzero(system.used)
    progress.say(f"running {os.path.basename(path)}")
    # What Pyomo would log about a step that fails is no news: a shorter step is tried.
    with _one_at_a_time, model.holding(used, frame.point[used].tolist()), LoggingIntercept(module="pyomo"):
        problem = _scaled_problem(frame)
        try:
            solver = SolverFactory("ipopt", executable=path)
            results = solver.solve(problem, options=OPTIONS, load_solutions=False)
            if not len(results.solution) and str(results.solver.termination_condition) in (
                "unknown",
                "other",
            ):
                raise ValueError("it wrote no solution file")
        except (ApplicationError, OSError, ValueError, RuntimeError) as error:
            reason = str(error).strip().partition("\n")[0]
            raise SolveError(
                f'{path} did not run as an IPOPT executable: {reason}. Check it, or use solver="ipopt".'
            ) from error
    progress.iterations += 1
    point = frame.point.copy()
    if len(results.solution):
        symbols, found = results._smap.byObject, results.solution(0).variable
        for k in system.free.tolist():
            if (symbol := symbols.get(id(model.inputs[k]))) in found:
                point[k] = found[symbol]["Value"]
    return point


def _scaled_problem(frame: Frame) -> Any:
    """A model of its own, in the user's variables, so that nothing need be added to theirs."""
    from pyomo.environ import ConcreteModel, ConstraintList, Objective, Suffix, sqrt

    system, model = frame.system, frame.system.model
    offsets = np.broadcast_to(frame.offset, len(system.gaps))

    def gap(k: int) -> Any:
        return (model.relations.formula(system.gaps[k]) - float(offsets[k])) / float(frame.sizes[k])

    def fischer(a: Any, b: Any) -> Any:
        return a + b - sqrt(a**2 + b**2 + SMOOTHING)

    problem = ConcreteModel()
    problem.nothing = Objective(expr=0)
    problem.rows = ConstraintList()
    for k in system.equations.tolist():
        problem.rows.add(gap(k) == 0)
    for function, floor, ceiling in zip(system.function, system.floor, system.ceiling, strict=True):
        inner = gap(function) if floor == ceiling else -fischer(gap(ceiling), -gap(function))
        problem.rows.add(fischer(gap(floor), inner) == 0)
    problem.scaling_factor = Suffix(direction=Suffix.EXPORT)
    for k, size in zip(system.free.tolist(), frame.columns.tolist(), strict=True):
        problem.scaling_factor[model.inputs[k]] = 1 / size
    return problem
