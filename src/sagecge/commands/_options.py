"""The options that several commands take, and how their text is read."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from sagecge.errors import DataError

FILE = click.Path(path_type=Path)

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def together(*decorators: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for add in reversed(decorators):
            command = add(command)
        return command

    return decorate


def repeated(*names: str, metavar: str, help: str, **more: Any) -> Decorator:
    return click.option(*names, multiple=True, metavar=metavar, help=help, **more)


reading_options = together(
    click.option(
        "--sheet", metavar="NAME", help="The sheet that holds the SAM. By default, the most detailed."
    ),
    repeated(
        "--kind",
        "kinds",
        metavar="ACCOUNT=KIND",
        help="Say what an account is. May be repeated.",
        callback=lambda _context, _option, texts: assignments(texts, "--kind", "vat=sales_tax"),
    ),
)
solver_options = together(
    click.option(
        "--solver", metavar="NAME", help="ipopt, newton, idaes, or the path of an IPOPT executable."
    ),
    click.option("--tolerance", type=float, help="The largest residual accepted.  [default: 1e-9]"),
    click.option(
        "--progress/--no-progress", default=None, help="By default, long work shows it on a terminal."
    ),
)


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def assignments(texts: Iterable[str], option: str, example: str) -> dict[str, str]:
    """The NAME=VALUE of each use of an option."""
    return agreed((_assignment(text, option, example) for text in texts), option)


def numbers(texts: Iterable[str], option: str, example: str) -> dict[str, float]:
    """The number in each NAME=VALUE."""
    pairs = {text: _assignment(text, option, example) for text in texts}
    return agreed(
        ((name, number(value, f"{option} {text!r}")) for text, (name, value) in pairs.items()), option
    )


def agreed(pairs: Iterable[tuple[Any, Any]], option: str) -> dict[Any, Any]:
    """As a mapping, in which no value has silently replaced another."""
    found: dict[Any, Any] = {}
    for name, value in pairs:
        if found.setdefault(name, value) != value:
            raise DataError(f"{option} gives {name} two values. Keep one.")
    return found


def number(text: str, where: str) -> float:
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        value = math.nan
    if math.isnan(value):
        advice = "For 10% more, use --scale with 1.1." if "%" in text else "Write it as 0, -0.05 or 1.2."
        raise DataError(f"Cannot read {where}: {text!r} is not a number. {advice}")
    return value


def _assignment(text: str, option: str, example: str) -> tuple[str, str]:
    name, _, value = map(str.strip, text.rpartition("="))
    if not (name and value):
        raise DataError(f"Cannot read {option} {text!r}. Write it as in {option} {example}.")
    return name, value
