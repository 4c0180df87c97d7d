"""A closure that cannot work is refused before any iteration, with repairs that do work."""

import re

import pyomo.environ as pyo
import pytest

import sagecge as cge
from sagecge.models import stage
from sagecge.solvers import solve
from sagecge.solvers.progress import Progress


@pytest.fixture(scope="module")
def built():
    return stage.build()


@pytest.fixture
def m(built):
    cge.reset(built)
    return built


@pytest.fixture
def refusal(monkeypatch):
    def message(m):
        with monkeypatch.context() as patch, pytest.raises(cge.ClosureError) as error:
            patch.setattr(Progress, "iterate", lambda *_: pytest.fail("iterated before the diagnosis"))
            solve(m)
        return str(error.value)

    return message


def switch(m, fix="", free=""):
    for name in fix.split():
        m.find_component(name).fix()
    for name in free.split():
        m.find_component(name).unfix()


@pytest.mark.parametrize(
    ("fix", "free", "words"),
    [
        (
            "KAPGOV",
            "",
            r"^1 variable too many is fixed. KAPGOV is .*budget.\nFree one of: TYHADJ, .*or KAPGOV again",
        ),
        ("", "TYHADJ", r"^1 variable too few is fixed. TYHADJ is free.*\nFix KAPGOV \(or TYHADJ again"),
        ("KAPGOV IADJ", "", r"^2 variables too many.*IADJ is fixed.*KAPGOV is fixed"),
        ("KAPGOV IADJ", "TYHADJ", r"^1 variable too many is fixed. IADJ is fixed.*\nFree one of: SADJ"),
        ("", "CPI", r"freed CPI, so the price level is undetermined: the numeraire is missing"),
        ("IADJ", "CPI", r"as many free variables as equations.*the numeraire is missing"),
        ("PPI", "", r"CPI, PPI are fixed, but only one price can be the numeraire.\nFree one of: CPI"),
        ("ER", "", r"CAPWOR"),
        ("KAPGOV", "TEXADJ", r"Nothing responds to TEXADJ.*\nFix TEXADJ again.\nAnd free one of: TYHADJ"),
        ("PM[cFarmFood]", "", r"You fixed PM\[cFarmFood\].\nFree one of: .*PWM\[cFarmFood\]"),
        ("WF[Capital]", "", r"\nFree one of: CPI, FS\[Capital\], CAPWOR \(or"),
        ("QX[aFarmFood]", "", r"\nFree one of: \w+\[aFarmFood\], \w+\[aFarmFood\]"),
        ("", "FS", r"9 more markets have a fault of this kind.\nFix REAL_WAGE \(or FS again\).$"),
        ("WALRAS", "", r"Walras' law.*\nFree WALRAS again.$"),
        ("QX[aFarmFood]", "CPI", r"You freed CPI, .* You also fixed QX\[aFarmFood\].\n"),
        ("", "PWM", r"too few are fixed. You freed PWM\."),
    ],
)
def test_the_message_names_the_culprit(m, refusal, fix, free, words):
    switch(m, fix, free)
    assert re.search(words, refusal(m))


@pytest.mark.parametrize(
    ("fix", "free"), [("KAPGOV", ""), ("ER", ""), ("WF[Capital]", ""), ("", "CPI"), ("", "PWM[cFarmFood]")]
)
def test_every_repair_on_offer_works(m, refusal, fix, free):
    switch(m, fix, free)
    offered = re.search(r"one of: (.*?)( and \d+ more)? \(or", refusal(m))[1].split(", ")
    for name in offered:
        repair = m.find_component(name)
        repair.fixed = not repair.fixed
        assert solve(m, "newton").residual < 1e-12
        repair.fixed = not repair.fixed


def test_the_culprit_stands_out_among_a_rules_swaps(m, refusal):
    cge.close(m, "short_run")
    m.QX["aFarmFood"].fix()
    m.QX["aPubAdmin"].fix()
    m.TYHADJ.unfix()
    m.KAPGOV.fix()
    m.txb["aFarmFood"].unfix()
    assert "You fixed QX[aPubAdmin]." in refusal(m)


def test_an_adjuster_works_once_the_shock_gives_it_a_tax(m, solver):
    switch(m, "KAPGOV", "TEXADJ")
    m.texb.fix(0.01)
    m.TMADJ.fix(0)
    solve(m, solver)
    assert m.TEXADJ.value > 0.01


def test_an_adjuster_whose_tax_the_shock_abolishes(m):
    switch(m, "KAPGOV", "TMADJ")
    m.tmb.fix(0)
    with pytest.raises(cge.ClosureError, match="Nothing responds to TMADJ"):
        solve(m, "newton")


def test_a_plain_model_with_no_numeraire(economy, refusal):
    m = economy()
    m.W.unfix()
    assert "the numeraire is missing" in refusal(m)
    m.capital.activate()  # square again, and singular
    message = refusal(m)
    assert "the numeraire is missing" in message and "Walras' law" in message


def test_a_plain_model_with_no_numeraire_and_no_benchmark(economy, solver):
    m = economy()
    m.W.unfix()
    m.capital.activate()
    m.K.fix(70)
    with pytest.raises(cge.ClosureError, match="the numeraire is missing"):
        solve(m, solver)


def test_a_plain_model_with_every_market(economy, refusal):
    m = economy()
    m.capital.activate()
    assert re.search(r"follows from the rest.*\nDeactivate an equation", refusal(m))
    m = economy()
    m.capital.activate()
    m.K.fix(70)  # so that it has never been at an equilibrium
    assert "Walras' law makes one redundant" in refusal(m)


def test_an_optimisation_problem_is_recognised(economy, refusal):
    m = economy()
    m.aim = pyo.Objective(expr=m.utility)
    m.tax.unfix()
    assert "The objective aim is ignored" in refusal(m)


def test_a_deactivated_equation_is_offered(economy, refusal):
    m = economy()
    m.demand["food"].deactivate()
    assert "activate an equation: demand[food]" in refusal(m)


def test_structure_alone_finds_a_fault_with_no_values(refusal):
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = pyo.Var(), pyo.Var(), pyo.Var()
    m.a, m.b = pyo.Constraint(expr=m.x == 2), pyo.Constraint(expr=m.x**2 == 5)
    m.c = pyo.Constraint(expr=m.y * m.z == m.x)
    message = refusal(m)
    assert "equations a, b have too few free variables" in message and re.search(
        "Fix one of: [yz], [yz]", message
    )
