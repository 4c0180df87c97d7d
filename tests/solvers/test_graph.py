"""The compiled graph against Pyomo's own evaluation and derivatives, on seeded random expressions."""

import math
import random

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from scipy import sparse

from sagecge.solvers import snapshot
from sagecge.solvers.compiled import compiled
from sagecge.solvers.graph import Jacobian
from sagecge.solvers.linear import Factors, null_vector


def within_one(a):
    return a / (2 + a * a)


# Pyomo can differentiate these. Each keeps its argument inside the function's domain.
SMOOTH = [
    lambda a, b, c: a + b,
    lambda a, b, c: a - b,
    lambda a, b, c: a - a + b,
    lambda a, b, c: -a,
    lambda a, b, c: a * b,
    lambda a, b, c: a * a,
    lambda a, b, c: 0.7 * a + b / 3 - c + 1,
    lambda a, b, c: a / (1 + b * b),
    lambda a, b, c: 2 / (1 + a**2),
    lambda a, b, c: (1 + a * a) ** within_one(b),
    lambda a, b, c: 1.5 ** within_one(a),
    lambda a, b, c: within_one(a) ** 3,
    lambda a, b, c: abs(a - 0.123),
    lambda a, b, c: pyo.quicksum([a, 2 * b, c, 3]),
    *(lambda a, b, c, f=f: f(1 + a * a) for f in (pyo.log, pyo.log10, pyo.sqrt)),
    *(lambda a, b, c, f=f: f(within_one(a)) for f in (pyo.exp, pyo.tan, pyo.asin, pyo.acos)),
    *(lambda a, b, c, f=f: f(a) for f in (pyo.sin, pyo.cos, pyo.atan)),
]
# These it can only evaluate.
OTHERS = [
    lambda a, b, c: pyo.Expr_if(a <= b + 0.0123, b, c),
    lambda a, b, c: pyo.Expr_if(a < 0.456, c, 2),
    lambda a, b, c: pyo.Expr_if(pyo.inequality(-0.51, a, 1.23), b, c),
    lambda a, b, c: MaxExpression((a, b, c + 0.1)),
    lambda a, b, c: MinExpression((a, 0.789)),
    lambda a, b, c: pyo.floor(a + 0.0123) + pyo.ceil(b + 0.0123),
    lambda a, b, c: pyo.acosh(2 + a * a),
    *(lambda a, b, c, f=f: f(within_one(a)) for f in (pyo.sinh, pyo.cosh, pyo.tanh, pyo.asinh, pyo.atanh)),
]


def random_model(seed, forms):
    draw = random.Random(seed)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(5), initialize=lambda _, i: draw.uniform(-2, 2))
    m.p = pyo.Param(range(2), initialize=lambda _, i: draw.uniform(-2, 2), mutable=True)
    m.e, m.c = pyo.Expression(pyo.Any), pyo.ConstraintList()
    pool = [*m.x.values(), *m.p.values()]
    for k in range(40):
        formula = draw.choice(forms)(*draw.choices(pool, k=3))
        if draw.random() < 0.3:
            m.e[k] = formula
            formula = m.e[k]
        pool.append(formula)
    for formula in pool[-10:]:
        m.c.add(formula == draw.choice([0, 1.5, m.x[0] * m.x[1]]) + m.x[2])
    return m


def gaps_and_jacobian(m):
    model = compiled(m)
    graph, values = model.graph, model.graph.evaluate(model.values())
    jacobian = Jacobian(graph, np.arange(len(m.c)), np.arange(7))
    return graph.gaps @ values, jacobian.at(values).toarray(), jacobian.pattern().toarray()


def pyomo_gaps(m):
    return [c.expr.args[0] - c.expr.args[1] for c in m.c.values()]


@pytest.mark.parametrize("seed", range(60))
def test_residuals_and_jacobian_are_pyomos(seed):
    m = random_model(seed, SMOOTH)
    gaps, jacobian, pattern = gaps_and_jacobian(m)
    inputs = [*m.x.values(), *m.p.values()]
    expected = [pyo.differentiate(gap, wrt_list=inputs) for gap in pyomo_gaps(m)]
    assert gaps == pytest.approx([pyo.value(gap) for gap in pyomo_gaps(m)], rel=1e-11, abs=1e-12)
    assert jacobian == pytest.approx(np.array(expected), rel=1e-10, abs=1e-12)
    assert pattern[jacobian != 0].all()
    assert snapshot(m)[0].values("e") == pytest.approx([pyo.value(e) for e in m.e.values()], rel=1e-11)


