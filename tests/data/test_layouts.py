"""However a SAM is laid out and saved, it reads to the same accounts, flows and kinds."""

import numpy as np
import pandas as pd
import pytest
from outside import outside
from sam_files import LAYOUTS, long_rows, rows_of, save, with_totals, written
from sam_styles import styled

import sagecge as cge


def assert_same(read, sam, *, kinds=True):
    accounts = sam.accounts()
    assert sorted(read.accounts()) == sorted(accounts)
    np.testing.assert_allclose(read.flows.loc[accounts, accounts], sam.flows, rtol=1e-14)
    assert not kinds or read.kinds.to_dict() == sam.kinds.to_dict()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("source", "suffix"), [("statistics office", ".xlsx"), ("two letters", ".csv"), ("textbook", ".csv")]
)
def test_layouts(layout, source, suffix, tmp_path):
    sam = cge.read_sam(outside("sams/hosoe-textbook.csv")) if source == "textbook" else styled(source)
    path = tmp_path / f"sam{'.xlsx' if 'formulas' in layout else suffix}"
    assert_same(cge.read_sam(save(path, LAYOUTS[layout](sam))), sam)


@pytest.mark.parametrize("suffix", [".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt"])
@pytest.mark.parametrize("layout", ["titles_and_notes", "groups_merged", "long_form"])
def test_formats(sam, suffix, layout, tmp_path):
    separator = "," if suffix == ".csv" else "\t"
    path = save(tmp_path / f"sam{suffix}", LAYOUTS[layout](sam), separator=separator)
    assert_same(cge.read_sam(path), sam)


def test_the_format_is_told_from_the_content(sam, tmp_path):
    assert_same(cge.read_sam(save(tmp_path / "a.xlsx", rows_of(sam.flows)).rename(tmp_path / "a.xls")), sam)
    assert_same(cge.read_sam(save(tmp_path / "b.csv", rows_of(sam.flows)).rename(tmp_path / "b.xls")), sam)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_encodings_and_separators(encoding, separator, tmp_path):
    sam = styled("French")
    path = save(tmp_path / "sam.csv", rows_of(sam.flows), encoding=encoding, separator=separator)
    read = cge.read_sam(path)
    assert_same(read, sam)
    assert any("cp1252" in note for note in read.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Сельское хозяйство"), ("gbk", "农林牧渔业"), ("cp932", "農林水産業")]
)
def test_other_code_pages(sam, encoding, name, tmp_path):
    flows = sam.flows.rename(index={"AGR-A": name}, columns={"AGR-A": name})
    assert cge.read_sam(save(tmp_path / "sam.csv", rows_of(flows), encoding=encoding)).accounts()[0] == name


def german(text):
    return text.translate(str.maketrans(",.", ".,"))


NOTATIONS = {
    "thousands": "{:,.2f}".format,
    "decimal comma": lambda x: german(f"{x:.2f}"),
    "points for thousands": lambda x: german(f"{x:,.2f}"),
    "spaces for thousands": lambda x: german(f"{x:,.2f}").replace(".", " "),
    "narrow spaces": lambda x: german(f"{x:,.2f}").replace(".", "\u202f"),
    "apostrophes": lambda x: f"{x:,.2f}".replace(",", "'"),
    "accounting": lambda x: " - " if x == 0 else f" {x:,.2f} " if x > 0 else f" ({-x:,.2f})",
    "currency": lambda x: f"${x:,.2f}" if x >= 0 else f"(${-x:,.2f})",
    "long dashes": lambda x: "–" if x == 0 else f"{x:.2f}".replace("-", "−"),
    "trailing minus": lambda x: f"{abs(x):.2f}" + "-" * (x < 0),
    "exponents": "{:.10E}".format,
}


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize("name", ["comma.csv", "semicolon.csv", "text.xlsx"])
def test_notations(notation, name, tmp_path):
    sam = cge.Sam(styled("STAGE with kap").flows.round(2))
    assert (sam.flows < 0).any(axis=None)
    rows = [["", *sam.accounts()], *map(list, sam.flows.itertuples())]
    path = save(tmp_path / name, written(rows, NOTATIONS[notation]), separator=";" if "semi" in name else ",")
    assert_same(cge.read_sam(path), sam)


@pytest.mark.parametrize("form", ["{:,.0f}".format, lambda x: german(f"{x:,.0f}")])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("scale", [0.02, 1000])
def test_the_balance_settles_what_a_thousands_mark_is(sam, form, separator, scale, tmp_path):
    sam = cge.Sam((sam.flows * scale).round())
    path = save(tmp_path / "sam.csv", written(rows_of(sam.flows), form), separator=separator)
    assert_same(cge.read_sam(path), sam)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("layout", ["titles_and_notes", "long_form"])
def test_labels_that_look_like_something_else(sam, suffix, layout, tmp_path):
    odd = {"AGR-A": "INF", "NAGR-A": "NA", "AGR-C": "TRUE", "NAGR-C": "001", "U-HHD": "nan", "R-HHD": "1e3"}
    renamed = cge.Sam(sam.flows.rename(index=odd, columns=odd))
    assert_same(cge.read_sam(save(tmp_path / f"sam{suffix}", LAYOUTS[layout](renamed))), renamed)


@pytest.mark.parametrize("first", [1, 101, 2001])
@pytest.mark.parametrize("layout", ["titles_and_notes", "totals_in_swahili", "long_form"])
def test_numeric_codes_alone(sam, first, layout, tmp_path):
    codes = dict(zip(sam.accounts(), range(first, first + 99), strict=False))
    rows = [[codes.get(cell, cell) for cell in row] for row in LAYOUTS[layout](sam)]
    read = cge.read_sam(save(tmp_path / "sam.xlsx", rows))
    assert_same(read, cge.Sam(sam.flows.rename(index=codes, columns=codes)), kinds=False)


