"""Plain Pyomo models with known answers, under each solver."""

import io
import os
import signal
import subprocess
import sys

import numpy as np
import pyomo.environ as pyo
import pytest

from sagecge import DataError, SageError, SolveError, mark_benchmark
from sagecge.solvers import path, progress, search, solve
from sagecge.solvers.system import Frame


def equation(rule, start, domain=pyo.Reals, a=None):
    m = pyo.ConcreteModel()
    m.x, m.a = pyo.Var(initialize=start, domain=domain), pyo.Var(initialize=a)
    m.a.fix()
    m.c = pyo.Constraint(expr=rule(m.x, m.a))
    return m


@pytest.mark.parametrize("unit", [1e-8, 1, 1e10])
def test_known_answer_in_any_unit(economy, any_solver, unit):
    m = economy(unit)
    m.K.fix(200 * unit)
    m.tax.fix(0.25)
    solution = solve(m, any_solver)
    assert solution.solver == any_solver and solution.residual < 1e-12
    found = [m.R.value, m.P["food"].value, m.X["cloth"].value / unit, m.T.value / unit]
    assert found == pytest.approx([0.25, 0.25**0.25, 50 * 4**0.75, 25], rel=1e-11)


@pytest.mark.parametrize("factor", [1e-9, 1e-3, 1e3, 1e9])
def test_any_price_level(economy, solver, factor):
    m = economy()
    m.W.fix(factor)
    solve(m, solver)
    assert [m.R.value / factor, m.Y.value / factor, m.X["food"].value] == pytest.approx(
        [1, 100, 50], rel=1e-10
    )


def test_an_abolished_tax_raises_exactly_nothing(economy, solver):
    m = economy()
    for rate in (0.3, 0):
        m.tax.fix(rate)
        solve(m, solver)
    assert m.T.value == 0


def test_a_result_after_reset_does_not_depend_on_earlier_solves(economy):
    used, new = economy(), economy()
    solve(used, "newton")
    used.K.fix(5000)
    solve(used, "newton")
    for variable, other in zip(*(m.component_data_objects(pyo.Var) for m in (used, new)), strict=True):
        variable.value = other.value
    solve(new, "newton")
    used.L.value = new.L.value = 80
    assert (
        solve(used, "newton").levels.values("X").tolist() == solve(new, "newton").levels.values("X").tolist()
    )


@pytest.mark.parametrize(
    ("rule", "start", "root"),
    [
        (lambda x, a: x**2 == 4, 1e8, 2),
        (lambda x, a: x**2 == 1e-16, 1, 1e-8),
        (lambda x, a: x**2 == 1e16, None, 1e8),
        (lambda x, a: x**2 == 4, -1, -2),
        (lambda x, a: pyo.atan(x - 1) == 0, 30, 1),  # plain Newton steps overshoot without end
        (lambda x, a: pyo.log(x) == -20, 5, np.exp(-20)),
        (lambda x, a: pyo.exp(x) == 1e6, 0, np.log(1e6)),
        (lambda x, a: pyo.sqrt(x) == 3, 0, 9),
        (lambda x, a: x**3 == 8, 0, 2),  # no slope at the start
        (lambda x, a: 1 / x == 4, 0, 0.25),  # no value at the start
        (lambda x, a: 3 * x == 0, 7, 0),
    ],
)
def test_from_a_poor_guess(solver, rule, start, root):
    m = equation(rule, start)
    solve(m, solver)
    assert m.x.value == pytest.approx(root, rel=1e-10, abs=0)


