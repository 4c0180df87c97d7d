"""Pyomo's expression objects as arrays.

The walk goes breadth first, a whole generation of objects at a time, so that the loops over single
objects all run inside `map` and NumPy. An object that several expressions share is visited once.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import chain
from numbers import Real
from operator import attrgetter
from typing import Any

import numpy as np
from pyomo.core import expr as pyomo
from pyomo.core.base.expression import ExpressionData, NamedExpressionData
from pyomo.core.base.param import ParamData
from pyomo.core.base.units_container import _PyomoUnit
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.core.expr.numvalue import NumericConstant

from sagecge.solvers.operators import CODE, INPUT, SUM, UNSUPPORTED, Array

# Pyomo's public `args` is a Python property. Where its slots can be read directly, that is thrice as fast.
_args = attrgetter("args")
_pair = attrgetter("_l_arg", "_r_arg") if hasattr(pyomo.ProductExpression, "_l_arg") else _args
body_of: Callable[[Any], Any] = attrgetter("_arg") if hasattr(ExpressionData, "_arg") else lambda e: e.arg(0)

_NUMBER, _LEAF, _NAMED, _MONOMIAL, _NEGATION, _OTHER = range(UNSUPPORTED + 1, UNSUPPORTED + 7)
_BINARY = (CODE["*"], CODE["/"], CODE["**"])
_KINDS = (
    ((Real, np.bool_), _NUMBER),
    ((VarData, ParamData), _LEAF),
    (NamedExpressionData, _NAMED),
    (pyomo.SumExpression, SUM),
    (pyomo.MonomialTermExpression, _MONOMIAL),
    (pyomo.ProductExpression, CODE["*"]),
    (pyomo.DivisionExpression, CODE["/"]),
    (pyomo.PowExpression, CODE["**"]),
    (pyomo.NegationExpression, _NEGATION),
    (pyomo.Expr_ifExpression, CODE["if"]),
)


class _KindOfClass(dict[type, int]):
    def __missing__(self, cls: type) -> int:
        self[cls] = next((kind for bases, kind in _KINDS if issubclass(cls, bases)), _OTHER)
        return self[cls]


_kind_of = _KindOfClass().__getitem__


@dataclass
class Nodes:
    """Operators and their operands. Each operand is a weight times a node, and node 0 is the number one."""

    code: Array
    start: Array  # node k's operands are those from start[k] up to start[k + 1]
    operand: Array
    weight: Array
    roots: Array  # with `root_weights`, the operands that stand for the expressions asked for
    root_weights: Array
    problems: dict[int, str] = field(default_factory=dict)  # why a node is unsupported


def flatten(inputs: list[Any], roots: list[Any]) -> tuple[Nodes, list[Any]]:
    """The nodes of `roots`, with `inputs` as nodes 1 onwards, and every named expression that they use."""
    walk = _Walk(inputs)
    root_ids, root_weights = walk.meet(roots)
    while walk.waiting:
        walk.open_generation()
    ids = np.concatenate(walk.ids)
    order = np.argsort(ids, kind="stable")
    ranked = ids[order]

    def node(wanted: Array) -> Array:
        return order[np.searchsorted(ranked, wanted)].astype(np.int32)

    nodes = Nodes(
        code=np.concatenate(walk.codes),
        start=np.concatenate([[0], *walk.counts]).cumsum(),
        operand=node(np.concatenate(walk.operands)),
        weight=np.concatenate(walk.weights),
        roots=node(root_ids),
        root_weights=root_weights,
        problems=dict(zip(node(np.array(list(walk.problems))).tolist(), walk.problems.values(), strict=True)),
    )
    return nodes, walk.named


def _objects(found: Iterable[Any]) -> Array:
    return np.fromiter(found, object)


def _kinds(objects: Iterable[Any]) -> Array:
    return np.frombuffer(bytearray(map(_kind_of, map(type, objects))), np.int8)


def _ids(objects: Array) -> Array:
    """An array of objects holds their addresses, which tell them apart as `id` does."""
    return np.frombuffer(objects.tobytes(), np.intp).astype(np.int64)


class _Walk:
    """Nodes are known by the address of their object until the walk is over."""

    def __init__(self, inputs: list[Any]) -> None:
        self.ids = [np.concatenate([[0], _ids(_objects(inputs))])]
        self.codes = [np.full(len(inputs) + 1, INPUT, np.int8)]
        self.counts = [np.zeros(len(inputs) + 1, np.int64)]
        self.operands = [np.zeros(0, np.int64)]
        self.weights = [np.zeros(0)]
        self.seen = np.sort(self.ids[0])
        self.waiting: list[tuple[Array, Array, Array]] = []
        self.named: list[Any] = []
        self.problems: dict[int, str] = {}
        self.made: list[Any] = []  # kept alive, or another object could take the same id

    def meet(self, found: Iterable[Any]) -> tuple[Array, Array]:
        """Objects as operands: their ids and weights. All but the numbers wait to be opened."""
        listed = list(found)
        objects, kinds, weights = _objects(listed), _kinds(listed), np.ones(len(listed))
        # A number times a variable, of which dense sums are made, is an operand as it stands.
        if len(terms := np.flatnonzero(kinds == _MONOMIAL)):
            factors = list(chain.from_iterable(map(_pair, objects[terms].tolist())))
            coefficients, variables = factors[::2], factors[1::2]
            if set(map(type, coefficients)) <= {float, int, np.float64}:
                weights[terms], objects[terms], kinds[terms] = coefficients, _objects(variables), _LEAF
            else:
                kinds[terms] = CODE["*"]
        number = kinds == _NUMBER
        ids = np.where(number, 0, _ids(objects))
        weights[number] = objects[number].astype(float)
        new = np.flatnonzero(~number)
        new = new[self.seen.take(np.searchsorted(self.seen, ids[new]), mode="clip") != ids[new]]
        if len(new):
            self.waiting.append((objects[new], ids[new], kinds[new]))
        return ids, weights

    def open_generation(self) -> None:
        objects, ids, kinds = (np.concatenate(parts) for parts in zip(*self.waiting, strict=True))
        self.waiting = []
        order = np.argsort(ids)
        ranked = ids[order]
        new = np.concatenate([[True], ranked[1:] != ranked[:-1]])
        self.seen = np.sort(np.concatenate([self.seen, ranked[new]]), kind="stable")
        order = order[new]
        kinds = kinds[order]
        for kind in np.flatnonzero(np.bincount(kinds)).tolist():
            group = order[kinds == kind]
            self._open(kind, objects[group].tolist(), ids[group])

    def _open(self, kind: int, objects: list[Any], ids: Array) -> None:
        if kind in _BINARY:
            self._add(ids, kind, 2, chain.from_iterable(map(_pair, objects)))
        elif kind == _NAMED:
            self.named += objects
            self._add(ids, SUM, 1, map(body_of, objects))
        elif kind == _NEGATION:
            self._add(ids, SUM, 1, chain.from_iterable(map(_args, objects)), sign=-1.0)
        else:
            if kind in (_LEAF, _OTHER):
                codes, operands = zip(*map(self._unusual, objects), strict=True)
            else:
                codes, operands = (kind,), tuple(map(_args, objects))
            self._add(ids, codes, list(map(len, operands)), chain.from_iterable(operands))

    def _add(self, ids: Array, codes: Any, counts: Any, operands: Iterable[Any], sign: float = 1.0) -> None:
        self.ids.append(ids)
        self.codes.append(np.broadcast_to(np.asarray(codes, np.int8), len(ids)))
        self.counts.append(np.broadcast_to(counts, len(ids)))
        operand_ids, weights = self.meet(operands)
        self.operands.append(operand_ids)
        self.weights.append(sign * weights)

    def _unusual(self, node: Any) -> tuple[int, tuple[Any, ...]]:
        """The code and operands of an object whose class alone does not give them."""
        if isinstance(node, pyomo.UnaryFunctionExpression) and node.getname() in CODE:
            return CODE[node.getname()], node.args
        if isinstance(node, pyomo.InequalityExpression):
            return CODE["<" if node.strict else "<="], node.args
        if isinstance(node, pyomo.EqualityExpression):
            return CODE["=="], node.args
        if isinstance(node, pyomo.RangedExpression):
            sides = (node.args[:2], node.args[1:])
            self.made += map(pyomo.InequalityExpression, sides, node.strict)
            return CODE["*"], tuple(self.made[-2:])
        if isinstance(node, MaxExpression | MinExpression):
            half = len(node.args) // 2
            if not half:
                return SUM, tuple(node.args)
            self.made += [type(node)(tuple(node.args[:half])), type(node)(tuple(node.args[half:]))]
            return CODE[node.getname()], tuple(self.made[-2:])
        if isinstance(node, _PyomoUnit):
            return SUM, (1.0,)
        if isinstance(node, NumericConstant) or (isinstance(node, ParamData) and node.is_constant()):
            return SUM, (node(),)
        self.problems[int(_ids(_objects([node]))[0])] = _problem(node)
        return UNSUPPORTED, ()


def _problem(node: Any) -> str:
    if node is None:
        return "a named expression that has no formula. Give it one"
    if isinstance(node, VarData | ParamData):
        return (
            f"{node.name}, which is not part of this model. Add it to the model, or write the equation anew"
        )
    name = node.getname() if hasattr(node, "getname") else repr(node)
    return (
        f"{name} ({type(node).__name__}), which the solver does not support. "
        "Write it with arithmetic, powers, Expr_if or Pyomo's own functions such as exp and log"
    )
