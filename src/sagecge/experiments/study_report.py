"""Carry out a study, and gather all its experiments in one report."""

import textwrap
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from sagecge import names
from sagecge.errors import DataError, SageError, notice
from sagecge.experiments.batch import Batch
from sagecge.experiments.bench import about, borrowed
from sagecge.experiments.decomposition import plan_decomposition
from sagecge.experiments.loading import Builder, built, installed_model
from sagecge.experiments.outcome import Outcome
from sagecge.experiments.robustness import plan_sensitivity
from sagecge.experiments.runs import plan_run, plan_sweep
from sagecge.experiments.shocks import apply_closure
from sagecge.experiments.study import Experiment, Study
from sagecge.results import Provenance, Report, Table

_PLANS: dict[str, Callable[..., Any]] = {
    "scenarios": plan_run,
    "sweep": plan_sweep,
    "decomposition": plan_decomposition,
    "sensitivity": plan_sensitivity,
}


Plan = Callable[[Batch], Outcome]


def model_of(study: Study, build: Builder | None = None) -> Any:
    """The study's model, in its closure. `build` takes the place of the model that the study names."""
    with about(study.path.name):
        if build is None:
            own = "For your own model, leave this key out and run the study with --model FILE.py."
            if study.model is None:
                raise DataError(f'It names no model. Add a line such as model = "stage". {own}')
            build = installed_model(study.model, own)
        m = built(build, study.data, sheet=study.sheet, kinds=study.kinds, elasticities=study.elasticities)
        apply_closure(m, study.closure)
        names.elements(m, study.show or [])
    return m


@contextmanager
def planned(study: Study, m: Any) -> Iterator[dict[str, Plan]]:
    """Every experiment, checked against the model and ready to run. The scenarios' own has the name ""."""
    side_by_side = [Experiment("scenarios", "", {"scenarios": study.scenarios})] if study.scenarios else []
    with borrowed(m) as bench:
        plans = {}
        for each in (*side_by_side, *study.experiments):
            with about(f"{study.path.name}: {each.name}" if each.name else study.path.name):
                if each.name in plans:
                    raise DataError("Two experiments have this name. Give each its own.")
                keep = {"keep": study.show} if each.kind == "sensitivity" else {}
                plans[each.name] = _PLANS[each.kind](bench, **each.arguments, **keep)
        yield plans


def carry_out(study: Study, plans: Mapping[str, Plan], batch: Batch) -> tuple[Report, bool]:
    """The report, and whether every solve succeeded. An experiment that fails leaves the others' results."""
    outcomes: dict[str, Outcome | SageError] = {}
    for name, plan in plans.items():
        try:
            outcomes[name] = plan(batch)
        except SageError as error:
            notice(_failed(name, error))
            outcomes[name] = error
    complete = not any(isinstance(o, SageError) or getattr(o, "failures", None) for o in outcomes.values())
    return _gathered(study, outcomes), complete


def _gathered(study: Study, outcomes: Mapping[str, Outcome | SageError]) -> Report:
    records: dict[str, Provenance] = {}
    tables: list[Table] = []
    facts: dict[str, list[str]] = {"Study": [study.path.name]}
    warnings: list[str] = []
    for name, outcome in outcomes.items():
        if isinstance(outcome, SageError):
            warnings.append(_failed(name, outcome))
            continue
        report = outcome._reported(study.show)
        for key, record in report.records.items():
            label = name or key
            while label in records:  # an experiment may share a scenario's name
                label += f" ({next(iter(report.facts)).lower()})"
            records[label] = record
        tables += [
            _within(name, table, leading=not tables, chosen=study.show is not None) for table in report.tables
        ]
        for heading, (first, *rest) in report.facts.items():
            facts.setdefault(heading, []).extend([f"{name}: {first}", *rest])
        warnings += [f"{name}: " * bool(name) + warning for warning in report.warnings]
    return Report(study.title, records, tables, facts, warnings)


def _within(name: str, table: Table, *, leading: bool, chosen: bool) -> Table:
    """A table under its experiment's name. Unless chosen, only the first one's variables are on the page."""
    if not name:
        return table
    reach = "workbook" if table.reach == "page" and not (leading or chosen) else table.reach
    short = textwrap.wrap(name, 16)[0]  # a sheet's name has at most 31 characters
    return replace(table, title=f"{name}: {table.title}", sheet=f"{short} {table.sheet}", reach=reach)


def _failed(name: str, error: SageError) -> str:
    return f"{name} failed. {type(error).__name__}: {' '.join(str(error).split())}"
