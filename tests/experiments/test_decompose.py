"""Subtotals, against closed forms and against an integral taken another way."""

from itertools import permutations
from math import log

import numpy as np
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal
from toys import ceiling, formula, market, state_of

import sagecge as cge
from sagecge import Scenario

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TARIFFS = Scenario("tariffs", set={"TMADJ": 0})
FUEL = Scenario("fuel", scale={"PWM[fuel]": 1.8})
LABOUR = Scenario("labour", scale={"FS[labour]": 1.3})


def changes(m, name, **shocks):
    scenarios = [Scenario(variable, set={variable: end}) for variable, end in shocks.items()]
    return cge.decompose(m, scenarios).change(name).tolist()


def test_closed_forms():
    # ∫ 2 (1 + 4t)² dt and ∫ 4 · 2 (1 + 2t)(1 + 4t) dt
    assert changes(formula(lambda a, b: a * b**2, a=1, b=1), "y", a=3, b=5) == pytest.approx(
        [62 / 3, 160 / 3], rel=1e-9
    )
    # ∫ 9 / (1 + 99t) dt: far from any polynomial, so the path must be cut.
    numerator = 9 * log(100) / 99
    assert changes(formula(lambda a, b: a / b, a=1, b=1), "y", a=10, b=100) == pytest.approx(
        [numerator, -0.9 - numerator], rel=1e-7
    )
    # Here q = √(income · capacity) is only implicit, and the two grow in step. Sales are income alone.
    assert changes(market(), "q", income=12, capacity=12) == pytest.approx([4, 4], rel=1e-9)
    assert changes(market(), "sales", income=12, capacity=6) == pytest.approx([8, 0], rel=1e-9)


def test_a_limit_that_binds_part_way():
    t = (17**0.5 - 3) / 4  # where (1 + t)(1 + 2t) reaches 2
    assert changes(ceiling(), "y", a=2, b=3) == pytest.approx([t + t**2, 2 * t + t**2], rel=1e-7)


def test_shocks_to_one_variable_compound():
    scenarios = [Scenario("x2", scale={"a": 2}), Scenario("x3", scale={"a": 3}), Scenario("+1", add={"a": 1})]
    found = cge.decompose(formula(lambda a: 10 * a, a=1), scenarios)
    assert found.joint.level("a") == 7
    assert found.change("y").tolist() == pytest.approx([20, 30, 10])


def test_stage_against_small_steps_taken_in_turn(m):
    found = cge.decompose(m, [TARIFFS, FUEL])
    fuel = m.PWM["fuel"].value

    def solved(s, t):
        m.TMADJ.fix(1 - s)
        m.PWM["fuel"].fix(fuel * (1 + 0.8 * t))
        r = cge.solve(m, "newton")
        return np.concatenate([r.level("QX"), r.welfare["ev"]])

    def tariffs_part(n):
        """Each step of the tariffs, with fuel held at the middle of its own step. No derivative is taken."""
        return sum(solved((k + 1) / n, (k + 0.5) / n) - solved(k / n, (k + 0.5) / n) for k in range(n))

    coarse, fine = tariffs_part(8), tariffs_part(16)
    ours = np.concatenate([found.change(name)["tariffs"] for name in ("QX", "equivalent_variation")])
    assert ours == pytest.approx((4 * fine - coarse) / 3, rel=2e-6)
    assert ours != pytest.approx(solved(1, 0) - solved(0, 0), rel=1e-2)


def test_order_does_not_matter_and_the_columns_sum_to_the_joint_effect(m):
    before = state_of(m)
    first, *others = (cge.decompose(m, order) for order in list(permutations([TARIFFS, FUEL, LABOUR]))[::2])
    assert state_of(m) == before
    for other in others:
        assert_frame_equal(other.pct("QX"), first.pct("QX"), check_like=True, rtol=1e-9)
    together = Scenario("all", set=TARIFFS.set, scale={**FUEL.scale, **LABOUR.scale})
    joint = cge.run(m, together)["all"]
    for name in ("QX", "PQD", "FD", "PWM"):
        assert_series_equal(first.pct(name).sum(axis=1), joint.pct(name), check_names=False, rtol=1e-9)
    assert_series_equal(first.macro.sum(axis=1), joint.macro["pct"], check_names=False, rtol=1e-9)
    assert_series_equal(first.welfare.sum(axis=1), joint.welfare["ev_pct"], check_names=False, rtol=1e-9)
    tidy = first.to_frame().groupby(["variable", "element"])["change"].sum()
    assert tidy["QX", "farm"] == pytest.approx(joint.level("QX[farm]") - joint.base("QX[farm]"))


