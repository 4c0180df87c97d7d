"""A model's benchmark: the values that blocks calibrate to and that results are compared with.

Each component carries its own record, so that it follows the model through `clone()` and pickling.
"""

from dataclasses import dataclass
from typing import Any

from pyomo.core import Block, Param, Var
from pyomo.core.expr.numvalue import native_numeric_types


@dataclass(frozen=True)
class Record:
    """The benchmark of one Var, mutable Param or Expression."""

    values: dict[Any, float]
    fixed: frozenset[Any] = frozenset()  # the elements fixed in the closure that the model was built with
    dims: tuple[str, ...] = ()  # a name for each index

    def __deepcopy__(self, memo: dict[int, Any]) -> "Record":
        return self


def record_of(component: Any) -> Record | None:
    return getattr(component, "benchmark", None)


def base(term: Any) -> float:
    """The benchmark value of a number, an element of a component, or a formula of them."""
    if type(term) in native_numeric_types:
        return term
    if term.is_component_type():
        record = record_of(term.parent_component())
        if record is not None and (value := record.values.get(term.index())) is not None:
            return value
    if term.is_expression_type():
        return term._apply_operation([base(arg) for arg in term.args])
    return term.value


def mark_benchmark(m: Block, *, keep: bool = False) -> None:
    """Take the present values and closure as the benchmark.

    With `keep`, only what has no benchmark yet gets one: that is how a plain Pyomo model, or a variable
    added to one of ours, gets its benchmark at its first solve.
    """
    for component in m.component_objects((Var, Param)):
        if component.ctype is Param and not component.mutable:
            continue
        old = record_of(component)
        if keep and old is not None and len(old.values) >= len(component):
            continue
        kept = old if keep and old is not None else Record({})
        new = {key: element for key, element in component.items() if key not in kept.values}
        fixed = [key for key, element in new.items() if component.ctype is Var and element.fixed]
        values = {key: element(exception=False) for key, element in new.items()}
        component.benchmark = Record(kept.values | values, kept.fixed.union(fixed), old.dims if old else ())
