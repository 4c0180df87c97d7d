"""The elasticities that a model is built with: the user's, then the workbook's, then the model's defaults."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sagecge.errors import DataError, suggest


@dataclass(frozen=True, eq=False)
class Elasticity:
    values: Any  # a Series like the model's default, or a float
    defaulted: list[Any]  # the keys left at the default; [None] for a float that is


def resolve_elasticities(
    given: Any, wanted: Mapping[str, pd.Series | float], *, embedded: Mapping[str, Any] | None = None
) -> dict[str, Elasticity]:
    """Each wanted elasticity, element by element from `given`, else `embedded`, else the default."""
    for name in given or {}:
        if name not in wanted:
            raise DataError(f"There is no elasticity {name!r}. {suggest(name, wanted)}")
    resolved = {}
    for name, default in wanted.items():
        keys = list(default.index) if isinstance(default, pd.Series) else [None]
        found = {}
        for source in (embedded or {}, given or {}):
            value = source.get(name, {})
            value = value.stack() if isinstance(value, pd.DataFrame) else value
            entries = dict(value.items()) if hasattr(value, "items") else {"*": value}
            for key in keys:
                for pattern in ("*", *(key if isinstance(key, tuple) else ()), key):
                    if pattern in entries:
                        found[key] = float(entries[pattern])
        if isinstance(default, pd.Series):
            values = pd.Series([found.get(k, v) for k, v in default.items()], default.index, dtype=float)
        else:
            values = found.get(None, default)
        resolved[name] = Elasticity(values, [key for key in keys if key not in found])
    return resolved
