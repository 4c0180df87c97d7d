"""Elasticities by number, by account and from files; and the record of which were left at their defaults."""

import math

import pandas as pd
import pytest
from sam_files import rows_of, save

import sagecge as cge
from sagecge.data import resolve_elasticities
from sagecge.models import stage

GOODS, HOMES = pd.Index(["rice", "cars"], name="commodity"), pd.Index(["poor", "rich"], name="household")
WANTED = {
    "armington": pd.Series(2.0, GOODS),
    "cet": pd.Series(2.0, GOODS),
    "income": pd.Series(1.0, pd.MultiIndex.from_product([GOODS, HOMES])),
    "frisch": pd.Series(-2.0, HOMES),
}


def values(given, name, **options):
    return resolve_elasticities(given, WANTED, **options)[name].values.tolist()


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (3, [3, 3]),
        ({"CARS": 0}, [2, 0]),
        (pd.Series({"rice": math.inf}), [math.inf, 2]),
        ({"cars": 5, "*": 1}, [1, 5]),
    ],
)
def test_by_account(given, expected):
    assert values({"armington": given}, "armington") == expected


def test_the_more_exact_key_wins():
    given = {("rice", "rich"): 0.2, "rice": 0.5, "rich": 1.4}
    assert values({"income": given}, "income") == [0.5, 0.2, 1, 1.4]
    table = pd.DataFrame([[0.6, 0.3], [1.5, 1.2]], GOODS, HOMES)
    assert (
        values({"income": table}, "income") == values({"income": table.T}, "income") == [0.6, 0.3, 1.5, 1.2]
    )


def test_the_argument_then_the_workbook_then_the_default():
    resolved = resolve_elasticities(
        {"cet": {"rice": 5}}, WANTED, embedded={"cet": 4, "armington": {"cars": 3}}
    )
    assert (resolved["cet"].values.tolist(), resolved["cet"].defaulted) == ([5, 4], [])
    assert (resolved["armington"].values.tolist(), resolved["armington"].defaulted) == ([2, 3], ["rice"])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"armingtn": 2}, "mean 'armington'"),
        ({"skills": 2}, "This model has no elasticity 'skills'"),
        ({"cet": {"rise": 2}}, "mean 'rice'"),
        ({"cet": -2}, "cannot be negative"),
        ({"frisch": 2}, "is negative"),
        ({"cet": "high"}, "not a number"),
        ({"cet": {"rice": math.nan}}, r"cet\[rice\] is nan"),
        ([2, 3], "Give a workbook, or a dict"),
    ],
)
def test_mistakes(given, message):
    with pytest.raises(cge.DataError, match=message):
        resolve_elasticities(given, WANTED)


TABLE = [["account", "armington", "cet"], ["rice", 0.5, ""], ["cars", "inf", 1.25]]
LAYOUTS = {
    "table": TABLE,
    "accounts last": [row[::-1] for row in TABLE],
    "titled": [["Trade elasticities"], [], *(["", *row] for row in TABLE)],
    "described": [
        ["Code", "Name", "Armington", "CET"],
        ["Rice", "Paddy", "0,5", ""],
        ["cars", "Autos", "inf", "1,250"],
    ],
    "list": [
        ["elasticity", "account", "value"],
        ["armington", "rice", 0.5],
        ["armington", "cars", "inf"],
        ["cet", "cars", 1.25],
    ],
    "list with accounts last": [
        ["elasticity", "value", "account"],
        ["armington", 0.5, "rice"],
        ["armington", "inf", "cars"],
        ["cet", 1.25, "cars"],
    ],
    "IFPRI": [["", "SIGMAQ", "SIGMAT"], *TABLE[1:]],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_files(layout, suffix, tmp_path):
    path = save(tmp_path / f"given{suffix}", LAYOUTS[layout])
    assert (values(path, "armington"), values(path, "cet")) == ([0.5, math.inf], [2, 1.25])


def test_ifpri_sheets_may_list_more_accounts(tmp_path):
    sheets = {
        "TRD": [["", "SIGMAQ"], ["rice", 3], ["NA", 9]],
        "INC": [["Income"], ["", "poor", "rich"], ["rice", 0.6, 0.3], ["tea", 1, 1], ["FRISCH", -4, -1.5]],
    }
    path = save(tmp_path / "given.xlsx", sheets=sheets)
    assert [values(path, name) for name in ("armington", "income", "frisch")] == [
        [3, 2],
        [0.6, 0.3, 1, 1],
        [-4, -1.5],
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([*TABLE, ["rice", 0.7, ""]], "cell B4 .* differs from an earlier"),
        ([TABLE[0], ["rice", "#REF!", 1]], "cell B2 .*#REF!"),
        ([TABLE[0], ["rice", "-", 1]], "cell B2"),
        ([TABLE[0], ["rice", 1, -1]], "cell C2 .* negative"),
        ([["account", "armington", "cett"], ["rice", 1, 1]], "cell C1.* mean 'cet'"),
        ([TABLE[0], ["rise", 1, 1]], "mean 'rice'"),
        ([["cet", "armington", "good"], [1, 2, "rice"]], "cell A1: put the accounts first"),
        ([["some", "numbers"], [1, 2]], "Found no elasticities"),
    ],
)
def test_mistakes_in_files(rows, message, tmp_path):
    with pytest.raises(cge.DataError, match=message):
        values(save(tmp_path / "given.xlsx", rows), "cet")


@pytest.mark.parametrize("name", ["Elasticities", "elasticities "])
def test_a_sheet_beside_the_sam_reaches_the_model(sam, name, tmp_path):
    sheets = {"SAM": rows_of(sam.flows), name: [["account", "armington"], ["agr-c", 4]]}
    m = stage.build(save(tmp_path / "sam.xlsx", sheets=sheets))
    assert (m.armington["AGR-C"].value, m.armington["NAGR-C"].value) == (4, 2)
