"""Large shocks on real SAMs and random experiments on the four models, judged by Pyomo's own evaluation.

benchmarks/shocks.py runs every SAM under both solvers, and many more experiments.
"""

from functools import cache

import numpy as np
import pytest
from equilibria import LARGE_SHOCKS, Judge, multiply, random_experiment
from outside import outside
from synthetic_regions import synthetic

import sagecge as cge
from sagecge.models import agefis, emerald, gemina, stage


@pytest.fixture(scope="module")
def shocked():
    @cache
    def built(name):
        m = stage.build(outside(f"sams/{name}"))
        return m, Judge(m)

    def model(name, shock):
        m, judge = built(name)
        cge.reset(m)
        instrument, factor = LARGE_SHOCKS[shock]
        multiply(m.component(instrument), factor)
        return m, judge

    return model


@pytest.mark.parametrize("shock", LARGE_SHOCKS)
@pytest.mark.parametrize("name", ["hosoe-textbook.csv", "pep-example.xls", "indonesia-2018.csv"])
def test_both_solvers_take_a_large_shock_to_the_same_place(shocked, name, shock):
    outputs = []
    for solver in ("newton", "ipopt"):
        m, judge = shocked(name, shock)
        r = cge.solve(m, solver)
        assert r.solver == solver and judge.fault() < 1e-10
        outputs.append(r.level("QX"))
    np.testing.assert_allclose(*outputs, rtol=1e-9)


@pytest.mark.parametrize("shock", ["import prices doubled", "export prices halved"])
def test_the_path_goes_on_after_an_industry_closes(shocked, shock):
    """Bangladesh's flowers are sold only abroad and to their growers."""
    m, judge = shocked("bangladesh-2016.xlsx", shock)
    r = cge.solve(m, "newton")
    assert r.solver == "newton" and judge.fault() < 1e-10
    assert r.level("QX[aflwr]") == 0


def test_a_by_product_whose_price_runs_out_is_named(shocked):
    """South Africa's water distribution comes with water in fixed proportions, unless the mix can change."""
    m, judge = shocked("south-africa-2019-long.csv", "import prices doubled")
    with pytest.raises(cge.SolveError, match=r"got 22\.\d% of the way.*Heading to zero: P\w+\[.*cwatd\]"):
        cge.solve(m, "newton")
    m.product_mix.store_values(0.2)
    cge.solve(m, "newton")
    assert judge.fault() < 1e-10


@pytest.mark.parametrize(
    "build",
    [stage.build, agefis.build, gemina.build, lambda: emerald.build(synthetic(4, 2))],
    ids=["stage", "agefis", "gemina", "emerald"],
)
def test_random_experiments_give_no_false_success(build):
    m = build()
    judge, solved = Judge(m), 0
    for seed in range(10):
        told = random_experiment(m, np.random.default_rng(seed))
        try:
            cge.solve(m, "ipopt" if seed % 2 else "newton")
        except (cge.ClosureError, cge.SolveError):
            continue
        assert judge.fault() < 1e-10, told
        solved += 1
    assert solved >= 9


def test_the_judge_sees_a_wrong_answer():
    m = stage.build(closure={"wage_floor": ["Agri-Un"]})
    judge = Judge(m)
    assert judge.fault() < 1e-10
    for variable in (m.ER, m.WAGE_FLOOR["Agri-Un"]):
        variable.value *= 1 + 1e-6
        assert judge.fault() > 1e-7
        cge.reset(m)
