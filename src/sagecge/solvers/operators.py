"""The operators of the compiled graph: for each, its value, its partial derivatives and its size.

The size of a formula is what it would come to if none of its terms cancelled. Rounding error is in
proportion to it, so it is what a residual is measured against.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True)
class Operator:
    name: str
    value: Callable[..., Array]  # of the operands
    partials: Callable[..., tuple[Any, ...]]  # of the value and the operands
    size: Callable[..., Any] = lambda v, *_: np.abs(v)  # of the value, the operands, and their sizes
    jumps: bool = False  # the last bit of an operand can change its value outright


def _power_partials(v: Array, a: Array, b: Array) -> tuple[Array, Array]:
    by_base = b * v / a
    if (zero := a == 0).any():
        by_base[zero] = np.where(b[zero] == 0, 0.0, b[zero] * 0.0 ** (b[zero] - 1))
    return by_base, np.where(v == 0, 0.0, v * np.log(a))


def _choose(condition: Array, then: Array, otherwise: Array) -> Array:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, then, otherwise))


def _test(name: str, compare: Callable[..., Array]) -> Operator:
    return Operator(
        name,
        lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b)),
        lambda v, a, b: (0.0, 0.0),
        jumps=True,
    )


def _extreme(name: str, pick: Callable[..., Array]) -> Operator:
    return Operator(
        name, pick, lambda v, a, b: (v == a, v != a), lambda v, a, b, sa, sb: np.where(v == a, sa, sb)
    )


def _function(
    name: str, value: Callable[..., Array], slope: Callable[..., Any], floor: float = 0
) -> Operator:
    """`floor` is the size of a function that passes through zero where its argument does not."""
    return Operator(name, value, lambda v, a: (slope(v, a),), lambda v, a, sa: np.abs(v) + floor)


OPERATORS = (
    Operator("*", np.multiply, lambda v, a, b: (b, a), lambda v, a, b, sa, sb: sa * sb),
    Operator("/", np.divide, lambda v, a, b: (1 / b, -v / b), lambda v, a, b, sa, sb: sa / np.abs(b)),
    Operator("**", np.power, _power_partials),
    Operator(
        "if",
        _choose,
        lambda v, c, a, b: (0.0, c != 0, c == 0),
        lambda v, c, a, b, sc, sa, sb: np.where(c != 0, sa, sb),
    ),
    _test("<", np.less),
    _test("<=", np.less_equal),
    _test("==", np.equal),
    _extreme("max", np.maximum),
    _extreme("min", np.minimum),
    Operator("abs", np.abs, lambda v, a: (np.where(a < 0, -1.0, 1.0),), lambda v, a, sa: sa),
    Operator("floor", np.floor, lambda v, a: (0.0,), jumps=True),
    Operator("ceil", np.ceil, lambda v, a: (0.0,), jumps=True),
    _function("exp", np.exp, lambda v, a: v),
    _function("log", np.log, lambda v, a: 1 / a, 1),
    _function("log10", np.log10, lambda v, a: 1 / (a * np.log(10)), 1),
    _function("sqrt", np.sqrt, lambda v, a: 0.5 / v),
    _function("sin", np.sin, lambda v, a: np.cos(a), 1),
    _function("cos", np.cos, lambda v, a: -np.sin(a), 1),
    _function("tan", np.tan, lambda v, a: 1 + v * v, 1),
    _function("asin", np.arcsin, lambda v, a: 1 / np.sqrt(1 - a * a)),
    _function("acos", np.arccos, lambda v, a: -1 / np.sqrt(1 - a * a), 1),
    _function("atan", np.arctan, lambda v, a: 1 / (1 + a * a)),
    _function("sinh", np.sinh, lambda v, a: np.cosh(a)),
    _function("cosh", np.cosh, lambda v, a: np.sinh(a)),
    _function("tanh", np.tanh, lambda v, a: 1 - v * v),
    _function("asinh", np.arcsinh, lambda v, a: 1 / np.sqrt(a * a + 1)),
    _function("acosh", np.arccosh, lambda v, a: 1 / np.sqrt(a * a - 1), 1),
    _function("atanh", np.arctanh, lambda v, a: 1 / (1 - a * a)),
)

# A node's code is its operator's place in the table, or one of these.
CODE = {operator.name: code for code, operator in enumerate(OPERATORS)}
SUM, INPUT, UNSUPPORTED = range(len(OPERATORS), len(OPERATORS) + 3)
