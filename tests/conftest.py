import pytest


@pytest.fixture(autouse=True)
def terminal_width(monkeypatch):
    """Printed text is wrapped to the terminal, whose width must not decide a test."""
    monkeypatch.setenv("COLUMNS", "100")
