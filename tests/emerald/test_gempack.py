"""GEMPACK's own run of TERM on Finland: the long run, government demand fixed, and world demand down 5%."""

import pandas as pd
import pytest
from outside import outside
from regional_checks import assert_balanced

import sagecge as cge
from sagecge.models import emerald


def published(name):
    table = pd.read_csv(outside(f"term-finland/gempack-{name}.csv"), index_col=0)
    return table.rename({"averealwage": "AveRealWage"})


@pytest.fixture(scope="module")
def r():
    m = emerald.build(outside("term-finland/premod.HAR"))
    cge.swap(fix=m.FGOVTOT, free=m.FGOVTOT2)
    m.FPEXP.fix(0.95)
    return cge.solve(m, solver="newton")


@pytest.mark.parametrize(
    ("name", "cells", "points"), [("XTOT", 570, 0.1), ("PDOM", 570, 0.05), ("MainMacro", 285, 0.05)]
)
def test_every_regional_result_matches(r, name, cells, points):
    gaps = (r.pct(name).unstack() - published(name.lower())).abs()
    assert (gaps < points).sum().sum() == cells


def test_the_national_aggregates_match(r):
    gaps = (r.pct("NatMacro") - published("natmacro")["percent"]).abs()
    assert (gaps < 0.05).sum() == 15


def test_twelve_industries_invest_without_rentals(r):
    assert len(r.level("XINVITOT").index.difference(r.level("XCAP").index)) == 12


def test_the_updated_database_balances(r):
    assert_balanced(r.database, rtol=1e-9)
