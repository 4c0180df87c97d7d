import pytest
from economies import paper_economy

from sagecge import solvers
from sagecge.models import stage


@pytest.fixture
def m():
    return stage.build(paper_economy())


@pytest.fixture(scope="session")
def shared_model():
    return stage.build(paper_economy())


@pytest.fixture
def unsolved(shared_model, monkeypatch):
    """A model that it is a failure to solve."""
    monkeypatch.setattr(solvers, "solve", lambda *_, **__: pytest.fail("Something was solved"))
    return shared_model
