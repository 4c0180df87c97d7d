"""Computable general equilibrium models: read a SAM, build a model, close it, shock it and solve it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sagecge.errors import ClosureError, DataError, SageError, SolveError
from sagecge.solvers.registration import register as _register_with_pyomo

if TYPE_CHECKING:
    from sagecge.benchmark import mark_benchmark
    from sagecge.blocks.closure import close, closures, reset, swap
    from sagecge.data import Sam, read_sam
    from sagecge.data.regional import RegionalDatabase, read_regional, regionalise
    from sagecge.experiments import Scenario, decompose, run, sensitivity, sweep
    from sagecge.results import Result, solve
    from sagecge.solvers import check

__version__ = "0.1.0"

# Imported on first use: reading a SAM should not wait for Pyomo.
_HOMES = {
    "benchmark": ("mark_benchmark",),
    "blocks.closure": ("close", "closures", "reset", "swap"),
    "data": ("Sam", "read_sam"),
    "data.regional": ("RegionalDatabase", "read_regional", "regionalise"),
    "experiments": ("Scenario", "decompose", "run", "sensitivity", "sweep"),
    "results": ("Result", "solve"),
    "solvers": ("check",),
}

__all__ = [
    "ClosureError",
    "DataError",
    "RegionalDatabase",
    "Result",
    "SageError",
    "Sam",
    "Scenario",
    "SolveError",
    "check",
    "close",
    "closures",
    "decompose",
    "mark_benchmark",
    "read_regional",
    "read_sam",
    "regionalise",
    "reset",
    "run",
    "sensitivity",
    "solve",
    "swap",
    "sweep",
]

_register_with_pyomo()


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"sagecge.{home}"), name)
    if name in ("analysis", "blocks", "models", "sams"):
        return import_module(f"sagecge.{name}")
    raise AttributeError(f"module 'sagecge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
