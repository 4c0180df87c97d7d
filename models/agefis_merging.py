"""Fit any SAM to AGEFIS's structure: one account for each sector, and one institution of each kind.

Every step keeps each account in balance, and says what it moved.
"""

import numpy as np
import pandas as pd

from sagecge.data import Sam
from sagecge.data.kinds import PRODUCERS, PRODUCTS, TAXES
from sagecge.data.ledger import Ledger
from sagecge.errors import DataError, listing, notice

# The accounts that AGEFIS has one of: the kinds that go into each, and its name if it has none of its own.
ROLES = {
    "HO": (("household",), "Households"),
    "CO": (("enterprise",), "Corporations"),
    "GO": (("government",), "Government"),
    "TX": (("production_tax", "sales_tax", "excise_tax", "export_tax", "factor_use_tax"), "Indirect tax"),
    "TXM": (("sales_tax",), "Sales tax on imports"),
    "SC": (("subsidy",), "Subsidies"),
    "TM": (("import_tax",), "Tariffs"),
    "TAX": (("income_tax",), "Income tax"),
    "SAV": (("capital", "stocks"), "Saving"),
    "RO": (("world",), "World"),
}
INSTITUTIONS = ("household", "enterprise", "government", "world")
ON_GOODS = (*ROLES["TX"][0], "subsidy", "import_tax")
_BUYERS = (*PRODUCTS, "activity", "margin", *INSTITUTIONS, "capital", "stocks")

# The kinds that may pay each kind. Any other cell has no place in the model.
PAYERS = {
    **dict.fromkeys((*PRODUCTS, "activity"), (*_BUYERS, *ON_GOODS)),
    "margin": _BUYERS,
    "factor": (*PRODUCERS, "world"),
    **dict.fromkeys(("household", "enterprise"), ("factor", *INSTITUTIONS, "capital", *TAXES)),
    "government": ("factor", *INSTITUTIONS, "capital", *TAXES, *PRODUCTS, "activity"),
    "world": ("factor", *INSTITUTIONS, "capital", *TAXES, *PRODUCTS),
    **dict.fromkeys(TAXES, ("factor", *INSTITUTIONS, *TAXES, *PRODUCTS, "activity")),
    **dict.fromkeys(("capital", "stocks"), ("factor", *INSTITUTIONS, "capital", "stocks")),
}
NEGLIGIBLE = 1e-12  # of an account's size: what is left of a cell that a subtraction has emptied


def fit_structure(sam: Sam) -> tuple[Sam, list[str]]:
    """Merge what AGEFIS does not tell apart, and list the steps. A SAM that fits already is left as it is."""
    _check(sam)
    books = _Books(sam)
    _net_refunds(books)
    _subsidise_losses(books)
    _sell_margins_to_users(books)
    _merge_producers(books)
    _merge_institutions(books)
    _reroute(books)
    _tax_output_and_imports(books)
    _net_reexports(books)
    return books.closed(), books.notes


