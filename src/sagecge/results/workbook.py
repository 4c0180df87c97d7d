"""A report as a formatted workbook. Cells hold every digit, and their formats show few."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any

import pandas as pd
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

from sagecge.data.sheets import add_sheet, new_workbook, put
from sagecge.files import PathLike
from sagecge.results import digits
from sagecge.results.appendix import appendix
from sagecge.results.labels import UNLABELLED, columns, heading, levels, long_names
from sagecge.results.report import MOST_ROWS, Report, Table

HEAD = 4  # the row of a table's headings, below its title and note
INK = "1F3A5F"
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_FILLED = {
    "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor=INK),
}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font": Font(name="Calibri", size=15, bold=True, color=INK)},
    "quiet": {"font": Font(name="Calibri", size=10, color="666666")},
    "head": {**_FILLED, "alignment": Alignment(wrap_text=True, vertical="center")},
    # Words that follow a column of numbers would touch them.
    "words head": {**_FILLED, "alignment": Alignment("left", "center", wrap_text=True, indent=1)},
    "words": {"alignment": Alignment("left", indent=1)},
    "number head": {**_FILLED, "alignment": Alignment(wrap_text=True, vertical="center", horizontal="right")},
    "fact": {
        "font": Font(name="Calibri", size=11, bold=True),
        "alignment": _WRAPPED,
        "border": Border(top=Side("thin", "DDDDDD")),
    },
    "first line": {"alignment": _WRAPPED, "border": Border(top=Side("thin", "DDDDDD"))},
    "line": {"alignment": _WRAPPED},
    "alert": {"font": Font(name="Calibri", size=11, bold=True, color="9C3D00"), "alignment": _WRAPPED},
    "link": {"font": Font(name="Calibri", size=11, color="0B5CAD", underline="single")},
    "missing": {"font": Font(name="Calibri", size=11, color="666666"), "alignment": Alignment("right")},
}


def write_workbook(report: Report, path: PathLike, inputs: Iterable[PathLike]) -> None:
    tables = [table.shortened(MOST_ROWS) for table in (*report.tables, *appendix(report))]
    data = "; ".join(dict.fromkeys(record.data for record in report.records.values() if record.data))
    with new_workbook(path, inputs) as book:
        book.properties.creator = "sagecge"
        pen = _Pen()
        front = _sheet(book, "About")
        sheets = [_sheet(book, table.sheet or table.title) for table in tables]
        for sheet, table in zip(sheets, tables, strict=True):
            _table(pen, sheet, table, report.labels, data)
        _about(
            pen,
            front,
            report,
            {sheet.title: table.title for sheet, table in zip(sheets, tables, strict=True)},
        )


class _Pen:
    """Styles cells. openpyxl hashes a style each time it is set, so each is set once, then copied."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, bool], Any] = {}

    def __call__(self, sheet: Any, row: int, column: int, value: Any, style: str = "") -> Any:
        """`style` is one of the named styles, or a number format."""
        cell = put(sheet, row, column, value)
        if not style:
            return cell
        key = style, cell.data_type == "s" and cell.quotePrefix
        if key in self._known:
            cell._style = copy(self._known[key])
        else:
            for attribute, setting in _STYLES.get(style, {"number_format": style}).items():
                setattr(cell, attribute, setting)
            self._known[key] = copy(cell._style)
        return cell


