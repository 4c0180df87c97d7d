"""What the name of an account suggests. `kinds` checks each suggestion against the flows.

The vocabulary is that of IFPRI, STAGE, PEP and textbook SAMs, and plain words in English, French, Spanish,
Portuguese and Indonesian.
"""

import re
import unicodedata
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
    "commodity": "commodit(y|ies)|produ(cts?|its?|c?tos?)|goods( and services)?|bienes|komoditas|komoditi|com|i|x",
    "sector": "(production )?sectors?|sektor( produksi)?",
    "factor": "(production |primary )?factors?( of production)?|facteurs?|factores|faktor( produksi)?|fac|l|k",
}
_TRADED = _any(
    word=r"services?|servicios?|goods|products?|equipment|appliances?|transport\w*|admin\w*|machinery|activit\w+"
    r"|manufactur\w+|industr\w+|utensils|articles|jasa"
)

_TAX = _any(
    word=r"\w*tax(es)?|tax(?!i)\w+|\w*tariffs?|dut(y|ies)|customs|excises?|lev(y|ies)|vat|tva|iva|gst|ppn|pph|icms"
    r"|impuestos?|impostos?|impots?|arancel(es)?|droits?|accises?|pajak|cukai|bea|social (security )?contributions?",
    whole=r"[acdefimsvy] ?tx|t[ademsxyi]|ti[cmpx]|td[hf]|idt|trf|tar|tarif|exc|vat[md]|[cms]vat|ag t[dimx]|ssc",
)
_TAX_TYPES = {
    "import": _any(
        word=r"import\w*|imp ?tax\w*|tax ?imp|m ?tax\w*|tax ?m|\w*tariffs?|customs|douane\w*|arancel\w*|impor|masuk",
        whole="m ?tx|(ag )?tm|tim|trf|tar|tarif|vatm|mvat|dut(y|ies)",
    ),
    "export": _any(
        word=r"export\w*|exp ?(tax|sub)\w*|(tax|sub) ?exp|e ?(tax|sub)|tax ?e|ekspor",
        whole="e ?tx|te|tix|ag tx",
    ),
    "excise": _any(word=r"excis\w+|ex?c ?tax\w*|tax ?exc|accises?|cukai", whole="exc"),
    "sales": _any(word=r"sales?|s ?tax|sal(es?)?tax|ventas?|ventes?|penjualan", whole="s ?tx|ts"),
    "product": _any(
        word=r"\w?vat\w*|tva|iva|gst|ppn|icms|value added|produ(cts|its|c?tos)|commodit\w+|com ?tax|tax ?com|consumption"
    ),
    "production": _any(
        word=r"produ(ction|ccion|cao|ksi|cer)|activit\w+|outputs?|a ?tax|(act|ind|prod) ?tax|tax ?act|indirect\w*",
        whole="a ?tx|idt|tip",
    ),
    "factor": _any(word=r"factors?|f(act?)? ?tax|tax ?fac|payroll|labou?r|social", whole="f ?tx|ssc"),
    "income": _any(
        word=r"direct\w*|income|corporat\w+|personal|profits?|[dy] ?tax|(dir|inc) ?tax|tax ?dir|renta|revenus?|pph",
        whole="[dy] ?tx|(ag )?td[hf]?|ty",
    ),
}
_SUBSIDY = _any(
    word=r"subsid\w+|subventions?|subvenc\w+|subs?", whole="[acemps]sub|sub(com|act|prod)|(exp|imp|prod)sub"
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
        whole="k|kap|cap[a-z]{1,4}",
    ),
}

