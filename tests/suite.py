"""The checks that every model passes. A model's tests subclass `ModelSuite` and say how to drive it."""

import pickle
import shutil
import sysconfig

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import sagecge as cge
from sagecge.description import description

POUNCE = shutil.which("pounce", path=sysconfig.get_path("scripts"))


def solve(m, solver="newton"):
    return cge.solve(m, solver=solver)


def levels(m):
    """Every variable's value, by name and key."""
    return {(v.name, key): v[key].value for v in m.component_objects(pyo.Var) for key in v}


def assert_same(one, other, scale, rel=1e-7):
    """Two sets of levels agree, each to `rel` of itself, or to 1e-11 of `scale` where it is near zero."""
    assert one.keys() == other.keys()
    a, b = (np.array([side[key] for key in one], dtype=float) for side in (one, other))
    wrong = np.flatnonzero(
        ~np.isclose(a, b, rtol=rel, atol=0) & ~(np.maximum(abs(a), abs(b)) < 1e-11 * scale)
    )
    keys = list(one)
    assert not len(wrong), [(keys[i], a[i], b[i]) for i in wrong[:5]]


def assert_balanced(sam):
    assert sam.imbalance.abs().max() < 1e-9 * sam.flows.abs().sum().max()


def assert_same_sam(sam, expected):
    flows = expected.flows
    assert list(sam.flows.index) == list(flows.index)
    np.testing.assert_allclose(sam.flows, flows, rtol=1e-8, atol=1e-12 * flows.abs().sum().max())


def rescaled_and_shuffled(sam, unit):
    order = np.random.default_rng(7).permutation(sam.flows.index)
    flows = sam.flows.loc[order, order] * unit
    return cge.Sam(flows, dict(sam.kinds), descriptions=sam.descriptions)


class ModelSuite:
    """A subclass gives the fixture `data`, and these: build, shock, gdp_from_incomes, disguised."""

    compared = ()  # variables whose percent changes must not depend on units or order
    element_rules = 1  # how many elements of each keyword rule to try

    def build(self, data):
        raise NotImplementedError

    def shock(self, m):
        """A large shock that any closure can absorb, named so that it also fits the disguised data."""
        raise NotImplementedError

    def gdp_from_incomes(self, r):
        raise NotImplementedError

    def disguised(self, data):
        """The same data in other units and another order."""
        return rescaled_and_shuffled(data, 1e-3)

    def assert_accounts_balance(self, r):
        assert_balanced(r.sam)

    def assert_accounts_equal_input(self, r, data):
        assert_same_sam(r.sam, data)

    @pytest.fixture(scope="class")
    @classmethod
    def built(cls, data):
        return cls().build(data)

    @pytest.fixture
    def m(self, built):
        cge.reset(built)
        return built

    @pytest.fixture(scope="class")
    @classmethod
    def shocked(cls, built):
        cge.reset(built)
        cls().shock(built)
        return solve(built), levels(built)

    def assert_consistent(self, m, r):
        gdp = r.level("nominal_gdp")
        if description(m).walras:
            assert abs(r.level(description(m).walras)) < 1e-8 * gdp
        assert self.gdp_from_incomes(r) == pytest.approx(gdp, rel=1e-8)
        self.assert_accounts_balance(r)

    def test_reproduces_its_benchmark(self, m, data):
        before = levels(m)
        r = solve(m)
        assert_same(levels(m), before, r.base("nominal_gdp"), rel=1e-9)
        assert r.shocks.empty
        assert r.welfare["ev_pct"].abs().max() < 1e-7
        self.assert_accounts_equal_input(r, data)

    def test_walras_law_gdp_and_accounts_hold_after_a_shock(self, m, shocked):
        r, _ = shocked
        assert r.macro["pct"].abs().max() > 0.5
        self.assert_consistent(m, r)

    def test_doubling_nominal_variables_doubles_prices_only(self, m, shocked):
        r, once = shocked
        self.shock(m)
        nominal = set(description(m).nominal)
        for name in nominal:
            for v in m.component(name).values():
                if v.fixed:
                    v.fix(2 * v.value)
        doubled = solve(m)
        expected = {key: value * (2 if key[0] in nominal else 1) for key, value in once.items()}
        assert_same(levels(m), expected, r.base("nominal_gdp"))
        assert doubled.level("cpi") == pytest.approx(2 * r.level("cpi"), rel=1e-9)
        assert doubled.level("real_gdp") == pytest.approx(r.level("real_gdp"), rel=1e-9)
        np.testing.assert_allclose(doubled.welfare["ev_pct"], r.welfare["ev_pct"], atol=1e-7)

    def test_every_named_closure_solves(self, m):
        for name, rule in description(m).rules.items():
            chosen = list(rule.elements)[: self.element_rules]
            for keywords in [{name: True}] * bool(rule.settings) + [{name: [key]} for key in chosen]:
                cge.reset(m)
                cge.close(m, **keywords)
                self.shock(m)
                r = solve(m)
                assert name in r.closure or name == "numeraire"
                self.assert_consistent(m, r)

    @pytest.mark.parametrize("solver", ["ipopt", POUNCE], ids=["ipopt", "executable"])
    def test_all_solvers_agree(self, m, shocked, solver):
        r, expected = shocked
        self.shock(m)
        solve(m, solver)
        assert_same(levels(m), expected, r.base("nominal_gdp"), rel=1e-6)

    def test_units_and_order_do_not_matter(self, data, shocked):
        r, _ = shocked
        other = self.build(self.disguised(data))
        self.shock(other)
        again = solve(other)
        pd.testing.assert_series_equal(again.macro["pct"], r.macro["pct"], rtol=1e-6, atol=1e-7)
        assert self.compared
        for name in self.compared:
            pd.testing.assert_series_equal(
                again.pct(name), r.pct(name), check_like=True, rtol=1e-6, atol=1e-7
            )

    def test_is_an_ordinary_pyomo_model(self, m, shocked):
        r, expected = shocked
        assert type(m) is pyo.ConcreteModel
        assert not [c.name for c in m.component_objects((pyo.Var, pyo.Expression)) if not c.doc]
        before = levels(m)
        for twin in (m.clone(), pickle.loads(pickle.dumps(m))):
            self.shock(twin)
            solve(twin)
            assert_same(levels(twin), expected, r.base("nominal_gdp"))
        assert levels(m) == before
