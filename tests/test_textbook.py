"""The example model, against the result that its textbook publishes."""

import runpy
from pathlib import Path

import pytest
from outside import outside

import sagecge as cge

EXAMPLE = Path(__file__).parents[1] / "examples" / "textbook.py"


@pytest.mark.parametrize("solver", ["ipopt", "newton"])
def test_abolishing_tariffs_raises_utility_as_published(solver):
    m = runpy.run_path(str(EXAMPLE))["build"](outside("sams/hosoe-textbook.csv"))
    m.taum.fix(0)
    r = cge.solve(m, solver=solver)
    assert r.base("utility") == pytest.approx(25.5084900125, abs=1e-9)
    assert r.level("utility") == pytest.approx(26.0926343812, abs=1e-9)
    assert r.level("WALRAS") == pytest.approx(0, abs=1e-9)
