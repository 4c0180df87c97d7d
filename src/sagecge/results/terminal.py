"""A report's summary as plain text."""

import shutil
from collections.abc import Mapping
from dataclasses import replace

from sagecge.results.labels import columns, heading, row_names, shortened, squeezed, wrapped
from sagecge.results.report import Report, Table

ROWS = 35
HEAD_WIDTH, HEAD_LINES = 14, 4  # for headings that do not fit on one line


def text_of(report: Report) -> str:
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 60), 120)
    lines = wrapped(report.title, width)
    for alert in report.alerts():
        lines += wrapped(f"Warning: {alert}", width)
    for table in report.tables:
        if table.reach == "summary":
            shown = replace(table, frame=squeezed(table.frame)).shortened(ROWS)
            lines += ["", *_table(shown, report.labels, width)]
    lines.append("")
    record = report.record(brief=True)
    indent = max(map(len, record), default=0) + 2
    for title, groups in record.items():
        told = [f"{name}: " * bool(name) + line for name, group in groups for line in group]
        parts = [part for line in told for part in wrapped(line, width - indent)]
        lines += [f"{'' if k else title:{indent}}{part}" for k, part in enumerate(parts)]
    return "\n".join(lines)


def _table(table: Table, labels: Mapping[str, str], width: int) -> list[str]:
    """A table too wide for the terminal has its headings wrapped, and if need be is continued below."""
    rows, cells = row_names(table.frame.index, labels), table.cells()
    heads = [[heading(name)] for name in table.frame.columns]
    needed = sum(max(map(columns, head + column)) + 2 for head, column in zip(heads, cells, strict=True))
    if needed + max(map(columns, rows), default=0) > width:
        heads = [_head_lines(*head) for head in heads]
    depth = max(map(len, heads), default=1)
    body = [
        _padded([""] * (depth - len(head)) + head + column, right=numeric, most=width // 2)
        for head, column, numeric in zip(heads, cells, table.numeric(), strict=True)
    ]
    room = max(width - sum(columns(column[0]) + 2 for column in body), int(0.45 * width))
    names = _padded([""] * depth + rows, right=False, most=room)
    parts = [names]
    for column in body:
        if parts[-1] is not names and columns(parts[-1][0]) + 2 + columns(column[0]) > width:
            parts.append(names)
        parts[-1] = [f"{left}  {cell}" for left, cell in zip(parts[-1], column, strict=True)]
    ruled = (row for part in parts for row in (*part[:depth], "-" * columns(part[0]), *part[depth:]))
    return [*wrapped(table.title, width), *map(str.rstrip, ruled), *wrapped(table.note, width)]


def _head_lines(head: str) -> list[str]:
    lines = wrapped(head, HEAD_WIDTH)
    return lines if len(lines) <= HEAD_LINES else [*lines[: HEAD_LINES - 2], "...", lines[-1]]


def _padded(cells: list[str], *, right: bool, most: int) -> list[str]:
    cells = [shortened(cell, most) for cell in cells]
    size = max(map(columns, cells))
    gaps = (" " * (size - columns(cell)) for cell in cells)
    return [gap + cell if right else cell + gap for cell, gap in zip(cells, gaps, strict=True)]
