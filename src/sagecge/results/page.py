"""A report as one web page, and its summary as HTML for a notebook. All text is escaped by the templates."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from sagecge.description import MACRO
from sagecge.errors import DataError
from sagecge.files import PathLike, check_output, writing
from sagecge.results.appendix import appendix
from sagecge.results.labels import heading, levels, long_names, squeezed
from sagecge.results.report import MOST_ROWS, Report, Table

ROWS = 200  # of one table on the page
NOTEBOOK_ROWS = 30
OPEN_ROWS, OPEN_COLUMNS = 15, 8  # a larger table is folded away, unless it is all that a summary has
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
    setup = {title: groups for title, groups in record.items() if title in SETUP or title in report.facts}
    page = _templates().get_template("page.html.jinja")
    text = page.render(
        report=report,
        labels=labels,
        sections=sections,
        setup=setup,
        record={title: groups for title, groups in record.items() if title not in setup},
        appendix=[_view(table, {}, MOST_ROWS) for table in appendix(report)],
    )
    with writing(path, inputs) as scratch:
        scratch.write_text(text, encoding="utf-8")


def notebook_html(report: Report) -> str:
    labels = report.labels
    tables = [_view(table, labels, NOTEBOOK_ROWS) for table in report.tables if table.reach == "summary"]
    summary = _templates().get_template("notebook.html.jinja")
    return summary.render(report=report, tables=tables, record=report.record(brief=True))


def _view(whole: Table, labels: Mapping[str, str], limit: int) -> dict[str, Any]:
    table = (whole if whole.exact else replace(whole, frame=squeezed(whole.frame))).shortened(limit)
    index, numeric = levels(table.frame.index), table.numeric()
    stubs = [zip(long_names(level, labels), map(_code, level), strict=True) for level in index]
    columns = [
        [
            (cell.replace("-", "−", cell.startswith("-") and number and not table.exact), number)
            for cell in cells
        ]
        for cells, number in zip(table.cells(), numeric, strict=True)
    ]
    large = len(table.frame) > OPEN_ROWS or len(columns) > OPEN_COLUMNS
    return {
        "title": table.title,
        "note": table.note,
        "stubs": [heading(level.name).capitalize() for level in index],
        "heads": list(zip(map(heading, table.frame.columns), numeric, strict=True)),
        "rows": list(zip(zip(*stubs, strict=True), zip(*columns, strict=True), strict=False)),
        "folded": large and not (table.reach == "summary" and table.chart is None),
    }


def _code(key: Any) -> str:
    """What is shown in small print beside a long name. The aggregates' codes would only repeat theirs."""
    return "" if key in MACRO else heading(key)


@cache
def _templates() -> Environment:
    loader = PackageLoader("sagecge.results", "")
    return Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
