"""Multipliers at fixed prices: what one more unit of demand sets off, and how tightly sectors are linked."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from sagecge.analysis.tables import as_table
from sagecge.data import Sam, ready_sam
from sagecge.data.io_table import IOTable
from sagecge.data.kinds import PRODUCERS, PRODUCTS
from sagecge.errors import DataError, listing, suggest
from sagecge.files import PathLike

ENDOGENOUS = ("commodity", "activity", "sector", "margin", "factor", "household", "enterprise")


def leontief_inverse(table: IOTable | PathLike, *, domestic: bool = True) -> pd.DataFrame:
    """The row's output that one unit of final demand for the column's output calls for: (I − ûA)⁻¹.

    With `domestic=False` no demand leaks into imports, which gives the textbook's (I − A)⁻¹.
    """
    table = as_table(table)
    A = table.coefficients
    return _inverse(A.mul(table.domestic_share, axis=0) if domestic else A, "Check their columns.")


def sam_multipliers(sam: Sam | PathLike, exogenous: Iterable[str] | None = None) -> pd.DataFrame:
    """The rise in the row's total that one unit paid to the column from outside sets off: (I − A)⁻¹.

    `exogenous` lists the accounts, or kinds of account, that do not spend what they receive. By default they
    are the government, taxes, saving, stocks and the rest of the world.
    """
    sam = ready_sam(sam, losses=True)
    inside = _endogenous(sam, exogenous)
    advice = "Make more accounts exogenous, so that some spending leaks out."
    return _inverse(_spending_shares(sam).loc[inside, inside], advice)


def multipliers(data: IOTable | Sam | PathLike, exogenous: Iterable[str] | None = None) -> pd.DataFrame:
    """What one more unit of final demand for each good adds to output, value added, imports and the rest.

    For an input-output table these are type I multipliers, with a column for each of its primary inputs and
    for employment. For a SAM they include the spending that new income induces: see `sam_multipliers`.
    """
    if isinstance(data, Sam):
        return _sam_totals(ready_sam(data, losses=True), exogenous)
    table = _table_only(data, exogenous)
    imported = table.intermediate.mul(1 - table.domestic_share, axis=0).sum() + table.imported_inputs
    direct = [
        pd.DataFrame({"output": table.output, "value_added": table.value_added, "imports": imported}).T,
        table.primary_inputs,
    ]
    if table.employment is not None:
        direct.append(table.employment.to_frame("employment").T)
    return (table.per_unit(pd.concat(direct)) @ leontief_inverse(table)).T.rename_axis("sector")


def linkages(data: IOTable | Sam | PathLike, exogenous: Iterable[str] | None = None) -> pd.DataFrame:
    """Each producer's pull on its suppliers and its weight as a supplier, with the average producer at 1.

    `backward` and `forward` are Rasmussen's indexes: the column and row sums of the multiplier matrix L.
    `forward_ghosh` is the row sum of x̂⁻¹Lx̂, which does not favour large sectors. `type` is "key" where
    `backward` and `forward` both exceed 1, and otherwise "backward", "forward" or "weak".
    """
    if isinstance(data, Sam):
        data = ready_sam(data, losses=True)
        inverse, output = sam_multipliers(data, exogenous), data.flows.sum()
        output = output[_of_kind(data, inverse.index, PRODUCERS)]
    else:
        table = _table_only(data, exogenous)
        inverse, output = leontief_inverse(table), table.output
    output = output[output > 0]
    inverse = inverse.loc[output.index, output.index]
    sums = pd.DataFrame(
        {
            "backward": inverse.sum(),
            "forward": inverse.sum(axis=1),
            "forward_ghosh": inverse @ output / output,
        }
    )
    indexes = sums / sums.mean()
    pulls, pushes = (indexes[side].round(12) > 1 for side in ("backward", "forward"))
    return indexes.assign(
        type=np.select([pulls & pushes, pulls, pushes], ["key", "backward", "forward"], "weak")
    )


def _inverse(A: pd.DataFrame, advice: str) -> pd.DataFrame:
    """(I − A)⁻¹, if the rounds of spending I + A + A² + ... that it stands for die away."""
    if np.abs(np.linalg.eigvals(A.to_numpy())).max() > 1 - 1e-9:
        closed = A.columns[A.sum() > 1 - 1e-9]
        raise DataError(
            f"There are no finite multipliers: nothing leaks from the spending of {listing(closed)}. {advice}"
        )
    return pd.DataFrame(np.linalg.inv(np.eye(len(A)) - A.to_numpy()), index=A.index, columns=A.columns)


def _table_only(data: IOTable | PathLike, exogenous: Iterable[str] | None) -> IOTable:
    if exogenous is not None:
        raise DataError("exogenous= is for a SAM. In an input-output table all final demand is exogenous.")
    return as_table(data)


def _sam_totals(sam: Sam, exogenous: Iterable[str] | None) -> pd.DataFrame:
    inverse = sam_multipliers(sam, exogenous)
    inside = inverse.index
    shares = _spending_shares(sam)[inside]
    producers, goods = _of_kind(sam, inside, PRODUCERS), _of_kind(sam, inside, PRODUCTS)
    inverse = inverse[goods]

    def paid(kind: str, payers: list[str]) -> pd.Series:
        return shares.loc[sam.kinds == kind, payers].sum() @ inverse.loc[payers]

    # An account that is both producer and market has imports and their duties in its total.
    bought_in = sam.kinds.isin(["world", "import_tax"])
    made = 1 - shares.loc[bought_in, producers].sum() * (sam.kinds[producers] == "sector")
    return pd.DataFrame(
        {
            "output": made @ inverse.loc[producers],
            "value_added": paid("factor", producers),
            "imports": paid("world", _of_kind(sam, inside, PRODUCTS + PRODUCERS)),
            "household_income": inverse.loc[_of_kind(sam, inside, ("household",))].sum(),
        }
    )


def _spending_shares(sam: Sam) -> pd.DataFrame:
    totals = sam.flows.sum()
    return (sam.flows / totals.where(totals != 0)).fillna(0.0)


def _of_kind(sam: Sam, accounts: Iterable[str], kinds: tuple[str, ...]) -> list[str]:
    return [account for account in accounts if sam.kinds[account] in kinds]


def _endogenous(sam: Sam, exogenous: Iterable[str] | None) -> list[str]:
    accounts = list(sam.flows.index)
    if exogenous is None:
        return _of_kind(sam, accounts, ENDOGENOUS)
    names = [exogenous] if isinstance(exogenous, str) else list(exogenous)
    known = [*accounts, *sam.kinds.unique()]
    for name in names:
        if name not in known:
            raise DataError(
                f"The SAM has no account or kind {name!r} to make exogenous. {suggest(name, known)}"
            )
    inside = [account for account in accounts if account not in names and sam.kinds[account] not in names]
    if not inside:
        raise DataError("Every account is exogenous, so nothing is multiplied. List fewer.")
    return inside
