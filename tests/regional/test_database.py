"""The database type: immutability, balance and aggregation."""

import copy
import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from regional_checks import ARRAYS, assert_balanced, changed, gdp

from sagecge import DataError


def test_nothing_can_be_changed_in_place(small):
    for db in (small, pickle.loads(pickle.dumps(small)), copy.deepcopy(small)):
        assert db == small
        with pytest.raises(ValueError, match="read-only"):
            db.USE[0] = 0
        with pytest.raises(dataclasses.FrozenInstanceError):
            db.CAP = 0
        armington = db.elasticities["armington"]
        armington[:] = 9
        assert (db.elasticities["armington"] == 2.5).all()


def test_a_copy_has_its_own_arrays_and_fingerprint(small):
    rentals = 2 * small.CAP
    new = small.replace(CAP=rentals)
    rentals[:] = 0
    assert (new.CAP == 2 * small.CAP).all()
    assert new.fingerprint != small.fingerprint == small.replace(title="Another").fingerprint
    assert small.replace(elasticities={"armington": 3}) != small


def test_one_household_follows_new_purchases(small):
    np.testing.assert_allclose(small.replace(USE=2 * small.USE, TAX=2 * small.TAX).HOUPUR, 2 * small.HOUPUR)


@pytest.mark.filterwarnings("error")
def test_part_of_a_key_selects_from_a_table_in_the_datas_order(small):
    trade = small.replace(REG=("West", "East", "South", "North"), elasticities={}).table("TRADE")
    assert trade["Trade", "dom", "East"].tolist() == small.TRADE[3, 0, 1].tolist()
    np.testing.assert_array_equal(trade["Trade", "dom"].unstack(), small.TRADE[3, 0])


def test_tables_and_elasticities_have_named_labels(small):
    assert small.table("TRADE")["Good2", "imp", "Region1", "Region3"] == small.TRADE[1, 1, 0, 2]
    assert small.elasticities["income"].index.names == ["commodity", "household", "region"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"CAP": np.ones((5, 3))}, r"CAP has the shape \(5, 3\), but IND by REG is \(5, 4\)"),
        ({"CAP": np.full((5, 4), np.nan)}, "CAP is nan for industry Good1, region Region1"),
        ({"USE": np.ones(3)}, "USE has the shape"),
        ({"CAPS": 1}, "Did you mean 'CAP'"),
        ({"REG": ("a", "b", "a", "c")}, "REG has a more than once"),
        ({"MAR": ("Trade", "Transprt")}, "Did you mean 'Transport'"),
        ({"IND": ("a", "b", "c", "d", "GOV")}, "'GOV' has the name of a final user"),
        ({"elasticities": {"armingtn": 2}}, "Did you mean 'armington'"),
        ({"elasticities": {"armington": {"Good1": 2}}}, "no value for Good2"),
    ],
)
def test_a_malformed_database_is_refused(small, changes, message):
    with pytest.raises(DataError, match=message):
        small.replace(**changes)


def test_single_precision_is_absorbed_with_the_same_zeros_and_signs(finland):
    with pytest.raises(AssertionError):
        assert_balanced(finland)
    exact = finland.balance()
    assert_balanced(exact)
    for name in ARRAYS:
        np.testing.assert_allclose(getattr(exact, name), getattr(finland, name), rtol=3e-6, atol=0)
    assert exact.balance() is exact


