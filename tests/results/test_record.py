"""Every output says what it rests on, and the workbook says enough to make the result again."""

import pickle
from dataclasses import replace

import pyomo.environ as pyo
import pytest
from IPython.core.formatters import DisplayFormatter
from reports import Page, awkward_sam, figure_text, sheet, workbook_text

import sagecge as cge
from sagecge.models import stage
from sagecge.names import elements
from sagecge.results import Report


def facts(m):
    return cge.solve(m, "newton").provenance.facts()


@pytest.fixture(scope="module")
def intricate(built):
    m = built.clone()
    cge.close(m, "investment_driven", wage_floor={"labour": 1.2})
    m.KAPGOV.fix()
    m.DTYH.unfix()
    m.tyh01.fix(1)
    m.TMADJ.fix(1 / 3)
    m.cet["cfood"] = 1.25
    return cge.solve(m, "newton")


def text_of(r, output, folder):
    if output == "workbook":
        r.to_excel(folder / "r.xlsx")
        return workbook_text(folder / "r.xlsx")
    if output == "page":
        r.to_html(folder / "r.html")
        return Page((folder / "r.html").read_text(encoding="utf-8")).text
    if output == "notebook":
        return Page(r._repr_html_()).text
    return figure_text(r.plot("QX")) if output == "chart" else repr(r)


@pytest.mark.parametrize("output", ["workbook", "page", "notebook", "chart", "terminal"])
def test_each_output_states_the_record(intricate, output, tmp_path):
    text = " ".join(text_of(intricate, output, tmp_path).split())
    for told in (
        "An illustrative economy",
        "The data are illustrative",
        awkward_sam().fingerprint,
        "TMADJ from 1 to 0.333333",
        "investment_driven",
        "wage_floor for labour",
        "KAPGOV fixed and DTYH freed",
        "Binding: wage_floor[labour]",
        "armington 2 to 3.5, cet 1.25 to 2 (all default for 1 of 2)",
        f"{intricate.residual:.1e}",
        f"sagecge {cge.__version__}",
    ):
        assert told in text
    assert "Numeraire CPI" in text.replace(":", "")


def appendix_of(r, output, folder):
    """The first three cells of each row of the elasticities, the closure and the shocks."""
    titles = ("Elasticities", "Closure", "Shocks")
    if output == "workbook":
        r.to_excel(folder / "r.xlsx", [])
        return [sheet(folder / "r.xlsx", title).iloc[:, :3].to_numpy().tolist() for title in titles]
    r.to_html(folder / "r.html", [])
    html = (folder / "r.html").read_text(encoding="utf-8")
    parts = (html.partition(f"{title}, in full")[2].partition("</details>")[0] for title in titles)
    return [[row[:3] for row in Page(part).rows[1:]] for part in parts]


@pytest.mark.parametrize("output", ["workbook", "page"])
def test_each_file_is_enough_to_make_the_result_again(intricate, output, tmp_path):
    elasticities, closure, shocks = appendix_of(intricate, output, tmp_path)
    given = {}
    for name, element, value in elasticities:
        given.setdefault(name, {})[element] = float("inf" if value == "infinite" else value)
    m = stage.build(awkward_sam(), elasticities={name: v.get("*", v) for name, v in given.items()})
    for name, how, element in closure:
        if how != "rule":
            elements(m, name)[0].fixed = how == "fixed by hand"
        else:
            cge.close(m, **{name: [element] if element else True})
    for name, _, value in shocks:
        elements(m, name)[0].set_value(float(value))

    again = cge.solve(m, "newton").to_frame()["value"]
    assert again.tolist() == pytest.approx(intricate.to_frame()["value"].tolist(), rel=1e-10)


def test_the_page_records_every_shock_however_many(r, tmp_path):
    record = r.provenance
    shocks = record.shocks.loc[[0] * 300].assign(key=range(300), value=[k / 7 for k in range(300)])
    Report("", {"": replace(record, shocks=shocks)}).to_html(tmp_path / "r.html")
    rows = Page((tmp_path / "r.html").read_text(encoding="utf-8")).rows
    assert [float(row[2]) for row in rows if row[0].startswith("TMADJ[")] == shocks["value"].tolist()


def test_an_index_that_makes_no_difference_to_an_elasticity_is_starred(tmp_path):
    m = stage.build(awkward_sam(), elasticities={"income": {"cfood": 0.6}})
    m.TMADJ.fix(0)
    elasticities = appendix_of(cge.solve(m, "newton"), "workbook", tmp_path)[0]
    assert {key: value for name, key, value in elasticities if name == "income"} == {
        "=1+1,*": 1,
        "cfood,*": 0.6,
    }