@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.Reals])
def test_shoven_and_whalleys_economy_from_guesses_of_one(domain):
    """Two goods, two factors and two households, all CES. With the wage at 1, the rent is 1.373."""
    scale, share, sigma = (1.5, 2), (0.6, 0.7), (2, 0.5)
    tastes, substitution = ((0.5, 0.5), (0.3, 0.7)), (1.5, 0.75)
    m, two = pyo.ConcreteModel(), [0, 1]
    m.P, m.Q, m.L, m.K = (pyo.Var(two, initialize=1, domain=domain) for _ in range(4))
    m.r, m.X = pyo.Var(initialize=1, domain=domain), pyo.Var(two, two, initialize=1, domain=domain)
    m.c = pyo.ConstraintList()
    for i in two:
        rho = 1 - 1 / sigma[i]
        m.c.add(m.Q[i] == scale[i] * (share[i] * m.L[i] ** rho + (1 - share[i]) * m.K[i] ** rho) ** (1 / rho))
        m.c.add(m.L[i] / m.K[i] == (share[i] * m.r / (1 - share[i])) ** sigma[i])
        m.c.add(m.P[i] * m.Q[i] == m.L[i] + m.r * m.K[i])
        m.c.add(m.Q[i] == m.X[0, i] + m.X[1, i])
        for h, (income, taste, s) in enumerate(zip((25 * m.r, 60), tastes, substitution, strict=True)):
            m.c.add(
                m.X[h, i] == taste[i] * income / m.P[i] ** s / sum(taste[j] * m.P[j] ** (1 - s) for j in two)
            )
    m.c.add(m.K[0] + m.K[1] == 25)
    solve(m, "newton")
    assert m.r.value == pytest.approx(1.373, abs=5e-4)
    assert m.L[0].value + m.L[1].value == pytest.approx(60, rel=1e-12)  # by Walras' law


@pytest.mark.parametrize(
    ("start", "marked", "guessed"), [(1, False, True), (1, True, False), (2, False, False)]
)
def test_a_benchmark_that_is_only_a_guess_is_known(start, marked, guessed):
    m = equation(lambda x, a: x**2 == a, start, a=4)
    solve(m, "newton")
    if marked:
        mark_benchmark(m)
    m.a.fix(9)
    assert solve(m, "newton").guessed == guessed


def test_the_users_starting_value_picks_the_root(solver):
    m = equation(lambda x, a: x**2 == a, 2, a=4)
    solve(m, solver)
    m.a.value, m.x.value = 9, -1
    solve(m, solver)
    assert m.x.value == pytest.approx(-3)


@pytest.mark.parametrize(
    ("rule", "start", "a", "shock"),
    [
        (lambda x, a: x**2 == a, 1, 1, -1),
        (lambda x, a: pyo.exp(-x) == a, 0, 1, 0),  # ever closer, as x runs away
        (lambda x, a: a * x == 1, 1, 1, 0),
        (lambda x, a: x / (1 + x) == a, 1, 0.5, 1),
        (lambda x, a: x == pyo.log(a), 0, 1, -1),  # NaN
        (lambda x, a: x == 1 / a, 1, 1, 0),
        (lambda x, a: x == a**0.5, 1, 1, -4),
    ],
)
@pytest.mark.parametrize("from_benchmark", [True, False])
def test_no_solution_is_never_a_success(state, solver, rule, start, a, shock, from_benchmark):
    m = equation(rule, start, a=a)
    if from_benchmark:
        solve(m, solver)
    m.a.fix(shock)
    before = state(m)
    with pytest.raises(SageError):
        solve(m, solver)
    assert state(m) == before


def test_a_failure_says_how_far_it_got_and_what_ran_out(state, solver):
    m = equation(lambda x, a: x == 6 - a, 6, pyo.NonNegativeReals, a=0)
    solve(m, "newton")
    m.a.fix(8)
    before = state(m)
    with pytest.raises(SolveError, match=r"got 7[45].* of the way.*Heading to zero: x \(from 6") as error:
        solve(m, solver)
    assert "out of bounds, with x = -2" in str(error.value)
    assert state(m) == before


def test_a_path_may_leave_its_bounds_and_return():
    m = equation(lambda x, a: pyo.atan(x - 40 * (a - 1) * (a - 2)) == 0, 80, pyo.NonNegativeReals, a=0)
    solve(m, "newton")
    m.a.fix(2.5)
    solve(m, "newton")
    assert m.x.value == pytest.approx(30)


