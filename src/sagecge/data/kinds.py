"""The kind of each account: suggested by its name, checked and completed by who pays whom."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from sagecge.data import names
from sagecge.errors import DataError, suggest

if TYPE_CHECKING:
    from sagecge.data.sam import Sam

GOODS = ("commodity", "activity", "sector", "margin")
TAXES = (
    "import_tax", "export_tax", "sales_tax", "excise_tax", "production_tax", "subsidy", "factor_use_tax",
    "factor_tax", "income_tax",
)  # fmt: skip
KINDS = (*GOODS, "factor", "household", "enterprise", "government", *TAXES, "capital", "stocks", "world")
UNKNOWN = "unknown"

# While inference runs, an account has a role: a kind, or one of these.
_OPEN = ("", "capital?")  # not yet placed
_GOODS = (*GOODS, "goods")
_TAXES = (*TAXES, "tax")
_PRIVATE = ("household", "enterprise", "earner")  # an earner has factor income, but no kind yet
_INSTITUTIONS = (*_PRIVATE, "government", "capital", "stocks", "world")


def checked_kind(kind: object, place: str) -> str:
    """A kind as the user wrote it, in any letter case and with spaces for underscores."""
    spelt = "_".join(str(kind).lower().replace("-", " ").split())
    if spelt not in (*KINDS, UNKNOWN):
        raise DataError(f"{place}: {kind!r} is not a kind of account. {suggest(kind, KINDS)}")
    return spelt


def factor_types(sam: "Sam") -> dict[str, str]:
    """For each factor: "labour", "capital", "land" or "unknown", as its name or its description says."""
    described = sam.descriptions

    def told(factor: str) -> str:
        # In K.land the name is more exact than the group.
        texts = (factor.rpartition(".")[2], factor, described.get(factor, ""))
        return next(filter(None, map(names.factor_type, texts)), UNKNOWN)

    return {factor: told(factor) for factor in sam.accounts("factor")}


class _Economy:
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
        return self.are("", *_GOODS) & (self.gets("capital", "stocks") > 0)

    def give(self, role: str, fits: np.ndarray, among: tuple[str, ...] = _OPEN) -> None:
        self.roles[fits & self.active & self.are(*among)] = role


def looks_transposed(values: np.ndarray, roles: Sequence[str]) -> tuple[int, int] | None:
    """A cell that shows it, if factors are paid by households, or else taxes by the government."""
    economy = _Economy(values, roles)
    for payers, receivers in ((("factor",), _PRIVATE), (tuple(set(_TAXES) - {"subsidy"}), ("government",))):
        payer, receiver = economy.are(*payers), economy.are(*receivers)
        forwards, backwards = economy.flows[receiver][:, payer].sum(), economy.flows[payer][:, receiver]
        if backwards.sum() > max(3 * forwards, economy.receipts[payer].sum() / 2):
            i, j = np.unravel_index(backwards.argmax(), backwards.shape)
            return int(np.flatnonzero(payer)[i]), int(np.flatnonzero(receiver)[j])
        if forwards:
            break
    return None


def suggested_roles(
    labels: Sequence[str], descriptions: Mapping[str, str], stated: Mapping[str, str]
) -> list[str]:
    return [stated.get(name) or names.suggest_role(name, descriptions.get(name, "")) for name in labels]


def infer_kinds(
    values: np.ndarray, labels: Sequence[str], descriptions: Mapping[str, str], stated: Mapping[str, str]
) -> tuple[list[str], list[str]]:
    """Each account's kind, and the taxes whose kind rests on who pays them rather than on their name."""
    if all(name in stated for name in labels):
        return [stated[name] for name in labels], []
    economy = _Economy(values, suggested_roles(labels, descriptions, stated))
    free = np.array([name not in stated for name in labels])
    prefixes = np.array([names.prefix(name) for name in labels])
    economy.roles[free & _producing(economy)] = ""
    suggested = economy.roles.copy()
    # A name that the flows contradict is set aside, and the rest is worked out again without it.
    for _ in range(3):
        economy.roles = suggested.copy()
        _find_institutions(economy)
        _find_goods(economy, free, prefixes)
        misfits = free & economy.active & _misfits(economy)
        economy.roles[misfits] = UNKNOWN
        if not (misfits & (suggested != "")).any():
            break
        suggested[misfits] = ""

    _mirror_factors(economy, labels)
    assumed = []
    types = [names.tax_type(name, descriptions.get(name, "")) for name in labels]
    payers = {kind: economy.gets(*roles) for kind, roles in _PAYERS.items()}
    for k in np.flatnonzero(free & economy.are("tax", "subsidy")):
        payer = max(payers, key=lambda kind: payers[kind][k]) if economy.receipts[k] else ""
        if economy.roles[k] == "subsidy":
            if types[k] in ("import", "export") and payers["commodity"][k] + payers["sector"][k] > 0.5:
                economy.roles[k] = f"{types[k]}_tax"
        elif payer and payers[payer][k] == 0:
            economy.roles[k] = UNKNOWN
        else:
            economy.roles[k], sure = _tax_kind(types[k], payer, named=suggested[k] == "tax")
            if not sure and economy.roles[k] != UNKNOWN and economy.active[k]:
                assumed.append(labels[k])
    return [role if role in KINDS else UNKNOWN for role in economy.roles.tolist()], assumed


