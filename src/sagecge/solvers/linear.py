"""Factorise a scaled Jacobian."""

from typing import Any

import numpy as np
from scipy.sparse import csgraph, linalg

from sagecge.solvers.operators import Array


class Factors:
    def __init__(self, matrix: Any) -> None:
        self.size = matrix.shape[0]
        self.cost = 10.0
        try:
            weights = abs(matrix)
            weights.eliminate_zeros()
            weights.data = np.round(8 * (np.log(weights.data.max()) - np.log(weights.data))) + 1
            self._rows = csgraph.min_weight_full_bipartite_matching(weights.T.tocsr())[1]
            self._lu = linalg.splu(
                matrix[self._rows].tocsc(), "MMD_AT_PLUS_A", 0.001, options={"SymmetricMode": True}
            )
        except (ValueError, RuntimeError):
            self._lu = None
        probe = np.random.default_rng(0).standard_normal(self.size)
        self.singular = not np.abs(self.solve(probe)).max() < 1e11

    def solve(self, right: Array) -> Array:
        return self._lu.solve(right[self._rows]) if self._lu else np.full(self.size, np.nan)