class _Books:
    """A SAM that is being rearranged."""

    def __init__(self, sam: Sam) -> None:
        self.source, self.kinds = sam, sam.kinds.to_dict()
        self.notes: list[str] = []
        self.elasticities = sam.elasticities
        self.names = {}
        for role, (kinds, name) in ROLES.items():
            main = self.of(kinds[0]) if role in ("TX", "SAV") else []
            own = [] if role == "TXM" else main or self.of(*kinds)
            if len(own) == 1:
                name = own[0]
            else:
                while name.casefold() in map(str.casefold, self.kinds):
                    name += "*"
            self.names[role] = name
        self.kinds |= {name: ROLES[role][0][0] for role, name in self.names.items() if name not in self.kinds}
        self.flows = sam.flows.reindex(index=list(self.kinds), columns=list(self.kinds), fill_value=0.0)

    def of(self, *kinds: str) -> list[str]:
        return [account for account, kind in self.kinds.items() if kind in kinds]

    def active(self, accounts: list[str]) -> list[str]:
        return [a for a in accounts if self.flows[a].any() or self.flows.loc[a].any()]

    def say(self, message: str) -> None:
        self.notes.append(notice(message))

    def divert(self, receiver: str, new_receiver: str, amounts: pd.Series) -> None:
        """The payers of `amounts` pay them to another account."""
        self.flows.loc[receiver, amounts.index] -= amounts
        self.flows.loc[new_receiver, amounts.index] += amounts

    def dissolve(self, shares: pd.DataFrame) -> None:
        """Share the row and column of each account in the columns of `shares` among those in its rows."""
        flows, gone = self.flows, list(shares.columns)
        flows.loc[shares.index] += shares @ flows.loc[gone]
        flows[shares.index] += flows[gone] @ shares.T
        self.flows = flows.drop(index=gone, columns=gone).copy()
        self.kinds = {account: kind for account, kind in self.kinds.items() if account not in gone}

    def merge(self, accounts: list[str], into: str) -> None:
        self.dissolve(pd.DataFrame(1.0, [into], [account for account in accounts if account != into]))

    def output(self) -> pd.Series:
        return self.flows.loc[self.of(*PRODUCTS, "factor"), self.of(*PRODUCTS)].sum()

    def closed(self) -> Sam:
        """The finished SAM, in which each tax account hands its revenue to the government."""
        flows, taxes, government = self.flows, self.of(*TAXES), self.names["GO"]
        flows.loc[government, taxes] = flows.loc[taxes].sum(axis=1)
        size = np.maximum(flows.abs().sum(), flows.abs().sum(axis=1)).to_numpy()
        self.flows = flows.where(flows.abs() > NEGLIGIBLE * np.minimum.outer(size, size), 0.0)
        shown = {*self.active(list(self.kinds)), *([] if self.notes else self.source.accounts())}
        kept = [account for account in self.kinds if account in shown]
        return Sam(
            self.flows.loc[kept, kept],
            {a: "sector" if self.kinds[a] in PRODUCTS else self.kinds[a] for a in kept},
            title=self.source.title,
            descriptions={a: text for a, text in self.source.descriptions.items() if a in kept},
            elasticities={name: _only(values, kept) for name, values in self.elasticities.items()},
        )


def _only(values: float | dict[str, float], accounts: list[str]) -> float | dict[str, float]:
    if not isinstance(values, dict):
        return values
    return {account: value for account, value in values.items() if account == "*" or account in accounts}


def _check(sam: Sam) -> None:
    flows = sam.flows
    for kind, what in (("household", "household"), ("factor", "factor"), ("world", "rest of the world")):
        if not flows[sam.accounts(kind)].any(axis=None):
            raise DataError(
                f"AGEFIS needs a {what}, and this SAM has none. If an account is one, name it: "
                f"read_sam(path, kinds={{'its name': {kind!r}}})."
            )
    ledger = Ledger(sam)
    for kind, payers in PAYERS.items():
        ledger.take(kind, sam.accounts(kind), sam.accounts(*payers))
    ledger.refuse_rest("AGEFIS")


def _net_refunds(books: _Books) -> None:
    """What a tax or saving account pays to its payers becomes a negative receipt."""
    flows, taxes = books.flows, books.of(*TAXES)
    payers = [account for account in books.kinds if account not in taxes + books.of("government")]
    for accounts, others in ((taxes, payers), (books.of("capital", "stocks"), books.of(*INSTITUTIONS))):
        back = flows.loc[others, accounts]
        if paying := list(back.columns[back.any()]):
            books.say(f"Payments by {listing(paying)} to {listing(back.index[back.any(axis=1)])} are netted.")
        flows.loc[accounts, others] -= back.T
        flows.loc[others, accounts] = 0.0
    levied = [tax for tax in taxes if books.kinds[tax] != "subsidy"]
    if circular := [tax for tax in levied if flows.loc[tax, taxes + books.of("government")].any()]:
        books.say(f"What the government itself pays to {listing(circular)} is netted.")
    # `closed` works out what the government gets from each tax account.
    flows.loc[taxes, books.of("government")] = 0.0
    flows[taxes] = 0.0


