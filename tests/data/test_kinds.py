"""Kinds come from names and from who pays whom, and stay unknown where two would fit."""

import numpy as np
import pytest
from sam_files import rows_of, save
from sam_styles import STYLES, invent, styled

import sagecge as cge
from sagecge.data import factor_types, ready_sam
from sagecge.data.kinds import taxed_factors
from sagecge.models import stage


def renamed(style, **names):
    flows = styled(style).flows
    return cge.Sam(flows.rename(index=names, columns=names))


@pytest.mark.parametrize("style", STYLES)
def test_each_style_is_recognised_and_calibrates(style):
    sam = cge.Sam(styled(style).flows)
    assert sam.kinds.to_dict() == styled(style).kinds.to_dict()
    flows = cge.solve(stage.build(sam), solver="newton").sam.flows
    np.testing.assert_allclose(flows, sam.flows, rtol=1e-9, atol=1e-7)


@pytest.mark.parametrize("style", STYLES)
def test_order_units_and_letter_case_do_not_matter(style):
    sam = styled(style, seed=1)
    order = np.random.default_rng(0).permutation(sam.accounts())
    flows = (sam.flows.loc[order, order] / 1e6).rename(index=str.upper, columns=str.upper)
    assert cge.Sam(flows).kinds.tolist() == sam.kinds[order].tolist()


@pytest.mark.parametrize("style", STYLES)
def test_an_opaque_name_never_gives_a_wrong_kind_in_silence(style):
    truth = styled(style).kinds
    for account in truth.drop_duplicates().index:
        sam = renamed(style, **{account: "zzz"})
        wrong = sam.kinds[sam.kinds.to_numpy() != truth.to_numpy()].index
        if len(wrong) and not sam.accounts("unknown"):
            notes = " ".join(note for note in ready_sam(sam).notes if note.startswith("Took"))
            assert all(name in notes for name in wrong), account


@pytest.mark.parametrize(
    "name",
    [
        "ENT",
        "LAND",
        "Capital goods",
        "Labour hire",
        "Tax advice",
        "Stock farming",
        "Government",
        "INV",
        "Accommodation",
        "Exports",
        "sub",
        "MAR",
    ],
)
@pytest.mark.parametrize(
    ("style", "account"), [("IFPRI Nexus", "amine"), ("IFPRI Nexus", "cmine"), ("plain sectors", "Mining")]
)
def test_the_flows_overrule_a_misleading_name(style, account, name):
    if name in styled(style).accounts():
        name = name.upper()
    assert renamed(style, **{account: name}).kinds.tolist() == styled(style).kinds.tolist()


@pytest.mark.parametrize(
    ("name", "kind", "noticed"),
    [
        *((name, "sales_tax", True) for name in ("vattax", "VAT", "gst", "extax", "ctax", "fueltax", "zzz")),
        *((name, "sales_tax", False) for name in ("saltax", "stx", "Sales tax")),
        *((name, "excise_tax", False) for name in ("ectax", "exctax", "Excise duties", "tax-exc")),
        *(
            (name, "import_tax", False)
            for name in ("imptax", "tariff", "Customs duties", "TM", "VAT on imports")
        ),
        *((name, "export_tax", False) for name in ("exptax", "Export levy", "tax-exp", "Export subsidies")),
        ("Taxes on products except VAT and import taxes", "sales_tax", True),
    ],
)
def test_taxes_paid_by_commodities(name, kind, noticed):
    sam = renamed("IFPRI Nexus", vtax=name)
    assert sam.kinds[name] == kind
    assert any(name in note for note in ready_sam(sam).notes) == noticed


def test_an_account_in_doubt_is_named_with_its_flows_and_the_remedy():
    sam = renamed("IFPRI Nexus", dstk="zzz")
    with pytest.raises(cge.DataError, match=r'(?s)unknown kind: zzz.*receives from s-i.*kinds=\{"zzz"'):
        stage.build(sam)
    assert cge.Sam(sam.flows, {"ZZZ": "Stocks"}).kinds["zzz"] == "stocks"


def test_the_only_account_that_takes_savings_is_capital():
    name = "Investment and stocks"
    assert renamed("IFPRI exercises", **{"S-I": name}).kinds[name] == "capital"


def test_inv_beside_an_investing_account_may_be_inventories():
    assert renamed("IFPRI Nexus", dstk="inv").kinds["inv"] == "unknown"
    assert renamed("IFPRI Nexus", dstk="invent").kinds["invent"] == "stocks"


def test_what_lives_on_grants_is_not_taken_for_a_household():
    kinds, more, _ = STYLES["IFPRI Nexus"]
    spending = {"prov": {"cpadm": 30, "s-i": 3}}
    flows = invent(kinds | {"prov": "government"}, more, spending).flows
    flows.loc["prov", flows.columns != "gov"] = 0
    flows.loc["prov", "gov"] = 4000
    assert cge.Sam(flows).accounts("unknown") == ["prov"]


