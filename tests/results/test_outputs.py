import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from reports import DOLLARS, FORMULA, MARKUP, Page, awkward_sam, sheet, workbook_text

import sagecge as cge
from sagecge.models import stage
from sagecge.results import Report, Table, contents, digits


@pytest.fixture(scope="module")
def workbook(r, tmp_path_factory):
    path = tmp_path_factory.mktemp("workbook") / "r.xlsx"
    r.to_excel(path, title=FORMULA)
    return path


@pytest.fixture(scope="module")
def page(r, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "r.html"
    r.to_html(path, title=MARKUP)
    return Page(path.read_text(encoding="utf-8"))


def test_the_workbook_holds_every_digit(r, workbook):
    macro = sheet(workbook, "Macro").set_index("Code")
    assert macro["New"].tolist() == r.macro["value"].tolist()
    assert macro.at["government_saving", "% change"] == "n/a"
    assert sheet(workbook, "Welfare")["Equivalent variation"].tolist() == r.welfare["ev"].tolist()
    output = sheet(workbook, "QX").set_index("Activity")
    assert output["% change"].to_dict() == r.pct("QX").to_dict()
    assert output.at["afood", "Name"] == DOLLARS
    flows = sheet(workbook, "SAM").set_index("Account").drop(columns="Name").astype(float).fillna(0)
    assert np.array_equal(flows, r.sam.flows)


def test_the_workbook_has_no_formula_and_no_rounding(workbook):
    cells = [cell for each in load_workbook(workbook) for row in each.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    formulas = [cell for cell in cells if cell.value == FORMULA]
    assert len(formulas) > 5
    assert all(cell.quotePrefix for cell in formulas)
    assert not [cell for cell in cells if isinstance(cell.value, float) and 0 < abs(cell.value) < 1e-9]


def test_the_contents_link_to_every_sheet(workbook):
    book = load_workbook(workbook)
    links = [cell.hyperlink.location for cell in book["About"]["A"] if cell.hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[1:]]


def test_a_workbook_says_which_variables_it_leaves_out(r, tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "ALL_ROWS", 60)
    r.to_excel(tmp_path / "r.xlsx")
    variables = sheet(tmp_path / "r.xlsx", "Variables")["Variable"]
    assert len(variables) <= 60
    assert "ER" in variables.tolist()
    assert "FD" not in variables.tolist()
    assert re.search(r"Left out.*the largest variables \([^)]*FD", workbook_text(tmp_path / "r.xlsx"))


def test_a_workbook_needs_no_matplotlib(tmp_path):
    script = f"""
import sys, pyomo.environ as pyo, sagecge as cge
m = pyo.ConcreteModel(); m.x = pyo.Var(initialize=1); m.c = pyo.Constraint(expr=m.x == 2)
r = cge.solve(m, "newton"); print(r); r.to_excel({str(tmp_path / "r.xlsx")!r})
assert not {{"matplotlib", "jinja2"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_the_page_stands_alone(page):
    assert page.tags.count("svg") >= 5
    assert not {"script", "img", "iframe", "image"} & set(page.tags)
    targets = [value for name, value in page.attributes if name in ("href", "src", "xlink:href")]
    assert all(target.startswith(("#", "data:")) for target in targets)
    ids = {f"#{value}" for name, value in page.attributes if name == "id"}
    assert {target for target in targets if target.startswith("#")} <= ids


def test_names_stay_text_on_the_page_and_in_a_notebook(r, page):
    assert all(name in page.text for name in (FORMULA, MARKUP, DOLLARS, "Poor households"))
    table = Table(MARKUP, pd.DataFrame({MARKUP: [MARKUP]}, [MARKUP]), MARKUP, reach="summary")
    report = Report(MARKUP, {MARKUP: r.provenance}, [table], {MARKUP: [MARKUP]}, [MARKUP])
    notebook = Page(report._repr_html_())
    assert "script" not in notebook.tags
    assert notebook.text.count(MARKUP) == 9


def test_no_rounding_shows(r, page):
    for text in (page.text, repr(r), Page(r._repr_html_()).text):
        assert set(re.findall(r"[\d.]+e[-+]\d+\b", text)) <= {f"{r.residual:.1e}"}
        assert not re.search(r"[-−+]0\.0+\b", text)


def test_a_terminal_gets_plain_lines_that_fit(r, monkeypatch):
    monkeypatch.setenv("COLUMNS", "70")
    frame = pd.DataFrame(1.5, ["\x1b[2Jred\nalert", "x" * 200 + "end"], [f"Scenario {k}" for k in range(9)])
    text = str(Report("Wide", {"": r.provenance}, [Table("Table", frame, percent=True, reach="summary")]))
    assert max(map(len, text.splitlines())) <= 70
    assert "\x1b" not in text
    assert "xend" in text
    assert text.count("+1.500") == 18
    assert repr(r).isascii()


def test_a_terminal_aligns_wide_letters_and_wraps_long_headings(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    heads = [f"Free trade, and the {tax} tax pays" for tax in ("sales", "income", "land")]
    frame = pd.DataFrame(1.5, ["农业", "Cafe\u0301", "Rice"], heads)
    lines = str(Report("", {}, [Table("", frame, percent=True, reach="summary")])).strip("\n").splitlines()
    assert [line.partition(" ")[2] for line in lines[-3:]] == [lines[-1].partition(" ")[2]] * 3
    assert lines[-1].count("+1.500") == 3
    assert all(word in " ".join(lines) for word in ("sales", "income", "land"))


def test_a_spread_has_a_percents_decimals_and_no_sign():
    frame = pd.DataFrame({"mean": [1.91], "sd": [0.581627]})
    assert Table("", frame, percent=True, unsigned=["sd"]).cells() == [["+1.910"], ["0.582"]]


def test_a_count_may_be_missing(tmp_path):
    table = Table("Counts", pd.DataFrame({"n": pd.array([100, None], "Int64")}))
    Report("", {}, [table]).to_excel(tmp_path / "r.xlsx")
    assert sheet(tmp_path / "r.xlsx", "Counts")["n"].tolist() == [100, None]
    assert table.cells() == [["100", ""]]


def test_a_report_shows_the_variables_asked_for(r, tmp_path):
    r.to_excel(tmp_path / "r.xlsx", ["FD[*,afood]", "ER"])
    assert load_workbook(tmp_path / "r.xlsx").sheetnames[3:6] == ["FD afood", "ER", "Variables"]
    r.to_html(tmp_path / "r.html", "FD[*,afood]")
    text = Page((tmp_path / "r.html").read_text(encoding="utf-8")).text
    assert f": {DOLLARS} (FD[*,afood])" in text
    assert "(QX)" not in text


def test_a_long_table_keeps_the_rows_that_move_most():
    frame = pd.DataFrame({"New": [9e9, 1, 1, 1], "% change": [0.1, -5, np.nan, 2]}, list("abcd"))
    short = Table("Long", frame).shortened(2)
    assert short.frame.index.tolist() == ["b", "d"]
    assert short.note == "Shown: the 2 rows that move most, of 4."


def test_any_title_makes_a_sheet_and_a_report_may_have_no_record(tmp_path):
    frame = pd.DataFrame({"x": [1.0]})
    titles = ["a/b: [c]?", "QX", "qx", "", "'History'", "z" * 40, "z" * 41]
    report = Report("All failed", {}, [Table(title, frame) for title in titles], warnings=["It failed."])
    report.to_excel(tmp_path / "r.xlsx")
    report.to_html(tmp_path / "r.html")
    names = load_workbook(tmp_path / "r.xlsx").sheetnames
    assert names == ["About", "a b c", "QX", "qx 2", "Table", "History 2", "z" * 31, "z" * 26 + " 2"]
    assert "It failed." in str(report)


@pytest.mark.parametrize(
    ("values", "percent", "shown"),
    [
        ([98418.2, 61086.7, 24872.5, 1.00797], False, ["98,418", "61,087", "24,872", "1.0080"]),
        ([2e15, 3e15, 1.25], False, ["2,000,000,000,000,000", "3,000,000,000,000,000", "1.2500"]),
        ([0.9987, 1.0012, 0.0], False, ["0.9987", "1.0012", "0.0000"]),
        ([-7e-14, 1.5, np.nan], True, ["0.000", "+1.500", "n/a"]),
        ([-0.00012, 3e-5], True, ["-0.00012", "+0.00003"]),
        ([np.inf, 2.0], False, ["infinite", "2.0000"]),
    ],
)
def test_digits_suit_the_column(values, percent, shown):
    assert Table("", pd.DataFrame({"x": values}), percent=percent).cells() == [shown]


def test_percents_of_several_scenarios_are_withheld_by_row():
    percents = pd.DataFrame({"a": [5.0, 5, 0], "b": [1.0, 0, 2]})
    shown = digits.readable_percent(percents, pd.Series([1, -1, -1]))
    assert shown.isna().to_numpy().tolist() == [[False, False], [True, False], [False, True]]


WRITERS = {
    "r.xlsx": lambda r, path: r.to_excel(path),
    "r.html": lambda r, path: r.to_html(path),
    "r.png": lambda r, path: r.plot("QX", path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_bad_path_is_refused_and_leaves_nothing(r, name, tmp_path):
    with pytest.raises(cge.DataError, match="does not exist"):
        WRITERS[name](r, tmp_path / "nowhere" / name)
    with pytest.raises(cge.DataError, match=re.escape(name[1:])):
        WRITERS[name](r, tmp_path / "r.doc")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", WRITERS)
def test_the_data_are_never_overwritten(name, tmp_path):
    source = tmp_path / "sam.xlsx"
    awkward_sam().to_excel(source)
    saved = source.read_bytes()
    r = cge.solve(stage.build(source), "newton")
    (tmp_path / name).hardlink_to(source)
    with pytest.raises(cge.DataError, match="is an input"):
        WRITERS[name](r, tmp_path / name)
    assert source.read_bytes() == saved


def test_a_write_that_fails_leaves_the_old_file(r, tmp_path, monkeypatch):
    def fill_the_disk(book, path):
        path.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("openpyxl.Workbook.save", fill_the_disk)
    path = tmp_path / "r.xlsx"
    path.write_bytes(b"old")
    with pytest.raises(cge.DataError, match="No space left"):
        r.to_excel(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
