"""`sagecge check` and `sagecge balance`."""

import openpyxl
import pytest
from click.testing import CliRunner
from sam_files import rows_of, save
from sam_styles import styled

import sagecge as cge
from sagecge.cli import main
from sagecge.models import stage


def run(*arguments, status=0):
    outcome = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert outcome.exit_code == status, outcome.output
    return " ".join(outcome.output.split())


@pytest.fixture
def unbalanced(whole, tmp_path):
    flows = whole.flows
    flows.loc["LAB", "AGR-A"] += 9000
    return save(tmp_path / "sam.csv", rows_of(flows))


def test_check_shows_what_it_found(sam, tmp_path):
    text = run("check", save(tmp_path / "sam.xlsx", rows_of(sam.flows)))
    gdp = sam.flows.loc[["LAB", "CAP", "STAX", "TAR"]].sum(axis=None)
    for part in (
        "sheet 'Sheet1': 14 accounts",
        "activity 2 AGR-A, NAGR-A",
        f"GDP {gdp:,.0f} 100.0",
        "labour: LAB",
    ):
        assert part in text


def test_check_writes_a_copy_to_edit(tmp_path):
    flows = styled("IFPRI Nexus").flows.rename(index={"dstk": "zzz"}, columns={"dstk": "zzz"})
    path, copy = save(tmp_path / "sam.csv", rows_of(flows)), tmp_path / "copy.xlsx"
    assert "unknown kind: zzz" in run("check", path, "--out", copy, status=1)
    assert "stocks 1 zzz" in run("check", path, "--kind", "zzz=stocks")

    book = openpyxl.load_workbook(copy)
    next(kind for account, kind, _ in book["kinds"].rows if account.value == "zzz").value = "stocks"
    header, *rows = book["elasticities"].rows
    column = [cell.value for cell in header].index("cet")
    next(row for row in rows if row[0].value == "cfood")[column].value = 3.5
    book.save(copy)
    assert "Elasticity cet" in run("check", copy)
    m = stage.build(copy)
    assert (m.cet["cfood"].value, m.cet["cmine"].value) == (3.5, 2)


def test_a_copy_still_says_which_kinds_were_assumed(tmp_path):
    path, copy = save(tmp_path / "sam.csv", rows_of(styled("IFPRI Nexus").flows)), tmp_path / "copy.xlsx"
    run("check", path, "--out", copy)
    assert any("Took vtax as sales tax" in str(row) for row in openpyxl.load_workbook(copy)["about"].values)


def test_check_fails_on_an_imbalance(unbalanced):
    assert "row LAB, column AGR-A (cell B6)" in run("check", unbalanced, status=1)


def test_balance_reports_and_writes(unbalanced, tmp_path):
    out = tmp_path / "balanced.xlsx"
    assert "Nothing was written" in run("balance", unbalanced)
    text = run("balance", unbalanced, "--hold-total", "GOV=30000", "--hold-cell", "ROW,AGR-C", "--out", out)
    expected = cge.read_sam(unbalanced).balance(totals={"GOV": 30000}, cells=[("ROW", "AGR-C")])
    assert cge.read_sam(out) == expected
    moved = cge.read_sam(unbalanced).compare(expected).index[0]
    assert "pct {} {}".format(*moved) in text
    assert list(openpyxl.load_workbook(out)["changes"].values)[1][:2] == moved
    assert "balances already" in run("balance", out)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "--kind", "GOV"], "Write it as in --kind"),
        (["check", "--sheet", "SAM"], "has no sheets"),
        (["check", "--kind", "TAR=import_tax", "--kind", "TAR = sales_tax"], "gives TAR two values"),
        (["balance", "--hold-total", "GOV=1", "--hold-total", "GOV=2"], "gives GOV two values"),
        (["balance", "--hold-total", "GOV=much"], "Give a number"),
        (["balance", "--hold-cell", "GOV"], "ROW,COLUMN"),
        (["balance", "--hold-cell", "GOV,TARR"], "mean 'TAR'"),
        (["balance", "--out", "missing/out.xlsx"], "does not exist"),
    ],
)
def test_mistakes(unbalanced, arguments, message):
    assert message in run(*arguments, unbalanced, status=1)


@pytest.mark.parametrize("command", ["check", "balance"])
def test_the_input_is_never_overwritten(sam, command, tmp_path):
    path = save(tmp_path / "sam.xlsx", rows_of(sam.flows))
    assert "is an input" in run(command, path, "--out", path, status=1)
