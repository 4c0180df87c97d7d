"""The reports that a command writes: a workbook or a page, by the file's ending."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from sagecge.errors import DataError
from sagecge.files import check_output

_WRITERS = {".xlsx": "to_excel", ".html": "to_html", ".htm": "to_html"}


def check_reports(paths: Iterable[Path], inputs: Iterable[Any]) -> None:
    for path in paths:
        if path.suffix.lower() not in _WRITERS:
            raise DataError(f"Cannot write {path}: a report is a .xlsx workbook or a .html page. Choose one.")
        check_output(path, inputs)


def write_report(source: Any, path: Path) -> None:
    getattr(source, _WRITERS[path.suffix.lower()])(path)
    click.echo(f"Wrote {path}")
