"""Welfare, Fisher's indexes and the updated database, far from the benchmark."""

import numpy as np
import pytest
from suite import solve

import sagecge as cge
from sagecge.models import emerald


def shock(m):
    m.FPEXP["Food", "dom"].value *= 1.3
    m.PFIMP["Cloth", :].fix(0.7)
    m.APRIM["Mill", "Isle"].value *= 0.7


@pytest.fixture(scope="module")
def r(small):
    cge.reset(small)
    shock(small)
    return solve(small)


def test_welfare_is_that_of_the_klein_rubin_utility_function(r, db):
    assert len(r.welfare) == 5
    for (d, h), row in r.welfare.iterrows():
        before = db.table("HOUPUR").xs((h, d), level=["household", "region"]).loc[lambda spent: spent > 0]
        after, prices = r.level("XHOUH_S")[:, h, d][before.index], r.level("PHOU")[:, d][before.index]
        weights = before * db.elasticities["income"][:, h, d][before.index]
        shares = weights / weights.sum()
        needs = before + shares * before.sum() / db.elasticities["frisch"][h, d]

        def cost(bundle, p, shares=shares, needs=needs):
            return (p * needs).sum() + (((bundle - needs) * p / shares) ** shares).prod()

        assert row["ev"] == pytest.approx(cost(after, 1) - before.sum(), rel=1e-8)
        assert row["cv"] == pytest.approx((prices * after).sum() - cost(before, prices), rel=1e-8)


def test_welfare_by_region_adds_up_its_households(r, db):
    table = r.tables["Welfare by region"]
    assert list(table.index) == list(db.REG)
    assert table.loc["North", "ev"] == pytest.approx(r.welfare.loc["North", "ev"].sum())
    np.testing.assert_allclose(table["ev_pct"], 100 * table["ev"] / db.HOUPUR.sum((0, 1)))


def test_volumes_and_prices_are_fisher_indexes(r):
    for region in (slice(None), "Isle"):
        p, q, q0 = (each.loc[:, region] for each in (r.level("PHOU"), r.level("XHOU_S"), r.base("XHOU_S")))
        table = r.level("MainMacro")[:, region] if region == "Isle" else r.level("NatMacro")
        laspeyres, paasche = (p * q0).sum() / q0.sum(), (p * q).sum() / q.sum()
        assert laspeyres != pytest.approx(paasche, rel=1e-6)
        assert table["CPI"] == pytest.approx(np.sqrt(laspeyres * paasche), rel=1e-12)
        assert table["RealHou"] * table["CPI"] == pytest.approx((p * q).sum(), rel=1e-12)


def test_the_tables_leave_an_absent_industry_blank(r):
    output = r.tables["Output by region"]
    assert output.isna().sum().sum() == 1 and np.isnan(output.loc["Mine", "Isle"])
    assert ("Mine", "Isle") not in r.tables["Industries"].index
    assert output.loc["Mill", "National"] == r.pct("NATXTOT[Mill]")


@pytest.mark.parametrize("suffix", ["har", "xlsx"])
def test_the_updated_database_is_a_new_benchmark_from_which_the_shock_can_be_undone(r, db, tmp_path, suffix):
    path = tmp_path / f"updated.{suffix}"
    (r.database.to_har if suffix == "har" else r.database.to_excel)(path)
    m = emerald.build(path)
    m.FPEXP["Food", "dom"].value /= 1.3
    m.PFIMP["Cloth", :].fix(1 / 0.7)
    m.APRIM["Mill", "Isle"].value /= 0.7
    # Employment is weighted by benchmark wages, which are now the new ones.
    jobs = r.database.LAB.sum((0, 1)) / (r.pct("XLAB_IO") / 100 + 1)
    m.LABFORCE.fix(jobs.sum())
    back = solve(m).database
    assert not np.allclose(r.database.MAKE, db.MAKE, rtol=0.2)
    for name in ("USE", "TRADE", "MAKE", "HOUPUR", "INVEST", "LAB", "CAP"):
        np.testing.assert_allclose(getattr(back, name), getattr(db, name), rtol=1e-5, err_msg=name)


def test_a_workbook_and_a_page_name_the_rows_in_words(r, tmp_path):
    r.to_excel(tmp_path / "result.xlsx")
    r.to_html(tmp_path / "result.html")
    assert "Volume of sales to other regions" in (tmp_path / "result.html").read_text(encoding="utf-8")
