"""Nine SAMs as their authors saved them, and as others might save them again."""

from functools import cache

import numpy as np
import pytest
from outside import outside
from sam_files import LAYOUTS, save

import sagecge as cge
from sagecge.data.kinds import factor_types, taxed_factors
from sagecge.models import stage

# The accounts, the sum of all cells, and how many activities, commodities, factors and households there are.
FILES = {
    "indonesia-2018.csv": (108, 112014266, (41, 41, 5, 10)),
    "ethiopia-2022.csv": (107, 45966.716036, (42, 42, 5, 10)),
    "south-africa-2015.xlsx": (195, 33874866.908038, (62, 104, 5, 14)),
    "bangladesh-2016.xlsx": (193, 129288.978001, (78, 78, 13, 15)),
    "south-africa-2019-long.csv": (209, 46483657.035, (61, 108, 16, 14)),
    "philippines-16-sectors.xlsx": (24, 94298646.542662, (0, 0, 2, 1)),
    "hosoe-textbook.csv": (10, 463, (0, 0, 2, 1)),
    "pep-example.xls": (33, 309196, (4, 9, 4, 4)),
    "costa-rica-unbalanced.xlsx": (32, None, (4, 10, 4, 4)),
}


@cache
def real(name):
    return cge.read_sam(outside(f"sams/{name}"))


@pytest.mark.parametrize("name", FILES)
def test_each_reads_with_no_arguments(name):
    sam, (accounts, total, counts) = real(name), FILES[name]
    assert sam.flows.shape == (accounts, accounts)
    assert total is None or sam.flows.sum(axis=None) == pytest.approx(total, abs=1e-6)
    assert tuple(len(sam.accounts(k)) for k in ("activity", "commodity", "factor", "household")) == counts
    assert sam.accounts("unknown") == []


@pytest.mark.parametrize("name", FILES)
def test_each_is_written_without_loss(name, tmp_path):
    real(name).to_excel(tmp_path / "copy.xlsx")
    copy = cge.read_sam(tmp_path / "copy.xlsx")
    assert copy == real(name) and copy.descriptions == real(name).descriptions


@pytest.mark.parametrize("name", ["indonesia-2018.csv", "philippines-16-sectors.xlsx", "pep-example.xls"])
@pytest.mark.parametrize("layout", ["checks", "columns_only_numbered_with_totals", "long_form_from_datam"])
def test_saved_again(name, layout, tmp_path):
    sam = real(name)
    read = cge.read_sam(save(tmp_path / "sam.txt", LAYOUTS[layout](sam), separator="\t", encoding="utf-16"))
    assert sam.compare(read).empty
    assert read.kinds.to_dict().items() <= sam.kinds.to_dict().items()


@pytest.mark.parametrize("name", [name for name in FILES if "unbalanced" not in name])
def test_each_is_refused_when_transposed(name):
    with pytest.raises(cge.DataError, match="looks transposed"):
        cge.read_sam(real(name).flows.T)


def test_what_is_particular_to_each():
    assert "'Micro SAM 2015'" in real("south-africa-2015.xlsx").notes[0]
    assert (real("south-africa-2015.xlsx").flows < 0).sum(axis=None) == 72
    assert real("philippines-16-sectors.xlsx").kinds["INF"] == "sector"
    assert real("indonesia-2018.csv").imbalance.abs().max() == 6
    assert real("pep-example.xls").kinds[["L.USK", "AG.USK"]].tolist() == ["factor", "factor_use_tax"]
    kinds = real("south-africa-2019-long.csv").kinds[["gvt", "si", "marg", "stx"]]
    assert kinds.tolist() == ["government", "capital", "margin", "sales_tax"]


@pytest.mark.parametrize("name", ["General government", "Exports"])
def test_a_sector_with_an_institutions_name_and_few_workers(name):
    sam = real("philippines-16-sectors.xlsx")
    flows = sam.flows.rename(index={"MIN": name}, columns={"MIN": name})
    assert cge.Sam(flows).kinds.tolist() == sam.kinds.tolist()


def test_factors_with_opaque_names_are_typed_by_their_flows():
    types = factor_types(real("south-africa-2019-long.csv"))
    assert {types[f] for f in ("cler", "craf", "skag", "mang", "prof", "tech")} == {"labour"}
    assert {types[f] for f in ("immo", "mach", "trnp")} == {"capital"}
    assert types["doms"] == "unknown"  # domestic workers: one activity alone uses them, as it might a mine


def test_pep_calibrates():
    sam = real("pep-example.xls")
    assert taxed_factors(sam, "AG.SK") == ["L.SK"]
    flows = cge.solve(stage.build(sam)).sam.flows
    np.testing.assert_allclose(flows.loc[sam.accounts(), sam.accounts()], sam.flows, atol=1e-7)


def test_costa_rica_is_refused_for_its_imbalance():
    with pytest.raises(cge.DataError, match=r"(?s)unbalanced.*AG\.row .* gap of -9,831,697"):
        stage.build(real("costa-rica-unbalanced.xlsx"))


def test_elasticities_from_an_ifpri_workbook():
    m = stage.build(real("bangladesh-2016.xlsx"), elasticities=outside("sams/bangladesh-2016.xlsx"))
    assert (m.armington["cmaiz"].value, m.cet["cmaiz"].value, m.value_added["amaiz"].value) == (1.3, 1.3, 0.5)
