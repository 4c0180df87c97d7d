"""Say what is wrong with a closure, in the user's terms: what they changed, and what would repair it."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from sagecge.description import NUMERAIRE, Description, Market
from sagecge.errors import ClosureError, listing
from sagecge.solvers.operators import Array
from sagecge.solvers.structure import find_defect
from sagecge.solvers.system import System

MARKETS_TOLD = 3  # one by one. Any more are only counted.


def closure_error(system: System, point: Array, about: Description, objectives: list[str]) -> ClosureError:
    message = _Diagnosis(system, point, about).message()
    if objectives and len(system.rows) < len(system.free):
        message += (
            f"\nThe objective {listing(objectives)} is ignored: solve finds an equilibrium, not an optimum. "
            "Write its first-order conditions as equations, or use one of Pyomo's optimisers."
        )
    return ClosureError(message)


class _Diagnosis:
    def __init__(self, system: System, point: Array, about: Description) -> None:
        self.system, self.model, self.markets = system, system.model, about.markets
        self.walras, self.guessed = about.walras, not system.is_equilibrium(point)
        self.defect = find_defect(system, point)
        self.excess = len(system.rows) - len(system.free)
        was_fixed = self.model.benchmark()._fixed
        self.newly_fixed, self.newly_freed = system.fixed & ~was_fixed, ~system.fixed & was_fixed
        # What the user would have to undo, and what else would serve, as the markets are gone through.
        self.unfix_again, self.fix_again = np.zeros((2, len(point)), bool)
        self.to_free: list[Array] = []
        self.to_fix: list[Array] = []
        self.rival_prices = False  # fixing a second price may have been meant to close some other market

    def message(self) -> str:
        slack = self.model.catalogue.entries.get(self.walras)
        if slack and slack.kind == "variable" and self.newly_fixed[slack.place].any():
            return (
                f"{self._count()} You fixed {self.walras}, which stands in for the market that Walras' law "
                f"makes redundant, and is zero by itself.\nFree {self.walras} again."
            )
        findings = [*self._numeraire(), *self._inert(), *self._markets(), *self._rows()]
        untold = ~(self.unfix_again | self.fix_again) & self.system.used
        if ((self.newly_fixed | self.newly_freed) & untold).any() or not findings:
            findings += self._changes(untold if findings else True)
        return " ".join([self._count(), *findings]) + "\n" + "\n".join(self._repairs())

    def _count(self) -> str:
        if not self.excess:
            return "The closure has as many free variables as equations, but does not determine them all."
        count, wrong = abs(self.excess), "many" if self.excess > 0 else "few"
        return (
            f"1 variable too {wrong} is fixed." if count == 1 else f"{count} variables too {wrong} are fixed."
        )

    def _changes(self, among: Array | bool) -> list[str]:
        changed = (self.newly_fixed | self.newly_freed) & among
        guilty = changed & (self.defect.releasable | self.defect.undetermined)
        if changed.sum() > 8 and guilty.any():  # a rule's many harmless swaps would hide the culprit
            among = guilty
        changes = [
            f"{verb} {self._names(mask & among)}"
            for verb, mask in (("fixed", self.newly_fixed), ("freed", self.newly_freed))
            if (mask & among).any()
        ]
        if changes:
            also = "also " * bool((self.unfix_again | self.fix_again).any())
            return [f"You {also}{' and '.join(changes)}."]
        rows, free = len(self.system.rows), len(self.system.free)
        return [f"Equations: {rows}. Free variables: {free}."] if self.excess else []

    def _numeraire(self) -> list[str]:
        market, defect = self.markets.get(NUMERAIRE), self.defect
        if market is None:
            if defect.scalable.any():
                self.to_fix.append(defect.scalable)
                return [
                    f"{self._names(defect.scalable)} can all be multiplied by one number. "
                    "The price level is undetermined: the numeraire is missing."
                ]
            guessing = not self.system.base_solved and (
                self.excess < 0 or (defect.redundant and not self.excess)
            )
            return ["If no price is fixed, the numeraire is missing."] if guessing else []
        choices = [self._mask(item) & self.system.used for item in market.levers + market.targets]
        prices = self._union(choices)
        held = prices & self.system.fixed
        # A price that was fixed to clear another market, such as the exchange rate, can be the numeraire too.
        unanchored = not (held & (self.newly_fixed | self._union(choices[: len(market.levers)]))).any()
        if (defect.scalable & prices).any() or (unanchored and (prices & defect.undetermined).any()):
            self.to_fix += choices
            self.fix_again |= prices & self.newly_freed
            cause = f"You freed {self._names(self.fix_again)}, so the" if self.fix_again.any() else "The"
            return [f"{cause} price level is undetermined: the numeraire is missing."]
        rivals = held & defect.releasable
        if (rivals & self.newly_fixed).any() and rivals.sum() > 1 and self._surplus(market) > 0:
            self.to_free += choices
            self.rival_prices = True
            self.unfix_again |= rivals & self.newly_fixed
            return [f"{self._names(rivals)} are fixed, but only one price can be the numeraire."]
        return []

    def _inert(self) -> list[str]:
        findings = []
        absent = self.newly_freed & ~self.system.used
        if absent.any() and self.excess > 0:
            findings.append(
                f"Freeing {self._names(absent)} does nothing: with these data it is in no equation."
            )
        if self.defect.inert.any():
            names = self._names(self.defect.inert)
            findings.append(f"Nothing responds to {names}, which is free: whatever it multiplies is zero.")
        self.fix_again |= self.defect.inert & self.newly_freed
        return findings

    def _markets(self) -> list[str]:
        findings = []
        for name, market in self.markets.items():
            if name == NUMERAIRE:
                continue
            targets, levers = list(map(self._mask, market.targets)), list(map(self._mask, market.levers))
            members, surplus = self._union(targets + levers), self._surplus(market)
            stuck = members & self.newly_fixed & self.defect.releasable
            spare = members & self.newly_freed & self.defect.undetermined & ~self.fix_again
            if surplus > 0 and stuck.any():
                self.unfix_again |= stuck
                self.rival_prices = False
                self.to_free += levers + targets
                findings.append(f"{self._subject(stuck)} fixed, but nothing can {market.purpose}.")
            elif surplus < 0 and spare.any():
                self.fix_again |= spare
                self.to_fix += targets + levers
                findings.append(f"{self._subject(spare)} free, but not needed to {market.purpose}.")
        if len(findings) > MARKETS_TOLD:
            return [findings[0], f"{len(findings) - 1} more markets have a fault of this kind."]
        return findings

    def _rows(self) -> list[str]:
        rows = self.defect.crowded
        if not len(rows) or self.unfix_again.any() or (len(rows) > 8 and self.markets):
            return []
        names = listing(map(self.system.row_name, rows[:8].tolist())) + (" and others" * (len(rows) > 8))
        if self.defect.redundant:
            return [f"One of the equations {names} follows from the rest, as one market does by Walras' law."]
        if len(rows) == 1:
            return [f"No free variable can make the equation {names} hold."]
        return [f"The equations {names} have too few free variables between them."]

    def _repairs(self) -> list[str]:
        defect, repairs = self.defect, []
        if defect.undetermined.any():
            again = self.fix_again if self.fix_again.any() else self.newly_freed
            repairs.append(self._offer("Fix", self.to_fix, defect.undetermined, again, -self.excess))
        if defect.releasable.any():
            again = self.unfix_again if self.unfix_again.any() else self.newly_fixed
            verb = "And free" if repairs else "Free"
            repairs.append(self._offer(verb, self.to_free, defect.releasable, again, self.excess))
        elif len(defect.crowded):
            names = listing(map(self.system.row_name, defect.crowded[:5].tolist()))
            repairs.append(f"{'And deactivate' if repairs else 'Deactivate'} an equation, such as: {names}.")
        if self.excess > 0 and self.guessed and not self.markets and len(defect.crowded) > 2:
            # Only at an equilibrium could the derivatives show this.
            repairs.append(
                "If every market has its equation, Walras' law makes one redundant: deactivate that instead."
            )
        if self.excess < 0 and (idle := self.model.idle_constraints()):
            repairs.append(f"Or activate an equation: {listing(idle)}.")
        if self.excess < 0 and len(self.system.inequalities):
            repairs.append("Inequalities determine no variable unless they are in a Complementarity.")
        return repairs or ["Go back to the closure that the model was built with."]

    def _offer(self, verb: str, sensible: list[Array], helpful: Array, again: Array, count: int) -> str:
        """What the model recommends and would work. If that is too little, whatever else would work best."""
        again, count = again & helpful, max(count, 1)
        others = helpful & ~again
        choices = [mask & others for mask in sensible if (mask & others).any()]
        rest = others & ~self._union(choices)
        if self.rival_prices and self._union(choices).sum() >= count:
            choices += self._strongest(rest & self._closure_variables(), count, again)[:2]
        elif self._union(choices).sum() < count and not (again & self.defect.inert).any():
            choices += self._strongest(rest, count, again)[:5]
        if self._union(choices).sum() == count:
            choices = [self._union(choices)]  # all are needed, so whole variables can go by their names
        names = list(dict.fromkeys(self._names(mask, pick=count) for mask in choices))
        if not names:
            return f"{verb} {self._names(again)} again."
        some = "" if self._union(choices).sum() == count else f"{'one' if count == 1 else count} of: "
        undo = f" (or {self._names(again)} again)" if again.any() else ""
        return f"{verb} {some}{listing(names)}{undo}."

    def _closure_variables(self) -> Array:
        return self.model.mask(item for m in self.markets.values() for item in m.levers + m.targets)

    def _strongest(self, mask: Array, count: int, culprits: Array) -> list[Array]:
        """Each variable's best elements: first those that are enough by themselves, then the most direct.

        A target is best met by an instrument with the same index: an industry's output by its own tax.
        """
        strength, ranked, named = self.defect.strength.copy(), [], self._closure_variables()
        keys = {self.model.inputs[k].index() for k in np.flatnonzero(culprits)[:100].tolist()} - {None}
        for entry in self.model.catalogue.entries.values():
            if entry.kind == "variable" and mask[entry.place].any():
                places = entry.place.start + np.flatnonzero(mask[entry.place])
                strength[places] *= [100 if entry.keys[k] in keys else 1 for k in places - entry.place.start]
                part = np.zeros_like(mask)
                part[places[strength[places].argmax()] if count == 1 else places] = True
                merit = strength[part].mean() * (3 if (part & named).any() else 1)
                ranked.append(((part.sum() != count, -merit), part))
        return [part for _, part in sorted(ranked, key=lambda pair: pair[0])]

    def _surplus(self, market: Market) -> int:
        """How many more of a market's variables are fixed than were, of those that have any effect."""
        members = self._union(map(self._mask, market.targets + market.levers))
        members &= self.system.used & ~self.defect.inert
        return int((members & self.newly_fixed).sum() - (members & self.newly_freed).sum())

    def _mask(self, item: Any) -> Array:
        return self.model.mask([item])

    def _union(self, masks: Iterable[Array]) -> Array:
        union = np.zeros(len(self.system.fixed), bool)
        for mask in masks:
            union |= mask
        return union

    def _subject(self, mask: Array) -> str:
        names = self._names(mask)
        return f"{names} {'are' if ', ' in names else 'is'}"

    def _names(self, mask: Array, pick: int | None = None) -> str:
        """Elements by name, and a whole variable by its own. With `pick`, that many are to be chosen."""
        elements = [self.model.inputs[k] for k in np.flatnonzero(mask).tolist()]
        counts = Counter(id(element.parent_component()) for element in elements)
        names = {}
        for element in elements:
            whole = element.parent_component()
            count = counts[id(whole)]
            if count == len(whole) > 1 and pick in (None, count):
                names[id(whole)] = whole.name
            elif count > 3 and pick is not None:
                names[id(whole)] = f"{whole.name}[...]"
            else:
                names[id(element)] = element.name
        return listing(names.values())
