"""Solve any square Pyomo model. Nothing here knows economics beyond what a model's description tells it."""

from sagecge.solvers.compiled import snapshot
from sagecge.solvers.snapshots import Snapshot
from sagecge.solvers.solving import Limit, Solution, solve

__all__ = ["Limit", "Snapshot", "Solution", "snapshot", "solve"]
