"""The closure of a solved model, put into words and held apart from the model."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sagecge.blocks.closure import rules_in_force
from sagecge.description import NUMERAIRE, Rule, Setting, description

Element = tuple[str, Any]  # a component's name and a key


@dataclass(frozen=True)
class Closure:
    rules: dict[str, list[Any]]  # each rule in force, with the elements that it applies to
    meanings: dict[str, str]  # of those that are worth a reader's attention
    swapped: frozenset[Element]  # what these rules fix or free
    assigned: frozenset[Element]  # what they give a value to, which is no shock to the economy
    levels: frozenset[Element]  # their floors and quotas


def closure_of(m: Any) -> Closure:
    offered, rules = description(m).rules, rules_in_force(m)
    settings = {name: set(_settings(offered[name], keys)) for name, keys in rules.items()}
    every = set().union(*settings.values())
    return Closure(
        rules,
        {name: offered[name].doc for name in rules if _worth_saying(name, settings, offered)},
        swapped=_elements(v for s in every if not s.default for v in (*s.fix, *s.free)),
        assigned=_elements(v for s in every for v, _ in s.assign),
        levels=_elements(s.level for s in every if s.level is not None),
    )


def _settings(rule: Rule, keys: list[Any]) -> Iterator[Setting]:
    for setting in [s for key in keys for s in rule.elements[key]] or rule.settings:
        yield from (setting, *setting.along)


def _worth_saying(name: str, settings: dict[str, set[Setting]], offered: dict[str, Rule]) -> bool:
    if name in (NUMERAIRE, "no_quotas") or (name == "quota_rent_to" and "import_quota" not in settings):
        return False
    # "long_run" says that each factor is mobile, so "mobile" need not. A rule with no list says it best.
    own = settings[name]
    return not any(
        own < theirs or (own == theirs and offered[name].elements and not offered[other].elements)
        for other, theirs in settings.items()
    )


def _elements(variables: Iterator[Any]) -> frozenset[Element]:
    return frozenset((v.parent_component().local_name, v.index()) for v in variables)
