"""The values of a whole model at one moment, held apart from the model."""

import pickle
import uuid
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sagecge.errors import DataError, suggest
from sagecge.solvers.graph import Graph
from sagecge.solvers.operators import Array


@dataclass(frozen=True)
class Entry:
    """One component: its place among the graph's inputs, or for an expression among its named outputs."""

    kind: str
    keys: list[Any]
    place: slice
    doc: str
    dims: tuple[str, ...]


_catalogues: "weakref.WeakValueDictionary[str, Catalogue]" = weakref.WeakValueDictionary()


class Catalogue:
    """What all snapshots of one compiled model share. A process holds one copy, however many arrive."""

    def __init__(self, graph: Graph, entries: dict[str, Entry], token: str | None = None) -> None:
        self.graph, self.entries, self.token = graph, entries, token or uuid.uuid4().hex
        self._recent: list[tuple[Array, Array]] = []
        _catalogues[self.token] = self

    def expressions(self, inputs: Array) -> Array:
        """Every named expression. The last few answers are kept here, so that snapshots stay small."""
        recent = self._recent
        found = next((pair for pair in recent if pair[0] is inputs), None)
        if found is None:
            found = inputs, self.graph.named(self.graph.evaluate(inputs, reports=True))
        self._recent = [found, *(pair for pair in recent if pair is not found)][:8]
        return found[1]

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps((self.graph, self.entries), pickle.HIGHEST_PROTOCOL)

    def __reduce__(self) -> tuple[Callable[..., "Catalogue"], tuple[str, bytes]]:
        return _restore, (self.token, self._pickled)


def _restore(token: str, pickled: bytes) -> Catalogue:
    if known := _catalogues.get(token):
        return known
    graph, entries = pickle.loads(pickled)
    return Catalogue(graph, entries, token)


@dataclass(frozen=True, eq=False, repr=False)
class Snapshot:
    """The value of every variable, mutable parameter and named expression, by component name.

    A value that is missing or cannot be computed is NaN.
    """

    _catalogue: Catalogue
    _inputs: Array
    _fixed: Array
    _expressions: Array | None = None  # where they are not the formulas at `_inputs`: in derivatives

    @property
    def names(self) -> list[str]:
        return list(self._catalogue.entries)

    def kind(self, name: str) -> str:
        """One of "variable", "parameter" and "expression"."""
        return self._entry(name).kind

    def keys(self, name: str) -> list[Any]:
        """The index of each element, in the order of `values`. A scalar has the one key None."""
        return list(self._entry(name).keys)

    def values(self, name: str) -> Array:
        entry = self._entry(name)
        if entry.kind != "expression":
            source = self._inputs
        elif self._expressions is not None:
            source = self._expressions
        else:
            source = self._catalogue.expressions(self._inputs)
        return _read_only(source[entry.place])

    def fixed(self, name: str) -> Array:
        """Which elements are given: always for a parameter, and never for an expression."""
        entry = self._entry(name)
        defined = entry.kind == "expression"
        return _read_only(np.zeros(len(entry.keys), bool) if defined else self._fixed[entry.place])

    def doc(self, name: str) -> str:
        return self._entry(name).doc

    def dims(self, name: str) -> tuple[str, ...]:
        """A name for each index."""
        return self._entry(name).dims

    def _entry(self, name: str) -> Entry:
        entries = self._catalogue.entries
        if name not in entries:
            raise DataError(f"The model has no variable or expression {name!r}. {suggest(name, entries)}")
        return entries[name]

    def __repr__(self) -> str:
        return f"<Snapshot of {len(self._catalogue.entries)} components>"


def _read_only(part: Array) -> Array:
    part = part.copy()  # a view would keep the whole model's values alive
    part.flags.writeable = False
    return part
