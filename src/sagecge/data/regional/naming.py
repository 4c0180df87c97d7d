"""What a name tells of a good, a final user or a primary input, for defaults that the user can override."""

import re

_FINAL_USERS = {  # the first match counts: "government consumption" is not the households'
    "stocks": r"stock|inventor|valuables|^dstk$|^p\.?5[23]",
    "exports": r"\bexports?\b|^exp$",
    "imports": r"\bimports?\b|^imp$",
    # The state's investment is investment, unless one column holds its consumption too.
    "investment": r"^(?!.*consum.*\binvest).*(\binv(est|\b)|capital formation|fixed capital|gfcf)"
    r"|^i$|^p\.?51",
    "government": r"\bgov|public|^g$|s\.?13$",
    "household": r"\bhou(se|\b)|consum|private|npish|non.?profit|^hhd?s?$|^c$|s\.?1[45]$",
}
_PRIMARY_INPUTS = {
    "tax": r"tax|subsid|tariff|\bdut(y|ies)|\bvat\b|pajak|^d\.?[23]\d",
    "labour": r"wage|salar|compensation|labou?r|employe(e|r)|upah|^lab\b|^d\.?1\d?$",
    "land": r"\bland\b|natural resource",
}
# What marks a manufacture, though its name has a service in it: "transport equipment".
_MADE = r"equip|machin|manuf|vehicles$|products|material|electronic|electrical|applianc|mining|refin"
_GOODS = {
    "local": r"constr|electricity|elec(tgas|gas|\b)|utilit|\bwater\b(?! trans)|sewage|dwell|real ?estate|"
    r"admin|\bgov|defence|educ|health|^c(watr|cons|real|padm|heal)\b",
    "trade": r"trad(e|stor|\b)|wholesal|retail|commerce",
    "transport": r"transp|tran\b|freight|shipping|logistic|\brail|\btrucking",
    "service": r"\bserv|serv\b|srv|hotel|restaur|\brest ?hot|accommod|financ|bank|insur|communic|"
    r"telecom|inform|business|recreat|touris|research|storage|\bpost|^c(hotl|rest|comm)\b",
}
_MERCHANDISE = (
    r"\bagr|farm|crop|cereal|grain|\brice|paddy|wheat|maize|potato|root|nuts?\b|banana|fruit|vegetab|flower|"
    r"sugar|tobacco|cotton|coffee|\btea\b|seed|livestock|cattle|poultry|ruminant|animal|milk|dairy|\beggs?\b|"
    r"meat|fish|forest|timber|wood|food|feed|mill|beverage|coal|\boils?\b|petrol|natural gas|\bores?\b|"
    r"mineral|metal|steel|cement|chemic|fertili|textile|cloth|leather|paper|goods"
)


def _first(name: object, patterns: dict[str, str]) -> str | None:
    text = str(name).replace("_", " ").strip()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)  # ElecGasWater
    return next(
        (kind for kind, words in patterns.items() if any(re.search(words, t, re.I) for t in (text, spaced))),
        None,
    )


def final_user(name: object) -> str | None:
    """One of household, investment, government, stocks, exports and imports."""
    return _first(name, _FINAL_USERS)


def primary_input(name: object) -> str:
    """One of labour, land, tax and capital."""
    return _first(name, _PRIMARY_INPUTS) or "capital"


def sort_of_good(name: str, otherwise: str = "merchandise") -> str:
    """One of merchandise, trade, transport, service and local (a service that is used where it is made)."""
    name = re.sub(r"(?i)related service", "", name)  # "forestry and related service activities"
    sort = _first(name, _GOODS | {"merchandise": _MERCHANDISE})
    made = re.search(_MADE, name, re.I) and not re.search(r"\bserv|wholesal|retail", name, re.I)
    return "merchandise" if made else sort or otherwise


def final_split(good: object) -> dict[str, float]:
    """Who buys a good, where a table gives only the sum of domestic final demand."""
    patterns = {"machines": r"machin|equipment", "buildings": "constr", "state": r"admin|\bgov|defence"}
    shares = {"machines": (0.75, 0.0), "buildings": (1.0, 0.0), "state": (0.0, 1.0), None: (0.0, 0.0)}
    investment, government = shares[_first(good, patterns)]
    return {"household": 1 - investment - government, "investment": investment, "government": government}
