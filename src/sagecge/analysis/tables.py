"""What the analyses share: taking a table or its path, and laying out results."""

import os

import pandas as pd

from sagecge.data.io_table import IOTable, read_io
from sagecge.errors import DataError
from sagecge.files import PathLike


def as_table(table: IOTable | PathLike, *, imports_by_good: bool = False) -> IOTable:
    """The table itself, or the one in a file. `imports_by_good` refuses one that gives imports by user."""
    if isinstance(table, str | os.PathLike):
        table = read_io(table)
    if not isinstance(table, IOTable):
        raise DataError(
            f"A {type(table).__name__} is not an input-output table. Give a path, or what read_io returns."
        )
    if imports_by_good and table.imported_inputs.any():
        raise DataError(
            "This table gives imports in a row, by user, so it does not say which goods are imported. "
            "Use the table of total transactions, which has a column of imports."
        )
    return table


def with_total(table: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([table, table.sum().to_frame("Total").T]).rename_axis(table.index.name)


def percent(part: pd.Series, whole: pd.Series) -> pd.Series:
    """`part` as a percentage of `whole`, and NaN where there is no whole."""
    return 100 * part / whole.where(whole != 0)
