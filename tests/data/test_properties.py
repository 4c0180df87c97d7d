"""Seeded random SAMs: writing loses nothing, balancing is minimum cross-entropy, and aggregation adds up."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from sam_styles import styled
from scipy.optimize import minimize

import sagecge as cge
from sagecge.data import KINDS

SEEDS = range(25)
AWKWARD = [
    "INF",
    "NA",
    "TRUE",
    "001",
    "1",
    "1e5",
    "=1+1",
    "-",
    "#REF!",
    "Ménages",
    "农业",
    "a,b",
    'x"y',
    "_x0041_",
    "kind",
    "account",
    "*",
    "a-b",
    "a_b",
    "<b>&",
]


def random_flows(random, size, digits=4):
    """Flows that balance, since they are a sum of circuits. A few are negative."""
    values = np.zeros((size, size))
    circuits = [
        random.choice(size, random.integers(1, min(size, 5) + 1), replace=False) for _ in range(2 * size)
    ]
    for k, circuit in enumerate([np.arange(size), *circuits]):
        values[circuit, np.roll(circuit, 1)] += 10 ** random.uniform(0, digits) * (-0.1 if k % 7 == 6 else 1)
    labels = [f"n{k}" for k in range(size)]
    return pd.DataFrame(values, labels, labels)


def disturbed(seed, size=None, digits=6):
    random = np.random.default_rng(seed)
    flows = random_flows(random, size or random.integers(3, 40), digits)
    return cge.Sam(flows * random.lognormal(0, 0.2, flows.shape))


def assert_balanced(sam):
    assert (sam.imbalance.abs() <= 1e-12 * sam.flows.abs().sum()).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_write_then_read(seed, tmp_path):
    random = np.random.default_rng(seed)
    labels = random.choice(AWKWARD, random.integers(2, len(AWKWARD)), replace=False).tolist()
    shape = (len(labels),) * 2
    values = (
        random.normal(size=shape) * 10.0 ** random.integers(-12, 15, shape) * (random.random(shape) < 0.5)
    )
    kinds = dict(zip(labels, random.choice([*KINDS, "unknown"], len(labels)).tolist(), strict=True))
    sam = cge.Sam(
        pd.DataFrame(values, labels, labels),
        kinds,
        title=str(random.choice(AWKWARD)),
        descriptions={labels[0]: "=SUM(A1)"},
        elasticities={"armington": {labels[1]: random.random()}, "cet": np.inf, "frisch": -2.5},
    )
    sam.to_excel(tmp_path / "sam.xlsx")
    read = cge.read_sam(tmp_path / "sam.xlsx")
    assert read == sam and read.fingerprint == sam.fingerprint
    assert (read.title, read.descriptions, read.elasticities) == (
        sam.title,
        sam.descriptions,
        sam.elasticities,
    )


class TestBalancing:
    @pytest.mark.parametrize("seed", SEEDS)
    def test_it_keeps_signs_and_zeros_whatever_the_units_and_order(self, seed):
        sam = disturbed(seed)
        balanced = sam.balance()
        assert_balanced(balanced)
        assert np.array_equal(np.sign(balanced.flows), np.sign(sam.flows))
        assert balanced.kinds.equals(sam.kinds)
        np.testing.assert_allclose(balanced.balance().flows, balanced.flows, rtol=1e-12)
        turned = cge.Sam(sam.flows.iloc[::-1, ::-1] / 1e9).balance()
        np.testing.assert_allclose(1e9 * turned.flows.iloc[::-1, ::-1], balanced.flows, rtol=1e-7)

    @pytest.mark.parametrize("seed", range(8))
    def test_a_general_optimiser_finds_the_same_table(self, seed):
        sam = disturbed(seed, size=6, digits=1)
        prior = sam.flows.to_numpy()
        used = prior != 0

        def table(ratios):
            values = prior.copy()
            values[used] *= ratios
            return values

        best = minimize(
            lambda z: abs(prior[used]) @ (z * np.log(z) - z + 1),
            np.ones(used.sum()),
            jac=lambda z: abs(prior[used]) * np.log(z),
            method="SLSQP",
            bounds=[(0.01, None)] * used.sum(),
            constraints={"type": "eq", "fun": lambda z: (table(z).sum(0) - table(z).sum(1))[1:]},
            options={"ftol": 1e-14},
        )
        np.testing.assert_allclose(sam.balance().flows, table(best.x), rtol=1e-5)

    @pytest.mark.parametrize("seed", SEEDS)
    def test_held_totals_and_cells(self, seed):
        random = np.random.default_rng(seed)
        truth = random_flows(random, 15)
        sam = cge.Sam(truth * random.lognormal(0, 0.1, truth.shape))
        flows = truth.stack()
        cells = flows[flows != 0].sample(4, random_state=seed)
        totals = truth.sum(axis=1).sample(15 if seed % 2 else 3, random_state=seed)
        balanced = sam.balance(totals=totals, cells=cells)
        assert_balanced(balanced)
        np.testing.assert_allclose(balanced.flows.sum(axis=1)[totals.index], totals, rtol=1e-11)
        assert balanced.flows.stack()[cells.index].equals(cells)

    def test_holding_what_is_there(self, whole):
        balanced = whole.balance(totals=["gov"], cells=[("ROW", "AGR-C")])
        assert balanced.flows["GOV"].sum() == pytest.approx(whole.flows.loc["GOV"].sum(), rel=1e-13)
        assert balanced.flows.loc["ROW", "AGR-C"] == whole.flows.loc["ROW", "AGR-C"]
        changes = whole.compare(balanced)
        assert changes["change"].abs().is_monotonic_decreasing
        assert "row {}, column {}".format(*changes.index[0]) in balanced.notes[-1]

    @pytest.mark.parametrize(
        ("held", "message"),
        [
            ({"totals": {"TAR": 1e4}, "cells": {("GOV", "TAR"): 2e4}}, "conflict is at: .*TAR"),
            ({"totals": {"LAB": -5}}, "conflict is at"),
            ({"cells": {("GOV", "TAR"): 0}}, "only receive, or only pay: TAR"),
            ({"totals": ["GOVT"]}, "mean 'GOV'"),
            ({"cells": ["GOV"]}, "not a cell"),
            ({"totals": {"GOV": np.nan}}, "finite"),
        ],
    )
    def test_what_cannot_be_held(self, whole, held, message):
        with pytest.raises(cge.DataError, match=message):
            whole.balance(**held)


class TestAggregation:
    @pytest.mark.parametrize("seed", SEEDS)
    def test_it_adds_up_and_can_be_done_in_steps(self, seed):
        random = np.random.default_rng(seed)
        sam = cge.Sam(random_flows(random, 30))
        first = {a: f"g{random.integers(8)}" for a in sam.accounts()}
        second = {g: f"h{random.integers(3)}" for g in sorted(set(first.values()))}
        merged = sam.aggregate(first)
        expected = sam.flows.groupby(first).sum().T.groupby(first).sum().T
        np.testing.assert_allclose(merged.flows.loc[expected.index, expected.index], expected, atol=1e-9)
        assert_balanced(merged)
        at_once = sam.aggregate({a: second[g] for a, g in first.items()})
        pd.testing.assert_frame_equal(merged.aggregate(second).flows, at_once.flows, rtol=1e-12)

    def test_kinds_gdp_and_shared_elasticities_are_kept(self):
        base = styled("IFPRI Nexus")
        sam = cge.Sam(base.flows, elasticities={"cet": {"cmaiz": 3, "clvst": 3}, "armington": {"cmaiz": 1}})
        merged = sam.aggregate({"cagri": ["cmaiz", "clvst"], "amaiz": "aagri", "alvst": "aagri"})
        assert merged.kinds[["aagri", "cagri", "cmine"]].tolist() == ["activity", "commodity", "commodity"]
        pd.testing.assert_frame_equal(merged.summary(), sam.summary())
        assert merged.elasticities == {"cet": {"cagri": 3}} and "armington[cagri]" in merged.notes[-1]

    def test_mixed_kinds_are_unknown_until_stated(self, sam):
        mapping = {"TAX": ["STAX", "TAR"]}
        assert sam.aggregate(mapping).kinds["TAX"] == "unknown"
        assert sam.aggregate(mapping, {"TAX": "sales_tax"}).kinds["TAX"] == "sales_tax"

    @pytest.mark.parametrize(
        ("mapping", "message"),
        [
            ({"LABS": "F"}, "mean 'LAB'"),
            ({"F": ["LAB"], "G": ["LAB"]}, "both 'F' and 'G'"),
            ({"LAB": None}, "no new name"),
        ],
    )
    def test_mistakes(self, sam, mapping, message):
        with pytest.raises(cge.DataError, match=message):
            sam.aggregate(mapping)


def test_a_sam_cannot_be_changed(sam):
    source = sam.flows
    made = cge.Sam(source)
    for frame in (source, made.flows):
        frame.iloc[0, 0] = 99
    with pytest.raises(AttributeError):
        made.title = "Another"
    assert made == sam == pickle.loads(pickle.dumps(made)) == copy.deepcopy(made)


def test_a_group_may_be_any_list_of_accounts(sam):
    factors = sam.accounts("factor")
    for members in (np.array(factors), pd.Series(factors), dict.fromkeys(factors).keys()):
        assert sam.aggregate({"factors": members}) == sam.aggregate({"factors": factors})