def test_a_solution_on_its_bound(any_solver):
    m = equation(lambda x, a: x * (1 + x) == a, 1, pyo.NonNegativeReals, a=2)
    solve(m, "newton")
    m.a.fix(0)
    solve(m, any_solver)
    assert m.x.value == 0


def test_newton_falls_back_on_ipopt(economy, monkeypatch):
    follow = search.Path.follow
    monkeypatch.setattr(search.Path, "follow", lambda path, engine, *a, **k: engine and follow(path, engine))
    m = economy()
    mark_benchmark(m)
    m.K.fix(100)
    assert solve(m, "newton").solver == "ipopt"
    assert m.R.value == pytest.approx(0.5, rel=1e-12)


def test_a_large_model_spares_ipopt_iterations(monkeypatch):
    counts = []
    for large in (path.LARGE, 0):
        steps = []
        monkeypatch.setattr(path, "LARGE", large)
        monkeypatch.setattr(progress.Progress, "iterate", lambda _, name, __, s=steps: s.append(name))
        m = equation(lambda x, a: x**3 + x == a, 2, a=10)
        mark_benchmark(m)
        m.a.fix(30)
        assert solve(m, "ipopt").solver == "ipopt"
        assert m.x.value == pytest.approx(3, rel=1e-12)
        counts.append(steps.count("IPOPT"))
    assert counts[1] < counts[0]


def test_inequalities_are_checked(economy):
    m = economy()
    m.cap = pyo.Constraint(expr=m.R <= 1.5)
    m.dummy = pyo.Objective(expr=0)
    solve(m, "newton")
    m.K.fix(25)
    with pytest.raises(SolveError, match="breaks the inequality cap"):
        solve(m, "newton")
    assert m.R.value == 1


@pytest.mark.parametrize(
    ("name", "level", "words"),
    [
        ("W", -1, "W is fixed at -1, but must be positive"),
        ("W", 0, "W is fixed at 0, but must be positive"),
        ("K", -5, "K is fixed at -5, but must be at least 0"),
        ("tax", float("nan"), r"tax \(nan\)"),
        ("tax", float("inf"), r"tax \(inf\)"),
        ("tax", None, r"tax \(None\)"),
    ],
)
def test_a_shock_outside_the_domain_is_named(economy, name, level, words):
    m = economy()
    m.component(name).fix(level, skip_validation=True)
    with pytest.raises(DataError, match=words):
        solve(m)


def test_bad_arguments(economy):
    with pytest.raises(DataError, match="Did you mean 'newton'"):
        solve(economy(), "newtn")
    with pytest.raises(DataError, match="tolerance"):
        solve(economy(), tolerance=float("nan"))
    for wrong in ("stage", pyo.AbstractModel()):
        with pytest.raises(DataError, match="ConcreteModel"):
            solve(wrong)
    with pytest.raises(DataError, match=r"continuous.*: x"):
        solve(equation(lambda x, a: x == 2, 1, pyo.Integers))


def test_a_model_with_nothing_to_solve(solver):
    assert solve(pyo.ConcreteModel(), solver).residual == 0


@pytest.mark.parametrize("growth", [4, 7, 100, 1000])
@pytest.mark.parametrize("demand", [lambda rent: rent**-2, lambda rent: (1 / rent) ** 2])
def test_a_price_with_no_domain_does_not_leap_to_its_negative_root(solver, demand, growth):
    m = pyo.ConcreteModel()
    m.rent, m.extra = pyo.Var(initialize=1), pyo.Param(initialize=0, mutable=True)
    m.market = pyo.Constraint(expr=demand(m.rent) == 1 + m.extra)
    mark_benchmark(m)
    m.extra = growth - 1
    solve(m, solver)
    assert m.rent.value == pytest.approx(growth**-0.5, rel=1e-9)


