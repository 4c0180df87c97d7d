"""The sources of growth: why each sector's output differs between two input-output tables."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from sagecge.analysis.leontief import leontief_inverse
from sagecge.analysis.tables import as_table, percent, with_total
from sagecge.data.io_table import IOTable
from sagecge.errors import DataError, listing, suggest
from sagecge.files import PathLike

SOURCES = ["DFD", "ED", "IS", "IO"]


@dataclass(frozen=True)
class _Year:
    """The terms of x = (I − ûA)⁻¹(ûf + e), at common prices."""

    x: np.ndarray
    u: np.ndarray
    A: np.ndarray
    f: np.ndarray
    e: np.ndarray
    inverse: np.ndarray


def growth_sources(
    first: IOTable | PathLike,
    last: IOTable | PathLike,
    inflate: tuple[float, float] = (1.0, 1.0),
    *,
    percent_of: Literal["sector", "economy"] | None = None,
    total: bool = False,
) -> pd.DataFrame:
    """Split each sector's change in output into four sources, which sum to the column `Total`.

    `DFD` is domestic final demand, `ED` export demand, `IS` import substitution and `IO` the change in
    input-output coefficients. Each is the mean of its first-year and last-year weighted measures.

    `inflate` multiplies each table, to bring both to the same prices. Results are in the tables' unit, or
    a percentage of the growth of the "sector" or of the "economy". `total` adds a row for the economy.
    """
    if percent_of not in (None, "sector", "economy"):
        raise DataError(f"percent_of cannot be {percent_of!r}. {suggest(percent_of, ['sector', 'economy'])}")
    first, last = as_table(first, imports_by_good=True), as_table(last, imports_by_good=True)
    _check_same_sectors(first, last)
    early, late = _price_factors(inflate)
    start, end = _year(first, first.sectors, early), _year(last, first.sectors, late)

    sources = (_effects(start, end) - _effects(end, start)) / 2
    growth = pd.DataFrame(sources, index=first.sectors, columns=SOURCES).assign(Total=end.x - start.x)
    economy = growth["Total"].sum()
    if total:
        growth = with_total(growth)
    if percent_of is None:
        return growth
    whole = growth["Total"] if percent_of == "sector" else pd.Series(economy, index=growth.index)
    return growth.apply(percent, whole=whole)


def _effects(base: _Year, other: _Year) -> np.ndarray:
    """The four terms of x' − x = R[ûΔf + Δe + Δû(A'x' + f') + ûΔA x'], with R the base year's inverse."""
    pushes = [
        base.u * (other.f - base.f),
        other.e - base.e,
        (other.u - base.u) * (other.A @ other.x + other.f),
        base.u * ((other.A - base.A) @ other.x),
    ]
    return base.inverse @ np.column_stack(pushes)


def _year(table: IOTable, sectors: pd.Index, factor: float) -> _Year:
    # What is imported only to be exported again never reaches a home producer.
    exports = table.output - table.domestic_share * table.home_demand
    return _Year(
        x=factor * table.output[sectors].to_numpy(),
        u=table.domestic_share[sectors].to_numpy(),
        A=table.coefficients.loc[sectors, sectors].to_numpy(),
        f=factor * table.final_demand.sum(axis=1)[sectors].to_numpy(),
        e=factor * exports[sectors].to_numpy(),
        inverse=leontief_inverse(table).loc[sectors, sectors].to_numpy(),
    )


def _check_same_sectors(first: IOTable, last: IOTable) -> None:
    for one, other, name in ((first, last, "last"), (last, first, "first")):
        if missing := [sector for sector in one.sectors if sector not in other.sectors]:
            raise DataError(
                f"The {name} table lacks the sectors {listing(map(repr, missing))}. "
                "Give both tables the same sectors under the same names."
            )


def _price_factors(inflate: tuple[float, float]) -> tuple[float, float]:
    factors = list(inflate) if np.iterable(inflate) else []
    if len(factors) != 2 or not all(isinstance(k, Real) and 0 < float(k) < math.inf for k in factors):
        raise DataError(
            f"inflate is {inflate!r}. Give two positive numbers, one for each table, such as (2.06, 1)."
        )
    return factors[0], factors[1]
