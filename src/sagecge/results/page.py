"""A report as one web page, and its summary as HTML for a notebook. All text is escaped by the templates."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from sagecge.errors import DataError
from sagecge.files import PathLike, check_output, writing
from sagecge.results.appendix import appendix
from sagecge.results.labels import heading, levels, long_names
from sagecge.results.report import Report, Table

ROWS = 200  # of one table on the page
NOTEBOOK_ROWS = 30
OPEN_ROWS = 15  # a longer table is folded away under its chart; one twice as long is, even with no chart
SETUP = ("Data", "Shocks", "Closure", "Numeraire", "Limits")  # what a reader needs before the results


def write_page(report: Report, path: PathLike, inputs: Iterable[PathLike]) -> None:
    from sagecge.results.figures import svg_of

    inputs = list(inputs)
    if check_output(path, inputs).suffix.lower() not in (".html", ".htm"):
        raise DataError(f"Cannot write {path}: pages are written as .html. Give a name that ends so.")
    labels, record = report.labels, report.record()
    sections = [
        _view(table, labels, ROWS) | {"chart": Markup(svg_of(table.chart, labels)) if table.chart else ""}
        for table in report.tables
        if table.reach != "workbook"
    ]
    page = _templates().get_template("page.html.jinja")
    text = page.render(
        report=report,
        labels=labels,
        sections=sections,
        setup={title: groups for title, groups in record.items() if title in SETUP},
        record={title: groups for title, groups in record.items() if title not in SETUP},
        appendix=[_view(table, {}, ROWS) for table in appendix(report)],
    )
    with writing(path, inputs) as scratch:
        scratch.write_text(text, encoding="utf-8")


def notebook_html(report: Report) -> str:
    labels = report.labels
    tables = [_view(table, labels, NOTEBOOK_ROWS) for table in report.tables if table.reach == "summary"]
    summary = _templates().get_template("notebook.html.jinja")
    return summary.render(report=report, tables=tables, record=report.record(brief=True))


def _view(whole: Table, labels: Mapping[str, str], limit: int) -> dict[str, Any]:
    table = whole.shortened(limit)
    index, numeric = levels(table.frame.index), table.numeric()
    stubs = [zip(long_names(level, labels), map(heading, level), strict=True) for level in index]
    columns = [
        [(cell.replace("-", "−", cell.startswith("-") and number), number) for cell in cells]
        for cells, number in zip(table.cells(), numeric, strict=True)
    ]
    return {
        "title": table.title,
        "note": table.note,
        "stubs": [heading(level.name).capitalize() for level in index],
        "heads": list(zip(map(heading, table.frame.columns), numeric, strict=True)),
        "rows": list(zip(zip(*stubs, strict=True), zip(*columns, strict=True), strict=False)),
        "folded": len(table.frame) > (OPEN_ROWS if table.chart else 2 * OPEN_ROWS),
    }


@cache
def _templates() -> Environment:
    loader = PackageLoader("sagecge.results", "")
    return Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
