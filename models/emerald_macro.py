"""EMERALD's regional and national aggregates. Volumes and price indexes are Fisher's."""

from collections.abc import Mapping
from typing import Any

from sagecge.benchmark import base
from sagecge.blocks import macro
from sagecge.blocks.equations import Model, Term, named, sums, total
from sagecge.blocks.macro import EMPTY, Basket, baskets

ByRegion = Mapping[str, Basket]

# The rows of MainMacro and NatMacro that measure a basket: which one, and by its volume, price or value.
ROWS = {
    "RealHou": ("consumption", "volume"),
    "RealInv": ("investment", "volume"),
    "RealGov": ("government", "volume"),
    "ExpVol": ("exports", "volume"),
    "Xdomexp_c": ("sent", "volume"),
    "Xdomimp_c": ("received", "volume"),
    "ImpVolUsed": ("imports_used", "volume"),
    "ImpsLanded": ("imports_landed", "volume"),
    "RealGDP": ("gdp", "volume"),
    "AggCapStock": ("capital", "volume"),
    "GDPPI": ("gdp", "price"),
    "CPI": ("consumption", "price"),
    "InvPI": ("investment", "price"),
    "GovPI": ("government", "price"),
    "ExportPI": ("exports", "price"),
    "ImpsLandedPI": ("imports_landed", "price"),
    "NomHou": ("consumption", "value"),
    "NomGDP": ("gdp", "value"),
}


class Aggregates:
    """The baskets behind the macro tables: `regional[name][region]` and `national[name]`."""

    def __init__(self, m: Model) -> None:
        self.regions = list(m.WAGE)
        self.regional: dict[str, ByRegion] = {
            "consumption": baskets(m.PHOU, m.XHOU_S, 1),
            "investment": baskets(m.PINVEST, m.XINV_S, 1),
            "government": baskets(lambda c, s, d: m.PPUR[c, s, "GOV", d], m.XGOV, 2),
            "stocks": baskets(m.PTOT, m.XSTOCKS, 1),
            "exports": baskets(lambda c, s, d: m.PPUR[c, s, "EXP", d], m.XEXP, 2),
            "imports_landed": baskets(m.PBASIC, m.TOTDEM, 2, over=[(c, "imp", r) for c, r in m.PIMP]),
            "capital": baskets(m.PCAP, m.XCAP, 1),
        }
        nation = self.national = {name: Basket.of(by.values()) for name, by in self.regional.items()}
        nation["imports_used"] = nation["imports_landed"]
        nation["absorption"] = Basket.of(nation[name] for name in _ABSORPTION)
        nation["gdp"] = nation["absorption"] + nation["exports"] - nation["imports_landed"]
        self._trade_between_regions(m)

    def _trade_between_regions(self, m: Model) -> None:
        """A region's GDP counts its net sales of goods and margins to the others."""
        origin_price = {key: m.PBASIC[key[:3]] for key in m.XTRAD}
        crossing = [key for key in m.XTRAD if key[1] == "dom" and key[2] != key[3]]
        inflows = baskets(origin_price, m.XTRAD, 0, 3, over=crossing)
        outflow = sums({key: m.XTRAD[key] for key in crossing}, (0, 2))
        dims = ("commodity", "region")
        sent = {key: outflow(*key) for key in dict.fromkeys((c, r) for c, _, r, _ in crossing)}
        named(m, "XDOMEXP", sent, "Sales to other regions", dims)
        named(m, "XDOMIMP", {k: b.volume for k, b in inflows.items()}, "Purchases from other regions", dims)
        local = {(c, d): m.XTRAD[c, "dom", d, d] for c, d in m.PDOM if (c, "dom", d, d) in m.XTRAD}
        named(m, "XDOMLOC", local, "Goods made and used in the same region", dims)

        regional = self.regional
        regional["sent"] = baskets(m.PDOM, m.XDOMEXP, 1)
        regional["received"] = {
            d: Basket.of(b for k, b in inflows.items() if k[1] == d) for d in self.regions
        }
        regional["imports_used"] = baskets(
            origin_price, m.XTRAD, 3, over=[k for k in m.XTRAD if k[1] == "imp"]
        )
        margins_made, margins_used = baskets(m.PDOM, m.XSUPPMAR_RD, 1), baskets(m.PSUPPMAR_P, m.XSUPPMAR_P, 2)
        sales = [*(regional[name] for name in (*_ABSORPTION, "exports", "sent")), margins_made]
        purchases = [regional["received"], regional["imports_used"], margins_used]
        regional["gdp"] = {d: _together(sales, d) - _together(purchases, d) for d in self.regions}


