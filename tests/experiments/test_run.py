"""Scenarios side by side, and sweeps."""

import pickle

import numpy as np
import pandas as pd
import pytest
from economies import paper_economy
from pandas.testing import assert_series_equal
from toys import market, state_of

import sagecge as cge
from sagecge import Scenario
from sagecge.description import description
from sagecge.models import stage

FREE_TRADE = Scenario("free trade", set={"TMADJ": 0})


def test_each_scenario_equals_a_solve_by_hand(m):
    floor = Scenario("floor", scale={"PWM": 1.3}, closure={"wage_floor": {"labour": 0.999}})
    funded = Scenario("funded", set={"TMADJ": 0}, closure={"fix": "KAPGOV", "free": "TYHADJ"})
    held = Scenario("held", scale={"real_gdp": 1.01}, closure={"fix": "real_gdp", "free": "FS[labour]"})
    runs = cge.run(m, [floor, funded, held, FREE_TRADE])

    by_hand = {name: stage.build(paper_economy()) for name in runs}
    cge.close(by_hand["floor"], wage_floor={"labour": 0.999})
    for price in by_hand["floor"].PWM.values():
        price.fix(price.value * 1.3)
    by_hand["funded"].KAPGOV.fix()
    by_hand["funded"].TYHADJ.unfix()
    h = by_hand["held"]
    cge.swap(fix=h.real_gdp, free=h.FS["labour"], value=1.01 * h.real_gdp())
    for name in ("funded", "free trade"):
        by_hand[name].TMADJ.fix(0)

    assert list(runs) == ["floor", "funded", "held", "free trade"]
    for name, model in by_hand.items():
        r = cge.solve(model)
        assert_series_equal(runs.pct("QX")[name], r.pct("QX"), check_names=False, rtol=1e-8)
        assert_series_equal(runs.level("PQD")[name], r.level("PQD"), check_names=False, rtol=1e-10)
        assert_series_equal(runs.macro[name], r.macro["pct"], check_names=False, rtol=1e-8)
        assert_series_equal(runs.welfare[name], r.welfare["ev_pct"], check_names=False, rtol=1e-8)
    assert runs.pct("real_gdp")["held"] == pytest.approx(1)
    assert runs["floor"].limits.all()


def test_the_model_is_left_exactly_as_it_was(m, caplog):
    m.TMADJ.fix(0.5)
    cge.swap(fix=m.real_gdp, free=m.FS["labour"])
    cge.solve(m)
    before = state_of(m)
    released = Scenario("released", set={"armington": 1}, closure={"fix": "FS[labour]", "free": "real_gdp"})
    floor = Scenario("floor", scale={"PWM": 1.2}, closure=["fixed_exchange_rate", {"wage_floor": "land"}])
    runs = cge.run(m, [released, floor, Scenario("nothing"), Scenario("absurd", set={"PWM": -1})])
    assert state_of(m) == before
    assert list(runs.failures) == ["absurd"]
    # Scenarios start from the benchmark, and the user is told that the model's own shock is not in them.
    assert not runs.pct("QX")["nothing"].any()
    assert "own shock to TMADJ is left out" in caplog.text
    with pytest.raises(cge.DataError):
        cge.run(m, [floor, Scenario("typo", set={"TMAJD": 0})])
    assert state_of(m) == before


def test_the_models_closure_and_elasticities_hold_for_all(m):
    cge.close(m, "income_tax_adjusts", wage_floor={"labour": 1.05})
    m.armington["food"] = 5
    found = cge.run(m, FREE_TRADE)["free trade"]
    m.TMADJ.fix(0)
    assert_series_equal(found.level("QX"), cge.solve(m).level("QX"), rtol=1e-10)
    assert found.pct("KAPGOV") == 0


def test_a_failure_is_reported_and_the_rest_are_kept(caplog):
    scenarios = [Scenario(str(income), set={"income": income}) for income in (16, -1, 36)]
    runs = cge.run(market(), scenarios)
    assert runs.level("p").tolist() == pytest.approx([2, np.nan, 3], nan_ok=True)
    assert isinstance(runs.failures["-1"], cge.SolveError)
    assert "-1" not in runs
    assert "'-1' failed" in caplog.text
    assert "'-1' failed" in repr(runs)
    assert set(runs.to_frame()["scenario"]) == {"16", "36"}
    with pytest.raises(cge.SageError, match="'-1' failed"):
        runs["-1"]


def test_when_all_fail_there_are_no_tables():
    runs = cge.run(market(), Scenario("debt", set={"income": -1}))
    assert "'debt' failed" in repr(runs)
    with pytest.raises(cge.SolveError, match="Nothing was solved"):
        runs.pct("p")


def test_set_then_scale_then_add_and_the_narrower_name_decides(m):
    shock = Scenario(
        "all",
        set={"PWM[food]": 1, "PWM": 0.9},
        scale={"PWM": {"food": 1.2}},
        add={m.PWM: pd.Series({"food": 0.05, "fuel": -0.1})},
    )
    levels = cge.run(m, shock)["all"].level("PWM")
    assert levels.to_dict() == pytest.approx({"food": 1.25, "goods": 0.9, "fuel": 0.8})
    assert pickle.loads(pickle.dumps(shock)) == shock