@pytest.mark.parametrize("seed", range(30))
def test_other_operators_match_pyomos_values_and_their_differences(seed):
    m = random_model(seed, SMOOTH[:8] + OTHERS)
    gaps, jacobian, _ = gaps_and_jacobian(m)
    formulas = pyomo_gaps(m)
    assert gaps == pytest.approx([pyo.value(gap) for gap in formulas], rel=1e-11, abs=1e-12)
    for k, element in enumerate([*m.x.values(), *m.p.values()]):
        at, sides = element.value, []
        for step in (1e-6, -1e-6, 0):
            element.value = at + step
            sides.append(np.array([pyo.value(gap) for gap in formulas]))
        assert jacobian[:, k] == pytest.approx((sides[0] - sides[1]) / 2e-6, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_forward_changes_agree_with_the_jacobian(seed):
    m = random_model(seed, SMOOTH + OTHERS)
    model, direction = compiled(m), np.random.default_rng(seed).standard_normal(7)
    graph = model.graph
    changes = graph.changes(graph.partials(graph.evaluate(model.values())), direction)
    assert graph.gaps @ changes == pytest.approx(gaps_and_jacobian(m)[1] @ direction, rel=1e-10, abs=1e-12)


def test_a_branch_not_taken_may_be_undefined():
    m = pyo.ConcreteModel()
    m.x, m.p = pyo.Var(range(5), initialize=-2), pyo.Param(range(2), initialize=1, mutable=True)
    m.c = pyo.ConstraintList()
    m.c.add(pyo.Expr_if(m.p[0] == 1, m.x[0] ** 2, pyo.log(m.x[0]) / (m.p[0] - 1)) == 1)
    gaps, jacobian, _ = gaps_and_jacobian(m)
    assert gaps.tolist() == [3] and jacobian[0, :5].tolist() == [-4, 0, 0, 0, 0]


def test_folding_constants_does_not_move_a_threshold():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=49)  # 49 · (1/49) is just under 1
    m.e = pyo.Expression(expr=pyo.floor(m.x**1.0 * m.x / m.x / 49))
    assert snapshot(m)[0].values("e").tolist() == [pyo.value(m.e)] == [1]


def test_a_formula_deeper_than_pythons_stack():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=0.5)
    formula, expected = m.x, 0.5
    for _ in range(1500):
        formula, expected = pyo.sin(formula), math.sin(expected)
    m.e = pyo.Expression(expr=formula)
    assert snapshot(m)[0].values("e")[0] == pytest.approx(expected, rel=1e-12)


def test_odd_but_valid_formulas():
    m = pyo.ConcreteModel()
    m.x, m.k = pyo.Var(initialize=3), pyo.Param(initialize=4)
    formulas = [
        7,
        np.float32(0.5) * m.x,
        m.k,
        m.k * m.x,
        pyo.quicksum([]),
        m.x + np.int64(1),
    ]
    m.e = pyo.Expression(range(len(formulas)), rule=lambda _, i: formulas[i])
    assert snapshot(m)[0].values("e").tolist() == [7, 1.5, 4, 12, 0, 4]


def scattered(size, seed):
    """A sparse matrix with a few dense rows and columns, and its large entries off the diagonal."""
    rng = np.random.default_rng(seed)
    matrix = (
        sparse.random_array((size, size), density=2 / size, rng=rng) + 2 * sparse.eye_array(size)
    ).tolil()
    matrix[:3], matrix[:, -3:] = rng.standard_normal((3, size)), rng.standard_normal((size, 3))
    return sparse.csr_array(matrix)[rng.permutation(size)]


@pytest.mark.parametrize("size", [4, 100, 2000])
def test_factors_solve(size):
    matrix, x = scattered(size, size), np.random.default_rng(0).standard_normal(size)
    factors = Factors(matrix)
    assert factors.solve(matrix @ x) == pytest.approx(x, abs=1e-9)
    assert not factors.singular() and factors.core < 1000


def test_null_vectors_name_the_dependent_rows():
    matrix = scattered(2000, 1).tolil()
    matrix[[7]] = matrix[[100]] - 2 * matrix[[1500]]
    assert Factors(matrix.tocsr()).singular()
    assert np.flatnonzero(null_vector(matrix.T)).tolist() == [7, 100, 1500]
