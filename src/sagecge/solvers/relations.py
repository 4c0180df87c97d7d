"""Constraints and complementarity conditions, as gaps: differences between the two sides of a relation."""

from dataclasses import dataclass, field
from typing import Any

from pyomo.core.expr import EqualityExpression, InequalityExpression, RangedExpression
from pyomo.core.expr.numvalue import is_potentially_variable, native_numeric_types

from sagecge.solvers.operators import Array

Gap = tuple[Any, Any]  # the first less the second


@dataclass
class Relations:
    """Each list refers to gaps by their position."""

    sides: list[Any] = field(default_factory=list)  # two for each gap
    owner: list[int] = field(
        default_factory=list
    )  # for each gap, the constraint or condition that it is from
    equations: list[int] = field(default_factory=list)  # must be zero
    inequalities: list[int] = field(default_factory=list)  # must not be negative
    # (function, floor, ceiling): the function is zero, or positive with no gap to the floor, or negative with
    # no gap to the ceiling. Where there is no ceiling, its place repeats the floor.
    conditions: list[tuple[int, int, int]] = field(default_factory=list)
    malformed: list[int] = field(default_factory=list)  # owners that are none of these

    def add_constraint(self, owner: int, relation: Any) -> None:
        if equation := _equation(relation):
            self.equations.append(self._gap(owner, equation))
        elif isinstance(relation, InequalityExpression | RangedExpression):
            self.inequalities += [self._gap(owner, gap) for gap in _slacks(relation)]
        else:
            self.malformed.append(owner)

    def add_condition(self, owner: int, pair: tuple[Any, Any]) -> None:
        """Read a condition as Pyomo does: an equation, two inequalities, or a range and a free expression."""
        if equation := _equation(pair[0]) or _equation(pair[1]):
            self.equations.append(self._gap(owner, equation))
            return
        first, second = map(_slacks, pair)
        if len(first) == len(second) == 1:
            # The limit is the first inequality, unless that is only the sign of a variable.
            limit, sign = (
                (second, first) if _is_sign(first[0]) and not _is_sign(second[0]) else (first, second)
            )
            function, floor = self._gap(owner, limit[0]), self._gap(owner, sign[0])
            self.conditions.append((function, floor, floor))
        elif {len(first), len(second)} == {0, 2}:
            gaps = ((pair[1] if first else pair[0], 0), *first, *second)
            function, floor, ceiling = (self._gap(owner, gap) for gap in gaps)
            self.conditions.append((function, floor, ceiling))
        else:
            self.malformed.append(owner)

    def formula(self, gap: int | Array) -> Any:
        return self.sides[2 * gap] - self.sides[2 * gap + 1]

    def _gap(self, owner: int, sides: Gap) -> int:
        self.sides += sides
        self.owner.append(owner)
        return len(self.owner) - 1


def _equation(relation: Any) -> Gap | None:
    if isinstance(relation, EqualityExpression):
        return relation.args
    if isinstance(relation, RangedExpression):
        low, body, high = relation.args
        if low is not None and (low is high or (_is_number(low) and _is_number(high) and low == high)):
            return body, low
    return None


def _slacks(relation: Any) -> list[Gap]:
    """What an inequality keeps from being negative: one gap for each finite bound."""
    if not isinstance(relation, InequalityExpression | RangedExpression):
        return []
    terms = relation.args
    gaps = zip(terms[1:], terms, strict=False)
    return [
        gap for gap in gaps if not any(t is None or (_is_number(t) and abs(t) == float("inf")) for t in gap)
    ]


def _is_number(term: Any) -> bool:
    return type(term) in native_numeric_types


def _is_sign(gap: Gap) -> bool:
    variable, bound = gap if is_potentially_variable(gap[0]) else gap[::-1]
    return _is_number(bound) and bound == 0 and not _is_number(variable) and variable.is_variable_type()
