"""Any SAM is merged into AGEFIS's structure with nothing lost, and each step is reported."""

import pandas as pd
import pytest
from economies import PAPER, economy, extended_economy, paper_economy
from outside import outside
from suite import assert_balanced, assert_same_sam

import sagecge as cge
from sagecge.data import ready_sam
from sagecge.models import agefis

REAL = [
    "indonesia-2018.csv",
    "ethiopia-2022.csv",
    "south-africa-2015.xlsx",
    "bangladesh-2016.xlsx",
    "south-africa-2019-long.csv",
    "philippines-16-sectors.xlsx",
    "pep-example.xls",
]
PRODUCERS = ("commodity", "activity", "sector", "margin")
ON_GOODS = (
    "import_tax",
    "export_tax",
    "sales_tax",
    "excise_tax",
    "production_tax",
    "subsidy",
    "factor_use_tax",
)


def paid(sam, payees, payers):
    return sam.flows.loc[sam.accounts(*payees), sam.accounts(*payers)].sum(axis=None)


def assert_totals_survive(sam):
    m = agefis.build(sam)
    r = cge.solve(m, "newton")
    assert r.macro["pct"].abs().max() < 1e-8
    assert_balanced(r.sam)
    assert not r.sam.accounts("activity", "commodity", "margin", "stocks")
    assert r.base("nominal_gdp") == pytest.approx(
        paid(sam, ("factor", "government", *ON_GOODS), PRODUCERS) - paid(sam, PRODUCERS, ON_GOODS)
    )
    assert r.base("EH") == pytest.approx(paid(sam, PRODUCERS, ("household", "enterprise")))
    assert r.base("WINV_C") == pytest.approx(paid(sam, PRODUCERS, ("capital", "stocks")))
    assert r.base("WGOV_C") == pytest.approx(paid(sam, PRODUCERS, ("government",)))
    assert r.base("SG") == pytest.approx(
        paid(sam, ("capital",), ("government",)) - paid(sam, ("government",), ("capital",))
    )
    assert r.base("BUDGET[TARIFF,REVENUE]") == pytest.approx(paid(sam, ("import_tax",), PRODUCERS))

    cge.close(m, "short_run" if "employment" in r.macro.index else "long_run")
    m.TM.fix(0)
    m.APRIM.fix(0.98)
    shocked = cge.solve(m, "newton")
    assert shocked.pct("real_gdp") > 0.5
    assert_balanced(shocked.sam)
    return r


@pytest.mark.parametrize("name", REAL)
def test_real_sams(name):
    assert_totals_survive(ready_sam(outside(f"sams/{name}"), losses=True))


@pytest.mark.parametrize("made", [paper_economy, extended_economy])
def test_invented_sams(made):
    assert_totals_survive(made())


def test_each_merger_is_reported(caplog):
    r = cge.solve(agefis.build(extended_economy()), "newton")
    for words in (
        "has no margins",
        "activities are merged with their commodities",
        "make several goods",
        "take straight from activities",
        "rural, urban are merged",
        "firms, banks are merged",
        "state, cities are merged",
        "to rent-tax count as the government's own factor income",
        "count as income saved by Corporations",
        "Goods bought by Corporations",
        "become one tax on each sector's output",
        "toys exceed output",
    ):
        assert any(words in note for note in r.notes), words
        assert words in caplog.text


@pytest.mark.parametrize("name", ["agefis-2003.xlsx", "sams/hosoe-textbook.csv"])
def test_a_sam_that_fits_is_left_alone(name):
    sam = cge.read_sam(outside(name) if "/" in name else cge.sams.path(name))
    r = cge.solve(agefis.build(sam), "newton")
    assert r.notes == []
    assert_same_sam(r.sam, sam)


def test_a_new_equilibrium_calibrates_the_same_economy():
    m = agefis.build(extended_economy())
    m.SC["food"].fix(0.2)
    first = cge.solve(m, "newton")
    again = cge.solve(agefis.build(first.sam), "newton")
    assert again.base("SC[food]") == pytest.approx(0.2)
    assert again.base("nominal_gdp") == pytest.approx(first.level("nominal_gdp"))


