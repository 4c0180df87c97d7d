"""A scenario: shocks and a closure, held as plain data that belongs to no model."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import pandas as pd
from pyomo.core import Expression, Param, Var

from sagecge.errors import ClosureError, DataError, listing, suggest
from sagecge.names import label, name_of

OPERATIONS = ("set", "scale", "add")


@dataclass(frozen=True, init=False, repr=False)
class Scenario:
    """Shocks to the benchmark, and the closure that they are solved in.

        Scenario("dear food", set={"TMADJ": 0}, scale={"PWM[cfood]": 1.2}, closure="income_tax_adjusts")

    `set` gives a fixed variable or an elasticity a value, `scale` multiplies it and `add` adds to it, in that
    order. A bare name means every element, and a `*` every label of one index. Where two names of one mapping
    reach an element, the narrower decides.

    `closure` is a rule's name, a mapping such as `{"fixed_wage": ["labour"]}`, a swap such as
    `{"fix": "KAPGOV", "free": "TSADJ"}`, or a list of these.
    """

    name: str
    set: Mapping[str, float]
    scale: Mapping[str, float]
    add: Mapping[str, float]
    closure: tuple[Any, ...]

    def __init__(
        self,
        name: str,
        set: Any = None,
        scale: Any = None,
        add: Any = None,
        closure: Any = None,
        **other: Any,
    ) -> None:
        if not isinstance(name, str) or not name.strip():
            raise DataError(f"A scenario's name is text, not {name!r}. Write Scenario('name', set={{...}}).")
        for key in other:
            hint = suggest(key, (*OPERATIONS, "closure"))
            raise DataError(f"Scenario {name!r}: there is no {key}=. {hint}")
        shocks = {
            how: _shocks(given, f"Scenario {name!r}: {how}")
            for how, given in zip(OPERATIONS, (set, scale, add), strict=True)
        }
        vars(self).update(shocks, name=name, closure=closure_steps(closure))

    @property
    def has_shocks(self) -> bool:
        return any(getattr(self, how) for how in OPERATIONS)

    def __repr__(self) -> str:
        given = [f"{key}={value!r}" for key, value in vars(self).items() if value and key != "name"]
        return f"Scenario({', '.join([repr(self.name), *given])})"


def one_scenario(given: Any) -> Scenario:
    if not isinstance(given, Scenario):
        raise DataError(f"{given!r} is not a scenario. Write it as Scenario('name', set={{...}}).")
    return given


def scenario_list(scenarios: Any) -> list[Scenario]:
    """One scenario or several, with a name each."""
    several = isinstance(scenarios, Iterable) and not isinstance(scenarios, str | Mapping)
    found = list(map(one_scenario, scenarios if several else [scenarios]))
    if not found:
        raise DataError("There are no scenarios. Give at least one.")
    if twice := [name for name, count in Counter(s.name for s in found).items() if count > 1]:
        raise DataError(f"Several scenarios are named {listing(map(repr, twice))}. Give each its own name.")
    return found


def closure_steps(closure: Any) -> tuple[Any, ...]:
    """A closure as a sequence of rule names and keyword mappings, with variables given by their names."""
    if closure is None:
        return ()
    steps = closure if isinstance(closure, list | tuple) else [closure]
    if wrong := [step for step in steps if not isinstance(step, str | Mapping)]:
        raise ClosureError(
            f"{wrong[0]!r} is not a closure. Give a rule's name, a mapping such as "
            "{'fixed_wage': ['labour']}, or a list of these."
        )
    steps = tuple(map(plain, steps))
    for rule, wanted in (pair for step in steps if isinstance(step, dict) for pair in step.items()):
        if isinstance(wanted, list | tuple) and not all(map(_is_label, wanted)):
            raise ClosureError(
                f"{rule} is {wanted!r}. Give a list of names, or one mapping of them to levels."
            )
    return steps


def _is_label(item: Any) -> bool:
    parts = item if isinstance(item, list | tuple) else [item]
    return all(isinstance(part, Hashable) for part in parts)


def finite(value: Any, what: str) -> float:
    with suppress(OverflowError):
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    raise DataError(f"{what} is {value!r}. Give a finite number, such as 1.2.")


def _shocks(given: Any, where: str) -> dict[str, float]:
    if given is None:
        return {}
    if not isinstance(given, Mapping | pd.Series):
        raise DataError(f"{where} is {given!r}. Give names and numbers, such as {{'TMADJ': 0}}.")
    shocks = {}
    for key, value in given.items():
        name = plain(key)
        if not isinstance(name, str):
            raise DataError(f"{where} has the key {key!r}. Give a variable's name, such as 'PWM[cfood]'.")
        by_element = value.items() if isinstance(value, Mapping | pd.Series) else [(None, value)]
        for index, number in by_element:
            if (text := label(name, index)) in shocks:
                raise DataError(f"{where} has {text} twice. Keep one.")
            shocks[text] = finite(number, f"{where} of {text}")
    return shocks


def plain(item: Any) -> Any:
    """A copy that holds nothing of a live model, so that it can be compared, and sent to a worker."""
    if getattr(item, "ctype", None) in (Var, Param, Expression):
        return item.name if item.is_indexed() else name_of(item)
    if isinstance(item, Mapping | pd.Series):
        return {key: plain(value) for key, value in item.items()}
    if isinstance(item, str) or not isinstance(item, Iterable):
        return item
    return tuple(map(plain, item)) if isinstance(item, tuple) else list(map(plain, item))