def _producing(e: _Economy) -> np.ndarray:
    """Accounts named like something else that hire or buy: ENT may be entertainment, and LAND transport."""
    wares = e.wares()
    buying = e.are("factor") & ((e.flows[wares] > 0).sum(0) > 1)
    wages = e.pays(also=e.are("factor") & ~buying)
    vetoed = e.are("factor", "enterprise", "margin", "tax", "subsidy", "capital", "stocks") & (wages > 0.02)
    vetoed |= e.are("household") & (wages > 0.02) & (e.gets("factor", "capital?", "enterprise") == 0)
    for role in ("government", "world"):  # these may pay wages, so only a rival's name is doubted
        rivals = e.are(role) & e.active
        vetoed |= rivals & (wages > max(0.1, wages[rivals].min(initial=1)))
    return vetoed | buying | (e.are("factor") & (e.gets("household", "capital") > 0.5))


def _find_institutions(e: _Economy) -> None:
    """Follow income from the accounts that are known, until nothing more is learnt."""
    undecided = (*_OPEN, "earner")
    before = None
    while before is None or (before != e.roles).any():
        before = e.roles.copy()
        hirers = e.are(*_OPEN, *_GOODS) & (e.pays("factor") > 0)
        wares = e.wares()
        rival = e.has("capital") & (e.pays(also=wares) == 0) & (e.gets(*_INSTITUTIONS) < 0.25)
        e.give("factor", (e.gets(also=hirers) > 0.5) | (rival & (e.pays(*_PRIVATE) > 0)), ("capital?",))
        e.give("capital", (e.gets(*_INSTITUTIONS) > 0.5) & (e.gets("factor") < 0.9), ("capital?",))
        e.give("government", e.gets(*set(_TAXES) - {"subsidy"}) > 0.05, ("", "earner"))
        e.give("tax", (e.pays("government", *_TAXES) > 0.999) & (e.gets("factor", "government") == 0), ("",))
        e.give("factor", _distributing(e))
        if not e.has("world"):
            trades = (
                (e.gets(*_OPEN, *_GOODS) > 0.5) & (e.pays(*_OPEN, *_GOODS) > 0.3) & (e.pays("factor") < 0.1)
            )
            fits = e.are(*undecided) & trades & (e.pays("capital", "household") + e.gets("factor") > 0)
            e.give("world", fits & (fits.sum() == 1), undecided)
        e.give("earner", (e.gets("factor") > 0) & (e.pays("factor") < 0.25) & ~wares, ("",))
        if e.has("factor") and not e.pays("capital")[hirers].any():  # no producer saves
            savers = (e.pays("capital") > 0) & (e.pays(also=wares) > 0) & ~hirers & ~wares
            e.give("earner", savers & (e.gets(also=hirers | wares) == 0), ("",))
        if (before != e.roles).any():
            continue
        # Only now is it clear which of the open accounts are goods.
        spending, private = e.pays("", *_GOODS), e.gets("household", "earner")
        if e.has("government") and not e.has("capital"):
            fits = (
                e.are(*undecided)
                & (private > 0.1)
                & (e.gets(*_INSTITUTIONS, "factor") > 0.99)
                & (spending > 0.5)
            )
            fits &= (e.pays("government", *_TAXES) == 0) & (e.gets("factor") < 0.5)
            e.give("capital", fits & (fits.sum() == 1), undecided)
        settled = (private == 0) | (e.has("government") and e.has("capital"))
        income = e.gets("factor", *_INSTITUTIONS) > 0.99
        e.give("household", income & settled & (spending > 0.25), ("earner",))
        e.give("enterprise", income & (spending == 0) & (e.pays(*_PRIVATE, "capital") > 0), ("earner",))


