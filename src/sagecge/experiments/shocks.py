"""From a scenario's names to the elements of a model: its closure, and the value that each shock gives."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from pyomo.core import Expression, Param, Var

from sagecge.blocks import targets
from sagecge.blocks.closure import close_as, rule_named, swap
from sagecge.description import description
from sagecge.errors import ClosureError, DataError, listing
from sagecge.experiments.scenario import OPERATIONS, Scenario
from sagecge.names import component_named, elements, label, name_of, summary

SWAP = ("fix", "free")


class Place(NamedTuple):
    """An element's address, which holds in every copy of its model."""

    name: str
    key: Any

    @classmethod
    def of(cls, element: Any) -> "Place":
        return cls(element.parent_component().name, element.index())

    def __str__(self) -> str:
        return str(self.key) if self.name == "TARGET" else label(*self)


class Shock(NamedTuple):
    """What a scenario does to one element."""

    start: float
    set: float | None = None
    scale: float = 1.0
    add: float = 0.0

    @property
    def end(self) -> float:
        return (self.start if self.set is None else self.set) * self.scale + self.add

    def at(self, size: Any) -> Any:
        """The value at this share of the way from start to end, and exactly those at 0 and 1."""
        return (1 - size) * self.start + size * self.end if self.end != self.start else self.end + 0 * size


def apply_closure(m: Any, steps: Iterable[Any]) -> None:
    for step in steps:
        if isinstance(step, str):
            close_as(m, step)
            continue
        rules = {name: wanted for name, wanted in step.items() if name not in SWAP}
        for name in rules:
            rule_named(m, name, also=SWAP)
        close_as(m, rules)
        if len(rules) < len(step):
            swap(fix=elements(m, step.get("fix", [])), free=elements(m, step.get("free", [])))


def shocks_of(m: Any, scenario: Scenario) -> dict[Place, Shock]:
    """Each element that the scenario shocks. The model must be at its start, in the scenario's closure."""
    shocks: dict[Place, Shock] = {}
    for how in OPERATIONS:
        for place, (element, number) in by_element(m, getattr(scenario, how)).items():
            if element.value is None and how != "set" and place not in shocks:
                raise DataError(f"{place} has no value yet, so {how} cannot change it. Use set.")
            shocks[place] = shocks.get(place, Shock(element.value))._replace(**{how: number})
    return shocks


def by_element(m: Any, given: Mapping[str, Any]) -> dict[Place, tuple[Any, Any]]:
    """Each instrument that the names reach, with the entry of the narrowest name that reaches it."""
    reach = {name: {Place.of(e): e for e in instruments(m, name)} for name in given}
    owners: dict[Place, str] = {}
    for name in sorted(reach, key=lambda name: (-len(reach[name]), "[" in name)):
        for wider in {owners[place] for place in reach[name] if place in owners}:
            narrower = reach[name].keys() < reach[wider].keys() or ("[" not in wider and "[" in name)
            if not narrower and given[name] != given[wider]:
                shared = listing(place for place in reach[name] if place in reach[wider])
                raise DataError(f"{wider} and {name} disagree about {shared}. Name each element once.")
        owners |= dict.fromkeys(reach[name], name)
    return {place: (reach[name][place], given[name]) for place, name in owners.items()}


def instruments(m: Any, name: str) -> list[Any]:
    """The elements of this name, which must all be given to the model and not solved for."""
    found = elements(m, name)
    if not found:
        raise DataError(f"{name} has no elements, as these data have no such flow. Leave the shock out.")
    if not hasattr(found[0], "ctype") or (found[0].ctype is Param and found[0].is_constant()):
        raise DataError(f"{name} is a constant. Declare it with mutable=True, or as a fixed Var.")
    if found[0].ctype is Param:
        return found
    if free := [element for element in found if not targets.is_fixed(element)]:
        raise ClosureError(_why_not(m, name, free, some=len(free) < len(found)))
    return [m.TARGET[name_of(element)] if element.ctype is Expression else element for element in found]


def is_setting(m: Any, name: str) -> bool:
    """Whether a component only says how the economy responds, and moves nothing by itself.

    Elasticities do, and so do the switches that choose which rates a shifter moves.
    """
    return name in description(m).elasticities or getattr(component_named(m, name), "switch", False)


def _why_not(m: Any, name: str, free: list[Any], *, some: bool) -> str:
    which = listing(map(name_of, free), 4) if some else summary(free)
    problem = f"{which} cannot be shocked: in this closure the model solves for it."
    if some:
        return f"{problem} Name the other elements of {name} one by one, or change the closure."
    mention = re.compile(rf"\b{re.escape(free[0].parent_component().name)}\b")
    levers = [
        v.name
        for v in m.component_objects(Var)
        if mention.search(v.doc or "") and not is_setting(m, v.name) and any(e.fixed for e in v.values())
    ]
    other = f"Shock one of {listing(levers)}, or fix" if levers else "Fix"
    return f"{problem} {other} it in the closure and free another variable."
