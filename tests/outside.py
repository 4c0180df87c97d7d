"""Data from outside the project, read in place."""

import os
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data"


def outside(name):
    """The path of an outside file. Without it the test is skipped, except in CI, where it fails."""
    path = FOLDER / name
    if not path.exists():
        reason = f"needs the outside test data ../shared/data/{name}"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return path