@pytest.mark.parametrize(
    ("closure", "lever"),
    [("income_tax_adjusts", "TYHADJ"), ({"fix": "real_consumption", "free": "TSADJ"}, "TSADJ")],
)
def test_a_closure_is_credited_with_what_it_frees(m, closure, lever):
    found = cge.decompose(m, [Scenario("funding", closure=closure), TARIFFS])
    joint = cge.run(m, Scenario("both", set=TARIFFS.set, closure=closure))["both"]
    as_shock = cge.decompose(m, [Scenario("funding", set={lever: joint.level(lever)}), TARIFFS])
    assert_frame_equal(found.pct("QX"), as_shock.pct("QX"), rtol=1e-8)
    assert_series_equal(found.joint.level("QX"), joint.level("QX"), rtol=1e-10)
    assert found.shocks.loc[lever, "funding"] == pytest.approx(joint.level(lever) - 1)


def test_the_closures_of_scenarios_with_shocks_hold_for_all(m, caplog):
    funded = Scenario("tariffs", set=TARIFFS.set, closure="income_tax_adjusts")
    sticky = Scenario("fuel", scale=FUEL.scale, closure={"fixed_wage": ["labour"]})
    found = cge.decompose(m, [funded, sticky])
    assert "share one closure" in caplog.text
    cge.close(m, "income_tax_adjusts", fixed_wage=["labour"])
    assert_frame_equal(found.pct("QX"), cge.decompose(m, [TARIFFS, FUEL]).pct("QX"), rtol=1e-9)


def test_a_held_quantity_can_be_shocked(m):
    cge.swap(fix=m.real_gdp, free=m.FS["labour"])
    found = cge.decompose(m, [Scenario("growth", scale={"real_gdp": 1.02}), TARIFFS])
    assert found.pct("real_gdp").tolist() == pytest.approx([2, 0], abs=1e-9)


def test_a_floor_above_the_benchmark_gets_a_column(m):
    cge.close(m, wage_floor={"labour": 1.05})
    found = cge.decompose(m, [TARIFFS, FUEL])
    assert list(found.macro) == ["tariffs", "fuel", "floors and quotas"]
    assert_series_equal(found.macro.sum(axis=1), found.joint.macro["pct"], check_names=False, rtol=1e-9)


def test_elasticities_hold_from_the_start(m):
    settings = {"armington": 1, "frisch": -3}
    found = cge.decompose(m, [Scenario("tariffs", set={"TMADJ": 0, **settings}), FUEL])
    for name, value in settings.items():
        m.component(name).store_values(value)
    assert_frame_equal(found.pct("QX"), cge.decompose(m, [TARIFFS, FUEL]).pct("QX"), rtol=1e-9)


def test_a_model_that_is_not_at_its_benchmark_is_refused():
    m = market()
    m.q = 5
    with pytest.raises(cge.DataError, match="moves with no shock"):
        changes(m, "q", income=5, capacity=6)


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ([TARIFFS, Scenario("half", scale={"TMADJ": 0.5})], "each change TMADJ"),
        ([Scenario("rule", closure="short_run")], "nothing to split"),
        ([TARIFFS, Scenario("soft", set={"armington": 1})], "only elasticities"),
        ([TARIFFS, Scenario("rule", closure="long_run")], "adds nothing"),
        ([TARIFFS, Scenario("rule", closure={"fix": "KAPGOV", "free": "TMADJ"})], "frees TMADJ"),
        ([TARIFFS, Scenario("Total", scale={"PWM": 2})], "name of a column"),
        ([TARIFFS, Scenario("x", scale={"PWM": 2}, closure="shortrun")], "'x'.*Did you mean 'short_run'"),
        (
            [
                Scenario("a", set={"TMADJ": 0}, closure="income_tax_adjusts"),
                Scenario("b", scale={"PWM": 2}, closure="deficit_adjusts"),
            ],
            "'a' and 'b' together: They close one market in different ways",
        ),
    ],
)
def test_what_cannot_be_split_is_refused(unsolved, scenarios, message):
    with pytest.raises(cge.SageError, match=message):
        cge.decompose(unsolved, scenarios)
