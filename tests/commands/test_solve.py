"""`sagecge solve` and `sagecge describe`."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from outside import outside
from reports import sheet, workbook_text

import sagecge as cge
from sagecge.models import stage

TEXTBOOK = Path(__file__).parents[2] / "examples" / "textbook.py"


@pytest.fixture
def sam(tmp_path, saved_sam):
    return Path(shutil.copy(saved_sam, tmp_path))


def test_every_option_reaches_the_model(sagecge, sam):
    printed = sagecge(
        *("solve", "stage", sam, "--set", "TMADJ=0", "--scale", "PWM[fuel]=1.05", "--add", "PWE=0.02"),
        *("--elasticity", "armington=3", "--elasticity", "armington[food]=1", "--solver", "newton"),
        *("--closure", "investment_driven", "--closure", "wage_floor=labour:0.99,land"),
        *("--fix", "KAPGOV", "--free", "TSADJ", "--show", "QM", "--out", "r.xlsx", "--out", "r.html"),
    )
    m = stage.build(sam, elasticities={"armington": {"*": 3, "food": 1}})
    cge.close(m, "investment_driven", "sales_tax_adjusts", wage_floor={"labour": 0.99, "land": None})
    m.TMADJ.fix(0)
    m.PWM["fuel"].fix(1.05 * m.PWM["fuel"].value)
    for price in m.PWE.values():
        price.fix(price.value + 0.02)
    r = cge.solve(m)
    assert sheet("r.xlsx", "QM")["% change"].dropna().tolist() == pytest.approx(
        r.pct("QM").tolist(), rel=1e-8
    )
    assert re.search(rf"Real GDP .* {r.pct('real_gdp'):+.3f}".replace("+", r"\+"), printed)
    assert "(QM)" in printed
    assert "TMADJ" in Path("r.html").read_text(encoding="utf-8")


def test_as_a_process_it_loads_no_more_than_it_needs(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "sagecge", "solve", "stage"]
    command += [str(outside("sams/indonesia-2018.csv")), "--set", "TMADJ=0", "--out", "free-trade.xlsx"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "Real GDP" in done.stdout
    assert "TMADJ from 1 to 0" in workbook_text(tmp_path / "free-trade.xlsx")
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert any(name.startswith("scipy.sparse") for name in loaded)
    assert not any(name.startswith(("scipy.stats", "matplotlib")) for name in loaded)


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["gemina", "--set", "tm=0"], "tm set to 0"),
        (["AGEFIS", "--closure", "short_run", "--set", "SC[ELEC]=0"], "SC[ELEC] from"),
    ],
)
def test_bundled_models(sagecge, arguments, told):
    assert told in sagecge("solve", *arguments)


def test_a_model_of_ones_own(sagecge):
    printed = sagecge(
        "solve", TEXTBOOK, outside("sams/hosoe-textbook.csv"), "--set", "taum=0", "--show", "utility"
    )
    assert re.search(r"utility +25\.508\d* +26\.09", printed)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--set TMAJD=0", "DataError: .*Did you mean 'TMADJ'"),
        ("--set TMADJ", "as in --set TMADJ=0"),
        ("--set TMADJ=10%", "use --scale"),
        ("--set TMADJ=0,5", "not a number"),
        ("--set TMADJ=inf", "finite number"),
        ("--set TMADJ=0 --set TMADJ=1", "two values"),
        ("--set QX=1", "ClosureError: .*solves for it"),
        ("--set PWM=-1", "PWM"),
        ("--set dabtm=-5", "SolveError: No equilibrium"),
        ("--closure shortrun", "Did you mean 'short_run'"),
        ("--closure fixed_wage=labor", "Did you mean 'labour'"),
        ("--closure fixed_wage", "Say what fixed_wage applies to"),
        ("--fix KAPGOV", "fixes 1 .* but frees 0"),
        ("--elasticity armingtn=2", "Did you mean 'armington'"),
        ("--elasticity armington[fod]=2", "Did you mean 'food'"),
        ("--elasticities missing.xlsx", "missing.xlsx"),
        ("--kind food=comodity", "Did you mean 'commodity'"),
        ("--show QXX", "Did you mean"),
        ("--solver newtn", "newtn"),
        ("--out r.pdf", "a .xlsx workbook or a .html page"),
        ("--out nowhere/r.xlsx", "does not exist"),
        ("--out sam.xlsx", "is an input"),
    ],
)
def test_mistakes_get_one_message_and_nothing_is_written(sagecge, sam, arguments, message):
    before = sam.read_bytes()
    assert re.search(message, sagecge("solve", "stage", sam, "--out", "r.xlsx", *arguments.split(), status=1))
    assert list(sam.parent.iterdir()) == [sam]
    assert sam.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["stag"], "Did you mean 'stage'"),
        (["stage", "missing.csv"], "missing.csv"),
        (["sam.xlsx"], "no model 'sam.xlsx'"),
        (["mine.py"], "no file mine.py"),
        (["json"], "no function build"),
        ([TEXTBOOK], "cannot be called so"),
    ],
)
def test_a_missing_model_or_file(sagecge, arguments, message):
    assert message in sagecge("solve", *arguments, status=1)


def test_describe_sorts_variables_by_the_closure(sagecge, sam):
    def instruments(*options):
        return sagecge("describe", "stage", sam, *options).partition("Variables: solved for")[0].split()

    assert "TYHADJ" in instruments()
    assert "KAPGOV" not in instruments()
    assert "KAPGOV" in instruments("--closure", "income_tax_adjusts")


def test_describe_gives_meanings_elements_and_rules(sagecge, sam, monkeypatch):
    monkeypatch.setenv("COLUMNS", "130")
    m, everything = stage.build(sam), " ".join(sagecge("describe", "stage", sam).split())
    assert m.TMADJ.doc in everything
    assert all(meaning in everything for meaning in cge.closures(m)["meaning"])
    found = sagecge("describe", "stage", sam, "--find", "TMADJ")
    assert "TMADJ" in found
    assert "PWM" not in found
    shown = sagecge("describe", "stage", sam, "--show", "PWM", "--show", "fixed_wage")
    assert "PWM[fuel]" in shown
    assert "labour" in shown
    assert "Did you mean 'fixed_wage'" in sagecge("describe", "stage", sam, "--show", "fixed_wag", status=1)
    assert {"stage", "agefis", "gemina", "emerald"} <= set(sagecge("describe").split())
