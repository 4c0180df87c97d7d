"""Which tables and charts report one result."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sagecge.errors import DataError, listing
from sagecge.results import charts, digits
from sagecge.results.charts import Chart
from sagecge.results.labels import key_text
from sagecge.results.report import Report, Table

if TYPE_CHECKING:
    from sagecge.results.result import Result

ALL_ROWS = 5_000  # on the sheet of all variables
HIGHLIGHTS = ("real_gdp", "real_consumption", "real_investment", "government_revenue", "employment")
WELFARE = {"ev": "Equivalent variation", "cv": "Compensating variation", "ev_pct": "% of spending"}
WELFARE_UNIT = "Equivalent variation, % of benchmark spending"
WELFARE_NOTE = "A gain is positive. Equivalent variation is in money at benchmark prices."


def report_of(r: "Result", reach: str = "workbook", title: str | None = None) -> Report:
    """The report, with only those tables that an output of this reach will show."""
    tables = [_macro(r)] if len(r.macro) else []
    if "equivalent_variation" in r.names:
        tables.append(_welfare(r))
    if not tables:  # a model in plain Pyomo
        tables.append(_everything(r, "summary"))
    if reach != "summary":
        tables += [_variable(r, name) for name in r.headline]
        tables += [_own(name, frame) for name, frame in r.tables.items()]
    if reach == "workbook":
        tables += [_everything(r, "workbook")] if tables[0].sheet != "Variables" else []
        tables += [_sam(r)] if "sam" in r._about.reports else []
    record = r.provenance
    title = title or f"{r.model}: {_subject(record.shocks_briefly())}"
    return Report(title, {"": record}, tables, highlights=_highlights(tables[0]))


def chart_of(r: "Result", name: Any, top: int | None = charts.MOST) -> Chart:
    if isinstance(name, str) and name not in r.names:
        if name == "macro":
            return charts.bars(_macro_frame(r)[digits.PERCENT], "National aggregates", top=top)
        if name == "welfare":
            return charts.bars(r.welfare["ev_pct"], "Welfare by household", unit=WELFARE_UNIT, top=top)
    frame = r.compare(name)
    title, unit = r.title(name), charts.PERCENT
    values = frame[digits.PERCENT]
    if not (frame[digits.BASE] > 0).any():
        values, unit = frame[digits.CHANGE], "Change from the benchmark"
    # An index that a selection has narrowed to one label belongs in the title.
    single = [k for k in range(values.index.nlevels) if len(values.index.unique(k)) == 1]
    if len(single) < values.index.nlevels:
        values = values.droplevel(single)
    if values.index.nlevels == 2 and len(values) > charts.MOST:
        rows, columns = (values.index.unique(k) for k in (0, 1))
        return charts.grid(values.unstack().reindex(index=rows, columns=columns), title, unit=unit, top=top)
    return charts.ranked(values, title, unit=unit, top=top)


def _subject(shocks: str) -> str:
    return "the benchmark" if shocks == "None" else shocks if len(shocks) <= 70 else "several shocks"


def _highlights(macro: Table) -> dict[str, str]:
    shown = dict(zip(macro.frame.index, macro.cells()[3], strict=True))
    wanted = [name for name in HIGHLIGHTS if shown.get(name, "n/a") != "n/a"]
    return {name: f"{shown[name]}%" for name in wanted[:4]}


def _note(frame: pd.DataFrame) -> str:
    return digits.NO_PERCENT if frame[digits.PERCENT].isna().any() else ""


def _macro_frame(r: "Result") -> pd.DataFrame:
    if r.macro.empty:
        raise DataError(f"{r.model} reports no national aggregates. Give the name of a variable.")
    return pd.concat([r.compare(name) for name in r.macro.index]).rename_axis(None)


def _macro(r: "Result") -> Table:
    frame, chart = _macro_frame(r), chart_of(r, "macro")
    return Table("National aggregates", frame, _note(frame), chart=chart, sheet="Macro", reach="summary")


def _welfare(r: "Result") -> Table:
    frame = r.welfare.rename(columns=WELFARE)
    chart = chart_of(r, "welfare") if len(frame) > 1 else None
    title, percent = "Welfare by household", [WELFARE["ev_pct"]]
    return Table(
        title, frame, WELFARE_NOTE, percent, signed=True, chart=chart, sheet="Welfare", reach="summary"
    )


def _variable(r: "Result", name: str) -> Table:
    frame = r.compare(name)
    chart = chart_of(r, name) if len(frame) > 1 and frame[digits.CHANGE].any() else None
    return Table(r.title(name), frame, _note(frame), chart=chart, sheet=name)


def _own(name: str, frame: pd.DataFrame) -> Table:
    """One of the model's own tables."""
    title = name.replace("_", " ")
    return Table(title[:1].upper() + title[1:], frame)


def _everything(r: "Result", reach: str) -> Table:
    """Every variable that was solved for, as far as they fit, taking the smallest first."""
    levels = r._solution.levels
    sizes = {
        name: len(fixed)
        for name in r.names
        if levels.kind(name) == "variable" and not (fixed := levels.fixed(name)).all()
    }
    order = sorted(sizes, key=sizes.__getitem__)
    fitting = set(order[: np.searchsorted(np.cumsum([sizes[name] for name in order]), ALL_ROWS, "right")])
    tidy = r._columns([name for name in sizes if name in fitting])
    index = pd.MultiIndex.from_arrays(
        [tidy["name"], list(map(key_text, tidy["key"]))], names=["variable", "element"]
    )
    frame = digits.beside_benchmark(
        pd.Series(tidy["base"], index), pd.Series(tidy["value"], index), tidy["scale"]
    )
    note = _note(frame)
    if reach == "workbook":
        frame["Meaning"] = [levels.doc(name) for name in tidy["name"]]
        left = [name for name in reversed(order) if name not in fitting]
        defined = sum(len(levels.fixed(name)) for name in r.names if levels.kind(name) == "expression")
        omitted = [f"the largest variables ({listing(left)})"] * bool(left) + [
            f"{defined:,} defined values"
        ] * bool(defined)
        note += f" Not here, but in the result's to_frame(): {' and '.join(omitted)}." if omitted else ""
    return Table("Variables solved for", frame, note.strip(), sheet="Variables", reach=reach)


def _sam(r: "Result") -> Table:
    flows = r.sam.flows
    note = "At the new prices. Each row receives from each column."
    return Table(
        "The new SAM",
        flows.astype(object).where(flows != 0, None),
        note,
        (),
        (),
        sheet="SAM",
        reach="workbook",
    )
