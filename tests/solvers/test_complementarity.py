import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.mpec import Complementarity, complements

from sagecge import DataError, SolveError, mark_benchmark
from sagecge.solvers import derivatives, solve


@pytest.fixture
def with_floor(economy):
    """The wage cannot fall below the rent. With full employment it is K/L times the rent."""

    def build(unit=1.0):
        m = economy(unit)
        m.U, m.supply = pyo.Var(initialize=0, domain=pyo.NonNegativeReals), pyo.Var(initialize=50 * unit)
        m.supply.fix()
        m.L.unfix()
        m.jobs = pyo.Constraint(expr=m.supply == m.L + m.U)
        m.floor = Complementarity(expr=complements(m.U >= 0, m.W >= m.R))
        mark_benchmark(m)
        return m

    return build


@pytest.mark.parametrize("unit", [1e-6, 1e8])
def test_a_floor_binds_and_lets_go(with_floor, any_solver, unit):
    m = with_floor(unit)
    for capital, unemployed, rent in ((20, 30, 1), (100, 0, 0.5), (49.999, 0.001, 1)):
        m.K.fix(capital * unit)
        solution = solve(m, any_solver)
        assert (m.U.value / unit, m.R.value) == pytest.approx((unemployed, rent), rel=1e-8, abs=0)
        assert dict(solution.limits) == {"floor": unemployed > 0}


def test_a_condition_switched_on_where_it_does_not_hold(with_floor, solver):
    m = with_floor()
    m.floor.deactivate()
    m.U.fix(0)
    m.K.fix(10)
    assert solve(m, solver).limits == () and m.R.value == pytest.approx(5)
    m.floor.activate()
    m.U.unfix()
    solve(m, solver)
    assert m.U.value == pytest.approx(40, rel=1e-11)


@pytest.mark.parametrize(("wanted", "x", "binds"), [(-3, 1, True), (1.5, 1.5, False), (9, 2, True)])
def test_a_range(any_solver, wanted, x, binds):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1.2)
    m.k = Complementarity(expr=complements(pyo.inequality(1, m.x, 2), m.x - wanted))
    assert solve(m, any_solver).limits == (("k", binds),)
    assert m.x.value == pytest.approx(x, rel=1e-12)


def test_upper_limits_and_equations(solver):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=0), pyo.Var(initialize=0)
    m.k = Complementarity([1, 2])
    m.k.add(1, complements(m.x <= 3, m.x <= m.y))
    m.k.add(2, complements(m.y == 5, m.y))
    assert solve(m, solver).limits == (("k[1]", True),)
    assert (m.x.value, m.y.value) == pytest.approx((3, 5))


@pytest.mark.parametrize("seed", range(5))
def test_a_linear_problem_with_a_planted_solution(solver, seed):
    rng, size = np.random.default_rng(seed), 25
    root = rng.standard_normal((size, size))
    matrix, inside = root @ root.T + np.eye(size), rng.random(size) < 0.5
    x = inside * rng.uniform(1, 2, size)
    constant = ~inside * rng.uniform(1, 2, size) - matrix @ x
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(size), initialize=0, domain=pyo.NonNegativeReals)
    m.k = Complementarity(
        range(size),
        rule=lambda _, i: complements(
            m.x[i] >= 0, sum(matrix[i, j] * m.x[j] for j in m.x) + constant[i] >= 0
        ),
    )
    solution = solve(m, solver)
    assert solution.levels.values("x") == pytest.approx(x, abs=1e-10)
    assert [limit.binds for limit in solution.limits] == inside.tolist()


def test_a_condition_that_cannot_hold(solver):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    m.k = Complementarity(expr=complements(m.x >= 0, -1 - m.x >= 0))
    with pytest.raises(SolveError):
        solve(m, solver)


def test_a_malformed_condition_is_named():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    m.k = Complementarity(expr=complements(m.x >= 0, m.x - 1))
    with pytest.raises(DataError, match="k is not in a form"):
        solve(m)


@pytest.mark.parametrize(("change", "unemployment", "rent"), [(-1, 1, 0), (1, 0, -1 / 50)])
def test_derivatives_at_the_corner_take_the_side_of_the_shock(with_floor, change, unemployment, rent):
    m = with_floor()
    (slope,) = derivatives(m, [[(m.K, change)]])
    assert (slope.values("U")[0], slope.values("R")[0]) == pytest.approx((unemployment, rent), abs=1e-12)
