"""Experiments on any model: scenarios side by side, sweeps, subtotals and systematic sensitivity.

Each has a `plan_...` function, which looks up every name and solves nothing. So a study of many experiments
is checked as a whole before the first is carried out.
"""

from sagecge.experiments.decomposition import decompose
from sagecge.experiments.robustness import sensitivity
from sagecge.experiments.runs import run, sweep
from sagecge.experiments.scenario import Scenario

__all__ = ["Scenario", "decompose", "run", "sensitivity", "sweep"]
