"""Write equations, each beside the variable that it determines.

No rule is kept on the model, so models pickle as well as clone.
"""

from collections.abc import Callable, Iterable, Mapping
from operator import itemgetter
from typing import Any, TypeAlias

import pyomo.environ as pyo
from pyomo.core.base.expression import ExpressionData
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression

from sagecge.benchmark import Record, base, record_of

Model: TypeAlias = pyo.ConcreteModel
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


def terms_at(source: Source, keys: list[Any]) -> list[Term]:
    """What `at` gives for each key, without asking each time what kind of source it is."""
    if isinstance(source, Mapping) or (hasattr(source, "is_indexed") and source.is_indexed()):
        return [source[key] for key in keys]
    if callable(source) and not hasattr(source, "is_indexed"):
        return [source(*parts(key)) for key in keys]
    return [source] * len(keys)


def bases_at(source: Source, keys: list[Any], terms: list[Term]) -> list[float]:
    """The benchmark of each of `terms`, which are what `source` has for `keys`."""
    record = record_of(source)
    if record is not None and record.dims and len(record.values) == len(source):
        return [record.values[key] for key in keys]
    return [base(term) for term in terms]


def relative(term: Term) -> Term:
    """A term as a ratio to its benchmark."""
    return term / base(term)


def equate(m: Model, name: str, key: Any, left: Term, right: Term) -> None:
    """Add `left == right` as element `key` of the constraint `name`.

    If `left` is a named Expression that is still empty, it becomes `right` instead, with no constraint.
    """
    if isinstance(left, ExpressionData) and left._arg is None:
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
    keys = list(target if over is None else over)
    for key, term in zip(keys, terms_at(rule, keys), strict=True):
        equate(m, name, key, target[key], term)


def blank_expression(index: Any, doc: str) -> Component:
    """A named Expression over a Set, or a scalar one if `index` is None, with its formulas still to come."""
    if index is None:
        expression = pyo.Expression(doc=doc)
        expression.construct()
        return expression
    expression = pyo.Expression(index, initialize={}, doc=doc)
    expression.construct()
    # Pyomo would look each key up in the set that it came from, which takes five times as long.
    for key in index:
        element = expression._data[key] = ExpressionData(None, expression)
        element._index = key
    return expression


def named(m: Model, name: str, terms: Term | Mapping[Any, Term], doc: str, dims: Iterable[str] = ()) -> Any:
    """Add a formula, or a mapping of them, as a named Expression that results can report."""
    indexed = isinstance(terms, Mapping)
    expression = blank_expression(pyo.Set(initialize=list(terms)) if indexed else None, doc)
    m.add_component(name, expression)
    for key, term in (terms if indexed else {None: terms}).items():
        expression[key].set_value(term)
    expression.benchmark = Record({}, dims=tuple(dims))
    return expression


def total(terms: Component | Iterable[Term]) -> Term:
    """The sum of a component's elements, or of some terms."""
    listed = list(terms.values() if hasattr(terms, "values") else terms)
    return sum(listed) if len(listed) <= 3 else pyo.quicksum(listed)  # which is slow to start


def weighted_sum(weights: Iterable[float], terms: Iterable[Term]) -> Term:
    """Σ weight · term, built directly when the terms are variables, since dense tables have many."""
    pairs = list(zip(weights, terms, strict=True))
    if pairs and all(term.__class__ is _VAR_DATA for _, term in pairs):
        return LinearExpression(list(map(MonomialTermExpression, pairs)))
    return total([weight * term for weight, term in pairs])


_VAR_DATA = pyo.Var._ComponentDataClass


def grouped(keys: list[Any], items: Iterable[Any], *axes: int) -> dict[Any, list[Any]]:
    """The items that go with `keys`, in a list for each value of the indices at `axes`."""
    groups: dict[Any, list[Any]] = {}
    for group, item in zip(map(itemgetter(*axes), keys), items, strict=True):
        groups.setdefault(group, []).append(item)
    return groups


def sums(component: Component, axis: int | tuple[int, ...], term: Source = None) -> Callable[..., Term]:
    """A function that sums a sparse component over all indices but `axis`, which may be several.

    `term` gives what to add up for each of the component's keys, if not the element itself.
    """
    keys = list(component)
    groups = grouped(keys, terms_at(component if term is None else term, keys), *parts(axis))
    totals = {parts(index): total(terms) for index, terms in groups.items()}
    return lambda *index: totals.get(index, 0)
