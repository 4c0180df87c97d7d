import pytest
from click.testing import CliRunner
from economies import paper_economy

from sagecge.cli import main


@pytest.fixture(scope="session")
def saved_sam(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "sam.xlsx"
    paper_economy().to_excel(path)
    return path


@pytest.fixture
def sagecge(tmp_path, monkeypatch):
    """Run the command in an empty folder, and give what it printed. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        done = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done.output

    return run
