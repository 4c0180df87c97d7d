"""From a file to grids of cells: one for each sheet of a workbook, or one for delimited text."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sagecge.errors import DataError, suggest
from sagecge.files import PathLike


@dataclass(eq=False)
class Grid:
    """The cells of one sheet, from A1, in rows of equal length. A blank cell is ""."""

    path: Path
    name: str
    rows: list[list[Any]]

    def __str__(self) -> str:
        return f"{self.path.name}, sheet {self.name!r}" if self.name else self.path.name

    def where(self, row: int, column: int) -> str:
        """The file, sheet and cell, for a message. Rows and columns count from 0."""
        return f"{self}, cell {address(row, column)}"


def address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return f"{letters}{row + 1}"


def label(cell: Any) -> str:
    """A cell read as a name: trimmed, and with 7.0 as "7"."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).split())


def read_grids(path: PathLike) -> list[Grid]:
    """Every sheet of a file."""
    from python_calamine import CalamineWorkbook

    file = Path(path).expanduser()
    if not file.is_file():
        raise DataError(f"There is no file {file}. Check the name and the folder.")
    if file.suffix.lower() in (".csv", ".txt", ".tsv"):
        return [Grid(file, "", list(csv.reader(io.StringIO(file.read_text("utf-8-sig")))))]
    book = CalamineWorkbook.from_path(file)
    return [
        Grid(file, n, book.get_sheet_by_name(n).to_python(skip_empty_area=False)) for n in book.sheet_names
    ]


def find_grid(grids: list[Grid], sheet: str | int) -> Grid:
    """The sheet of this name, in any letter case."""
    for grid in grids:
        if grid.name.casefold() == str(sheet).casefold():
            return grid
    raise DataError(f"{grids[0].path.name} has no sheet {sheet!r}. {suggest(sheet, (g.name for g in grids))}")