def _sheet(book: Any, wanted: str) -> Any:
    """A sheet with the nearest name that Excel allows."""
    stem = " ".join(re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", wanted).split())[:31].strip() or "Table"
    taken = {name.casefold() for name in (*book.sheetnames, "History")}  # Excel keeps that one for itself
    name, k = stem, 1
    while name.casefold() in taken:
        k += 1
        name = f"{stem[:26]} {k}"
    sheet = add_sheet(book, name)
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    return sheet


def _about(pen: _Pen, sheet: Any, report: Report, contents: Mapping[str, str]) -> None:
    width = 110
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 24, width
    sheet.page_setup.orientation = "landscape"
    pen(sheet, 1, 1, report.title, "title")
    alerts = [("Warning", [("", [alert])]) for alert in report.alerts()]
    row = 3
    for title, groups in (*alerts, *report.record().items()):
        pen(sheet, row, 1, title, "alert" if title == "Warning" else "fact")
        for k, line in enumerate(f"{name}: " * bool(name) + line for name, lines in groups for line in lines):
            pen(sheet, row, 2, line, "alert" if title == "Warning" else "line" if k else "first line")
            sheet.row_dimensions[row].height = min(15 * math.ceil(len(line) / width) + 2, 400)
            row += 1
    pen(sheet, row + 1, 1, "Sheet", "head")
    pen(sheet, row + 1, 2, "Contents", "head")
    for r, (name, title) in enumerate(contents.items(), row + 2):
        pen(sheet, r, 1, name, "link").hyperlink = Hyperlink(f"A{r}", location=f"'{name}'!A1")
        pen(sheet, r, 2, title)


def _table(pen: _Pen, sheet: Any, table: Table, labels: Mapping[str, str], data: str) -> None:
    pen(sheet, 1, 1, table.title, "title")
    pen(sheet, 2, 1, data, "quiet")
    pen(sheet, 3, 1, table.note, "quiet")
    frame = table.frame
    stubs = [stub for level in levels(frame.index) for stub in _stubs(level, labels)]
    for c, (title, texts) in enumerate(stubs, 1):
        _heading(pen, sheet, c, title, texts, "head")
        for r, text in enumerate(texts, HEAD + 1):
            pen(sheet, r, c, text)

    body = zip(frame.items(), table.formats(), table.numeric(), strict=True)
    for c, ((name, column), (places, signed), numeric) in enumerate(body, len(stubs) + 1):
        values = (digits.without_noise(column) if signed and not table.exact else column).tolist()
        cells = [
            (value, decimals) for value, decimals in zip(values, places, strict=True) if value is not None
        ]
        if column.dtype == float:  # only the largest and the most finely shown can be the widest
            cells = [(column.abs().max(), min(places, default=0)), (0.0, max(places, default=0))]
        style = "number head" if numeric else "words head"
        _heading(pen, sheet, c, heading(name), [digits.written(*cell) + "  " for cell in cells], style)
        for r, (value, decimals) in enumerate(zip(values, places, strict=True), HEAD + 1):
            if value is None or value is pd.NA or value == "":
                continue
            if not digits.is_number(value):
                pen(sheet, r, c, digits.written(value, 0), "words")
            elif math.isfinite(value):
                pen(sheet, r, c, value, "" if table.exact else _number_format(value, decimals, signed))
            else:
                pen(sheet, r, c, digits.written(value, 0), "missing")

    # Long labels, kept in view, would leave no room for the numbers.
    narrow = sum(sheet.column_dimensions[get_column_letter(c + 1)].width for c in range(len(stubs))) < 70
    sheet.freeze_panes = f"{get_column_letter(len(stubs) + 1 if narrow else 1)}{HEAD + 1}"
    sheet.print_title_rows = f"{HEAD}:{HEAD}"
    if len(frame) > 20:
        sheet.auto_filter.ref = f"A{HEAD}:{get_column_letter(len(stubs) + frame.shape[1])}{HEAD + len(frame)}"


def _stubs(level: pd.Index, labels: Mapping[str, str]) -> list[tuple[str, list[Any]]]:
    """The columns for one level of an index: its codes, and their long names if they have any."""
    title, codes = heading(level.name).capitalize(), level.tolist()
    if level.name in UNLABELLED or not any(code in labels for code in codes):
        return [(title, codes)]
    return [(title or "Code", codes), ("Name", long_names(level, labels))]


def _heading(pen: _Pen, sheet: Any, column: int, title: str, cells: Sequence[Any], style: str) -> None:
    pen(sheet, HEAD, column, title, style)
    width = min(max(11, min(len(title) + 2, 24), *(columns(str(cell)) for cell in cells)), 80) + 2
    sheet.column_dimensions[get_column_letter(column)].width = width
    heights = sheet.row_dimensions[HEAD]
    heights.height = max(heights.height or 0, 15 * math.ceil(len(title) / (width - 3)) + 5)


def _number_format(value: float, places: int, signed: bool) -> str:
    plain = f"#,##0.{'0' * places}" if places else "#,##0"
    if not round(value, places):
        return f"{plain};{plain}"  # no "-0.000"
    return f"+{plain};-{plain};{plain}" if signed else plain
