"""A switch, such as STAGE's `tm01`, says how the economy responds. It is no part of a shock."""

import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import sagecge as cge
from sagecge import Scenario
from sagecge.models import gemina

SURCHARGE = Scenario("surcharge", set={"DTM": 0.1, "tm01": 1})


def test_half_of_a_surcharge_is_half_its_points(m):
    points = cge.sweep(m, SURCHARGE, [0.5, 1]).change("TM")
    assert points[0.5].to_numpy() == pytest.approx(0.05)
    assert points[1].to_numpy() == pytest.approx(0.1)


def test_subtotals_do_not_depend_on_how_a_surcharge_is_written(m):
    fuel = Scenario("fuel", scale={"PWM[fuel]": 1.8})
    by_switch, by_rate = (
        cge.decompose(m, [surcharge, fuel]).macro
        for surcharge in (SURCHARGE, Scenario("surcharge", set={"dabtm": 0.1}))
    )
    assert_frame_equal(by_switch, by_rate, rtol=1e-6, atol=1e-8)


def test_a_switch_on_the_model_stays_for_its_scenarios(m):
    m.tyh01.fix(1)
    cge.swap(fix=m.KAPGOV, free=m.DTYH)
    runs = cge.run(m, Scenario("free trade", set={"TMADJ": 0}))
    m.TMADJ.fix(0)
    assert_series_equal(runs["free trade"].level("TYH"), cge.solve(m).level("TYH"), rtol=1e-7)


def test_geminas_measure_of_labour_holds_in_full():
    steps = cge.sweep(gemina.build(), Scenario("cut", set={"tm": 0, "skill": 1}), [0.5])
    assert set(steps[0.5].level("skill")) == {1}
