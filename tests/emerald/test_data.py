"""Databases that lack things, have many of them, or cannot be used."""

import numpy as np
import pytest
from economies import paper_economy
from provinces import provinces
from regional_checks import assert_balanced, changed
from small_regions import small_regions
from suite import solve

import sagecge as cge
from sagecge.models import emerald

LACKING = ("margins", "imports", "exports", "government", "investment", "capital", "land", "stocks", "taxes")


def subsidy(db, **options):
    m = emerald.build(db, **options)
    m.PTXRATE["Mill", "North"].value -= 0.05
    return solve(m)


def assert_sound(r):
    assert r.pct("XTOT[Mill,North]") > 1
    assert_balanced(r.database, rtol=1e-9)
    assert r.level("GDPINC").sum() == pytest.approx(r.level("nominal_gdp"), rel=1e-9)
    assert r.macro["value"].notna().all() and all(len(table) for table in r.tables.values())


@pytest.mark.parametrize("closure", ["long_run", "short_run"])
@pytest.mark.parametrize("lacking", LACKING)
def test_a_database_may_lack_a_whole_kind_of_flow(lacking, closure):
    assert_sound(subsidy(small_regions([lacking]), closure=closure))


def test_one_region_is_enough():
    r = subsidy(small_regions(regions=1))
    assert_sound(r)
    np.testing.assert_allclose(r.pct("MainMacro")[:, "North"], r.pct("NatMacro"), atol=1e-9)


@pytest.mark.parametrize("name", ["aggregation", "product_mix"])
def test_perfect_substitutes_in_the_make_matrix_are_the_limit_of_close_ones(db, name):
    *close, perfect = (subsidy(db, elasticities={name: sigma}) for sigma in (200, 2000, float("inf")))
    assert_sound(perfect)
    far, near = ((r.pct("XTOT") - perfect.pct("XTOT")).abs().max() for r in close)
    assert near == pytest.approx(far / 10, rel=0.2)


def test_an_absent_industry_has_no_variables_and_its_good_comes_from_elsewhere(m):
    assert ("Mine", "Isle") not in m.XTOT and ("Ore", "Isle") not in m.PDOM
    assert [key[2] for key in m.XTRAD if key[:2] == ("Ore", "dom") and key[3] == "Isle"] == ["North", "Coast"]
    with pytest.raises(cge.DataError, match="Mine,Isle"):
        solve(m).pct("XTOT[Mine,Isle]")


def test_investment_without_rentals_is_the_limit_of_small_ones(db):
    trace = 1e-7 * db.LAB[5, 0]
    nearly = changed(changed(db, "CAP", 5, trace), "LAB", (5, 0), db.LAB[5, 0] - trace)
    one, other = (subsidy(data).pct("XINVITOT") for data in (db, nearly))
    np.testing.assert_allclose(one, other, atol=1e-5)


def test_households_that_are_alike_act_as_one(db):
    one = db.aggregate(households={"All": db.HOU})
    parts = np.array([0.3, 0.7])[:, None]
    tastes = {
        name: one.elasticities[name].to_numpy().reshape(-1, 1, 3).repeat(2, 1)
        for name in ("income", "frisch")
    }
    tastes["frisch"] = tastes["frisch"][0]
    two = db.replace(HOUPUR=one.HOUPUR * parts, elasticities={**db.elasticities, **tastes})
    whole, split = subsidy(one), subsidy(two)
    np.testing.assert_allclose(split.level("XTOT"), whole.level("XTOT"), rtol=1e-9)
    np.testing.assert_allclose(*(r.tables["Welfare by region"] for r in (whole, split)), rtol=1e-7)


def test_a_subsidy_in_one_of_indonesias_34_provinces():
    db = provinces()
    m = emerald.build(db)
    (region,) = (d for d in db.REG if "jawa tengah" in d.lower())
    m.PTXRATE["atext", region].value -= 0.01
    r = solve(m)
    assert (len(db.COM), len(db.REG)) == (41, 34) and len(db.HOU) > 1
    assert -1.4 < r.pct("PDOM")["ctext", region] < -0.9 and r.pct("XTOT")["atext", region] > 1
    assert r.pct("MainMacro")["RealGDP"].idxmax() == region
    assert_balanced(r.database, rtol=1e-9)


def test_a_sam_is_pointed_to_regionalise():
    with pytest.raises(cge.DataError, match=r"not a Sam.*regionalise"):
        emerald.build(paper_economy())


def test_an_unbalanced_database_is_refused_by_cell(db):
    with pytest.raises(cge.DataError, match=r"Mill.*Coast"):
        emerald.build(changed(db, "CAP", (2, 1), 2 * db.CAP[2, 1]))


def test_a_region_without_wages_is_refused(db):
    wages = db.LAB * [1, 1, 0]
    with pytest.raises(cge.DataError, match="region Isle pays no wages"):
        emerald.build(db.replace(LAB=wages, CAP=db.CAP + (db.LAB - wages).sum(1)))


def test_a_closed_economy_is_refused():
    with pytest.raises(cge.DataError, match="no exports and no imports"):
        emerald.build(small_regions(["imports", "exports"]))


@pytest.mark.parametrize(
    ("elasticities", "message"),
    [
        ({"regions": float("inf")}, r"regions\[Food\] is infinite"),
        ({"income": 0}, "is 0 for every good"),
        ({"skills": {"Mil": 2}}, "Did you mean 'Mill'"),
        ({"cet": 2}, "no elasticity 'cet'"),
    ],
)
def test_unusable_elasticities_are_refused(db, elasticities, message):
    with pytest.raises(cge.DataError, match=message):
        emerald.build(db, elasticities=elasticities)
