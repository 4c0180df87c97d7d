"""`check` finds planted mistakes, and `derivatives` match the known ones."""

import pyomo.environ as pyo
import pytest

from sagecge import DataError, SolveError, mark_benchmark
from sagecge.models import stage
from sagecge.solvers import check, derivatives, solve

NOMINAL = ["P", "W", "R", "Y", "T"]


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_a_sound_model_passes_and_is_left_alone(economy, state, unit):
    m = economy(unit)
    m.surplus = pyo.Expression(expr=m.capital.body)
    before = state(m)
    for walras in (m.capital, "surplus"):
        found = check(m, nominal=NOMINAL, walras=walras)
        assert found.ok and max(found.benchmark, found.walras, found.homogeneity) < 1e-12
    assert found.residuals.equations.to_dict() == {
        "cost": 2,
        "demand": 2,
        "revenue": 1,
        "income": 1,
        "labour": 1,
    }
    assert state(m) == before


def test_what_cannot_be_tested_says_so(economy):
    found = check(economy())
    assert found.walras is found.homogeneity is None
    assert repr(found).count("not tested") == 2


def test_a_wrong_calibration_is_found(economy):
    m = economy()
    m.X["cloth"].value = 51
    found = check(m)
    assert not found and found.residuals.loc["demand", "where"] == "demand[cloth]"
    assert found.residuals.loc["demand", "largest"] == pytest.approx(1 / 101)
    assert "demand[cloth]" in repr(found)


def test_a_leak_breaks_walras_law_only_after_a_shock(economy):
    m = economy()
    m.income.set_value(m.W * (m.L + 50) / 2 + m.R * m.K + m.T == m.Y)
    found = check(m, nominal=NOMINAL, walras="capital")
    assert found.benchmark < 1e-14 and found.homogeneity < 1e-12 and found.walras > 1e-4


def test_money_illusion_is_traced_to_its_equation(economy):
    m = economy()
    m.income.set_value(m.W * m.L + m.R * m.K / 2 + 25 + m.T == m.Y)
    found = check(m, nominal=NOMINAL)
    assert found.homogeneity > 0.01 and "Not holding: income." in repr(found)


def test_the_market_left_out_may_be_named_by_its_element(economy):
    m = economy()
    m.gap = pyo.Expression(["capital", "wrong"], initialize={"capital": m.capital.body, "wrong": m.R - m.W})
    assert check(m, walras="gap[capital]").ok
    assert not check(m, walras="gap[wrong]").ok
    with pytest.raises(DataError, match="gap has no element 'labour'"):
        check(m, walras="gap[labour]")
    with pytest.raises(DataError, match="lacks its closing bracket"):
        check(m, walras="gap[capital")
    m.town = pyo.Block([1])
    m.town[1].gap = pyo.Expression(["capital"], initialize={"capital": m.capital.body})
    assert check(m, walras="town[1].gap").ok and check(m, walras="town[1].gap[capital]").ok


def test_arguments_that_would_test_nothing_are_refused(economy):
    with pytest.raises(DataError, match="Did you mean 'tax'"):
        check(economy(), nominal=["taxx"])
    for walras in ("labour", "tax", "nothing"):
        with pytest.raises(DataError, match=walras):
            check(economy(), walras=walras)


def test_a_built_in_model_knows_what_to_check():
    found = check(stage.build())
    assert found.ok and found.walras is not None and found.homogeneity is not None


def test_derivatives_are_the_known_ones(economy):
    m = economy()
    mark_benchmark(m)
    m.K.fix(200)
    with pytest.raises(SolveError, match="Solve it first"):
        derivatives(m, [[(m.K, 1)]])
    solve(m, "newton")
    capital, both, share = derivatives(m, [[(m.K, 2)], [(m.K, 200), (m.L, 50)], [(m.alpha["food"], 1)]])
    # The rent is L/K, and utility is √(L·K).
    assert (capital.values("R")[0], capital.values("utility")[0]) == pytest.approx(
        (-100 / 200**2, 0.5), rel=1e-12
    )
    assert both.values("X") == pytest.approx([x.value for x in m.X.values()], rel=1e-12)
    # Labour's share s is the mean of the alphas, and income is L/s.
    assert share.values("Y")[0] == pytest.approx(-50 / 0.5**2 / 2, rel=1e-12)
    with pytest.raises(DataError, match=r"in R\."):
        derivatives(m, [[(m.R, 1)]])
