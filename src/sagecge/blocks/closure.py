"""Choose which variables are fixed: by named rules, or by swaps."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from sagecge.benchmark import base, mark_benchmark, record_of
from sagecge.blocks import targets
from sagecge.blocks.settings import apply, in_force, variables_of
from sagecge.description import Rule, Setting, description
from sagecge.errors import ClosureError, DataError, listing, notice, suggest
from sagecge.names import elements, name_of, summary


def close(m: pyo.ConcreteModel, *names: str, **rules: Any) -> None:
    """Apply named closure rules. Each replaces the rule for one market and leaves the others.

    A keyword takes the elements that its rule applies to, or a mapping from them to their limits:

        close(m, "investment_driven", fixed_wage=["flab-n"], wage_floor={"flab-p": 0.98})

    A variable that a rule newly fixes goes back to its benchmark, so the order of past solves does not
    matter. One that was fixed already keeps its value. If any rule fails, none is applied.
    """
    chosen: list[tuple[Setting, float | None]] = []
    for name in names:
        chosen += [(setting, None) for setting in _whole_rule(m, name)]
    for name, wanted in rules.items():
        chosen += _rule_for_elements(m, name, wanted)
    shocked = [v for v in _closure_variables(m) if v.fixed and v.value != base(v)]
    with _all_or_nothing(m):
        for setting, level in chosen:
            apply(m, setting, level)

    if lost := [v for v in shocked if not v.fixed]:
        notice(f"The new closure frees {summary(lost)}, so the value that you gave it no longer holds.")
    last = {setting.market: setting for setting, _ in chosen}.values()
    unmet = [s for s in last if s.default and not in_force(m, s)]
    if astray := [v for s in unmet for v in s.fix if not v.fixed] + [
        v for s in unmet for v in s.free if v.fixed
    ]:
        notice(f"Another rule or swap has changed {summary(astray)}, and stays. cge.reset(m) would undo it.")


def close_as(m: pyo.ConcreteModel, closure: Any) -> None:
    """Apply a closure given as data: a rule's name, a mapping of keywords, or a list of these."""
    if closure is None:
        return
    items = [closure] if isinstance(closure, str | Mapping) or not isinstance(closure, Iterable) else closure
    with _all_or_nothing(m):
        for item in items:
            if isinstance(item, Mapping):
                close(m, **item)
            else:
                close(m, item)


def swap(*, fix: Any, free: Any, value: float | None = None) -> None:
    """Fix some variables, at their present values or at `value`, and free as many others.

    Each side is a variable, an element, or a list of them. It may also be a defined quantity, such as
    `m.real_gdp`: fixing one adds an equation that holds it at `m.TARGET["real_gdp"]`.
    """
    if any(isinstance(side, str) for side in (fix, free)):
        raise ClosureError("swap takes the variables themselves, as in swap(fix=m.KAPGOV, free=m.TYHADJ).")
    fixing, freeing = (list({id(v): v for v in elements(None, side)}.values()) for side in (fix, free))
    if len(fixing) != len(freeing):
        raise ClosureError(
            f"The swap fixes {len(fixing)} ({summary(fixing)}) but frees {len(freeing)} ({summary(freeing)})."
            " Choose elements so that the numbers match."
        )
    if len({id(v.model()) for v in (*fixing, *freeing)}) > 1:
        raise ClosureError("The swap mixes variables of different models. Take both sides from one.")
    if wrong := [v for v in (*fixing, *freeing) if v.ctype not in (pyo.Var, pyo.Expression)]:
        raise ClosureError(f"{summary(wrong)} is not a variable or a defined quantity, so it cannot swap.")
    if wrong := [v for v in fixing if targets.is_fixed(v)]:
        raise ClosureError(f"{summary(wrong)} is fixed already. Fix a free variable, or use .fix(value).")
    if wrong := [v for v in freeing if not targets.is_fixed(v)]:
        raise ClosureError(f"{summary(wrong)} is free already. Free a variable that is now fixed.")
    for v in fixing:
        targets.fix(v, value)
    for v in freeing:
        targets.free(v)


