"""The kinds of account, of factor and of tax."""

from typing import TYPE_CHECKING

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


_BY_NAME = {
    "import": "import_tax", "export": "export_tax", "excise": "excise_tax", "sales": "sales_tax",
    "product": "sales_tax", "production": "production_tax", "factor": "factor_tax", "income": "income_tax",
}  # fmt: skip


def tax_kind(said: str, payer: str, *, named: bool) -> tuple[str, bool]:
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
