"""A model's values beside its benchmark, read by the names that users type."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sagecge import names
from sagecge.data.series import series
from sagecge.description import Description
from sagecge.errors import DataError
from sagecge.results import digits
from sagecge.solvers import Snapshot

# Sums of money that may be zero at the benchmark, besides a model's nominal variables.
_MONEY = ("equivalent_variation", "compensating_variation", "government_revenue", "government_saving")


@dataclass(frozen=True, eq=False)
class Values:
    levels: Snapshot
    benchmark: Snapshot
    about: Description

    def names(self, *kinds: str) -> Iterator[str]:
        return (name for name in self.levels.names if self.levels.kind(name) in kinds)

    def split(self, what: Any) -> tuple[str, str | None]:
        """The component's name, and the elements asked for."""
        text = typed(what)
        return (text, None) if text in self.levels.names else names.split(text)

    def read(self, snapshot: Snapshot, what: Any) -> Any:
        name, index = self.split(what)
        found = dict(zip(snapshot.keys(name), snapshot.values(name).tolist(), strict=True))
        keys = names.select(name, index, found)
        if keys == [None] or (index is not None and len(keys) == 1 and "*" not in index):
            return found[keys[0]]
        return series({key: found[key] for key in keys}, *(snapshot.dims(name) or ["index"])).rename(name)

    def scale(self, what: Any, base: Any) -> np.ndarray:
        """What rounding is judged against: the benchmark, or where that is zero, a size of the right unit."""
        base = np.asarray(base, dtype=float)
        return np.where(base == 0, self._unit(self.split(what)[0]), abs(base))

    def tidied(self, name: str, base: Any, level: Any) -> tuple[np.ndarray, np.ndarray]:
        """Some benchmarks and levels of one component, with 0 for whatever is zero but for rounding."""
        base, level = np.asarray(base, dtype=float), np.asarray(level, dtype=float)
        if self.levels.kind(name) == "expression" and (name in _MONEY or not self.levels.dims(name)):
            base = np.where(abs(base) <= 1e-14 * self._unit(name), 0.0, base)  # computed, so not exact either
        rounding = np.isfinite(level) & (abs(level) <= digits.NOISE * self.scale(name, base))
        return base, np.where(rounding, 0.0, level)

    def _unit(self, name: str) -> float:
        return self.money if name in self.about.nominal or name in (*_MONEY, self.about.walras) else 1.0

    def frame(self, wanted: Iterable[Any]) -> pd.DataFrame:
        """The elements of these components, end to end."""
        labels: list[tuple[str, str, str]] = []
        numbers = [np.empty((3, 0))]
        for name, index in map(self.split, wanted):
            places = {key: k for k, key in enumerate(self.levels.keys(name))}
            keys, meaning = names.select(name, index, places), self.levels.doc(name)
            labels += [(name, names.key_text(key), meaning) for key in keys]
            amounts = self.tidied(name, self.benchmark.values(name), self.levels.values(name))
            numbers.append(np.array([*amounts, self.levels.fixed(name)])[:, [places[key] for key in keys]])
        base, value, fixed = np.hstack(numbers)
        frame = pd.DataFrame(labels, columns=["variable", "element", "meaning"], dtype=str)
        changes = {"change": digits.change(base, value), "pct": digits.percent_change(base, value)}
        meaning = frame.pop("meaning")
        return frame.assign(base=base, value=value, **changes, fixed=fixed.astype(bool), meaning=meaning)

    def given_changes(self) -> Iterator[tuple[str, Any, float, float]]:
        """The name, key, benchmark and level of each fixed variable or parameter that has been moved."""
        for name in self.names("variable", "parameter"):
            old, new = self.benchmark.values(name), self.levels.values(name)
            if not np.array_equal(old, new):
                moved = self.levels.fixed(name) & (digits.change(old, new) != 0) & ~np.isnan(new)
                keys = self.levels.keys(name)
                yield from ((name, keys[k], float(old[k]), float(new[k])) for k in np.flatnonzero(moved))

    @cached_property
    def money(self) -> float:
        """The largest sum of money in the model."""
        known = set(self.levels.names)
        nominal = [name for name in self.about.nominal if name in known] or self.names("variable")
        sizes = abs(np.concatenate([[0.0], *map(self.levels.values, nominal)]))
        return float(sizes[np.isfinite(sizes)].max())


def several(what: Any) -> list[Any]:
    """One name or many, as a list."""
    return list(what) if isinstance(what, list | tuple | set | pd.Index) else [what]


def typed(what: Any) -> str:
    """A component or an element as a user would type it."""
    if isinstance(what, str):
        return what
    if not hasattr(what, "parent_component"):
        raise DataError(f"{what!r} is not a variable. Give a name, such as 'QX'.")
    return what.name if what.is_indexed() else names.name_of(what)
