import pytest
from economies import paper_economy

from sagecge import solvers
from sagecge.models import stage


@pytest.fixture
def m():
    return stage.build(paper_economy())


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(solvers, "solve", lambda *_, **__: pytest.fail("Something was solved"))