def test_a_rule_that_another_implies_is_not_told(m):
    told = cge.solve(m, "newton").provenance.brief()["Closure"]
    assert "long_run" in told
    assert not [rule for rule in told if rule.startswith(("mobile", "full_employment", "no_quotas", "quota"))]

    cge.close(m, "short_run")
    told = cge.solve(m, "newton").provenance.brief()["Closure"]
    assert {"short_run", "full_employment"} <= set(told)
    assert not [rule for rule in told if rule.startswith(("long_run", "sector_specific", "by hand"))]


def test_who_gets_a_rent_is_told_even_with_no_quota(m):
    cge.close(m, quota_rent_to="rich")
    m.QUOTA_PREMIUM["cfood"].fix(0.1)
    assert "(quota_rent_to for rich)" in " ".join(facts(m)["Closure"])


def test_a_swap_by_hand_that_matches_a_rule_takes_its_name(m):
    m.KAPGOV.fix()
    m.TYHADJ.unfix()
    closure = " ".join(facts(m)["Closure"])
    assert "income_tax_adjusts" in closure
    assert "deficit_adjusts" not in closure
    assert "by hand" not in closure


def test_a_target_goes_by_the_name_of_its_quantity(m):
    cge.swap(fix=m.real_gdp, free=m.ADVAADJ, value=140)
    told = facts(m)
    assert told["Closure"][-1] == "by hand, real_gdp fixed and ADVAADJ freed"
    assert told["Shocks"] == ["real_gdp from 139 to 140 (real GDP)"]


def test_another_numeraire_is_no_swap(m):
    cge.close(m, numeraire="WF[labour]")
    told = facts(m)
    assert told["Numeraire"] == ["WF[labour] (price of a factor)"]
    assert "by hand" not in " ".join(told["Closure"])


@pytest.mark.parametrize(
    ("name", "new", "told"),
    [
        ("ADFD", lambda old, k: 1.05, "ADFD from 1 to 1.05 for all 4 elements"),
        ("ADFD", lambda old, k: 1.01 + k / 100, "ADFD changed by +1% to +4% for all 4 elements"),
        ("hovash", lambda old, k: 0.5, "hovash set to 0.5 for all 4 elements"),
        ("hovash", lambda old, k: old * 0.99, "hovash changed by -1% for all 4 elements"),
        ("hovash", lambda old, k: old + 0.01, "hovash changed by +0.01 for all 4 elements"),
    ],
)
def test_many_shocks_to_one_variable_are_told_together(m, name, new, told):
    for k, element in enumerate(m.component(name).values()):
        element.fix(new(element.value, k))
    assert cge.solve(m, "newton").provenance.shocks_briefly() == told


@pytest.mark.parametrize(
    ("new", "told"),
    [
        (lambda old: old * 0.7, "changed by -30%"),
        (lambda old: old + 0.05, "changed by +0.05"),
        (lambda old: 0.81, "from 0.90909 to 0.81"),
    ],
)
def test_a_shock_is_told_as_it_was_meant(m, new, told):
    m.PWM["cfood"].fix(new(m.PWM["cfood"].value))
    assert cge.solve(m, "newton").provenance.shocks_briefly() == f"PWM[cfood] {told}"


def test_scenarios_share_what_they_have_in_common(r, intricate):
    record = Report("Two", {"free trade": r.provenance, "intricate": intricate.provenance}).record()
    assert record["Data"] == [("", ["An illustrative economy"])]
    assert [name for name, _ in record["Shocks"]] == ["free trade", "intricate"]
    closure = {name: " ".join(lines) for name, lines in record["Closure"]}
    assert "flexible_exchange_rate" in closure[""]
    assert "savings_driven" in closure["free trade"]
    brief = Report("Two", {"free trade": r.provenance, "intricate": intricate.provenance}).footer()
    assert " ".join(brief).count("flexible_exchange_rate") == 1
    assert f"{max(r.residual, intricate.residual):.1e}" in record["Largest residual"][0][1][0]


def test_a_model_displays_itself_and_stays_a_concrete_model(m):
    m.TMADJ.fix(0.5)
    for copy in (m.clone(), pickle.loads(pickle.dumps(m))):
        copy.TMADJ.fix(0)
        shown, _ = DisplayFormatter().format(copy)
        assert type(copy) is pyo.ConcreteModel
        for text in (shown["text/plain"], Page(shown["text/html"]).text):
            assert "TMADJ from 1 to 0" in text
            assert "0.5" not in text
            assert "savings_driven" in text
