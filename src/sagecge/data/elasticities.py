"""The elasticities that a model is built with: the user's, then the workbook's, then the model's defaults."""

import math
import numbers
import os
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data import elasticity_sheets
from sagecge.data.elasticity_sheets import EVERY, NAMES, Entries, check_sign
from sagecge.data.frames import finder
from sagecge.data.grids import label
from sagecge.errors import DataError, listing, suggest


@dataclass(frozen=True, eq=False)
class Elasticity:
    values: Any  # a Series like the model's default, or a float
    defaulted: list[Any]  # the keys left at the default; [None] for a float that is


def resolve_elasticities(
    given: Any, wanted: Mapping[str, pd.Series | float], *, embedded: Mapping[str, Any] | None = None
) -> dict[str, Elasticity]:
    """Each wanted elasticity, element by element from `given`, else `embedded`, else the default.

    `given` is a workbook, or maps names to numbers, to mappings or Series by account, or to tables.
    Where there are several indexes, a key may leave some out, and the more exact key wins.
    """
    from_file = isinstance(given, str | os.PathLike)
    accounts = {account for default in wanted.values() for level in _levels(default) for account in level}
    own = elasticity_sheets.read(given, accounts) if from_file else entries_of(given)
    sources = [(entries_of(embedded), "The workbook's elasticity", True), (own, "Elasticity", from_file)]
    for entries, _, shared in sources:
        for name in entries:
            # A workbook may serve several models.
            if name not in wanted and not (shared and name in NAMES):
                if name in NAMES:
                    raise DataError(f"This model has no elasticity {name!r}. It has: {listing(wanted, 15)}.")
                raise DataError(f"There is no elasticity {name!r}. {suggest(name, wanted)}")

    resolved = {}
    for name, default in wanted.items():
        values = np.array(default, float, ndmin=1)
        defaulted = np.ones(len(values), bool)
        for entries, whose, _ in sources:
            for places, value in _placed(entries.get(name, {}), default, f"{whose} {name}"):
                values[places], defaulted[places] = value, False
        if isinstance(default, pd.Series):
            chosen = pd.Series(values, default.index, name=default.name)
            resolved[name] = Elasticity(chosen, default.index[defaulted].tolist())
        else:
            resolved[name] = Elasticity(float(values[0]), [None] if defaulted[0] else [])
    return resolved


def _levels(default: pd.Series | float) -> list[pd.Index]:
    if not isinstance(default, pd.Series):
        return []
    return [default.index.unique(k) for k in range(default.index.nlevels)]


def _placed(entries: Entries, default: Any, place: str) -> list[tuple[Any, float]]:
    """Each value with the positions that it applies to, the least exact first."""
    if not entries:
        return []
    levels = _levels(default)
    anywhere = finder([account for level in levels for account in level])
    positions = {key: k for k, key in enumerate(default.index)} if levels else {}
    placed = []
    for key, value in entries.items():
        parts = [part for part in (key if isinstance(key, tuple) else (key,)) if part != EVERY]
        if len(parts) > len(levels):
            takes = (
                f"a value for each {' and '.join(map(str, default.index.names))}" if levels else "one number"
            )
            raise DataError(f"{place} takes {takes} in this model, so {key!r} cannot be used. Leave it out.")
        fixed: dict[int, str] = {}
        for part in parts:
            account = anywhere(part, place)
            level = next((k for k, known in enumerate(levels) if k not in fixed and account in known), None)
            if level is None:
                raise DataError(
                    f"{place}: {key!r} is not a ({', '.join(map(str, default.index.names))}). Correct it."
                )
            fixed[level] = account
        if len(fixed) == len(levels) > 0:
            whole = tuple(fixed[k] for k in range(len(levels))) if len(levels) > 1 else fixed[0]
            where: Any = [positions[whole]] if whole in positions else []
        else:
            masks = [default.index.get_level_values(k) == account for k, account in fixed.items()]
            where = np.all(masks, axis=0) if masks else slice(None)
        placed.append(((len(fixed), [-k for k in sorted(fixed)]), where, value))
    return [(where, value) for _, where, value in sorted(placed, key=lambda entry: entry[0])]


def entries_of(given: Any, account: Callable[[Any], str] = label) -> dict[str, Entries]:
    """The user's elasticities in one form, with their values checked."""
    if given is None:
        return {}
    if isinstance(given, pd.DataFrame):  # a column for each elasticity, and blanks where one does not apply
        given = {name: column.dropna() for name, column in given.items()}
    if not isinstance(given, Mapping | pd.Series):
        raise DataError(
            f"elasticities is a {type(given).__name__}. Give a workbook, or a dict like {{'cet': 2}}."
        )

    def spelt(part: Any) -> str:
        return EVERY if part == EVERY else account(part)

    tables = {}
    for name, values in given.items():
        entries: Entries = {}
        for parts, value in _flattened(values, ()):
            key = tuple(map(spelt, parts)) if len(parts) > 1 else spelt(parts[0]) if parts else EVERY
            place = f"Elasticity {name}" + (f"[{', '.join(map(str, parts))}]" if parts else "")
            if isinstance(value, bool) or not isinstance(value, numbers.Real) or math.isnan(value):
                raise DataError(f"{place} is {value!r}, which is not a number. Give one, or leave it out.")
            if entries.setdefault(key, check_sign(name, float(value), place)) != value:
                raise DataError(f"{place} is given twice. Keep one value.")
        tables[str(name)] = entries
    return tables


def _flattened(values: Any, parts: tuple[Any, ...]) -> list[tuple[tuple[Any, ...], Any]]:
    if isinstance(values, pd.DataFrame):
        values = (
            values.iloc[:, 0]
            if values.shape[1] == 1 and _is_heading(values.columns[0])
            else values.T.to_dict()
        )
    if not isinstance(values, Mapping | pd.Series):
        return [(parts, values)]
    inner = ((key if isinstance(key, tuple) else (key,), value) for key, value in values.items())
    return [entry for key, value in inner for entry in _flattened(value, parts + key)]


def _is_heading(name: Any) -> bool:
    """Whether the only column of a table is headed by something other than an account."""
    return name in (*NAMES, 0, "value", "elasticity", "sigma")


def merge_accounts(
    elasticities: Mapping[str, Entries], members: Mapping[str, list[str]]
) -> tuple[dict[str, Entries], list[str]]:
    """The elasticities of groups whose members all share one value, and the names of those that do not."""
    group_of = {account: group for group, accounts in members.items() for account in accounts} | {
        EVERY: EVERY
    }
    merged: dict[str, Entries] = {}
    lost = []
    for name, entries in elasticities.items():
        gathered = defaultdict(list)
        for key, value in entries.items():
            parts = key if isinstance(key, tuple) else (key,)
            if all(part in group_of for part in parts):
                gathered[tuple(group_of[part] for part in parts)].append(value)
        for groups, values in gathered.items():
            if len(set(values)) == 1 and len(values) == math.prod(len(members.get(g, [g])) for g in groups):
                merged.setdefault(name, {})[groups if len(groups) > 1 else groups[0]] = values[0]
            else:
                lost.append(f"{name}[{', '.join(groups)}]")
    return merged, lost
