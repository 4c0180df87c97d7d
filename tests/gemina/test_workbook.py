"""A user's own copy of the workbook: what it may look like, and what is refused by name."""

import numpy as np
import pandas as pd
import pytest
from gemina_workbooks import BUNDLED, bundled_sheets, disguised, island_sheets, save
from suite import assert_balanced, assert_same_sam

import sagecge as cge
from sagecge.models import gemina


@pytest.fixture
def build(tmp_path):
    return lambda sheets, **options: gemina.build(save(sheets, tmp_path / "economy.xlsx"), **options)


def free_trade(m):
    m.tm.fix(0)
    return cge.solve(m, "newton")


@pytest.fixture(scope="module")
def expected():
    return free_trade(gemina.build())


def test_no_name_order_or_unit_is_built_in(build, expected):
    sheets = bundled_sheets()
    names = {old: f"Akun {n} é" for n, old in enumerate([*sheets["SAM"].index, *sheets["debt"].index])}
    r = free_trade(build(disguised(sheets, names)))
    for name in ("X", "E", "YH", "YF", "HHPOP"):
        pd.testing.assert_series_equal(
            r.pct(name), expected.pct(name).rename(names), check_like=True, atol=1e-8
        )
    scalars = (each.tables["SCALRES"]["% change"] for each in (r, expected))
    pd.testing.assert_series_equal(*scalars, atol=1e-8)


def test_a_sam_that_was_read_from_the_workbook_brings_its_sheets(expected):
    assert free_trade(gemina.build(cge.read_sam(BUNDLED))).pct("EXR") == pytest.approx(expected.pct("EXR"))


def test_letter_case_totals_and_spare_sheets_change_nothing(build, expected):
    sheets = bundled_sheets()
    sheets["employment"].loc["Total"] = sheets["employment"].sum()
    sheets["workers"] = sheets["workers"].rename(index=str.upper)
    sheets["sectors"]["oil tax"] = sheets["sectors"]["oil tax"].map({1: "Yes", 0: None})
    sheets["Capital_Composition"] = sheets.pop("capital composition")
    sheets["my notes"] = sheets.pop("guide")
    r = free_trade(build(sheets))
    assert r.pct("INVEST") == pytest.approx(expected.pct("INVEST"), rel=1e-9)
    assert r.notes == []


def test_the_residual_household_absorbs_a_small_gap_in_the_markets(build):
    sheets = bundled_sheets()
    exact = sheets["SAM"].copy()
    sheets["SAM"].loc["Textiles", "Machines"] += 0.5
    sheets["settings"].loc["residual household", "value"] = "Rural-low"
    r = cge.solve(build(sheets))
    moved = (r.sam.flows - exact).stack()
    assert dict(moved[moved.abs() > 1e-8]) == pytest.approx(
        {("Textiles", "Machines"): 0.5, ("Textiles", "Rural-low"): -0.5, ("Machines", "Rural-low"): 0.5}
    )
    assert ["Rural-low" in note and "Textiles" in note for note in r.notes] == [True]


def test_a_workbook_typed_to_two_decimals_gives_nearly_the_same_answer(build, expected):
    sheets = bundled_sheets()
    sheets["SAM"] = sheets["SAM"].round(2)
    sheets["sectors"]["investment share"] = (1.004 * sheets["sectors"]["investment share"]).round(4)
    r = free_trade(build(sheets))
    assert_balanced(r.sam)
    np.testing.assert_allclose(r.macro["pct"], expected.macro["pct"], atol=2e-3)
    assert any("rescaled the shares under investment share" in note for note in r.notes)


def test_the_capital_composition_is_fitted_to_the_sam(build):
    sheets = bundled_sheets()
    sheets["capital composition"].loc[["Machines", "Construc"], "BusServ"] += [0.01, -0.01]
    r = cge.solve(build(sheets))
    assert_same_sam(r.sam, cge.read_sam(BUNDLED))
    assert ["Fitted the capital composition" in note for note in r.notes] == [True]


def without(sheets, account):
    """The island with an account's receipts and payments sent through the indirect tax instead."""
    sam = sheets["SAM"]
    sam.loc["Levy"] += sam.loc[account]
    sam["Levy"] += sam[account]
    sheets["SAM"] = sam.drop(index=account, columns=account)
    sheets["kinds"] = sheets["kinds"].drop(account)
    return sheets


def test_an_economy_may_have_no_vat_no_debt_and_no_count_of_its_factors(build):
    sheets = without(island_sheets(), "Sales")
    sam = sheets["SAM"]
    sam.loc[["Duty", "Levy"], "Fuel"] += [3, -3]
    sam.loc["State", ["Duty", "Levy"]] += [3, -3]
    sam.loc[["Abroad", "Saving"], "State"] += [-2, 2]
    sam.loc["Abroad", "Saving"] += 2
    sheets["debt"] = sheets["debt"].iloc[:0]
    sheets["employment"] *= np.nan
    m = build(sheets)
    assert "sales_tax_adjusts" not in cge.closures(m).index
    r = free_trade(m)
    assert_balanced(r.sam)
    assert (r.base("FS[Work]"), r.base("REPAT"), r.level("VATREV")) == pytest.approx((136, 7, 0))
    assert r.tables["SCALRES"].loc["GOVBUD", "New"] == pytest.approx(r.level("GR"))

    m.tv.fix(0.1)
    r = cge.solve(m)
    assert_balanced(r.sam)
    assert r.sam.flows.loc["sales_tax"].sum() == pytest.approx(r.level("VATREV"))
    assert r.level("VATREV") > 30


