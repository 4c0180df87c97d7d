"""EMERALD's regional and national aggregates. Volumes and price indexes are Fisher's."""

from collections.abc import Mapping

from sagecge.benchmark import base
from sagecge.blocks import macro
from sagecge.blocks.equations import Model, Term, grouped, named, sums, total
from sagecge.blocks.macro import EMPTY, Basket, basket, baskets

ByRegion = Mapping[str, Basket]

# The rows of MainMacro and NatMacro, with their names in reports.
ROWS = {
    "RealHou": "Real household consumption",
    "RealInv": "Real investment",
    "RealGov": "Real government consumption",
    "ExpVol": "Volume of exports",
    "Xdomexp_c": "Volume of sales to other regions",
    "Xdomimp_c": "Volume of purchases from other regions",
    "ImpVolUsed": "Volume of imports used",
    "ImpsLanded": "Volume of imports landed",
    "RealGDP": "Real GDP",
    "AggEmploy": "Employment",
    "AveRealWage": "Average real wage",
    "AggCapStock": "Capital stock",
    "GDPPI": "Price of GDP",
    "CPI": "Consumer prices",
    "ExportPI": "Price of exports",
    "ImpsLandedPI": "Price of imports landed",
    "InvPI": "Price of investment",
    "GovPI": "Price of government consumption",
    "NomHou": "Nominal household consumption",
    "NomGDP": "Nominal GDP",
    "Population": "Population",
}
# Those that measure a basket: its volume, its price and its value.
_MEASURES = {
    "consumption": {"RealHou": "volume", "CPI": "price", "NomHou": "value"},
    "investment": {"RealInv": "volume", "InvPI": "price"},
    "government": {"RealGov": "volume", "GovPI": "price"},
    "exports": {"ExpVol": "volume", "ExportPI": "price"},
    "sent": {"Xdomexp_c": "volume"},
    "received": {"Xdomimp_c": "volume"},
    "imports_used": {"ImpVolUsed": "volume"},
    "imports_landed": {"ImpsLanded": "volume", "ImpsLandedPI": "price"},
    "gdp": {"RealGDP": "volume", "GDPPI": "price", "NomGDP": "value"},
    "capital": {"AggCapStock": "volume"},
}
_ABSORPTION = ("consumption", "investment", "government", "stocks")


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


def _merged(some: Mapping[tuple[str, str], Basket], axis: int) -> dict[str, Basket]:
    return {key: Basket.of(group) for key, group in grouped(list(some), some.values(), axis).items()}


def _together(kinds: list[ByRegion], region: str) -> Basket:
    return Basket.of(kind.get(region, EMPTY) for kind in kinds)


def report_macro(m: Model, totals: Aggregates) -> None:
    """Add `MainMacro`, `NatMacro`, GDP from incomes and the rows of the macro table."""
    by_row: dict[str, Mapping[str, Term]] = {}
    national: dict[str, Term] = {}
    for name, measures in _MEASURES.items():
        for row, measure in measures.items():
            by_row[row] = {d: getattr(b, measure) for d, b in totals.regional[name].items() if b.benchmark}
            if totals.national.get(name, EMPTY).benchmark:
                national[row] = getattr(totals.national[name], measure)
    by_row |= {"AggEmploy": m.XLAB_IO, "AveRealWage": m.AVEREALWAGE, "Population": m.NHOU}
    real_wage = basket([(m.AVEREALWAGE[d], jobs) for d, jobs in m.XLAB_IO.items()]).price
    national |= {"AggEmploy": total(m.XLAB_IO), "AveRealWage": real_wage, "Population": total(m.NHOU)}
    regional = {(row, d): by_row[row][d] for row in ROWS for d in totals.regions if d in by_row[row]}
    named(m, "MainMacro", regional, "Aggregates of a region", ("name", "region"))
    national = {row: national[row] for row in ROWS if row in national}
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
    volumes = {key: b.volume for key, b in exports.items()}
    named(m, "XEXP_S", volumes, "Exports, domestic and imported together", ("commodity", "region"))
    for name, groups, measure, doc, dim in (
        ("NATXTOT", baskets(m.PTOT, m.XTOT, 0), "volume", "National output", "industry"),
        ("NATXLAB", baskets(1, m.XLAB_O, 0), "at_old_prices", "National employment", "industry"),
        ("NATPDOM", baskets(m.PDOM, m.XCOM, 0), "price", "National price of a domestic good", "commodity"),
        ("NATXEXP", _merged(exports, 0), "volume", "National exports", "commodity"),
    ):
        named(m, name, {key: getattr(b, measure) for key, b in groups.items()}, doc, (dim,))
