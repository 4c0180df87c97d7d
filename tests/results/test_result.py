import gc
import logging
import pickle
import weakref
from dataclasses import FrozenInstanceError

import numpy as np
import pyomo.environ as pyo
import pytest
from reports import FORMULA, MARKUP

import sagecge as cge
from sagecge.description import description


def solve(m):
    return cge.solve(m, "newton")


def test_levels_are_the_models_and_the_benchmark_is_the_sams(m):
    m.TMADJ.fix(0)
    r = solve(m)
    assert r.level("QX").to_dict() == {a: m.QX[a].value for a in m.QX}
    assert r.base("QX").to_dict() == pytest.approx({MARKUP: 100, "afood": 80})
    assert r.pct("QX[afood]") == pytest.approx(100 * (m.QX["afood"].value / 80 - 1))
    assert r.pct(m.QX["afood"]) == r.pct(m.QX)["afood"] == r.pct("QX[afood]")
    assert r.level("FD[labour,*]").index.names == ["factor", "activity"]
    assert r.level("real_gdp") == pytest.approx(pyo.value(m.real_gdp))


def test_a_result_outlives_changes_to_its_model_and_to_its_tables(m):
    m.TMADJ.fix(0)
    r = solve(m)
    before = repr(r)
    cge.close(m, "investment_driven")
    m.TMADJ.fix(2)
    m.armington["cfood"] = 1.5
    solve(m)
    r.closure.clear()
    r.notes.append("scribble")
    r.provenance.rules.clear()
    assert repr(r) == before == repr(pickle.loads(pickle.dumps(r)))
    assert not r.notes
    with pytest.raises(FrozenInstanceError):
        r.model = "other"


def test_what_a_result_computes_late_does_not_depend_on_its_model(built, r):
    m = built.clone()
    m.TMADJ.fix(0)
    late = solve(m)
    m.TMADJ.fix(2)
    solve(m)
    cge.mark_benchmark(m)
    description(m).labels.clear()
    model = weakref.ref(m)
    del m
    gc.collect()
    assert model() is None
    assert late.to_frame()["pct"].tolist() == pytest.approx(r.to_frame()["pct"].tolist(), nan_ok=True)
    assert np.allclose(late.sam.flows, r.sam.flows)
    assert "Poor households" in repr(late)


@pytest.mark.parametrize(
    ("name", "hint"),
    [("QXX", "Did you mean 'QX'"), ("QX[afod]", "'afood'"), ("ER[a]", "no elements"), (3, "'QX'")],
)
@pytest.mark.parametrize("method", ["level", "pct", "compare", "plot", "to_frame"])
def test_a_mistyped_name_gets_the_nearest_match(r, method, name, hint):
    with pytest.raises(cge.DataError, match=hint):
        getattr(r, method)(name)


def test_rounding_is_no_change_but_a_tiny_shock_is(m):
    m.CPI.fix(3)
    r = solve(m)
    assert (r.level("QQ") != r.base("QQ")).any() or (r.level("FD") != r.base("FD")).any(), (
        "no rounding to hide"
    )
    for name in ("QQ", "FD", "real_gdp", "WALRAS", "equivalent_variation"):
        assert not np.any(r.pct(name))
    assert not r.welfare.to_numpy().any()

    cge.reset(m)
    m.TMADJ.fix(1 + 1e-8)
    assert solve(m).pct("TM[cfood]") == pytest.approx(1e-6, rel=1e-4)


def test_a_percent_of_a_negative_benchmark_is_kept_from_readers(r):
    assert r.level("KAPGOV") < r.base("KAPGOV") == pytest.approx(-5)
    assert r.pct("KAPGOV") == pytest.approx(100 * (r.level("KAPGOV") / -5 - 1))
    shown = r.compare("KAPGOV").iloc[0]
    assert shown["Change"] == pytest.approx(r.level("KAPGOV") + 5)
    assert np.isnan(shown["% change"])
    line = next(line for line in repr(r).splitlines() if line.startswith("Government saving"))
    assert line.endswith("n/a")
    assert "zero or negative" in repr(r)


