"""What calamine does not tell: error cells and formulas with no saved value, both of which it reads as blank.

The same pass measures each sheet, since calamine sets aside memory for the whole rectangle.
"""

import html
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

UNSAVED = "a formula with no saved value"


class Fault(str):
    """The content of a cell that has no value: an error such as #REF!, or `UNSAVED`."""


@dataclass
class Survey:
    """One sheet. Rows and columns count from 0."""

    faults: dict[tuple[int, int], Fault] = field(default_factory=dict)
    height: int = 0  # left at 0 where the sheet is plainly small
    width: int = 0


def survey_zip(archive: zipfile.ZipFile) -> dict[str, Survey]:
    """The sheets of an .xlsx, .xlsm or .ods workbook, by name."""
    if "content.xml" in archive.namelist():
        return dict(_survey_ods(archive))
    parts = {name.lower(): name for name in archive.namelist()}

    def read(name: str) -> bytes:
        return archive.read(parts[name.lower()])

    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
        for link in ElementTree.fromstring(read("xl/_rels/workbook.xml.rels"))
    }
    book = read("xl/workbook.xml")
    uncalculated = bool(re.search(rb"fullCalcOnLoad=.(1|true)", book))
    surveys = {}
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if targets.get(link, "").lower() in parts:
            surveys[sheet.get("name", "")] = _survey_xlsx(read(targets[link]), uncalculated)
    return surveys


_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.S)
_PLACE = re.compile(rb"""\br=["']([A-Z]*)(\d+)""")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)\b[^>/]*>([^<]+)")
_FORMULA = re.compile(rb"[<:]f[ >/]")
_ERROR = re.compile(rb"""t=["']e["']""")
_FAR = re.compile(rb"""r=["'](\d{4}|[A-Z]{3})""")


def _survey_xlsx(xml: bytes, uncalculated: bool) -> Survey:
    survey = Survey()
    if not (_FORMULA.search(xml) or _ERROR.search(xml)):
        if not _FAR.search(xml):
            return survey
        # Empty cells that are only formatted count in this quick measure, so it serves only for a full sheet.
        height = max(map(int, re.findall(rb'<row r="(\d+)', xml)), default=0)
        width = 1 + max(map(_column, set(re.findall(rb'<c r="([A-Z]+)', xml))), default=-1)
        if 0 < height * width <= 10 * xml.count(b"</v>"):
            return Survey(height=height, width=width)
    results = {}
    for row, column, attributes, content in _filled_cells(xml):
        survey.height, survey.width = max(survey.height, row + 1), max(survey.width, column + 1)
        error, formula = _ERROR.search(attributes), _FORMULA.search(content)
        if error or formula:
            value = found[1].decode(errors="replace") if (found := _VALUE.search(content)) else ""
            if error:
                survey.faults[row, column] = Fault(html.unescape(value) or "#N/A")
            elif value:
                results[row, column] = value
            elif b"str" not in attributes:  # a formula may well give empty text
                survey.faults[row, column] = Fault(UNSAVED)
    # Some libraries save every formula as 0, and ask Excel to calculate when it opens the file.
    if uncalculated and set(results.values()) == {"0"}:
        survey.faults |= dict.fromkeys(results, Fault(UNSAVED))
    return survey


def _filled_cells(xml: bytes) -> Iterator[tuple[int, int, bytes, bytes]]:
    row = column = -1
    for match in _ROW_OR_CELL.finditer(xml):
        of_row, of_cell, content = match.groups()
        place = _PLACE.search(of_row or of_cell or b"")  # optional: without it, the next row or cell is meant
        if of_row is not None:
            row, column = int(place[2]) - 1 if place else row + 1, -1
            continue
        if place:
            row, column = int(place[2]) - 1, _column(place[1])
        else:
            column += 1
        if content:
            yield row, column, of_cell, content


def _column(letters: bytes) -> int:
    column = -1
    for letter in letters:
        column = 26 * (column + 1) + letter - ord("A")
    return column


def _survey_ods(archive: zipfile.ZipFile) -> Iterator[tuple[str, Survey]]:
    table = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
    survey, row = Survey(), 0
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{table}table":
                yield element.get(f"{table}name", ""), survey
                survey, row = Survey(), 0
            elif element.tag == f"{table}table-row":
                rows, column = int(element.get(f"{table}number-rows-repeated", 1)), 0
                for cell in element:
                    columns = int(cell.get(f"{table}number-columns-repeated", 1))
                    types = [value for key, value in cell.items() if key.endswith("}value-type")]
                    formula, text = cell.get(f"{table}formula"), "".join(cell.itertext()).strip()
                    if types or formula:
                        survey.height, survey.width = row + rows, max(survey.width, column + columns)
                    if "error" in types or (formula and re.match(r"#[A-Z]|Err:\d", text)):
                        survey.faults[row, column] = Fault(text or "#N/A")
                    elif formula and not types and not len(cell):
                        survey.faults[row, column] = Fault(UNSAVED)
                    column += columns
                row += rows
                element.clear()


_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_BOF, _EOF, _SHEET, _BOOLEAN_OR_ERROR, _XLS_FORMULA = 0x0809, 0x000A, 0x0085, 0x0205, 0x0006


def survey_xls(path: Path) -> list[Survey]:
    """The sheets of an .xls workbook, in order. The format itself keeps them small."""
    from olefile import OleFileIO

    with OleFileIO(path) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    starts = [struct.unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _SHEET]
    surveys = [Survey() for _ in starts]
    for survey, start in zip(surveys, starts, strict=True):
        empty, calculated = [], False
        for kind, body in _records(stream, start):
            if kind not in (_BOOLEAN_OR_ERROR, _XLS_FORMULA):
                continue
            row, column = struct.unpack_from("<HH", body)
            # A formula's result is a float, unless it ends in FFFF: its first byte then gives its type.
            special = body[6] if kind == _XLS_FORMULA and body[12:14] == b"\xff\xff" else None
            if special == 2 or (kind == _BOOLEAN_OR_ERROR and body[7]):
                survey.faults[row, column] = Fault(_XLS_ERRORS.get(body[8 if special else 6], "#N/A"))
            elif special == 3:
                empty.append((row, column))
            elif kind == _XLS_FORMULA:
                calculated = True
        # Libraries that cannot calculate save every formula as empty text.
        if not calculated:
            survey.faults |= dict.fromkeys(empty, Fault(UNSAVED))
    return surveys


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that starts here, with those of any chart inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
