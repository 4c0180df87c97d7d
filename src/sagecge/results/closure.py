"""The closure of a solved model, put into words and held apart from the model."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from sagecge.benchmark import base
from sagecge.blocks.closure import rules_in_force
from sagecge.description import NUMERAIRE, Rule, Setting, description

Element = tuple[str, Any]  # a component's name and a key
# The numeraire has a line of its own, and the others only say that some scheme is absent.
_UNSAID = (NUMERAIRE, "no_quotas", "unfunded")


@dataclass(frozen=True)
class Closure:
    rules: dict[str, list[Any]]  # each rule in force, with the elements that it applies to
    meanings: dict[str, str]  # of those that are worth a reader's attention
    swapped: frozenset[Element]  # what these rules fix or free
    assigned: frozenset[Element]  # what they give a value to, which is no shock to the economy
    levels: frozenset[Element]  # their floors and quotas


def closure_of(m: Any) -> Closure:
    offered, rules = description(m).rules, rules_in_force(m)
    settings = {name: list(_settings(offered[name], keys)) for name, keys in rules.items()}
    effects = {name: _effect(group) for name, group in settings.items()}
    every = [setting for group in settings.values() for setting in group]
    # A rule that has moved a value is always told, since that move is not told as a shock.
    moved = {name for name in rules for s in settings[name] if any(x != base(v) for v, x in s.assign)}
    return Closure(
        rules,
        {name: offered[name].doc for name in rules if name in moved or _worth_saying(name, effects, offered)},
        swapped=_elements({id(v): v for s in every if not s.default for v in (*s.fix, *s.free)}.values()),
        assigned=_elements(v for s in every for v, _ in s.assign),
        levels=_elements(s.level for s in every if s.level is not None),
    )


def _settings(rule: Rule, keys: list[Any]) -> Iterator[Setting]:
    for setting in [s for key in keys for s in rule.elements[key]] or rule.settings:
        yield from (setting, *setting.along)


def _effect(settings: list[Setting]) -> set[Any]:
    """The variables that these swap, and the markets that they leave at the default."""
    settings = [s for s in settings if not (s.default and s.yields)]  # these only undo another rule
    swapped = [id(v) for s in settings if not s.default for v in (*s.fix, *s.free)]
    return {*swapped, *(s.market for s in settings if s.default or not (s.fix or s.free))}


def _worth_saying(name: str, effects: dict[str, set[Any]], offered: dict[str, Rule]) -> bool:
    if name in _UNSAID or (name == "quota_rent_to" and "import_quota" not in effects):
        return False
    # "long_run" says that each factor is mobile, so "mobile" need not. A rule with no list says it best.
    own = effects[name]
    return not any(
        own < theirs or (own == theirs and offered[name].elements and not offered[other].elements)
        for other, theirs in effects.items()
        if other != NUMERAIRE
    )


def _elements(variables: Iterable[Any]) -> frozenset[Element]:
    return frozenset((v.parent_component().local_name, v.index()) for v in variables)
