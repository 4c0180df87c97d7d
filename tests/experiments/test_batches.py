"""Results are the same, to the last bit, however the work is spread."""

import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pyomo.environ as pyo
import pytest
from pandas.testing import assert_frame_equal
from toys import market, state_of

import sagecge as cge
from sagecge import Scenario
from sagecge.experiments import batch
from sagecge.solvers import compiled

FUNDED = Scenario("funded", set={"TMADJ": 0}, closure="income_tax_adjusts")
SCENARIOS = [
    FUNDED,
    Scenario("absurd", set={"PWM": -1}),
    Scenario("floor", scale={"PWM": 1.3}, closure={"wage_floor": ["labour"]}),
    Scenario("held", set={"TMADJ": 0}, closure={"fix": "real_gdp", "free": "FS[labour]"}),
    Scenario("large", scale={"PWE": 3}),
]
VARY = {"armington": {"factor": 4, "independent": True}, "value_added": 0.5, "TMADJ": 0.2}


def processes():
    return ProcessPoolExecutor(2, get_context("spawn"))


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param != "dask":
        with ThreadPoolExecutor(3) if request.param == "threads" else processes() as pool:
            yield pool
        return
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        yield client


def test_any_executor_gives_the_serial_results(m, executor, monkeypatch):
    monkeypatch.setattr(batch, "TASKS", 5)
    before = state_of(m)
    here, there = (cge.sensitivity(m, FUNDED, VARY, draws=12, executor=e) for e in (None, executor))
    for name in ("QX", "PQD", "equivalent_variation"):
        assert_frame_equal(here.change(name), there.change(name), check_exact=True)
    assert_frame_equal(here.sample("QX"), there.sample("QX"), check_exact=True)

    here, there = cge.run(m, SCENARIOS[::-1]), cge.run(m, SCENARIOS, executor=executor)
    assert_frame_equal(here.level("QX"), there.level("QX"), check_exact=True, check_like=True)
    assert repr(here.failures) == repr(there.failures)
    assert list(there.failures) == ["absurd"]
    assert_frame_equal(here["funded"].sam.flows, there["funded"].sam.flows, check_exact=True)
    assert state_of(m) == before

    # A model written in a script or a notebook has rules that pickle alone cannot carry.
    own = market()
    own.share = pyo.Expression([1, 2], rule=lambda own, k: own.q / k)
    assert cge.sweep(own, "income", [9, 16], executor=executor).level("share[2]").tolist() == pytest.approx(
        [3, 4]
    )


def test_each_worker_compiles_once(m, monkeypatch):
    compiles, flatten = [], compiled.flatten
    monkeypatch.setattr(compiled, "flatten", lambda *given: compiles.append(1) or flatten(*given))
    cge.sensitivity(m, FUNDED, VARY, draws=12)
    assert len(compiles) == 1
    with ThreadPoolExecutor(2) as pool:
        for _ in range(2):
            cge.sensitivity(m, FUNDED, VARY, draws=12, executor=pool)
    assert 2 <= len(compiles) <= 3


def test_a_broken_or_closed_pool_gives_our_own_errors():
    with ProcessPoolExecutor(1, get_context("spawn"), initializer=os._exit, initargs=(1,)) as pool:
        for _ in range(2):
            failures = cge.sweep(market(), "income", [1, 2], executor=pool).failures
            assert ["Its worker stopped" in str(error) for error in failures.values()] == [True, True]
    with ThreadPoolExecutor(1) as pool:
        pass
    with pytest.raises(cge.DataError, match="takes no work"):
        cge.sweep(market(), "income", [1, 2], executor=pool)


def test_progress_is_shown_on_request(capsys):
    cge.sweep(market(), "income", [1, 2, 3])
    assert capsys.readouterr().err == ""
    cge.sweep(market(), "income", [1, 2, 3], progress=True)
    assert "/3" in capsys.readouterr().err
