"""The EMERALD paper's balance conditions, written out apart from the code that enforces them."""

import numpy as np

ARRAYS = (
    "USE", "TAX", "TRADE", "TRADMAR", "SUPPMAR", "MAKE", "INVEST", "HOUPUR", "STOCKS", "LAB", "CAP", "LND",
    "PRODTAX",
)  # fmt: skip


def assert_balanced(db, rtol=1e-12):
    n, paid = len(db.IND), db.USE + db.TAX
    sales = db.TRADE[:, 0].sum(2)
    for m, margin in enumerate(db.MAR):
        sales[db.COM.index(margin)] += db.SUPPMAR[m].sum((0, 1))
    costs = paid[:, :, :n].sum((0, 1)) + db.LAB.sum(1) + db.CAP + db.LND + db.PRODTAX
    for left, right in (
        (costs, db.MAKE.sum(0) + db.STOCKS),
        (db.MAKE.sum(1), sales),
        (db.USE.sum(2), db.TRADE.sum(2) + db.TRADMAR.sum((2, 3))),
        (db.TRADMAR.sum((0, 1)), db.SUPPMAR.sum(3)),
        (paid[:, :, n].sum(1), db.HOUPUR.sum(1)),
        (paid[:, :, n + 1].sum(1), db.INVEST.sum(1)),
    ):
        np.testing.assert_allclose(left, right, rtol=rtol)


def gdp(db):
    """From the spending side."""
    return (db.USE + db.TAX)[:, :, -4:].sum() + db.STOCKS.sum() - db.TRADE[:, 1].sum()


def changed(db, name, cell, value):
    array = getattr(db, name).copy()
    array[cell] = value
    return db.replace(**{name: array})