def _distributing(e: _Economy) -> np.ndarray:
    """Factors: they are paid by accounts that buy inputs, and they hand all of it on as income."""
    passing = np.zeros_like(e.active)
    for _ in range(2):  # the income may pass through an enterprise that is not yet known
        handed_on = e.pays(*_INSTITUTIONS, *_TAXES, also=passing) > 0.99
        passing = e.are(*_OPEN) & handed_on & (e.pays(*_PRIVATE, also=passing) > 0)
    buyers = e.are(*_OPEN, *_GOODS) & ~passing
    fits = passing & (e.gets(also=buyers) > 0.5)
    return fits & (e.pays(also=fits) == 0)


def _find_goods(e: _Economy, free: np.ndarray, prefixes: np.ndarray) -> None:
    """Producers pay factors. They are activities if they sell through commodities, and else sectors."""
    if not e.has("factor"):
        return
    undecided = ("", "goods")
    outgoings = e.pays(*undecided, *_GOODS, *_TAXES, "factor", "government", "world", "capital")
    named = {kind: e.are(kind) & free for kind in ("activity", "commodity", "sector")}
    hiring = (e.pays("factor") > 0) & (e.are(*undecided) | named["sector"])
    producers = e.active & (hiring | e.are("activity", "sector"))
    others = e.active & ~producers & (e.are(*undecided, "commodity") | named["sector"])
    if not producers.any():  # all are called commodities, and yet they pay factors
        e.roles[named["commodity"] & e.active & (e.pays("factor") > 0).any()] = "sector"
        return
    sold = e.gets(also=others)
    if sold[producers] @ e.receipts[producers] < 0.3 * e.receipts[producers].sum():
        used = e.gets("household", "government", "capital", "world", also=producers) > 0
        final = e.gets("household", "government", "capital") > 0
        supplied = (e.pays("world") > 0) & final | (e.pays(also=producers) > 0) & (e.gets("household") > 0)
        e.roles[free & (producers | others & used & supplied & (outgoings > 0.99))] = "sector"
        return

    direct = (sold == 0) & ((e.gets(also=producers) > 0) | e.buys_own) & ~named["activity"]
    e.roles[free & producers] = np.where(direct, "sector", "activity")[free & producers]
    lettered = (prefixes[producers] == "activity").mean() > 0.9 and (
        prefixes[others] == "commodity"
    ).mean() > 0.8
    undecided = (*undecided, "sector") if (named["sector"] & others).any() else undecided
    others &= free & (outgoings > 0.99)
    bought = e.gets("household", "government", "capital", "stocks", "world") > 0
    if lettered:
        e.give("activity", others & (prefixes == "activity") & (e.pays("world") == 0), undecided)
        for kind in ("activity", "commodity"):
            e.roles[e.are(*undecided) & free & (prefixes == kind) & (~e.active | others)] = kind
    # What activities pay only to the world may be an import, or the income of a foreign factor.
    supplied = (e.pays("activity", "sector") > 0) | (e.pays("world") > 0) & (
        bought | (e.pays("margin", *_TAXES) > 0)
    )
    e.give("commodity", others & supplied, undecided)
    between = others & (e.gets("commodity") > 0.999) & (e.pays("commodity") > 0.999)
    takers, makers = (e.flows > 0).sum(1), (e.flows > 0).sum(0)
    e.give("margin", between & (takers > makers) & e.has("world"), undecided)


