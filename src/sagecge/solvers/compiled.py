"""A Pyomo model tied to its graph: compile it, tell when that is stale, read and write its values."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import chain, repeat
from operator import attrgetter, is_
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Expression, Param, Var, value
from pyomo.core.base.block import BlockData
from pyomo.core.staleflag import StaleFlagManager
from pyomo.mpec import Complementarity

from sagecge.benchmark import Record, mark_benchmark, record_of
from sagecge.errors import DataError
from sagecge.solvers.flatten import body_of, flatten
from sagecge.solvers.graph import Graph
from sagecge.solvers.operators import Array
from sagecge.solvers.relations import Relations
from sagecge.solvers.snapshots import Catalogue, Entry, Snapshot

_KINDS = {Var: "variable", Param: "parameter", Expression: "expression"}
_value, _fixed, _active, _relation = map(attrgetter, ("_value", "_fixed", "_active", "_expr"))
_domain, _lower, _upper = map(attrgetter, ("_domain", "_lb", "_ub"))


def compiled(m: Any) -> "Compiled":
    """The model's graph, compiled anew if anything but values, bounds and switches has changed."""
    if not isinstance(m, BlockData) or not m.parent_component().is_constructed():
        raise DataError(
            f"Expected a Pyomo ConcreteModel, but got {type(m).__name__}. "
            "Pass what a model's build() returns, or an abstract model's create_instance()."
        )
    mark_benchmark(m, keep=True)
    components = _components(m)
    known = vars(m).get("_compiled")
    if known is None or not known.describes(components):
        # Held by the model itself: a table of models could keep one alive through a rule that refers to it.
        vars(m)["_compiled"] = known = None
        vars(m)["_compiled"] = known = Compiled(components)
    return known


def snapshot(m: Any) -> tuple[Snapshot, Snapshot]:
    """The model's present values and its benchmark, with no solve."""
    model = compiled(m)
    return Snapshot(model.catalogue, model.values(), model.fixed()), model.benchmark()


def _components(m: Any) -> dict[Any, list[Any]]:
    found: dict[Any, list[Any]] = {ctype: [] for ctype in (*_KINDS, Constraint, Complementarity)}
    for component in m.component_objects(tuple(found), descend_into=Block):
        if not component.is_reference() and (component.ctype is not Param or component.mutable):
            found[component.ctype].append(component)
    return found


def _elements(components: Iterable[Any]) -> list[Any]:
    return list(chain.from_iterable(component._data.values() for component in components))


def _same(these: list[Any], those: list[Any]) -> bool:
    # Pyomo's == builds an equation, so lists of its objects cannot simply be compared.
    return len(these) == len(those) and all(map(is_, these, those))


class Compiled:
    def __init__(self, components: dict[Any, list[Any]]) -> None:
        self._components = list(chain.from_iterable(components.values()))
        self._labels = list(map(_label, self._components))
        self._elements = _elements(self._components)
        self._holders = components[Var] + components[Param]
        self.variables = _elements(components[Var])
        self.inputs = _elements(self._holders)
        self._constraints = _elements(components[Constraint])
        self._conditions = _elements(components[Complementarity])
        self.owners = self._constraints + self._conditions
        self._switches = components[Constraint] + components[Complementarity]

        self.relations = Relations()
        for k, constraint in enumerate(self._constraints):
            self.relations.add_constraint(k, _relation(constraint))
        for k, condition in enumerate(self._conditions, len(self._constraints)):
            self.relations.add_condition(k, _pair(condition) or (None, None))
        nodes, self._named = flatten(self.inputs, self.relations.sides + _elements(components[Expression]))
        self._formulas = self._read_formulas()
        self.graph = Graph(nodes, len(self.inputs), len(self.relations.owner))
        self.catalogue = Catalogue(self.graph, _entries(self._holders) | _entries(components[Expression]))

        self._benchmark: Snapshot | None = None
        self.systems: dict[bytes, Any] = {}  # the closures solved lately, with their factors
        self.solution: Array | None = None  # the inputs at the last solution

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A clone or a pickle of the model has None in place of this."""
        return type(None), ()

    def describes(self, components: dict[Any, list[Any]]) -> bool:
        """Pyomo's expressions are immutable, so the same objects mean the same formulas."""
        present = list(chain.from_iterable(components.values()))
        return (
            _same(present, self._components)
            and list(map(_label, present)) == self._labels
            and _same(_elements(present), self._elements)
            and _same(self._read_formulas(), self._formulas)
        )

    def _read_formulas(self) -> list[Any]:
        return [*map(_relation, self._constraints), *map(_pair, self._conditions), *map(body_of, self._named)]

    def values(self) -> Array:
        return _numbers(list(map(_value, self.inputs)))

    def fixed(self) -> Array:
        fixed = np.ones(len(self.inputs), bool)
        fixed[: len(self.variables)] = np.fromiter(map(_fixed, self.variables), bool, len(self.variables))
        return fixed

    def active(self) -> Array:
        """Which constraints and conditions are in force."""
        active = np.fromiter(map(_active, self.owners), bool, len(self.owners))
        blocks = [_in_active_block(component) for component in self._switches]
        return active & np.repeat(blocks, [len(component._data) for component in self._switches]).astype(bool)

    def bounds(self) -> "Bounds":
        return Bounds(self.variables, len(self.inputs))

    def benchmark(self) -> Snapshot:
        values: list[Any] = []
        fixed: list[bool] = []
        for holder in self._holders:
            record, keys = record_of(holder) or Record({}), holder._data
            values += map(record.values.get, keys)
            fixed += map(record.fixed.__contains__, keys) if holder.ctype is Var else repeat(True, len(keys))
        new, old = Snapshot(self.catalogue, _numbers(values), np.array(fixed, bool)), self._benchmark
        if (
            old
            and np.array_equal(old._inputs, new._inputs, equal_nan=True)
            and (old._fixed == new._fixed).all()
        ):
            return old
        self._benchmark = new
        return new

    def accept(self, point: Array, free: Array) -> None:
        """Write a solution into the model: all of it or, if interrupted, none."""
        elements = [self.inputs[k] for k in free.tolist()]
        before = list(map(_value, elements))
        try:
            _assign(elements, point[free].tolist())
            flag = StaleFlagManager.get_flag(0)  # Pyomo calls a variable stale until a solver has set it
            for element in elements:
                element._stale = flag
            self.solution = point
        except BaseException:
            _assign(elements, before)
            raise

    @contextmanager
    def holding(self, places: Array, values: Iterable[float]) -> Iterator[None]:
        """Give some inputs other values for a while."""
        elements = [self.inputs[k] for k in places.tolist()]
        before = list(map(_value, elements))
        try:
            _assign(elements, values)
            yield
        finally:
            _assign(elements, before)

    @cached_property
    def place(self) -> dict[int, int]:
        """Each input's position, by the id of its Pyomo element."""
        return {id(element): k for k, element in enumerate(self.inputs)}

    def mask(self, items: Iterable[Any]) -> Array:
        """Which inputs are among these components and elements."""
        mask = np.zeros(len(self.inputs), bool)
        elements = chain.from_iterable(item.values() if item.is_indexed() else [item] for item in items)
        mask[[self.place[key] for key in map(id, elements) if key in self.place]] = True
        return mask

    def idle_constraints(self) -> list[str]:
        return [
            self.owners[k].name for k in np.flatnonzero(~self.active()[: len(self._constraints)]).tolist()
        ]

    def gap_name(self, gap: int) -> str:
        return self.owners[self.relations.owner[gap]].name