def test_gtaps_regional_household_is_not_taken_for_the_government():
    flows = styled("GTAP's own names").flows
    sources = [*styled("GTAP's own names").accounts("factor"), "MTAX", "SALESTAX", "PTAX", "EXPTAX", "DIRTAX"]
    flows.loc["REGHOUS"], flows["REGHOUS"] = 0.0, 0.0
    flows.loc[["PRIV", "GOVT"], "REGHOUS"] = flows.loc[["PRIV", "GOVT"], sources].sum(axis=1)
    flows.loc["REGHOUS", sources] = flows.loc[["PRIV", "GOVT"], sources].sum()
    flows.loc[["PRIV", "GOVT"], sources] = 0
    assert cge.Sam(flows).kinds["REGHOUS"] != "government"
    with pytest.raises(cge.DataError, match="REGHOUS"):
        stage.build(flows)


def test_a_tax_handed_back_to_households_is_not_taken_for_a_factor():
    flows = styled("textbook").flows
    flows.loc[["HOH", "GOV"], "TRF"] = flows.loc["GOV", "TRF"], 0
    assert cge.Sam(flows).kinds["TRF"] == "import_tax"


def extended(kinds, more=None, only=None):
    """The Nexus style with further accounts and flows, and with its kinds left to be inferred."""
    usual, home_consumption, _ = STYLES["IFPRI Nexus"]
    return cge.Sam(invent(usual | kinds, home_consumption | (more or {}), only or {}).flows)


@pytest.mark.parametrize(
    "name", ["ginv", "gov-inv", "i-gov", "igov", "s-i-gov", "GovCap", "Public investment"]
)
@pytest.mark.parametrize("payers", [["gov"], ["s-i"], ["gov", "s-i", "row"]])
def test_government_investment_beside_the_savings_account(name, payers):
    sam = extended({name: "capital"}, {payer: {name: 10} for payer in payers}, {name: {"ccons": 25}})
    assert sorted(sam.accounts("capital")) == sorted(["s-i", name])


def test_a_further_capital_account_with_an_opaque_name_is_noticed():
    sam = extended({"zzz": "capital"}, {"s-i": {"zzz": 20}}, {"zzz": {"ccons": 25}})
    assert any(note.startswith("Took zzz as capital") for note in ready_sam(sam).notes)


def test_several_trading_partners():
    sam = extended({"row-eu": "world", "sadc": "world"})
    assert (sam.accounts("world"), sam.accounts("unknown")) == (["row", "row-eu"], ["sadc"])


def test_a_flow_with_no_place_is_blamed_and_not_its_account():
    sam = extended({}, {"row": {"amaiz": 300, "amine": 300}})
    with pytest.raises(cge.DataError, match=r"(?s)no place.*row amaiz \(activity\), column row \(world\)"):
        stage.build(sam)


@pytest.mark.parametrize(
    ("tax", "factors"),
    [
        ("tflab-n", "flab-n"),
        ("ltax", "flab-n flab-p"),
        ("Payroll taxes", "flab-n flab-p"),
        ("taxcap", "fliv fcap"),
        ("land-tax", "flnd"),
        ("factax", "flab-n flab-p flnd fliv fcap"),
    ],
)
def test_a_tax_on_factor_use_falls_on_what_it_names(tax, factors):
    sam = extended({tax: "factor_use_tax"})
    assert sam.kinds[tax] == "factor_use_tax"
    assert taxed_factors(sam, tax) == factors.split()


def test_factor_types():
    assert taxed_factors(styled("tax revenues"), "TRK") == ["K"]
    assert list(factor_types(styled("STAGE")).values()) == ["labour", "labour", "capital", "land"]
    assert list(factor_types(styled("statistics office")).values()) == ["labour", "capital", "unknown"]
    assert list(factor_types(styled("GTAP's own names")).values()) == [
        "land",
        *["labour"] * 5,
        "capital",
        "land",
    ]


class TestStatedKinds:
    def test_the_argument_overrules_the_sheet_and_the_sheet_the_names(self, sam, tmp_path):
        kinds = [["Account", "Kind"], ["stax", "excise tax"], ["TAR", "export_tax"], ["GOV", ""]]
        path = save(tmp_path / "sam.xlsx", sheets={"Data": rows_of(sam.flows), "Kinds": kinds})
        read = cge.read_sam(path, kinds={"TAR": "sales_tax"})
        assert read.kinds[["STAX", "TAR", "GOV"]].tolist() == ["excise_tax", "sales_tax", "government"]

    @pytest.mark.parametrize(
        ("kinds", "advice"),
        [
            ({"GOVT": "government"}, "mean 'GOV'"),
            ({"GOV": "goverment"}, "mean 'government'"),
            (["GOV"], "a dict"),
        ],
    )
    def test_mistakes(self, sam, kinds, advice):
        with pytest.raises(cge.DataError, match=advice):
            cge.Sam(sam.flows, kinds)

    @pytest.mark.parametrize(("line", "cell"), [(["GOVT", "government"], "A2"), (["GOV", "state"], "B2")])
    def test_mistakes_on_the_sheet(self, sam, line, cell, tmp_path):
        sheets = {"SAM": rows_of(sam.flows), "kinds": [["account", "kind"], line]}
        with pytest.raises(cge.DataError, match=f"sheet 'kinds', cell {cell}"):
            cge.read_sam(save(tmp_path / "sam.xlsx", sheets=sheets))
