"""Closure rules, swaps and reset, on a small STAGE."""

from itertools import permutations, product

import pyomo.environ as pyo
import pytest
from economies import paper_economy
from suite import assert_same, levels, solve

import sagecge as cge
from sagecge.models import stage

INVESTMENT = ["savings_driven", "investment_driven", "balanced", "investment_value_fixed"]
BUDGET = [
    "deficit_adjusts",
    "income_tax_adjusts",
    "sales_tax_adjusts",
    "transfers_adjust",
    "spending_adjusts",
]
FOREIGN = ["flexible_exchange_rate", "fixed_exchange_rate"]


@pytest.fixture(scope="module")
def built():
    return stage.build(paper_economy())


@pytest.fixture
def m(built):
    cge.reset(built)
    return built


def fixed(m):
    return {v.name for v in m.component_data_objects(pyo.Var) if v.fixed}


def shocked(m):
    m.TMADJ.fix(0)
    m.PWM["fuel"].fix(1.2)
    return solve(m)


def test_the_default_closure(m):
    table = cge.closures(m)
    in_force = set(table.index[table["in_force"]])
    assert {"savings_driven", "flexible_exchange_rate", "deficit_adjusts", "long_run"} <= in_force
    assert not in_force & {*INVESTMENT[1:], *BUDGET[1:], "short_run", "fixed_wage", "wage_floor"}
    assert table.loc["income_tax_adjusts", ["fixes", "frees"]].tolist() == ["KAPGOV", "TYHADJ"]
    assert table.at["numeraire", "applies_to"] == "CPI"


@pytest.mark.parametrize(
    ("rule", "held", "moved"),
    [
        ("fixed_exchange_rate", ["ER"], "CAPWOR"),
        ("investment_driven", ["IADJ"], "SADJ"),
        ("investment_value_fixed", ["INVEST"], "SADJ"),
        ("balanced", ["INVESTSH", "VGDSH", "VEDSH[firms]"], "QGDADJ"),
        ("income_tax_adjusts", ["KAPGOV"], "TYHADJ"),
        ("sales_tax_adjusts", ["KAPGOV"], "TSADJ"),
        ("transfers_adjust", ["KAPGOV"], "HGADJ"),
        ("spending_adjusts", ["KAPGOV"], "QGDADJ"),
        ("government_value_fixed", ["VGD"], "QGDADJ"),
        ("government_share_fixed", ["VGDSH"], "QGDADJ"),
        ("enterprise_value_fixed", ["VED[firms]"], "QEDADJ"),
        ("short_run", ["FD[capital,farm]", "FD[land,mine]"], "WFDIST[capital,farm]"),
    ],
)
def test_a_rule_holds_what_it_says(m, rule, held, moved):
    default = shocked(m)
    cge.close(m, rule)
    r = solve(m)
    for name in held:
        assert abs(default.pct(name)) > 1e-3
        assert r.pct(name) == 0
    assert abs(r.pct(moved)) > 1e-3


def test_rules_compose_in_any_order(m):
    for names in product(INVESTMENT, BUDGET, FOREIGN):
        outcomes = []
        for order in permutations(names):
            cge.reset(m)
            for name in order:
                cge.close(m, name)
            outcomes.append(fixed(m))
        assert all(outcome == outcomes[0] for outcome in outcomes), names
        assert set(shocked(m).closure) & {*INVESTMENT, *BUDGET, *FOREIGN} == set(names)


@pytest.mark.parametrize("market", [INVESTMENT, BUDGET, FOREIGN, ["long_run", "short_run"]])
def test_a_rule_replaces_the_last_whatever_was_solved_before(m, market):
    for first, second in permutations(market, 2):
        cge.reset(m)
        cge.close(m, second)
        shocked(m)
        expected = levels(m)
        cge.reset(m)
        cge.close(m, first)
        shocked(m)
        cge.close(m, second)
        solve(m)
        assert_same(levels(m), expected, 500)


def test_balanced_returns_when_spending_no_longer_adjusts(m):
    cge.close(m, "balanced")
    expected = fixed(m)
    cge.close(m, "spending_adjusts")
    assert not m.VGDSH.fixed
    cge.close(m, "deficit_adjusts")
    assert fixed(m) == expected


def test_a_fixed_exchange_rate_is_not_mistaken_for_the_numeraire(m):
    cge.close(m, "fixed_exchange_rate", numeraire="PPI")
    assert solve(m).numeraire == "PPI"
    cge.close(m, numeraire="CPI")
    assert (m.ER.fixed, m.CPI.fixed, m.PPI.fixed) == (True, True, False)