class Bounds:
    """The range of each input. `positive` marks a domain that comes up to zero but leaves it out."""

    def __init__(self, variables: list[Any], inputs: int) -> None:
        self.lower, self.upper = np.full(inputs, -np.inf), np.full(inputs, np.inf)
        self.positive, self.discrete = np.zeros(inputs, bool), np.zeros(inputs, bool)
        count = len(variables)
        domains = np.fromiter(map(id, map(_domain, variables)), np.int64, count)
        _, examples, which = np.unique(domains, return_index=True, return_inverse=True)
        ranges = np.array([_range(variables[k]) for k in examples.tolist()], float).reshape(-1, 4)[which].T
        self.positive[:count], self.discrete[:count] = ranges[2:]
        for ends, own, domain, tighter in (
            (self.lower, _lower, ranges[0], np.fmax),
            (self.upper, _upper, ranges[1], np.fmin),
        ):
            ends[:count] = tighter(ends[:count], domain)
            given = list(map(own, variables))
            if not all(map(is_, given, repeat(None))):
                ends[:count] = tighter(ends[:count], _numbers([b if b is None else value(b) for b in given]))


def _range(variable: Any) -> tuple[Any, Any, bool, bool]:
    domain = variable.domain
    lower, upper = domain.bounds()
    # Pyomo's PositiveReals holds zero, whatever its name says.
    positive = lower == 0 and (domain.name == "PositiveReals" or 0 not in domain)
    return lower, upper, positive, not variable.is_continuous()


def _numbers(values: list[Any]) -> Array:
    """Floats, with NaN for whatever is not a number."""
    try:
        return np.array(values, float)
    except (TypeError, ValueError):
        return np.array([v if isinstance(v, int | float | np.number) else np.nan for v in values], float)


def _assign(elements: list[Any], values: Iterable[Any]) -> None:
    # Pyomo's setter would check each value against its domain again, at twenty times the cost.
    for element, number in zip(elements, values, strict=True):
        element._value = number


def _pair(condition: Any) -> tuple[Any, Any] | None:
    return vars(condition).get("_args")


def _in_active_block(component: Any) -> bool:
    block = component.parent_block()
    while block is not None and block.active:
        block = block.parent_block()
    return block is None


def _label(component: Any) -> tuple[Any, ...]:
    record = record_of(component)
    return component.name, component.doc, record.dims if record else ()


def _entries(components: list[Any]) -> dict[str, Entry]:
    entries, first = {}, 0
    for component in components:
        name, doc, dims = _label(component)
        keys = list(component._data)
        place = slice(first, first + len(keys))
        entries[name] = Entry(_KINDS[component.ctype], keys, place, doc or "", dims or _dims(component, keys))
        first = place.stop
    return entries


def _dims(component: Any, keys: list[Any]) -> tuple[str, ...]:
    """The names of the sets that index a component. An index whose set has no name gets its position."""
    if not component.is_indexed():
        return ()
    names = []
    for subset in component.index_set().subsets():
        named = (
            subset.parent_block() is not None and subset.parent_block().component(subset.local_name) is subset
        )
        names += [subset.local_name if named else ""] * (subset.dimen if isinstance(subset.dimen, int) else 1)
    width = len(keys[0]) if keys and isinstance(keys[0], tuple) else 1
    if keys and len(names) != width:
        names = [""] * width
    return tuple(
        name if name and name not in names[:k] else f"{name or 'index'}_{k + 1}"
        for k, name in enumerate(names)
    )