# In order: the first that matches wins. "capital?" is the factor or the account, as the flows will show.
_ROLES = {
    "stocks": _any(
        word=r"(?<!capital )stocks?|inventor(y|ies)|existencias|inventarios?|estoques?|d ?sto?c?k|dstoc|vstk|stk"
    ),
    "margin": _any(
        word=r"margins?|marges?|margen(es)?|marge[mn]s?|marg|mrg|transactions? costs?|trc",
        start="marg[a-z]?( |$)|trnc?s?c|trc",
        whole="tr[dem]|tac ?[dem]|ttm|mar",
    ),
    "capital": _any(
        word=r"savings?|invest(ments?|issements?|imentos?|asi)?|inversion|ahorro|epargne|poupanca|tabungan|sav|inv"
        r"|a[ck]+umula\w+|gfcf|fbcf|fbkf|capital (accounts?|formation)|(compte|cuenta) (de )?capital|neraca (kapital|modal)",
        whole="s ?i|i s|s and i|savinv|(g|gov|pub|p|priv)inv|inv(g|gov|pub|p|priv|ng)|i (gov|priv|pub)|accum|acc",
    ),
    "world": _any(
        word=r"(rest of (the )?)?world|ro ?w|rdm|(reste? d[eou]l? )(monde|mundo)|luar negeri|exterieur|exterior",
        whole="ext|wor|wld|external( sector)?|foreign( sector)?|abroad|imports?|exports?",
    ),
    "household": _any(
        word=r"house ?holds?|hh\w*|hoh|hou|menages?|hogar(es)?|familias?|rumah ?tangga|npish\w*|isblsm|isflsh",
        start=r"h |hhold",
        whole="h|hhs|(ag )?h[ru][pr]|h(rur|urb)[a-z]*|consumers?",
    ),
    "government": _any(
        word=r"governments?|gove?t?|gvt|gouvernement|gobierno|governo|pemerintah|administrations? publiques?",
        whole="govtn?|govern|[cl]gov|gob|state|etat|apu",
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
_OWNED = ("household", "government", "enterprise")


def suggest_role(name: str, description: str = "") -> str:
    """A kind; or "tax", "capital?" or "goods" for a choice that the flows must make; or "" for no idea."""
    for text in (description, name):
        group, *member = re.split(r" [-–] |[.:] ?", text, maxsplit=1)
        for role, pattern in _GROUPS.items():
            # An accounts's own name can be a single word such as "Activities", but not a single letter.
            if (member or len(group) > 3) and re.fullmatch(pattern, words(group)):
                return role
    return _role(words(name)) or _role(words(description))


def _role(text: str) -> str:
    if re.match(r"(a|c|act|com) (?!(tax|tx|vat|sub)\w*$)", text):
        return "goods"
    if _TAX.search(text):
        return "tax"
    if _SUBSIDY.search(text):
        return "subsidy"
    found = [role for role, pattern in _ROLES.items() if pattern.search(text)]
    factor = factor_type(text)
    if (
        _TRADED.search(text)
        and not {"margin", "stocks"} & set(found)
        and not re.match("admin.* publiques$", text)
    ):
        return ""
    if factor == "capital" and found[:1] not in (["capital"], ["stocks"]):
        return "capital?"
    if factor in ("labour", "land") and not (found and re.match(r"h|menage|rumah", text)):
        # "Farm worker households" are households, and "Household labour" is rare enough to be left to the flows.
        return "factor" if "household" not in found else "household"
    return found[0] if found else ""


def factor_type(text: str) -> str:
    """Labour, land or capital, or "" if the name does not say."""
    text = words(text)
    if "bukan tenaga" in text or re.search(r"\bnon labou?r", text):
        return "capital"
    return next((kind for kind, pattern in _FACTOR_TYPES.items() if pattern.search(text)), "")


def tax_type(name: str, description: str = "") -> str:
    """What a tax is said to fall on: a key of `_TAX_TYPES`, or "" if the name is vague or names several."""
    for text in map(words, (name, description)):
        text = re.sub(r"\b(except|excl\w*|other than|non|hors|excepto)\b.*", "", text)
        found = [kind for kind, pattern in _TAX_TYPES.items() if pattern.search(text)]
        several = len(found) > 1 and re.search(r"\b(and|or|et|y|dan)\b", text)
        if several or {"import", "export"} <= set(found):
            return next((kind for kind in ("sales", "product") if kind in found), "")
        if found:
            return found[0]
    return ""


def prefix(name: str) -> str:
    """The kind that IFPRI's first letter would give: the weakest of hints."""
    return {"a": "activity", "c": "commodity", "f": "factor"}.get(name[:1].lower(), "")
