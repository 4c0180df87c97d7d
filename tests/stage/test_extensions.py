"""What real SAMs add to the paper's layout, and what STAGE refuses."""

import numpy as np
import pytest
from economies import EXTENSIONS, PAPER, economy, extended_economy, paper_economy
from outside import outside
from suite import assert_balanced, assert_same_sam, solve

import sagecge as cge
from sagecge.models import stage


@pytest.fixture(scope="module")
def built():
    return stage.build(extended_economy())


@pytest.fixture
def m(built):
    cge.reset(built)
    return built


def with_circuit(sam, amount, *accounts):
    """The SAM with `amount` more paid from each account to the next, and from the last to the first."""
    flows = sam.flows
    for payer, payee in zip(accounts, (*accounts[1:], accounts[0]), strict=True):
        flows.loc[payee, payer] += amount
    return cge.Sam(flows, dict(sam.kinds))


def assert_sound(sam, m):
    assert_same_sam(solve(m).sam, sam)
    m.ADVAADJ.fix(1.1)
    m.TMADJ.fix(0.5)
    r = solve(m)
    assert_balanced(r.sam)
    assert r.level("WALRAS") == pytest.approx(0, abs=1e-9 * r.level("GDPVA"))
    assert r.level("GDPVA") == pytest.approx(r.level("nominal_gdp"), rel=1e-9)
    return r


def test_benchmark_prices_follow_the_conventions(m):
    r = solve(m)
    for name in ("ER", "PD", "PE", "PM", "PQS", "PX", "WF", "CPI"):
        np.testing.assert_allclose(r.level(name), 1, rtol=1e-12)
    np.testing.assert_allclose(r.level("PQD"), 1 + r.level("TS") + r.level("TEX"))


def test_margins_are_fixed_per_unit_and_pass_on_their_cost(m):
    s = extended_economy().flows
    m.PWM["fuel"].fix(2 * m.PWM["fuel"].value)
    r = solve(m)
    services = s["transport"][s["transport"] != 0]
    cost = (services * (1 + r.pct("PQD")[services.index] / 100)).sum() / services.sum()
    assert r.level("PMARG[transport]") == pytest.approx(cost)
    for good, carried in (("food", "QQ"), ("ore", "QE")):
        expected = s.at["transport", good] * cost * (1 + r.pct(f"{carried}[{good}]") / 100)
        assert r.sam.flows.at["transport", good] == pytest.approx(expected)
    expected = (
        s.at["export-margin", "food"] * (1 + r.pct("PQD[services]") / 100) * (1 + r.pct("QE[food]") / 100)
    )
    assert r.sam.flows.at["export-margin", "food"] == pytest.approx(expected)


def test_home_consumption_is_bought_at_the_producers_price_and_untaxed(m):
    m.TSADJ.fix(3)
    r = solve(m)
    assert r.level("QX[garden]") == pytest.approx(r.level("QHOME[garden,rural]"))
    assert r.sam.flows.at["farm", "rural"] == pytest.approx(
        r.level("PX[farm]") * r.level("QHOME[farm,rural]")
    )
    assert r.pct("QHOME[farm,rural]") > r.pct("QCD[food,rural]") + 1


def test_exports_above_output_are_re_exports(m):
    s, r = extended_economy().flows, solve(m)
    assert "toys" not in m.QD
    assert r.level("QE[toys]") == pytest.approx(s.at["factory", "toys"])
    excess = s.at["toys", "world"] - s.at["factory", "toys"]
    assert r.level("reexconst[toys]") * r.level("PQD[toys]") == pytest.approx(excess)
    assert any("re-exports" in note and "toys" in note for note in r.notes)


def test_one_account_of_a_tax_can_be_changed_alone(m):
    s = extended_economy().flows
    m.TAXADJ["subsidy"].fix(0)
    m.TAXADJ["levy"].fix(2)
    r = solve(m)
    new, supply = r.sam.flows, r.level("PQS[food]") * r.level("QQ[food]") / r.base("QQ[food]")
    np.testing.assert_allclose([new.loc["subsidy", "food"], new.loc["farm", "subsidy"]], 0, atol=1e-10)
    assert new.at["levy", "food"] == pytest.approx(2 * s.at["levy", "food"] * supply)
    assert new.at["vat", "food"] == pytest.approx(s.at["vat", "food"] * supply)
    assert_balanced(r.sam)


def test_a_tax_that_the_sam_lacks_opens_an_account():
    m = stage.build(outside("sams/hosoe-textbook.csv"))
    m.dabts["BRD"].fix(0.1)
    m.govwor.fix(3)
    r = solve(m)
    assert r.sam.kinds["sales_tax"] == "sales_tax"
    assert r.sam.flows.at["sales_tax", "BRD"] == pytest.approx(r.level("STAX"))
    assert r.sam.flows.at["GOV", "EXT"] == pytest.approx(3 * r.level("ER"))
    assert_balanced(r.sam)


