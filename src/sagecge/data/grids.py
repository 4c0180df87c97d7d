"""From a file to grids of cells: one for each sheet of a workbook, or one for delimited text."""

import csv
import os
import re
import struct
import unicodedata
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data import delimited
from sagecge.data.faults import Survey, survey_xls, survey_zip
from sagecge.errors import DataError, notice, suggest
from sagecge.files import PathLike

MAX_BYTES = 500_000_000  # of a text file, or of a workbook once unpacked
MAX_CELLS = 26_000_000  # of all sheets together, each from A1 to its last row and column

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u2060\ufeff]")
_SAVE_AGAIN = "Open it in a spreadsheet program, and save it as .xlsx or .csv with no password."


@dataclass(eq=False)
class Grid:
    """The cells of one sheet, from A1, in rows of equal length.

    A blank cell is "". An error cell, or a formula with no saved value, is a `Fault`.
    """

    path: Path
    name: str  # "" for delimited text
    rows: list[list[Any]]
    decimal_point: bool = False  # whether the format settles that 1.234 is not 1234
    note: str = ""  # any notice given in reading it
    mirrored: bool = False  # whether `rows` has the sheet's columns from right to left

    def __str__(self) -> str:
        return f"{self.path.name}, sheet {self.name!r}" if self.name else self.path.name

    def address(self, row: int, column: int) -> str:
        return address(row, len(self.rows[0]) - 1 - column if self.mirrored else column)

    def where(self, row: int, column: int) -> str:
        """The file, sheet and cell, for a message. Rows and columns count from 0."""
        return f"{self}, cell {self.address(row, column)}"


def address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return f"{letters}{row + 1}"


def label(cell: Any) -> str:
    """A cell read as a name: on one line, trimmed, and with 7.0 as "7"."""
    if isinstance(cell, bool | np.bool_):
        return str(cell).upper()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", str(cell))).split())


def fold(name: str) -> str:
    """What two spellings of one name have in common: no letter case, and 001 or (1) as 1."""
    if code := re.fullmatch(r"\(?0*(\d+)(\)|\.0*)?", name):
        return code[1]
    return re.sub(r"(?<=\w)- (?=\w)", "", unicodedata.normalize("NFKC", name).casefold())


def spelling(name: str) -> str:
    """As `fold`, and blind to punctuation too: a header may have hhd-r1 as hhd_r1, or as Hhd R1."""
    return re.sub(r"[-–—_. '’]+", " ", fold(name)).strip() or name


def spellings(rows: Iterable[str], columns: Iterable[str]) -> dict[str, str]:
    """The key by which each name finds its partner. Names that both sides keep apart stay apart."""
    down, across = set(rows), set(columns)
    keys = {name: spelling(name) for name in down | across}
    twins = Counter(keys[name] for name in down & across)
    return {name: name if twins[key] > 1 else key for name, key in keys.items()}


