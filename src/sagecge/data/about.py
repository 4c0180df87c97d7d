"""The sheet `about` of our own workbooks: the format and its version, a title, and notes."""

from collections.abc import Iterable
from typing import NamedTuple

from sagecge.data.grids import Grid, fold, label, sheet_named
from sagecge.errors import DataError


class Format(NamedTuple):
    name: str
    version: int  # the one that is written; earlier ones are read too


class About(NamedTuple):
    ours: bool  # whether the sheet names the format
    title: str
    notes: tuple[str, ...]


def about_rows(form: Format, title: str, notes: Iterable[str]) -> list[tuple[str, object]]:
    return [form, ("title", title), *(("note", note) for note in notes)]


def read_about(grids: list[Grid], form: Format | None = None) -> About:
    """What the sheet says, if there is one. A later version of the format is refused."""
    grid = sheet_named(grids, "about")
    rows = [list(filter(None, map(label, row))) for row in grid.rows] if grid else []

    def entries(name: str) -> list[str]:
        return [row[1] for row in rows if len(row) > 1 and fold(row[0]) == fold(name)]

    versions = entries(form.name) if form else []
    if form and versions and versions[0] not in map(str, range(1, form.version + 1)):
        raise DataError(
            f"{grids[0].path.name} is in {form.name} {versions[0]}, and this release reads up to "
            f"format {form.version}. Upgrade sagecge."
        )
    return About(bool(versions), next(iter(entries("title")), ""), tuple(entries("note")))
