"""Threads that each have their own model do not disturb one another."""

import logging
import sys
from concurrent.futures import ThreadPoolExecutor

import pyomo.environ as pyo
import pytest
from pandas.testing import assert_frame_equal
from suite import POUNCE
from toys import formula, market

import sagecge as cge


@pytest.fixture
def pool():
    """Threads that take turns so often that a rare clash becomes a sure one."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    with ThreadPoolExecutor(4) as threads:
        yield threads
    sys.setswitchinterval(usual)


def test_each_shock_reaches_its_own_variable(pool):
    given = {f"x{k}": 0 for k in range(60)}
    m = formula(lambda *xs: sum(k * x for k, x in enumerate(xs)), **given)
    shocks = [{name: (k * n) % 7 for k, name in enumerate(given)} for n in range(128)]
    found = cge.run(m, [cge.Scenario(f"s{n}", set=shock) for n, shock in enumerate(shocks)], executor=pool)
    assert not found.failures
    expected = [sum(k * x for k, x in enumerate(shock.values())) for shock in shocks]
    assert [result.level("y") for result in found.values()] == pytest.approx(expected)


def test_shocks_reach_variables_in_blocks(pool):
    m = pyo.ConcreteModel()
    m.town = pyo.Block()
    m.town.transfer_attributes_from(market())
    found = cge.sweep(m, "town.income", [4 * p**2 for p in range(2, 40)], executor=pool)
    assert found.level("town.p").tolist() == pytest.approx(range(2, 40))


def test_ipopt_runs_in_threads(m, pool):
    here, there = (cge.sweep(m, "TMADJ", range(6), solver="ipopt", executor=e) for e in (None, pool))
    assert_frame_equal(here.level("QX"), there.level("QX"), check_exact=True)
    assert {r.solver for r in there.values()} == {"ipopt"}


def test_an_executable_runs_in_threads_and_leaves_the_log_alone(pool):
    log = logging.getLogger("pyomo")
    before = log.level, log.propagate, list(log.handlers)
    found = cge.sweep(market(), "income", [4 * p**2 for p in range(2, 14)], solver=POUNCE, executor=pool)
    assert not found.failures
    assert found.level("p").tolist() == pytest.approx(range(2, 14))
    assert (log.level, log.propagate, log.handlers) == before
