"""What a result rests on: enough to judge it, and to reproduce it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sagecge import names
from sagecge.errors import listing
from sagecge.results.digits import short, span
from sagecge.results.labels import key_in_words

FEW = 3  # shocks to one variable that are told one by one


@dataclass(frozen=True, eq=False, repr=False)
class Provenance:
    """The frames have a row for each element, with its `name`, its `key` and the variable's `meaning`."""

    model: str
    data: str
    fingerprint: str
    shocks: pd.DataFrame  # also `base`, `value`, and `of`: the number of elements that the variable has
    rules: dict[str, tuple[list[Any], str]]  # each rule's elements and meaning
    swaps: pd.DataFrame  # made by hand, beyond the rules. Also `fixed`.
    numeraire: str
    numeraire_meaning: str
    elasticities: pd.DataFrame  # also `value` and `default`
    limits: dict[str, bool]  # whether each binds
    residual: float | None  # None for a model that has not been solved
    solver: str
    version: str
    notes: list[str]
    warnings: list[str]
    labels: Mapping[str, str]
    inputs: list[Path]

    def facts(self) -> dict[str, list[str]]:
        """The record in words: for each heading, its lines."""
        solved = self.residual is not None
        facts = {
            "Model": [self.model],
            "Data": [self.data or "Not stated by the model"],
            "Fingerprint": [self.fingerprint] if self.fingerprint else [],
            "Shocks": self._shock_lines(),
            "Closure": [f"{meaning} ({self._rule(name)})" for name, (_, meaning) in self.rules.items()]
            + self._swap_lines()
            or ["As the model was written"],
            "Numeraire": [self.numeraire + _aside(self.numeraire_meaning) or "Not stated by the model"],
            "Limits": self._limit_lines(),
            "Elasticities": self._elasticity_lines(),
            "Notes": self.notes,
            "Largest residual": [f"{self.residual:.1e} of its equation's terms ({self.solver})"]
            if solved
            else [],
            "Version": [f"sagecge {self.version}"],
        }
        return {heading: lines for heading, lines in facts.items() if lines}

    def brief(self) -> dict[str, list[str]]:
        """The same headings in few words, for a terminal or the foot of a chart."""
        facts = self.facts()
        facts["Shocks"] = self._shock_lines(explain=False)
        if self.numeraire:
            facts["Numeraire"] = [self.numeraire]
        facts["Closure"] = [*map(self._rule, self.rules), *self._swap_lines()] or facts["Closure"]
        facts.pop("Notes", None)
        return facts

    def __repr__(self) -> str:
        return "\n".join(f"{heading}: {line}" for heading, lines in self.facts().items() for line in lines)

    def shocks_briefly(self) -> str:
        return joined(self._shock_lines(explain=False))

    def _shock_lines(self, *, explain: bool = True) -> list[str]:
        lines = []
        for name, group in self.shocks.groupby("name", sort=False):
            meaning = group["meaning"].iloc[0] if explain else ""
            if len(group) > FEW:
                count = f"{'all ' * (len(group) == int(group['of'].iloc[0]))}{len(group):,} elements"
                lines.append(f"{name} {_alike(group['base'], group['value'])} for {count}{_aside(meaning)}")
                continue
            alike: dict[str, list[str]] = {}
            for key, base, value in zip(group["key"], group["base"], group["value"], strict=True):
                step, ends = _step(base, value), f"from {short(base)} to {short(value)}"
                long = key_in_words(key if isinstance(key, tuple) else [key], self.labels)
                where = _aside(f"{meaning}: {long}" if meaning and long else meaning)
                told = f"{step}, " * bool(step) + ends + where if explain else step or ends
                alike.setdefault(told, []).append(names.label(name, key))
            lines += [f"{', '.join(elements)} {told}" for told, elements in alike.items()]
        return lines or ["None"]

    def _rule(self, name: str) -> str:
        keys = self.rules[name][0]
        return f"{name} for {listing(map(names.key_text, keys), 4)}" if keys else name

    def _swap_lines(self) -> list[str]:
        sides = []
        for fixed, verb in ((True, "fixed"), (False, "freed")):
            found = []
            for name, group in self.swaps[self.swaps["fixed"] == fixed].groupby("name", sort=False):
                many = [f"{len(group)} elements of {name}"]
                found += many if len(group) > FEW else [names.label(name, key) for key in group["key"]]
            sides += [f"{listing(found)} {verb}"] if found else []
        return [f"by hand, {' and '.join(sides)}"] if sides else []

    def _limit_lines(self) -> list[str]:
        binding = [name for name, binds in self.limits.items() if binds]
        slack = [name for name, binds in self.limits.items() if not binds]
        return [
            f"{word}: {listing(some)}"
            for word, some in (("Binding", binding), ("Not binding", slack))
            if some
        ]

    def _elasticity_lines(self) -> list[str]:
        sources: dict[str, list[str]] = {}
        for name, group in self.elasticities.groupby("name", sort=False):
            defaults, size = int(group["default"].sum()), len(group)
            source = {0: "given", size: "default"}.get(defaults, f"default for {defaults} of {size}")
            sources.setdefault(source, []).append(f"{name} {span(group['value'])}")
        return [f"{', '.join(told)} ({'all ' * (len(told) > 1)}{source})" for source, told in sources.items()]


def merged(facts: Mapping[str, dict[str, list[str]]]) -> dict[str, list[tuple[str, list[str]]]]:
    """Several scenarios' facts as one list: each line under a scenario's name, or "" if all share it."""
    headings = dict.fromkeys(h for each in sorted(facts.values(), key=len, reverse=True) for h in each)
    result = {}
    for heading in headings:
        own = {name: each.get(heading, []) for name, each in facts.items()}
        shared = [line for line in next(iter(own.values())) if all(line in lines for lines in own.values())]
        rest = [(name, [line for line in lines if line not in shared]) for name, lines in own.items()]
        result[heading] = [(name, lines) for name, lines in (("", shared), *rest) if lines]
    return result


def joined(lines: list[str], limit: int = 10) -> str:
    return "; ".join(lines[:limit]) + (f"; and {len(lines) - limit} more" if len(lines) > limit else "")


def _aside(meaning: str) -> str:
    """A variable's meaning, to follow its name. One that begins with "GDP" keeps its capital."""
    first = meaning[:1] if meaning[:2].isupper() else meaning[:1].lower()
    return f" ({first}{meaning[1:]})" if meaning else ""


def _step(base: float, value: float) -> str:
    """The change as the user will have put it, where that is a round number and the benchmark is not."""
    if not math.isfinite(base - value) or _is_round(base) or _is_round(value, 2):
        return ""
    if _is_round(value - base):
        return f"changed by {short(value - base, signed=True)}"
    percent = 100 * (value / base - 1)
    return f"changed by {short(percent, signed=True)}%" if base > 0 and _is_round(percent) else ""


def _is_round(number: float, digits: int = 3) -> bool:
    return math.isclose(number, float(f"{number:.{digits}g}"), rel_tol=1e-9)


def _alike(base: pd.Series, value: pd.Series) -> str:
    """What many shocks to one variable have in common."""
    if value.nunique() == 1 and base.nunique() > 1:
        return f"set to {short(value.iloc[0])}"
    if value.nunique() == 1:
        return f"from {short(base.iloc[0])} to {short(value.iloc[0])}"
    gap = value - base
    if (base > 0).all() and not np.allclose(gap, gap.iloc[0], rtol=1e-9, atol=0):
        return f"changed by {span(100 * gap / base, signed=True, unit='%')}"
    return f"changed by {span(gap, signed=True)}"
