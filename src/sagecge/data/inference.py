"""The kind of each account: suggested by its name, checked and completed by who pays whom."""

from collections.abc import Mapping, Sequence

import numpy as np

from sagecge.data import names
from sagecge.data.kinds import GOODS, KINDS, PRODUCERS, PRODUCTS, UNKNOWN, tax_kind
from sagecge.data.roles import ANY_GOODS, ANY_TAX, INSTITUTIONS, OPEN, PRIVATE, Economy, misfitting, misnamed

_PAYERS = {
    "commodity": ("commodity", "margin", "world"),
    "activity": ("activity",),
    "sector": ("sector",),
    "factor": ("factor",),
    "institution": ("household", "enterprise"),
}


def looks_transposed(values: np.ndarray, roles: Sequence[str]) -> tuple[int, int] | None:
    """A cell that shows it, if factors are paid by households, or else taxes by the government."""
    economy = Economy(values, roles)
    for payers, receivers in ((("factor",), PRIVATE), (tuple(set(ANY_TAX) - {"subsidy"}), ("government",))):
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
    texts = zip(labels, names.decoded(labels), strict=True)
    return [stated.get(name) or names.suggest_role(text, descriptions.get(name, "")) for name, text in texts]


def infer_kinds(
    values: np.ndarray, labels: Sequence[str], descriptions: Mapping[str, str], stated: Mapping[str, str]
) -> tuple[list[str], list[str]]:
    """Each account's kind, and those to tell the user of, since their names do not bear their kinds out."""
    if all(name in stated for name in labels):
        return [stated[name] for name in labels], []
    economy = Economy(values, suggested_roles(labels, descriptions, stated))
    free = np.array([name not in stated for name in labels])
    prefixes = np.array([names.prefix(name) for name in labels])
    economy.roles[free & misnamed(economy)] = ""
    if not economy.has("capital"):  # as in "Investment and stocks"
        economy.give("capital", free & (economy.gets(*PRIVATE) > 0.1), ("stocks",))
    suggested = economy.roles.copy()
    # A name that the flows contradict is set aside, and the rest is worked out again without it.
    for _ in range(3):
        economy.roles = suggested.copy()
        _find_institutions(economy)
        _find_goods(economy, free, prefixes)
        _find_investors(economy, prefixes)
        misfits = free & economy.active & misfitting(economy)
        economy.roles[misfits] = UNKNOWN
        if not (misfits & (suggested != "")).any():
            break
        suggested[misfits] = ""

    texts = names.decoded(labels)
    _mirror_factors(economy, texts, free)
    _doubt(economy, texts, free)
    # What seemed to be a household's spending may have turned out to be saving.
    savers = economy.are("household") & (economy.pays("", UNKNOWN, *ANY_GOODS) == 0)
    economy.give("enterprise", free & savers & (suggested != "household"), ("household",))
    types = [names.tax_type(text, descriptions.get(a, "")) for a, text in zip(labels, texts, strict=True)]
    assumed = _name_taxes(economy, free, types, named=suggested == "tax")
    if economy.are("capital").sum() > 1:
        assumed += np.flatnonzero(economy.are("capital") & (suggested == "")).tolist()
    kinds = [role if role in KINDS else UNKNOWN for role in economy.roles.tolist()]
    return kinds, [labels[k] for k in assumed]


def _name_taxes(e: Economy, free: np.ndarray, types: list[str], named: np.ndarray) -> list[int]:
    """Give each tax its kind. Returns those whose name does not bear it out."""
    shares = {payer: e.gets(*roles) for payer, roles in _PAYERS.items()}
    assumed = []
    for k in np.flatnonzero(free & e.are("tax", "subsidy")).tolist():
        share, payer = max((paid[k], payer) for payer, paid in shares.items())
        if e.roles[k] == "subsidy":  # one on trade is a negative tax on trade
            if types[k] in ("import", "export") and payer in PRODUCTS and share > 0.5:
                e.roles[k] = f"{types[k]}_tax"
        elif e.receipts[k] and not share:
            e.roles[k] = UNKNOWN
        else:
            e.roles[k], sure = tax_kind(types[k], payer if share else "", named=named[k])
            assumed += [] if sure or e.roles[k] == UNKNOWN else [k]
    return assumed


