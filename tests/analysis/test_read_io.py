"""Input-output tables as statistical offices and users lay them out."""

import csv

import openpyxl
import pytest
from sam_files import save

from sagecge import DataError, analysis

PLAIN = """,farm,mill,shop,Households,Investment,Exports,Imports
farm,100,600,0,500,0,300,-200
mill,200,400,300,1500,700,400,-1000
shop,100,300,100,1200,0,0,0
Wages,500,700,800,,,,
Profits,400,500,500,,,,
"""

LAYOUTS = {
    "titles, totals and a footnote": """Input-output table of Erewhon,,,,,,,,,,
(millions),,,,,,,,,,
,,,,,,,,,,
,Farm,Mill,Shop,Total intermediate use,Households,Investment,Exports,Total final demand,Imports,Total output
farm,100,600,,700,500,,300,800,200,1300
mill,200,400,300,900,1500,700,400,2600,1000,2500
shop,100,300,100,500,1200,,,1200,,1700
Total,400,1300,400,,,,,,,
Wages,500,700,800,,,,,,,
Profits,400,500,500,,,,,,,
Gross value added,900,1200,1300,,,,,,,
Output,1300,2500,1700,,,,,,,
Carbon emitted,7,n.a.,9,,,,,,,
Source: made up,,,,,,,,,,
""",
    "codes beside names": """,,1,2,3,301,303,305,409
Code,Name,farm,mill,shop,Households,Investment,Exports,Imports
1,farm,100,600,0,500,0,300,200
2,mill,200,400,300,1500,700,400,1000
3,shop,100,300,100,1200,0,0,0
201,Wages,500,700,800,,,,
202,Profits,400,500,500,,,,
""",
    "remarks, units and thousands": """;farm;mill;shop;Households;Investment;Exports;Imports;Remarks
farm;100;600;0;500;0;300;-200;checked
mill;200;400;300;1.500;700;400;-1.000;revised
shop;100;300;100;1.200;0;0;0;
Wages;500;700;800;;;;;estimate
Profits;400;500;500;;;;;
Unit;million;million;million;;;;;
""",
    "imports by good under output": """,farm,mill,shop,Households,Investment,Exports,Total use
farm,100,600,0,500,0,300,1500
mill,200,400,300,1500,700,400,3500
shop,100,300,100,1200,0,0,1700
Wages,500,700,800,,,,
Profits,400,500,500,,,,
Output at basic prices,1300,2500,1700,,,,
Imports from neighbours,150,400,0,,,,
Imports from elsewhere,50,600,0,,,,
Imports,200,1000,0,,,,
Total supply,1500,3500,1700,,,,
""",
    "a row and a column of codes": """,Code,farm,mill,shop,Households,Investment,Exports,Imports
Code,,1,2,3,301,303,305,409
farm,1,100,600,0,500,0,300,200
mill,2,200,400,300,1500,700,400,1000
shop,3,100,300,100,1200,0,0,0
Wages,201,500,700,800,,,,
Profits,202,400,500,500,,,,
""",
    "columns in another order, and subtotals first": """,shop,farm,mill,Final demand,Households,Investment,\
Exports of goods,Exports of services,Imports,Import duties
farm,0,100,600,500,500,0,300,0,-180,-20
mill,300,200,400,2200,1500,700,350,50,-900,-100
shop,100,100,300,1200,1200,0,0,0,0,0
Value added,1300,900,1200,,,,,,,
Wages,800,500,700,,,,,,,
Profits,500,400,500,,,,,,,
""",
}


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "io.csv").write_text(text)
        return analysis.read_io(tmp_path / "io.csv")

    return read


def test_plain_table(read):
    table = read(PLAIN)
    assert table.output.to_dict() == {"farm": 1300, "mill": 2500, "shop": 1700}
    assert table.intermediate.loc["farm", "mill"] == 600
    assert table.imports.tolist() == [200, 1000, 0]
    assert table.value_added.tolist() == [900, 1200, 1300]
    assert list(table.final_demand) == ["Households", "Investment"]
    assert table.employment is None


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_layouts_give_the_same_table(read, layout):
    plain, table = read(PLAIN), read(LAYOUTS[layout])
    for part in ("intermediate", "final_demand", "exports", "imports", "primary_inputs"):
        assert getattr(table, part).equals(getattr(plain, part))


def test_sectors_known_by_number(read):
    text = LAYOUTS["codes beside names"].replace("farm,mill,shop", "I,II,III")
    table = read(text)
    assert table.output.to_dict() == {"1": 1300, "2": 2500, "3": 1700}
    assert table.imports.tolist() == [200, 1000, 0]


