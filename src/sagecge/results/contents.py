"""Which tables and charts report one result."""

import re
from functools import partial
from inspect import isfunction
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import pandas as pd

from sagecge.errors import DataError, listing
from sagecge.results import charts, digits
from sagecge.results.charts import Chart
from sagecge.results.labels import squeezed
from sagecge.results.report import Report, Table
from sagecge.results.values import Values, several, typed

if TYPE_CHECKING:
    from sagecge.results.result import Result

ALL_ROWS = 4_000  # on the sheet of variables
HIGHLIGHTS = ("real_gdp", "real_consumption", "real_investment", "government_revenue", "employment")
WELFARE = {"ev": "Equivalent variation", "cv": "Compensating variation", "ev_pct": "% of spending"}
WELFARE_UNIT = "Equivalent variation, % of benchmark spending"
WELFARE_NOTE = "A gain is positive. Equivalent variation is in money at benchmark prices."


def report_of(
    r: "Result", values: Values, reach: str, title: str | None = None, variables: Any = None
) -> Report:
    """The report, with only those tables that an output of this reach will show."""
    macro = _macro_frame(r)
    tables = []
    if len(macro):
        chart = _macro_chart(macro)
        tables.append(Table(chart.title, macro, _note(macro), chart=chart, sheet="Macro", reach="summary"))
    if "equivalent_variation" in r.names:
        tables.append(_welfare(r))
    if not len(macro):  # a model of the user's own, which names no aggregates
        tables.append(_variables(values, "summary"))
    if reach != "summary":
        tables += [_variable(r, name) for name in (r.headline if variables is None else several(variables))]
    if reach == "workbook" or (reach == "page" and variables is None):
        shown = {table.title for table in tables}
        tables += [_models_own(values, name, frame) for name, frame in r.tables.items() if name not in shown]
    if reach == "workbook" and len(macro):
        tables.append(_variables(values, "workbook"))
    if reach == "workbook" and "sam" in values.about.reports:
        tables.append(_sam(r.sam.flows))
    record = r.provenance
    title = title or f"{r.model}: {_subject(record.shocks_briefly())}"
    return Report(title, {"": record}, tables, highlights=_highlights(macro))


def chart_of(r: "Result", name: Any, top: int | None = charts.MOST) -> Chart:
    if not isinstance(name, str) or name in r.names or name not in ("macro", "welfare"):
        return _variable_chart(r.compare(name), r.title(name), top)
    if name == "welfare":
        gains = r.welfare["ev_pct"]
        return _chart(gains, welfare_title(gains.index), WELFARE_UNIT, top, ranked=len(gains) > 16)
    if r.macro.empty:
        raise DataError(f"{r.model} reports no national aggregates. Give the name of a variable to plot.")
    return _macro_chart(_macro_frame(r), top)


def welfare_title(households: pd.Index) -> str:
    """It is by region where each region has one household."""
    names = squeezed(households.to_frame()).index.names
    return f"Welfare by {' and '.join(str(name or 'household') for name in names)}"


def _subject(shocks: str) -> str:
    return "the benchmark" if shocks == "None" else shocks if len(shocks) <= 70 else "several shocks"


def _highlights(macro: pd.DataFrame) -> dict[str, str]:
    percents = macro[digits.PERCENT].reindex(HIGHLIGHTS).dropna().head(4)
    # Two decimals, and more only where they would show less than two digits.
    return {
        name: (digits.short(round(p, 6), 2, signed=True) if abs(p) < 0.1 else f"{p:+,.2f}") + "%"
        for name, p in percents.items()
    }


def _note(frame: pd.DataFrame) -> str:
    return digits.NO_PERCENT if frame[digits.PERCENT].isna().any() else ""


def _macro_frame(r: "Result") -> pd.DataFrame:
    macro = r.macro
    return digits.beside_benchmark(macro["base"], macro["value"])


def _macro_chart(frame: pd.DataFrame, top: int | None = None) -> Chart:
    # The budget balance is a small difference of large sums: its percent change would dwarf the others.
    percents = frame[digits.PERCENT].drop("government_saving", errors="ignore")
    return charts.bars(percents, "National aggregates", top=top)


def _welfare(r: "Result") -> Table:
    frame, chart = r.welfare.rename(columns=WELFARE), chart_of(r, "welfare")
    formats: dict[str, Any] = {"percent": [WELFARE["ev_pct"]], "signed": True, "sheet": "Welfare"}
    shown = chart if len(frame) > 1 else None
    return Table(chart.title, frame, WELFARE_NOTE, chart=shown, reach="summary", **formats)


