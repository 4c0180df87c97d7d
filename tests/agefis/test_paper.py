"""The removal of the electricity subsidy in the short run, against the paper's section 4."""

import pytest

import sagecge as cge
from sagecge.models import agefis

SAVING, TRANSFERS, SUBSIDY = (
    ("SAVING", "EXPENDITURE"),
    ("TRANHH", "EXPENDITURE"),
    ("SUBSIDY", "EXPENDITURE"),
)
CORPORATE_TAX = (
    "The published run indexes corporate tax to the CPI. As a rate it falls with profits, by about 600: "
    "see docs/agefis.md."
)


@pytest.fixture(scope="module")
def remove_subsidy():
    m = agefis.build(closure="short_run")

    def run(*rules):
        cge.reset(m)
        cge.close(m, *rules)
        m.SC["ELEC"].fix(0)
        return cge.solve(m, "newton")

    return run


def test_output_gdp_consumption_and_employment(remove_subsidy):
    r = remove_subsidy()
    assert r.base("SC[ELEC]") == pytest.approx(0.063941)
    assert r.pct("XTOT[ELEC]") == pytest.approx(-1.760, abs=0.35)
    assert r.pct("real_gdp") == pytest.approx(-0.086, abs=0.02)
    assert r.pct("real_consumption") == pytest.approx(-0.235, abs=0.04)
    assert r.pct("employment") == pytest.approx(-0.15, abs=0.07)
    assert r.tables["delBUDGET"].loc[SUBSIDY] == pytest.approx(-4741, rel=0.01)


def test_handing_the_saving_back_raises_consumption(remove_subsidy):
    r = remove_subsidy("transfers_adjust")
    assert r.pct("real_consumption") > 0
    assert r.tables["delBUDGET"].loc[SAVING] == 0


@pytest.mark.parametrize(
    "tax",
    [
        "corporate_tax_indexed",
        pytest.param("corporate_tax_rate", marks=pytest.mark.xfail(strict=True, reason=CORPORATE_TAX)),
    ],
)
@pytest.mark.parametrize(
    ("budget", "line", "published"),
    [("deficit_adjusts", SAVING, 4186), ("transfers_adjust", TRANSFERS, 4644)],
)
def test_saving_and_transfers(remove_subsidy, tax, budget, line, published):
    assert remove_subsidy(tax, budget).tables["delBUDGET"].loc[line] == pytest.approx(published, rel=0.1)


def test_the_gap_in_saving_is_corporate_tax_alone(remove_subsidy):
    """The paper's own budget, with its corporate tax falling as its capital income does, gives our saving."""
    tax_as_a_rate = 124_183 * -304.15 / 61_565
    saving = remove_subsidy().tables["delBUDGET"].loc[SAVING]
    assert saving == pytest.approx(4186.08 - 45.68 + tax_as_a_rate, rel=0.01)


def test_the_tables_add_up(remove_subsidy):
    r = remove_subsidy()
    budget, spending, income = (r.tables[name] for name in ("delBUDGET", "gdpcompexp", "gdpcompinc"))
    assert " ".join(budget.index) == (
        "INDTAX TARIFF HHINCTAX CORPTAX TRANGOV FOREIGN FACTOR CONS SUBSIDY TRANHH SAVING TOTAL"
    )
    assert budget.drop("TOTAL").sum().tolist() == pytest.approx([budget.loc["TOTAL", "REVENUE"]] * 2)
    ratios = 1 + spending / 100
    assert (ratios["price"] * ratios["real"]).tolist() == pytest.approx(ratios["nominal"].tolist(), rel=1e-10)
    assert income["points"].drop("total").sum() == pytest.approx(spending.loc["total", "real"])
