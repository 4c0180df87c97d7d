"""What cannot be read right is refused, with the sheet, the cell and the accounts."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from sam_files import LAYOUTS, rows_of, save, with_totals, written
from sam_styles import STYLES, styled

import sagecge as cge
from sagecge.data import delimited, grids
from sagecge.models import stage


def refusal(work, *arguments, **options):
    with pytest.raises(cge.DataError) as caught:
        work(*arguments, **options)
    return str(caught.value)


def edited(sam, path, cell, value):
    """The plain layout, with one cell changed. B6 is what AGR-A pays LAB."""
    rows = rows_of(sam.flows)
    rows[int(cell[1:]) - 1][ord(cell[0]) - ord("A")] = value
    return save(path, rows)


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".csv"])
@pytest.mark.parametrize("value", ["#REF!", "#DIV/0!", "n.a.", "12 (est.)", "1.2.3", "nan", "inf", "5%", "O"])
def test_errors_and_text_among_the_numbers(sam, suffix, value, tmp_path):
    message = refusal(cge.read_sam, edited(sam, tmp_path / f"sam{suffix}", "B6", value))
    assert "cell B6 (row LAB, column AGR-A)" in message and value in message
    assert ("sheet 'Sheet1'" in message) == (suffix != ".csv")


@pytest.mark.parametrize("value", [True, datetime.date(2020, 3, 1)])
def test_truth_values_and_dates(sam, value, tmp_path):
    assert "cell B6" in refusal(cge.read_sam, edited(sam, tmp_path / "sam.xlsx", "B6", value))


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_formula_with_no_saved_value(sam, suffix, tmp_path):
    path = tmp_path / f"sam{suffix}"
    if suffix == ".ods":
        with zipfile.ZipFile(edited(sam, tmp_path / "plain.ods", "B6", 7777.0)) as plain:
            parts = {name: plain.read(name) for name in plain.namelist()}
        before, after = parts["content.xml"].split(b"7777", 1)
        start, end = before.rindex(b"<table:table-cell"), after.index(b"</table:table-cell>")
        parts["content.xml"] = before[:start] + b'<table:table-cell table:formula="of:=1+1">' + after[end:]
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
    else:
        edited(sam, path, "B6", "=1+1")
    assert "cell B6 (row LAB, column AGR-A) holds a formula with no saved value" in refusal(
        cge.read_sam, path
    )


def test_an_error_outside_the_table_is_harmless(sam, tmp_path):
    rows = [*rows_of(sam.flows), [], ["Growth", "#REF!"]]
    assert cge.read_sam(save(tmp_path / "sam.xlsx", rows)).accounts() == sam.accounts()


@pytest.mark.parametrize(
    "layout", [name for name in LAYOUTS if "formulas" not in name and "unlike" not in name]
)
@pytest.mark.parametrize("which", [0, 9, -1])
@pytest.mark.parametrize("value", ["n.a.", "#REF!"])
def test_text_is_found_in_any_layout(sam, layout, which, value, tmp_path):
    flows = sam.flows
    flows.iloc[0, 0] = 5.5  # no gap would give this one away
    sam = sam.with_flows(flows)
    flow = flows.to_numpy()[flows.to_numpy() != 0][which]
    rows = LAYOUTS[layout](sam)
    places = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell == flow]
    r, c = places[-1] if layout in ("totals_first", "macro_sam_above") else places[0]
    rows[r][c] = value
    assert f"cell {grids.address(r, c)} " in refusal(cge.read_sam, save(tmp_path / "sam.csv", rows))


@pytest.mark.parametrize("cell", ["A2", "A8", "A15", "B1", "H1", "O1"])
@pytest.mark.parametrize("label", ["misspelt", "", "CAP", "cap "])
def test_unmatched_blank_and_duplicate_labels(sam, cell, label, tmp_path):
    message = refusal(cge.read_sam, edited(sam, tmp_path / "sam.xlsx", cell, label))
    assert "sheet 'Sheet1', cell " in message
    assert cell in message


@pytest.mark.parametrize("account", ["AGR-A", "GOV", "ROW"])
@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("totals", [False, True])
def test_a_missing_row_or_column(sam, account, axis, totals, tmp_path):
    flows = (with_totals(sam.flows) if totals else sam.flows).drop(account, axis=axis)
    assert repr(account) in refusal(cge.read_sam, save(tmp_path / "sam.csv", rows_of(flows)))


def test_columns_are_not_paired_by_position_unless_that_balances(sam, tmp_path):
    flows = sam.flows.iloc[:, ::-1].set_axis(range(1, 15), axis=1)
    assert "Found no SAM" in refusal(cge.read_sam, save(tmp_path / "sam.csv", rows_of(flows)))


def test_a_flow_listed_twice(sam, tmp_path):
    rows = LAYOUTS["long_form"](sam)
    message = refusal(cge.read_sam, save(tmp_path / "sam.csv", [*rows, rows[1]]))
    assert "(row AGR-A, column AGR-C) is a duplicate of the flow in C2" in message


def test_an_account_spelt_two_ways_in_long_form(sam, tmp_path):
    rows = [[r.replace("GOV", "GVT"), c, x] for r, c, x in LAYOUTS["long_form"](sam)]
    assert "'GVT' is only a row, and 'GOV' only a column" in refusal(
        cge.read_sam, save(tmp_path / "a.csv", rows)
    )


def test_several_years_in_long_form(sam, tmp_path):
    rows = [["row", "col", "2018", "2019"], *([*row, 2 * row[2]] for row in LAYOUTS["long_form"](sam)[1:])]
    assert "several columns of values" in refusal(cge.read_sam, save(tmp_path / "sam.csv", rows))


def test_an_ambiguous_number_format(whole, tmp_path):
    rows = written(rows_of(whole.flows), lambda x: f"{x / 1000:.3f}".replace(".", ","))
    rows = [[str(cell).replace("0,", "9,", str(cell).startswith("0,")) for cell in row] for row in rows]
    message = refusal(cge.read_sam, save(tmp_path / "sam.csv", rows, separator=";"))
    assert "cell D2 (row AGR-A, column AGR-C)" in message and "could be" in message


def test_two_decimal_marks(sam, tmp_path):
    assert "cell B6" in refusal(cge.read_sam, edited(sam, tmp_path / "sam.csv", "B6", "12,5"))


def test_an_ambiguous_text_among_true_numbers(whole, tmp_path):
    assert "could be" in refusal(cge.read_sam, edited(whole, tmp_path / "sam.xlsx", "B6", "1,234"))


def test_a_negative_factor_payment(sam, tmp_path):
    message = refusal(stage.build, edited(sam, tmp_path / "sam.xlsx", "B6", -5.0))
    assert "sheet 'Sheet1' has a negative factor payment: row LAB, column AGR-A (cell B6) is -5" in message


@pytest.mark.parametrize("style", STYLES)
def test_a_transposed_table(style, tmp_path):
    path = save(tmp_path / "sam.csv", rows_of(styled(style).flows.T))
    assert "looks transposed: in row " in refusal(cge.read_sam, path)
    assert "looks transposed" in refusal(stage.build, cge.Sam(styled(style).flows.T))


@pytest.mark.parametrize("seed", range(12))
def test_an_imbalance_names_the_wrong_cell(seed, tmp_path):
    flows = styled("IFPRI Nexus").flows
    large = np.argwhere((flows.to_numpy() > 1000) & ~np.eye(len(flows), dtype=bool))
    i, j = np.random.default_rng(seed).choice(large)
    right = flows.iloc[i, j]
    flows.iloc[i, j] *= 10
    path = save(tmp_path / "sam.csv", rows_of(flows))
    assert cge.read_sam(path).imbalance.iloc[i] == pytest.approx(9 * right)
    message = refusal(stage.build, path)
    assert f"  {flows.index[i]} receives" in message and f"  {flows.index[j]} receives" in message
    assert f"(cell {grids.address(i + 1, j + 1)}) is {10 * right:,.8g}; try {right:,.8g}" in message


def test_only_small_gaps_are_balanced_by_a_model(sam, whole, caplog):
    stage.build(whole)
    assert caplog.text.count("Balanced the SAM") == 1
    for share, accepted in ((0.0009, True), (0.0012, False)):
        flows = sam.flows
        flows.loc["LAB", "AGR-A"] += share * min(flows["LAB"].sum(), flows["AGR-A"].sum())
        if accepted:
            stage.build(cge.Sam(flows))
        else:
            assert "unbalanced" in refusal(stage.build, cge.Sam(flows))


def test_an_account_stranded_by_rounding_is_dropped_with_a_notice(whole, caplog):
    flows = whole.flows
    flows.loc["ETAX"], flows["ETAX"] = 0.0, 0.0
    flows.loc["ETAX", "AGR-C"] = 1
    assert "ETAX" not in cge.solve(stage.build(cge.Sam(flows))).sam.accounts()
    assert "Dropped the accounts ETAX" in caplog.text


class TestFiles:
    def test_missing(self, tmp_path):
        (tmp_path / "kenya.xlsx").touch()
        assert "Did you mean 'kenya.xlsx'" in refusal(cge.read_sam, tmp_path / "keyna.xlsx")
        assert "is a folder" in refusal(cge.read_sam, tmp_path)
        assert "path of a file" in refusal(cge.read_sam, 7)

    @pytest.mark.parametrize(
        "content",
        [
            b"",
            b"\n\n",
            b"%PDF-1.7",
            b"<html><body>404",
            b"PK\x03\x04 cut",
            b"\xd0\xcf\x11\xe0 cut",
            bytes(range(256)),
            b"just,a\nfew,words\n",
            b"1,2\n3,4\n",
            b'"never closed,1\n',
            b",,\n,,\n",
        ],
    )
    def test_unreadable(self, content, tmp_path):
        (tmp_path / "sam.xlsx").write_bytes(content)
        assert "sam.xlsx" in refusal(cge.read_sam, tmp_path / "sam.xlsx")

    @pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
    @pytest.mark.parametrize("share", [0.1, 0.5, 0.7])
    def test_cut_short(self, suffix, share, tmp_path):
        path = save(tmp_path / f"sam{suffix}", rows_of(styled("MAMS").flows))
        path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
        assert path.name in refusal(cge.read_sam, path)

    def test_no_such_sheet(self, sam, tmp_path):
        path = save(tmp_path / "sam.xlsx", sheets={"Micro": rows_of(sam.flows), "Notes": [["None"]]})
        assert "Did you mean 'Micro'" in refusal(cge.read_sam, path, "Mikro")
        assert "Found no SAM in sam.xlsx, sheet 'Notes'" in refusal(cge.read_sam, path, "Notes")


class TestFrames:
    def test_faults(self, sam):
        flows = sam.flows
        assert "only a column: GOV" in refusal(cge.Sam, flows.drop("GOV"))
        assert "duplicates: CAP" in refusal(cge.Sam, flows.rename(index={"LAB": "CAP"}))
        assert "no label" in refusal(cge.Sam, flows.rename(index={"LAB": np.nan}))
        assert "holds inf" in refusal(cge.Sam, flows.replace(0, np.inf))
        assert "'x'" in refusal(cge.Sam, flows.replace(0, "x"))
        assert "empty" in refusal(cge.Sam, pd.DataFrame())
        assert "read_sam" in refusal(cge.Sam, "sam.xlsx")
        assert "no flows" in refusal(stage.build, cge.Sam(0 * flows))


class TestLimits:
    """Each is refused before the work that it would take."""

    def test_accounts(self, tmp_path):
        names = [f"a{k}" for k in range(5001)]
        square = save(tmp_path / "square.csv", [["", *names], *([name, 1] for name in names[:3])])
        long = save(tmp_path / "long.csv", [[names[k], names[k - 1], k + 0.5] for k in range(5001)])
        for path in (square, long):
            assert "5,001 accounts, and the limit is 5,000" in refusal(cge.read_sam, path)
        frame = pd.DataFrame(np.broadcast_to(1.0, (5001, 5001)), names, names, copy=False)
        assert "the limit is 5,000" in refusal(cge.Sam, frame)
        assert "the limit is 5,000" in refusal(cge.read_sam, frame)

    def test_unpacked_size(self, sam, tmp_path, monkeypatch):
        path = save(tmp_path / "sam.xlsx", rows_of(sam.flows))
        with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("xl/media/scan.bmp", bytes(3_000_000))
        monkeypatch.setattr(grids, "MAX_BYTES", 2_000_000)
        assert "holds 3 MB of data, and the limit is 2 MB" in refusal(cge.read_sam, path)

    def test_text_size(self, tmp_path, monkeypatch):
        with (tmp_path / "sam.csv").open("wb") as stream:
            stream.truncate(grids.MAX_BYTES + 1_000_000)
        monkeypatch.delattr(delimited, "decode")
        assert "the limit is 500 MB" in refusal(cge.read_sam, tmp_path / "sam.csv")

    def test_a_long_sheet_is_measured(self, tmp_path, monkeypatch):
        path = save(tmp_path / "sam.xlsx", [[1.5, 2.5, 3.5]] * 1200)
        monkeypatch.setattr(grids, "MAX_CELLS", 3000)
        assert "spans 3,600 cells" in refusal(cge.read_sam, path)

    def test_a_cell_in_the_far_corner(self, sam, tmp_path):
        book = openpyxl.load_workbook(path := save(tmp_path / "sam.xlsx", rows_of(sam.flows)))
        book.active["XFD1048576"] = 1
        book.save(path)
        assert "sheet 'Sheet1', spans 17,179,869,184 cells" in refusal(cge.read_sam, path)
