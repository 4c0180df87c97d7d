"""What is wrong with a system that is not square or is singular, in terms of its rows and variables."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from sagecge.solvers.graph import Jacobian
from sagecge.solvers.linear import null_vector
from sagecge.solvers.operators import Array
from sagecge.solvers.system import Frame, System


@dataclass
class Defect:
    """Masks over the graph's inputs, except where said."""

    undetermined: Array  # free variables, of which fixing any would help
    releasable: Array  # fixed variables, of which freeing any would help
    inert: Array  # free variables that have no effect here
    scalable: Array  # free variables that can all be multiplied by one number, with nothing else changing
    crowded: Array  # the numbers of the rows that have too few variables between them, most involved first
    redundant: bool  # those rows hold whatever the fixed values are
    strength: Array  # for each input, how directly it bears on the defect, from 0 to 1


def dulmage_mendelsohn(pattern: Any) -> tuple[Array, Array]:
    """Masks of the rows of the over-determined part, and of the columns of the under-determined part."""
    column_of = csgraph.maximum_bipartite_matching(pattern, perm_type="column")
    row_of = np.full(pattern.shape[1], -1)
    row_of[column_of[column_of >= 0]] = np.flatnonzero(column_of >= 0)
    return _alternate(pattern, column_of < 0, row_of), _alternate(pattern.T.tocsr(), row_of < 0, column_of)


def _alternate(pattern: Any, unmatched: Array, partner: Array) -> Array:
    """The rows that could be the ones left out of a largest matching."""
    reached, front = unmatched.copy(), np.flatnonzero(unmatched)
    while len(front):
        front = np.unique(partner[pattern[front].indices])
        front = front[~reached[front]]
        reached[front] = True
    return reached


def structurally_singular(matrix: Any) -> bool:
    return bool(dulmage_mendelsohn(matrix != 0)[0].any())


@np.errstate(all="ignore")
def find_defect(system: System, point: Array) -> Defect:
    """The structure says where to look, and the derivatives at `point` narrow that down."""
    frame = Frame(system, point)
    crowded, loose = dulmage_mendelsohn(frame.mixing(None) @ system.jacobian.pattern())
    matrix = frame.jacobian()
    right, left = null_vector(matrix), null_vector(matrix.T)
    given = np.flatnonzero((system.fixed & system.used)[: len(system.model.variables)])
    by_given = Jacobian(system.graph, system.gaps, given)
    inert, scalable = np.zeros((2, len(loose)), bool)
    slopes = frame.mixing(frame.gaps) @ by_given.at(frame.values)
    slopes.data = np.nan_to_num(slopes.data)
    pull, whole = np.abs(left @ slopes), abs(slopes).sum(axis=0)
    strength = np.zeros(len(point))
    strength[system.free], strength[given] = np.abs(right), np.nan_to_num(pull / whole)

    if system.is_equilibrium(point) or not (crowded.any() or loose.any()):
        loose, helps = right != 0, pull > 1e-5 * (np.abs(left) @ abs(slopes))
        rows = np.argsort(-np.abs(left), kind="stable")[: np.count_nonzero(left)]
        inert = abs(matrix).sum(axis=0) == 0
        growth = (right * frame.columns / frame.origin)[moving := loose & (frame.origin != 0)]
        if len(growth) > 1 and np.allclose(growth, growth[0], rtol=1e-4, atol=0):
            scalable = moving
        redundant = len(rows) > 1 and not helps.any()
    else:  # derivatives at a mere guess could mislead
        rows, redundant = np.flatnonzero(crowded), False
        helps = (frame.mixing(None) @ by_given.pattern())[rows].sum(axis=0) > 0

    def among_inputs(places: Array) -> Array:
        return np.isin(np.arange(len(point)), places)

    return Defect(
        undetermined=among_inputs(system.free[loose]),
        releasable=among_inputs(given[helps]),
        inert=among_inputs(system.free[inert]),
        scalable=among_inputs(system.free[scalable]),
        crowded=rows,
        redundant=redundant,
        strength=strength,
    )
