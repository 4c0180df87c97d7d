import pytest
from outside import outside
from synthetic_regions import synthetic, synthetic_inputs

import sagecge as cge


@pytest.fixture(scope="session")
def finland():
    return cge.read_regional(outside("term-finland/premod.HAR"))


@pytest.fixture(scope="session")
def small():
    """Good1, Good2, Good3, Trade and Transport, in Region1 to Region4."""
    usual = {"armington": 2.5, "value_added": 0.5, "skills": 0.35, "product_mix": 0.5, "export_demand": 4}
    db = synthetic(5, 4, skills=2)
    return db.replace(elasticities={**db.elasticities, **usual, "income": 1, "frisch": -1.8})


@pytest.fixture
def given():
    """The arguments from which `small` is made."""
    return synthetic_inputs(5, 4, skills=2)
