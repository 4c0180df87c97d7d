"""Simplify flattened expressions and put their nodes in an order in which whole groups can be evaluated."""

import numpy as np
from scipy import sparse

from sagecge.solvers.flatten import Nodes
from sagecge.solvers.operators import CODE, INPUT, OPERATORS, SUM, UNSUPPORTED, Array

CIRCULAR = "a named expression that is defined in terms of itself. Make it a variable with an equation"


def spans(start: Array, rows: Array) -> Array:
    """The positions from start[k] up to start[k + 1], for each k in `rows` in turn."""
    first = start[rows]
    counts = start[rows + 1] - first
    return np.repeat(first - (counts.cumsum() - counts), counts) + np.arange(counts.sum())


def reach(start: Array, neighbour: Array, sources: Array) -> Array:
    """Which nodes can be reached from `sources`, these included."""
    reached = np.zeros(len(start) - 1, bool)
    stamp = np.empty(len(reached), np.int32)
    while len(sources):
        # Of a node listed twice, only the copy whose stamp survives goes on.
        stamp[sources] = places = np.arange(len(sources))
        sources = sources[stamp[sources] == places]
        reached[sources] = True
        sources = neighbour[spans(start, sources)]
        sources = sources[~reached[sources]]
    return reached


def users(nodes: Nodes) -> tuple[Array, Array]:
    """The reverse of `start` and `operand`: for each node, those that have it as an operand."""
    shape = (len(nodes.code),) * 2
    edges = sparse.csr_array((np.ones(len(nodes.operand), bool), nodes.operand, nodes.start), shape).tocsc()
    return edges.indptr, edges.indices


def schedule(nodes: Nodes, urgent: int) -> tuple[Nodes, Array, int]:
    """Nodes sorted by depth and operator, the borders of those groups, and how many nodes are urgent.

    What the first `urgent` roots need comes first, so that an iteration never pays for reports.
    """
    _fold_multiples(nodes)
    needed = reach(nodes.start, nodes.operand, nodes.roots[:urgent]) | (nodes.code == INPUT)
    used = needed | reach(nodes.start, nodes.operand, nodes.roots[urgent:])
    nodes = _select(nodes, np.flatnonzero(used))
    needed = needed[used]
    depth = _depths(nodes)
    for node in np.flatnonzero(depth < 0).tolist():
        nodes.code[node], nodes.problems[node] = UNSUPPORTED, CIRCULAR
    group = ((~needed) * (depth.max() + 2) + np.maximum(depth, 0)) * (UNSUPPORTED + 1) + nodes.code
    order = np.argsort(group.astype(np.min_scalar_type(group.max())), kind="stable")
    borders = np.append(np.flatnonzero(np.diff(group[order])) + 1, len(order))
    return _select(nodes, order), borders, int(needed.sum())


def _fold_multiples(nodes: Nodes) -> None:
    """Bypass each node that is a constant multiple of another, by moving the constant into the weights."""
    code, operand, weight = nodes.code, nodes.operand, nodes.weight
    target, factor = np.arange(len(code), dtype=np.int32), np.ones(len(code))
    # Folding changes rounding, which a comparison could turn into another branch.
    jumps = np.isin(code, [k for k, operator in enumerate(OPERATORS) if operator.jumps])
    foldable = ~reach(nodes.start, operand, np.flatnonzero(jumps))

    single = np.flatnonzero(foldable & (code == SUM) & (np.diff(nodes.start) == 1))
    target[single], factor[single] = operand[nodes.start[single]], weight[nodes.start[single]]

    product = np.flatnonzero(foldable & (code == CODE["*"]))
    left = nodes.start[product]
    constant = (operand[left] == 0) | (operand[left + 1] == 0)
    product, left = product[constant], left[constant]
    target[product], factor[product] = operand[left] + operand[left + 1], weight[left] * weight[left + 1]

    quotient = np.flatnonzero(foldable & (code == CODE["/"]))
    left = nodes.start[quotient]
    constant = (operand[left + 1] == 0) & (weight[left + 1] != 0)
    quotient, left = quotient[constant], left[constant]
    target[quotient], factor[quotient] = operand[left], weight[left] / weight[left + 1]

    # Each round halves the chains of multiples. Only a circular one could outlast the rounds.
    chained = np.flatnonzero(target[target] != target)
    for _ in range(32):
        factor[chained] *= factor[target[chained]]
        target[chained] = target[target[chained]]
        chained = chained[target[target[chained]] != target[chained]]
    nodes.operand, nodes.weight = target[operand], weight * factor[operand]
    nodes.roots, nodes.root_weights = target[nodes.roots], nodes.root_weights * factor[nodes.roots]


def _depths(nodes: Nodes) -> Array:
    """The longest way from each node down to an input, or -1 where there is no end to it."""
    start, user = users(nodes)
    missing = np.diff(nodes.start)
    depth = np.full(len(missing), -1)
    ready, level = np.flatnonzero(missing == 0), 0
    while len(ready):
        depth[ready] = level
        touched = user[spans(start, ready)]
        np.subtract.at(missing, touched, 1)
        ready = np.sort(touched[missing[touched] == 0])
        ready, level = ready[np.diff(ready, prepend=-1) > 0], level + 1
    return depth


def _select(nodes: Nodes, order: Array) -> Nodes:
    place = np.full(len(nodes.code), -1, np.int32)
    place[order] = np.arange(len(order))
    edges = spans(nodes.start, order)
    return Nodes(
        code=nodes.code[order],
        start=np.append(0, np.diff(nodes.start)[order].cumsum()).astype(np.int32),
        operand=place[nodes.operand[edges]],
        weight=nodes.weight[edges],
        roots=place[nodes.roots],
        root_weights=nodes.root_weights,
        problems={int(place[node]): why for node, why in nodes.problems.items() if place[node] >= 0},
    )