def test_the_sheet_is_found(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("2020")
    for row in csv.reader(PLAIN.splitlines()):
        sheet.append([int(cell) if cell.lstrip("-").isdigit() else cell for cell in row])
    book.save(tmp_path / "io.xlsx")
    assert analysis.read_io(tmp_path / "io.xlsx").output.sum() == 5500
    with pytest.raises(DataError, match="no sheet '2021'"):
        analysis.read_io(tmp_path / "io.xlsx", "2021")


def test_a_final_demand_may_share_a_sectors_name(read):
    table = read(PLAIN.replace("shop", "Government").replace("Investment", "Government"))
    assert table.final_demand["Government"].tolist() == [0, 700, 0]
    assert table.output["Government"] == 1700


@pytest.mark.parametrize("name", ["Employment services", "Import and export trade"])
def test_a_sector_may_be_named_like_another_line(read, name):
    table = read(PLAIN.replace("mill", name))
    assert table.output.to_dict() == {"farm": 1300, name: 2500, "shop": 1700}


def test_a_small_first_sector_that_is_misspelt_is_not_left_out(read):
    text = ",salt,farm,mill,Households\nsalts,0,1,1,3\nfarm,1,1000,2000,7000\nmill,0,3000,500,16500\n"
    with pytest.raises(DataError, match="row 'salts' among its sectors"):
        read(text + "Wages,4,6000,17499,\n")


def test_a_gap_beyond_rounding_gets_a_notice(read, caplog):
    assert read(PLAIN.replace("1500", "1510")).output["mill"] == 2510
    assert "differ by up to 0.34%, for 'mill'" in caplog.text


def test_a_lone_total_is_kept(read):
    table = read(",a1,a2,Total final demand\na1,10,20,70\na2,30,5,165\nTotal value added,60,175,\n")
    assert table.output.tolist() == [100, 200]
    assert table.primary_inputs.sum().tolist() == [60, 175]


def test_imports_as_a_row(read):
    table = read(",farm,mill,Households\nfarm,10,20,70\nmill,30,5,165\nImports,20,25,40\nWages,40,150,\n")
    found = analysis.multipliers(table)
    assert table.value_added.tolist() == [40, 150]
    assert (found["imports"] + found["Wages"]).tolist() == pytest.approx([1, 1])
    with pytest.raises(DataError, match="does not say which goods are imported"):
        analysis.trade_ratios(table)


def test_a_table_without_imports_says_so(read, caplog):
    read(",farm,mill,Households\nfarm,10,20,70\nmill,30,5,165\n")
    assert "every good counts as made at home" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mill,200", "mil,200", "row 'mil' among its sectors.*Did you mean 'mill'"),
        ("shop,100", "stores,100", "row 'stores' and the column 'shop' look like one sector"),
        ("farm,100", "farms,100", "row 'farms' among its sectors.*Did you mean 'farm'"),
        ("mill,200,400,300,1500,700,400,-1000\n", "", "column 'mill' among its sectors"),
        ("shop,100", "mill,1,1,1,1,1,1,1\nshop,100", "2 rows for the sector 'mill'"),
        ("1500", "15000", "'mill' has sales of 16,000 but costs of 2,500"),
        ("1500", "lots", "cell E3.*'lots'"),
        (",farm,mill,shop", ",a,b,c", "no name heads both a row and a column"),
    ],
)
def test_bad_tables(read, old, new, message):
    with pytest.raises(DataError, match=message):
        read(PLAIN.replace(old, new))


@pytest.mark.parametrize(
    "name", ["Taxes on production and imports", "Export taxes", "Employees' compensation", "Workers' wages"]
)
def test_a_primary_input_may_mention_trade_or_workers(read, name):
    table = read(PLAIN.replace("Profits", name))
    assert table.value_added.tolist() == [900, 1200, 1300]
    assert table.primary_inputs.loc[name].tolist() == [400, 500, 500]
    assert table.employment is None


@pytest.mark.parametrize("costs", ["", "Intermediate consumption,40,25,,\nWages,60,175,,\n"])
def test_intermediate_demand_is_not_final(read, costs):
    table = read(f",a1,a2,Intermediate demand,Households\na1,10,20,30,70\na2,30,5,35,165\n{costs}")
    assert table.output.tolist() == [100, 200]
    assert table.value_added.tolist() == [60, 175]


@pytest.mark.parametrize("total", ["Total employment", "Employment"])
def test_employment_is_the_row_that_sums_the_others(read, total):
    table = read(f"{PLAIN}Jobs for men,5,6,7\nJobs for women,4,2,9\n{total},9,8,16\n")
    assert table.employment.tolist() == [9, 8, 16]


def test_a_choice_between_rows_of_employment_gets_a_notice(read, caplog):
    assert read(f"{PLAIN}Persons,5,6,7\nJobs,6,8,9\n").employment.tolist() == [5, 6, 7]
    assert "Took 'Persons' as employment, and passed over Jobs" in caplog.text


def test_a_choice_between_sheets_gets_a_notice(tmp_path, caplog):
    rows = list(csv.reader(PLAIN.splitlines()))
    analysis.read_io(save(tmp_path / "io.xlsx", sheets={"2015": rows, "2020": rows}))
    assert "sheet '2015', and passed over 2020" in caplog.text


def test_a_sam_with_a_column_of_gaps_is_not_read_as_sectors(read):
    with pytest.raises(DataError, match=r"no final demand.*read_sam"):
        read(",good,work,home,diff\ngood,0,0,101,1\nwork,100,0,0,0\nhome,0,100,0,-1\n")