_ABSORPTION = ("consumption", "investment", "government", "stocks")


def _together(kinds: list[ByRegion], region: str) -> Basket:
    return Basket.of(kind.get(region, EMPTY) for kind in kinds)


def report_macro(m: Model, totals: Aggregates) -> None:
    """Add `MainMacro`, `NatMacro`, GDP from incomes and the rows of the macro table."""
    regional: dict[Any, Term] = {}
    national: dict[str, Term] = {}
    for row, (name, measure) in ROWS.items():
        regional |= {(row, d): getattr(b, measure) for d, b in totals.regional[name].items() if b.benchmark}
        if totals.national.get(name, EMPTY).benchmark:
            national[row] = getattr(totals.national[name], measure)
    for row, variable in (("AggEmploy", m.XLAB_IO), ("AveRealWage", m.AVEREALWAGE), ("Population", m.NHOU)):
        regional |= {(row, d): variable[d] for d in totals.regions}
        national[row] = total(variable)
    jobs = baskets(lambda d, _: m.AVEREALWAGE[d], {(d, "all"): m.XLAB_IO[d] for d in totals.regions}, 1)
    national["AveRealWage"] = jobs["all"].price
    named(m, "MainMacro", regional, "Aggregates of a region", ("name", "region"))
    named(m, "NatMacro", national, "Aggregates of the nation", ("name",))

    rents = [totals.regional["capital"], baskets(m.PLND, m.XLND, 1)]
    incomes = {d: m.WLAB_IO[d] + _together(rents, d).value + m.TAXREV[d] for d in totals.regions}
    named(m, "GDPINC", incomes, "GDP from incomes: wages, rentals and indirect taxes", ("region",))

    rows = {
        "real_gdp": "RealGDP",
        "nominal_gdp": "NomGDP",
        "real_consumption": "RealHou",
        "real_investment": "RealInv",
        "real_government": "RealGov",
        "real_exports": "ExpVol",
        "real_imports": "ImpsLanded",
        "cpi": "CPI",
        "employment": "AggEmploy",
    }
    macro.report(m, **{name: m.NatMacro[row] for name, row in rows.items() if row in national})
    macro.report(m, exchange_rate=m.PHI, government_revenue=total(m.TAXREV), government_saving=m.GOVSAV)


def report_sectors(m: Model) -> None:
    """Add the cost of each industry's intermediate inputs, and national results by sector."""
    spent = {key: base(bought) for key, bought in m.XINT_S.items()}
    before, now = sums(spent, (1, 2)), sums(spent, (1, 2), lambda *key: spent[key] * m.PPUR_S[key])
    costs = {key: now(*key) / before(*key) for key in m.XTOT if before(*key)}
    named(m, "PINT", costs, "Cost of an industry's benchmark intermediate inputs", ("industry", "region"))

    exports = baskets(lambda c, s, d: m.PPUR[c, s, "EXP", d], m.XEXP, 0, 2)
    volumes = {key: basket.volume for key, basket in exports.items()}
    named(m, "XEXP_S", volumes, "Exports, domestic and imported together", ("commodity", "region"))
    nationwide = {c: Basket.of(b for key, b in exports.items() if key[0] == c) for c in dict(list(exports))}
    for name, groups, measure, doc, dim in (
        ("NATXTOT", baskets(m.PTOT, m.XTOT, 0), "volume", "National output", "industry"),
        ("NATXLAB", baskets(1, m.XLAB_O, 0), "at_old_prices", "National employment", "industry"),
        ("NATPDOM", baskets(m.PDOM, m.XCOM, 0), "price", "National price of a domestic good", "commodity"),
        ("NATXEXP", nationwide, "volume", "National exports", "commodity"),
    ):
        named(m, name, {key: getattr(basket, measure) for key, basket in groups.items()}, doc, (dim,))
