import os
import shutil
import sysconfig

import pyomo.environ as pyo
import pytest


@pytest.fixture(scope="session")
def pounce():
    """An executable that speaks IPOPT's protocol."""
    folders = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    return shutil.which("pounce", path=folders) or pytest.fail("needs pounce-solver, from the test extra")


@pytest.fixture(params=["newton", "ipopt"])
def solver(request):
    return request.param


@pytest.fixture(params=["newton", "ipopt", "executable"])
def any_solver(request):
    return request.getfixturevalue("pounce") if request.param == "executable" else request.param


@pytest.fixture
def economy():
    """Two goods, two factors and one household, all Cobb-Douglas, in plain Pyomo.

    Each factor earns half of income, so with the wage at 1, income is 2·L and the rent is L/K.
    """

    def build(unit=1.0):
        m = pyo.ConcreteModel()
        m.goods = pyo.Set(initialize=["food", "cloth"])
        m.alpha = pyo.Param(m.goods, initialize={"food": 0.75, "cloth": 0.25}, mutable=True)
        m.P = pyo.Var(m.goods, initialize=1, domain=pyo.PositiveReals, doc="Price")
        m.X = pyo.Var(m.goods, initialize=50 * unit, domain=pyo.NonNegativeReals)
        m.W, m.R = (pyo.Var(initialize=1, domain=pyo.PositiveReals) for _ in range(2))
        m.L, m.K = (pyo.Var(initialize=50 * unit, domain=pyo.NonNegativeReals) for _ in range(2))
        m.Y, m.T, m.tax = pyo.Var(initialize=100 * unit), pyo.Var(initialize=0), pyo.Var(initialize=0)
        m.sales = pyo.Expression(m.goods, rule=lambda _, g: m.P[g] * m.X[g])
        m.utility = pyo.Expression(expr=pyo.sqrt(m.X["food"] * m.X["cloth"]))
        m.cost = pyo.Constraint(
            m.goods, rule=lambda _, g: m.P[g] == m.W ** m.alpha[g] * m.R ** (1 - m.alpha[g])
        )
        m.demand = pyo.Constraint(m.goods, rule=lambda _, g: (1 + m.tax) * m.sales[g] == m.Y / 2)
        m.revenue = pyo.Constraint(expr=m.tax * sum(m.sales.values()) == m.T)
        m.income = pyo.Constraint(expr=m.W * m.L + m.R * m.K + m.T == m.Y)
        m.labour = pyo.Constraint(expr=sum(m.alpha[g] * m.sales[g] for g in m.goods) == m.W * m.L)
        m.capital = pyo.Constraint(expr=sum((1 - m.alpha[g]) * m.sales[g] for g in m.goods) == m.R * m.K)
        m.capital.deactivate()
        for given in (m.W, m.L, m.K, m.tax):
            given.fix()
        return m

    return build


@pytest.fixture
def state():
    """Everything about a model that a failed solve must leave alone."""

    def read(m):
        variables = [(v.name, v.value, v.fixed) for v in m.component_data_objects(pyo.Var)]
        parameters = [(p.name, p.extract_values()) for p in m.component_objects(pyo.Param)]
        return repr((variables, parameters, [c.name for c in m.component_objects()]))

    return read