def _subsidise_losses(books: _Books) -> None:
    """The government covers a producer's negative factor payment, and earns as much more from the factor."""
    flows, factors, producers = books.flows, books.of("factor"), books.of(*PRODUCERS)
    if (losses := flows.loc[factors, producers].clip(upper=0)).any(axis=None):
        books.say(f"The operating losses of {listing(losses.columns[losses.any()], 4)} count as subsidies.")
        flows.loc[factors, producers] -= losses
        flows.loc[books.names["SC"], producers] += losses.sum()
        flows.loc[books.names["GO"], factors] -= losses.sum(axis=1)


def _sell_margins_to_users(books: _Books) -> None:
    """The users of a good buy its trade and transport services themselves, in step with their purchases."""
    flows, margins, commodities = books.flows, books.active(books.of("margin")), books.of("commodity")
    charged = flows.loc[margins + commodities, commodities]
    if not (margins or charged.any(axis=None)):
        return
    books.say("AGEFIS has no margins: each good's users buy its trade and transport services directly.")
    uses = flows.loc[commodities].drop(columns=margins + commodities).clip(lower=0)
    uses = uses[uses.any(axis=1)]
    shares, charged = uses.div(uses.sum(axis=1), axis=0), charged[uses.index]
    flows.loc[charged.index, charged.columns] = 0.0
    flows.loc[shares.index, shares.columns] -= shares.mul(charged.sum(), axis=0)
    flows.loc[charged.index, shares.columns] += charged @ shares
    services = flows.loc[books.of(*PRODUCTS, "activity"), margins]
    flows[margins] = 0.0
    books.dissolve(services / services.sum())


def _merge_producers(books: _Books) -> None:
    """Each good takes its share of the costs of every activity that makes it."""
    flows, activities, goods = books.flows, books.active(books.of("activity")), books.of("commodity")
    make = flows.loc[activities, goods]
    unsold = make.sum(axis=1) == 0  # all used by its owners, or sold with no commodity between
    books.kinds |= dict.fromkeys(make.index[unsold], "sector")
    make = make[~unsold]
    if make.empty:
        return
    if isinstance(sigma := books.elasticities.get("value_added"), dict):
        known = make[make.index.isin(sigma)]
        means = known.mul(known.index.map(sigma), axis=0).sum() / known.sum()
        books.elasticities["value_added"] = means.dropna().to_dict() | sigma
    books.say(f"{len(make)} activities are merged with their commodities, and take the commodities' names.")
    if joint := list(make.index[(make != 0).sum(axis=1) > 1]):
        books.say(f"{listing(joint, 4)} make several goods: each good takes a share of their costs.")
    direct = flows.loc[make.index].drop(columns=goods)
    if buyers := list(direct.columns[direct.any()]):
        books.say(f"Goods that {listing(buyers, 4)} take straight from activities count as market purchases.")
    flows.loc[make.index, goods] = 0.0
    books.dissolve(make.div(make.sum(axis=1), axis=0).T)


def _merge_institutions(books: _Books) -> None:
    for role in ("HO", "CO", "GO", "SC", "TM", "TAX", "SAV", "RO"):
        accounts, name = books.of(*ROLES[role][0]), books.names[role]
        if len(used := books.active(accounts)) > 1:
            books.say(f"{listing(used, 12)} are merged into one account, {name}.")
        books.merge(accounts, name)
    books.flows.loc[books.names["SAV"], books.names["SAV"]] = 0.0


