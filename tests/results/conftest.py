import pytest
from reports import awkward_sam

import sagecge as cge
from sagecge.models import stage


@pytest.fixture(scope="session")
def built():
    return stage.build(awkward_sam("An illustrative economy"), elasticities={"armington": {"cfood": 3.5}})


@pytest.fixture
def m(built):
    return built.clone()


@pytest.fixture(scope="session")
def r(built):
    """Free trade, which deepens the deficit."""
    m = built.clone()
    m.TMADJ.fix(0)
    return cge.solve(m, "newton")
