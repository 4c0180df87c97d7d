"""Who pays whom, by role; and the accounts whose flows contradict the role that they have been given."""

from collections.abc import Sequence

import numpy as np

from sagecge.data.kinds import GOODS, TAXES

# While inference runs, an account has a role: a kind, or one of these.
OPEN = ("", "capital?")  # not yet placed
ANY_GOODS = (*GOODS, "goods")
ANY_TAX = (*TAXES, "tax")
PRIVATE = ("household", "enterprise", "earner")  # an earner has factor income, but no kind yet
INSTITUTIONS = (*PRIVATE, "government", "capital", "stocks", "world")


class Economy:
    """The accounts' roles so far, and the shares of their flows that go to or come from each role."""

    def __init__(self, values: np.ndarray, roles: Sequence[str]) -> None:
        self.flows = abs(values)
        self.buys_own = np.diag(values) != 0
        np.fill_diagonal(self.flows, 0)
        self.receipts, self.payments = self.flows.sum(1), self.flows.sum(0)
        self.active = self.receipts + self.payments > 0
        self.roles = np.array(roles, dtype="U16")

    def are(self, *roles: str) -> np.ndarray:
        return np.isin(self.roles, roles)

    def has(self, role: str) -> bool:
        return bool((self.are(role) & self.active).any())

    def gets(self, *payers: str, also: np.ndarray | bool = False) -> np.ndarray:
        return self.flows @ (self.are(*payers) | also) / np.where(self.receipts, self.receipts, 1)

    def pays(self, *receivers: str, also: np.ndarray | bool = False) -> np.ndarray:
        return (self.are(*receivers) | also) @ self.flows / np.where(self.payments, self.payments, 1)

    def wares(self) -> np.ndarray:
        """Accounts that must be goods, whatever else is known: those that investment buys."""
        return self.are("", *ANY_GOODS) & (self.gets("capital", "stocks") > 0)

    def give(self, role: str, fits: np.ndarray, among: tuple[str, ...] = OPEN) -> None:
        self.roles[fits & self.active & self.are(*among)] = role


def misnamed(e: Economy) -> np.ndarray:
    """Accounts that hire or buy against their name: ENT may be entertainment, and LAND transport."""
    wares = e.wares()
    supplied = e.pays(also=e.are("", *ANY_GOODS) & (e.pays("factor") > 0.02)) > 0.3
    bought = supplied & (e.gets("capital", "stocks") > 0)
    buying = e.are("factor") & (bought | ((e.flows[wares] > 0).sum(0) > 1))
    wages = e.pays(also=e.are("factor") & ~buying)
    vetoed = e.are("factor", "enterprise", "margin", "tax", "subsidy", "capital", "stocks") & (wages > 0.02)
    vetoed |= e.are("tax") & supplied
    vetoed |= e.are("household") & (wages > 0.02) & (e.gets("factor", "capital?", "enterprise") == 0)
    for role in ("government", "world"):  # these may pay wages, so only a rival's name is doubted
        rivals = e.are(role) & e.active
        only_produces = (wages > 0) & (e.pays("capital", *PRIVATE) < 0.01) & (rivals.sum() > 1)
        vetoed |= rivals & (only_produces | (wages > max(0.1, wages[rivals].min(initial=1))))
    return vetoed | buying | (e.are("factor") & (e.gets("household", "capital") > 0.5))


def misfitting(e: Economy) -> np.ndarray:
    """Accounts whose flows are not those of their role."""
    from_goods, to_goods = e.gets(*ANY_GOODS), e.pays(*ANY_GOODS)
    # What goods pay, and only the government receives, is a tax: TRM may be a tariff, and not a margin.
    collects = (e.pays("government") > 0.999) & (e.gets(*INSTITUTIONS, "factor") == 0)
    unfit = {
        ("world", "margin", "household", "capital", "stocks"): collects,
        ("enterprise", "household"): (e.pays("factor") > 0.02) & (e.gets("factor") == 0) & (from_goods > 0),
        ("factor",): to_goods > 0.5,
        ANY_GOODS: e.gets("factor") > 0.1,
        ("household", "enterprise"): (from_goods > 0.5) & (e.gets("factor", "enterprise") == 0),
        ("government", "enterprise", "capital", "stocks", "margin"): e.pays("activity") > 0.5,
        ("world",): (e.pays("activity") > 0.5) & (e.pays("capital", *PRIVATE) == 0),
        ("subsidy", "tax"): (e.pays("activity", "world") > 0.5) & (e.gets("government", "commodity") < 0.5),
        ("capital",): (e.gets("factor") > 0.5) & (e.pays("income_tax", "tax") > 0),
        ("household",): (e.pays("activity") > 0.5) & (e.gets("factor", "enterprise") == 0),
        ("capital", "stocks"): (from_goods > 0.5) & (e.pays(*PRIVATE) > 0.5),
        ("margin",): (e.gets(*INSTITUTIONS) > 0.25) | (e.pays(*PRIVATE, "factor") > 0),
        ("tax",): e.pays(*ANY_GOODS, "factor") > 0.5,  # one that is handed back to households is still a tax
        ("subsidy",): (e.pays(*PRIVATE, "factor") > 0.5) | (e.gets(*PRIVATE, "factor") > 0.5),
    }
    return np.any([e.are(*roles) & wrong for roles, wrong in unfit.items()], axis=0)
