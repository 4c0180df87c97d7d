"""GEMINA's instruments and closures do what their names say, and its report tables add up."""

import numpy as np
import pytest
from suite import assert_balanced

import sagecge as cge
from sagecge.models import gemina


@pytest.fixture(scope="module")
def built():
    return gemina.build()


@pytest.fixture
def m(built):
    cge.reset(built)
    return built


def solve(m):
    r = cge.solve(m, "newton")
    assert abs(r.level("WALRAS")) < 1e-6
    assert r.level("GDP") == pytest.approx(r.level("nominal_gdp"), rel=1e-10)
    assert_balanced(r.sam)
    return r


def test_the_default_closure_is_the_one_that_the_program_describes(m):
    assert all(v.fixed for v in (m.CURACT, m.GOVCON, m.PINDEX, *m.MPS.values(), *(m.FS[f] for f in m.ILAB)))
    assert not any(v.fixed for v in (m.EXR, m.INVEST, m.GOVSAV, m.DFR, m.PINDOM))
    assert {f for (_, f), v in m.FDSC.items() if v.fixed} == {"Capital", "Land"}
    assert all(v.fixed for (_, f), v in m.FDSC.items() if f not in m.ILAB)


@pytest.mark.parametrize(
    ("rule", "held", "moves"),
    [
        ("fixed_exchange_rate", "EXR", "CURACT"),
        ("investment_driven", "real_investment", "MPSADJ"),
        ("investment_value_fixed", "INVEST", "MPSADJ"),
        ("balanced", "INVSHR", "GOVCON"),
        ("spending_adjusts", "GOVSAV", "GOVCON"),
        ("income_tax_adjusts", "GOVSAV", "THADJ"),
        ("sales_tax_adjusts", "GOVSAV", "TVADJ"),
        ("corporate_tax_adjusts", "GOVSAV", "ctax"),
        ("transfers_adjust", "GOVSAV", "GOVTRN"),
        ("long_run", "FS[Capital]", "FDSC[Textiles,Capital]"),
    ],
)
def test_each_rule_holds_one_thing_and_moves_another(m, rule, held, moves):
    cge.close(m, rule)
    m.tm.fix(0)
    r = solve(m)
    assert r.level(held) == pytest.approx(r.base(held), rel=1e-10)
    assert r.level(moves) != pytest.approx(r.base(moves), rel=1e-4)


def test_a_swap_by_hand_equals_the_named_rule(m):
    m.tm.fix(0)
    m.EXR.fix()
    m.CURACT.unfix()
    by_hand = solve(m).level("CURACT")
    cge.reset(m)
    m.tm.fix(0)
    cge.close(m, "fixed_exchange_rate")
    assert solve(m).level("CURACT") == pytest.approx(by_hand, rel=1e-9)


def test_borrowing_goes_to_reserves_unless_they_are_fixed(m):
    m.BORROW["gov"].fix(m.BORROW["gov"].value + 1)
    r = solve(m)
    assert (r.level("DFR") - r.base("DFR"), r.pct("EXR")) == pytest.approx((-1, 0), abs=1e-9)
    cge.close(m, "fixed_reserves")
    r = solve(m)
    assert r.level("CURACT") - r.base("CURACT") == pytest.approx(-1)
    assert r.pct("EXR") < -1


def test_vat_on_a_new_sector_is_collected_and_its_inputs_can_be_rebated(m):
    m.tv["RestHot"].fix(0.1)
    exempt = solve(m)
    assert exempt.level("PN[RestHot]") == pytest.approx(exempt.level("PNGROSS[RestHot]"))
    m.rebate["RestHot"].fix(1)
    registered = solve(m)
    assert registered.level("input_rebate[RestHot]") > 10
    assert exempt.base("VATREV") + 400 < registered.level("VATREV") < exempt.level("VATREV")


def test_one_sectors_investment_share_can_be_raised_alone(m):
    m.zz["Textiles"].fix(2 * m.zz["Textiles"].value)
    r = solve(m)
    spent = r.level("DK") * r.level("PKGROSS")
    assert spent.sum() == pytest.approx(r.level("FXDINV"))
    assert spent["Textiles"] / spent["Water"] == pytest.approx(
        2 * r.base("DK[Textiles]") / r.base("DK[Water]")
    )


