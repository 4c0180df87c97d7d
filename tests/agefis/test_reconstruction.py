"""The reconstructed SAM of 2003 against what the paper prints of the original."""

import pytest

import sagecge as cge
from sagecge.sams import make_agefis
from sagecge.sams.make_agefis import FACTORS, GOODS


@pytest.fixture(scope="module")
def sam():
    return cge.read_sam(cge.sams.path("agefis-2003.xlsx"))


def test_the_script_makes_the_bundled_workbook(sam):
    made, fit = make_agefis.reconstruct()
    assert made.flows.to_numpy() == pytest.approx(sam.flows.to_numpy(), rel=1e-8, abs=1e-6)
    table_1 = fit[fit.index.str.startswith("Table 1")]
    assert len(table_1) == 30
    assert (table_1["fitted"].round(-3) == table_1["printed"]).all()


def test_it_is_labelled_and_balanced(sam):
    assert "reconstruction" in sam.title
    assert len(sam.accounts("sector")) == 23
    assert sam.imbalance.abs().max() < 1e-6


def test_totals_of_table_3(sam):
    flows = sam.flows
    assert flows.loc[GOODS, GOODS].sum(axis=None) == pytest.approx(2_478_376)
    assert flows.loc[GOODS, ["HH", "SAV", "GOV", "ROW"]].sum().tolist() == pytest.approx(
        [1_416_045, 364_116, 163_701, 685_851]
    )
    assert flows.loc["HH", FACTORS].sum() == pytest.approx(1_448_190)
    assert flows.loc["GOV", ["ITX", "SUB", "TARIFF"]].tolist() == pytest.approx([99_270, -5_448, 32_927])
    assert flows.loc[GOODS + FACTORS, "ELEC"].sum() == pytest.approx(74_143)
    # Saving is a residual here, and the printed household account is itself 2 out of balance.
    assert flows.loc["SAV", "HH"] == pytest.approx(109_148 - 2)
    assert flows.loc["SAV", ["COR", "GOV"]].round(-3).tolist() == [226_000, 105_000]  # Table 1