def test_a_rule_replaces_a_swap_made_by_hand_and_leaves_other_swaps(m):
    cge.swap(fix=m.VGD, free=m.QGDADJ)
    cge.swap(fix=m.KAPGOV, free=m.TXADJ)
    m.KAPGOV.fix(40)
    cge.close(m, "sales_tax_adjusts")
    assert (m.TXADJ.fixed, m.TSADJ.fixed, m.QGDADJ.fixed, m.KAPGOV.value) == (True, False, False, 40)
    assert solve(m).level("KAPGOV") == 40


def test_close_with_no_rule_changes_nothing(m):
    cge.swap(fix=m.KAPGOV, free=m.TXADJ)
    before = fixed(m)
    cge.close(m)
    assert fixed(m) == before


@pytest.mark.parametrize("numeraire", ["PPI", "ER", "WF[labour]"])
def test_the_numeraire_moves_nothing_real(m, numeraire):
    cge.close(m, fixed_wage=["land"])
    default = shocked(m)
    cge.close(m, numeraire=numeraire)
    r = solve(m)
    assert (r.numeraire, r.pct(numeraire)) == (numeraire, 0)
    assert abs(r.pct("CPI")) > 0.01
    assert r.level("QX").tolist() == pytest.approx(default.level("QX").tolist(), rel=1e-9)
    assert r.level("WF[land]") == pytest.approx(r.level("CPI"), rel=1e-9)


def test_the_numeraire_may_be_given_as_a_variable(m):
    cge.close(m, numeraire=m.WF["labour"])
    assert m.WF["labour"].fixed
    assert not m.CPI.fixed


def test_fixed_factors_fix_an_activitys_output(m):
    cge.close(m, fixed_factors=["mine"])
    assert shocked(m).pct("QX[mine]") == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("solver", ["newton", "ipopt"])
def test_a_wage_floor_binds_in_a_slump_and_not_in_a_boom(m, solver):
    for productivity, like in ((0.95, {"fixed_wage": "labour"}), (1.05, {})):
        cge.reset(m)
        cge.close(m, **like)
        m.ADVAADJ.fix(productivity)
        expected = solve(m)
        cge.close(m, wage_floor=["labour"])
        r = solve(m, solver)
        assert r.limits.tolist() == [bool(like)]
        assert r.level("QX").tolist() == pytest.approx(expected.level("QX").tolist(), rel=1e-7)
        assert r.level("UNEMPLOYMENT[labour]") == pytest.approx(-expected.pct("FS[labour]") / 100, abs=1e-8)


def test_a_wage_floor_takes_a_level(m):
    cge.close(m, wage_floor={"labour": 1.02})
    m.CPI.fix(2)
    r = solve(m)
    assert r.level("WF[labour]") == pytest.approx(2.04)
    assert r.pct("employment") < -0.5


@pytest.mark.parametrize("solver", ["newton", "ipopt"])
def test_a_quota_whose_rent_the_government_keeps_is_a_tariff(m, solver):
    quota = 0.8 * m.QM["goods"].value
    cge.close(m, import_quota={"goods": quota})
    r = solve(m, solver)
    assert r.level("QM[goods]") == pytest.approx(quota)
    assert r.limits.tolist() == [True]
    cge.reset(m)
    m.dabtm["goods"].fix(r.level("QUOTA_PREMIUM[goods]"))
    assert solve(m).macro["value"].tolist() == pytest.approx(r.macro["value"].tolist(), rel=1e-7)


def test_quota_rents_reach_the_named_institution(m):
    cge.close(m, import_quota={"goods": 0.8 * m.QM["goods"].value})
    public = solve(m)
    cge.close(m, quota_rent_to="rural")
    r = solve(m)
    assert r.sam.flows.at["rural", "goods"] == pytest.approx(r.level("quota_rent[goods]"))
    assert r.sam.imbalance.abs().max() < 1e-7
    assert r.level("GDPVA") == pytest.approx(r.level("nominal_gdp"))
    assert r.welfare.at["rural", "ev"] > public.welfare.at["rural", "ev"] + 1


def test_a_slack_quota_does_nothing(m):
    cge.close(m, import_quota={"goods": 2 * m.QM["goods"].value})
    r = shocked(m)
    assert r.limits.tolist() == [False]
    assert r.level("QUOTA_PREMIUM[goods]") == pytest.approx(0, abs=1e-9)


def test_swap_fixes_a_defined_quantity_and_frees_it_again(m):
    before = fixed(m)
    cge.swap(fix=m.real_gdp, free=m.ADVAADJ, value=1.05 * m.real_gdp())
    r = solve(m)
    assert r.pct("real_gdp") == pytest.approx(5)
    m.TARGET["real_gdp"].fix(1.1 * r.base("real_gdp"))
    assert solve(m).pct("real_gdp") == pytest.approx(10)
    cge.swap(fix=m.ADVAADJ, free=m.real_gdp)
    assert fixed(m) == before
    assert solve(m).pct("real_gdp") == pytest.approx(10)