def test_a_zero_benchmark_has_a_change_but_no_percent(m):
    m.dabts["cfood"].fix(0.1)
    r = solve(m)
    assert np.isnan(r.pct("TS[cfood]"))
    assert r.pct("TS")[FORMULA] == 0
    assert r.compare("TS").at["cfood", "Change"] == pytest.approx(0.1)
    assert np.isnan(r.pct("equivalent_variation")).all()


def test_the_tidy_frame_holds_every_element_once(r, built):
    tidy = r.to_frame()
    assert list(tidy) == ["variable", "element", "base", "value", "change", "pct", "fixed", "meaning"]
    assert len(tidy) == len(list(built.component_data_objects((pyo.Var, pyo.Expression))))
    rows = tidy.set_index(["variable", "element"])
    assert rows.index.is_unique
    assert rows.at[("FD", "labour,afood"), "pct"] == r.pct("FD[labour,afood]")
    assert rows.loc[("TMADJ", ""), ["base", "value", "pct", "fixed"]].tolist() == [1, 0, -100, True]
    assert rows.loc[("MTAX", ""), ["value", "pct", "fixed"]].tolist() == [0, -100, False]
    assert r.to_frame(["ER", "FD[*,afood]"])["variable"].tolist() == ["ER", "FD", "FD"]
    assert r.to_frame([]).empty


def test_welfare_is_a_percent_of_benchmark_spending(r):
    assert r.welfare["ev_pct"].tolist() == pytest.approx((100 * r.welfare["ev"] / [50, 41]).tolist())


def test_a_broken_identity_is_noticed(m, caplog):
    m.hovash["poor", "labour"].fix(0.7)
    with caplog.at_level(logging.WARNING):
        r = solve(m)
    assert r.notes == caplog.messages
    assert r.notes[0].startswith("Walras' law fails: WALRAS is ")
    assert "Warning: Walras' law fails" in repr(r)


def test_a_shock_that_moves_nothing_is_noticed(m, caplog):
    m.DTS.fix(0.05)
    r = solve(m)
    assert r.notes == caplog.messages
    assert "Nothing moved, though DTS changed" in r.notes[0]
    assert "ts01" in r.notes[0]
    m.ts01.fix(1)
    assert not solve(m).notes


@pytest.mark.parametrize(
    "change",
    [
        lambda m: None,
        lambda m: m.armington["cfood"].set_value(5),
        lambda m: cge.close(m, wage_floor={"labour": 0.9}),
        lambda m: cge.close(m, quota_rent_to="rich"),
        lambda m: m.CPI.fix(1e6),
    ],
)
def test_no_notice_without_cause(m, change):
    change(m)
    assert not solve(m).notes


def test_a_plain_pyomo_model_is_reported_too(tmp_path):
    m = pyo.ConcreteModel(name="Market")
    m.price, m.tax = pyo.Var(initialize=1, bounds=(0, None)), pyo.Var(initialize=0)
    m.tax.fix()
    m.clears = pyo.Constraint(expr=m.price == 1 / (m.price * (1 + m.tax)))
    solve(m)
    m.tax.fix(3)
    r = solve(m)
    assert r.macro.empty
    assert not r.notes
    assert "tax from 0 to 3" in repr(r)
    assert "-50.000" in repr(r)
    r.to_excel(tmp_path / "market.xlsx")
    r.to_html(tmp_path / "market.html")
    assert "−50.000" in (tmp_path / "market.html").read_text(encoding="utf-8")
    for missing in (lambda: r.welfare, lambda: r.sam, r.plot):
        with pytest.raises(cge.DataError, match="Market"):
            missing()


def test_changes_from_a_guess_carry_a_warning():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=7)
    m.rule = pyo.Constraint(expr=m.x == 2)
    r = solve(m)
    assert "not an equilibrium" in r.notes[0]
    assert "Warning: Changes are measured from the model's starting values" in repr(r)
    cge.mark_benchmark(m)
    assert not solve(m).notes
