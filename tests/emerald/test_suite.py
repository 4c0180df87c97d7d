"""EMERALD passes the shared suite on invented regions, and on Indonesia and Finland with fewer regions."""

import numpy as np
import pyomo.environ as pyo
import pytest
from outside import outside
from regional_checks import ARRAYS, assert_balanced, gdp
from small_regions import small_regions
from suite import ModelSuite, assert_same, levels, solve

import sagecge as cge
from sagecge.data.regional import layout
from sagecge.models import emerald

ENDOWMENTS = ("LABFORCE", "XLND", "NHOU", "FQEXP")


def merged(db, sectors, regions):
    """Every so many sectors and regions together, with the margins kept apart."""
    goods = [c for c in db.COM if c not in db.MAR]
    groups = {c: f"Sector{k % sectors}" for k, c in enumerate(goods)} | {c: c for c in db.MAR}
    groups |= {i: groups[c] for c, i in zip(db.COM, db.IND, strict=True)}
    return db.aggregate(
        groups,
        {d: f"Region{k % regions}" for k, d in enumerate(db.REG)},
        skills={o: f"Skill{k % 2}" for k, o in enumerate(db.OCC)},
    )


class TestEmerald(ModelSuite):
    compared = ("XTOT", "PDOM", "XTRAD", "MainMacro", "NatMacro")
    element_rules = 2

    @pytest.fixture(scope="class", params=["invented", "Indonesia", "Finland"])
    @classmethod
    def data(cls, request):
        if request.param == "invented":
            return small_regions()
        bundled = request.param == "Indonesia"
        path = cge.sams.path("indonesia-regions.xlsx") if bundled else outside("term-finland/premod.HAR")
        return merged(cge.read_regional(path).balance(), sectors=4, regions=3)

    def build(self, data):
        return emerald.build(data)

    def shock(self, m):
        m.FPEXP.fix(0.97)
        m.APRIM.fix(0.98)
        first = min(m.XTOT)
        m.PTXRATE[first].fix(m.PTXRATE[first].value - 0.05)

    def gdp_from_incomes(self, r):
        regional = r.level("GDPINC")
        np.testing.assert_allclose(r.level("MainMacro[NomGDP,*]"), regional, rtol=1e-8)
        return regional.sum()

    def disguised(self, data):
        def backwards(name):
            values = getattr(data, name)
            for k, axis in enumerate(layout.ARRAYS[name].axes):
                places = list(range(values.shape[k]))
                moved = {"s": 0, "u": len(data.IND)}.get(axis, len(places))
                values = values.take(places[:moved][::-1] + places[moved:], k)
            return 1e-3 * values

        sets = {name: getattr(data, name)[::-1] for name in layout.SETS}
        return data.replace(**sets, **{name: backwards(name) for name in layout.ARRAYS})

    def assert_accounts_balance(self, r):
        assert_balanced(r.database, rtol=1e-9)
        assert gdp(r.database) == pytest.approx(r.level("nominal_gdp"), rel=1e-9)

    def assert_accounts_equal_input(self, r, data):
        for name in (*ARRAYS, "POP"):
            np.testing.assert_allclose(getattr(r.database, name), getattr(data, name), rtol=1e-8, atol=1e-9)

    @pytest.mark.parametrize("closure", ["long_run", "short_run"])
    def test_doubling_real_endowments_doubles_every_quantity(self, m, closure):
        cge.close(m, closure)
        self.shock(m)
        once, before = solve(m), levels(m)
        for name in (*ENDOWMENTS, "XCAP"):
            for v in m.component(name).values():
                if v.fixed:
                    v.fix(2 * v.value)
        twice = solve(m)
        flows = [c.name for c in m.component_objects((pyo.Var, pyo.Expression)) if c.name[0] == "X"]
        for name in set(flows) - {"XSUBSIST"}:
            np.testing.assert_allclose(twice.level(name), 2 * once.level(name), rtol=1e-8, err_msg=name)
        prices, now = {key: level for key, level in before.items() if key[0][0] == "P"}, levels(m)
        assert_same({key: now[key] for key in prices}, prices, 1)
        for name in ARRAYS:
            new, old = getattr(twice.database, name), getattr(once.database, name)
            np.testing.assert_allclose(new, 2 * old, rtol=1e-8, atol=1e-8, err_msg=name)
