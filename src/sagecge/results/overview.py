"""How a model shows itself in a notebook: its size, its data, its closure and the shocks so far."""

from collections import Counter
from typing import Any

from pyomo.core import Constraint, Var

from sagecge import solvers
from sagecge.description import description
from sagecge.results.closure import closure_of
from sagecge.results.evidence import provenance_of
from sagecge.results.report import Report
from sagecge.results.values import Values


def overview(m: Any) -> Report:
    record = provenance_of(m.name, Values(*solvers.snapshot(m), description(m)), closure_of(m))
    fixed = Counter(v.fixed for v in m.component_data_objects(Var))
    equations = sum(row.equality for row in m.component_data_objects(Constraint, active=True))
    size = f"{equations:,} equations, {fixed[False]:,} free variables and {fixed[True]:,} fixed"
    return Report(f"{m.name} model", {"": record}, facts={"Model": [size]})


def display(m: Any) -> dict[str, str]:
    """What IPython asks of `_repr_mimebundle_`."""
    report = overview(m)
    return {"text/plain": str(report), "text/html": report._repr_html_()}
