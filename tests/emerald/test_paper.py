"""The paper's four experiments on the bundled Indonesia: 1% off the tax on Central Java's textiles."""

import pandas as pd
import pytest

import sagecge as cge
from sagecge.models import emerald

FUNDING = ("unfunded", "consumer_tax_pays", "production_tax_pays", "spending_cut_pays")
SUBSIDY = {"PTXRATE[TCF,JaTeng]": -0.01}


@pytest.fixture(scope="module")
def runs():
    scenarios = [cge.Scenario(rule, add=SUBSIDY, closure={rule: "JaTeng"}) for rule in FUNDING]
    return cge.run(emerald.build(), scenarios)


def test_the_bundled_database_has_the_papers_size(runs):
    r = runs["unfunded"]
    sizes = [r.level("XLAB").index.unique(level).size for level in ("industry", "region", "skill")]
    assert sizes == [19, 26, 9]
    assert "illustrative" in str(r)


@pytest.mark.parametrize("rule", FUNDING)
def test_textiles_get_cheaper_and_grow(runs, rule):
    assert -1.4 < runs[rule].pct("PDOM[TCF,JaTeng]") < -0.95
    assert 4 < runs[rule].pct("XTOT[TCF,JaTeng]") < 8


def test_the_region_gains_less_when_consumers_pay_and_least_when_producers_do(runs):
    gdp = runs.pct("MainMacro[RealGDP,JaTeng]")
    assert gdp["unfunded"] > gdp["consumer_tax_pays"] > 0
    assert gdp.idxmin() == "production_tax_pays"


def test_the_region_gains_most_and_its_neighbour_next(runs):
    gdp = runs["unfunded"].pct("MainMacro")["RealGDP"]
    assert list(gdp.nlargest(2).index) == ["JaTeng", "DIY"]


def test_the_national_rules_of_section_5_3_hold(runs):
    nation = runs.pct("NatMacro")
    assert (nation.loc["AggEmploy"] == 0).all()
    pd.testing.assert_series_equal(nation.loc["RealHou"], nation.loc["RealGDP"], check_names=False)


def test_the_tables_have_every_row_of_table_5_3(runs):
    tables = runs["unfunded"].tables
    rows = "RealHou RealInv RealGov ExpVol Xdomexp_c Xdomimp_c ImpVolUsed ImpsLanded RealGDP AggEmploy"
    rows += " AveRealWage AggCapStock GDPPI CPI ExportPI"
    macro = tables["Regional macro"].iloc[:15]
    assert list(macro.index) == rows.split()
    assert macro[["JaTeng", "DIY"]].notna().all().all()
    assert list(macro.index[macro["National"].isna()]) == ["Xdomexp_c", "Xdomimp_c"]
    for table in ("Industries", "Commodities"):
        for name, change in tables[table].loc["TCF", "JaTeng"].items():
            assert change == runs["unfunded"].pct(f"{name}[TCF,JaTeng]")
