"""`regionalise`: what the user's regional tables do, in whatever form they come."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from regional_checks import ARRAYS, assert_balanced

from sagecge import DataError, read_regional, regionalise, sams
from sagecge.cli import main
from sagecge.data.io_table import read_io

REGIONS = ["Region1", "Region2", "Region3", "Region4"]
LINE = pd.DataFrame(np.abs(np.subtract.outer(*[[0.0, 100, 300, 700]] * 2)), REGIONS, REGIONS)


def assert_same(db, other):
    assert db.REG == other.REG
    for name in ARRAYS:
        np.testing.assert_allclose(getattr(db, name), getattr(other, name), rtol=1e-7, err_msg=name)


def shares(values):
    return np.asarray(values) / np.asarray(values).sum(-1, keepdims=True)


def test_regions_have_their_shares_and_add_up_to_the_nation(given):
    demand = pd.DataFrame({"Households": [4, 3, 2, 1], "Government consumption": [1, 1, 1, 7]}, REGIONS)
    db, io = regionalise(**given, final_demand=demand, population=demand["Households"]), given["national"]
    assert_balanced(db)
    np.testing.assert_allclose(db.MAKE.sum(0), shares(given["shares"]) * io.output.to_numpy()[:, None], 1e-8)
    np.testing.assert_allclose(db.TRADE[:, 1].sum((1, 2)), io.imports, 1e-8)
    household, investment, government, exports = db.USE.sum((0, 1))[-4:]
    np.testing.assert_allclose(household, shares([4, 3, 2, 1]) * io.final_demand["Households"].sum(), 1e-8)
    np.testing.assert_allclose(shares(government), [0.1, 0.1, 0.1, 0.7], 1e-8)
    np.testing.assert_allclose(shares(investment), shares((db.LAB.sum(1) + db.CAP + db.LND).sum(0)), 1e-8)
    assert exports.sum() == pytest.approx(io.exports.sum())
    assert db.POP.tolist() == [4, 3, 2, 1]


def test_a_column_named_total_counts_unless_its_parts_are_there(given):
    demand = pd.DataFrame({"Households": [4, 3, 2, 1], "Total investment": [1, 1, 1, 7]}, REGIONS)
    demand = demand.assign(**{"Total consumption": [5, 9, 3, 2], "Total final demand": [6, 10, 4, 9]})
    people = pd.DataFrame({"Total population": [4, 3, 2, 1]}, REGIONS)
    db = regionalise(**given, final_demand=demand, population=people)
    household, investment = shares(db.USE.sum((0, 1))[-4:-2])
    np.testing.assert_allclose([household, investment], [[0.4, 0.3, 0.2, 0.1], [0.1, 0.1, 0.1, 0.7]], 1e-8)
    assert db.POP.tolist() == [4, 3, 2, 1]


def test_public_investment_is_investment(given):
    demand = pd.DataFrame({"Private investment": [1, 1, 1, 2], "Public investment": [0, 0, 0, 5]}, REGIONS)
    db = regionalise(**given, final_demand=demand)
    np.testing.assert_allclose(shares(db.USE.sum((0, 1))[-3]), [0.1, 0.1, 0.1, 0.7], 1e-8)


def test_trade_follows_the_law_of_gravity(given):
    """RAS scales whole rows and columns, so this ratio of four flows is left as distance alone set it."""
    given |= {"locations": None, "distances": LINE, "travel": {"Good1": {"decay": 1.5}}}
    db = regionalise(**given)
    for good, decay in ((0, 1.5), (1, 1), (3, 2)):
        trade = db.TRADE[good, 0]
        odds = trade[0, 2] * trade[1, 3] / (trade[0, 3] * trade[1, 2])
        assert odds == pytest.approx((300 * 600 / (700 * 200)) ** -decay)
    trade_rate, transport_rate = db.TRADMAR[0, 0, :, 0] / db.TRADE[0, 0, 0]
    np.testing.assert_allclose(trade_rate, trade_rate[0], 1e-8)
    np.testing.assert_allclose(transport_rate / transport_rate[1], np.sqrt([0.5, 1, 3, 7]), 1e-8)


def test_like_regions_buy_the_local_share_at_home(given):
    even = pd.DataFrame(1.0, given["shares"].index, REGIONS)
    db = regionalise(given["national"], even, distances=LINE * 0 + 1, travel={"Good1": 0.3})
    at_home = db.TRADE[:, 0, 0, 0] / db.TRADE[:, 0, :, 0].sum(1)
    assert at_home == pytest.approx([0.3, 0.5, 0.5, 0.8, 0.8])
    assert db.elasticities["regions"].tolist() == [5, 5, 5, 0.2, 0.2]
    assert db.elasticities["margins"].to_dict() == {"Trade": 0.1, "Transport": 1}


def test_degrees_give_distances_over_the_globe(given):
    degrees = pd.DataFrame({"Lat": 0, "Lon": [178, 179, -179, -175], "capital": list("abcd")}, REGIONS)
    given["locations"] = None
    assert_same(regionalise(**given | {"locations": degrees}), regionalise(**given, distances=LINE))


def test_ports(given):
    direct = regionalise(**given | {"ports": None})
    np.testing.assert_allclose(shares(direct.USE[:, 0, -1]), shares(given["shares"]), 1e-8)
    assert not direct.TRADE[:, 1][:, ~np.eye(4, dtype=bool)].any()

    sized = pd.DataFrame({"Exports": [3, 1], "Imports": [0, -2]}, ["Region1", "Region4"])
    db = regionalise(**given | {"ports": sized})
    np.testing.assert_allclose(shares(db.USE[:3, :, -1].sum((0, 1))), [0.75, 0, 0, 0.25], 1e-8)
    np.testing.assert_allclose(shares(db.TRADE[:3, 1].sum((0, 2))), [0, 0, 0, 1], 1e-8)
    assert db.USE[3:, 0, -1].all()  # services need no port
    assert_same(db, regionalise(**given | {"ports": None}, final_demand=sized.reindex(REGIONS)))

    named = regionalise(**given | {"ports": ["region2"]})
    assert np.flatnonzero(named.USE[:3, :, -1].sum((0, 1))).tolist() == [1]


def test_margins(given):
    io = given["national"]
    db = regionalise(
        **given | {"margins": {"Transport": {"share": 0.25, "origin": 0.45, "destination": 0.45}}}
    )
    assert db.MAR == ("Transport",)
    assert db.SUPPMAR.sum() == pytest.approx(0.25 * io.output["Transport"])
    assert db.SUPPMAR[0, 0, 2, [0, 2]].sum() > 0.8 * db.SUPPMAR[0, 0, 2].sum()
    with pytest.raises(
        DataError, match="converge for SUPPMAR of the margin Transport: the route from Region1"
    ):
        regionalise(**given | {"margins": {"Transport": {"origin": 0.5, "destination": 0.5}}})
    none = regionalise(**given | {"margins": []})
    assert none.MAR == ()
    np.testing.assert_allclose(none.USE.sum((0, 1)), db.USE.sum((0, 1)), rtol=0.05)
    np.testing.assert_allclose(none.USE.sum((0, 1, 3)), db.USE.sum((0, 1, 3)), rtol=1e-8)


def test_an_industry_may_be_absent_from_a_region(given):
    given["shares"].loc["Good1", REGIONS[1:]] = 0
    given["shares"].loc["Transport", "Region1"] = np.nan
    db = regionalise(**given)
    assert_balanced(db)
    assert not (db.MAKE[:, 0, 1:].any() or db.INVEST[:, 0, 1:].any() or db.SUPPMAR[1, :, :, 0].any())


def test_the_form_of_the_shares_does_not_matter(small, given):
    levels = given["shares"]
    for table in (
        levels.T,
        levels.div(levels.sum(axis=1), axis=0),
        levels.iloc[::-1].rename(index=lambda name: f" {name.upper()}"),
        levels.assign(Total=levels.sum(axis=1)),
        levels.reset_index(),
        levels.to_dict(),
        levels.stack(),
    ):
        assert_same(regionalise(**given | {"shares": table}), small)


def test_a_triangle_of_distances_will_do(given):
    given["locations"] = None
    triangle = LINE.where(np.tri(4, k=-1, dtype=bool))
    for table in (triangle, triangle.fillna(0), triangle.iloc[1:, :-1]):
        assert_same(regionalise(**given, distances=table), regionalise(**given, distances=LINE))


def test_a_closed_route_carries_nothing(given, tmp_path):
    cell(LINE, "Region1", "Region4", np.inf).to_csv(tmp_path / "distances.csv")
    db = regionalise(**given, distances=tmp_path / "distances.csv")
    assert_balanced(db)
    assert not db.TRADE[:, :, 0, 3].any() and db.TRADE[:, 0, 3, 0].all()


def test_a_mapping_shares_and_adds_sectors(small, given):
    levels = given["shares"]
    part = levels.loc["Good1"] * [0.1, 0.9, 0.5, 0]
    levels.loc["rice"], levels.loc["maize"] = part, levels.loc["Good1"] - part
    given["shares"] = levels.drop("Good1").rename({"Trade": "shops"})
    pairs = pd.DataFrame([("Good1", "rice"), ("Good1", "maize"), ("Trade", "shops")])
    for mapping in ({"Good1": ["rice", "maize"], "Trade": "Shops"}, pairs):
        assert_same(regionalise(**given, mapping=mapping), small)


def test_a_mapping_file_may_have_merged_cells_and_no_line_is_lost(small, given, tmp_path):
    levels, file = given["shares"], tmp_path / "mapping.csv"
    part = levels.loc["Good1"] * [0.1, 0.9, 0.5, 0]
    levels.loc["rice"], levels.loc["maize"] = part, levels.loc["Good1"] - part
    levels.loc["Good1"] = 1
    for text in ("Sectors,\nnational,regional\nGood1,rice\n,maize\n", "Good1,rice,maize\n"):
        file.write_text(text)
        assert_same(regionalise(**given, mapping=file), small)
    for text, message in (
        ("Goood1,rice\nGood2,maize\n", "Did you mean 'Good1'"),
        ("national,regional\n", "holds no mapping"),
        ("rice\nmaize\n", "holds no mapping"),
    ):
        file.write_text(text)
        with pytest.raises(DataError, match=message):
            regionalise(**given, mapping=file)


def test_names_that_are_not_in_the_first_column_are_asked_for_there(given, tmp_path):
    for name in ("shares", "locations"):
        given[name].reset_index().iloc[:, ::-1].to_csv(tmp_path / "table.csv", index=False)
        with pytest.raises(DataError, match="the names must come first"):
            regionalise(**given | {name: tmp_path / "table.csv"})


def test_a_workbook_holds_every_table_and_an_argument_overrides_it(small, given, tmp_path):
    with pd.ExcelWriter(tmp_path / "shares.xlsx") as book:
        given["shares"].rename({"Trade": "shops"}).T.to_excel(book, sheet_name="Shares")
        given["locations"].to_excel(book, sheet_name="Locations")
        given["ports"].rename("size").to_excel(book, sheet_name="ports")
        pd.DataFrame(given["travel"]).T.to_excel(book, sheet_name="travel")
        pd.DataFrame({"national": ["Trade"], "regional": ["shops"]}).to_excel(
            book, sheet_name="mapping", index=False
        )
    assert_same(regionalise(given["national"], tmp_path / "shares.xlsx"), small)
    other = regionalise(given["national"], tmp_path / "shares.xlsx", distances=LINE)
    assert_same(other, regionalise(**given | {"locations": None}, distances=LINE))


def test_elasticities_are_stored(given):
    db = regionalise(**given, elasticities={"armington": {"Good2": 4}, "regions": 3})
    assert list(db.elasticities) == ["armington", "regions", "margins"]
    assert db.elasticities["armington"].tolist() == [2, 4, 2, 2, 2]
    assert (db.elasticities["regions"] == 3).all()


def cell(table, row, column, value):
    table = table.astype(object)
    table.loc[row, column] = value
    return table


ISLAND = cell(cell(LINE, "Region4", REGIONS[:3], np.inf), REGIONS[:3], "Region4", np.inf)


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("shares", lambda t: t.drop("Good2"), "do not cover the industry Good2"),
        ("shares", lambda t: cell(t, "Good2", REGIONS, 0), "Good2 has national output, but .* zero"),
        ("shares", lambda t: cell(t, "Good2", "Region3", -1), "-1.0 for 'Good2' and 'Region3'"),
        ("shares", lambda t: cell(t, "Good2", "Region3", "n/a"), "'n/a' for 'Good2' and 'Region3'"),
        ("shares", lambda t: t.assign(Region3=0), "Region3 has no share of any industry"),
        ("shares", lambda t: t / t.sum(), "add up to 1 within each region"),
        ("shares", lambda t: pd.concat([t, t.iloc[:1]]), "has Good1 twice"),
        ("shares", lambda t: t.to_numpy(), "Give a DataFrame"),
        ("shares", lambda t: None, "Give the national table and then `shares`"),
        ("mapping", lambda t: {"Good1": "Goood2"}, "Did you mean 'Good2'"),
        ("mapping", lambda t: {"Goood1": "Good2"}, "Did you mean 'Good1'"),
        ("locations", lambda t: None, "Give the regions' `locations`"),
        ("locations", lambda t: t.drop("Region2"), "`locations` lacks the region Region2"),
        ("locations", lambda t: t * 0, "from Region1 to Region2 is 0"),
        ("locations", lambda t: t.set_axis(["lon", "lat"], axis=1), "Give degrees"),
        ("locations", lambda t: t.set_axis(["a", "b"], axis=1), "'longitude' and 'latitude'"),
        (
            "distances",
            lambda t: cell(LINE, REGIONS[:2], REGIONS[:2], np.nan),
            "nothing for 'Region1' and 'Region2'",
        ),
        ("distances", lambda t: -LINE, "from Region1 to Region2 is -100"),
        ("distances", lambda t: ISLAND, "RAS cannot converge for TRADE"),
        ("final_demand", lambda t: pd.DataFrame({"tourists": 1}, REGIONS), "'tourists', of no known user"),
        ("final_demand", lambda t: pd.DataFrame({"household": 1}, REGIONS[1:]), "lacks the region Region1"),
        ("final_demand", lambda t: pd.DataFrame({"hou": range(4)}, REGIONS), "Region1 has no household"),
        ("ports", lambda t: ["Regoin2"], "Did you mean 'Region2'"),
        ("ports", lambda t: t * 0, "zero in every region"),
        (
            "travel",
            lambda t: {"Good1": {"local": 1.5}},
            "1.5 for 'Good1' and 'local'. It must be from 0 to 1",
        ),
        ("travel", lambda t: {"Good1": {"locl": 1}}, "Did you mean 'local'"),
        ("margins", lambda t: {"Trade": {"origin": 0.9}}, "of Trade exceed 1"),
        ("national", lambda t: 3, "Give a Sam"),
    ],
)
def test_bad_input_is_named(given, name, spoil, message):
    with pytest.raises(DataError, match=message):
        regionalise(**given | {name: spoil(given.get(name))})


def test_ras_that_cannot_converge_names_the_array_good_and_region(given):
    with pytest.raises(
        DataError, match=r"converge for TRADE of the domestic good Good1: the region Region\d needs"
    ):
        regionalise(**given | {"ports": None}, distances=ISLAND)


def test_too_many_regions_are_refused_at_once(given):
    many = pd.DataFrame(1.0, given["shares"].index, [f"r{k}" for k in range(400)])
    with pytest.raises(DataError, match=r"400 regions needs .* the limit is"):
        regionalise(given["national"], many)


def test_fractions_that_fall_short_get_a_notice(given):
    given["shares"] = pd.DataFrame(0.25, given["shares"].index, REGIONS)
    given["shares"].loc["Good2", "Region1"] = 0.05
    assert "Good2 (0.8) do not add up to 1" in regionalise(**given).notes[0]


@pytest.mark.parametrize("out", ["db.xlsx", "db.har"])
def test_the_command(tmp_path, out):
    national = sams.path("indonesia-io-1995.xlsx")
    pd.DataFrame({"West": 3, "East": 1}, read_io(national).sectors).to_csv(tmp_path / "shares.csv")
    (tmp_path / "places.csv").write_text("region,longitude,latitude\nWest,105,-5\nEast,125,-5\n")
    arguments = ["regionalise", str(national), str(tmp_path / "shares.csv"), "--out", str(tmp_path / out)]
    run = CliRunner().invoke(main, [*arguments, "--locations", str(tmp_path / "places.csv")])
    assert run.exit_code == 0, run.output
    np.testing.assert_allclose(shares(read_regional(tmp_path / out).MAKE.sum((0, 1))), [0.75, 0.25], 1e-6)

    for wrong, message in (
        (arguments, "Give the regions'"),
        ([*arguments[:-1], arguments[2]], "is an input"),
    ):
        run = CliRunner().invoke(main, wrong)
        assert run.exit_code == 1 and message in run.output