def test_codes_keep_their_descriptions(sam, tmp_path):
    codes = [f"{10 * k + 10:03}" for k in range(len(sam.flows))]
    _, *body = rows_of(sam.flows)
    rows = [["", "", *map(int, codes)], *([code, *row] for code, row in zip(codes, body, strict=True))]
    read = cge.read_sam(save(tmp_path / "sam.xlsx", rows))
    assert read.descriptions == dict(zip(codes, sam.accounts(), strict=True))
    assert read.kinds.tolist() == sam.kinds.tolist()


@pytest.mark.parametrize("merged", [False, True])
def test_one_name_under_two_groups(sam, merged, tmp_path):
    groups = ["Activities"] * 2 + ["Commodities"] * 2 + ["Factors"] * 2 + ["Others"] * 8
    names = ["Farming", "Industry"] * 2 + sam.accounts()[4:]
    flows = sam.flows.set_axis(pd.MultiIndex.from_arrays([groups, names]))
    flows = flows.set_axis(flows.index, axis=1)
    flows.to_excel(tmp_path / "sam.xlsx", merge_cells=merged) if merged else flows.to_csv(
        tmp_path / "sam.csv"
    )
    for read in (cge.read_sam(next(tmp_path.iterdir())), cge.read_sam(flows), cge.Sam(flows)):
        assert read.accounts()[::2][:3] == ["Activities.Farming", "Commodities.Farming", "Factors.LAB"]
        assert read.kinds.tolist() == sam.kinds.tolist()
        np.testing.assert_allclose(read.flows, sam.flows, rtol=1e-14)


def test_punctuation_may_differ_between_rows_and_columns(tmp_path):
    sam = styled("French")
    flows = sam.flows.rename(columns=lambda name: name.replace("'", "’").replace(" ", "_"))
    assert_same(cge.read_sam(save(tmp_path / "sam.csv", rows_of(flows))), sam)


def test_dataframes(sam):
    flows = sam.flows
    long = pd.DataFrame(long_rows(flows), columns=["row", "col", "value"])
    for frame in (flows, with_totals(flows), flows.reset_index(), flows.replace(0, np.nan), long):
        assert_same(cge.read_sam(frame), sam)
    assert_same(cge.read_sam(long.set_index(["row", "col"])), sam)
    assert cge.Sam(with_totals(flows)) == cge.Sam(flows.iloc[:, ::-1].rename(columns=str.lower)) == sam


def test_tables_from_r(sam, tmp_path):
    for separator in (" ", ",", "\t"):
        sam.flows.to_csv(tmp_path / "sam.txt", sep=separator, index_label=False)
        assert_same(cge.read_sam(tmp_path / "sam.txt"), sam)


def test_an_account_is_not_taken_for_a_total(tmp_path):
    """Each of these accounts equals a sum of others, or has a total's name."""
    sam = styled("plain sectors")
    names = {"Mining": "Total Energies", "Trade": "SUM", "Real estate": "TOT"}
    flows = sam.flows.rename(index=names, columns=names)
    assert_same(cge.read_sam(save(tmp_path / "sam.csv", rows_of(with_totals(flows)))), cge.Sam(flows))


class TestSeveralSheets:
    def test_the_most_detailed_is_taken_and_named(self, sam, tmp_path):
        macro = sam.aggregate({"A": ["AGR-A", "NAGR-A"], "C": ["AGR-C", "NAGR-C"]})
        sheets = {"Cover": [["A SAM"]], "Macro": rows_of(macro.flows), "Micro": rows_of(sam.flows)}
        path = save(tmp_path / "sam.xlsx", sheets=sheets)
        assert_same(read := cge.read_sam(path), sam)
        assert "'Micro'" in read.notes[0] and "Passed over: sheet 'Macro'" in read.notes[0]
        assert_same(cge.read_sam(path, "macro"), macro)
        assert_same(cge.read_sam(path, 1), macro)

    def test_equals_are_listed(self, sam, tmp_path):
        path = save(
            tmp_path / "sam.xlsx", sheets={"2018": rows_of(sam.flows), "2019": rows_of(2 * sam.flows)}
        )
        with pytest.raises(cge.DataError, match=r"'2018'.*'2019'.*sheet="):
            cge.read_sam(path)
        assert cge.read_sam(path, 2019).flows.sum(axis=None) == pytest.approx(2 * sam.flows.sum(axis=None))

    def test_a_larger_input_output_table_is_passed_over(self, sam, tmp_path):
        names = [f"industry {k}" for k in range(30)]
        table = pd.DataFrame(np.random.default_rng(0).lognormal(3, 2, (30, 30)), names, names).assign(
            final=9.0
        )
        path = save(tmp_path / "sam.xlsx", sheets={"IO": rows_of(table), "SAM": rows_of(sam.flows)})
        assert_same(cge.read_sam(path), sam)

    @pytest.mark.parametrize("fault", [(3, 1, "#REF!"), (0, 4, "misspelt")])
    def test_a_fault_is_no_reason_to_take_another(self, sam, fault, tmp_path):
        rows = rows_of(sam.flows)
        rows[fault[0]][fault[1]] = fault[2]
        for other in (sam.aggregate({"H": ["U-HHD", "R-HHD"], "F": ["LAB", "CAP"]}).flows, 0.9 * sam.flows):
            path = save(tmp_path / "sam.xlsx", sheets={"Other": rows_of(other), "Wanted": rows})
            with pytest.raises(cge.DataError, match="'Wanted'"):
                cge.read_sam(path)
