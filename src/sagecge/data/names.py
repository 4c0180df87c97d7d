"""What the name of an account suggests. `inference` checks each suggestion against the flows.

The vocabulary is that of IFPRI, STAGE, PEP and textbook SAMs, and plain words in English, French, Spanish,
Portuguese and Indonesian.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache


@lru_cache(maxsize=20_000)
def words(text: str) -> str:
    """Lower-case words with no accents: "hhdRural_1" gives "hhd rural 1"."""
    text = "".join(ch for ch in unicodedata.normalize("NFKD", text) if not unicodedata.combining(ch))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)", " ", text)
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text).lower()))


def _any(*, word: str = "", start: str = "", whole: str = "") -> re.Pattern[str]:
    """Matches a word anywhere, the start of the name, or the whole name but for a number at its end."""
    parts = [word and rf"\b({word})\b", start and f"^({start})", whole and rf"^({whole})( \d+)?$"]
    return re.compile("|".join(filter(None, parts)))


# The group that a name stands under, as in "Activities - Maize" or "J.agr".
_GROUPS = {
    "activity": "(production )?activit(y|ies|es?)|actividad(es)?|atividades?|industr(y|ies)|branches|act|j",
    "commodity": "commodit(y|ies)|produ(cts?|its?|c?tos?)|goods( and services)?|bienes|komoditas|komoditi"
    "|com|i|x",
    "sector": "(production )?sectors?|sektor( produksi)?",
    "household": "households?|menages|hogares|rumah tangga",
    "factor": "(production |primary )?factors?( of production)?|facteurs?|factores|faktor( produksi)?|fac|l"
    "|k",
}
_TRADED = _any(
    word=r"services?|servicios?|goods|products?|equipment|appliances?|transport\w*|admin\w*|machinery"
    r"|activit\w+"
    r"|manufactur\w+|industr\w+|utensils|articles|jasa"
)

_TAX = _any(
    word=r"\w*tax(es)?|tax(?!i)\w+|\w*tariffs?|dut(y|ies)|customs|excises?|lev(y|ies)|vat|tva|iva|gst|ppn"
    r"|pph|icms"
    r"|impuestos?|impostos?|impots?|arancel(es)?|droits?|accises?|pajak|cukai|bea"
    r"|social (security )?contributions?|cotisations?|cotizaciones|contribuciones|tributos?",
    whole=r"[acdefimsvy] ?tx|t[ademsxyi]|ti[cmpx]|td[hf]|idt|trf|tar|tarif|exc|vat[md]|[cms]vat|ag t[dimx]"
    r"|ssc|cssoc",
)
_TAX_TYPES = {
    "import": _any(
        word=r"import\w*|imp ?tax\w*|tax ?imp|m ?tax\w*|tax ?m|\w*tariffs?|customs|douane\w*|arancel\w*"
        r"|impor|masuk|aduan\w+|tarifs?|[mi]dut(y|ies)",
        start="tm[mw] ",
        whole="m ?tx|tx ?m|(ag )?tm|tim|trf|trm|tar|vatm|mvat|dut(y|ies)",
    ),
    "export": _any(
        word=r"export\w*|exp ?(tax|sub)\w*|(tax|sub) ?exp|e ?(tax|sub)|tax ?e|ekspor",
        start="te[ew] ",
        whole="e ?tx|te|tix|ag tx",
    ),
    "excise": _any(word=r"excis\w+|ex?c ?tax\w*|tax ?exc|accises?|cukai", whole="exc"),
    "sales": _any(word=r"sales?|s ?tax|sal(es?)?tax|ventas?|ventes?|penjualan", whole="s ?tx|ts"),
    "product": _any(
        word=r"\w?vat\w*|tva|iva|gst|ppn|icms|value added|produ(cts|its|c?tos)|commodit\w+|com ?tax|tax ?com"
        r"|consumption"
    ),
    "production": _any(
        word=r"produ(ction|ccion|cao|ksi|cer)|activit\w+|outputs?|a ?tax|(act|ind|prod) ?tax|tax ?act"
        r"|indirect\w*",
        whole="a ?tx|idt|tip",
    ),
    "factor": _any(
        word=r"factors?|f(act?)? ?tax|tax ?fac|payroll|labou?r|social\w*|wages?"
        r"|(l|k|lab|cap|land) ?tax|tax ?(l|k|lab|cap|land)|tax(es)? on (capital|land)",
        whole="f ?tx|ssc|cssoc",
    ),
    "income": _any(
        word=r"direc?t\w*|income|corporat\w+|personal|profits?|[dy] ?tax|(dir|inc) ?tax|tax ?dir|renta"
        r"|revenus?|pph",
        whole="[dy] ?tx|(ag )?td[hf]?|ty",
    ),
}
_SUBSIDY = _any(
    word=r"subsid\w+|subventions?|subvenc\w+|subs?",
    whole="[acemps]sub|sub(com|act|prod)|(exp|imp|prod|sal|com|act|ind)subs?",
)

_FACTOR_TYPES = {
    "labour": _any(
        word=r"labou?r(ers?)?|wages?|salar\w+|workers?|employees|(un|semi ?)?skilled|travail|trabajo|trabalho"
        r"|remunera\w+|tenaga kerja|upah|lab",
        start=r"f ?lab|lab(?!orat)|l ",
        whole="l|sk|usk",
    ),
    "land": _any(word="land|lnd|terres?|tierras?|terra|lahan|tanah", start="f ?(lnd|land)|lnd"),
    "capital": _any(
        word=r"[ck]apital|cap|gos|operating surplus|excedente?|ebe|modal|bukan tenaga kerja",
        start="f ?cap|k ",
        whole="k|kap|[ck]ap[a-z]{1,4}|(g|gov|pub)[ck]ap",
    ),
}
_LOOSE_FACTOR_TYPES = {
    "mixed": r"\bmix",
    "labour": r"lab\b|skil|unsk|lowsk|clerk|pros\b|profess|manager|technician|service shop|\b(fe)?male"
    "|educat",
    "land": r"nat\w* ?res|\bf? ?(nr|res)|natural|water",
    "capital": r"\bf? ?(liv|lvs)|cap\b",
}

# In order: the first that matches wins. "capital?" is the factor or the account, as the flows will show.
_ROLES = {
    "stocks": _any(
        word=r"(?<!capital )stocks?|inventor(y|ies)|existencias|inventarios?|estoques?|d ?sto?c?k|dsto[ck]s?"
        r"|dinv|vstk|stk|inv(ent|nt|ty|st[ock]|ch)[a-z]{0,3}|(ch|chg|var|v|del)(sto?c?ks?|inv)"
    ),
    "margin": _any(
        word=r"margins?|marges?|margen(es)?|marge[mn]s?|marg|mrg|transactions? costs?|trc",
        start="marg[a-z]?( |$)|trnc?s?c|trc|tr(ans)?cost",
        whole="tr[dem]|tac ?[dem]|ttm|mar|mtra(d|de|ns?)",
    ),
    "capital": _any(
        word=r"savings?|[a-z]{0,4}invest(ments?|issements?|imentos?|asi)?|inversion|ahorro|epargne|poupanca"
        r"|tabungan|sav|inv"
        r"|a[ck]+umula\w+|gfcf|fbcf|fbkf|capital (accounts?|formation)|(compte|cuenta) (de )?capital"
        r"|neraca (kapital|modal)",
        start="s ?i (gov|pri|prv|pub|hh|row|ent)",
        whole="s ?i|i s|s and i|savinv|(g|gov|govt|pub|p|priv|prv)(inv|sav)|inv[a-z]{1,4}|sav[a-z]{1,3}"
        "|i (gov|priv|pub)|accum|acc",
    ),
    "world": _any(
        word=r"(rest of (the )?)?world|ro ?w|rdm|(reste? d[eou]l? )(monde|mundo)|luar negeri|exterieur"
        r"|exterior",
        whole="ext|wor|wld|external( sector)?|foreign( sector)?|abroad|imports?|exports?",
    ),
    "household": _any(
        word=r"house ?holds?|hh\w*|hoh|hou|menages?|hogar(es)?|familias?|rumah ?tangga|npish\w*|isblsm"
        r"|isflsh",
        start=r"h |hhold|non ?profit",
        whole="h|hhs|(ag )?h[ru][pr]|h(rur|urb)[a-z]*|consumers?",
    ),
    "government": _any(
        word=r"governments?|gove?t?|gvt|gouvernement|gobierno|governo|pemerintah|administrations? publiques?",
        whole="govtn?|govern|[cl]gov|gob|state|etat|apu|estado|municipalit(y|ies)|local authorit(y|ies)"
        "|social security funds?",
    ),
    "enterprise": _any(
        word=r"enterprises?|entreprises?|empresas?|firms?|firmes?|corporations?|compan(y|ies)|societes?"
        r"|sociedades|perusahaan|ent|entp?r?|corp",
        whole="business(es)?|corporate|enterp",
    ),
    "factor": _any(
        word=r"(?<!non )factors?|value added|mixed income|natural resources?",
        whole="va|nat ?res|f ?(nat|res|liv|lvst)[a-z]*",
    ),
}

# The codes of the System of National Accounts.
_CODES = {
    "d1|d11|d12": "labour", "b2[gn]?": "operating surplus", "b3[gn]?": "mixed income",
    "d21|d211|d214|d21x31": "taxes on products", "d212": "import duties", "d3|d31|d39": "subsidies",
    "d29|d29x39": "taxes on production", "d5|d51": "income tax", "s11|s12": "corporations",
    "s13|s131[1-4]": "government", "s14|s15|s1m": "households", "s2|s21|s22": "rest of the world",
    "p5|p51g?": "investment", "p52": "inventories",
}  # fmt: skip


def decoded(labels: Sequence[str]) -> list[str]:
    """The labels, with the codes of a whole scheme made plain. Alone, S11 may be just the eleventh sector."""
    codes = [re.sub(r"[\W_]", "", name).lower() for name in labels]
    meant = [next((text for form, text in _CODES.items() if re.fullmatch(form, code)), "") for code in codes]
    if {"labour", "operating surplus", "government", "households"} <= set(meant) and "s10" not in codes:
        return [text or name for text, name in zip(meant, labels, strict=True)]
    # PEP's two-level names are J.agr, but a file may have them as J_agr or J-agr.
    grouped = [re.sub(r"^(AG|OTH|[IJKLX])[-_ ]", r"\1.", name, flags=re.I) for name in labels]
    return grouped if {"I.", "J.", "L."} <= {name[:2].upper() for name in grouped} else list(labels)


def suggest_role(name: str, description: str = "") -> str:
    """A kind; "tax", "capital?", "earner" or "goods" for a choice that the flows must make; or ""."""
    for text in (description, name):
        group, *member = re.split(r" [-–] |[.:] ?", text, maxsplit=1)
        # A whole name can be a word such as "Activities", but not a single letter.
        for role in _GROUPS if member or len(group) > 3 else ():
            if re.fullmatch(_GROUPS[role], words(group)):
                own = _role(words(member[0])) if member else ""
                return own if own in ("margin", "tax") else role
    return next(filter(None, map(_role, _readings(name, description))), "")


def _readings(name: str, description: str) -> list[str]:
    """The words of each, and then of its last part: in Others.TAR the group says nothing."""
    members = (re.split(r" [-–] |[.:]", text)[-1] for text in (name, description))
    return [words(text) for text in (name, description, *members)]


def _role(text: str) -> str:
    if re.match(r"(a|c|act|com) (?!(tax|tx|vat|sub)\w*$)", text):
        return "goods"
    if _TAX.search(text):
        return "tax"
    if _SUBSIDY.search(text):
        return "subsidy"
    role = next((role for role, pattern in _ROLES.items() if pattern.search(text)), "")
    if role in ("margin", "stocks") or re.match("admin.* publiques$", text):
        return role
    if _TRADED.search(text) and role != "capital":  # "Government services", "Land transport"
        return ""
    if role in ("household", "government") and _ROLES["enterprise"].search(text):
        return "earner" if role == "household" else "enterprise"
    if role != "capital" and (factor := factor_type(text)):
        return "capital?" if factor == "capital" else role if role == "household" else "factor"
    return role


def factor_type(text: str) -> str:
    """Labour, land or capital, or "" if the name does not say."""
    text = words(text)
    if "bukan tenaga" in text or re.search(r"\bnon labou?r", text):
        return "capital"
    return next((kind for kind, pattern in _FACTOR_TYPES.items() if pattern.search(text)), "")


def loose_factor_type(text: str) -> str:
    """As `factor_type`, for an account that is known to be a factor, so that less of a hint will do."""
    loose = (kind for kind, pattern in _LOOSE_FACTOR_TYPES.items() if re.search(pattern, words(text)))
    return factor_type(text) or next(loose, "")


def is_tax_on(name: str, factor: str) -> bool:
    """Whether a name is that of a factor behind a short word for tax, as tfLand or TRK."""
    own, other = (words(text).replace(" ", "") for text in (name, factor))
    return own.endswith(other) and own.removesuffix(other) in ("t", "tf", "tr", "tx", "tax", "ftax")


def taxed_factor_type(text: str) -> str:
    """The type of factor that a tax is named after, as in ltax, TRK or "Payroll taxes"; or ""."""
    text = words(text)
    rest = re.sub(r"^(tax(es)?|t[frx]?) ?| ?tax(es)?$", "", text)
    return "labour" if re.search("payroll|social|ssoc|ssc", text) else loose_factor_type(rest)


def tax_type(name: str, description: str = "") -> str:
    """What a tax is said to fall on: a key of `_TAX_TYPES`, or "" if the name is vague or names several."""
    for text in _readings(name, description):
        text = re.sub(r"\b(except|excl\w*|other than|non|hors|excepto)\b.*", "", text)
        found = [kind for kind, pattern in _TAX_TYPES.items() if pattern.search(text)]
        several = len(found) > 1 and re.search(r"\b(and|or|et|y|dan)\b", text)
        if several or {"import", "export"} <= set(found):
            return next((kind for kind in ("sales", "product") if kind in found), "")
        if found:
            return found[0]
    return ""


def prefix(name: str) -> str:
    """The kind that the first letter often stands for: the weakest of hints."""
    return {"a": "activity", "c": "commodity", "i": "capital"}.get(name[:1].lower(), "")
