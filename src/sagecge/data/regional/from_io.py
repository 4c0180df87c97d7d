"""Supply and use from an input-output table."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from sagecge.data.io_table import IOTable
from sagecge.data.regional import naming
from sagecge.data.regional.inputs import respelt
from sagecge.data.regional.layout import ONE_HOUSEHOLD
from sagecge.data.regional.supply_use import SupplyUse
from sagecge.errors import DataError, listing, notice


def from_io(io: IOTable, title: str, labour: Sequence[str] | None) -> SupplyUse:
    """Each sector is one industry that makes one good. Its taxes are all taxes on production."""
    sectors, notes = [str(name) for name in io.sectors], []
    roles = pd.Series({name: naming.primary_input(name) for name in io.primary_inputs.index}, dtype=object)
    if labour is not None:
        roles = roles.replace("labour", "capital")
        roles[respelt(labour, list(roles.index), "primary input", "labour")] = "labour"
    if "labour" not in roles.to_numpy():
        raise DataError(
            f"The input-output table has no row of wages among its primary inputs ({listing(roles.index)}). "
            "Add one with 'wages' in its name, or list those that are with `labour=` or --labour."
        )
    # The reader lets costs differ a little from sales. Factor incomes take up the difference.
    inputs, factors = io.primary_inputs.astype(float), (roles != "tax").to_numpy()
    gap, weights = io.value_added - inputs.sum(), inputs[factors].abs()
    inputs.loc[factors] += (weights / weights.sum() * gap).fillna(0)
    if (worst := (gap / io.output.where(io.output > 0)).abs().max()) > 1e-12:
        message = f"Factor incomes took up gaps between sales and costs, of up to {worst:.1e} of output."
        notes.append(notice(message) if worst > 1e-5 else message)
    final = _final_demand(io.final_demand, notes)
    wages, nothing = inputs[roles == "labour"], np.zeros(len(sectors))
    table = SupplyUse(
        title=title,
        goods=sectors.copy(),
        industries=sectors,
        skills=[re.sub(r"(?i)^(wages|labou?r)\s*:\s*(?=\S)", "", name) for name in wages.index],
        households=list(ONE_HOUSEHOLD),
        make=np.diag(io.output.clip(lower=0)),
        purchases=np.column_stack(
            [io.intermediate, final[["household", "investment", "government"]], io.exports]
        ),
        stocks=final["stocks"].to_numpy(copy=True),
        imports=io.imports.to_numpy(float, copy=True),
        tariffs=nothing.copy(),
        sales_taxes=nothing.copy(),
        export_taxes=nothing.copy(),
        margins=np.diag(nothing),
        wages=wages.T.to_numpy(copy=True),
        capital=inputs[roles == "capital"].sum().to_numpy(copy=True),
        land=inputs[roles == "land"].sum().to_numpy(copy=True),
        production_taxes=inputs[roles == "tax"].sum().to_numpy(copy=True),
        notes=notes,
    )
    table.add_imported_inputs(io.imported_inputs.to_numpy(float))
    return table


def _final_demand(columns: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    final = pd.DataFrame(0.0, columns.index, ["household", "investment", "government", "stocks"])
    for name, values in columns.items():
        if (user := naming.final_user(name)) in final:
            final[user] += values
        elif len(columns.columns) == 1:
            split = pd.DataFrame([naming.final_split(good) for good in columns.index], columns.index)
            final[split.columns] += split.mul(values, axis=0)
            investment, government = (
                listing(split.index[split[user] > 0]) or "none" for user in final.columns[1:3]
            )
            notes.append(
                notice(
                    f"The table has one column of final demand, which was split by the names of the goods. "
                    f"Investment: {investment}. Government: {government}. Households buy the rest."
                )
            )
        else:
            raise DataError(
                f"The final demand {name!r} of the input-output table is of no known kind. "
                f"Put one of these in its name: {listing(final.columns)}."
            )
    return final
