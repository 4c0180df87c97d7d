"""Make `SolverFactory("sagecge")` work, whichever of Pyomo and this package is imported first.

Pyomo has no entry points for solvers, and importing it here would slow down everything that only reads data.
So if it is not yet loaded, an import hook waits for it.
"""

import sys
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

_FACTORY_MODULE = "pyomo.opt.base.solvers"


def register() -> None:
    if _FACTORY_MODULE in sys.modules:
        _add_solver(sys.modules[_FACTORY_MODULE])
    else:
        sys.meta_path.insert(0, _Waiter())


def _add_solver(module: ModuleType) -> None:
    module.SolverFactory.register("sagecge", doc="Newton's method for square models, from sagecge")(
        PyomoSolver
    )


class _Waiter:
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == _FACTORY_MODULE else None
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        spec.loader = _Loader(name, spec.loader.path)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_solver(module)
        sys.meta_path[:] = [finder for finder in sys.meta_path if not isinstance(finder, _Waiter)]


class PyomoSolver:
    """`solve` in Pyomo's manner. Its options are `solver`, here "newton" by default, and `tolerance`.

    A failure raises, as `solve` does, so that a status which nobody reads cannot hide it.
    """

    name = "sagecge"

    def __init__(self, options: dict[str, Any] | None = None, **keywords: Any) -> None:
        from pyomo.common.collections import Bunch

        self.options = Bunch(**(options or {}))
        self.options.update({key: keywords[key] for key in ("solver", "tolerance") if key in keywords})

    def set_options(self, text: str) -> None:
        """Pyomo passes on `SolverFactory("sagecge", solver=...)` as text."""
        key, _, setting = text.partition("=")
        self.options[key] = setting

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def __enter__(self) -> "PyomoSolver":
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def solve(
        self, model: Any, *, tee: bool = False, options: dict[str, Any] | None = None, **other: Any
    ) -> Any:
        from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

        from sagecge.errors import DataError, suggest
        from sagecge.solvers.solving import solve

        settings = {"solver": "newton", **self.options, **(options or {})}
        for key in settings.keys() - {"solver", "tolerance"}:
            raise DataError(f"The solver has no option {key!r}. {suggest(key, ('solver', 'tolerance'))}")
        if not other.get("load_solutions", True):
            raise DataError(
                "The solver always leaves its solution in the model. To keep that as it is, solve a clone."
            )
        solution = solve(model, **settings)
        results = SolverResults()
        results.solver.name = self.name
        results.solver.status = SolverStatus.ok
        results.solver.termination_condition = TerminationCondition.optimal
        results.solver.time = solution.seconds
        results.solver.message = (
            f"Solved by {solution.solver} in {solution.iterations} iterations. "
            f"The largest residual is {solution.residual:.1e}."
        )
        if tee:
            print(results.solver.message)
        return results
