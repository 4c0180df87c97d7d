"""Each closure holds what its name says."""

import math

import pytest

import sagecge as cge
from sagecge.models import agefis


@pytest.fixture(scope="module")
def built():
    return agefis.build()


@pytest.fixture
def m(built):
    cge.reset(built)
    return built


def tax_food(m):
    m.TX["FOOD"].fix(0.15)
    return cge.solve(m, "newton")


def still(r, name):
    change = r.pct(name)
    return abs(change if isinstance(change, float) else change.abs().max()) < 1e-7


@pytest.mark.parametrize(
    ("rules", "held", "moving"),
    [
        ("long_run", "XFACSUP WDIST XINV_S XG_S EXR MPSH", "PFAC[labor] SG FSAV CPI"),
        ("short_run", "PFAC XFAC[capital,*] WDIST[labor,*]", "employment WDIST[capital,*]"),
        ("short_run_full_employment", "XFACSUP XFAC[capital,*]", "PFAC[labor]"),
        ("short_run full_employment", "XFACSUP XFAC[capital,*]", "PFAC[labor]"),
        ("short_run long_run", "XFACSUP WDIST", "PFAC[capital]"),
        ("transfers_adjust", "SG TAXH", "TRHOGO"),
        ("income_tax_adjusts", "SG TRHOGO", "TAXH"),
        ("sales_tax_adjusts", "SG", "TXADJ"),
        ("spending_adjusts", "SG", "XG_S"),
        ("corporate_tax_adjusts", "SG", "CORTAX"),
        ("corporate_tax_indexed", "TRGOCO", "CORTAX"),
        ("savings_driven", "FSAV MPSH EXR", "XINV_S"),
        ("investment_driven", "FSAV XINV_S EXR", "MPSH"),
        ("balanced", "FSAV INVSHARE GOVSHARE", "MPSH XINV_S XG_S"),
        ("balanced spending_adjusts", "FSAV INVSHARE SG", "GOVSHARE"),
        ("flexible_exchange_rate", "FSAV CPI MPSH", "EXR XINV_S"),
        ("investment_driven flexible_exchange_rate", "FSAV CPI XINV_S", "EXR MPSH"),
        ("flexible_exchange_rate investment_driven", "FSAV CPI XINV_S", "EXR MPSH"),
        ("flexible_exchange_rate balanced fixed_exchange_rate", "EXR XINV_S XG_S MPSH", "FSAV CPI"),
        ("short_run flexible_exchange_rate transfers_adjust", "PFAC FSAV SG", "EXR TRHOGO employment"),
    ],
)
def test_what_is_held_and_what_moves(m, rules, held, moving):
    cge.close(m, *rules.split())
    r = tax_food(m)
    assert [name for name in held.split() if not still(r, name)] == []
    assert [name for name in moving.split() if still(r, name)] == []


def test_the_papers_swaps_by_hand_equal_the_rules(m):
    cge.close(m, "short_run", "transfers_adjust")
    named = tax_food(m)
    cge.reset(m)
    m.XFAC["capital", :].fix()
    m.WDIST["capital", :].unfix()
    m.PFAC.fix()
    m.XFACSUP.unfix()
    m.SG.fix()
    m.TRHOGO.unfix()
    by_hand = tax_food(m)
    assert by_hand.level("XTOT").tolist() == pytest.approx(named.level("XTOT").tolist())
    assert {"short_run", "transfers_adjust"} <= set(by_hand.closure)


def test_a_binding_wage_floor_is_a_fixed_real_wage(m):
    cge.close(m, fixed_wage=["labor"])
    fixed = tax_food(m)
    cge.reset(m)
    cge.close(m, wage_floor=["labor"])
    floored = tax_food(m)
    assert floored.level("UNEMPLOYMENT[labor]") > 0.01
    assert floored.pct("employment") == pytest.approx(fixed.pct("employment"))
    assert floored.pct("PFAC[labor]") == pytest.approx(floored.pct("CPI"))


def test_a_quota_is_a_tariff_whose_rent_is_a_budget_line(m):
    cge.close(m, import_quota={"FOOD": 0.8 * m.XIMP["FOOD"].value})
    quota = cge.solve(m, "newton")
    cge.reset(m)
    m.TM["FOOD"].fix(m.TM["FOOD"].value + quota.level("QUOTA_PREMIUM[FOOD]"))
    tariff = cge.solve(m, "newton")
    assert [r.pct("XIMP[FOOD]") for r in (quota, tariff)] == pytest.approx([-20, -20])
    revenue = [r.tables["delBUDGET"]["REVENUE"] for r in (quota, tariff)]
    assert revenue[0][["TARIFF", "QUOTA"]].sum() == pytest.approx(revenue[1]["TARIFF"])
    assert quota.sam.imbalance.abs().max() < 1e-4


def test_real_gdp_splits_exactly_under_a_large_shock(m):
    m.ATOT["FOOD"].fix(0.9)
    m.AFAC["labor", :].fix(0.8)
    r = tax_food(m)
    points = r.tables["gdpcompinc"]["points"]
    assert points.drop("total").sum() == pytest.approx(r.pct("real_gdp"))
    assert points["factors"] == pytest.approx(0, abs=1e-8)
    assert points["technology"] > 10 > 0 > points["substitution"]


def test_a_price_taker_exports_at_the_world_price():
    m = agefis.build(elasticities={"export_demand": {"MINE": math.inf}}, closure="short_run")
    m.PFIMP["MINE"].fix(1.1)
    assert cge.solve(m, "newton").pct("PQ[MINE,dom]") == pytest.approx(10)


def test_welfare_is_cobb_douglas(m):
    r = tax_food(m)
    shares = r.base("XHOU_S") / r.base("EH")
    utility = ((r.level("XHOU_S") / r.base("XHOU_S")) ** shares).prod()
    assert r.welfare["ev"].item() == pytest.approx(r.base("EH") * (utility - 1))
