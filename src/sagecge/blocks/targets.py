"""Fix and free defined quantities as if they were variables, by an equation that holds each at a target."""

from typing import Any

import pyomo.environ as pyo

from sagecge.benchmark import Record, base, record_of
from sagecge.names import name_of


def is_fixed(element: Any) -> bool:
    if element.ctype is pyo.Var:
        return element.fixed
    return name_of(element) in getattr(element.model(), "target_met", ())


def fix(element: Any, value: float | None = None) -> None:
    """Fix a variable or a defined quantity at `value`, or else where it is."""
    level = pyo.value(element) if value is None else value
    if element.ctype is pyo.Var:
        element.fix(level)
        return
    m, name = element.model(), name_of(element)
    if m.component("TARGET") is None:
        m.TARGET = pyo.Var(pyo.Any, dense=False, doc="Level at which a defined quantity is held")
        m.target_met = pyo.Constraint(pyo.Any, doc="A defined quantity equals its target")
    m.TARGET[name].fix(level)
    known = record_of(m.TARGET) or Record({})
    m.TARGET.benchmark = Record(known.values | {name: base(element)}, dims=("quantity",))
    if name not in m.target_met:
        m.target_met[name] = element == m.TARGET[name]


def free(element: Any) -> None:
    if element.ctype is pyo.Var:
        element.unfix()
        return
    m, name = element.model(), name_of(element)
    del m.target_met[name]
    del m.TARGET[name]


def clear(m: pyo.ConcreteModel) -> None:
    """Free every defined quantity."""
    if m.component("target_met") is not None:
        m.del_component("target_met")
        m.del_component("TARGET")
