"""Each closure rule holds what it says, measured in the updated database where that can be done."""

import numpy as np
import pytest
from suite import assert_same, levels, solve

import sagecge as cge
from sagecge.models import emerald

GOV, EXP = -2, -1


def subsidy(m, *names, **rules):
    cge.close(m, *names, **rules)
    m.PTXRATE["Mill", "North"].value -= 0.05
    return solve(m)


def revenue(db):
    return db.TAX.sum((0, 1, 2)) + db.PRODTAX.sum(0)


def public_spending(db):
    return (db.USE + db.TAX)[:, :, GOV].sum((0, 1))


def trade_deficit(db):
    return db.TRADE[:, 1].sum() - (db.USE + db.TAX)[:, :, EXP].sum()


def moved(r, *names):
    return [name for name in names if np.any(r.pct(name))]


def test_the_long_run(m):
    r = subsidy(m)
    assert "long_run" in r.closure and r.numeraire == "PHI"
    assert moved(r, "GRET", "GGRO", "XLND", "NHOU", "employment", "XCAP") == ["XCAP"]
    macro = r.pct("MainMacro").unstack(0) / 100 + 1
    for ratio in (macro.AggEmploy / macro.AveRealWage, macro.NomHou / (r.pct("WLAB_IO") / 100 + 1)):
        assert np.ptp(ratio) < 1e-10
    np.testing.assert_allclose(macro.RealGov, macro.RealHou, rtol=1e-10)
    assert r.pct("real_consumption") == pytest.approx(r.pct("real_gdp"))


def test_the_short_run(m):
    r = subsidy(m, "short_run")
    assert moved(r, "XCAP", "AVEREALWAGE", "FINV1", "GRET", "employment") == ["GRET", "employment"]
    investment, returns = (r.pct(f"{name}[Mill,North]") / 100 + 1 for name in ("XINVITOT", "GRET"))
    assert investment == pytest.approx(returns**0.66, rel=1e-10) and returns > 1


def test_the_long_run_undoes_the_short_run(m):
    r = subsidy(m)
    expected = levels(m)
    cge.close(m, "short_run")
    solve(m)
    cge.close(m, "long_run")
    solve(m)
    assert_same(levels(m), expected, r.base("nominal_gdp"))


def test_in_the_short_run_one_skills_wage_can_rise_alone(m):
    cge.close(m, "short_run")
    m.FLAB_I["Low", "North"].fix(1.1)
    r = solve(m)
    real = r.level("PLAB_I[*,North]") / r.level("PHOUTOT[North]")
    assert sorted(real) == pytest.approx([1, 1, 1.1])


@pytest.mark.parametrize(
    ("rule", "lever", "direction"),
    [
        ("consumer_tax_pays", "FHOUTAX", 1),
        ("production_tax_pays", "FPTXRATE", 1),
        ("spending_cut_pays", "FGOVCUT", -1),
    ],
)
@pytest.mark.parametrize("others", [(), ("short_run", "government_volume_fixed")])
def test_a_region_pays_for_its_subsidy(m, db, rule, lever, direction, others):
    r = subsidy(m, *others, **{rule: "North"})
    cut = rule == "spending_cut_pays"
    before, after = (revenue(data) - cut * public_spending(data) for data in (db, r.database))
    assert after[0] == pytest.approx(before[0], rel=1e-9)
    assert after[1] != pytest.approx(before[1], rel=1e-5)
    assert list(np.sign(r.level(lever) - r.base(lever))) == [direction, 0, 0]
    assert list(r.shocks.index) == ["PTXRATE[Mill,North]"]


def test_one_funding_rule_replaces_another_in_its_region_only(m):
    cge.close(m, consumer_tax_pays=["North", "Coast"])
    r = subsidy(m, spending_cut_pays="North")
    assert (r.closure["consumer_tax_pays"], r.closure["spending_cut_pays"]) == (["Coast"], ["North"])
    assert r.level("FHOUTAX[North]") == 1


def test_the_subsidy_and_its_funding_have_subtotals(m):
    """They add up to the total, and are close to the effects of each shock alone, as the paper finds them."""
    policy = cge.Scenario("Subsidy", add={"PTXRATE[Mill,North]": -0.01})
    parts = cge.decompose(m, [policy, cge.Scenario("Funding", closure={"consumer_tax_pays": "North"})])
    tax = cge.Scenario("Funding", set={"FHOUTAX[North]": parts.joint.level("FHOUTAX[North]")})
    name = "MainMacro[RealHou,North]"
    assert parts.pct(name).sum() == pytest.approx(parts.joint.pct(name))
    np.testing.assert_allclose(parts.pct(name), cge.run(m, [policy, tax]).pct(name), rtol=0.01)


def test_government_demand_is_fixed_by_a_rule_or_by_a_swap(m):
    by_rule = subsidy(m, "government_volume_fixed")
    cge.reset(m)
    cge.swap(fix=m.FGOVTOT, free=m.FGOVTOT2)
    by_swap = subsidy(m)
    assert not moved(by_swap, "XGOV") and by_swap.closure == by_rule.closure
    np.testing.assert_allclose(by_swap.level("XTOT"), by_rule.level("XTOT"), rtol=1e-10)


