"""What a regional database holds: its sets, arrays and elasticities, and their headers in a HAR file."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from sagecge.errors import DataError

MAX_CELLS = 50_000_000  # of one array: 400 MB
SOURCES = ("dom", "imp")
FINAL_USERS = ("HOU", "INV", "GOV", "EXP")
HOU, INV, GOV, EXP = range(-4, 0)  # their places along the axis of users
ONE_HOUSEHOLD = ("AllHou",)


class Axis(NamedTuple):
    set: str  # the attribute with its labels
    name: str  # in tables and messages
    har: str  # the set's name in a HAR file


class Item(NamedTuple):
    axes: str  # a letter of AXES for each
    header: str
    doc: str


AXES = {
    "c": Axis("COM", "commodity", "COM"),
    "s": Axis("SRC", "source", "SRC"),
    "i": Axis("IND", "industry", "IND"),
    "u": Axis("USR", "user", "USR"),
    "m": Axis("MAR", "margin", "MAR"),
    "o": Axis("OCC", "skill", "OCC"),
    "h": Axis("HOU", "household", "HOU"),
    "d": Axis("REG", "region", "DST"),
    "r": Axis("REG", "origin", "ORG"),
    "p": Axis("REG", "producer", "PRD"),
}

SETS = {
    "COM": Item("c", "COM", "Commodities"),
    "IND": Item("i", "IND", "Industries"),
    "MAR": Item("m", "MAR", "Margin commodities"),
    "OCC": Item("o", "OCC", "Skills"),
    "REG": Item("d", "REGD", "Regions"),
    "HOU": Item("h", "HOU", "Household types"),
}

FLOWS = {
    "USE": Item("csud", "BSMR", "Purchases at delivered prices: basic values plus margins"),
    "TAX": Item("csud", "UTAX", "Commodity taxes on those purchases"),
    "TRADE": Item("csrd", "TRAD", "Goods made or landed in the origin, at basic prices"),
    "TRADMAR": Item("csmrd", "TMAR", "Margins on that trade"),
    "SUPPMAR": Item("mrdp", "MARS", "Margins on each route, by the region that produces them"),
    "MAKE": Item("cid", "MAKE", "Output of each commodity by each industry"),
    "INVEST": Item("cid", "2PUR", "Investment by industry, at purchasers' prices"),
    "HOUPUR": Item("chd", "3PUR", "Consumption by household type, at purchasers' prices"),
    "STOCKS": Item("id", "STOK", "Output added to inventories"),
    "LAB": Item("iod", "1LAB", "Wages"),
    "CAP": Item("id", "1CAP", "Capital rentals"),
    "LND": Item("id", "1LND", "Land rentals"),
    "PRODTAX": Item("id", "1PTX", "Production taxes less subsidies"),
}
SIGNED = ("TAX", "STOCKS", "PRODTAX")  # the flows that may be negative
ARRAYS = FLOWS | {"POP": Item("d", "PO01", "Population")}
OPTIONAL = ("HOUPUR", "POP")

ELASTICITIES = {
    "armington": Item("c", "P015", "Between domestic and imported goods"),
    "regions": Item("c", "SGDD", "Between regions of origin"),
    "margins": Item("m", "SMAR", "Between the regions that produce a margin"),
    "value_added": Item("i", "P028", "Between labour, capital and land"),
    "skills": Item("i", "SLAB", "Between skills"),
    "product_mix": Item("i", "SCET", "Between the goods that one industry makes"),
    "aggregation": Item("c", "SMAK", "Between the industries that make one good"),
    "export_demand": Item("c", "P018", "Of foreign demand, as a positive number"),
    "income": Item("chd", "XPEL", "Of household demand to total spending"),
    "frisch": Item("hd", "P021", "Frisch parameter: minus total over supernumerary spending"),
}
# For data that give none.
USUAL_ELASTICITIES = {
    "armington": 2.0, "regions": 5.0, "margins": 0.2, "value_added": 0.5, "skills": 0.5, "product_mix": 0.5,
    "aggregation": 20.0, "export_demand": 5.0, "income": 1.0, "frisch": -2.0,
}  # fmt: skip


def check_size(what: str, shape: Iterable[int]) -> None:
    """Refuse an array that is too large, before any memory is taken for it."""
    if (cells := math.prod(shape)) > MAX_CELLS:
        raise DataError(
            f"{what} needs an array of {cells:,} cells, and the limit is {MAX_CELLS:,}. "
            "Use fewer regions or sectors."
        )