@pytest.mark.parametrize(
    ("name", "cell", "message"),
    [
        ("CAP", (1, 2), 'industry Good2, region Region3, costs are .*CAP "1CAP"'),
        ("TRADE", (1, 0, 2, 3), 'commodity Good2, region Region3, output is .*TRADE "TRAD"'),
        ("TRADE", (1, 1, 2, 3), 'commodity Good2, source imp, region Region4, use is .*USE "BSMR"'),
        ("SUPPMAR", (1, 0, 2, 0), 'margin Transport, origin Region1, region Region3, .*SUPPMAR "MARS"'),
        ("INVEST", (0, 1, 2), 'commodity Good1, region Region3, investment is .*INVEST "2PUR"'),
        ("HOUPUR", (0, 0, 2), 'commodity Good1, region Region3, consumption is .*HOUPUR "3PUR"'),
    ],
)
def test_real_imbalance_names_the_header_good_and_region(small, name, cell, message):
    wrong = changed(small, name, cell, 1.1 * getattr(small, name)[cell])
    with pytest.raises(DataError, match=message):
        wrong.balance()
    assert wrong.imbalance["gap"].abs().max() == pytest.approx(0.1 * getattr(small, name)[cell])
    assert_balanced(wrong.balance(tolerance=0.2))


def test_cells_that_no_model_can_use_are_refused(small):
    assert small.TRADE[3, 1, 0, 1] == small.USE[3, 1, -1, 0] == 0
    for name, cell, value, message in [
        ("LAB", (0, 1, 2), -1, 'LAB "1LAB" is -1 for industry Good1, skill Skill2, region Region3'),
        ("TAX", (3, 1, -1, 0), 1, "no purchase there"),
        ("TAX", (0, 0, 0, 0), -1e9, "leaves no price"),
        ("TRADMAR", (3, 1, 0, 0, 1), 1, "no goods there"),
    ]:
        with pytest.raises(DataError, match=message):
            changed(small, name, cell, value).balance()


def test_a_flow_with_no_counterpart_is_emptied_only_if_it_is_a_crumb(finland):
    good, industry, region = np.argwhere(finland.INVEST.sum(1, keepdims=True) == 0)[0]
    exact = changed(finland, "INVEST", (good, industry, region), 1e-9).balance()
    assert exact.INVEST[good, industry, region] == 0
    assert "emptied" in exact.notes[-1]
    with pytest.raises(DataError, match="No scaling of its cells balances"):
        changed(finland, "INVEST", (good, industry, region), 1).balance(tolerance=1)


def test_aggregation_adds_flows_and_keeps_the_balance(small):
    armington = pd.Series([1.0, 3, 5, 2, 2], small.COM)
    merged = small.replace(elasticities={"armington": armington}).aggregate(
        {"Good1": "Goods", "good2": "Goods", "Trade": "Margins", "Transport": "Margins"},
        {"East": ["Region2", "Region4"]},
        skills={"Labour": small.OCC},
    )
    assert (merged.COM, merged.MAR) == (("Goods", "Good3", "Margins"), ("Margins",))
    assert (merged.REG, merged.OCC) == (("Region1", "East", "Region3"), ("Labour",))
    assert_balanced(merged)
    assert gdp(merged) == pytest.approx(gdp(small), rel=1e-13)
    assert merged.TRADE[0, 0, 1, 1] == pytest.approx(small.TRADE[:2, 0, 1::2, 1::2].sum())
    bought = (small.USE + small.TAX)[:2, :, :-1].sum((1, 2, 3))
    assert merged.elasticities["armington"].tolist() == pytest.approx(
        [np.average([1, 3], weights=bought), 5, 2]
    )


def test_a_margin_may_merge_with_another_good_and_all_regions_into_one(finland):
    merged = finland.aggregate({"C_45_47": "C_41_43", "I_45_47": "I_41_43"}, {"Finland": finland.REG})
    assert (merged.MAR, len(merged.IND)) == (("C_41_43", "C_49_53"), 29)
    assert_balanced(merged.balance())
    assert merged.POP.tolist() == [finland.POP.sum()]
    assert merged.elasticities["frisch"].tolist() == pytest.approx([-1.5])


def test_aggregation_refuses_unknown_and_doubled_labels(small):
    with pytest.raises(DataError, match="Did you mean 'Region1'"):
        small.aggregate(regions={"Regon1": "West"})
    with pytest.raises(DataError, match="'Good1' in both 'A' and 'B'"):
        small.aggregate({"A": ["Good1"], "B": ["Good1"]})
