"""The social accounting matrix."""

import copy
import hashlib
import html
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sagecge.data import balancing, frames, summary
from sagecge.data.elasticities import Entries, entries_of, merge_accounts
from sagecge.data.grids import address
from sagecge.data.inference import infer_kinds
from sagecge.data.kinds import UNKNOWN, checked_kind
from sagecge.errors import DataError, listing, notice
from sagecge.files import PathLike


class Origin(NamedTuple):
    """Where the flows stood in their file, so that an error can name a cell."""

    sheet: str
    labels: list[str]
    rows: np.ndarray  # these two broadcast to the shape of the table
    columns: np.ndarray


class Sam:
    """A social accounting matrix: each row receives from each column. It cannot be changed.

    `flows` is a square DataFrame, in which NaN means no flow. `kinds` maps accounts to kinds; the rest are
    inferred, or left "unknown". Two SAMs are equal if their labels, kinds and flows are.
    """

    title: str  # one line that says what the data are
    source: Path | None
    notes: tuple[str, ...]  # the notices given so far
    _labels: list[str]
    _values: np.ndarray
    _kinds: list[str]
    _stated: dict[str, str]  # the kinds that were given, and not inferred
    _assumed: list[str]  # accounts whose kind rests on who pays them, and not on their name
    _descriptions: dict[str, str]
    _elasticities: dict[str, Entries]
    _origin: Origin | None

    def __init__(
        self,
        flows: pd.DataFrame,
        kinds: Mapping[str, str] | pd.Series | None = None,
        *,
        title: str | None = None,
        descriptions: Mapping[str, str] | None = None,
        elasticities: Mapping[str, Any] | None = None,
    ) -> None:
        labels, values, notes = frames.square_of(flows)
        find = frames.finder(labels)
        texts = frames.pairs(descriptions, "descriptions")
        described = {find(name, "descriptions"): frames.label(text) for name, text in texts}
        described = {name: text for name, text in described.items() if text}
        stated = stated_kinds(kinds, labels, described)
        inferred, assumed = infer_kinds(values, labels, described, stated)
        vars(self).update(
            title=frames.label(title or f"A SAM of {len(labels)} accounts"),
            source=None,
            notes=notes,
            _labels=labels,
            _values=values,
            _kinds=inferred,
            _stated=stated,
            _assumed=assumed,
            _descriptions=described,
            _elasticities=entries_of(elasticities, lambda name: find(name, "elasticities")),
            _origin=None,
        )

    @property
    def flows(self) -> pd.DataFrame:
        """A fresh copy of the table. To change a flow, edit the copy and pass it to `with_flows`."""
        return pd.DataFrame(self._values, self._labels, self._labels, copy=True)

    @property
    def kinds(self) -> pd.Series:
        return pd.Series(self._kinds, self._labels, name="kind")

    @property
    def imbalance(self) -> pd.Series:
        """Each account's row total less its column total."""
        return pd.Series(self._values.sum(1) - self._values.sum(0), self._labels, name="imbalance")

    @property
    def descriptions(self) -> dict[str, str]:
        """The long names of the accounts that have one."""
        return dict(self._descriptions)

    @property
    def elasticities(self) -> dict[str, Any]:
        """Those that came with the data: for each name, a number, or a dict by account or pair of them."""
        return {name: e["*"] if list(e) == ["*"] else dict(e) for name, e in self._elasticities.items()}

    @property
    def fingerprint(self) -> str:
        """A short hash of the labels, kinds and flows."""
        flows = (self._values + 0.0).astype("<f8").tobytes()  # adding zero turns -0.0 into 0.0
        return hashlib.sha256(ascii((self._labels, self._kinds)).encode() + flows).hexdigest()[:12]

    def accounts(self, *kinds: str) -> list[str]:
        """The accounts of these kinds, or all of them, in the table's order."""
        wanted = {checked_kind(kind, "accounts") for kind in kinds}
        return [a for a, kind in zip(self._labels, self._kinds, strict=True) if not wanted or kind in wanted]

    def summary(self) -> pd.DataFrame:
        """GDP from the spending and the income side, and trade: each as a value and a percentage of GDP."""
        return summary.national_accounts(self._values, self._kinds)

    def compare(self, other: "Sam") -> pd.DataFrame:
        """The cells that differ in another SAM, largest change first: `before`, `after`, `change`, `pct`."""
        return summary.changes(self.flows, other.flows)

    def with_flows(self, flows: pd.DataFrame) -> "Sam":
        """Other flows between the same accounts, with the same kinds, names and elasticities."""
        labels, values, _ = frames.square_of(flows)
        if odd := set(labels) ^ set(self._labels):
            raise DataError(f"The accounts must stay the same, but these differ: {listing(sorted(odd))}.")
        order = pd.Index(labels).get_indexer(self._labels)
        return self._with(_values=values[np.ix_(order, order)], _origin=None)

    def balance(
        self,
        *,
        totals: Iterable[str] | Mapping[str, float] = (),
        cells: Iterable[tuple[str, str]] | Mapping[tuple[str, str], float] = (),
    ) -> "Sam":
        """The nearest SAM, by cross-entropy, in which every account balances. Signs and zeros are kept.

        `totals` holds accounts at their row totals, and `cells` holds (row, column) flows as they are.
        Either may instead be a mapping, which gives the values to hold them at.
        """
        find = frames.finder(self._labels)

        def at(name: object) -> int:
            return self._labels.index(find(name, "balance"))

        held_totals = {at(name): value for name, value in frames.holds(totals, 1)}
        held_cells = {(at(cell[0]), at(cell[1])): value for cell, value in frames.holds(cells, 2)}
        values = balancing.balance(self._values, self._labels, held_totals, held_cells)
        if np.allclose(values, self._values, rtol=1e-12, atol=0):
            return self._with(_values=values)
        i, j = np.unravel_index(abs(values - self._values).argmax(), values.shape)
        return self._with(_values=values)._noting(
            f"Balanced the SAM, whose largest gap was {abs(self.imbalance).max():.3g}. The cell that moved "
            f"most is row {self._labels[i]}, column {self._labels[j]}: "
            f"by {values[i, j] - self._values[i, j]:+.3g}."
        )

    def aggregate(self, mapping: Mapping[str, Any], kinds: Mapping[str, str] | None = None) -> "Sam":
        """Merge accounts. `mapping` gives each account its new name, or each new name a list of accounts.

        Accounts that it leaves out stay as they are. Flows within a group go to its diagonal cell.
        A group whose members differ in kind is of unknown kind, unless `kinds` gives it one.
        """
        members = frames.groups(mapping, self._labels)
        group_of = {account: group for group, accounts in members.items() for account in accounts}
        labels, kind_of = list(members), dict(zip(self._labels, self._kinds, strict=True))
        places = pd.Index(labels).get_indexer([group_of[account] for account in self._labels])
        cells = (places[:, None] * len(labels) + places).ravel()
        values = np.bincount(cells, self._values.ravel(), len(labels) ** 2).reshape(len(labels), -1)

        # An empty account of unknown kind says nothing about its group.
        silent = set(self.accounts(UNKNOWN)) - set(self._active())
        found = {
            group: {kind_of[a] for a in accounts if a not in silent} for group, accounts in members.items()
        }
        stated = stated_kinds(kinds, labels, {})
        elasticities, lost = merge_accounts(self._elasticities, members)
        described = {
            g: self._descriptions.get(accounts[0]) for g, accounts in members.items() if len(accounts) == 1
        }
        merged = {g: stated.get(g) or (min(found[g]) if len(found[g]) == 1 else UNKNOWN) for g in labels}
        new = self._with(
            title=f"{self.title}, aggregated to {len(labels)} accounts",
            _labels=labels,
            _values=values,
            _kinds=list(merged.values()),
            _stated={group: kind for group, kind in merged.items() if kind != UNKNOWN},
            _assumed=[g for g in labels if g not in stated and set(members[g]) & set(self._assumed)],
            _descriptions={group: text for group, text in described.items() if text},
            _elasticities=elasticities,
            _origin=None,
        )
        if mixed := [group for group in labels if len(found[group]) > 1 and group not in stated]:
            new = new._noting(f"These groups mix kinds, so theirs is unknown: {listing(mixed)}. Give kinds=.")
        if lost:
            new = new._noting(f"Left out the elasticities that differ within a group: {listing(lost)}.")
        return new

    def to_excel(self, path: PathLike, sheets: Mapping[str, pd.DataFrame] | None = None) -> None:
        """Write a workbook that reads back equal. `sheets` adds further tables to it, by sheet name."""
        from sagecge.data.workbook import write_sam

        write_sam(self, path, sheets or {})

    def _with(self, **changes: Any) -> "Sam":
        new = copy.copy(self)
        vars(new).update(changes)
        return new

    def _noting(self, message: str) -> "Sam":
        return self._with(notes=(*self.notes, notice(message)))

    def _active(self) -> list[str]:
        used = self._values.any(0) | self._values.any(1)
        return [self._labels[k] for k in np.flatnonzero(used)]

    def _cell(self, i: int, j: int) -> str:
        """A flow, for a message: its accounts, and its cell if it came from a file."""
        row, column = self._labels[i], self._labels[j]
        if self._origin is None:
            return f"row {row}, column {column}"
        _, labels, *places = self._origin
        at = labels.index(row), labels.index(column)
        r, c = (int(np.broadcast_to(place, (len(labels),) * 2)[at]) for place in places)
        return f"row {row}, column {column}" + (f" (cell {address(r, c)})" if r >= 0 else "")

    def _place(self) -> str:
        """The table, for the start of a message."""
        return f"The SAM in {self._origin.sheet}" if self._origin else "The SAM"

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Sam cannot be changed. Make a new one, rather than setting {name!r}.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sam):
            return NotImplemented
        same_accounts = (self._labels, self._kinds) == (other._labels, other._kinds)
        return same_accounts and np.array_equal(self._values, other._values)

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def _state(self) -> str:
        gaps = abs(self.imbalance)
        balanced = balancing.is_balanced(self._values, 1e-12)
        state = "balanced" if balanced else f"largest gap {gaps.max():.3g} at {gaps.idxmax()}"
        return f"{len(self._labels)} accounts, total {self._values.sum():,.10g}, {state}"

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {kind}" for kind, count in Counter(self._kinds).items())
        return f"<Sam {self.title!r}: {self._state()}; {counts}>"

    def _repr_html_(self) -> str:
        left = 'style="text-align: left"'
        rows = "".join(
            f"<tr><th {left}>{kind}</th><td>{count}</td>"
            f"<td {left}>{html.escape(listing(self.accounts(kind)))}</td></tr>"
            for kind, count in Counter(self._kinds).items()
        )
        gdp = self.summary().at["gdp", "value"]
        state = html.escape(self._state()) + (f"; GDP {gdp:,.7g}" if gdp > 0 else "")
        # These classes keep Jupyter from typesetting a name with dollar signs in it.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(self.title)}</b><br>{state}</p>'
            f"<table>{rows}</table></div>"
        )


def stated_kinds(kinds: Any, labels: list[str], descriptions: Mapping[str, str]) -> dict[str, str]:
    """The user's `kinds=`, checked. An account may also go by its description."""
    find = frames.finder(labels, descriptions)
    return {
        find(name, "kinds"): checked_kind(kind, f"kinds[{name!r}]")
        for name, kind in frames.pairs(kinds, "kinds")
    }
