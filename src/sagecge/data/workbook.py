"""Our own SAM workbook: the sheets SAM, kinds, elasticities and about."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data import elasticity_sheets, frames
from sagecge.data.about import Format, about_rows
from sagecge.data.checks import assumptions
from sagecge.data.grids import Grid, fold, label, sheet_named
from sagecge.data.kinds import KINDS, UNKNOWN, checked_kind
from sagecge.data.numerals import read_numbers
from sagecge.data.sam import Sam
from sagecge.data.sheets import new_workbook, write_frame, write_rows
from sagecge.data.square import Found
from sagecge.errors import DataError
from sagecge.files import PathLike

FORMAT = Format("sagecge SAM format", 1)
FLOWS = "SAM"


def write_sam(
    sam: Sam, path: PathLike, sheets: Mapping[str, pd.DataFrame], *, template: bool = False
) -> None:
    """With `template`, the elasticities sheet has a blank cell for each one that could be given."""
    for name, frame in sheets.items():
        if fold(name) in ("sam", "kinds", "elasticities", "about") or not isinstance(frame, pd.DataFrame):
            raise DataError(
                f"Cannot add the sheet {name!r}. Give a DataFrame, under a name that the SAM does not use."
            )
    labels, described = sam.accounts(), sam.descriptions
    with new_workbook(path, [sam.source]) as book:
        rows = (
            [name, *(value or None for value in row.tolist())]
            for name, row in zip(labels, sam._values, strict=True)
        )
        write_rows(book, FLOWS, [[None, *labels], *rows])
        kinds = [(account, kind, described.get(account)) for account, kind in sam.kinds.items()]
        doubtful = {*sam.accounts(UNKNOWN), *sam._assumed}
        _offer_kinds(write_rows(book, "kinds", [("account", "kind", "description"), *kinds]), doubtful)
        if template or sam.elasticities:
            elasticity_sheets.write(
                book, sam._elasticities, dict(sam.kinds.items()), described, template=template
            )
        for name, frame in sheets.items():
            write_frame(book, name, frame)
        notes = dict.fromkeys([*sam.notes, *assumptions(sam)])
        write_rows(book, "about", about_rows(FORMAT, sam.title, notes), headers=0)


def _offer_kinds(sheet: Any, doubtful: set[str]) -> None:
    """A drop-down list of the kinds, and a colour for those still to choose or to confirm."""
    from openpyxl.styles import PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    choices = DataValidation(type="list", formula1=f'"{",".join(KINDS)}"', allow_blank=True)
    choices.add(f"B2:B{sheet.max_row}")
    sheet.add_data_validation(choices)
    sheet.column_dimensions["B"].width = 18
    for account, cell in sheet.iter_rows(min_row=2, max_col=2):
        if account.value in doubtful:
            cell.fill = PatternFill("solid", fgColor="FFE699")


def own_table(grid: Grid, grids: list[Grid]) -> Found | None:
    """The SAM as we wrote it, with nothing to guess. None if its layout has been changed since."""
    labels = [label(sheet.rows[r][account]) for sheet, r, account, *_ in _kind_lines(grids)]
    lines = range(1, len(labels) + 1)
    if not labels or not grid.rows or [label(row[0]) for row in grid.rows[1:]] != labels:
        return None
    if [label(cell) for cell in grid.rows[0][1:]] != labels or len(set(labels)) < len(labels):
        return None
    places = np.array(lines)[:, None], np.array(lines)[None, :]
    return Found(grid, labels, read_numbers(grid, lines, lines, labels, labels), places)


def read_kinds(grids: list[Grid], labels: list[str]) -> tuple[dict[str, str], dict[str, str]]:
    """The kinds and the descriptions on the kinds sheet. A blank kind is left to be inferred."""
    find = frames.finder(labels)
    kinds: dict[str, str] = {}
    descriptions, listed, strangers = {}, set(), []
    for grid, r, account, kind, description in _kind_lines(grids):
        row = grid.rows[r]
        try:
            name = find(row[account], grid.where(r, account))
        except DataError as error:
            strangers += [error] if label(row[kind]) else []
            continue
        listed.add(name)
        if label(row[kind]):
            chosen = checked_kind(label(row[kind]), f"{grid.where(r, kind)} (account {name})")
            if kinds.setdefault(name, chosen) != chosen:
                raise DataError(f"{grid.where(r, kind)}: {name} is also listed as {kinds[name]}. Keep one.")
        if description is not None:
            descriptions[name] = label(row[description])
    # A sheet for another table of the workbook has many such names, but a misspelling leaves an account out.
    if strangers and len(listed) < len(labels) and len(strangers) <= max(len(listed), 3):
        raise strangers[0]
    return kinds, descriptions


def _kind_lines(grids: list[Grid]) -> Iterator[tuple[Grid, int, int, int, int | None]]:
    """Each line of the kinds sheet: the sheet, the row, and the columns of account, kind and description."""
    own = sheet_named(grids, "kinds")
    for grid in sorted(grids, key=lambda grid: grid is not own):
        top = [[fold(label(cell)) for cell in row[:20]] for row in grid.rows[:20]]
        header = next((r for r, row in enumerate(top) if "kind" in row), None)
        if header is not None and (grid is own or "account" in top[header]):
            names = top[header]
            kind = names.index("kind")
            account = names.index("account") if "account" in names else max(kind - 1, 0)
            description = names.index("description") if "description" in names else None
        elif grid is own:
            cells = [(r, c) for r, row in enumerate(top) for c, text in enumerate(row) if c and text in KINDS]
            if not cells:
                raise DataError(f"{grid} names no kinds. Give it two columns, headed account and kind.")
            header, account, kind, description = cells[0][0] - 1, cells[0][1] - 1, cells[0][1], None
        else:
            continue
        for r in range(header + 1, len(grid.rows)):
            if label(grid.rows[r][account]):
                yield grid, r, account, kind, description
        return
