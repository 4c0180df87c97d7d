"""Files that were saved in format 1 must open in every later release. Never write these two again."""

from pathlib import Path

import numpy as np
import pytest

from sagecge import read_regional

SHAPES = {
    "USE": (2, 2, 7, 2), "TAX": (2, 2, 7, 2), "TRADE": (2, 2, 2, 2), "TRADMAR": (2, 2, 1, 2, 2),
    "SUPPMAR": (1, 2, 2, 2), "MAKE": (2, 3, 2), "INVEST": (2, 3, 2), "HOUPUR": (2, 2, 2), "STOCKS": (3, 2),
    "LAB": (3, 2, 2), "CAP": (3, 2), "LND": (3, 2), "PRODTAX": (3, 2), "POP": (2,),
}  # fmt: skip
ELASTICITIES = {
    "armington": 2, "regions": 2, "margins": 1, "value_added": 3, "skills": 3, "product_mix": 3,
    "aggregation": 2, "export_demand": 2, "income": 8, "frisch": 4,
}  # fmt: skip
SETS = {
    "COM": ("Food and beverages", "Trade"), "IND": ("Farms", "Mills", "Shops"), "MAR": ("Trade",),
    "OCC": ("Skilled", "Unskilled"), "REG": ("São Paulo", "North"), "HOU": ("Poor", "Rich"),
}  # fmt: skip


def flows(name):
    """Every cell has a number of its own, so that no swap of axes or sheets goes unseen. A third are zero."""
    cells = np.arange(1, np.prod(SHAPES[name]) + 1)
    values = np.where(cells % 3, 100 * list(SHAPES).index(name) + cells + 0.25, 0)
    return values.reshape(SHAPES[name]) * (-1 if name == "STOCKS" else 1)


def elasticity(name):
    values = 1 + list(ELASTICITIES).index(name) + np.arange(ELASTICITIES[name]) / 8
    return -values if name == "frisch" else values


@pytest.mark.parametrize("file", ["format-1.xlsx", "format-1.har"])
def test_a_file_of_format_1_opens(file):
    db = read_regional(Path(__file__).with_name(file))
    assert (db.title, db.notes) == ("Invented numbers", ("A first note.", "A second note."))
    assert db.descriptions == {"Farms": "Crops and herds", "São Paulo": "The south-east"}
    assert {name: getattr(db, name) for name in SETS} == SETS
    for name in SHAPES:
        np.testing.assert_array_equal(getattr(db, name), flows(name), err_msg=name)
    for name in ELASTICITIES:
        np.testing.assert_array_equal(db.elasticities[name], elasticity(name), err_msg=name)
