"""Read what a result rests on, and what is suspect in it, out of its values and its benchmark."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import sagecge
from sagecge import names
from sagecge.description import NUMERAIRE
from sagecge.errors import listing
from sagecge.results.closure import Closure
from sagecge.results.digits import change, short
from sagecge.results.provenance import Provenance
from sagecge.results.values import Values
from sagecge.solvers import Solution

MATERIAL = 1e-7  # a gap in the accounts of this share of the largest sum of money is not rounding
TARGET = "TARGET"  # the variable through which a defined quantity is fixed
GUESSED = (
    "Changes are measured from the model's starting values, which are not an equilibrium, so read only the "
    "new levels. To measure a shock, solve and call cge.mark_benchmark(m) before it."
)


def warnings_of(values: Values, closure: Closure, residual: float) -> list[str]:
    """What is suspect in a solution, though every equation holds."""
    levels, walras = values.levels, values.about.walras
    if walras in levels.names:
        gap = max(levels.values(walras), key=abs, default=0.0)
        if abs(gap) > max(MATERIAL, 100 * residual) * values.money:
            return [
                f"Walras' law fails: {walras} is {short(gap, 4)}, not 0, so money is made or lost. "
                "Check that shares still sum to 1, and that each payment has a payer."
            ]
    if any(_solved_away(values, name) for name in values.names("variable")):
        return []
    # A floor or a quota that does not bind is meant to move nothing.
    idle = [(name, key) for name, key, *_ in _shocks(values, closure) if (name, key) not in closure.levels]
    if not idle:
        return []
    name, _, meaning = _element(values, *idle[0])
    return [
        f"Nothing moved, though {listing((names.label(*element) for element in idle), 3)} changed. "
        f"Check that the shock has something to act on{f' ({name}: {meaning})' if meaning else ''}."
    ]


def provenance_of(
    model: str,
    values: Values,
    closure: Closure,
    solution: Solution | None = None,
    warnings: tuple[str, ...] = (),
) -> Provenance:
    about = values.about
    changed = list(_shocks(values, closure))
    sizes = {name: len(values.levels.values(name)) for name in {shock[0] for shock in changed}}
    shocks = [(*_element(values, name, key), old, new, sizes[name]) for name, key, old, new in changed]
    numeraire = next(iter(closure.rules.get(NUMERAIRE, [])), "")
    price = values.split(numeraire)[0]
    return Provenance(
        model=model,
        data=about.data,
        fingerprint=about.fingerprint,
        shocks=_frame(shocks, "base", "value", "of"),
        rules={name: (list(closure.rules[name]), meaning) for name, meaning in closure.meanings.items()},
        swaps=_frame(list(_swaps(values, closure)), "fixed"),
        numeraire=numeraire,
        numeraire_meaning=values.levels.doc(price) if price in values.levels.names else "",
        elasticities=_frame(list(_elasticities(values)), "value", "default"),
        limits=dict(solution.limits) if solution else {},
        residual=solution.residual if solution else None,
        solver=solution.solver if solution else "",
        version=sagecge.__version__,
        notes=list(about.notes),
        warnings=[*warnings, *([GUESSED] if solution and solution.guessed else [])],
        labels=dict(about.labels),
        inputs=list(about.inputs),
    )


def _solved_away(values: Values, name: str) -> bool:
    """Whether a free element of this variable has left its benchmark."""
    free = ~values.levels.fixed(name)
    if not free.any():
        return False
    amounts = values.tidied(name, values.benchmark.values(name)[free], values.levels.values(name)[free])
    return bool(change(*amounts).any())


def _shocks(values: Values, closure: Closure) -> Iterator[tuple[str, Any, float, float]]:
    for shock in values.given_changes():
        if shock[0] not in values.about.elasticities and shock[:2] not in closure.assigned:
            yield shock


def _swaps(values: Values, closure: Closure) -> Iterator[tuple[Any, ...]]:
    for name in values.names("variable"):
        fixed = values.levels.fixed(name)
        differing = np.flatnonzero(fixed if name == TARGET else fixed != values.benchmark.fixed(name))
        keys = values.levels.keys(name) if len(differing) else []
        for k in differing:
            if (name, keys[k]) not in closure.swapped:
                yield *_element(values, name, keys[k]), bool(fixed[k])


def _element(values: Values, name: str, key: Any) -> tuple[str, Any, str]:
    """An element's name, key and meaning. A target goes by the name of the quantity that it holds."""
    if name == TARGET and isinstance(key, str) and names.split(key)[0] in values.levels.names:
        name, key = names.split(key)
    return name, key, values.levels.doc(name)


def _elasticities(values: Values) -> Iterator[tuple[Any, ...]]:
    levels = values.levels
    for name, defaulted in values.about.elasticities.items():
        defaults, meaning = set(defaulted), levels.doc(name)
        built, used = values.benchmark.values(name).tolist(), levels.values(name).tolist()
        for key, old, new in zip(levels.keys(name), built, used, strict=True):
            yield name, key, meaning, new, key in defaults and new == old


def _frame(rows: list[tuple[Any, ...]], *columns: str) -> pd.DataFrame:
    # A scalar's key must stay None, which pandas would turn into NaN.
    frame = pd.DataFrame(rows, columns=["name", "key", "meaning", *columns], dtype=object)
    return frame.assign(**{column: frame[column].infer_objects() for column in columns})
