"""The nest against closed forms, at and around each limit of its elasticity."""

import math

import numpy as np
import pandas as pd
import pytest
from economies import paper_economy
from suite import assert_same, levels, solve

import sagecge as cge
from sagecge.blocks import declare, nests
from sagecge.blocks.nests import Flow
from sagecge.data import resolve_elasticities
from sagecge.models import stage

BASE_PRICES = pd.Series([1.0, 2.0, 0.5], ["a", "b", "c"])
VOLUMES = pd.Series([20.0, 15.0, 100.0], BASE_PRICES.index)
SHARES = np.array([0.2, 0.3, 0.5])
RISE = np.array([1.5, 0.7, 1.1])


def nest(kind, sigma, *, mutable=True, defined=False):
    m = declare.model("nest")
    declare.elasticities(m, resolve_elasticities(None, {"output": float(sigma)}), {"output": "Elasticity"})
    m.p = declare.price(BASE_PRICES, "Prices", fixed=True)
    m.x = declare.quantity(VOLUMES, "Parts", defined=defined)
    m.P, m.Y = declare.price(4, "Unit value"), declare.quantity(25, "Whole", fixed=True)
    members = {i: Flow(m.p[i], m.x[i]) for i in m.x}
    kind(m, "nest", None, Flow(m.P, m.Y), members, m.output if mutable else sigma)
    return declare.finish(m)


def assert_closed_form(m, sigma):
    for i, rise in zip(m.p, RISE, strict=True):
        m.p[i].fix(BASE_PRICES[i] * rise)
    m.Y.fix(50)
    r = solve(m)
    power, logs = 1 - sigma, np.log(RISE)
    cost = np.exp(np.log1p(SHARES @ np.expm1(power * logs)) / power if power else SHARES @ logs)
    assert r.level("P") == pytest.approx(4 * cost, rel=1e-9)
    np.testing.assert_allclose(r.level("x"), 2 * VOLUMES * (cost / RISE) ** sigma, rtol=1e-9)


@pytest.mark.parametrize("sigma", [0, 0.3, 0.99999, 1, 1 + 2e-16, 1 + 2e-6, 1.0001, 1.001, 6])
@pytest.mark.parametrize("options", [{}, {"defined": True}])
def test_ces_and_cet(sigma, options):
    assert_closed_form(nest(nests.ces, sigma, **options), sigma)
    assert_closed_form(nest(nests.cet, sigma, **options), -sigma)


@pytest.mark.parametrize("sigma", [0, 0.3, 0.99999, 1, 1 + 2e-16, 6])
def test_an_elasticity_given_as_a_number(sigma):
    assert_closed_form(nest(nests.ces, sigma, mutable=False), sigma)


def test_an_elasticity_moves_through_its_limits_with_no_rebuild():
    m = nest(nests.ces, 2)
    for sigma in (1, 0, 0.5, 1, 3):
        m.output = sigma
        assert_closed_form(m, sigma)


@pytest.mark.parametrize(("built", "new"), [(2, math.inf), (math.inf, 2), (2, -1), (2, math.nan)])
def test_a_change_that_the_equations_cannot_follow_is_refused(built, new):
    m = stage.build(paper_economy(), elasticities={"aggregation": built})
    with pytest.raises(cge.DataError, match=r"aggregation\[food\]"):
        m.aggregation["food"] = new
    assert m.aggregation["food"].value == built


@pytest.mark.parametrize("name", ["armington", "cet", "aggregation", "export_demand"])
def test_infinity_is_the_limit_of_large_elasticities(name):
    outputs = []
    for sigma in (math.inf, 1e5):
        m = stage.build(paper_economy(), elasticities={name: {"food": sigma}})
        m.ADVAADJ.fix(1.01)
        outputs.append(solve(m).pct("QX"))
    assert outputs[0].abs().max() > 0.5
    np.testing.assert_allclose(*outputs, atol=1e-3)


def test_changing_elasticities_in_place_equals_building_with_them():
    new = {"armington": 1, "value_added": 1, "output": 0.5, "product_mix": 1.5, "frisch": -4}
    m, twin = stage.build(paper_economy()), stage.build(paper_economy(), elasticities=new)
    for name, value in new.items():
        m.component(name).store_values(value)
    for model in (m, twin):
        model.TMADJ.fix(3)
    np.testing.assert_allclose(solve(m).welfare, solve(twin).welfare, rtol=1e-8)
    assert_same(levels(m), levels(twin), 500)


def test_a_nest_whose_parts_do_not_add_up_is_refused():
    m = declare.model("nest")
    m.p, m.x, m.y = declare.price(1, "Price"), declare.quantity(3, "Part"), declare.quantity(4, "Whole")
    with pytest.raises(cge.DataError, match="worth 4 at the benchmark, but its parts add up to 3"):
        nests.ces(m, "nest", None, Flow(m.p, m.y), {"part": Flow(m.p, m.x)}, 2)


def test_a_defined_quantity_that_no_block_fills_is_refused():
    m = declare.model("unfinished")
    m.x = declare.quantity(3, "Part", defined=True)
    with pytest.raises(cge.DataError, match="x is declared, but no block defines it"):
        declare.finish(m)