def _reroute(books: _Books) -> None:
    """Send each remaining payment by the nearest route that AGEFIS has."""
    flows, names = books.flows, books.names
    home, firm, state, saving = (names[role] for role in ("HO", "CO", "GO", "SAV"))
    goods, factors = books.of(*PRODUCTS), books.of("factor")

    def send(receivers: list[str], payers: list[str], new_receiver: str, becomes: str) -> pd.Series:
        paid = flows.loc[[r for r in receivers if r != new_receiver], payers]
        for receiver, amounts in paid[paid.any(axis=1)].iterrows():
            books.say(
                f"Payments by {listing(paid.columns[amounts != 0], 4)} to {receiver} count as {becomes}."
            )
            books.divert(receiver, new_receiver, amounts)
        return paid.sum()

    owner = firm if flows.loc[firm, factors].any() else home
    flows.loc[saving, owner] += send([saving], factors, owner, f"income saved by {owner}").sum()
    if owner == home and books.active([firm]):
        books.say(f"{firm} earns no factor income, the base of corporate tax, so it is merged into {home}.")
        flows.loc[home] += flows.loc[firm]
        flows[home] += flows[firm]
        flows.loc[firm], flows[firm] = 0.0, 0.0
    if (bought := flows.loc[goods, firm]).any():
        books.say(f"Goods bought by {firm} count as a transfer to {home}, who consume them.")
        flows.loc[goods, home] += bought
        flows.loc[home, firm] += bought.sum()
        flows.loc[goods, firm] = 0.0

    taxes = books.of(*TAXES)
    send(taxes, factors, state, "the government's own factor income")
    send(taxes, [names["RO"]], state, "a transfer to the government")
    collector = names["TAX"] if flows.loc[names["TAX"], [home, firm]].any() else state
    send([*taxes, state], [home, firm], collector, "income tax")
    send([state, *books.of("income_tax", "factor_tax")], goods, names["TX"], "indirect tax")


def _tax_output_and_imports(books: _Books) -> None:
    """Sales taxes fall on home goods and imports in proportion to their sales. All else taxes output."""
    flows, names, goods = books.flows, books.names, books.of(*PRODUCTS)
    output, imports = books.output(), flows.loc[[names["RO"], names["TM"]], goods].sum()
    on_sales = flows.loc[books.of("sales_tax", "excise_tax"), goods].sum()
    taxes = [tax for tax in books.of(*ROLES["TX"][0]) if tax != names["TXM"]]
    if (used := books.active(taxes)) and (len(used) > 1 or books.kinds[used[0]] != "production_tax"):
        books.say(f"The taxes paid to {listing(used)} become one tax on each sector's output, TX.")
    books.merge(taxes, names["TX"])
    books.kinds[names["TX"]] = "production_tax"

    flows = books.flows
    supply = (output + flows.loc[[names["TX"], names["SC"]], goods].sum() - on_sales) * (output > 0)
    sold_at_home = (supply - flows.loc[goods, names["RO"]]).clip(lower=0)
    books.divert(names["TX"], names["TXM"], (on_sales * imports / (imports + sold_at_home)).fillna(0.0))
    for role in ("TX", "SC"):
        books.divert(names[role], names["TXM"], flows.loc[names[role], output.index[output == 0]])
    if flows.loc[names["TXM"]].any():
        books.say("The part of sales taxes that falls on imports is kept apart from tariffs, as TXM.")


def _net_reexports(books: _Books) -> None:
    """Exports are home goods. Those beyond a sector's output are imports that only pass through."""
    flows, names, goods = books.flows, books.names, books.of(*PRODUCTS)
    world, duties = names["RO"], [names["TM"], names["TXM"]]
    supply = books.output() + flows.loc[[names["TX"], names["SC"]], goods].sum()
    excess = flows.loc[goods, world] - supply
    excess = excess[excess > NEGLIGIBLE * supply]
    if len(excess):
        books.say(f"Exports of {listing(excess.index)} exceed output: the excess is netted from imports.")
        flows.loc[excess.index, world] = supply[excess.index]
        flows.loc[world, excess.index] -= excess
    imports = flows.loc[world, goods]
    if short := list(imports.index[imports < -NEGLIGIBLE * flows[goods].abs().sum()]):
        raise DataError(
            f"Imports of {listing(short)} are negative, or too small for what is exported beyond output. "
            "Check those accounts, or merge them with others by sam.aggregate."
        )
    unlevied = flows.loc[duties, imports.index[imports <= 0]]
    if unlevied.any(axis=None):
        books.say(f"{listing(unlevied.columns[unlevied.any()])} pay duty on no imports: it counts as TX.")
        for duty in duties:
            books.divert(duty, names["TX"], unlevied.loc[duty])