def test_a_new_equilibrium_is_a_benchmark_in_its_turn(m):
    m.TMADJ.fix(0)
    sam = solve(m).sam
    assert_sound(sam, stage.build(sam))


def test_enterprises_save_what_they_stop_paying_out(m):
    m.HEADJ.fix(0.5)
    r = solve(m)
    assert r.pct("HOENT[urban,firms]") < -45
    assert r.pct("CAPENT[firms]") > 30
    assert r.level("WALRAS") == pytest.approx(0, abs=1e-7)


def test_a_small_operating_loss_stays_out_of_the_nest():
    sam = economy(PAPER, {"shop": "land -0.3"})
    m = stage.build(sam)
    r = assert_sound(sam, m)
    assert ("land", "shop") not in m.FD
    expected = sam.flows.at["land", "shop"] * r.level("PX[shop]") * r.level("QX[shop]") / r.base("QX[shop]")
    assert r.sam.flows.at["land", "shop"] == pytest.approx(expected)


@pytest.mark.parametrize(
    "changes",
    [
        {"rural": "fuel -2"},
        {"saving": "food -3"},
        {"shop": "fuel -2"},
        {"farm": "state 3", "food": "state 2", "state": "mine 2"},
        {"ore": "vat 3"},
        {"shop": "vat 3", "capital": "income-tax 2"},
        {"income-tax": "rural 2"},
        {"world": "income-tax 2"},
        {"world": "world 3 stocks 2", "saving": "saving 4 capital 1"},
        {"mine": "goods 0 fuel 0"},
    ],
    ids=str,
)
def test_unusual_cells_are_carried(changes):
    sam = economy(PAPER, changes)
    assert_sound(sam, stage.build(sam))


def test_a_closed_economy_with_no_government_or_saving():
    sam = economy(
        {
            "food": "farm 40",
            "goods": "factory 60",
            "farm": "labour 30 capital 10",
            "factory": "labour 20 capital 40",
            "labour": "rural 50",
            "capital": "rural 50",
            "rural": "food 40 goods 60",
        }
    )
    m = stage.build(sam, elasticities={"value_added": 1, "frisch": -1})
    assert_same_sam(solve(m).sam, sam)
    m.FS["labour"].fix(100)
    r = solve(m)
    # With Cobb-Douglas throughout, each output grows by 2 to the power of its labour share.
    assert r.level("QX").tolist() == pytest.approx([40 * 2**0.75, 60 * 2 ** (1 / 3)])
    assert list(r.sam.flows.index) == list(sam.flows.index)


@pytest.mark.parametrize(
    ("circuit", "message"),
    [
        (("farm", "rural", "food"), r"row rural \(household\), column farm \(activity\): 7"),
        (("labour", "food", "farm"), r"row food \(commodity\), column labour \(factor\): 7"),
        (("rural", "tariff", "state"), r"row tariff \(import_tax\), column rural \(household\): 7"),
        (("services", "tariff", "state"), r"(?s)row tariff .*column services.*nothing for the tax TM"),
    ],
)
def test_a_flow_with_no_place_is_named(circuit, message):
    with pytest.raises(cge.DataError, match=message):
        stage.build(with_circuit(paper_economy(), 7, *circuit))


def test_exports_that_nothing_supplies_are_named():
    with pytest.raises(cge.DataError, match="Output and imports of ore"):
        stage.build(economy(PAPER, EXTENSIONS, {"saving": "ore -30", "ore": "transport 0"}))


def test_an_unknown_elasticity_or_account_gets_the_nearest_match():
    with pytest.raises(cge.DataError, match="armington"):
        stage.build(paper_economy(), elasticities={"armingtn": 2})
    with pytest.raises(cge.DataError, match="'food'"):
        stage.build(paper_economy(), elasticities={"armington": {"fod": 2}})


def test_an_unbalanced_sam_is_refused():
    with pytest.raises(cge.DataError, match=r"(?s)unbalanced.*AG\.row .* -9,831,697"):
        stage.build(outside("sams/costa-rica-unbalanced.xlsx"))


def edited(cells, **kinds):
    """The paper's economy with amounts added to cells, given as "row column": amount."""
    kinds = dict(paper_economy().kinds) | kinds
    flows = paper_economy().flows.reindex(index=list(kinds), columns=list(kinds), fill_value=0.0)
    for cell, amount in cells.items():
        flows.loc[tuple(cell.split())] += amount
    return cge.Sam(flows, kinds)