def test_sectors_may_be_numbered(build):
    numbers = {"Farms": 1, "Mills": 2, "Shops": 3, "Ore": 4, "Fuel": 5}
    r = free_trade(
        build({n: sheet.rename(index=numbers, columns=numbers) for n, sheet in island_sheets().items()})
    )
    assert r.pct("X")["2"] == pytest.approx(free_trade(build(island_sheets())).pct("X")["Mills"])


def test_elasticities_given_to_build_stand_in_for_the_sheet(build):
    sheets = island_sheets()
    del sheets["elasticities"]
    m = build(sheets, elasticities={"armington": 3, "cet": 1, "output": 0})
    assert (m.armington["Mills"].value, m.value_added["Mills"].value) == (3, 1)


@pytest.mark.parametrize("sheet", list(island_sheets()))
def test_a_missing_sheet_is_named(build, sheet):
    sheets = island_sheets()
    del sheets[sheet]
    with pytest.raises(cge.DataError, match=f"sheet '{sheet}'"):
        build(sheets)


@pytest.mark.parametrize(
    ("sheet", "line"),
    [
        ("SAM", {"index": "Shops", "columns": "Shops"}),
        ("elasticities", {"index": "Shops"}),
        ("sectors", {"index": "Shops"}),
        ("capital composition", {"index": "Shops"}),
        ("capital composition", {"columns": "Shops"}),
        ("employment", {"index": "Shops"}),
        ("employment", {"columns": "Plant"}),
        ("workers", {"index": "Poor"}),
        ("debt", {"columns": "interest"}),
        ("settings", {"index": "exchange rate"}),
    ],
)
def test_a_missing_row_or_column_is_named(build, sheet, line):
    sheets = island_sheets()
    sheets[sheet] = sheets[sheet].drop(**line)
    with pytest.raises(cge.DataError, match=next(iter(line.values()))):
        build(sheets)


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value", "message"),
    [
        ("capital composition", "Mills", "Farms", 0, "capital composition.*'Farms' sum to 0,"),
        ("capital composition", "Mills", "Farms", 100, "capital composition.*'Farms' sum to 100,"),
        ("workers", "Rich", "Work", 0.5, "workers.*'Work' sum to 1.2,"),
        ("workers", "Rich", "Work", -0.3, "workers.*'Rich' in the column 'Work' is -0.3"),
        ("sectors", "Mills", "Investment share", 0.2, "sectors.*'investment share' sum to 0.7,"),
        ("sectors", "Mills", "Agricultural", 2, "2 for 'Mills' under 'agricultural'"),
        ("sectors", "Farms", "Agricultural", "no", "pays households 15, but earns only 0"),
        ("sectors", "Ore", "Oil tax", 0, "pays 21 in tax, but earns only 0"),
        ("employment", "Ore", "Work", 0, "no quantity above 0, for 'Ore' and 'Work'"),
        ("employment", "Fuel", "Work", 3, "no factor payment, for 'Fuel' and 'Work'"),
        ("employment", "Ore", "Work", "many", "employment.*many"),
        ("elasticities", "Mills", "cet", None, "'cet' is missing for 'Mills'"),
        ("debt", "Treasury", "interest", 3, "interest is 3 in the sheet 'debt', but 1 in the SAM"),
        ("debt", "Banks", "interest", 9, "Banks in the sheet 'debt' is 9, more than"),
        ("settings", "exchange rate", "value", None, "the exchange rate is 0"),
        ("settings", "capital", "value", "Plants", "'Plants'. Did you mean 'Plant'"),
        ("settings", "residual household", "value", "Urban-high", "'Urban-high'.*Poor, Rich"),
        ("kinds", "Shops", "kind", "activity", "one account for each sector.*Shops"),
        ("SAM", "Mills", "Farms", 20, "Farms|Mills"),
    ],
)
def test_a_wrong_cell_is_named(build, sheet, row, column, value, message):
    sheets = island_sheets()
    sheets[sheet] = sheets[sheet].astype(object)
    sheets[sheet].loc[row, column] = value
    with pytest.raises(cge.DataError, match=message):
        build(sheets)


@pytest.mark.parametrize(
    ("loop", "amount", "message"),
    [
        (["Poor", "Rich"], 1, r"(?s)no place.*row Poor \(household\), column Rich"),
        (["Mills", "Shops"], -11, r"(?s)row Shops \(sector\), column Mills.*cannot be negative"),
        (["Abroad", "Fuel"], 5, "Imports of 'Fuel' exceed its sales at home"),
        (["Shops", "Duty", "State"], 1, "'Shops' pays a tariff but has no imports"),
        (["Shops", "Toll", "State"], 1, "'Shops' pays an export tax"),
    ],
)
def test_a_flow_with_no_place_is_named(build, loop, amount, message):
    sheets = island_sheets()
    for payer, payee in zip(loop, [*loop[1:], loop[0]], strict=True):
        sheets["SAM"].loc[payee, payer] += amount
    with pytest.raises(cge.DataError, match=message):
        build(sheets)


def test_a_capital_composition_far_from_the_sam_is_refused(build):
    sheets = island_sheets()
    sheets["capital composition"]["Farms"] = [0, 0.5, 0.5, 0, 0]
    with pytest.raises(cge.DataError, match=r"Investment buys (50 of 'Mills'|4 of 'Shops') in the SAM"):
        build(sheets)


def test_a_sam_alone_is_not_enough():
    plain = cge.sams.path("indonesia-1985.xlsx")
    with pytest.raises(cge.DataError, match="no sheet 'sectors'"):
        gemina.build(plain)
    with pytest.raises(cge.DataError, match="GEMINA needs a workbook"):
        gemina.build(cge.Sam(cge.read_sam(plain).flows))