def _misfits(e: _Economy) -> np.ndarray:
    """Accounts whose flows are not those of their role."""
    from_goods, to_goods = e.gets(*_GOODS), e.pays(*_GOODS)
    distributes = (from_goods > 0.5) & (e.pays(*_PRIVATE) > 0.5)
    unfit = {
        ("factor",): to_goods > 0.5,
        _GOODS: e.gets("factor") > 0.1,
        ("household", "enterprise"): (from_goods > 0.5) & (e.gets("factor", "enterprise") == 0),
        ("government", "enterprise", "capital", "stocks", "margin", "world"): e.pays("activity") > 0.5,
        ("capital", "stocks"): distributes,
        ("margin",): (e.gets(*_INSTITUTIONS) > 0.25) | (e.pays(*_PRIVATE, "factor") > 0),
        ("tax",): e.pays(*_GOODS, *_PRIVATE, "factor") > 0.5,
        ("subsidy",): (e.pays(*_PRIVATE, "factor") > 0.5) | (e.gets(*_PRIVATE, "factor") > 0.5),
    }
    return np.any([e.are(*roles) & wrong for roles, wrong in unfit.items()], axis=0)


def _mirror_factors(e: _Economy, labels: Sequence[str]) -> None:
    """PEP collects the tax on using a factor, L.usk, in an account of the same name, AG.usk."""
    members = [name.partition(".")[2].casefold() for name in labels]
    grouped = [name.casefold().startswith("ag.") for name in labels]
    factors = {
        member
        for member, own, role in zip(members, grouped, e.roles, strict=True)
        if role == "factor" and not own
    }
    mirrors = np.array(grouped) & np.isin(members, list(factors)) & (e.pays("government") == (e.payments > 0))
    e.roles[mirrors & e.are(*_OPEN, "factor", "tax")] = "factor_use_tax"


_PAYERS = {
    "commodity": ("commodity", "margin", "world"),
    "activity": ("activity",),
    "sector": ("sector",),
    "factor": ("factor",),
    "institution": ("household", "enterprise"),
}
_BY_NAME = {
    "import": "import_tax", "export": "export_tax", "excise": "excise_tax", "sales": "sales_tax",
    "product": "sales_tax", "production": "production_tax", "factor": "factor_tax", "income": "income_tax",
}  # fmt: skip


def _tax_kind(said: str, payer: str, *, named: bool) -> tuple[str, bool]:
    """The kind of a tax, from what its name says and who pays most of it; and whether the two agree."""
    on_goods = said in ("import", "export", "excise", "sales")
    if not payer:
        return _BY_NAME.get(said, UNKNOWN), True
    if payer in ("commodity", "sector") and on_goods:
        return _BY_NAME[said], True
    if payer == "commodity" or (payer == "sector" and said == "product"):
        return "sales_tax", False
    if payer in ("activity", "sector"):
        if said == "factor":
            return "factor_use_tax", True
        # A sector's nameless tax could as well be a tariff.
        if said in ("import", "export") or (payer == "sector" and not named):
            return UNKNOWN, False
        return "production_tax", said == "production"
    if said in ("", "income", "factor"):
        return "factor_tax" if payer == "factor" else "income_tax", named
    return UNKNOWN, False
