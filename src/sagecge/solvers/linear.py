"""LU factors of a scaled Jacobian: sparse elimination while that is cheap, then LAPACK on what is left.

Most equations of an economic model define one variable from a few others, and can be substituted out with
little fill. What remains is a small core in which everything depends on everything. Each round eliminates
many pivots at once, chosen so that none touches another, with one sparse product.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse import csgraph

from sagecge.solvers.operators import Array

THRESHOLD = 0.02  # of the largest entry in its row, for a pivot
NEGLIGIBLE = 1e-8  # smaller pivots are left to the dense core, where rank is decided
SINGULAR = 1e11  # how much the inverse may magnify

# Rough seconds for each kind of work. Only their ratios matter, and being fixed they keep results repeatable.
_ROUND, _ENTRY, _FILL, _FLOP, _READ = 6e-4, 3e-8, 5e-9, 2.5e-11, 6e-10


class _Round(NamedTuple):
    rows: Array  # of the pivots
    columns: Array
    pivots: Array
    others: Array  # the columns that are left
    reduce: Any  # takes a right-hand side to that of the system that is left
    upper: Any  # the pivots' rows, in the columns that are left


class Factors:
    """`jitter` perturbs the core at random, so that a singular matrix has factors too."""

    def __init__(self, matrix: Any, jitter: float = 0.0) -> None:
        self.size = matrix.shape[0]
        self._rounds: list[_Round] = []
        random = np.random.default_rng(0)
        making, using = 0.0, 2e-4
        while (chosen := _choose_pivots(matrix, random)) is not None:
            making += _ROUND + _ENTRY * matrix.nnz
            done, matrix = _eliminate(matrix, *chosen)
            using += 2e-5 + 2 * _READ * (done.reduce.nnz + done.upper.nnz)
            self._rounds.append(done)
        self.core = core = matrix.shape[0]
        # Rows in C order are the columns of the transpose to LAPACK, which saves a copy.
        dense = matrix.toarray()
        if jitter:
            dense += jitter / max(core, 1) ** 0.5 * random.standard_normal(dense.shape)
        self._lu = lapack.dgetrf(dense.T, overwrite_a=True)[:2] if core else None
        # How many solves take as long as these factors did.
        self.cost = (making + _FLOP * core**3 * 2 / 3) / (using + _READ * core**2)

    @np.errstate(all="ignore")
    def solve(self, right: Array) -> Array:
        kept = []
        for done in self._rounds:
            kept.append(right[done.rows])
            right = done.reduce @ right
        x = right if self._lu is None else lapack.dgetrs(*self._lu, right, trans=1)[0]
        for done, part in zip(reversed(self._rounds), reversed(kept), strict=True):
            whole = np.empty(len(done.columns) + len(x))
            whole[done.others], whole[done.columns] = x, (part - done.upper @ x) / done.pivots
            x = whole
        return x

    def probe(self) -> Array:
        """The solution for a random right-hand side, which is mostly the nearest thing to a null vector."""
        return self.solve(np.random.default_rng(1).standard_normal(self.size))

    def orientation(self) -> int:
        """The sign of the determinant."""
        flips = 0
        for done in self._rounds:
            other_rows = np.delete(np.arange(done.reduce.shape[1]), done.rows)
            flips += _swaps(np.append(done.rows, other_rows)) + _swaps(np.append(done.columns, done.others))
            flips += int((done.pivots < 0).sum())
        if self._lu is not None:
            lu, exchanges = self._lu
            flips += int((lu.diagonal() < 0).sum() + (exchanges != np.arange(self.core)).sum())
        return -1 if flips % 2 else 1

    def singular(self, magnification: float = SINGULAR) -> bool:
        return not np.abs(self.probe()).max(initial=0.0) < magnification


def _swaps(order: Array) -> int:
    """How many exchanges make this permutation: its length less its number of cycles."""
    links = sparse.csr_array(
        (np.ones(len(order)), order.astype(np.int32), np.arange(len(order) + 1, dtype=np.int32))
    )
    return len(order) - csgraph.connected_components(links, directed=False)[0]


def equilibrate(matrix: Any) -> Any:
    """Rows and columns scaled by turns until the largest entry of each is about one."""
    for axis in (1, 0) * 4:
        sizes = abs(matrix).max(axis=axis).toarray().ravel()
        scale = sparse.diags_array(1 / np.where(sizes > 0, sizes, 1.0))
        matrix = scale @ matrix if axis else matrix @ scale
    return matrix.tocsr()


def null_vector(matrix: Any) -> Array:
    """A random mixture of the directions in which the matrix has no effect, or zeros if there are none."""
    rows, columns = matrix.shape
    square = sparse.csr_array(matrix, copy=True)
    square.resize((max(rows, columns),) * 2)
    vector = Factors(square, jitter=1e-13).probe()
    # Padding with columns of zeros adds null directions of its own, which set the standard of comparison.
    length = np.abs(vector).max(initial=0.0)
    if not 1e7 < length < np.inf or np.abs(vector[:columns]).max(initial=0.0) < 1e-4 * length:
        return np.zeros(columns)
    return np.where(np.abs(vector) > 1e-7 * length, vector / length, 0.0)[:columns]


def _choose_pivots(matrix: Any, random: np.random.Generator) -> tuple[Array, Array, Array] | None:
    """The rows, columns and values of pivots that cause little fill, if they are worth a round."""
    size = matrix.shape[0]
    overhead, saving = _ROUND + _ENTRY * matrix.nnz, 2 * _FLOP * size**2
    if saving * size / 3 < overhead or not matrix.nnz:
        return None
    in_row, in_column = np.diff(matrix.indptr), np.bincount(matrix.indices, minlength=size)
    rows = np.flatnonzero(in_row)
    first, counts = matrix.indptr[rows], in_row[rows]
    magnitude = np.abs(matrix.data)
    least = np.maximum(THRESHOLD * np.maximum.reduceat(magnitude, first), NEGLIGIBLE)

    # In each row, the large enough entry whose column is shortest: Markowitz's rule.
    large = np.flatnonzero(magnitude >= np.repeat(least, counts))
    first = np.searchsorted(large, first)
    some = np.diff(first, append=len(large)) > 0
    if not some.any():
        return None
    best = np.minimum.reduceat(in_column[matrix.indices[large]] * matrix.nnz + large, first[some])
    rows, entries = rows[some], best % matrix.nnz
    fill = (in_row[rows] - 1) * (best // matrix.nnz - 1)

    cheap = np.flatnonzero(fill <= min(saving / _FILL, 4 * np.median(fill) + 16))
    cheap = cheap[np.argsort(fill[cheap] + random.random(len(cheap)))]
    cheap = cheap[np.sort(np.unique(matrix.indices[entries[cheap]], return_index=True)[1])]
    cheap = cheap[_independent(matrix[rows[cheap]][:, matrix.indices[entries[cheap]]].tocoo())]
    if saving * len(cheap) < overhead + _FILL * fill[cheap].sum():
        return None
    return rows[cheap], matrix.indices[entries[cheap]], matrix.data[entries[cheap]]


def _independent(block: Any) -> Array:
    """Pivots, from those on the diagonal of `block`, of which none touches another. Earlier ones go first."""
    apart = block.row != block.col
    early, late = np.minimum(block.row, block.col)[apart], np.maximum(block.row, block.col)[apart]
    undecided, chosen = np.ones(block.shape[0], bool), np.zeros(block.shape[0], bool)
    for _ in range(4):
        winners = undecided.copy()
        winners[late] = False
        chosen |= winners
        undecided &= ~winners
        undecided[late[winners[early]]] = False
        still = undecided[early] & undecided[late]
        early, late = early[still], late[still]
    return chosen


def _eliminate(matrix: Any, rows: Array, columns: Array, pivots: Array) -> tuple[_Round, Any]:
    size = matrix.shape[0]
    other_rows, others = np.delete(np.arange(size), rows), np.delete(np.arange(size), columns)
    lower = matrix[:, columns][other_rows]
    multiples = (-lower.data / pivots[lower.indices], rows.astype(np.int32)[lower.indices], lower.indptr)
    keep = (np.ones(len(others)), other_rows.astype(np.int32), np.arange(len(others) + 1, dtype=np.int32))
    shape = len(others), size
    reduce = sparse.csr_array(multiples, shape) + sparse.csr_array(keep, shape)
    rest = matrix[:, others]
    return _Round(rows, columns, pivots, others, reduce, rest[rows]), reduce @ rest
