"""Plain Pyomo models with solutions in closed form, and a check that a model was left alone."""

import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements


def market():
    """Demand `income / p` meets supply `capacity · p^slope`: p = (income / capacity)^(1 / (1 + slope))."""
    m = pyo.ConcreteModel("Market")
    m.income, m.capacity = pyo.Var(initialize=4), pyo.Var(initialize=4)
    m.income.fix()
    m.capacity.fix()
    m.slope = pyo.Param(initialize=1, mutable=True)
    m.p, m.q = pyo.Var(initialize=1, within=pyo.PositiveReals), pyo.Var(initialize=4)
    m.demand = pyo.Constraint(expr=m.p * m.q == m.income)
    m.supply = pyo.Constraint(expr=m.q == m.capacity * m.p**m.slope)
    m.sales = pyo.Expression(expr=m.p * m.q)
    return m


def formula(rule, **given):
    """`y = rule(...)` of fixed variables. A list makes an indexed one."""
    m = pyo.ConcreteModel("Formula")
    for name, start in given.items():
        several = isinstance(start, list)
        keys, values = ([range(len(start))], dict(enumerate(start))) if several else ([], start)
        m.add_component(name, pyo.Var(*keys, initialize=values))
        m.component(name).fix()
    result = rule(*map(m.component, given))
    m.y = pyo.Var(initialize=pyo.value(result))
    m.definition = pyo.Constraint(expr=m.y == result)
    return m


def ceiling():
    """`y = min(a · b, 2)`."""
    m = formula(lambda a, b: a * b, a=1, b=1)
    m.del_component("definition")
    m.limit = Complementarity(expr=complements(m.y <= 2, m.a * m.b - m.y >= 0))
    return m


def state_of(m):
    return (
        [component.name for component in m.component_objects()],
        [(v.name, v.value, v.fixed) for v in m.component_data_objects(pyo.Var)],
        [(p.name, p.extract_values()) for p in m.component_objects(pyo.Param)],
        [(c.name, c.active) for c in m.component_data_objects((pyo.Constraint, Complementarity))],
    )
