"""`sagecge describe`: what a model offers to shock, to read and to close."""

import shutil
import textwrap
from collections.abc import Iterator
from typing import Any

import click

from sagecge.commands._models import closed_model, model_options, quick_start
from sagecge.commands._options import repeated
from sagecge.errors import DataError, listing, suggest

Row = tuple[str, str]  # a name, and what is said of it

_INSTRUMENTS = "Instruments: fixed in this closure. Shock them with --set, --scale or --add"
_VARIABLES = "Variables: solved for"
_DEFINED = "Defined quantities: computed from the variables"
_ELASTICITIES = "Elasticities: give them with --elasticity"
_PARAMETERS = "Parameters: shock them like instruments"
_RULES = "Closure rules: choose them with --closure. Those in force have a *"


@click.command()
@click.argument("model", required=False)
@model_options
@repeated("--find", metavar="WORD", help="List only what has this word in its name or meaning.")
@repeated("--show", metavar="NAME", help="List a variable's elements and values, or a rule's elements.")
def describe(model: str | None, find: tuple[str, ...], show: tuple[str, ...], **source: Any) -> None:
    """List a model's instruments, variables and closures, with their meanings.

    Without MODEL, list the models. The elements are those of DATA, or of the model's bundled example.

    \b
    sagecge describe stage sam.xlsx --find tariff
    sagecge describe stage --show PWM --show fixed_wage
    """
    quick_start()
    if model is None:
        _print("Models", list(_installed()))
        return
    from sagecge.description import description

    m = closed_model(model, **source)
    sections = dict(_element_lists(m, show)) if show else _sections(m)
    words = [word.casefold() for word in find]
    found = {
        title: [row for row in rows if all(word in " ".join(row).casefold() for word in words)]
        for title, rows in sections.items()
    }
    if words and not any(found.values()):
        raise DataError(f"Nothing in {m.name} mentions {' and '.join(map(repr, find))}. Try a shorter word.")
    click.echo(", on ".join(filter(None, (m.name, description(m).data))) + "\n")
    for title, rows in found.items():
        _print(title, rows)


def _installed() -> Iterator[Row]:
    from sagecge.experiments.loading import installed_models

    for name, entry in sorted(installed_models().items()):
        yield name, (entry.load().__doc__ or "").strip().split("\n\n")[0]


def _sections(m: Any) -> dict[str, list[Row]]:
    from sagecge import solvers
    from sagecge.description import description
    from sagecge.results.digits import span

    values, _ = solvers.snapshot(m)
    sections: dict[str, list[Row]] = {
        title: [] for title in (_INSTRUMENTS, _PARAMETERS, _VARIABLES, _DEFINED, _ELASTICITIES)
    }
    for name in values.names:
        fixed, dims = values.fixed(name), values.dims(name)
        heading, meaning = f"{name}[{', '.join(dims)}]" if dims else name, values.doc(name)
        if not len(fixed):
            continue
        if values.kind(name) == "expression":
            sections[_DEFINED].append((heading, meaning))
        elif values.kind(name) == "parameter":
            title = _ELASTICITIES if name in description(m).elasticities else _PARAMETERS
            sections[title].append((heading, f"{meaning} ({span(values.values(name))})"))
        elif fixed.any():
            some = "" if fixed.all() else f"; {fixed.sum()} of {len(fixed)} elements are fixed"
            sections[_INSTRUMENTS].append((heading, f"{meaning} ({span(values.values(name)[fixed])}{some})"))
        else:
            sections[_VARIABLES].append((heading, meaning))
    return sections | {_RULES: list(_rules(m))}


def _rules(m: Any) -> Iterator[Row]:
    from sagecge.blocks.closure import closures

    for name, rule in closures(m).iterrows():
        parts = {"Fixes": rule.fixes, "Frees": rule.frees, "Takes": rule.takes}
        details = " ".join(f"{verb} {what}." for verb, what in parts.items() if what)
        if rule.applies_to:
            details += f" In force for {listing(rule.applies_to.split(', '), 4)}."
        yield name + "=" * bool(rule.takes) + " *" * rule.in_force, f"{rule.meaning} {details}"


def _element_lists(m: Any, wanted: tuple[str, ...]) -> Iterator[tuple[str, list[Row]]]:
    from pyomo.core import Var, value

    from sagecge import names, solvers
    from sagecge.description import description
    from sagecge.results.digits import short

    about, known = description(m), solvers.snapshot(m)[0].names
    for name in wanted:
        if name in about.rules:
            rule = about.rules[name]
            rows = [(str(key), about.labels.get(key, "")) for key in rule.elements]
            yield f"{name}: {rule.doc}", rows or [("", "It takes no elements.")]
            continue
        if names.split(name)[0] not in known:
            hint = suggest(name, [*known, *about.rules])
            raise DataError(f"{m.name} has no variable or closure rule {name!r}. {hint}")
        rows = []
        for element in names.elements(m, name):
            key, number = element.index(), value(element, exception=False)
            state = ("fixed" if element.fixed else "free") if element.ctype is Var else ""
            labels = (about.labels.get(part) for part in (key if isinstance(key, tuple) else (key,)))
            told = "no value" if number is None else short(number), state, " / ".join(filter(None, labels))
            rows.append((names.name_of(element), ", ".join(filter(None, told))))
        doc = names.component_named(m, names.split(name)[0]).doc
        yield f"{name}: {doc}" if doc else name, rows or [("", "It has no elements in these data.")]


def _print(title: str, rows: list[Row]) -> None:
    from sagecge.results.labels import printable

    if not rows:
        return
    width = min(max(shutil.get_terminal_size((110, 24)).columns, 70), 130)
    indent = min(max(len(name) for name, _ in rows), 32) + 4
    click.secho(printable(title), bold=True)
    for name, text in rows:
        start = f"  {printable(name)}  ".ljust(indent)
        lines = textwrap.wrap(
            printable(text),
            width,
            initial_indent=start,
            subsequent_indent=" " * indent,
            break_on_hyphens=False,
        )
        click.echo("\n".join(lines) or start.rstrip())
    click.echo()
