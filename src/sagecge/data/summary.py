"""What a SAM says in a few lines, and how two SAMs differ."""

import numpy as np
import pandas as pd

from sagecge.data.kinds import GOODS, KINDS, TAXES, UNKNOWN


def national_accounts(values: np.ndarray, kinds: list[str]) -> pd.DataFrame:
    """GDP is what production earns from the rest of the economy, and also what it pays to it."""
    goods = np.isin(kinds, GOODS)
    sales, costs = values[goods].sum(0), values[:, goods].sum(1)

    def of(amounts: np.ndarray, *wanted: str) -> float:
        return float(amounts[np.isin(kinds, wanted)].sum())

    spending = {
        "private_consumption": of(sales, "household", "enterprise", "factor"),
        "government_consumption": of(sales, "government"),
        "investment": of(sales, "capital"),
        "stock_changes": of(sales, "stocks") - of(costs, "stocks"),
        "exports": of(sales, "world"),
        "imports": of(costs, "world"),
    }
    earners = set(KINDS) - {*GOODS, *TAXES, "government", "stocks", "world"}
    income = {
        "value_added": of(costs, *earners),
        "net_indirect_taxes": of(costs, *TAXES, "government") - of(sales, *TAXES),
    }
    gdp = sum(spending.values()) - 2 * spending["imports"]
    rows = {"gdp": gdp, **spending, "gdp_by_income": sum(income.values()), **income}
    table = pd.Series(rows).to_frame("value")
    # A flow with an account of unknown kind could belong to any row.
    if np.any((values.any(0) | values.any(1)) & np.isin(kinds, UNKNOWN)):
        table["value"] = np.nan
    return table.assign(pct_of_gdp=100 * table["value"] / (gdp or np.nan))


def changes(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    labels = before.index.union(after.index, sort=False)
    old, new = (
        table.reindex(index=labels, columns=labels, fill_value=0.0).to_numpy() for table in (before, after)
    )
    i, j = np.nonzero(old != new)
    index = pd.MultiIndex.from_arrays([labels[i], labels[j]], names=["row", "column"])
    table = pd.DataFrame({"before": old[i, j], "after": new[i, j], "change": new[i, j] - old[i, j]}, index)
    table["pct"] = 100 * table["change"] / table["before"].replace(0, np.nan)
    return table.sort_values("change", key=abs, ascending=False, kind="stable")
