"""A report's summary as plain text."""

import shutil
import textwrap
from collections.abc import Mapping
from dataclasses import replace

from sagecge.results.labels import heading, printable, row_names, shortened, squeezed
from sagecge.results.report import Report, Table

ROWS = 35


def text_of(report: Report) -> str:
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 60), 120)
    lines = _wrapped(report.title, width)
    for alert in report.alerts():
        lines += _wrapped(f"Warning: {alert}", width)
    for table in report.tables:
        if table.reach == "summary":
            shown = replace(table, frame=squeezed(table.frame)).shortened(ROWS)
            lines += ["", *_table(shown, report.labels, width)]
    lines.append("")
    record = report.record(brief=True)
    indent = max(map(len, record), default=0) + 2
    for title, groups in record.items():
        told = [f"{name}: " * bool(name) + line for name, group in groups for line in group]
        wrapped = [part for line in told for part in _wrapped(line, width - indent)]
        lines += [f"{'' if k else title:{indent}}{part}" for k, part in enumerate(wrapped)]
    return "\n".join(lines)


def _table(table: Table, labels: Mapping[str, str], width: int) -> list[str]:
    """A table too wide for the terminal is continued below."""
    heads = [heading(name) for name in table.frame.columns]
    columns = [
        _padded([head, *cells], right=numeric, most=width // 2)
        for head, cells, numeric in zip(heads, table.cells(), table.numeric(), strict=True)
    ]
    room = max(width - sum(len(column[0]) + 2 for column in columns), width // 3)
    names = _padded(["", *row_names(table.frame.index, labels)], right=False, most=room)
    parts = [names]
    for column in columns:
        if parts[-1] is not names and len(parts[-1][0]) + 2 + len(column[0]) > width:
            parts.append(names)
        parts[-1] = [f"{left}  {cell}" for left, cell in zip(parts[-1], column, strict=True)]
    rows = [row.rstrip() for part in parts for row in (part[0], "-" * len(part[0]), *part[1:])]
    return [table.title, *rows, *_wrapped(table.note, width)]


def _padded(cells: list[str], *, right: bool, most: int) -> list[str]:
    cells = [shortened(cell, most) for cell in cells]
    size = max(map(len, cells))
    return [cell.rjust(size) if right else cell.ljust(size) for cell in cells]


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(printable(text), width, break_on_hyphens=False)
