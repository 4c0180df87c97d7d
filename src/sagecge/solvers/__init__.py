"""Solve any square Pyomo model. Nothing here knows economics beyond what a model's description tells it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sagecge.solvers.checks import Check, check
    from sagecge.solvers.compiled import snapshot
    from sagecge.solvers.snapshots import Snapshot
    from sagecge.solvers.solving import Limit, Solution, solve
    from sagecge.solvers.tangents import derivatives

__all__ = ["Check", "Limit", "Snapshot", "Solution", "check", "derivatives", "snapshot", "solve"]

# Imported on first use, so that `registration` can be had without Pyomo.
_HOMES = {
    "Check": "checks",
    "check": "checks",
    "snapshot": "compiled",
    "Snapshot": "snapshots",
    "Limit": "solving",
    "Solution": "solving",
    "solve": "solving",
    "derivatives": "tangents",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
