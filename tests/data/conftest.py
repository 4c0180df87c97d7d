import pytest
from sam_styles import styled

import sagecge as cge


@pytest.fixture(scope="session")
def sam():
    """A balanced SAM of 14 accounts, with kinds inferred from its names."""
    return cge.Sam(styled("IFPRI exercises").flows)


@pytest.fixture(scope="session")
def whole(sam):
    """The same, rounded to whole numbers."""
    return cge.Sam(sam.flows.round())
