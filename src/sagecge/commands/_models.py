"""What the commands that take a model share: their options, and the files that they write."""

import atexit
import gc
import math
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from sagecge.commands.check import assignments
from sagecge.errors import DataError
from sagecge.files import check_output

FILE = click.Path(path_type=Path)
_WRITERS = {".xlsx": "to_excel", ".html": "to_html", ".htm": "to_html"}

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _together(*decorators: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for add in reversed(decorators):
            command = add(command)
        return command

    return decorate


def repeated(*names: str, metavar: str, help: str) -> Decorator:
    return click.option(*names, multiple=True, metavar=metavar, help=help)


model_options = _together(
    click.argument("data", type=FILE, required=False),
    click.option("--sheet", metavar="NAME", help="The sheet of DATA that holds the SAM."),
    repeated("--kind", "kinds", metavar="ACCOUNT=KIND", help="Say what an account is."),
    repeated("--elasticity", metavar="NAME=VALUE", help="Such as armington=3 or cet[cfood]=1.5."),
    click.option("--elasticities", type=FILE, metavar="FILE", help="A workbook of elasticities."),
    repeated("--closure", metavar="RULE[=A,B]", help="A closure rule, with its elements if it takes any."),
    repeated("--fix", metavar="NAME", help="Fix a variable or a defined quantity at its benchmark."),
    repeated("--free", metavar="NAME", help="Free a variable in its place."),
)
solver_options = _together(
    click.option(
        "--solver", metavar="NAME", help="ipopt, newton, idaes, or the path of an IPOPT executable."
    ),
    click.option("--tolerance", type=float, help="The largest residual accepted.  [default: 1e-9]"),
    click.option(
        "--progress/--no-progress", default=None, help="By default, long work shows it on a terminal."
    ),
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


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def numbers(texts: Iterable[str], option: str, example: str) -> dict[str, float]:
    """The number in each NAME=VALUE."""
    found: dict[str, float] = {}
    for text in texts:
        [(name, digits)] = assignments((text,), option, example).items()
        number = _number(digits, f"{option} {text!r}")
        if found.setdefault(name.strip(), number) != number:
            raise DataError(f"{option} gives {name} two values. Keep one.")
    return found


def closed_model(
    model: str,
    data: Path | None,
    sheet: str | None,
    kinds: tuple[str, ...],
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
    chosen, stated = elasticities or _elasticities(elasticity), assignments(kinds, "--kind", "vat=sales_tax")
    m = built(any_model(model), data, sheet=sheet, kinds=stated, elasticities=chosen)
    apply_closure(m, [_rule(m, text) for text in closure] + [{"fix": fix, "free": free}] * bool(fix or free))
    return m


def check_reports(paths: Iterable[Path], inputs: Iterable[Any]) -> None:
    for path in paths:
        if path.suffix.lower() not in _WRITERS:
            raise DataError(f"Cannot write {path}: a report is a .xlsx workbook or a .html page. Choose one.")
        check_output(path, inputs)


def write_report(source: Any, path: Path) -> None:
    getattr(source, _WRITERS[path.suffix.lower()])(path)
    click.echo(f"Wrote {path}")


def _number(text: str, where: str) -> float:
    try:
        number = float(text.replace("−", "-"))
    except ValueError:
        number = math.nan
    if math.isnan(number):
        advice = "For 10% more, use --scale with 1.1." if "%" in text else "Write it as 0, -0.05 or 1.2."
        raise DataError(f"Cannot read {where}: {text!r} is not a number. {advice}")
    return number


def _elasticities(texts: tuple[str, ...]) -> dict[str, dict[Any, float]]:
    from sagecge.names import split

    tables: dict[str, dict[Any, float]] = {}
    for text, number in numbers(texts, "--elasticity", "armington=3").items():
        name, index = split(text)
        parts = _items(index or "*")
        tables.setdefault(name, {})[tuple(parts) if len(parts) > 1 else parts[0]] = number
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
            levels[known.get(key, key)] = _number(level, f"--closure {text!r}")
    return {name: levels}


def _items(text: str) -> list[str]:
    """Split at commas, but not at those within brackets."""
    return [item.strip() for item in re.split(r",(?![^\[]*\])", text)]