def read_grids(path: PathLike) -> list[Grid]:
    """Every sheet of a file. Its format is told from its content, not from its name."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"Expected the path of a file, not a {type(path).__name__}.")
    file = Path(path).expanduser()
    try:
        if file.is_dir():
            raise DataError(f"{file} is a folder. Give the path of a file in it.")
        if not file.exists():
            beside = [other.name for other in file.parent.glob(f"*{file.suffix}") if file.suffix]
            advice = suggest(file.name, beside) if beside else "Check the name and the folder."
            raise DataError(f"There is no file {file}. {advice}")
        _limit_bytes(file, file.stat().st_size)
        with file.open("rb") as stream:
            start = stream.read(4)
        return _read_workbook(file, start) if start in (_ZIP, _OLE) else [_read_text(file)]
    except OSError as error:
        raise DataError(
            f"Cannot read {file}: {error.strerror}. Close it if it is open, or copy it."
        ) from error


def sheet_named(grids: list[Grid], name: object) -> Grid | None:
    """The sheet of this name, whatever its letter case and stray spaces."""
    return next((grid for grid in grids if grid.name and fold(label(grid.name)) == fold(label(name))), None)


def find_grid(grids: list[Grid], sheet: str | int) -> Grid:
    """The sheet of this name, or else at this position, counted from 0."""
    if named := sheet_named(grids, sheet):
        return named
    if isinstance(sheet, int) and 0 <= sheet < len(grids):
        return grids[sheet]
    names = [grid.name for grid in grids if grid.name]
    advice = suggest(sheet, names) if names else "It is a text file, and has no sheets."
    raise DataError(f"{grids[0].path.name} has no sheet {sheet!r}. {advice}")


def frame_grid(frame: pd.DataFrame) -> Grid:
    """A DataFrame as it would lie on a sheet."""
    header = frame.columns.to_frame().T.to_numpy(object).tolist()
    rows = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.equals(frame.columns):
        side = frame.index.to_frame().to_numpy(object).tolist()
        header = [[name or "" for name in frame.index.names] + row for row in header]
        rows = [names + row for names, row in zip(side, rows, strict=True)]
    return Grid(Path("The DataFrame"), "", header + rows, decimal_point=True)


def _read_text(file: Path) -> Grid:
    text, assumed = delimited.decode(file.read_bytes())
    if not text.strip():
        raise DataError(f"{file} is empty. Export it again.")
    if len(re.findall("[\x01-\x08\x0e-\x1a\ufffd]", text[:4000])) > 20 or re.match(r"\s*(<[?!h]|%PDF)", text):
        raise DataError(f"{file} is neither a workbook nor delimited text. {_SAVE_AGAIN}")
    _limit_cells(file.name, max(map(text.count, ",;\t\n")))
    try:
        rows, separator = delimited.split(text)
    except csv.Error as error:
        raise DataError(f"Cannot read {file} as a table: {error}. {_SAVE_AGAIN}") from error
    width = max(map(len, rows), default=0)
    _limit_cells(file.name, len(rows) * width)
    grid = Grid(file, "", [row + [""] * (width - len(row)) for row in rows], decimal_point=separator == ",")
    if assumed:
        grid.note = notice(
            f"Read {file.name} in the code page {assumed}. If names look wrong, save it as UTF-8."
        )
    return grid


def _read_workbook(file: Path, start: bytes) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    surveys: dict[str, Survey] = {}
    try:
        if start == _ZIP:
            with zipfile.ZipFile(file) as archive:
                _limit_bytes(file, sum(part.file_size for part in archive.infolist()))
                surveys = survey_zip(archive)
        if cells := {name: survey.height * survey.width for name, survey in surveys.items()}:
            _limit_cells(
                f"{file.name}, with its sheet {max(cells, key=cells.__getitem__)!r},", sum(cells.values())
            )
        with file.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as book:
            if start == _OLE:
                surveys = dict(zip(book.sheet_names, survey_xls(file), strict=False))
            sheets = {name: book.get_sheet_by_name(name).to_python(False) for name in book.sheet_names}
    except (CalamineError, zipfile.BadZipFile, zlib.error, struct.error, LookupError, SyntaxError) as error:
        raise DataError(f"Cannot read {file} as a workbook ({error}). {_SAVE_AGAIN}") from error
    if not sheets:
        raise DataError(f"{file} has no sheets. Export it again.")
    return [Grid(file, name, _marked(rows, surveys.get(name, Survey()))) for name, rows in sheets.items()]


def _marked(rows: list[list[Any]], survey: Survey) -> list[list[Any]]:
    if survey.faults:
        height, width = (max(places) + 1 for places in zip(*survey.faults, strict=True))
        rows += [[] for _ in range(height - len(rows))]
        width = max(width, len(rows[0]))
        rows = [row + [""] * (width - len(row)) for row in rows]
        for (r, c), fault in survey.faults.items():
            rows[r][c] = fault
    return rows


def _limit_bytes(file: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise DataError(
            f"{file} holds {size / 1e6:,.0f} MB of data, and the limit is {MAX_BYTES / 1e6:,.0f} MB. "
            "Save the table alone in a new file."
        )


def _limit_cells(place: str, count: int) -> None:
    if count > MAX_CELLS:
        raise DataError(
            f"{place} spans {count:,} cells, and the limit is {MAX_CELLS:,}. "
            "Delete whatever lies far from the table, or save the table alone in a new file."
        )
