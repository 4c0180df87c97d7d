"""The database as a workbook, and the bundled one."""

import numpy as np
import openpyxl
import pytest
from regional_checks import ARRAYS, assert_balanced, gdp

from sagecge import DataError, read_regional, regionalise, sams, solve
from sagecge.data.io_table import read_io
from sagecge.models import emerald
from sagecge.sams import make_emerald


@pytest.fixture(scope="module")
def saved(small, tmp_path_factory):
    path = tmp_path_factory.mktemp("regional") / "db.xlsx"
    small.to_excel(path)
    return path


@pytest.fixture
def edited(saved, tmp_path):
    def edited(edit):
        book = openpyxl.load_workbook(saved)
        edit(book)
        book.save(tmp_path / "edited.xlsx")
        return read_regional(tmp_path / "edited.xlsx")

    return edited


def test_what_is_written_reads_back_equal(small, saved):
    back = read_regional(saved)
    assert back == small
    assert (back.title, back.notes, back.source) == (small.title, small.notes, saved)
    with pytest.raises(DataError, match="is an input"):
        back.to_excel(saved)


def test_the_source_is_safe_after_a_change_of_folder(saved, tmp_path, monkeypatch):
    monkeypatch.chdir(saved.parent)
    db = read_regional(saved.name)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(DataError, match="is an input"):
        db.to_excel(saved)


def test_awkward_labels_and_values_come_back(small, tmp_path):
    db = small.replace(
        REG=("=1+1", "007", "INF", "region"),
        OCC=("a", "A"),
        HOU=("poor", "rich"),
        HOUPUR=small.HOUPUR * np.array([0.25, 0.75])[:, None],
        LND=0 * small.LND,
        elasticities={"armington": [0, 1, np.inf, 2, 3]},
    )
    db.to_excel(tmp_path / "db.xlsx")
    assert read_regional(tmp_path / "db.xlsx") == db
    cell = openpyxl.load_workbook(tmp_path / "db.xlsx")["CAP"]["B1"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_titles_blank_rows_and_another_order_change_nothing(small, edited):
    def edit(book):
        rows = [[row[0], *row[:0:-1]] for row in book["CAP"].values]
        del book["CAP"]
        sheet = book.create_sheet("cap")
        for row in (["Capital rentals"], [], [None, *(x.upper() for x in rows[0])], []):
            sheet.append(row)
        for row in rows[:0:-1]:
            sheet.append([None, f" {row[0]} ", *row[1:]])

    np.testing.assert_allclose(edited(edit).CAP, small.CAP, rtol=1e-15)


def test_labels_may_come_last_and_totals_and_remarks_are_passed_over(small, edited, caplog):
    def edit(book):
        for name in ("TRADE", "armington"):
            header, *rows = book[name].values
            del book[name]
            sheet = book.create_sheet(name)
            sheet.append([*header[::-1], "Remarks", "Total"])
            for row in rows:
                sheet.append([*row[::-1], "revised in 2019", 99])
            sheet.append([*[99] * (len(header) - 1), "Total"])
        book.create_sheet("armingtn").append(["Good1", 3])

    back = edited(edit)
    np.testing.assert_allclose(back.TRADE, small.TRADE, rtol=1e-15)
    assert back.elasticities["armington"].equals(small.elasticities["armington"])
    assert "sheet armingtn" in caplog.text


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("CAP", "C3", "lots", "C3.*Good2.*Region2"),
        ("CAP", "A3", "Good22", "A3: 'Good22' is no industry.*Did you mean 'Good2'"),
        ("CAP", "A3", "Good1", "second row for Good1"),
        ("CAP", "C1", "Region1", "second column for Region1"),
        ("CAP", "C1", "Regon2", "C1: 'Regon2' is no region.*Did you mean 'Region2'"),
        ("CAP", "A1", "sector", "no row with the headings industry"),
        ("armington", "B3", None, "armington is nan for commodity Good2"),
        ("about", "B1", 2, "format 2.*Upgrade"),
    ],
)
def test_a_wrong_cell_is_named(edited, sheet, cell, value, message):
    with pytest.raises(DataError, match=message):
        edited(lambda book: setattr(book[sheet][cell], "value", value))


def test_a_missing_sheet_or_another_workbook_is_refused(edited):
    with pytest.raises(DataError, match="lacks the sheet TRADMAR"):
        edited(lambda book: book.remove(book["TRADMAR"]))
    with pytest.raises(DataError, match=r"not a regional database.*regionalise"):
        read_regional(sams.path("indonesia-regional-shares.xlsx"))


@pytest.fixture(scope="module")
def bundled():
    return read_regional(sams.path("indonesia-regions.xlsx"))


def test_the_bundled_database_has_the_papers_size_and_the_gdp_of_1995(bundled):
    assert (len(bundled.COM), len(bundled.IND), len(bundled.REG), len(bundled.OCC)) == (19, 19, 26, 9)
    assert {"JaTeng", "DIY"} < set(bundled.REG) and bundled.MAR == ("Trade", "Transport")
    assert_balanced(bundled)
    national = read_io(sams.path("indonesia-io-1995.xlsx"))
    assert gdp(bundled) == pytest.approx(national.value_added.sum() / 1000, rel=1e-7)
    assert bundled.TRADE[:, 1].sum() == pytest.approx(national.imports.sum() / 1000, rel=1e-7)


def test_long_names_last_until_their_label_takes_in_others(bundled):
    assert bundled.descriptions["JaTeng"] == "Central Java"
    merged = bundled.aggregate(regions={"DIY": "JaTeng"}).descriptions
    assert set(bundled.descriptions) - set(merged) == {"DIY", "JaTeng"}


def test_whatever_is_made_from_the_bundled_shares_is_labelled_illustrative(bundled, tmp_path):
    remade = regionalise(sams.path("indonesia-regional-shares.xlsx"), ports=["DKI"])
    coarse = bundled.aggregate({"Goods": bundled.COM[:12]}, {"Indonesia": bundled.REG})
    coarse.to_har(tmp_path / "coarse.har")
    for db in (bundled, remade, coarse, read_regional(tmp_path / "coarse.har")):
        assert "illustrative" in db.title
    assert "illustrative" in str(solve(emerald.build(coarse), solver="newton"))


def test_the_bundled_workbooks_are_what_their_script_makes(bundled, tmp_path):
    make_emerald.write_inputs(tmp_path / "inputs.xlsx")
    for inputs in (tmp_path / "inputs.xlsx", sams.path("indonesia-regional-shares.xlsx")):
        made = regionalise(inputs)
        for name in ("title", "notes", "descriptions", "COM", "IND", "MAR", "OCC", "REG", "HOU"):
            assert getattr(made, name) == getattr(bundled, name)
        assert list(made.elasticities) == list(bundled.elasticities)
        for name in (*ARRAYS, "POP"):
            np.testing.assert_allclose(getattr(made, name), getattr(bundled, name), rtol=1e-7)
        for name, values in made.elasticities.items():
            assert values.equals(bundled.elasticities[name])
