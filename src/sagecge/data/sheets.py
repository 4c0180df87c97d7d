"""Writing workbooks in which text stays text and numbers keep every digit."""

import math
import numbers
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from sagecge.errors import DataError
from sagecge.files import PathLike, writing

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # XML cannot hold these
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x0041_ as the letter A


@contextmanager
def new_workbook(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> Iterator[Any]:
    """Yield an openpyxl workbook with no sheets, and save it whole when the block ends without error."""
    from openpyxl import Workbook

    with writing(path, inputs) as scratch:
        if scratch.suffix.lower() != ".xlsx":
            raise DataError(f"Cannot write {path}: workbooks are written as .xlsx. Give a name that ends so.")
        book = Workbook()
        book.remove(book.active)
        yield book
        book.save(scratch)


def add_sheet(book: Any, name: str) -> Any:
    """A new sheet of exactly this name."""
    if not 0 < len(name) <= 31 or re.search(r"[\\/*?:\[\]]", name):
        raise DataError(
            f"Excel cannot name a sheet {name!r}. Use 1 to 31 characters, without \\ / * ? : [ ]."
        )
    if name.casefold() in (taken.casefold() for taken in book.sheetnames):
        raise DataError(f"The workbook already has a sheet named {name!r}. Choose another name.")
    return book.create_sheet(name)


def put(sheet: Any, row: int, column: int, value: Any) -> Any:
    """Set one cell, counted from 1, and return it. Text is never a formula, and NaN leaves a blank."""
    cell = sheet.cell(row, column)
    if isinstance(value, bool | np.bool_):
        cell.value = bool(value)
    elif isinstance(value, numbers.Real) and not math.isinf(value):
        if not math.isnan(value):
            # Left to itself openpyxl writes 16 digits, and a float needs 17.
            cell.value = repr(float(value)).removesuffix(".0")
            cell.data_type = "n"
    elif value is not None and value is not pd.NA and value != "":
        cell.value = _ESCAPE.sub("_x005F_", _CONTROL.sub("\ufffd", str(value)))
        cell.data_type = "s"
        cell.quotePrefix = cell.value[0] in "=+-@"  # so that editing the cell keeps it text
    return cell


def write_rows(
    book: Any,
    name: str,
    rows: Iterable[Sequence[Any]],
    *,
    headers: int = 1,
    labels: int = 1,
    number_format: str | None = None,
) -> Any:
    """Add a sheet whose first `headers` rows are bold and, with the first `labels` columns, stay in view."""
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet = add_sheet(book, name)
    bold = Font(bold=True)
    widths: dict[int, int] = {}
    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            if value is None:
                continue
            cell = put(sheet, r, c, value)
            if r <= headers:
                cell.font = bold
            if isinstance(value, str):
                widths[c] = max(widths.get(c, 0), len(value))
            elif number_format:
                cell.number_format = number_format
    for c, width in widths.items():
        sheet.column_dimensions[get_column_letter(c)].width = min(max(width + 2, 13), 70)
    sheet.freeze_panes = f"{get_column_letter(labels + 1)}{headers + 1}"
    return sheet


def write_frame(book: Any, name: str, frame: pd.DataFrame, *, number_format: str | None = None) -> Any:
    """Add a sheet with one header row, and a column of labels for each level of the index."""
    header = [*frame.index.names, *map(str, frame.columns)]
    keys = [key if isinstance(key, tuple) else (key,) for key in frame.index]
    body = ([*key, *row] for key, row in zip(keys, frame.itertuples(index=False, name=None), strict=True))
    return write_rows(book, name, [header, *body], labels=frame.index.nlevels, number_format=number_format)
