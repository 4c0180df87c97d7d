"""The kinds of account, of factor and of tax."""

from typing import TYPE_CHECKING

import numpy as np

from sagecge.data import names
from sagecge.errors import DataError, suggest

if TYPE_CHECKING:
    from sagecge.data.sam import Sam

GOODS = ("commodity", "activity", "sector", "margin")
PRODUCTS, PRODUCERS = ("commodity", "sector"), ("activity", "sector")  # a sector is both
TAXES = (
    "import_tax", "export_tax", "sales_tax", "excise_tax", "production_tax", "subsidy", "factor_use_tax",
    "factor_tax", "income_tax",
)  # fmt: skip
KINDS = (*GOODS, "factor", "household", "enterprise", "government", *TAXES, "capital", "stocks", "world")
UNKNOWN = "unknown"


def checked_kind(kind: object, place: str) -> str:
    """A kind as the user wrote it, in any letter case and with spaces for underscores."""
    spelt = "_".join(str(kind).lower().replace("-", " ").split())
    if spelt not in (*KINDS, UNKNOWN):
        raise DataError(f"{place}: {kind!r} is not a kind of account. {suggest(kind, KINDS)}")
    return spelt


def factor_types(sam: "Sam") -> dict[str, str]:
    """For each factor: "labour", "capital", "land" or "unknown". Its name says so, or else its flows do."""
    described, decoded = sam.descriptions, dict(zip(sam._labels, names.decoded(sam._labels), strict=True))
    owners = np.isin(sam._kinds, ("enterprise", "capital"))
    producers = np.isin(sam._kinds, PRODUCERS) & sam._values.any(0)

    lands = [sam._labels.index(f) for f in sam.accounts("factor") if names.factor_type(f) == "land"]
    farms = sam._values[lands].any(0)

    def told(factor: str) -> str:
        # In K.land the name is more exact than the group.
        texts = (factor.rpartition(".")[2], decoded[factor], described.get(factor, ""))
        said = (tell(text) for tell in (names.factor_type, names.loose_factor_type) for text in texts)
        return next(filter(None, said), "") or shown(sam._labels.index(factor))

    def shown(k: int) -> str:
        # Firms earn no wages; and land is not used throughout the economy, nor away from other land.
        paid, users = abs(sam._values[:, k]), (sam._values[k] != 0) & producers
        if paid[owners].sum() > 0.1 * paid.sum():
            return "capital"
        no_land = users.sum() > producers.sum() / 2 or (farms.any() and (users & ~farms).any())
        return "labour" if no_land and "enterprise" in sam._kinds and not paid[owners].any() else UNKNOWN

    return {factor: told(factor).replace("mixed", UNKNOWN) for factor in sam.accounts("factor")}


def taxed_factors(sam: "Sam", tax: str) -> list[str]:
    """What a tax on factor use falls on: the factor that it is named after, those of a type, or all."""
    types = factor_types(sam)

    def letters(name: str) -> str:
        return names.words(name).replace(" ", "")

    for named in (
        [f for f in types if names.is_tax_on(tax, f) or (len(f) > 2 and letters(tax).endswith(letters(f)))],
        [f for f in types if "." in f and f.rpartition(".")[2].lower() == tax.rpartition(".")[2].lower()],
    ):
        if named:
            return [max(named, key=len)]
    said = names.taxed_factor_type(tax) or names.taxed_factor_type(sam.descriptions.get(tax, ""))
    return [factor for factor in types if types[factor] == said] or list(types)


_BY_NAME = {
    "import": "import_tax", "export": "export_tax", "excise": "excise_tax", "sales": "sales_tax",
    "product": "sales_tax", "production": "production_tax", "factor": "factor_tax", "income": "income_tax",
}  # fmt: skip


def tax_kind(said: str, payer: str, *, named: bool) -> tuple[str, bool]:
    """The kind of a tax, from what its name says and who pays most of it; and whether the two agree."""
    on_goods = said in ("import", "export", "excise", "sales")
    if not payer:
        return _BY_NAME.get(said, UNKNOWN), True
    if payer in PRODUCTS and on_goods:
        return _BY_NAME[said], True
    if payer == "commodity" or (payer == "sector" and said == "product"):
        return "sales_tax", False
    if payer in PRODUCERS:
        if said == "factor":
            return "factor_use_tax", True
        # A sector's nameless tax could as well be a tariff.
        if said in ("import", "export") or (payer == "sector" and not named):
            return UNKNOWN, False
        return "production_tax", said == "production"
    if said in ("", "income", "factor"):
        return "factor_tax" if payer == "factor" else "income_tax", named
    return UNKNOWN, False
