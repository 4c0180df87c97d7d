"""Write equations, each beside the variable that it determines.

No rule is kept on the model, so models pickle as well as clone.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression

from sagecge.benchmark import Record, base

Model = pyo.ConcreteModel
Component = Any  # a Var, Param or Expression, scalar or indexed
Term = Any  # a number, an element of a component, or a formula of them
Source = Any  # a Term, a component, a mapping, or a function of the indices: see `at`


def parts(key: Any) -> tuple[Any, ...]:
    """A key as a tuple of indices."""
    return key if isinstance(key, tuple) else () if key is None else (key,)


def at(source: Source, key: Any, missing: Term = None) -> Term:
    """The term that `source` has for `key`. A scalar serves every key; `missing` stands for a zero flow."""
    if hasattr(source, "is_indexed"):
        if not source.is_indexed():
            return source
    elif callable(source):
        return source(*parts(key))
    elif not isinstance(source, Mapping):
        return missing if source is None else source
    return source[key] if missing is None or key in source else missing


def relative(term: Term) -> Term:
    """A term as a ratio to its benchmark."""
    return term / base(term)


def equate(m: Model, name: str, key: Any, left: Term, right: Term) -> None:
    """Add `left == right` as element `key` of the constraint `name`.

    If `left` is a named Expression that is still empty, it becomes `right` instead, with no constraint.
    """
    if hasattr(left, "arg") and left.is_named_expression_type() and left.arg(0) is None:
        left.set_value(right)
        return
    constraint = m.component(name)
    if constraint is None:
        constraint = pyo.Constraint(*([] if key is None else [pyo.Any]), doc=name.replace("_", " "))
        m.add_component(name, constraint)
    constraint[key] = left == right


def define(target: Component, name: str, rule: Source, over: Iterable[Any] | None = None) -> None:
    """Equate each element of `target`, or those in `over`, to what `rule` gives for its indices."""
    m = target.parent_block()
    for key in target if over is None else over:
        equate(m, name, key, target[key], at(rule, key))


def named(m: Model, name: str, terms: Term | Mapping[Any, Term], doc: str, dims: Iterable[str] = ()) -> Any:
    """Add a formula, or a mapping of them, as a named Expression that results can report."""
    indexed = isinstance(terms, Mapping)
    expression = pyo.Expression(*([list(terms)] if indexed else []), doc=doc)
    m.add_component(name, expression)
    for key, term in (terms if indexed else {None: terms}).items():
        expression[key] = term
    expression.benchmark = Record({}, dims=tuple(dims))
    return expression


def total(terms: Component | Iterable[Term]) -> Term:
    """The sum of a component's elements, or of some terms."""
    return pyo.quicksum(terms.values() if hasattr(terms, "values") else terms)


def weighted_sum(weights: Iterable[float], terms: Iterable[Term]) -> Term:
    """Σ weight · term, built directly when the terms are variables, since dense tables have many."""
    pairs = list(zip(weights, terms, strict=True))
    if pairs and all(term.__class__ is _VAR_DATA for _, term in pairs):
        return LinearExpression(list(map(MonomialTermExpression, pairs)))
    return pyo.quicksum(weight * term for weight, term in pairs)


_VAR_DATA = pyo.Var._ComponentDataClass


def sums(component: Component, axis: int, term: Source = None) -> Callable[[Any], Term]:
    """A function that sums a sparse component over all indices but `axis`.

    `term` gives what to add up for each of the component's keys, if not the element itself.
    """
    groups: dict[Any, list[Term]] = {}
    for key in component:
        groups.setdefault(key[axis], []).append(at(component if term is None else term, key))
    totals = {index: pyo.quicksum(terms) for index, terms in groups.items()}
    return lambda index: totals.get(index, 0)