def _find_institutions(e: Economy) -> None:
    """Follow income from the accounts that are known, until nothing more is learnt."""
    undecided = (*OPEN, "earner")
    before = None
    while before is None or (before != e.roles).any():
        before = e.roles.copy()
        hirers = e.are(*OPEN, *ANY_GOODS) & (e.pays("factor") > 0)
        wares = e.wares()
        rival = e.has("capital") & (e.pays(also=wares) == 0) & (e.gets(*INSTITUTIONS) < 0.25)
        e.give("factor", (e.gets(also=hirers) > 0.5) | (rival & (e.pays(*PRIVATE) > 0)), ("capital?",))
        e.give("capital", (e.gets(*INSTITUTIONS) > 0.5) & (e.gets("factor") < 0.9), ("capital?",))
        # GTAP's regional household collects the taxes too, but lives on factor income.
        taxes = e.gets(*set(ANY_TAX) - {"subsidy"})
        public = (taxes + e.gets("government") > 0.5) | (not e.has("government"))
        e.give("government", (taxes > 0.05) & public & (e.gets("factor") < 0.5), ("", "earner"))
        e.give("tax", (e.pays("government", *ANY_TAX) > 0.999) & (e.gets("factor", "government") == 0), ("",))
        e.give("factor", _distributing(e))
        if not e.has("world"):
            trades = (e.gets(*OPEN, *ANY_GOODS) > 0.5) & (e.pays(*OPEN, *ANY_GOODS) > 0.3)
            fits = e.are(*undecided) & trades & (e.pays("factor") < 0.1)
            fits &= e.pays("capital", "household") + e.gets("factor") > 0
            e.give("world", fits & (fits.sum() == 1), undecided)
        earns = (e.gets("factor") > 0) & (e.pays("factor") < 0.25) & (e.gets(also=wares) < 0.5)
        e.give("earner", earns & ~wares, ("",))
        if e.has("factor") and not e.pays("capital")[hirers].any():  # no producer saves
            savers = (e.pays("capital") > 0) & (e.pays(also=wares) > 0) & ~hirers & ~wares
            e.give("earner", savers & (e.gets(also=hirers | wares) == 0), ("",))
        if (before != e.roles).any():
            continue
        # Only now is it clear which of the open accounts are goods.
        spending, private = e.pays("", *ANY_GOODS), e.gets("household", "earner")
        if e.has("government") and not e.has("capital"):
            fits = (
                e.are(*undecided)
                & (private > 0.1)
                & (e.gets(*INSTITUTIONS, "factor") > 0.99)
                & (spending > 0.5)
            )
            fits &= (e.pays("government", *ANY_TAX) == 0) & (e.gets("factor") < 0.5)
            e.give("capital", fits & (fits.sum() == 1), undecided)
        settled = (private == 0) | (e.has("government") and e.has("capital"))
        income = e.gets("factor", *INSTITUTIONS) > 0.99
        # What lives on grants and pays no tax may as well be a local government.
        taxpayer = (e.gets("factor") > 0) & (e.pays("government", *ANY_TAX) > 0)
        earns = taxpayer | (e.gets("factor", "enterprise", "earner") > 0.25)
        e.give("household", income & settled & earns & (spending > 0.25), ("earner",))
        e.give(
            "capital", (e.gets("factor") > 0.999) & (e.pays("capital") > 0.999), ("earner",)
        )  # depreciation
        e.give("enterprise", income & (spending == 0) & (e.pays(*PRIVATE, "capital") > 0), ("earner",))


def _distributing(e: Economy) -> np.ndarray:
    """Factors: they are paid by accounts that buy inputs, and they hand all of it on as income."""
    passing = np.zeros_like(e.active)
    for _ in range(2):  # the income may pass through an enterprise that is not yet known
        handed_on = e.pays(*INSTITUTIONS, *ANY_TAX, also=passing) > 0.99
        passing = e.are(*OPEN) & handed_on & (e.pays(*PRIVATE, also=passing) > 0)
    buyers = e.are(*OPEN, *ANY_GOODS) & ~passing
    fits = passing & (e.gets(also=buyers) > 0.5)
    return fits & (e.pays(also=fits) == 0)


