"""The values of a model end to end in one vector, so that many solutions can be summed and compared."""

from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import Any

import numpy as np

from sagecge import names
from sagecge.errors import DataError
from sagecge.results import Result
from sagecge.solvers import Snapshot, Solution


class Layout:
    def __init__(self, snapshot: Snapshot, components: Iterable[str]) -> None:
        sizes = {name: len(snapshot.fixed(name)) for name in components}
        ends = accumulate(sizes.values())
        self.parts = {
            name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)
        }

    def vector(self, snapshot: Snapshot) -> np.ndarray:
        """What is infinite, as an elasticity may be, has no differences and is NaN here."""
        values = np.concatenate([snapshot.values(name) for name in self.parts])
        return np.where(np.isinf(values), np.nan, values)

    def mask(self, flags: Callable[[str], np.ndarray]) -> np.ndarray:
        return np.concatenate([flags(name) for name in self.parts])

    def read(self, m: Any, solution: Solution) -> tuple[np.ndarray, float]:
        """A solution's levels, and its largest residual."""
        return self.vector(solution.levels), solution.residual

    def columns(self, r: Result, what: Any, rows: np.ndarray) -> np.ndarray:
        """From vectors in rows, the elements of `r.level(what)`, with 0 for what is zero but for rounding."""
        name = r._values.split(what)[0]
        return r._values.tidied(name, np.atleast_1d(r.base(what)), rows[:, self._positions(r, what)])[1]

    def _positions(self, r: Result, what: Any) -> np.ndarray:
        name, index = r._values.split(what)
        places = {key: k for k, key in enumerate(r._solution.levels.keys(name))}
        if name not in self.parts:
            raise DataError(f"{name} was not kept, to save memory. Run this again with keep=[{name!r}].")
        return self.parts[name].start + np.array([places[k] for k in names.select(name, index, places)], int)
