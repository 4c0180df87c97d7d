import pytest
from small_regions import small_regions

import sagecge as cge
from sagecge.models import emerald


@pytest.fixture(scope="package")
def db():
    return small_regions()


@pytest.fixture(scope="package")
def small(db):
    return emerald.build(db)


@pytest.fixture
def m(small):
    cge.reset(small)
    return small
