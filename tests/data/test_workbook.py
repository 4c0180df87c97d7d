"""Format 1 of our own workbook. Users keep such files, so every later release must open this layout."""

import math

import openpyxl
import pandas as pd
import pytest
from sam_files import save

import sagecge as cge

FORMAT_1 = {
    "SAM": [
        [None, "bread", "001", "people", "state", "duty", "abroad", "spare"],
        ["bread", 10, None, 80.25, 9.75, None, 20, None],
        ["001", 85.5, None, None, None, None, None, None],
        ["people", None, 85.5, None, None, None, None, None],
        ["state", None, None, 5.25, None, 4.5, None, None],
        ["duty", 4.5, None, None, None, None, None, None],
        ["abroad", 20, None, None, None, None, None, None],
        ["spare", None, None, None, None, None, None, None],
    ],
    "kinds": [
        ["account", "kind", "description"],
        ["bread", "sector", "Bread and cakes"],
        ["001", "factor", None],
        ["people", "household", None],
        ["state", "government", None],
        ["duty", "excise_tax", None],
        ["abroad", "world", None],
        ["spare", "unknown", None],
    ],
    "elasticities": [
        ["account", "armington", "cet", "income[people]"],
        ["*", 3, None, None],
        ["bread", 1.5, "inf", 0.75],
    ],
    "about": [["sagecge SAM format", 1], ["title", "An illustrative bakery"]],
}


@pytest.fixture
def bakery():
    (_, *labels), *rows = FORMAT_1["SAM"]
    return cge.Sam(
        pd.DataFrame([row[1:] for row in rows], labels, labels, dtype=float),
        {account: kind for account, kind, _ in FORMAT_1["kinds"][1:]},
        title="An illustrative bakery",
        descriptions={"bread": "Bread and cakes"},
        elasticities={
            "armington": {"*": 3, "bread": 1.5},
            "cet": {"bread": math.inf},
            "income": {("bread", "people"): 0.75},
        },
    )


def test_format_1_opens(bakery, tmp_path):
    read = cge.read_sam(save(tmp_path / "sam.xlsx", sheets=FORMAT_1))
    assert read == bakery and read.flows.loc["bread", "people"] == 80.25
    assert (read.title, read.descriptions) == (bakery.title, bakery.descriptions)
    assert read.elasticities == bakery.elasticities


def test_format_1_is_what_is_written(bakery, tmp_path):
    """If this must change, raise the version, and keep the test above."""
    bakery.to_excel(tmp_path / "sam.xlsx")
    book = openpyxl.load_workbook(tmp_path / "sam.xlsx")
    assert {sheet.title: [list(row) for row in sheet.values] for sheet in book} == FORMAT_1


def test_a_later_format_is_refused(tmp_path):
    path = save(tmp_path / "sam.xlsx", sheets=FORMAT_1 | {"about": [["sagecge SAM format", 2]]})
    with pytest.raises(cge.DataError, match=r"format 2.*Upgrade"):
        cge.read_sam(path)


def test_it_still_opens_after_a_user_adds_a_title_and_totals(bakery, tmp_path):
    header, *rows = FORMAT_1["SAM"]
    table = [["My SAM"], [*header, "Total"], *([*row, "=SUM(B3:H3)"] for row in rows)]
    assert cge.read_sam(save(tmp_path / "sam.xlsx", sheets=FORMAT_1 | {"SAM": table})) == bakery


def test_gdp_and_trade_shares(bakery):
    summary = bakery.summary()
    assert summary["value"][["gdp", "gdp_by_income", "value_added", "imports"]].tolist() == [90, 90, 85.5, 20]
    assert summary.at["exports", "pct_of_gdp"] == pytest.approx(100 * 20 / 90)


def test_nothing_is_overwritten_or_half_written(bakery, tmp_path):
    path = save(tmp_path / "sam.xlsx", sheets=FORMAT_1)
    before = path.read_bytes()
    for target, message in (
        (path, "is an input"),
        (tmp_path / "a.csv", "xlsx"),
        (tmp_path / "no/a.xlsx", "folder"),
    ):
        with pytest.raises(cge.DataError, match=message):
            cge.read_sam(path).to_excel(target)
    with pytest.raises(cge.DataError, match="cannot name a sheet"):
        bakery.to_excel(path, {"a/b": bakery.flows})
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before
