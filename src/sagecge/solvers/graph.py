"""The compiled graph: a model's formulas as arrays, evaluated and differentiated a group of nodes at a time.

Its inputs are all the variables, fixed or not, and the mutable parameters, so neither a shock nor a closure
changes it. Its outputs are gaps (one side of a relation less the other) and named expressions.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sagecge.solvers.flatten import Nodes
from sagecge.solvers.operators import CODE, OPERATORS, SUM, UNSUPPORTED, Array
from sagecge.solvers.schedule import reach, schedule, users


class _Group(NamedTuple):
    """Nodes of one operator, none of which depends on another."""

    code: int
    nodes: slice
    edges: slice
    matrix: Any  # of a sum: its weights
    absolute: Any  # and their absolute values
    operands: list[tuple[Array, Array | None]]  # of any other: nodes, and weights unless all are one

    def read(self, values: Array) -> list[Array]:
        return [values.take(at) if by is None else values.take(at) * by for at, by in self.operands]


class Graph:
    def __init__(self, nodes: Nodes, inputs: int, gaps: int) -> None:
        """The first roots of `nodes` are the two sides of each gap, and the rest are named expressions."""
        self.inputs = inputs
        self.nodes, borders, self.urgent = schedule(nodes, 2 * gaps)
        roots, weights = self.nodes.roots, self.nodes.root_weights
        sides = (weights[: 2 * gaps] * np.tile([1.0, -1.0], gaps), roots[: 2 * gaps], 2 * np.arange(gaps + 1))
        self.gaps = sparse.csr_array(sides, (gaps, self.urgent), copy=True)
        self._gap_sizes = _absolute(self.gaps)
        self._named = roots[2 * gaps :], weights[2 * gaps :]
        self._groups = [self._group(int(a), int(b)) for a, b in pairwise(borders)]
        self._urgent_groups = [group for group in self._groups if group.nodes.stop <= self.urgent]

    def _group(self, first: int, last: int) -> _Group:
        nodes = self.nodes
        code, start = int(nodes.code[first]), nodes.start[first : last + 1]
        edges = slice(int(start[0]), int(start[-1]))
        operand, weight = nodes.operand[edges], nodes.weight[edges]
        matrix, absolute, operands = None, None, []
        if code == SUM:
            matrix = sparse.csr_array((weight, operand, start - start[0]), (last - first, first))
            absolute = _absolute(matrix) if (weight < 0).any() else matrix
        elif code != UNSUPPORTED:
            arity = int(start[1] - start[0])
            for k in range(arity):
                by = weight[k::arity]
                operands.append((operand[k::arity].astype(np.intp), None if (by == 1).all() else by.copy()))
        return _Group(code, slice(first, last), edges, matrix, absolute, operands)

    def _start(self, one: float, inputs: Array, length: int) -> Array:
        values = np.empty(length)
        values[0], values[1 : self.inputs + 1] = one, inputs
        return values

    @np.errstate(all="ignore")
    def evaluate(self, inputs: Array, *, reports: bool = False) -> Array:
        """The value of each node that a gap needs, and with `reports` of every node."""
        values = self._start(1.0, inputs, len(self.nodes.code) if reports else self.urgent)
        for group in self._groups if reports else self._urgent_groups:
            if group.code == SUM:
                values[group.nodes] = group.matrix @ values[: group.nodes.start]
            elif group.code == UNSUPPORTED:
                values[group.nodes] = np.nan
            else:
                values[group.nodes] = OPERATORS[group.code].value(*group.read(values))
        return values

    @np.errstate(all="ignore")
    def named(self, values: Array) -> Array:
        """The named expressions, from the values or the changes of all nodes."""
        return values[self._named[0]] * self._named[1]

    def sizes(self, values: Array, input_sizes: Array) -> Array:
        """The size of each gap: what it would be if none of its terms cancelled."""
        return self._gap_sizes @ self.node_sizes(values[: self.urgent], input_sizes)

    @np.errstate(all="ignore")
    def node_sizes(self, values: Array, input_sizes: Array) -> Array:
        sizes = self._start(1.0, input_sizes, len(values))
        for group in self._groups if len(values) > self.urgent else self._urgent_groups:
            if group.code == SUM:
                sizes[group.nodes] = group.absolute @ sizes[: group.nodes.start]
            elif group.code == UNSUPPORTED:
                sizes[group.nodes] = np.nan
            else:
                operands = *group.read(values), *map(np.abs, group.read(sizes))
                sizes[group.nodes] = OPERATORS[group.code].size(values[group.nodes], *operands)
        return sizes

    @np.errstate(all="ignore")
    def partials(self, values: Array) -> Array:
        """For each operand of the nodes in `values`, the derivative of its node with respect to it."""
        partials = self.nodes.weight[: self.nodes.start[len(values)]].copy()
        for group in self._groups:
            if group.operands and group.nodes.stop <= len(values):
                slopes = OPERATORS[group.code].partials(values[group.nodes], *group.read(values))
                for k, slope in enumerate(slopes):
                    partials[group.edges][k :: len(slopes)] *= slope
        return partials

    @np.errstate(all="ignore")
    def changes(self, partials: Array, input_changes: Array, *, reports: bool = False) -> Array:
        """The first-order change in each node that follows from a change in the inputs."""
        nodes = self.nodes
        changes = self._start(0.0, input_changes, len(nodes.code) if reports else self.urgent)
        for group in self._groups if reports else self._urgent_groups:
            if group.code == UNSUPPORTED:
                changes[group.nodes] = np.nan
                continue
            slope, change = partials[group.edges], changes.take(nodes.operand[group.edges])
            # A branch not taken, or an operand that stays put, adds nothing even where the other is NaN.
            terms = np.where((slope == 0) | (change == 0), 0.0, slope * change)
            start = nodes.start[group.nodes.start : group.nodes.stop + 1] - group.edges.start
            changes[group.nodes] = np.add.reduceat(terms, start[:-1]) if len(terms) else 0.0
        return changes

    def folds_between(self, before: Array, after: Array) -> bool:
        """Whether a divisor, or the base of a power, has opposite signs at these two points."""
        turned = np.sign(self.evaluate(before)) * np.sign(self.evaluate(after)) < 0
        watched = {CODE["/"]: 1, CODE["**"]: 0}
        groups = (group for group in self._urgent_groups if group.code in watched)
        return any(turned[group.operands[watched[group.code]][0]].any() for group in groups)

    def used_inputs(self, gaps: Array) -> Array:
        """Which inputs appear in these gaps."""
        return self._below(gaps)[1 : self.inputs + 1]

    def problem(self, gaps: Array) -> tuple[int, str] | None:
        """The first of these gaps that could not be compiled, and why."""
        if not self.nodes.problems:
            return None
        unsupported = np.array(list(self.nodes.problems))
        spoiled = reach(*users(self.nodes), unsupported)[self.gaps.indices].reshape(-1, 2).any(axis=1)[gaps]
        if not spoiled.any():
            return None
        gap = gaps[spoiled][:1]
        return int(gap[0]), self.nodes.problems[int(unsupported[self._below(gap)[unsupported]][0])]

    def _below(self, gaps: Array) -> Array:
        return reach(self.nodes.start, self.nodes.operand, self.gaps.indices.reshape(-1, 2)[gaps].ravel())


def _absolute(matrix: Any) -> Any:
    """Unlike `abs`, this does not first merge entries that fall in one place, which could cancel."""
    return sparse.csr_array((np.abs(matrix.data), matrix.indices, matrix.indptr), matrix.shape)


class Jacobian:
    """The derivatives of some gaps with respect to some inputs, by the chain rule from the gaps down."""

    def __init__(self, graph: Graph, gaps: Array, inputs: Array) -> None:
        self.graph, self.columns = graph, inputs + 1
        nodes = graph.nodes
        moving = reach(*users(nodes), self.columns)
        live = moving[nodes.operand[: nodes.start[graph.urgent]]]
        self._edges = np.flatnonzero(live)
        self._start = np.append(0, live.cumsum())[nodes.start[: graph.urgent + 1]].astype(np.int32)
        self._seed = graph.gaps[gaps]

    def at(self, values: Array) -> Any:
        return self._chain(self._seed, self.graph.partials(values)[self._edges])

    def pattern(self) -> Any:
        """True wherever a derivative can be other than zero."""
        seed = self._seed
        ones = sparse.csr_array((np.ones(seed.nnz, bool), seed.indices, seed.indptr), seed.shape, copy=True)
        return self._chain(ones, np.ones(len(self._edges), bool))

    def _chain(self, front: Any, partials: Array) -> Any:
        operand = self.graph.nodes.operand[self._edges]
        step = sparse.csr_array((partials, operand, self._start.copy()), (self.graph.urgent,) * 2)
        step.eliminate_zeros()  # so that a branch not taken is never entered
        total = front[:, self.columns]
        while front.nnz:
            front = front @ step
            total = total + front[:, self.columns]
        total.sum_duplicates()
        return total
