"""The compiled graph is never stale, and snapshots never change."""

import gc
import pickle
import weakref

import numpy as np
import pyomo.environ as pyo
import pytest

from sagecge import DataError, mark_benchmark
from sagecge.solvers import snapshot, solve
from sagecge.solvers.compiled import compiled


@pytest.fixture
def m():
    """x = 2·a + p = 7, solved once."""
    m = pyo.ConcreteModel()
    m.x, m.a, m.p = pyo.Var(initialize=7), pyo.Var(initialize=3), pyo.Param(initialize=1, mutable=True)
    m.a.fix()
    m.inner = pyo.Expression(expr=2 * m.a)
    m.outer = pyo.Expression(expr=m.inner + m.p)
    m.c = pyo.Constraint(pyo.Any)
    m.c["one"] = m.x == m.outer
    m.part = pyo.Block()
    m.part.c = pyo.Constraint(expr=m.x == 10 * m.a)
    m.part.deactivate()
    solve(m, "newton")
    return m


def replace_element(m):
    del m.c["one"]
    m.c["one"] = m.x == 11


def replace_component(m):
    m.del_component(m.c)
    m.c = pyo.Constraint(expr=m.x == 12)


def switch_block(m):
    m.c.deactivate()
    m.part.activate()


def swap(m):
    m.a.unfix()
    m.late = pyo.Constraint(expr=m.a == 5)


def add_in_place(m):
    m.outer += 100


def edit_detached_expression(m):
    inner = m.inner
    m.del_component(inner)
    solve(m, "newton")
    inner.set_value(0)


@pytest.mark.parametrize(
    ("change", "x"),
    [
        (lambda m: m.a.fix(4), 9),
        (lambda m: m.p.set_value(2), 8),
        (lambda m: m.inner.set_value(m.a**2), 10),
        (lambda m: m.c["one"].set_value(m.x == -m.outer), -7),
        (replace_element, 11),
        (replace_component, 12),
        (switch_block, 30),
        (swap, 11),
        (add_in_place, 107),
        (edit_detached_expression, 1),
    ],
)
def test_a_change_is_seen(m, solver, change, x):
    change(m)
    assert solve(m, solver).levels.values("x")[0] == m.x.value == pytest.approx(x)


def test_a_changed_bound_is_seen(m):
    m.a.setub(m.p * 2)
    with pytest.raises(DataError, match="at most 2"):
        solve(m)


def test_shocks_and_closures_reuse_the_graph_and_the_factors(m):
    model = compiled(m)
    (factors,) = (system.base_factors for system in model.systems.values())
    m.a.fix(4)
    solve(m, "newton")
    assert [system.factors for system in compiled(m).systems.values()] == [factors]
    switch_block(m)
    solve(m, "newton")
    assert compiled(m) is model


@pytest.mark.parametrize("copy", [lambda m: m.clone(), lambda m: pickle.loads(pickle.dumps(m))])
def test_a_copy_is_on_its_own(m, copy):
    other = copy(m)
    assert other._compiled is None
    other.a.fix(10)
    other.inner.set_value(3 * other.a)
    solve(other, "newton")
    solve(m, "newton")
    assert (m.x.value, other.x.value) == pytest.approx((7, 31))


def test_nothing_keeps_a_model_alive(economy, solver):
    m = economy()
    solution, alive = solve(m, solver), weakref.ref(m)
    del m
    gc.collect()
    assert alive() is None and solution.levels.values("utility")[0] == 50


def test_an_unsupported_operator_is_named_and_fails_no_report(m):
    m.f = pyo.ExternalFunction(lambda x: x)
    m.report = pyo.Expression(expr=m.f(m.x) + 1)
    m.undefined, m.empty = pyo.Expression(expr=pyo.log(-m.x)), pyo.Expression()
    levels = solve(m, "newton").levels
    assert np.isnan([levels.values(name)[0] for name in ("report", "undefined", "empty")]).all()
    m.c["one"].set_value(m.report == 3)
    with pytest.raises(DataError, match=r"c\[one\] uses f \(ExternalFunctionExpression\)"):
        solve(m)


def test_a_variable_of_another_model_is_named(m):
    other = pyo.ConcreteModel()
    other.y = pyo.Var(initialize=1)
    m.inner.set_value(other.y)
    with pytest.raises(DataError, match="uses y, which is not part of this model"):
        solve(m)


@pytest.mark.parametrize("formula", [lambda m: m.outer * m.a, lambda m: 2 * m.inner, lambda m: m.inner])
def test_a_circular_expression_is_refused(m, formula):
    m.inner.set_value(formula(m))
    with pytest.raises(DataError, match="in terms of itself"):
        solve(m)


def test_snapshots_hold_everything_and_never_change(economy):
    m = economy()
    m.spare = pyo.Var(m.goods, [1, 2])
    m.both = pyo.Var(m.goods, m.goods, initialize=0)
    mark_benchmark(m)
    m.K.fix(200)
    solution = solve(m, "newton")
    m.K.fix(10)
    m.utility.set_value(0)
    solve(m, "newton")
    levels, base = solution.levels, solution.benchmark
    assert (levels.values("utility")[0], base.values("utility")[0]) == pytest.approx((100, 50))
    assert [levels.kind(name) for name in ("P", "alpha", "sales")] == ["variable", "parameter", "expression"]
    assert (levels.keys("P"), levels.keys("K"), levels.doc("P")) == (["food", "cloth"], [None], "Price")
    assert [levels.dims(name) for name in ("K", "P", "spare", "both")] == [
        (),
        ("goods",),
        ("goods", "index_2"),
        ("goods", "goods_2"),
    ]
    assert np.isnan(levels.values("spare")).all() and m.spare["food", 1].value is None
    assert [levels.fixed(name)[0] for name in ("K", "R", "alpha", "sales")] == [True, False, True, False]
    with pytest.raises(ValueError, match="read-only"):
        levels.values("P")[0] = 1
    with pytest.raises(DataError, match="Did you mean 'sales'"):
        levels.values("sale")


def test_a_new_benchmark_is_seen(m):
    m.a.fix(4)
    assert solve(m, "newton").benchmark.values("outer")[0] == 7
    mark_benchmark(m)
    assert snapshot(m)[1].values("outer")[0] == 9


def test_unpickled_solutions_share_one_graph(economy):
    m = economy()
    sent = [pickle.dumps(solve(m, "newton")) for _ in range(2)]
    del m
    gc.collect()
    first, second = map(pickle.loads, sent)
    assert b"pyomo" not in sent[0]
    assert first.levels._catalogue is second.levels._catalogue
    assert second.levels.values("sales").tolist() == [50, 50]