def test_scaling_a_zero_gives_a_notice(m, caplog):
    cge.run(m, Scenario("none", scale={"DTM": 2}))
    assert "DTM is 0 where it is scaled" in caplog.text


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"set": {"TMAJD": 0}}, "Scenario 'bad'.*Did you mean 'TMADJ'"),
        ({"scale": {"PWM[fod]": 2}}, "Did you mean 'food'"),
        ({"scale": {"PWM[services]": 2}}, "no element 'services'"),
        ({"scale": {"PWM[food": 2}}, "closing bracket"),
        ({"set": {"TMADJ[food]": 2}}, "has no elements"),
        ({"set": {"QX": 2}}, "the model solves for it"),
        ({"set": {"TM": 0}}, "Shock one of .*TMADJ"),
        ({"set": {"TYHADJ": 2}, "closure": "income_tax_adjusts"}, "the model solves for it"),
        ({"set": {"armington": -1}}, "armington"),
        ({"set": {"TMADJ": "1+1"}}, "Give a finite number"),
        ({"set": {"TMADJ": float("nan")}}, "Give a finite number"),
        ({"set": {"TMADJ": True}}, "Give a finite number"),
        ({"set": "TMADJ=0"}, "Give names and numbers"),
        ({"set": {"WFDIST[labour,*]": 1, "WFDIST[*,farm]": 2}}, r"disagree about WFDIST\[labour,farm\]"),
        ({"scales": {"PWM": 2}}, "Did you mean 'scale'"),
        ({"closure": "shortrun"}, "Did you mean 'short_run'"),
        ({"closure": {"fixed_wages": ["labour"]}}, "Did you mean 'fixed_wage'"),
        ({"closure": {"fixed_wage": ["labor"]}}, "Did you mean 'labour'"),
        ({"closure": {"fixed_wage": [{"labour": 1}]}}, "fixed_wage"),
        ({"closure": {"fix": "KAPGOV"}}, "fixes 1 .* but frees 0"),
        ({"closure": {"fix": "KAPGOV", "free": "TYHAJD"}}, "Did you mean 'TYHADJ'"),
        ({"closure": 3}, "is not a closure"),
    ],
)
def test_mistakes_are_caught_before_any_solve(unsolved, given, message):
    with pytest.raises(cge.SageError, match=message):
        cge.run(unsolved, [FREE_TRADE, Scenario("bad", **given)])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: cge.run(m, []), "no scenarios"),
        (lambda m: cge.run(m, [FREE_TRADE, FREE_TRADE]), "its own name"),
        (lambda m: cge.run(m, {"TMADJ": 0}), "is not a scenario"),
        (lambda m: cge.run(stage, FREE_TRADE), "Expected a model"),
        (lambda m: cge.run(m, FREE_TRADE, solver="newtn"), "newtn"),
        (lambda m: cge.run(m, FREE_TRADE, tolerance=1), "tolerance"),
        (lambda m: cge.run(m, FREE_TRADE, executor=2), "Give a concurrent.futures.Executor"),
        (lambda m: cge.sweep(m, "TMADJ", []), "from 1 to 1,000"),
        (lambda m: cge.sweep(m, "TMADJ", range(10**12)), "from 1 to 1,000"),
        (lambda m: cge.sweep(m, "TMAJD", [0]), "Did you mean 'TMADJ'"),
        (lambda m: cge.sweep(m, Scenario("rule", closure="short_run"), [1]), "no shock to sweep"),
    ],
)
def test_wrong_calls_are_refused(unsolved, call, message):
    with pytest.raises(cge.SageError, match=message):
        call(unsolved)


def test_sweeps_meet_the_closed_form():
    m, boom = market(), Scenario("boom", scale={"income": 4})
    assert cge.sweep(m, m.income, [1, 9, 16]).level("p").to_dict() == pytest.approx({1: 0.5, 9: 1.5, 16: 2})
    by_slope = cge.sweep(m, "slope", np.array([0, 1, 3]), scenario=boom)
    assert by_slope.level("p").tolist() == pytest.approx([4, 2, 2**0.5])
    by_share = cge.sweep(m, boom, [-1, 0, 0.5, 1])
    assert by_share.level("p").tolist() == pytest.approx([np.nan, 1, 2.5**0.5, 2], nan_ok=True)
    assert list(by_share.failures) == [-1]


def test_a_swept_scenarios_elasticities_hold_in_full(m):
    steps = cge.sweep(m, Scenario("cut", set={"TMADJ": 0, "armington": 4}), [0.5])
    assert steps[0.5].level("TMADJ") == 0.5
    assert set(steps[0.5].level("armington")) == {4}


@pytest.mark.parametrize("closure", ["short_run", {"short_run": True}], ids=["name", "keyword"])
def test_a_withheld_rule_says_why(m, closure):
    description(m).withheld["short_run"] = "no factor is capital"
    del description(m).rules["short_run"]
    with pytest.raises(cge.ClosureError, match="not on offer, as no factor is capital"):
        cge.run(m, Scenario("short", closure=closure))
