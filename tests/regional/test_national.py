"""`regionalise` on national tables of every sort: whatever they hold must add back up."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from outside import outside
from provinces import province_inputs, provinces
from regional_checks import assert_balanced, gdp

from sagecge import DataError, Sam, read_sam, regionalise, sams, solve
from sagecge.data import ready_sam
from sagecge.data.io_table import read_io
from sagecge.data.regional.naming import sort_of_good
from sagecge.models import emerald

PLACES = pd.DataFrame({"x": [0, 1, 5], "y": 0}, ["West", "Middle", "East"])


def in_three(national, industries, **options):
    shares = pd.DataFrame(
        np.random.default_rng(0).uniform(1, 5, (len(industries), 3)), industries, PLACES.index
    )
    db = regionalise(national, shares, locations=PLACES, **options)
    assert_balanced(db)
    return db


def gdp_of(sam):
    producers = sam.accounts("commodity", "activity", "sector")
    buyers = sam.accounts("household", "enterprise", "government", "capital", "stocks", "world")
    flows = sam.flows
    return flows.loc[producers, buyers].sum().sum() - flows.loc[sam.accounts("world"), producers].sum().sum()


KINDS = {
    "farm": "activity", "shop": "activity", "food": "commodity", "trade": "commodity", "oil": "commodity",
    "margin": "margin", "labour": "factor", "capital": "factor", "home": "household", "state": "government",
    "tariff": "import_tax", "vat": "sales_tax", "duty": "export_tax", "saving": "capital", "stocks": "stocks",
    "world": "world",
}  # fmt: skip
CELLS = {
    ("farm", "food"): 100, ("shop", "trade"): 50, ("oil", "farm"): 10, ("labour", "farm"): 60,
    ("capital", "farm"): 30, ("labour", "shop"): 30, ("capital", "shop"): 20, ("world", "food"): 20,
    ("world", "oil"): 10, ("margin", "food"): 22, ("trade", "margin"): 22, ("tariff", "food"): 3,
    ("vat", "food"): 12, ("duty", "food"): 2, ("food", "home"): 113, ("food", "world"): 36,
    ("food", "stocks"): 10, ("trade", "home"): 11, ("trade", "state"): 17, ("home", "labour"): 90,
    ("home", "capital"): 50, ("state", "tariff"): 3, ("state", "vat"): 12, ("state", "duty"): 2,
    ("saving", "home"): 16, ("world", "saving"): 6, ("stocks", "saving"): 10,
}  # fmt: skip


def tiny(*loops, **more_kinds):
    """A small SAM. Each loop is an amount and the accounts that pass it round, which keeps the balance."""
    kinds = KINDS | more_kinds
    flows = pd.Series(CELLS).unstack().reindex(index=list(kinds), columns=list(kinds)).fillna(0.0)
    for amount, *accounts in loops:
        for payer, payee in zip(accounts, [*accounts[1:], accounts[0]], strict=True):
            flows.loc[payee, payer] += amount
    return Sam(flows, kinds)


def test_a_small_sam_worked_by_hand():
    """Food: 90 made for sale and 20 imported bear margins of 20%. Exports take 34 of the 108 delivered."""
    db = in_three(tiny(), ["farm", "shop"])
    assert db.MAR == ("trade",)
    assert db.STOCKS.sum(1) == pytest.approx([10, 0])
    np.testing.assert_allclose(db.TRADE.sum((2, 3)), [[90, 20], [28, 0], [0, 10]])
    np.testing.assert_allclose(db.TRADMAR[0].sum((1, 2, 3)), [18, 4])
    np.testing.assert_allclose(db.USE[0][:, [-4, -1]].sum(2), [[74, 34], [24, 0]])
    np.testing.assert_allclose(db.TAX[0][:, [-4, -1]].sum(2), [[12 * 74 / 98, 2], [12 * 24 / 98 + 3, 0]])


@pytest.mark.parametrize(
    ("loop", "note", "measure", "expected"),
    [
        ((5, "home", "farm", "labour"), "Direct purchases from farm", lambda db: db.MAKE[0].sum(), 95),
        ((200, "world", "food"), "", lambda db: db.USE[0, 1, -1].sum(), 234 - 100 * 342 / 320),
        ((7, "farm", "world", "saving", "home", "food"), "ImportedInputs", lambda db: db.USE[-1].sum(), 7),
        ((-4, "saving", "food", "world"), "fall in stocks", lambda db: db.STOCKS.sum(), 6),
        ((4, "stocks", "oil", "world", "saving"), "as investment", lambda db: db.INVEST[2].sum(), 4),
        ((-4, "stocks", "oil", "world", "saving"), "as imports", lambda db: db.TRADE[2, 1].sum(), 10),
        (
            (-3, "shop", "oil", "world", "saving", "home", "trade"),
            "by-products",
            lambda db: db.MAKE[2].sum(),
            3,
        ),
        ((2, "farm", "state", "food"), "", lambda db: db.PRODTAX.sum(), 2),
        ((2, "shop", "saving", "trade"), "counted as capital", lambda db: db.CAP[1].sum(), 22),
    ],
)
def test_flows_that_term_has_no_array_for(loop, note, measure, expected):
    sam = tiny(loop)
    db = in_three(sam, ["farm", "shop"])
    assert note in " ".join(db.notes)
    assert measure(db) == pytest.approx(expected)
    assert gdp(db) == pytest.approx(gdp_of(sam))


def test_an_activity_that_markets_nothing_gets_a_good_of_its_own():
    sam = tiny((6, "home", "garden", "labour"), garden="activity")
    db = in_three(sam, ["farm", "shop", "garden"])
    assert db.COM[-1] == "garden"
    assert (db.MAKE[-1, -1].sum(), db.HOUPUR[-1].sum()) == pytest.approx((6, 6))
    assert gdp(db) == pytest.approx(gdp_of(sam))


@pytest.mark.parametrize("loop", [(4, "home", "vat", "state"), (4, "state", "labour", "home")])
def test_gdp_that_bypasses_the_producers_gets_a_notice(loop):
    assert "lowers GDP by 4" in " ".join(in_three(tiny(loop), ["farm", "shop"]).notes)


def test_goods_that_bear_no_margin_may_still_be_merchandise():
    sam = read_sam(outside("sams/bangladesh-2016.xlsx"))
    regions = in_three(sam, sam.accounts("activity")).elasticities["regions"]
    assert not sam.flows.loc[sam.accounts("margin"), ["crice", "cmeat", "ccoal"]].to_numpy().any()
    assert " ".join(regions.index[regions < 5]) == (
        "celec cwatr ccons ctrad ctran chotl crest ccomm cfsrv creal cbsrv cpadm ceduc cheal cosrv"
    )


def test_labour_may_be_named():
    db = in_three(tiny(), ["farm", "shop"], labour="Capital")
    assert db.OCC == ("capital",)
    assert (db.LAB.sum(), db.CAP.sum()) == pytest.approx((50, 90))


def test_a_flow_with_no_place_is_named():
    with pytest.raises(DataError, match=r"no place(.|\n)*row food \(commodity\), column labour"):
        in_three(tiny((5, "labour", "food", "farm")), ["farm", "shop"])


@pytest.mark.parametrize(
    "name",
    ["ethiopia-2022.csv", "south-africa-2015.xlsx", "bangladesh-2016.xlsx", "south-africa-2019-long.csv",
     "philippines-16-sectors.xlsx", "hosoe-textbook.csv", "pep-example.xls"],
)  # fmt: skip
def test_real_sams_keep_their_gdp_and_can_be_solved(name):
    sam = ready_sam(read_sam(outside(f"sams/{name}")), losses=True)
    labour = ["cler", "craf", "doms", "elmn", "mang", "oper", "prof", "sale", "skag", "tech"]
    db = in_three(sam, sam.accounts("activity", "sector"), labour=labour if "2019" in name else None)
    assert gdp(db) == pytest.approx(gdp_of(sam), rel=1e-9)

    m, largest = emerald.build(db), db.IND[db.MAKE.sum((0, 2)).argmax()]
    m.PTXRATE[largest, "West"].fix(m.PTXRATE[largest, "West"].value - 0.01)
    r = solve(m, solver="newton")
    assert r.base("nominal_gdp") == pytest.approx(gdp_of(sam), rel=1e-9)
    growth = r.pct("XTOT")[largest]
    assert growth["West"] > max(0, growth["Middle"], growth["East"])


def test_an_unbalanced_sam_is_refused():
    with pytest.raises(DataError, match="neither as a SAM nor as an input-output table"):
        in_three(outside("sams/costa-rica-unbalanced.xlsx"), ["any"])


def test_indonesias_34_provinces():
    db, given = provinces(), province_inputs()
    sam = ready_sam(given["national"])
    assert (len(db.REG), len(db.IND), len(db.HOU), db.MAR) == (34, 41, 10, ("ctrad", "ctran"))
    assert_balanced(db)
    assert gdp(db) == pytest.approx(gdp_of(sam), rel=1e-9)
    np.testing.assert_allclose(db.HOUPUR.sum(2), sam.flows.loc[list(db.COM), list(db.HOU)], rtol=1e-8)
    assert db.descriptions["atext"] == sam.descriptions["atext"]
    metals = given["shares"]["Industri Logam Dasar "]
    wages = db.LAB[db.IND.index("ametl")].sum(0)
    np.testing.assert_allclose(wages / wages.sum(), metals / metals.sum(), rtol=1e-8)
    assert (wages == 0).any()


def test_a_household_type_may_have_shares_of_its_own():
    sam = read_sam(sams.path("indonesia-1985.xlsx"))
    demand = pd.DataFrame({"household": [1, 1, 2], "Urban-high": [1, 0, 0]}, PLACES.index)
    db = in_three(sam, sam.accounts("activity"), final_demand=demand)
    spending = db.table("HOUPUR").groupby(["household", "region"]).sum().unstack()[PLACES.index]
    by_region = spending.div(spending.sum(axis=1), axis=0)
    assert by_region.loc["Urban-high"].tolist() == [1, 0, 0]
    np.testing.assert_allclose(by_region.drop("Urban-high"), [[0.25, 0.25, 0.5]] * 7)


def test_a_table_with_one_column_of_final_demand_is_split_by_name():
    io = read_io(sams.path("indonesia-io-1995.xlsx"))
    db = in_three(io, io.sectors)
    assert gdp(db) == pytest.approx(io.value_added.sum())
    assert db.MAR == (
        "Trade and storage",
        "Rail and road transportation",
        "Sea & air transport, and communications",
    )
    final = db.table("USE").groupby(["commodity", "user"]).sum()
    assert final["Construction", "INV"] == pytest.approx(io.final_demand.loc["Construction"].sum())
    assert final["Public administration", "GOV"] == pytest.approx(
        io.final_demand.loc["Public administration"].sum()
    )


def test_a_table_needs_wages_and_final_users_that_can_be_told(given):
    io = given["national"]
    for change, message in [
        ({"primary_inputs": io.primary_inputs.sum().to_frame("Value added").T}, "no row of wages"),
        ({"final_demand": io.final_demand.rename(columns={"Government": "F3"})}, "'F3' .* no known kind"),
    ]:
        with pytest.raises(DataError, match=message):
            regionalise(**given | {"national": dataclasses.replace(io, **change)})


def test_operating_losses_become_subsidies(given):
    inputs = given["national"].primary_inputs.copy()
    inputs.loc["Land", "Good2"], inputs.loc["Capital", "Good2"] = inputs.loc["Capital", "Good2"] + 5, -5
    db = regionalise(**given | {"national": dataclasses.replace(given["national"], primary_inputs=inputs)})
    assert not db.CAP[1].any()
    assert db.PRODTAX[1].sum() == pytest.approx(inputs.loc["Taxes", "Good2"] - 5)


@pytest.mark.parametrize(
    ("sort", "names"),
    [
        ("merchandise", ["Transport equipment", "Electrical machinery", "MachinElec", "Forestry",
                         "Preserved fruit", "Construction materials", "Refined petroleum",
                         "Agriculture, hunting and related services", "consumer goods"]),
        ("trade", ["Wholesale and retail trade; repair of motor vehicles", "cTradStor", "Trade"]),
        ("transport", ["Water transport", "cLandTran", "Transportation and storage"]),
        ("local", ["ElecGasWater", "Electricity, gas and water", "Real estate", "GovSrvces", "cConstruc",
                   "cpadm"]),
        ("service", ["HotelRest", "cRestHot", "Financial services", "Information and communication"]),
    ],
)  # fmt: skip
def test_goods_are_told_from_their_names(sort, names):
    assert {name: sort_of_good(name) for name in names} == dict.fromkeys(names, sort)
