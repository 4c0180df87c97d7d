"""The record in full, element by element: the tables from which a result can be made again."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from sagecge.names import key_text, label
from sagecge.results import digits
from sagecge.results.provenance import Provenance
from sagecge.results.report import Report, Table


def appendix(report: Report) -> list[Table]:
    parts: list[tuple[str, Callable[[Provenance], pd.DataFrame], str]] = [
        ("Shocks", _shocks, "Every given value that is not at its benchmark."),
        ("Closure", _closure, "The named rules in force, and each variable fixed or freed beyond them."),
        (
            "Elasticities",
            _elasticities,
            "A default is the model's own guess, not an estimate for these data.",
        ),
    ]
    tables = []
    for title, make, note in parts:
        frames = {name: make(record) for name, record in report.records.items()}
        if filled := {name: frame for name, frame in frames.items() if len(frame)}:
            first = next(iter(filled.values()))
            same = all(frame.equals(first) for frame in frames.values())
            frame = first if same else pd.concat(filled, names=["scenario"])
            tables.append(Table(f"{title}, in full", frame, note, sheet=title, exact=True))
    return tables


def _shocks(record: Provenance) -> pd.DataFrame:
    shocks = record.shocks.set_axis(_elements(record.shocks, "shock"))
    columns = {digits.BASE: shocks["base"], digits.NEW: shocks["value"], "Meaning": shocks["meaning"]}
    return pd.DataFrame(columns)


def _closure(record: Provenance) -> pd.DataFrame:
    rows = [
        (name, "rule", key_text(key), meaning)
        for name, (keys, meaning) in record.rules.items()
        for key in keys or [None]
    ]
    rows += [("numeraire", "rule", record.numeraire, "")] if record.numeraire else []
    swaps = zip(_elements(record.swaps, ""), record.swaps["fixed"], record.swaps["meaning"], strict=True)
    rows += [
        (name, "fixed by hand" if fixed else "freed by hand", "", meaning) for name, fixed, meaning in swaps
    ]
    return pd.DataFrame(rows, columns=["rule or variable", "How", "Applies to", "Meaning"]).set_index(
        "rule or variable"
    )


def _elasticities(record: Provenance) -> pd.DataFrame:
    rows = []
    for name, group in record.elasticities.groupby("name", sort=False):
        entries = dict(zip(group["key"], zip(group["value"], group["default"], strict=True), strict=True))
        for key, (value, default) in _starred(entries).items():
            rows.append(
                (name, key_text(key), value, "default" if default else "given", group["meaning"].iloc[0])
            )
    columns = ["elasticity", "element", "Value", "Source", "Meaning"]
    return pd.DataFrame(rows, columns=columns).set_index(columns[:2])


def _starred(entries: dict[Any, Any]) -> dict[Any, Any]:
    """The same entries, with a star for each index that makes no difference to them."""
    if len(set(entries.values())) == 1:
        return {"*": next(iter(entries.values()))}
    first = next(iter(entries))
    for k in range(len(first) if isinstance(first, tuple) else 0):
        pairs = [((*key[:k], "*", *key[k + 1 :]), entry) for key, entry in entries.items()]
        if len(set(pairs)) == len(dict(pairs)):
            entries = dict(pairs)
    return entries


def _elements(frame: pd.DataFrame, title: str) -> pd.Index:
    return pd.Index(map(label, frame["name"], frame["key"]), name=title, dtype=object)
