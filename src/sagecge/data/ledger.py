"""Assign each cell of a SAM to one of a model's flows, and write new flows back into those cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sagecge.data.sam import Sam
from sagecge.data.series import series
from sagecge.errors import DataError

# A flow this small beside the largest account is rounding in the solution, and opens no new cell.
NEGLIGIBLE = 1e-11


class Entry(NamedTuple):
    payee: str
    payer: str
    amount: float
    reversed: bool = False  # the SAM shows it as a payment the other way, with the other sign


@dataclass
class _Flow:
    sides: tuple[str, ...]  # "payee" or "payer", for each index of the flow
    home: dict[str, str]  # where an amount goes that had no cell at the benchmark
    entries: dict[Any, list[Entry]] = field(default_factory=dict)


class Ledger:
    """A SAM's cells, each taken by at most one flow. A flow may pool the cells of several accounts."""

    def __init__(self, sam: Sam) -> None:
        self.sam = sam
        self.kinds: dict[str, str] = dict(sam.kinds.items())
        self._left = sam.flows.to_numpy(copy=True)
        self._place = {account: i for i, account in enumerate(self.kinds)}
        gross = abs(self._left)
        self._size = dict(zip(self.kinds, gross.sum(axis=0) + gross.sum(axis=1), strict=True))
        self._flows: dict[str, _Flow] = {}
        self._settlements: list[tuple[str, list[str]]] = []

    def accounts(self, *kinds: str) -> list[str]:
        """The accounts of these kinds that are not empty."""
        return [a for a, kind in self.kinds.items() if kind in kinds and self._size.get(a)]

    def pool(self, kind: str) -> list[str]:
        """The accounts of a kind, largest first. With none, one is opened in case a shock needs it."""
        found = [a for a, its_kind in self.kinds.items() if its_kind == kind]
        if not found:
            found = [kind]
            while found[0].casefold() in map(str.casefold, self.kinds):
                found[0] += "_"
            self.kinds[found[0]] = kind
        return sorted(found, key=lambda a: (-self._size.get(a, 0), a))

    def take(
        self, flow: str, payees: Sequence[str], payers: Sequence[str], net: bool = False, **dims: str
    ) -> Any:
        """Take the cells left between these accounts, and return their sums.

        Each keyword names an index of the result and says whether it is the "payee" or the "payer".
        With none, the result is one number. With `net`, payments the other way are deducted.
        Taking more cells for the same flow adds to it.
        """
        home = {side: group[0] for side, group in (("payee", payees), ("payer", payers)) if group}
        record = self._flows.setdefault(flow, _Flow(tuple(dims.values()), home))
        entries = self._remove(payees, payers)
        if net:
            entries += [Entry(e.payer, e.payee, -e.amount, True) for e in self._remove(payers, payees)]
        for entry in entries:
            key = tuple(getattr(entry, side) for side in record.sides)
            record.entries.setdefault(key[0] if len(key) == 1 else key, []).append(entry)
        sums = {key: sum(e.amount for e in group) for key, group in record.entries.items()}
        return series(sums, *dims) if dims else sums.get((), 0.0)

    def entries(self, flow: str) -> list[Entry]:
        return [entry for group in self._flows[flow].entries.values() for entry in group]

    def settle(self, accounts: Sequence[str], pool: Sequence[str]) -> None:
        """Have each account pass on its surplus to `pool`: a tax to the government, stocks to capital."""
        self.take("settlements", accounts, pool, net=True, payee="payee", payer="payer")
        self._settlements += [(account, list(pool)) for account in accounts]

    def refuse_rest(self, model: str) -> None:
        """Raise if any cell has not been taken."""
        everyone = list(self._place)
        if rest := self._remove(everyone, everyone):
            raise self.no_place(
                model, rest, "If an account's kind is wrong, correct it with kinds=. Else move these flows."
            )

    def no_place(self, model: str, entries: Sequence[Entry], advice: str) -> DataError:
        shown = sorted(entries, key=lambda e: -abs(e.amount))[:25]
        lines = [
            f"  row {e.payee} ({self.kinds[e.payee]}), column {e.payer} ({self.kinds[e.payer]}): {e.amount:g}"
            for e in shown
        ]
        lines += [f"  and {len(entries) - len(shown)} more"] if len(entries) > len(shown) else []
        count = "this flow" if len(entries) == 1 else f"these {len(entries)} flows"
        return DataError("\n".join([f"{model} has no place for {count}:", *lines, advice]))

    def new_sam(
        self,
        amounts: Mapping[str, Any],
        *,
        price_level: float,
        growth: Mapping[tuple[str, str], float] | None = None,
    ) -> Sam:
        """The SAM in which each flow has its new amount, a number or a Series.

        A cell starts at its benchmark times its `growth`, or else the price level, and stays there if its
        flow is not in `amounts`. The cells of a flow share the rest of its change by their size.
        """
        cells: dict[tuple[str, str], float] = {}
        noise = NEGLIGIBLE * price_level * max(self._size.values())
        for name, flow in self._flows.items():
            given = amounts.get(name, {})
            new = dict(given.items()) if flow.sides or name not in amounts else {(): given}
            for key in {**flow.entries, **new}:
                entries = flow.entries.get(key)
                if entries is None and abs(new[key]) <= noise:
                    continue
                entries = entries or [self._first_entry(flow, key)]
                start = [e.amount * (growth or {}).get((e.payee, e.payer), price_level) for e in entries]
                for entry, amount in zip(entries, _shared_out(start, new.get(key)), strict=True):
                    cell = (entry.payer, entry.payee) if entry.reversed else (entry.payee, entry.payer)
                    cells[cell] = cells.get(cell, 0.0) + (-amount if entry.reversed else amount)

        labels = list(self.kinds)
        place = {account: i for i, account in enumerate(labels)}
        table = np.zeros((len(labels), len(labels)))
        for (payee, payer), amount in cells.items():
            table[place[payee], place[payer]] = amount
        for account, pool in self._settlements:
            _pass_on(table, place[account], [place[a] for a in pool], noise)
        kept = [a for a, i in place.items() if a in self._place or table[i].any() or table[:, i].any()]
        return Sam(
            pd.DataFrame(table, labels, labels).loc[kept, kept],
            {a: self.kinds[a] for a in kept},
            title=f"An equilibrium computed from: {self.sam.title}",
            descriptions=self.sam.descriptions,
        )

    def _remove(self, payees: Sequence[str], payers: Sequence[str]) -> list[Entry]:
        payees, payers = ([a for a in side if a in self._place] for side in (payees, payers))
        block = np.ix_([self._place[a] for a in payees], [self._place[a] for a in payers])
        values = self._left[block]
        self._left[block] = 0
        rows, columns = np.nonzero(values)
        found = zip(rows.tolist(), columns.tolist(), values[rows, columns].tolist(), strict=True)
        return [Entry(payees[row], payers[column], amount) for row, column, amount in found]

    @staticmethod
    def _first_entry(flow: _Flow, key: Any) -> Entry:
        sides = flow.home | dict(zip(flow.sides, key if isinstance(key, tuple) else (key,), strict=True))
        return Entry(sides["payee"], sides["payer"], 0.0)


def _shared_out(start: Sequence[float], total: float | None) -> list[float]:
    if total is None:
        return list(start)
    if len(start) == 1:
        return [total]
    gross, rest = sum(map(abs, start)), total - sum(start)
    return [amount + rest * (abs(amount) / gross if gross else 1 / len(start)) for amount in start]


def _pass_on(table: np.ndarray, account: int, pool: list[int], noise: float) -> None:
    surplus = table[account].sum() - table[:, account].sum()
    links = [(other, account, 1) for other in pool] + [(account, other, -1) for other in pool]
    links = [link for link in links if table[link[:2]]] or (links[:1] if abs(surplus) > noise else [])
    paid = [sign * table[row, column] for row, column, sign in links]
    for (row, column, sign), amount in zip(links, _shared_out(paid, sum(paid) + surplus), strict=True):
        table[row, column] = sign * amount
