"""Systematic sensitivity, against known moments and against models built anew."""

from math import log, sqrt

import numpy as np
import pytest
from economies import paper_economy
from pandas.testing import assert_frame_equal
from toys import formula, market, state_of

import sagecge as cge
from sagecge import Scenario
from sagecge.models import stage

NOTHING, FREE_TRADE = Scenario("nothing"), Scenario("free trade", set={"TMADJ": 0})


def moments(m, vary, scenario=NOTHING, **options):
    return cge.sensitivity(m, scenario, vary, **options).level("y")[["mean", "sd"]].tolist()


@pytest.mark.parametrize(
    ("shape", "second", "fourth"), [("uniform", 1 / 3, 1 / 5), ("triangular", 1 / 6, 1 / 15)]
)
@pytest.mark.parametrize(("options", "accuracy"), [({"method": "quadrature"}, 1e-12), ({"draws": 128}, 1e-2)])
def test_known_moments(shape, second, fourth, options, accuracy):
    m = formula(lambda a, b: a**2 + 3 * b, a=0, b=1)
    vary = {"a": {"between": (-1, 1), "shape": shape}, "b": (0, 2)}
    expected = [second + 3, sqrt(fourth - second**2 + 3)]
    assert moments(m, vary, **options) == pytest.approx(expected, rel=accuracy)


@pytest.mark.parametrize("n", [4, 5])
def test_strouds_points_are_exact_to_degree_three(n):
    vary = {"x": {"between": (0, 2), "independent": True}}
    cubic = formula(lambda x: x[0] ** 3 + x[1] * x[2] ** 2 + x[0] * x[1] * x[n - 1], x=[1] * n)
    assert moments(cubic, vary, method="quadrature")[0] == pytest.approx(2 + 4 / 3 + 1)
    linear = formula(lambda x: sum(x.values()), x=[1] * n)
    assert moments(linear, vary, method="quadrature") == pytest.approx([n, sqrt(n / 3)])
    assert moments(linear, {"x": (0, 2)}, method="quadrature") == pytest.approx([n, n / sqrt(3)])


def test_a_spread_or_factor_applies_to_the_size_of_a_shock():
    m, shock = formula(lambda a: a, a=10), Scenario("up", add={"a": 2})
    assert moments(m, {"a": 0.5}, shock, method="quadrature") == pytest.approx([12, 1 / sqrt(3)])
    mean = moments(m, {"a": {"factor": 2}}, shock, method="quadrature")[0]
    assert mean == pytest.approx(10 + 2 * 1.5 / (2 * log(2)), rel=1e-6)


def test_a_plain_models_parameter_varies_about_its_value():
    found = cge.sensitivity(
        market(), Scenario("boom", set={"income": 16}), {"slope": 0.5, "income": 0.1}, draws=4
    )
    slope, income = found.draws["slope"], found.draws["income"]
    assert slope.min() < 0.75 < 1.25 < slope.max()
    assert found.sample("p").tolist() == pytest.approx(
        (100 * (income / 4) ** (1 / (1 + slope)) - 100).tolist()
    )
    assert "The change in income varies by up to 10%" in repr(found)


def test_intervals_and_signs():
    m, shock, vary = formula(lambda a: a, a=100), Scenario("up", add={"a": 1}), {"a": (99, 103)}
    sampled = cge.sensitivity(m, shock, vary, confidence=0.9).pct("y")
    assert sampled.to_dict() == pytest.approx(
        {"central": 1, "mean": 1, "sd": 2 / sqrt(3), "low": -0.8, "high": 2.8, "sign_holds": 0.75}, abs=0.02
    )
    assert sampled["sign_holds"] == 0.75
    # Quadrature knows two moments, so it gives Chebyshev's and Cantelli's bounds.
    bounds = cge.sensitivity(m, shock, vary, method="quadrature", confidence=0.75).pct("y")
    assert bounds[["low", "high", "sign_holds"]].tolist() == pytest.approx(
        [1 - 4 / sqrt(3), 1 + 4 / sqrt(3), 3 / 7]
    )


