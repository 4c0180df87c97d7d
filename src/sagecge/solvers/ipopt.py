"""IPOPT in this process, from the casadi wheel, on the compiled graph's residuals and Jacobian."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import casadi
import numpy as np

from sagecge.solvers.operators import Array
from sagecge.solvers.progress import Progress
from sagecge.solvers.system import Frame, System, largest

NEAR = 1e-5  # Newton steps take it from here to rounding error, with no new factorisation
PATIENCE = 5  # iterations in which to halve the residual, where a shorter step can be tried instead
# A square system's step does not depend on the Hessian, but a diagonal gives MUMPS simple pivots.
CURVATURE = 1e-4
METIS, QAMD = 5, 6  # MUMPS's numbers for its orderings

OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "max_iter": 40,
    "option_file_name": "",
    "nlp_scaling_method": "none",
    # There is no objective, so only the residuals say when to stop.
    "constr_viol_tol": NEAR,
    "tol": 1e10,
    "dual_inf_tol": 1e20,
    "compl_inf_tol": 1e20,
    "constr_mult_init_max": 0.0,
    # The start is good: do not push it away from the bounds.
    "mu_init": 1e-6,
    "bound_push": 1e-6,
    "bound_frac": 1e-6,
    "bound_mult_init_method": "mu-based",
    "max_soc": 0,  # a second-order correction can leap to another root
    "mumps_permuting_scaling": 0,
}


def ipopt(frame: Frame, progress: Progress) -> Array:
    """The point at which IPOPT stops, for whatever reason."""
    system, size = frame.system, len(frame.origin)
    pattern = (frame.mixing(None) @ system.jacobian.pattern()).tocsc()
    pattern.sort_indices()
    places = _places(pattern)
    sparsity = casadi.Sparsity(size, size, pattern.indptr.tolist(), pattern.indices.tolist())
    raised: list[BaseException] = []
    history: list[float] = []

    def residual(step: Array) -> Array:
        return frame.residual(frame.move(step))

    def jacobian(step: Array) -> Array:
        point = frame.move(step)
        history.append(largest(frame.residual(point)))
        progress.iterate("IPOPT", history[-1])
        if system.base_solved and _stalled(history):
            raise _Stalled
        matrix = frame.jacobian(point).tocsc()
        entries = np.zeros(len(places))
        entries[np.searchsorted(places, _places(matrix))] = matrix.data
        return entries

    column = casadi.Sparsity.dense(size)
    residuals = _Function("residuals", column, column, residual, raised)
    derivatives = _Function("derivatives", column, sparsity, jacobian, raised)
    x, p = casadi.MX.sym("x", size), casadi.MX.sym("p", 0)
    multipliers = [casadi.MX.sym("objective"), casadi.MX.sym("rows", size)]
    hessian = casadi.MX(CURVATURE * casadi.DM.eye(size))
    problem: dict[str, Any] = {"x": x, "p": p, "f": 0, "g": residuals(x)}
    options: dict[str, Any] = {
        "jac_g": casadi.Function("jac_g", [x, p], [residuals(x), derivatives(x)]),
        "hess_lag": casadi.Function("hess_lag", [x, p, *multipliers], [hessian]),
        "no_nlp_grad": True,
        "calc_lam_p": False,
        "print_time": False,
        "show_eval_warnings": False,
        "ipopt": OPTIONS | {"mumps_pivot_order": _ordering(system, pattern.nnz)},
    }
    solver = casadi.nlpsol("equilibrium", "ipopt", problem, options)
    lower, upper = _bounds(frame)
    with _interrupts_kept(raised):
        found = solver(x0=0, lbx=lower, ubx=upper, lbg=0, ubg=0)
    for error in raised:
        if not isinstance(error, _Stalled):
            raise error
    return frame.point if raised else frame.move(found["x"].full().ravel())


def _ordering(system: System, entries: int) -> int:
    """METIS is slow, and repays that only where elimination would add much fill: not on a dense table."""
    factors = system.base_factors
    return QAMD if factors is not None and entries > 0.4 * factors.core**2 else METIS


class _Stalled(Exception):
    """Stops IPOPT before its restoration phase, which here is slow and seldom succeeds."""


def _stalled(history: list[float]) -> bool:
    slow = len(history) > PATIENCE and min(history) > 0.5 * min(history[:-PATIENCE])
    return slow or history[-1] > max(30 * min(history), 10 * NEAR)


@contextmanager
def _interrupts_kept(raised: list[BaseException]) -> Iterator[None]:
    """Hold Ctrl-C until IPOPT has returned. casadi would swallow it and report a mere failure."""
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: raised.append(KeyboardInterrupt()))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _places(matrix: Any) -> Array:
    """Where each entry stands when the matrix is read column by column."""
    size = matrix.shape[0]
    return np.repeat(np.arange(size, dtype=np.int64) * size, np.diff(matrix.indptr)) + matrix.indices


@np.errstate(all="ignore")
def _bounds(frame: Frame) -> list[Array]:
    bounds, free = frame.system.bounds, frame.system.free
    return [
        np.where(frame.logarithmic, np.log(end / frame.origin), (end - frame.origin) / frame.columns)
        for end in (bounds.lower[free], bounds.upper[free])
    ]


class _Function(casadi.Callback):
    """A NumPy function that casadi can call. What it raises is kept, since it cannot pass through IPOPT."""

    def __init__(
        self,
        name: str,
        takes: Any,
        gives: Any,
        function: Callable[[Array], Array],
        raised: list[BaseException],
    ) -> None:
        super().__init__()
        self._takes, self._gives, self._function, self._raised = takes, gives, function, raised
        self.construct(name, {})

    def get_sparsity_in(self, _: int) -> Any:
        return self._takes

    def get_sparsity_out(self, _: int) -> Any:
        return self._gives

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Any, results: Any) -> int:
        result = np.frombuffer(results[0])
        result[:] = np.nan
        if not self._raised:
            try:
                result[:] = self._function(np.frombuffer(arguments[0]))
            except BaseException as error:
                self._raised.append(error)
        return 0
