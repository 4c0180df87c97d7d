"""The kinds of account."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sagecge.data.sam import Sam

KINDS = (
    "commodity", "activity", "sector", "margin", "factor", "household", "enterprise", "government",
    "import_tax", "export_tax", "sales_tax", "excise_tax", "production_tax", "subsidy", "factor_use_tax",
    "factor_tax", "income_tax", "capital", "stocks", "world",
)  # fmt: skip

_NAMES = {
    "production_tax": "atax|idt", "import_tax": "mtax|trf", "export_tax": "etax", "sales_tax": "stax",
    "income_tax": "dtax", "factor_tax": "ftax", "margin": "trc", "factor": "flab.*|fcap.*|flnd|cap|lab",
    "enterprise": "ent", "household": "hhd.*|hoh", "government": "gov", "capital": "s-i|inv",
    "stocks": "dstk", "world": "row|ext", "activity": "a.*", "commodity": "c.*", "sector": "brd|mlk",
}  # fmt: skip


def infer_kind(name: str) -> str:
    return next((kind for kind, names in _NAMES.items() if re.fullmatch(names, name.lower())), "unknown")


def factor_types(sam: "Sam") -> dict[str, str]:
    """For each factor: "labour", "capital", "land" or "unknown"."""
    words = {"labour": "lab", "land": "land|lnd", "capital": "cap"}
    texts = {f: f"{f} {sam.descriptions.get(f, '')}".lower() for f in sam.accounts("factor")}
    return {f: next((k for k, w in words.items() if re.search(w, t)), "unknown") for f, t in texts.items()}
