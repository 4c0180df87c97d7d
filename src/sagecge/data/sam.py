"""The social accounting matrix."""

import copy
import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data.kinds import infer_kind
from sagecge.files import PathLike


class Sam:
    """A social accounting matrix: each row receives from each column."""

    def __init__(
        self,
        flows: pd.DataFrame,
        kinds: Mapping[str, str] | None = None,
        *,
        title: str | None = None,
        descriptions: Mapping[str, str] | None = None,
        elasticities: Mapping[str, Any] | None = None,
    ) -> None:
        self._labels = [str(name) for name in flows.index]
        self._values = flows[flows.index].fillna(0).to_numpy(float, copy=True)
        stated = {} if kinds is None else dict(kinds)
        self._kinds = [stated.get(name) or infer_kind(name) for name in self._labels]
        self._descriptions = dict(descriptions or {})
        self._elasticities = dict(elasticities or {})
        self.title = title or "A SAM made from a DataFrame"
        self.source: Path | None = None
        self.notes: tuple[str, ...] = ()

    def _with(self, **changes: Any) -> "Sam":
        new = copy.copy(self)
        vars(new).update(changes)
        return new

    @property
    def flows(self) -> pd.DataFrame:
        return pd.DataFrame(self._values, self._labels, self._labels, copy=True)

    @property
    def kinds(self) -> pd.Series:
        return pd.Series(self._kinds, self._labels, name="kind")

    @property
    def imbalance(self) -> pd.Series:
        return pd.Series(self._values.sum(1) - self._values.sum(0), self._labels)

    @property
    def descriptions(self) -> dict[str, str]:
        return dict(self._descriptions)

    @property
    def elasticities(self) -> dict[str, Any]:
        return copy.deepcopy(self._elasticities)

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(
            repr((self._labels, self._kinds)).encode() + self._values.tobytes()
        ).hexdigest()[:12]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sam) and self.fingerprint == other.fingerprint

    def accounts(self, *kinds: str) -> list[str]:
        return [a for a, kind in zip(self._labels, self._kinds, strict=True) if not kinds or kind in kinds]

    def balance(self) -> "Sam":
        x = self._values
        for _ in range(40):
            size = abs(x) + abs(x.T)
            laplacian = np.diag(size.sum(1) * (1 + 1e-10) + 1e-300) - size
            step = np.linalg.solve(laplacian, x.sum(0) - x.sum(1))
            x = x * np.exp(np.sign(x) * (step[:, None] - step))
        return self._with(_values=x)

    def aggregate(self, mapping: Mapping[str, str]) -> "Sam":
        flows = self.flows.rename(index=mapping, columns=mapping).groupby(level=0, sort=False).sum()
        return Sam(flows.T.groupby(level=0, sort=False).sum().T, dict(self.kinds.rename(mapping).items()))

    def to_excel(self, path: PathLike, sheets: Mapping[str, pd.DataFrame] | None = None) -> None:
        from sagecge.data.workbook import write_sam

        write_sam(self, path, sheets or {})