@pytest.mark.parametrize("rule", ["sales_tax_adjusts", "spending_adjusts"])
def test_the_nation_pays(m, db, rule):
    new = subsidy(m, rule).database
    assert (revenue(new) - public_spending(new)).sum() == pytest.approx(
        (revenue(db) - public_spending(db)).sum()
    )


@pytest.mark.parametrize("rule", ["flexible_exchange_rate", "savings_driven"])
def test_foreign_saving_can_be_fixed(m, db, rule):
    r = subsidy(m, rule)
    assert trade_deficit(r.database) / r.level("PHI") == pytest.approx(trade_deficit(db), rel=1e-9)
    assert r.numeraire == ("CPI" if rule == "flexible_exchange_rate" else "PHI")


def test_a_fixed_exchange_rate_is_one_that_does_not_move(m):
    assert "fixed_exchange_rate" not in subsidy(m, numeraire="GDPPI").closure
    for before in ("long_run", "flexible_exchange_rate"):
        cge.close(m, before)
        r = subsidy(m, "fixed_exchange_rate")
        assert "fixed_exchange_rate" in r.closure and moved(r, "PHI", "NATFHOU", "CPI") == ["CPI"]


def test_national_investment_can_be_fixed_in_volume_or_as_a_share(m, db):
    assert moved(subsidy(m, "investment_driven"), "real_investment", "XINVITOT") == ["XINVITOT"]
    old, new = ((d.USE + d.TAX)[:, :, -4:-1].sum((0, 1, 3)) for d in (db, subsidy(m, "balanced").database))
    assert new[1] / new[2] == pytest.approx(old[1] / old[2], rel=1e-9)


@pytest.mark.parametrize("numeraire", ["CPI", "GDPPI"])
def test_the_numeraire_changes_nothing_real(m, numeraire):
    expected = subsidy(m)
    cge.reset(m)
    r = subsidy(m, numeraire=numeraire)
    assert r.level(numeraire) == 1 != r.level("PHI")
    np.testing.assert_allclose(r.level("XTOT"), expected.level("XTOT"), rtol=1e-9)
    np.testing.assert_allclose(r.welfare["ev"], expected.welfare["ev"], rtol=1e-7)


def test_wages_and_capital_can_be_fixed_in_part(m):
    r = subsidy(m, fixed_wage=["North"], sector_specific=["Mill"])
    assert [d for d, change in r.pct("AVEREALWAGE").items() if not change] == ["North"]
    assert {i for (i, _), change in r.pct("XCAP").items() if not change} == {"Mill"}


@pytest.mark.parametrize("solver", ["newton", "ipopt"])
def test_a_wage_floor_binds_only_where_wages_would_fall(m, solver):
    cge.close(m, wage_floor="labour")
    m.APRIM[:, "North"].fix(0.9)
    m.APRIM[:, "Isle"].fix(1.1)
    r = solve(m, solver)
    idle, wage = r.level("UNEMPLOYMENT"), r.pct("AVEREALWAGE")
    assert idle["Isle"] > 0 == wage["Isle"] and wage["North"] > 0 == idle["North"]


def test_a_quota_acts_as_the_tariff_that_equals_its_premium(m):
    cge.close(m, import_quota={"Cloth": 0.8 * m.XIMP["Cloth"].value})
    quota = solve(m)
    assert quota.pct("XIMP[Cloth]") == pytest.approx(-20)
    cge.reset(m)
    for power in m.TUSER["Cloth", "imp", :, :]:
        power.value += quota.level("QUOTA_PREMIUM[Cloth]")
    tariff = solve(m)
    for name in ("XTOT", "TAXREV"):
        np.testing.assert_allclose(quota.level(name), tariff.level(name), rtol=1e-9)


def test_a_regional_aggregate_can_be_a_target(m):
    target = m.MainMacro["RealGDP", "Isle"]
    cge.swap(fix=target, free=m.FPTXRATE["Isle"], value=1.01 * target())
    r = solve(m)
    assert r.pct("MainMacro[RealGDP,Isle]") == pytest.approx(1) and r.level("FPTXRATE[Isle]") < 0


@pytest.mark.parametrize("elasticity", [0, 3, float("inf")])
def test_migration_follows_its_elasticity(db, elasticity):
    r = subsidy(emerald.build(db, elasticities={"migration": elasticity}))
    jobs, wages = (np.diff(np.log1p(r.pct(name) / 100)) for name in ("XLAB_IO", "AVEREALWAGE"))
    left, right = (jobs, elasticity * wages) if elasticity < 10 else (wages, 0)
    np.testing.assert_allclose(left, right, atol=1e-10)
    assert max(abs(jobs).max(), abs(wages).max()) > 1e-3


def test_an_unknown_region_is_named_with_its_nearest_match(m):
    with pytest.raises(cge.ClosureError, match=r"'Norht'.*North"):
        cge.close(m, consumer_tax_pays="Norht")


def test_a_shared_rule_that_has_no_meaning_here_says_why(m):
    with pytest.raises(cge.ClosureError, match="no income accounts"):
        cge.close(m, "income_tax_adjusts")
