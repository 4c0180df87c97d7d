"""Everything about a model that an experiment may change, saved so that it can be put back exactly."""

from typing import Any

from pyomo.core import Param, Var
from pyomo.mpec import Complementarity

from sagecge.blocks import targets
from sagecge.blocks.closure import switch_limit
from sagecge.names import elements


class State:
    """Values, which variables are fixed, which limits are on, and which defined quantities are held."""

    def __init__(self, m: Any) -> None:
        self._m = m
        self._has_targets = m.component("TARGET") is not None
        self._targets = {name: m.TARGET[name].value for name in _held(m)}
        own = [component for component in m.component_objects(Var) if component is not m.component("TARGET")]
        self._variables = [(v, v._value, v._fixed, v._stale) for c in own for v in c._data.values()]
        mutable = (component for component in m.component_objects(Param) if component.mutable)
        self._parameters = [(p, p._value) for component in mutable for p in component._data.values()]
        self._limits = [(limit, limit.active) for limit in m.component_data_objects(Complementarity)]

    def restore(self) -> None:
        m = self._m
        # Pyomo's setters would check values that it has accepted before, and cost more than a solve.
        for v, value, fixed, stale in self._variables:
            v._value, v._fixed, v._stale = value, fixed, stale
        for p, value in self._parameters:
            p._value = value
        for limit, active in self._limits:
            switch_limit(limit, on=active)
        if not self._has_targets:
            targets.clear(m)
        elif _held(m) != list(self._targets):
            for quantity in elements(m, _held(m)):
                targets.free(quantity)
            for quantity in elements(m, list(self._targets)):
                targets.fix(quantity)
        for name, value in self._targets.items():
            m.TARGET[name].fix(value)

    def closure(self) -> tuple[Any, ...]:
        """Equal in two states just when they have the same closure, with the same floors and quotas."""
        given = [value if fixed else None for _, value, fixed, _ in self._variables]
        return given, [active for _, active in self._limits], self._targets


def _held(m: Any) -> list[str]:
    return list(getattr(m, "target_met", ()))