@pytest.mark.parametrize("recipient", ["Government", "Corp", "Urban-high"])
def test_a_quota_binds_and_its_rent_is_somebodys_income(m, recipient):
    ceiling = 0.9 * m.M["Machines"].value
    cge.close(m, import_quota={"Machines": ceiling}, quota_rent_to=recipient)
    r = solve(m)
    assert r.level("M[Machines]") == pytest.approx(ceiling)
    assert r.sam.flows.loc[recipient, "Machines"] == pytest.approx(r.level("quota_rent[Machines]"))
    assert r.level("quota_rent[Machines]") > 100
    table = r.tables["MACROSAM"]
    np.testing.assert_allclose(table.sum(), table.sum(axis=1))


def test_a_wage_floor_costs_jobs_that_households_lose(m):
    cge.close(m, wage_floor={"Prod-Urb": 1.1 * m.WF["Prod-Urb"].value})
    r = solve(m)
    idle = r.level("UNEMPLOYMENT[Prod-Urb]") * r.level("FS[Prod-Urb]")
    assert r.pct("REAL_WAGE[Prod-Urb]") == pytest.approx(10)
    assert idle > 100
    assert r.base("HHPOP").sum() - r.level("HHPOP").sum() == pytest.approx(idle)


def test_moving_workers_changes_output_only_if_they_are_alike(m):
    """A small cut in a high wage draws workers to where they add more, unless that wage pays for skill."""
    job = ("OilGas", "Prod-Urb")
    m.WFDIST[job].fix(0.99 * m.WFDIST[job].value)
    alike = solve(m)
    cge.close(m, "labour_in_efficiency_units")
    skilled = solve(m)
    assert [r.pct("employment") for r in (alike, skilled)] == pytest.approx([0, 0], abs=1e-8)

    def workers_and_services(r):
        moved = (r.level("FDSC") - r.base("FDSC")).xs("Prod-Urb", level="factor")
        return moved.sum(), moved @ r.base("WFDIST").xs("Prod-Urb", level="factor")

    assert workers_and_services(alike)[0] == pytest.approx(0, abs=1e-6)
    assert workers_and_services(skilled)[1] == pytest.approx(0, abs=1e-6)
    assert workers_and_services(alike)[1] > 0.1
    assert alike.level("real_gdp") > skilled.level("real_gdp") + 0.1


def test_the_budget_lines_follow_the_programs_formulas(m):
    base = solve(m).tables["SCALRES"]["Benchmark"]
    assert base["GOVBUD"] == pytest.approx(19252 + 3.190 * 1120, rel=1e-4)
    assert base["GOVINV"] == pytest.approx(6324.2 + (3.190 - 1.644) * 1120, rel=1e-4)
    assert base["DEVSHR"] == pytest.approx((11441.557 - 11952 + (1.644 + 1.327) * 1120) / 10873, rel=1e-4)


def test_the_tables_show_the_rates_in_force_and_the_programs_sam(m):
    cge.close(m, "sales_tax_adjusts")
    m.tm.fix(0.02)
    r = solve(m)
    tables, level = r.tables, r.level
    assert tables["SECTRES"].loc[("tv", "Textiles"), "New"] == pytest.approx(0.046747 * level("TVADJ"))
    assert tables["FCTRY"]["New"].sum() == pytest.approx(tables["FCTRES2"].loc["YF", "New"].sum())

    sam, rebate = tables["MACROSAM"], level("capital_rebate").sum()
    on_imports = (level("vat_rate") * level("pwm") * level("M")).sum() * level("EXR")
    np.testing.assert_allclose(sam.sum(), sam.sum(axis=1))
    assert dict(sam.loc["government"][lambda row: row != 0]) == pytest.approx(
        {
            "commodity": level("TARIFF") + on_imports,
            "activity": level("INDTAX") + level("VATREV") + level("EXPTAX") + rebate - on_imports,
            "capital and land": level("OILREV"),
            "corporations": level("CORTAX") - rebate,
            "households": level("HHTAX"),
        }
    )
