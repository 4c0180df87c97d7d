"""Multipliers and linkages, against small cases worked on paper and the identities that they must obey."""

import numpy as np
import pandas as pd
import pytest
from outside import outside

import sagecge as cge
from sagecge import analysis

# A = [[0.2, 0.3], [0.4, 0.1]], and a fifth of the home demand for cloth is imported.
SMALL = """,corn,cloth,Households,Exports,Imports
corn,20,60,10,10,0
cloth,40,20,190,0,50
Wages,40,120,,,
Jobs,5,4,,,
"""


@pytest.fixture
def small(tmp_path):
    (tmp_path / "io.csv").write_text(SMALL)
    return analysis.read_io(tmp_path / "io.csv")


@pytest.fixture
def keynes():
    """Households spend 60% of their income, and a quarter of each unit of the good is imported."""
    kinds = {"good": "sector", "work": "factor", "home": "household", "bank": "capital", "abroad": "world"}
    flows = pd.DataFrame(0.0, list(kinds), list(kinds))
    flows.loc["good", ["home", "bank", "abroad"]] = 45, 30, 25
    flows.loc[["work", "abroad"], "good"] = 75, 25
    flows.loc["home", "work"], flows.loc["bank", "home"] = 75, 30
    return cge.Sam(flows, kinds)


def test_leontief_inverse(small):
    textbook = analysis.leontief_inverse(small, domestic=False)
    assert textbook.to_numpy() == pytest.approx(np.array([[0.9, 0.3], [0.4, 0.8]]) / 0.6)
    assert analysis.leontief_inverse(small).to_numpy() == pytest.approx(
        np.array([[0.92, 0.3], [0.32, 0.8]]) / 0.64
    )


def test_type_one_multipliers(small):
    corn = analysis.multipliers(small).loc["corn"]
    expected = {
        "output": 1.9375,
        "value_added": 0.875,
        "imports": 0.125,
        "Wages": 0.875,
        "employment": 0.081875,
    }
    assert corn.to_dict() == pytest.approx(expected)


def test_linkages(small):
    found = analysis.linkages(small)
    assert found["backward"].tolist() == pytest.approx([1.24 / 1.17, 1.10 / 1.17])
    assert found["forward"].tolist() == pytest.approx([1.22 / 1.17, 1.12 / 1.17])
    assert found["forward_ghosh"].tolist() == pytest.approx([1.52 / 1.24, 0.96 / 1.24])
    assert found["type"].tolist() == ["key", "weak"]


def test_final_demand_ends_as_value_added_or_imports():
    table = analysis.read_io(cge.sams.path("indonesia-io-1995.xlsx"))
    found = analysis.multipliers(table)
    assert (found["value_added"] + found["imports"]).to_numpy() == pytest.approx(1)
    demand = table.domestic_share * table.final_demand.sum(axis=1) + table.exports
    assert demand @ found["employment"] == pytest.approx(table.employment.sum())


def test_sam_multiplier_is_keynes(keynes):
    k = 1 / (1 - 0.75 * 0.6)
    assert analysis.sam_multipliers(keynes).loc["good", "good"] == pytest.approx(k)
    expected = {
        "output": 0.75 * k,
        "value_added": 0.75 * k,
        "imports": 0.25 * k,
        "household_income": 0.75 * k,
    }
    assert analysis.multipliers(keynes).loc["good"].to_dict() == pytest.approx(expected)


def test_exogenous_accounts_by_name_or_kind(keynes):
    found = analysis.sam_multipliers(keynes, ["household", "bank", "world"])
    assert found["good"].to_dict() == pytest.approx({"good": 1, "work": 0.75})


@pytest.mark.parametrize("name", ["agefis-2003.xlsx", "sams/south-africa-2015.xlsx"])
def test_injections_give_back_the_account_totals(name):
    sam = cge.read_sam(outside(name) if "/" in name else cge.sams.path(name))
    inverse, flows = analysis.sam_multipliers(sam), sam.flows
    injections = flows.loc[inverse.index].drop(columns=inverse.index).sum(axis=1)
    assert (inverse @ injections).to_numpy() == pytest.approx(flows.sum()[inverse.index].to_numpy(), rel=1e-6)
    assert analysis.linkages(sam)[["backward", "forward"]].mean().tolist() == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("exogenous", "message"),
    [
        ([], "no finite multipliers"),
        (["abraod"], "Did you mean 'abroad'"),
        (["sector", "factor", "household", "capital", "world"], "Every account is exogenous"),
    ],
)
def test_bad_exogenous_accounts(keynes, exogenous, message):
    with pytest.raises(cge.DataError, match=message):
        analysis.sam_multipliers(keynes, exogenous)


def test_a_sam_out_of_balance_is_refused(keynes):
    flows = keynes.flows
    flows.loc["good", "home"] = 90
    with pytest.raises(cge.DataError, match="balance"):
        analysis.sam_multipliers(cge.Sam(flows, keynes.kinds))


def test_a_sam_is_not_an_input_output_table(keynes):
    with pytest.raises(cge.DataError, match="A Sam is not an input-output table"):
        analysis.leontief_inverse(keynes)


def test_an_operating_loss_is_no_bar_to_multipliers(keynes):
    flows = keynes.flows.reindex(index=(names := [*keynes.accounts(), "mill", "capital"]), columns=names)
    flows.loc[["work", "capital"], "good"], flows.loc["mill", "good"] = (54.9, 20), 0.1
    flows.loc[["work", "capital"], "mill"] = 0.2, -0.1
    flows.loc["home", ["work", "capital"]] = 55.1, 19.9
    sam = cge.Sam(flows, {**keynes.kinds, "mill": "sector", "capital": "factor"})
    assert analysis.multipliers(sam).at["good", "value_added"] == pytest.approx(0.75 / (1 - 0.75 * 0.6))