def closures(m: pyo.ConcreteModel) -> pd.DataFrame:
    """The rules on offer: what each means, fixes and frees, and whether it is in force.

    For a rule that takes elements, `applies_to` lists those that it is in force for.
    """
    rows = {}
    for name, rule in description(m).rules.items():
        direct = [*rule.settings, *(s for group in rule.elements.values() for s in group)]
        settings = [*direct, *(companion for s in direct for companion in s.along)]
        whole, keys = _extent(m, rule)
        rows[name] = {
            "in_force": whole or bool(keys),
            "applies_to": ", ".join(map(str, keys)),
            "fixes": summary(v for s in settings for v in s.fix),
            "frees": summary(v for s in settings for v in s.free),
            "takes": listing(rule.elements, 4),
            "meaning": rule.doc,
        }
    columns = ["in_force", "applies_to", "fixes", "frees", "takes", "meaning"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("rule")


def rules_in_force(m: pyo.ConcreteModel) -> dict[str, list[Any]]:
    """Each rule in force, with the elements that it applies to if it takes any."""
    extents = {name: _extent(m, rule) for name, rule in description(m).rules.items()}
    return {name: keys for name, (whole, keys) in extents.items() if whole or keys}


def reset(m: pyo.ConcreteModel) -> None:
    """Return to the benchmark's values and to the closure that the model was built with."""
    targets.clear(m)
    mark_benchmark(m, keep=True)
    for component in m.component_objects((pyo.Var, pyo.Param)):
        if (record := record_of(component)) is None:
            continue
        for key, element in component.items():
            if component.ctype is pyo.Var:
                element.set_value(record.values[key], skip_validation=True)
                element.fixed = key in record.fixed
            elif element(exception=False) != record.values[key]:
                element.set_value(record.values[key])
    about = description(m)
    for setting in (s for market in about.markets.values() for s in market.settings):
        for limit in setting.limits:
            switch_limit(limit, on=not any(v.fixed for v in setting.free))
    close_as(m, about.built_with)


def rule_named(m: pyo.ConcreteModel, name: Any, also: Iterable[str] = ()) -> Rule:
    """The rule, or an error that says why there is none. `also` are other words that may have been meant."""
    offered, withheld = description(m).rules, description(m).withheld
    if isinstance(name, str) and name in withheld:
        raise ClosureError(f"{name} is not on offer, as {withheld[name]}. cge.closures(m) lists the rules.")
    if not isinstance(name, str) or name not in offered:
        raise ClosureError(f"{m.name} has no closure rule {name!r}. {suggest(name, [*offered, *also])}")
    return offered[name]


def _whole_rule(m: pyo.ConcreteModel, name: str) -> list[Setting]:
    rule = rule_named(m, name)
    if not rule.settings:
        raise ClosureError(
            f"Say what {name} applies to, as {name}=[...]. It takes: {listing(rule.elements)}."
        )
    return rule.settings


def _rule_for_elements(m: pyo.ConcreteModel, name: str, wanted: Any) -> list[tuple[Setting, float | None]]:
    rule = rule_named(m, name)
    if wanted is None or wanted is False:
        return []
    if wanted is True:
        return [(setting, None) for setting in _whole_rule(m, name)]
    if not rule.elements:
        raise ClosureError(f"The rule {name} takes no elements. Give just its name: close(m, {name!r}).")

    chosen: dict[Setting, Any] = {}
    owners: dict[str, Any] = {}
    for key, level in _levels(rule, wanted).items():
        if key not in rule.elements:
            raise ClosureError(f"{name}= cannot take {key!r}. {suggest(key, rule.elements)}")
        for setting in rule.elements[key]:
            if level is not None and setting.level is None:
                raise ClosureError(f"{name}= takes no level, but {key} has one. Give a list: [{key!r}].")
            if level is not None and not (isinstance(level, Real) and 0 < float(level) < float("inf")):
                raise DataError(f"The level of {name} for {key} is {level!r}. Give a positive number.")
            if owners.setdefault(setting.market, key) != key and setting not in chosen:
                raise ClosureError(f"{name}= takes only one of {owners[setting.market]} and {key}.")
            chosen[setting] = level
    return list(chosen.items())


def _levels(rule: Rule, wanted: Any) -> dict[Any, Any]:
    """The elements in a keyword's value, each with its level or None."""
    if isinstance(wanted, Mapping | pd.Series):
        return dict(wanted.items())
    if hasattr(wanted, "is_numeric_type") and (wanted.is_numeric_type() or wanted.ctype is pyo.Var):
        return dict.fromkeys(map(name_of, elements(None, wanted)))
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        return {wanted: None}
    if isinstance(wanted, tuple) and wanted in rule.elements:
        return {wanted: None}
    return dict.fromkeys(tuple(key) if isinstance(key, list) else key for key in wanted)


def _extent(m: pyo.ConcreteModel, rule: Rule) -> tuple[bool, list[Any]]:
    """Whether a rule is in force as a whole, and for which elements."""
    whole = bool(rule.settings) and all(in_force(m, s) for s in rule.settings)
    return whole, [key for key, group in rule.elements.items() if all(in_force(m, s) for s in group)]


def switch_limit(limit: Any, *, on: bool) -> None:
    if on != limit.active:
        (limit.activate if on else limit.deactivate)()


def _closure_variables(m: pyo.ConcreteModel) -> list[Any]:
    """Every variable that a rule may change, once."""
    found = []
    for market in description(m).markets.values():
        found += [*market.targets, *market.levers, *market.other_targets, *market.other_levers]
        found += [v for setting in market.settings for v in variables_of(setting)]
    return list({id(v): v for v in found}.values())


@contextmanager
def _all_or_nothing(m: pyo.ConcreteModel) -> Iterator[None]:
    settings = [s for market in description(m).markets.values() for s in market.settings]
    saved = [(v, v.fixed, v.value) for v in _closure_variables(m)]
    limits = [(limit, limit.active) for s in settings for limit in s.limits]
    try:
        yield
    except BaseException:
        for v, fixed, value in saved:
            v.fixed = fixed
            v.set_value(value, skip_validation=True)
        for limit, active in limits:
            switch_limit(limit, on=active)
        raise
