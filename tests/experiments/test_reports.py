"""Every experiment runs on every model, and reports itself."""

from importlib import import_module

import numpy as np
import pytest
from pandas.testing import assert_series_equal
from reports import FORMULA, MARKUP, Page, awkward_sam, figure_text, sheet, workbook_text
from synthetic_regions import synthetic_inputs
from toys import market

import sagecge as cge
from sagecge import Scenario
from sagecge.models import stage

EXPERIMENTS = {
    "run": lambda m, one, other, _: cge.run(m, [one, other]),
    "sweep": lambda m, one, *_: cge.sweep(m, one, [0.5, 1]),
    "decompose": lambda m, one, other, _: cge.decompose(m, [one, other]),
    "sensitivity": lambda m, one, _, name: cge.sensitivity(m, one, {name: 0.5}, method="quadrature"),
}


@pytest.mark.parametrize(
    ("model", "shock", "other"),
    [
        ("gemina", {"set": {"tm": 0}}, {"scale": {"pwm": 1.1}}),
        ("agefis", {"set": {"SC[ELEC]": 0}}, {"scale": {"ATOT": 0.99}}),
        (
            "emerald",
            {"add": {"PTXRATE[Good1,Region1]": -0.01}},
            {"closure": {"consumer_tax_pays": "Region1"}},
        ),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_the_experiments_agree_on_each_model(model, shock, other):
    data = cge.regionalise(**synthetic_inputs(5, 3)) if model == "emerald" else None
    m, one = import_module(f"sagecge.models.{model}").build(data), Scenario("one", **shock)
    runs = cge.run(m, [one, Scenario("both", **shock, **other)])
    parts = cge.decompose(m, [one, Scenario("other", **other)]).macro
    assert_series_equal(parts.sum(axis=1), runs.macro["both"], check_names=False, rtol=1e-8)
    assert parts.loc["real_consumption"].all()
    doubt = cge.sensitivity(m, one, {"armington": 0.1}, method="quadrature").pct("real_imports")
    assert doubt["central"] == pytest.approx(runs.pct("real_imports")["one"], rel=1e-9)
    assert doubt["low"] < doubt["central"] < doubt["high"]


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_names_stay_text_in_every_output(experiment, tmp_path):
    scenarios = Scenario(MARKUP, set={"TMADJ": 0}), Scenario(FORMULA, scale={"PWM": 1.2})
    found = EXPERIMENTS[experiment](stage.build(awkward_sam()), *scenarios, "armington")
    found.to_excel(tmp_path / "r.xlsx", ["QM"], title="A title")
    found.to_html(tmp_path / "r.html", "QM")
    pages = Page((tmp_path / "r.html").read_text(encoding="utf-8")), Page(found._repr_html_())
    assert not any("script" in page.tags for page in pages)
    written = workbook_text(tmp_path / "r.xlsx")
    for text in (written, *(page.text for page in pages), repr(found), figure_text(found.plot("QM"))):
        assert MARKUP in text
        assert "TMADJ from 1 to 0" in text
    assert "A title" in written

    table = sheet(tmp_path / "r.xlsx", "QM").head(2)
    assert FORMULA in table.iloc[0].tolist()
    numbers = table.loc[:, [isinstance(cell, int | float) for cell in table.iloc[0]]].to_numpy(float)
    assert numbers[:, :2] == pytest.approx(found.pct("QM").to_numpy()[:, :2])
    # The government runs a deficit, whose percent change would have the wrong sign.
    assert np.isfinite(found.change("government_saving")).all()
    assert "benchmark is zero or negative" in " ".join(repr(found).split())


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_a_plain_pyomo_model_is_reported_too(experiment, tmp_path):
    scenarios = Scenario("boom", set={"income": 16}), Scenario("drought", set={"capacity": 1})
    found = EXPERIMENTS[experiment](market(), *scenarios, "income")
    found.to_excel(tmp_path / "r.xlsx")
    assert found.pct("p").iloc[0] in [pytest.approx(cell) for cell in sheet(tmp_path / "r.xlsx", "p").iloc[0]]
    assert {"p", "q", "sales"} <= set(found.to_frame()["variable"])
    with pytest.raises(cge.DataError, match="no national aggregates"):
        found.plot()