def test_reset_returns_to_the_closure_that_was_built():
    m = stage.build(paper_economy(), closure=["investment_driven", {"wage_floor": ["labour"]}])
    closure, values = fixed(m), levels(m)
    cge.close(m, "savings_driven", "long_run", import_quota=["food"])
    cge.swap(fix=m.real_gdp, free=m.ADVAADJ)
    m.armington["food"] = 5
    shocked(m)
    cge.reset(m)
    assert (fixed(m), levels(m), m.armington["food"].value) == (closure, values, 2)
    assert solve(m).limits.index.tolist() == ["wage_floor[labour]"]


@pytest.mark.parametrize(
    ("names", "keywords", "message"),
    [
        (["investment_driven", "saving_driven"], {}, "Did you mean 'savings_driven'"),
        (["fixed_wage"], {}, r"fixed_wage=\[...\]"),
        (["short_run"], {"fixed_wage": ["labor"]}, "Did you mean 'labour'"),
        ([], {"fixed_wage": {"labour": 1.1}}, "takes no level"),
        ([], {"wage_floor": {"labour": -1}}, "positive number"),
        ([], {"balanced": ["labour"]}, "takes no elements"),
        ([], {"numeraire": ["ER", "PPI"]}, "only one of ER and PPI"),
        (["short_run", "fixed_exchange_rate"], {"numeraire": "ER"}, "ER cannot set the price level"),
        (["government_value_fixed", "spending_adjusts"], {}, "QGDADJ cannot balance the government's budget"),
    ],
)
def test_a_bad_rule_is_named_and_none_is_applied(m, names, keywords, message):
    before = fixed(m)
    with pytest.raises(cge.SageError, match=message):
        cge.close(m, *names, **keywords)
    assert fixed(m) == before


def test_a_bad_swap_is_named_and_changes_nothing(m):
    before = fixed(m)
    for fix, free, message in (
        (m.QX, m.TMADJ, r"fixes 4 \(QX\) but frees 1 \(TMADJ\)"),
        (m.CPI, m.TMADJ, "CPI is fixed already"),
        (m.KAPGOV, m.ER, "ER is free already"),
        (m.KAPGOV, m.frisch["rural"], "not a variable"),
        (m.KAPGOV, m.clone().TSADJ, "different models"),
        (m.KAPGOV / m.CPI, m.TSADJ, "no name"),
        ("KAPGOV", "TSADJ", "variables themselves"),
    ):
        with pytest.raises(cge.SageError, match=message):
            cge.swap(fix=fix, free=free)
    assert fixed(m) == before


def test_swap_takes_slices(m):
    cge.swap(fix=m.FD[:, "mine"], free=m.WFDIST[:, "mine"])
    assert shocked(m).pct("QX[mine]") == pytest.approx(0, abs=1e-8)


def test_a_shock_that_a_rule_frees_is_reported(m, caplog):
    m.FS["capital"].fix(1.1 * m.FS["capital"].value)
    cge.close(m, "investment_driven")
    assert not caplog.text
    cge.close(m, "short_run")
    assert "frees FS[capital]" in caplog.text


def test_rules_undo_the_papers_swaps_in_factor_markets(m):
    default = fixed(m)
    cge.swap(fix=m.WF["labour"], free=m.FS["labour"])
    cge.close(m, "full_employment")
    assert fixed(m) == default

    cge.swap(fix=m.FD["capital", :], free=m.WFDIST["capital", :])
    cge.swap(fix=m.WFDIST["capital", "farm"], free=m.FS["capital"])
    cge.close(m, "long_run")
    assert fixed(m) == default


def test_a_wage_that_is_the_numeraire_is_no_swap_to_undo(m):
    cge.close(m, numeraire="WF[labour]")
    expected = fixed(m)
    cge.close(m, "full_employment", "long_run")
    assert fixed(m) == expected


@pytest.mark.parametrize("also", [[], ["short_run"]])
def test_the_long_run_releases_an_activitys_factors(m, also):
    default = fixed(m)
    cge.close(m, *also, fixed_factors=["mine"])
    assert not cge.closures(m).in_force["long_run"]
    cge.close(m, "long_run")
    assert fixed(m) == default


def test_a_swap_across_markets_that_a_rule_cannot_undo_is_reported(m, caplog):
    cge.swap(fix=m.real_gdp, free=m.FS["labour"])
    cge.close(m, "full_employment")
    assert "has changed FS[labour], and stays" in caplog.text


def test_an_exchange_rate_that_is_the_numeraire_is_still_flexible(m):
    cge.close(m, numeraire="ER")
    assert cge.closures(m).in_force["flexible_exchange_rate"]


def test_a_rule_that_the_data_cannot_support_says_why():
    with pytest.raises(cge.ClosureError, match="nothing for HGADJ to scale"):
        stage.build(closure="transfers_adjust")