def _variable(r: "Result", name: Any) -> Table:
    frame, title = r.compare(name), r.title(name)
    chart = _variable_chart(frame, title) if len(frame) > 1 and frame[digits.CHANGE].any() else None
    return Table(title, frame, _note(frame), chart=chart, sheet=re.sub("[*,]", " ", typed(name)))


def _variable_chart(frame: pd.DataFrame, title: str, top: int | None = charts.MOST) -> Chart:
    percents, moved = frame[digits.PERCENT], frame[digits.CHANGE] != 0
    if moved.any() and percents[moved].isna().all():
        return _chart(frame[digits.CHANGE], title, "Change from the benchmark", top)
    return _chart(percents, title, charts.PERCENT, top)


def _chart(values: pd.Series, title: str, unit: str, top: int | None, *, ranked: bool = True) -> Chart:
    """Bars, or a grid where there are many values over two indices."""
    values = squeezed(values)
    if values.index.nlevels == 2 and len(values) > charts.MOST:
        rows, columns = (values.index.unique(k) for k in (0, 1))
        table = values.unstack().reindex(index=rows, columns=columns)
        # Names are easier to read down the side, so that is where a much longer list goes.
        return charts.grid(table.T if len(columns) > 2 * len(rows) else table, title, unit=unit, top=top)
    return (charts.ranked if ranked else charts.bars)(values, title, unit=unit, top=top)


def _models_own(values: Values, name: str, frame: pd.DataFrame) -> Table:
    """A table that the model makes. The first line of its function's docstring explains it."""
    doc = _first_line(values.about.reports[name])
    # A name such as "Output by region" is a title already, and one such as "delBUDGET" needs explaining.
    title, note = (name, doc) if name == name.capitalize() or not doc else (f"{doc.rstrip('.')} ({name})", "")
    if list(frame.columns) == ["base", "value", "pct"]:
        frame = digits.beside_benchmark(frame["base"], frame["value"])
    elif digits.PERCENT not in frame:
        frame = frame.apply(digits.without_noise).rename(columns=WELFARE)
    if digits.PERCENT in frame:
        note = f"{note} {_note(frame)}".strip()
    if frame.index.names[0] == "variable":
        meanings = {known: values.levels.doc(known) for known in values.levels.names}
        frame["Meaning"] = _once(frame.index.get_level_values(0).map(meanings.get))
    marked = [column for column in (digits.PERCENT, WELFARE["ev_pct"]) if column in frame]
    percent = marked or "percent change" in doc.lower()
    return Table(title, frame, note, percent, sheet=name, reach="page" if len(frame) <= 100 else "workbook")


def _first_line(maker: Any) -> str:
    """Of a function's docstring. One that a `partial` passes to another says more than that other."""
    if isinstance(maker, partial):
        return next(filter(None, map(_first_line, (*maker.args, maker.func))), "")
    return (maker.__doc__ or "").strip().partition("\n")[0] if isfunction(maker) else ""


def _variables(values: Values, reach: str) -> Table:
    """Every variable that was solved for, as far as they fit, taking the smallest first."""
    fixed = {name: values.levels.fixed(name) for name in values.names("variable")}
    sizes = {name: len(flags) for name, flags in fixed.items() if not flags.all()}
    order = sorted(sizes, key=sizes.__getitem__)
    rows = dict(zip(order, accumulate(sizes[name] for name in order), strict=True))
    left = [name for name in order[1:] if rows[name] > ALL_ROWS]
    tidy = values.frame(name for name in sizes if name not in left).set_index(["variable", "element"])
    if reach == "workbook":
        tidy = tidy[(tidy["base"] != 0) | (tidy["value"] != 0)]
    frame = digits.beside_benchmark(tidy["base"], tidy["value"])
    if tidy["meaning"].ne("").any():
        frame["Meaning"] = _once(tidy["meaning"])

    omitted = ["elements that stay at zero"] if reach == "workbook" else []
    if defined := sum(len(values.levels.fixed(name)) for name in values.names("expression")):
        omitted.append(f"{defined:,} defined values")
    if left:
        omitted.append(f"the largest variables ({listing(reversed(left))})")
    note = f"Left out, but in the result's to_frame(): {'; '.join(omitted)}. " if omitted else ""
    return Table("Variables solved for", frame, (note + _note(frame)).strip(), sheet="Variables", reach=reach)


def _once(texts: Any) -> list[str]:
    """Each text only at the head of its run."""
    texts = [text if isinstance(text, str) else "" for text in texts]
    return ["" if text == above else text for above, text in zip(["", *texts], texts, strict=False)]


def _sam(flows: pd.DataFrame) -> Table:
    note = "At the new prices. Each row receives from each column."
    cells = flows.astype(object).where(flows != 0, None).rename_axis("account")
    return Table("The new SAM", cells, note, percent=False, signed=False, sheet="SAM", reach="workbook")
