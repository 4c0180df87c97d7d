"""Checking the DataFrames, mappings and account names that users pass in."""

import math
import numbers
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data import totals
from sagecge.data.grids import fold, frame_grid, label
from sagecge.data.numerals import read_numbers
from sagecge.errors import DataError, listing, notice, suggest

MAX_ACCOUNTS = 5000


def limit_accounts(count: int, place: object) -> None:
    if count > MAX_ACCOUNTS:
        raise DataError(
            f"{place} has {count:,} accounts, and the limit is {MAX_ACCOUNTS:,}. Aggregate it first."
        )


def square_of(flows: pd.DataFrame) -> tuple[list[str], np.ndarray, tuple[str, ...]]:
    """The row labels, the flows with the columns in the same order, and any notice given."""
    if not isinstance(flows, pd.DataFrame):
        raise DataError(
            f"A Sam is made from a DataFrame, not a {type(flows).__name__}. For a file, use read_sam."
        )
    limit_accounts(max(flows.shape), "The DataFrame")
    if flows.empty:
        raise DataError("The DataFrame is empty. A SAM needs a row and a column for each account.")
    rows, columns = _labels(flows.index, "row"), _labels(flows.columns, "column")
    spelling = {fold(name): name for name in rows} | {name: name for name in rows}
    matched = [spelling.get(name) or spelling.get(fold(name), name) for name in columns]
    if sorted(matched) != sorted(rows):
        lone = [
            ("row", [a for a in rows if a not in matched]),
            ("column", list(Counter(matched) - Counter(rows))),
        ]
        found = "; ".join(f"only a {noun}: {listing(names)}" for noun, names in lone if names)
        raise DataError(
            f"A SAM has a row and a column for each account, but these are {found}. Spell each alike in both "
            "places. If the DataFrame is in long form, or holds labels in its cells, pass it to read_sam."
        )
    if all(dtype.kind in "iuf" for dtype in flows.dtypes):
        values = flows.to_numpy(float, na_value=0.0, copy=True)
    else:
        grid = frame_grid(flows.set_axis(rows).set_axis(columns, axis=1))
        values = read_numbers(grid, range(1, len(rows) + 1), range(1, len(rows) + 1), rows, columns)
    for i, j in np.argwhere(~np.isfinite(values))[:1]:
        raise DataError(
            f"Row {rows[i]}, column {columns[j]} holds {values[i, j]}. Give each flow a finite value."
        )
    values = np.ascontiguousarray(values[:, pd.Index(matched).get_indexer(rows)])

    named = [k for k, name in enumerate(rows) if totals.is_total(name)]
    if named and (sums := sorted(set(named) - set(totals.find_accounts(values, rows)))):
        note = notice(f"Left the totals out of the SAM: {listing(rows[k] for k in sums)}.")
        return np.delete(rows, sums).tolist(), np.delete(np.delete(values, sums, 0), sums, 1), (note,)
    return rows, values, ()


def _labels(index: pd.Index, noun: str) -> list[str]:
    names = [".".join(map(label, key)) if isinstance(key, tuple) else label(key) for key in index]
    if not all(names) or (index.nlevels == 1 and index.hasnans):
        raise DataError(
            f"A {noun} of the DataFrame has no label. If pandas took a name such as NA for a missing value, "
            "read the file with read_sam."
        )
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise DataError(
            f"These {noun} labels are duplicates: {listing(twice)}. Give each account its own name."
        )
    return names


def finder(labels: Iterable[str], descriptions: Mapping[str, str] | None = None) -> Callable[[Any, str], str]:
    """A function that gives the account meant by a name, in any letter case, or an error that says where."""
    exact = dict.fromkeys(labels)
    spellings: dict[str, set[str]] = defaultdict(set)

    def find(name: Any, place: str) -> str:
        if name in exact:
            return name
        if (text := label(name)) in exact:
            return text
        if not spellings:
            for account in exact:
                spellings[fold(account)].add(account)
            for account, description in (descriptions or {}).items():
                spellings[fold(description)].add(account)
        if len(meant := spellings.get(fold(text), set())) == 1:
            return min(meant)
        raise DataError(f"{place}: there is no account {text!r}. {suggest(text, meant or exact)}")

    return find


def pairs(mapping: Any, name: str) -> list[tuple[Any, Any]]:
    """The items of a mapping or a Series."""
    if mapping is not None and not isinstance(mapping, Mapping | pd.Series):
        raise DataError(f"{name} must be a dict or a Series by account, not a {type(mapping).__name__}.")
    return [] if mapping is None else list(mapping.items())


def holds(held: Any, size: int) -> list[tuple[Any, float | None]]:
    """The accounts or cells to hold in balancing, each with its value, or None for the value that it has."""
    if isinstance(held, Mapping | pd.Series):
        entries = list(held.items())
    else:
        entries = [(key, None) for key in ([held] if isinstance(held, str) else held or ())]
    for key, value in entries:
        if size == 2 and not (isinstance(key, tuple | list) and len(key) == 2):
            raise DataError(f"{key!r} is not a cell. Give a list of (row, column) pairs.")
        if value is not None and not (isinstance(value, numbers.Real) and math.isfinite(value)):
            raise DataError(f"Cannot hold {key!r} at {value!r}. Give a finite number.")
    return entries


def new_names(mapping: Any, find: Callable[[Any], str], place: str) -> dict[str, str]:
    """The new name of each old one, from a mapping of old to new, or of new to a list of old."""
    new: dict[str, str] = {}
    for key, value in pairs(mapping, place):
        group, members = (key, value) if pd.api.types.is_list_like(value) else (value, [key])
        if pd.isna(group) or not (name := label(group)):
            raise DataError(f"{place} gives {listing(members)} no new name. Give one, or leave it out.")
        for old in map(find, members):
            if new.setdefault(old, name) != name:
                raise DataError(f"{place} puts {old!r} in both {new[old]!r} and {name!r}. Choose one.")
    return new


def groups(mapping: Any, labels: list[str]) -> dict[str, list[str]]:
    """The members of each account after aggregation, in the order in which they first appear."""
    find = finder(labels)
    group_of = new_names(mapping, lambda name: find(name, "aggregate"), "The mapping")
    members = defaultdict(list)
    for account in labels:
        members[group_of.get(account, account)].append(account)
    return dict(members)