def test_bases_of_powers_that_truly_change_sign_are_followed(solver):
    m = pyo.ConcreteModel()
    m.k, m.outflow = pyo.RangeSet(30), pyo.Param(initialize=0, mutable=True)
    m.balance, m.cost = pyo.Var(m.k, initialize=lambda _, k: k), pyo.Var(m.k, initialize=lambda _, k: k**2)
    m.left = pyo.Constraint(m.k, rule=lambda _, k: m.balance[k] == k - m.outflow)
    m.convex = pyo.Constraint(m.k, rule=lambda _, k: m.cost[k] == m.balance[k] ** 2)
    mark_benchmark(m)
    m.outflow = 31.3
    solve(m, solver)
    assert [m.cost[k].value for k in m.k] == pytest.approx([(k - 31.3) ** 2 for k in m.k], rel=1e-9)


@pytest.mark.skipif(os.name == "nt", reason="uses links and shell scripts")
def test_idaes_takes_the_ipopt_on_the_path(economy, pounce, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "idaes", None)
    monkeypatch.setenv("PATH", str(tmp_path))
    m = economy()
    m.K.fix(100)
    with pytest.raises(SolveError, match="idaes get-extensions"):
        solve(m, "idaes")
    (tmp_path / "ipopt").symlink_to(pounce)
    assert solve(m, "idaes").solver == "idaes"
    assert m.R.value == pytest.approx(0.5, rel=1e-12)


@pytest.mark.skipif(os.name == "nt", reason="uses links and shell scripts")
@pytest.mark.parametrize("status", [0, 3])
def test_an_executable_that_is_no_solver(economy, state, tmp_path, status):
    script = tmp_path / "broken"
    script.write_text(f"#!/bin/sh\nexit {status}\n")
    script.chmod(0o755)
    m = economy()
    m.K.fix(100)
    before = state(m)
    with pytest.raises(SolveError, match="broken did not run"):
        solve(m, script)
    assert state(m) == before


@pytest.mark.parametrize("after", [1, 2, 3])
def test_ctrl_c_leaves_the_model_as_it_was(economy, state, any_solver, monkeypatch, after):
    m = economy()
    solve(m, "newton")
    m.K.fix(500)
    m.tax.fix(0.5)
    before, residual, calls = state(m), Frame.residual, iter(range(1, 10**6))

    def interrupted(frame, point):
        if next(calls) == after:
            signal.raise_signal(signal.SIGINT)
        return residual(frame, point)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Frame, "residual", interrupted)
        solve(m, any_solver)
    assert signal.signal(signal.SIGINT, handler) is signal.default_int_handler
    assert state(m) == before
    solve(m, "newton")
    assert m.R.value == pytest.approx(0.1, rel=1e-12)


@pytest.mark.parametrize(
    ("asked", "terminal", "shown"), [(None, 1, 1), (None, 0, 0), (False, 1, 0), (True, 0, 1)]
)
def test_progress(economy, monkeypatch, asked, terminal, shown):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    solve(economy(), "newton", progress=asked)
    assert ("Solving" in screen.getvalue()) == shown


@pytest.mark.parametrize("imports", ["sagecge, pyomo.environ as pyo", "pyomo.environ as pyo, sagecge"])
def test_solver_factory_in_either_order_of_import(imports):
    script = f"""
import {imports}
m = pyo.ConcreteModel()
m.x = pyo.Var(initialize=1)
m.c = pyo.Constraint(expr=m.x**2 == 9)
pyo.assert_optimal_termination(pyo.SolverFactory("sagecge").solve(m))
print(round(m.x.value, 10))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "3.0"


def test_registering_imports_nothing_heavy():
    script = "import sys, sagecge; print({'pyomo', 'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_solver_factory_options(economy):
    assert "by ipopt" in pyo.SolverFactory("sagecge", solver="ipopt").solve(economy()).solver.message
    with pytest.raises(DataError, match="Did you mean 'tolerance'"):
        pyo.SolverFactory("sagecge").solve(economy(), options={"toleranc": 1e-8})
