"""A model, built and closed as a command's options say."""

import atexit
import gc
import re
import sys
from pathlib import Path
from typing import Any

import click

from sagecge.commands._options import FILE, number, numbers, reading_options, repeated, together
from sagecge.errors import DataError

model_options = together(
    click.argument("data", type=FILE, required=False),
    reading_options,
    repeated("--elasticity", metavar="NAME=VALUE", help="Such as armington=3 or cet[cfood]=1.5."),
    click.option("--elasticities", type=FILE, metavar="FILE", help="A workbook of elasticities."),
    repeated("--closure", metavar="RULE[=A,B]", help="A closure rule, with its elements if it takes any."),
    repeated("--fix", metavar="NAME", help="Fix a variable or a defined quantity at its benchmark."),
    repeated("--free", metavar="NAME", help="Free a variable in its place."),
)


def quick_start() -> None:
    """Spare a short-lived process nearly half its time. Call it before anything heavy is imported."""
    if "pyomo" in sys.modules:  # called from a program, whose process is not ours to tune
        return
    # Imports and model building make many objects and hardly any rubbish.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Pyomo follows any import of SciPy with scipy.stats and more. Unhooked, it does so when it needs them.
    from pyomo.common import dependencies

    getattr(getattr(dependencies, "DeferredImportCallbackFinder", None), "_callbacks", {}).pop("scipy", None)


def closed_model(
    model: str,
    data: Path | None,
    sheet: str | None,
    kinds: dict[str, str],
    elasticity: tuple[str, ...],
    elasticities: Path | None,
    closure: tuple[str, ...],
    fix: tuple[str, ...],
    free: tuple[str, ...],
) -> Any:
    """The model that `model_options` describe."""
    from sagecge.experiments.loading import any_model, built
    from sagecge.experiments.shocks import apply_closure

    if elasticity and elasticities:
        raise DataError(
            "Give --elasticity or --elasticities, not both. To change one of a workbook's, use --set."
        )
    chosen = elasticities or _elasticities(elasticity)
    m = built(any_model(model), data, sheet=sheet, kinds=kinds, elasticities=chosen)
    apply_closure(m, [_rule(m, text) for text in closure] + [{"fix": fix, "free": free}] * bool(fix or free))
    return m


def _elasticities(texts: tuple[str, ...]) -> dict[str, dict[Any, float]]:
    from sagecge.names import split

    tables: dict[str, dict[Any, float]] = {}
    for text, value in numbers(texts, "--elasticity", "armington=3").items():
        name, index = split(text)
        parts = _items(index or "*")
        tables.setdefault(name, {})[tuple(parts) if len(parts) > 1 else parts[0]] = value
    return tables


def _rule(m: Any, text: str) -> Any:
    """`long_run`, `fixed_wage=a,b` or `wage_floor=a:0.95,b`."""
    from sagecge.description import Rule, description

    name, equals, rest = (part.strip() for part in text.partition("="))
    if not equals:
        return name
    # An account's own name may hold a comma or a colon.
    known = {str(key): key for key in description(m).rules.get(name, Rule("")).elements}
    levels: dict[Any, float | None] = {}
    head, _, tail = rest.rpartition(":")
    for item in [rest] if rest in known or (head in known and "," not in tail) else _items(rest):
        key, colon, level = item.rpartition(":")
        if item in known or not colon:
            levels[known.get(item, item)] = None
        else:
            levels[known.get(key, key)] = number(level, f"--closure {text!r}")
    return {name: levels}


def _items(text: str) -> list[str]:
    """Split at commas, but not at those within brackets."""
    return [item.strip() for item in re.split(r",(?![^\[]*\])", text)]