def _find_goods(e: Economy, free: np.ndarray, prefixes: np.ndarray) -> None:
    """Producers pay factors. They are activities if they sell through commodities, and else sectors."""
    candidates = e.active & e.are("", "goods", "sector")
    producers = e.active & (
        e.are("activity") | (e.are("sector") & ~free) | (candidates & (e.pays("factor") > 0))
    )
    others = ~producers & (candidates | (e.active & e.are("commodity")))
    if not producers.any():  # all may be called commodities, and yet pay factors
        e.roles[free & e.are("commodity") & e.pays("factor")[others].any()] = "sector"
    elif e.gets(also=others)[producers] @ e.receipts[producers] > 0.3 * e.receipts[producers].sum():
        _split_goods(e, producers, others, free, prefixes)
    else:
        # A sector that pays no factors is one that consumers or investors buy from abroad.
        final = e.gets("household", "government", "capital") > 0
        imported = others & final & (e.pays("world") > 0) & (e.pays(*PRIVATE) == 0)
        e.roles[free & (producers | imported)] = "sector"


def _split_goods(
    e: Economy, producers: np.ndarray, others: np.ndarray, free: np.ndarray, prefixes: np.ndarray
) -> None:
    direct = (e.gets(also=others) == 0) & ((e.gets(also=producers) > 0) | e.buys_own) & ~e.are("activity")
    e.roles[free & producers] = np.where(direct, "sector", "activity")[free & producers]
    e.roles[free & others & e.are("sector")] = "goods"
    undecided = ("", "goods")
    lettered = (prefixes[producers] == "activity").mean() > 0.9 and (
        prefixes[others] == "commodity"
    ).mean() > 0.8
    others = others & free & (e.pays(*PRIVATE) < 0.01)
    supplied = e.pays("activity", "world") > 0  # so "Accommodation" is no activity
    for kind, fits in (("activity", others & ~supplied), ("commodity", others)) if lettered else ():
        e.roles[e.are(*undecided) & free & (prefixes == kind) & (fits | ~e.active)] = kind
    # What only activities buy, and only from the world, may be an import or else a foreign factor.
    taxed_or_consumed = e.pays("margin", *ANY_TAX) + e.gets(*INSTITUTIONS) > 0
    imported = (e.pays("world") > 0) & taxed_or_consumed & (e.pays(also=others) < 0.5)
    e.give("commodity", others & ((e.pays(*PRODUCERS) > 0) | imported), undecided)
    between = others & (e.gets("commodity") > 0.999) & (e.pays("commodity") > 0.999)
    gathers = (e.flows > 0).sum(1) > np.minimum((e.flows > 0).sum(0), 2)
    e.give("margin", between & gathers & e.has("world"), (*undecided, "commodity"))


def _find_investors(e: Economy, prefixes: np.ndarray) -> None:
    """What savings pay for, and goods supply, is a further capital account, if it cannot be stocks."""
    funded = e.gets("capital", "government", "world") > 0.99
    invests = funded & (e.pays(*GOODS) > 0.5) & (e.pays("activity") == 0)
    by_name = (prefixes == "capital") & (e.gets("world") < 0.9)
    e.give("capital", invests & (by_name | ((e.gets("capital") > 0) & e.has("stocks"))), ("",))


def _mirror_factors(e: Economy, labels: Sequence[str], free: np.ndarray) -> None:
    """The tax on using a factor may go by the factor's name: AG.usk beside L.usk, or tfLand beside Land."""
    groups, _, members = np.char.partition(np.char.lower(labels), ".").T
    mirrors = (groups == "ag") & (e.are("factor") | np.isin(members, members[e.are("factor")]))
    collects = (e.pays("government") > 0.999) | ~e.active
    e.roles[free & mirrors & collects] = "factor_use_tax"
    factors = np.array(labels)[e.are("factor")].tolist()
    for k in np.flatnonzero(free & e.active & collects & e.are("factor", "tax")).tolist():
        if labels[k].lower().startswith("tf") or any(names.is_tax_on(labels[k], f) for f in factors):
            e.roles[k] = "factor_use_tax" if e.gets(*PRODUCERS)[k] > 0.5 else "tax"


def _doubt(e: Economy, labels: Sequence[str], free: np.ndarray) -> None:
    """Leave unknown the accounts that fit two kinds, by name and by flows alike."""
    # The state may own capital or land, but no labour: these could be wages, or a tax on them.
    for k in np.flatnonzero(free & e.are("factor") & (e.pays("government") > 0.999)).tolist():
        if names.factor_type(labels[k]) == "labour":
            e.roles[k] = UNKNOWN
    # Beside an account that already buys the capital goods, INV may be investment or inventories.
    investors = e.are("capital") & (e.pays(*GOODS) > 0.5)
    bare = np.isin(np.char.lower(labels), ("inv", "invt"))
    if not e.has("stocks"):
        e.roles[free & bare & e.are("capital") & (e.gets(also=investors) > 0.999)] = UNKNOWN