def test_draws_across_and_at_cobb_douglas_equal_models_built_anew(m):
    before = state_of(m)
    found = cge.sensitivity(m, FREE_TRADE, {"armington": (0.5, 1.5), "value_added": 0.5}, method="quadrature")
    assert state_of(m) == before
    draws = found.draws[["armington[food]", "value_added[farm]"]]
    assert set(np.sign(draws["armington[food]"] - 1)) == {-1, 0, 1}
    assert draws["value_added[farm]"].min() < 1 < draws["value_added[farm]"].max()
    for k, armington, value_added in draws.itertuples():
        rebuilt = stage.build(
            paper_economy(), elasticities={"armington": armington, "value_added": value_added}
        )
        rebuilt.TMADJ.fix(0)
        expected = cge.solve(rebuilt, "newton").pct("QX")
        assert found.sample("QX").loc[k].tolist() == pytest.approx(expected.tolist(), rel=1e-8)


def test_no_draw_fails_for_being_nearly_one(m):
    found = cge.sensitivity(m, FREE_TRADE, {"armington": (1 - 1e-5, 1 + 1e-5)}, draws=16)
    assert not found.failures
    drawn, imports = found.draws["armington[food]"], found.sample("real_imports")
    line = np.polynomial.Polynomial.fit(drawn, imports, 1)
    assert imports.tolist() == pytest.approx(line(drawn.to_numpy()).tolist(), abs=1e-9)


def test_the_seed_decides_the_draws_and_the_order_of_names_does_not():
    def draws(vary, seed):
        return cge.sensitivity(market(), NOTHING, vary, draws=5, seed=seed).draws

    vary = {"income": (3, 5), "capacity": (2, 6)}
    assert_frame_equal(draws(vary, 1), draws(dict(reversed(vary.items())), 1), check_exact=True)
    assert (draws(vary, 1) != draws(vary, 2)).all(axis=None)


def test_failed_draws_are_counted_and_said(caplog):
    found = cge.sensitivity(market(), NOTHING, {"income": (-4, 12)}, draws=8)
    assert list(found.failures) == list(np.flatnonzero(found.draws["income"] < 0))
    assert "2 of 8 draws failed" in caplog.text
    assert "2 of 8 draws failed" in repr(found)
    incomes = found.draws["income"].drop(list(found.failures))
    assert found.sample("sales").to_dict() == pytest.approx((25 * (incomes - 4)).to_dict())
    # A quadrature rule with a point missing is no rule at all.
    with pytest.raises(cge.SolveError, match="1 of 3 points failed"):
        cge.sensitivity(market(), NOTHING, {"income": (-4, 12)}, method="quadrature")


def test_large_variables_are_kept_on_request():
    m = formula(lambda x: x[0], x=[1] * 1001)
    with pytest.raises(cge.DataError, match=r"keep=\['x'\]"):
        cge.sensitivity(m, NOTHING, {"x[0]": (0, 2)}, draws=2).pct("x")
    assert len(cge.sensitivity(m, NOTHING, {"x[0]": (0, 2)}, draws=2, keep="x").pct("x")) == 1001


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"armingtn": 0.5}, {}, "Did you mean 'armington'"),
        ({"armington[fod]": 0.5}, {}, "Did you mean 'food'"),
        ({"armington": {"spred": 0.5}}, {}, "Did you mean 'spread'"),
        ({"armington": {"spread": 0.5, "shape": "normal"}}, {}, "unknown shape"),
        ({"armington": 50}, {}, "0.5 is 50%"),
        ({"armington": (4, 1)}, {}, "the lower first"),
        ({"armington": (-1, 4)}, {}, "go too far"),
        ({"output": 0.5}, {}, "0 or infinite throughout"),
        ({"export_demand": (1, 4)}, {}, "0 or infinite throughout"),
        ({"PWM": 0.5}, {}, "does not shock PWM"),
        ({"QX": (1, 2)}, {}, "solves for it"),
        ({}, {}, "Give names and their ranges"),
        ({"cet": 0.5}, {"method": "quadratur"}, "Did you mean 'quadrature'"),
        ({"cet": 0.5}, {"method": "quadrature", "draws": 9}, "chooses its own points"),
        ({"cet": 0.5}, {"draws": 10**9}, "from 2 to 100,000"),
        ({"cet": 0.5}, {"seed": -1}, "seed is -1"),
        ({"cet": 0.5}, {"confidence": 95}, "between 0 and 1"),
        ({"cet": 0.5}, {"keep": ["QXX"]}, "Did you mean"),
    ],
)
def test_mistakes_are_caught_before_any_solve(unsolved, vary, options, message):
    with pytest.raises(cge.SageError, match=message):
        cge.sensitivity(unsolved, FREE_TRADE, vary, **options)
