"""Trade ratios and the sources of growth, against the GEMINA study's Appendix 5."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from outside import outside

from sagecge import DataError, analysis, sams
from sagecge.data import read_table

PRICES = {1971: 22.81, 1985: 2.06, 1995: 1}


@pytest.fixture(scope="module")
def tables():
    return {year: analysis.read_io(sams.path(f"indonesia-io-{year}.xlsx")) for year in PRICES}


def growth(tables, start, end, **options):
    return analysis.growth_sources(
        tables[start], tables[end], inflate=(PRICES[start], PRICES[end]), **options
    )


@pytest.mark.parametrize(("start", "end", "within"), [(1971, 1985, 88), (1985, 1995, 18)])
def test_every_cell_of_the_published_decomposition(tables, start, end, within):
    published = read_table(sams.path(f"indonesia-io-{end}.xlsx"), "published growth")
    ours = growth(tables, start, end)
    assert list(ours.columns) == ["DFD", "ED", "IS", "IO", "Total"]
    assert list(ours.index) == list(published.index)
    assert np.abs(ours.to_numpy() / 1000 - published.to_numpy()).max() < within
    assert ours.iloc[:, :4].sum(axis=1).to_numpy() == pytest.approx(ours["Total"].to_numpy(), rel=1e-10)


@pytest.mark.parametrize("year", PRICES)
def test_bundled_tables_are_the_printed_ones(tables, year):
    printed = analysis.read_io(outside(f"indonesia-io/io{year}.csv"))
    for part in ("intermediate", "final_demand", "exports", "imports", "primary_inputs", "employment"):
        assert getattr(printed, part).equals(getattr(tables[year], part))


def test_percentages_of_each_sector(tables):
    shares = growth(tables, 1985, 1995, percent_of="sector", total=True).round()
    assert shares.loc["Farm food crops"].tolist() == [164, 14, -11, -67, 100]  # Appendix 5.8
    assert shares.loc["Total"].tolist() == [81, 20, -3, 2, 100]
    shares = growth(tables, 1971, 1985, percent_of="sector", total=True).round()
    assert shares.loc["Coal and petroleum"].tolist() == [12, 82, -3, 9, 100]  # Appendix 5.5
    assert shares.loc["Total"].tolist() == [74, 27, 3, -4, 100]


def test_percentages_of_the_economy(tables):
    shares = growth(tables, 1985, 1995, percent_of="economy", total=True)  # Appendix 5.9
    assert shares.loc["Textiles and leather"].tolist() == pytest.approx(
        [2.64, 3.46, -0.59, 0.27, 5.78], abs=0.01
    )
    assert shares.loc["Total"].tolist() == pytest.approx([80.66, 20.34, -2.64, 1.64, 100], abs=0.01)
    shares = growth(tables, 1971, 1985, percent_of="economy")  # Appendix 5.6
    assert shares.loc["Coal and petroleum"].tolist() == pytest.approx(
        [1.72, 11.58, -0.43, 1.31, 14.19], abs=0.01
    )


@pytest.mark.parametrize(
    ("year", "oil", "economy"),
    [
        (1971, [2630, 81, 4380, 45, 7046], [8.02, 10.98]),
        (1985, [14095, 632, 20127, 2166, 32688], [13.53, 10.14]),
        (1995, [17943, 4675, 18203, 3175, 37646], [12.31, 13.30]),
    ],
)
def test_published_trade_ratios(tables, year, oil, economy):
    found = analysis.trade_ratios(tables[year], total=True)
    assert (found.loc["Coal and petroleum"].iloc[:5] * PRICES[year] / 1000).tolist() == pytest.approx(
        oil, abs=1
    )
    assert found.loc["Total", ["export_ratio", "import_ratio"]].round(2).tolist() == economy


def test_a_change_in_exports_alone_is_all_export_demand(tables):
    before = tables[1995]
    extra = pd.Series(1000.0, before.sectors)
    rise = analysis.leontief_inverse(before) @ extra
    intermediate = before.coefficients * (before.output + rise)
    demand = intermediate.sum(axis=1) + before.final_demand.sum(axis=1)
    imports = (1 - before.domestic_share) * demand
    after = replace(before, intermediate=intermediate, exports=before.exports + extra, imports=imports)
    sources = analysis.growth_sources(before, after)
    assert sources["ED"].to_numpy() == pytest.approx(rise.to_numpy())
    assert sources[["DFD", "IS", "IO"]].abs().max(axis=None) < 1e-5


def test_sources_add_up_when_imports_are_exported_again(tables):
    table = tables[1995]
    passing = 2 * table.home_demand * (table.sectors == "Machinery")
    entrepot = replace(table, imports=table.imports + passing, exports=table.exports + passing)
    sources = analysis.growth_sources(tables[1985], entrepot)
    assert entrepot.domestic_share["Machinery"] == 0
    assert sources.iloc[:, :4].sum(axis=1).to_numpy() == pytest.approx(sources["Total"].to_numpy())


def test_sectors_are_matched_by_name(tables):
    table = tables[1995]
    backwards = replace(table, intermediate=table.intermediate.iloc[::-1, ::-1])
    pd.testing.assert_frame_equal(
        analysis.growth_sources(tables[1985], backwards), analysis.growth_sources(tables[1985], table)
    )


def test_a_missing_sector_is_named(tables):
    table = tables[1995]
    fewer = replace(table, intermediate=table.intermediate.drop(index="Fishery", columns="Fishery"))
    with pytest.raises(DataError, match="last table lacks the sectors 'Fishery'"):
        analysis.growth_sources(table, fewer)


@pytest.mark.parametrize("inflate", [2.06, (1, 2, 3), (0, 1), (1, np.nan), "12", None])
def test_bad_price_factors(tables, inflate):
    with pytest.raises(DataError, match="two positive numbers"):
        analysis.growth_sources(tables[1985], tables[1995], inflate=inflate)


def test_unknown_percentage(tables):
    with pytest.raises(DataError, match="Did you mean 'sector'"):
        growth(tables, 1985, 1995, percent_of="sectors")