def test_margins_and_sales_tax_go_where_they_fall():
    """Cloth costs 60 at home and 20 abroad, and carries a sales tax of 8 and a margin of 12."""
    cells = {
        ("weaver", "cloth"): 60, ("world", "cloth"): 20, ("vat", "cloth"): 8, ("trade", "cloth"): 12,
        ("shops", "trade"): 12, ("shopkeeper", "shops"): 32, ("shops", "world"): 20,
        ("labour", "weaver"): 60, ("labour", "shopkeeper"): 32, ("home", "labour"): 92,
        ("state", "vat"): 8, ("cloth", "home"): 92, ("cloth", "state"): 8,
    }  # fmt: skip
    kinds = {"cloth": "commodity", "shops": "commodity", "weaver": "activity", "shopkeeper": "activity"}
    kinds |= {"trade": "margin", "vat": "sales_tax", "labour": "factor", "home": "household"}
    kinds |= {"state": "government", "world": "world"}
    flows = pd.Series(cells).unstack().reindex(index=list(kinds), columns=list(kinds)).fillna(0)
    r = cge.solve(agefis.build(cge.Sam(flows, kinds)), "newton")
    assert r.base("XTOT").to_dict() == pytest.approx({"cloth": 60, "shops": 32})
    assert [r.base("TX[cloth]"), r.base("TXM[cloth]"), r.base("TM[cloth]")] == pytest.approx([0.1, 0.1, 0])
    assert r.base("XHOU_S").to_dict() == pytest.approx({"cloth": 0.92 * 88, "shops": 0.92 * 12})


def test_the_workbooks_elasticities_follow_activities_to_their_goods():
    sam = paper_economy()
    given = {"value_added": {"mine": 0.2, "shop": 1.0, "factory": 2.0}, "frisch": {"rural": -3}}
    m = agefis.build(cge.Sam(sam.flows, sam.kinds, elasticities=given))
    makers = sam.flows.loc[["shop", "factory"], "services"]
    assert m.value_added["ore"].value == pytest.approx(0.2)
    assert m.value_added["services"].value == pytest.approx(makers @ [1, 2] / makers.sum())


def test_factors_of_unknown_type_are_reported(caplog):
    # With no enterprise among their owners, the flows do not tell the factors apart either.
    sam = paper_economy().aggregate({"labour": "f1", "land": "f3", "firms": "urban", "banks": "urban"})
    m = agefis.build(cge.Sam(sam.flows, dict(sam.kinds) | {"urban": "household"}))
    assert "f1, f3 do not say if they are labour, so there is no short_run" in caplog.text
    assert "short_run" not in cge.closures(m).index


def test_the_short_run_says_which_factors_it_takes_for_labour():
    m = agefis.build(paper_economy().aggregate({"labour": "f1"}))
    assert "wages (f1)" in cge.closures(m).at["short_run", "meaning"]


def test_a_tax_that_the_sam_lacks_gets_an_account():
    m = agefis.build(paper_economy())
    m.SC["food"].fix(0.1)
    sam = cge.solve(m, "newton").sam
    assert paid(sam, ("subsidy",), ("sector",)) < 0
    assert_balanced(sam)


def test_a_small_operating_loss_becomes_a_subsidy():
    sam = economy(PAPER, {"shop": "land -0.3"})
    r = cge.solve(agefis.build(sam), "newton")
    assert r.base("VSC").sum() == pytest.approx(-sam.flows.at["land", "shop"])
    assert r.base("SG") == pytest.approx(sam.flows.at["saving", "state"])
    assert any("operating losses of shop count as subsidies" in note for note in r.notes)
    assert_balanced(r.sam)


def test_a_flow_with_no_place_is_named():
    with pytest.raises(cge.DataError, match=r"row labour \(factor\), column state"):
        agefis.build(economy(PAPER, {"state": "labour 5"}))


def test_a_closed_economy_is_refused():
    sam = economy({"craft": "labour 10", "labour": "rural 10", "rural": "craft 10"})
    with pytest.raises(cge.DataError, match="needs a rest of the world"):
        agefis.build(sam)


def test_a_sam_out_of_balance_is_refused():
    with pytest.raises(cge.DataError, match="balance"):
        agefis.build(outside("sams/costa-rica-unbalanced.xlsx"))


@pytest.mark.parametrize(
    ("elasticities", "message"),
    [({"armington": {"ELECT": 1}}, "Did you mean 'ELEC'"), ({"armingtn": 1}, "Did you mean 'armington'")],
)
def test_unknown_elasticities(elasticities, message):
    with pytest.raises(cge.DataError, match=message):
        agefis.build(elasticities=elasticities)