def test_margins_as_a_supply_table_prints_them():
    uses = {"food urban": 10, "services urban": -10}
    sam = edited({"carriage food": 10, "carriage services": -10, **uses}, carriage="margin")
    usual = edited({"carriage food": 10, "services carriage": 10, **uses}, carriage="margin")
    direct = edited({"services food": 10, "services services": -10, **uses})
    ours, expected, third = (assert_sound(s, stage.build(s)) for s in (sam, usual, direct))
    np.testing.assert_allclose(ours.pct("QX"), expected.pct("QX"), rtol=1e-8)
    np.testing.assert_allclose(third.pct("QX"), expected.pct("QX"), rtol=1e-8)
    assert ours.sam.flows.at["carriage", "services"] == pytest.approx(-ours.sam.flows.at["carriage", "food"])


@pytest.mark.parametrize("account", ["farm", "labour", "vat"])
def test_a_payment_to_itself_changes_no_result(account):
    sam = edited({f"{account} {account}": 5})
    ours, expected = (assert_sound(s, stage.build(s)) for s in (sam, paper_economy()))
    np.testing.assert_allclose(ours.level("YH"), expected.level("YH"), rtol=1e-9)
    assert any(account in note and "itself" in note for note in ours.notes)


@pytest.mark.parametrize(
    "wedge",
    [{"export-duty fuel": 1, "state export-duty": 1}, {"tre fuel": 1, "services tre": 1}],
    ids=["duty", "margin"],
)
def test_a_good_that_is_only_re_exported_may_bear_export_wedges(wedge):
    sam = edited({"fuel world": 6, "world fuel": 5, **wedge}, tre="margin").balance()
    r = assert_sound(sam, stage.build(sam))
    assert r.base("reexconst[fuel]") * r.base("PQD[fuel]") == pytest.approx(sam.flows.at["fuel", "world"])


@pytest.mark.parametrize("home_use", [0, 2])
def test_exports_may_come_out_of_stocks(home_use):
    drawn = 5 + home_use
    sam = edited(
        {"ore stocks": -drawn, "ore world": 5, "stocks saving": -5, "saving world": -5}
        | {"ore factory": home_use, "goods factory": -home_use, "goods stocks": home_use}
    )
    m = stage.build(sam)
    assert_sound(sam, m)
    m.PWE["ore"].fix(1.2 * m.PWE["ore"].value)
    r = solve(m)
    assert r.sam.flows.at["ore", "stocks"] == pytest.approx(-drawn * 1.2 * r.level("ER"))
    assert_balanced(r.sam)


@pytest.mark.parametrize(
    ("names", "taxed"),
    [
        ({}, ["capital"]),
        ({"tax-capital": "capital tax"}, ["capital"]),
        ({"tax-capital": "tcap", "capital": "fcap"}, ["fcap"]),
        ({"tax-capital": "payroll levy"}, ["labour"]),
        ({"tax-capital": "levy"}, ["capital", "labour"]),
        (
            {"tax-capital": "Tax on labour", "labour": "Skilled labour", "capital": "Unskilled labour"},
            ["Skilled labour", "Unskilled labour"],
        ),
    ],
    ids=str,
)
def test_a_tax_on_factor_use_falls_on_the_factors_that_it_names(names, taxed):
    sam = paper_economy()
    kinds = {names.get(account, account): kind for account, kind in sam.kinds.items()}
    m = stage.build(cge.Sam(sam.flows.rename(index=names, columns=names), kinds))
    account = names.get("tax-capital", "tax-capital")
    m.TAXADJ[account].fix(2)
    r = solve(m)
    raised = r.level("TF") - r.base("TF")
    assert sorted(raised[raised > 1e-9].index.unique("factor")) == taxed
    assert any(account in note and taxed[0] in note for note in r.notes)


def test_a_factor_of_unknown_type_and_a_payment_to_an_activity_are_noted():
    sam = with_circuit(paper_economy(), 5, "state", "shop", "labour", "urban")
    names = {"land": "f3"}
    kinds = {names.get(account, account): kind for account, kind in sam.kinds.items()}
    flows = sam.flows.rename(index=names, columns=names)
    flows.loc["rural", "f3"] += flows.at["firms", "f3"]
    flows.loc["firms", "f3"] = 0
    notes = " ".join(solve(stage.build(cge.Sam(flows, kinds).balance())).notes)
    assert "whether f3 is labour" in notes
    assert "to shop as production subsidies" in notes


def test_an_activity_that_lives_on_subsidies_alone_is_refused():
    sam = economy(PAPER, {"garden": "labour 5", "subsidy": "garden 5", "state": "subsidy 5"})
    with pytest.raises(cge.DataError, match="The sales of garden"):
        stage.build(sam)
