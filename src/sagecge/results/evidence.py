"""Read what a result rests on out of its two snapshots: the solution and the benchmark."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import sagecge
from sagecge import names
from sagecge.description import NUMERAIRE, Description
from sagecge.errors import listing
from sagecge.results.closure import Closure
from sagecge.results.digits import change, short
from sagecge.results.provenance import Provenance
from sagecge.solvers import Snapshot, Solution

MATERIAL = 1e-7  # a gap in the accounts of this share of the largest sum of money is not rounding
TARGET = "TARGET"  # the variable through which a defined quantity is fixed


def given_changes(levels: Snapshot, benchmark: Snapshot) -> Iterator[tuple[str, Any, float, float]]:
    """The name, key, benchmark and level of each fixed variable or parameter that has been moved."""
    for name in _inputs(levels):
        old, new = benchmark.values(name), levels.values(name)
        moved = np.flatnonzero(levels.fixed(name) & (change(old, new) != 0) & ~np.isnan(new))
        keys = levels.keys(name) if len(moved) else []
        yield from ((name, keys[k], float(old[k]), float(new[k])) for k in moved)


def money_scale(levels: Snapshot, about: Description) -> float:
    """The largest sum of money in the model: rounding is judged against it where a value is near zero."""
    sizes = [abs(levels.values(name)) for name in about.nominal or _inputs(levels) if name in levels.names]
    every = np.concatenate([[0.0], *sizes])
    return float(every[np.isfinite(every)].max())


def warnings_of(solution: Solution, about: Description, closure: Closure) -> list[str]:
    """What is suspect in a solution, though every equation holds."""
    levels, benchmark = solution.levels, solution.benchmark
    found = []
    if about.walras in levels.names:
        gap = max(levels.values(about.walras), key=abs, default=0.0)
        if abs(gap) > max(MATERIAL, 100 * solution.residual) * money_scale(levels, about):
            found.append(
                f"Walras' law fails: {about.walras} is {short(gap, 4)}, not 0, so money is made or lost "
                "somewhere. Check that shares still sum to 1 and that each payment has a payer."
            )
    if not any(_free_moved(levels, benchmark, name, about) for name in _inputs(levels)):
        shocks = _shocks(levels, benchmark, about, closure)
        if idle := [names.label(*shock[:2]) for shock in shocks if shock[:2] not in closure.levels]:
            meaning = levels.doc(names.split(idle[0])[0])
            found.append(
                f"Nothing moved, though {listing(idle, 3)} changed. Check that the shock acts on something"
                + (f" ({meaning})." if meaning else ".")
            )
    return found


def provenance_of(
    model: str,
    levels: Snapshot,
    benchmark: Snapshot,
    about: Description,
    closure: Closure,
    solution: Solution | None = None,
    warnings: tuple[str, ...] = (),
) -> Provenance:
    shocks = [
        (*_target(levels, name, key), old, new, len(levels.values(name)))
        for name, key, old, new in _shocks(levels, benchmark, about, closure)
    ]
    return Provenance(
        model=model,
        data=about.data,
        fingerprint=about.fingerprint,
        shocks=_frame(shocks, "base", "value", "of"),
        rules={name: (closure.rules[name], meaning) for name, meaning in closure.meanings.items()},
        swaps=_frame(list(_swaps(levels, benchmark, closure)), "fixed"),
        numeraire=next(iter(closure.rules.get(NUMERAIRE, [])), ""),
        elasticities=_frame(list(_elasticities(levels, benchmark, about)), "value", "default"),
        limits=dict(solution.limits) if solution else {},
        residual=solution.residual if solution else None,
        solver=solution.solver if solution else "",
        version=sagecge.__version__,
        notes=list(about.notes),
        warnings=list(warnings),
        labels=dict(about.labels),
        inputs=list(about.inputs),
    )


def _inputs(levels: Snapshot) -> Iterator[str]:
    return (name for name in levels.names if levels.kind(name) != "expression")


def _free_moved(levels: Snapshot, benchmark: Snapshot, name: str, about: Description) -> bool:
    free = ~levels.fixed(name)
    if name == about.walras or not free.any():
        return False
    old, new = benchmark.values(name)[free], levels.values(name)[free]
    # What starts at zero, such as a tax that is not levied, has no size of its own to judge rounding by.
    zero = (old == 0) & (new != 0)
    scale = money_scale(levels, about) if zero.any() and name in about.nominal else 1.0
    return bool(change(old, new, zero * scale).any())


def _shocks(
    levels: Snapshot, benchmark: Snapshot, about: Description, closure: Closure
) -> Iterator[tuple[str, Any, float, float]]:
    for shock in given_changes(levels, benchmark):
        if shock[0] not in about.elasticities and shock[:2] not in closure.assigned:
            yield shock


def _swaps(levels: Snapshot, benchmark: Snapshot, closure: Closure) -> Iterator[tuple[Any, ...]]:
    for name in _inputs(levels):
        fixed = levels.fixed(name)
        differing = np.flatnonzero(fixed if name == TARGET else fixed != benchmark.fixed(name))
        keys = levels.keys(name) if len(differing) else []
        for k in differing:
            if (name, keys[k]) not in closure.swapped:
                yield *_target(levels, name, keys[k]), bool(fixed[k])


def _target(levels: Snapshot, name: str, key: Any) -> tuple[str, Any, str]:
    """An element's name, key and meaning. A target goes by the name of the quantity that it holds."""
    if name == TARGET and isinstance(key, str):
        name, key = names.split(key)
    return name, key, levels.doc(name) if name in levels.names else ""


def _elasticities(levels: Snapshot, benchmark: Snapshot, about: Description) -> Iterator[tuple[Any, ...]]:
    for name, defaulted in about.elasticities.items():
        defaults, meaning = set(defaulted), levels.doc(name)
        elements = zip(
            levels.keys(name), benchmark.values(name).tolist(), levels.values(name).tolist(), strict=True
        )
        yield from ((name, key, meaning, new, key in defaults and new == old) for key, old, new in elements)


def _frame(rows: list[tuple[Any, ...]], *columns: str) -> pd.DataFrame:
    # A scalar's key must stay None, which pandas would turn into NaN.
    frame = pd.DataFrame(rows, columns=["name", "key", "meaning", *columns], dtype=object)
    return frame.assign(**{column: frame[column].infer_objects() for column in columns})
