"""AGEFIS's aggregates and report tables: GDP from both sides, the budget, and the new SAM."""

from functools import partial
from typing import Any

import pandas as pd

from sagecge.benchmark import base
from sagecge.blocks import declare, macro, trade
from sagecge.blocks.equations import Model, at, define, named, total
from sagecge.data import Sam
from sagecge.description import description
from sagecge.models.agefis_accounts import OWNERSHIP, Accounts

# The rows of the paper's gdpcompexp, and the stem of their variables: WCON_C, PCON_C, XCON_C and so on.
SPENDING = {
    "consumption": "CON_C",
    "investment": "INV_C",
    "government": "GOV_C",
    "export": "EXP_C",
    "import": "IMP_C",
    "total": "GDPEXP",
}
MEASURES = {"nominal": "W", "price": "P", "real": "X"}
CONTRIBUTIONS = {
    "factors": "CONTINCFAC",
    "taxes": "CONTINCTAX",
    "technology": "CONTINCTECH",
    "substitution": "CONTINCSUB",
}
BUDGET_ITEMS = {
    "INDTAX": "Indirect taxes",
    "TARIFF": "Import tariffs",
    "QUOTA": "Rents of import quotas",
    "HHINCTAX": "Household income tax",
    "CORPTAX": "Corporate tax",
    "TRANGOV": "Transfers within government",
    "FOREIGN": "Transfers from and to abroad",
    "FACTOR": "Factor income",
    "CONS": "Government consumption",
    "SUBSIDY": "Subsidies",
    "TRANHH": "Transfers to households",
    "TRANCO": "Transfers to corporations",
    "SAVING": "Government saving",
    "TOTAL": "Total",
}


def add(m: Model, b: Accounts) -> None:
    _gdp_by_spending(m)
    _gdp_by_income(m)
    macro.report(m, cpi=m.CPI, exchange_rate=m.EXR, government_revenue=m.YGC, government_saving=m.SG)
    if jobs := [(m.PFAC[f], m.XFAC[f, i]) for f, i in m.XFAC if f in b.labour]:
        macro.report(m, employment=macro.at_benchmark_prices(jobs))
    about = description(m)
    about.labels = BUDGET_ITEMS | about.labels
    about.headline = ["XTOT", "PTOT", "PQ_S", "XHOU_S", "XEXP", "XIMP", "YFAC"]
    about.reports |= {
        "sam": partial(new_sam, b),
        "delBUDGET": budget_change,
        "gdpcompexp": gdp_by_spending,
        "gdpcompinc": gdp_by_income,
    }


def _gdp_by_spending(m: Model) -> None:
    consumed, invested, governed = (macro.purchases(m.PQ_S, x) for x in (m.XHOU_S, m.XINV_S, m.XG_S))
    exported = [(m.PQ[c, "dom"], m.XEXP[c]) for c in m.XEXP]
    imported = [(m.EXR * m.PFIMP[c], m.XIMP[c]) for c in m.XIMP]
    macro.gdp_by_spending(
        m, consumption=consumed, investment=invested, government=governed, exports=exported, imports=imported
    )
    parts = (consumed, invested, governed, exported, imported)
    values = [(macro.at_current_prices(part), macro.at_benchmark_prices(part)) for part in parts]
    for (row, stem), (nominal, real) in zip(
        SPENDING.items(), [*values, (m.nominal_gdp, m.real_gdp)], strict=True
    ):
        what = "GDP" if row == "total" else f"GDP's {row} part"
        for name, kind, term, doc in (
            (f"W{stem}", declare.value, nominal, f"Value of {what}"),
            (f"X{stem}", declare.real, real, f"Volume of {what}, at benchmark prices"),
            (f"P{stem}", declare.price, nominal / real if base(real) else m.CPI, f"Price index of {what}"),
        ):
            m.add_component(name, kind(base(term), doc))
            define(m.component(name), f"{name}_definition", term)
    cells = {
        (row, how): m.component(x + stem) for row, stem in SPENDING.items() for how, x in MEASURES.items()
    }
    named(m, "GDPCOMPEXP", cells, "Value, price and volume of GDP and its parts", ("part", "measure"))


def _gdp_by_income(m: Model) -> None:
    """Nominal GDP from incomes, and the change in real GDP in four parts that sum to it exactly."""
    goods = dict.fromkeys([*m.XTOT, *m.XIMP])
    taxes = {c: at(m.VTX, c, 0) + at(m.VTXM, c, 0) + at(m.VTM, c, 0) - at(m.VSC, c, 0) for c in goods}
    named(m, "INDTAXC", taxes, "Indirect taxes and tariffs on a good, less subsidies", ["commodity"])
    named(m, "INDTAX", total(m.INDTAXC), "Indirect taxes and tariffs, less subsidies")
    named(m, "WGDPINC", total(m.VXFAC) + m.INDTAX + total(m.quota_rent), "GDP from the income side")
    named(m, "XGDPFAC", total(m.XFAC), "Real GDP at factor cost: factors at their benchmark prices")

    # Every price before tax is 1 at the benchmark.
    volume = {"dom": m.XTOT, "imp": m.XIMP}
    taxed = total((base(m.PQ[c, s]) - 1) * volume[s][c] for c, s in m.PQ)
    services = total(m.XFAC[key] / m.AFAC[key] for key in m.XFAC)
    saved = total(m.XTOT) - total(m.XINT_C) - total(m.XPRIM) + services - m.XGDPFAC
    mixed = total(m.XPRIM) - services + total(m.XD_S) - total(base(m.PQ[key]) * m.XD[key] for key in m.XD)
    named(m, "XGDPINC", m.XGDPFAC + taxed + saved + mixed, "Real GDP from the income side")
    for (part, name), term in zip(CONTRIBUTIONS.items(), (m.XGDPFAC, taxed, saved, mixed), strict=True):
        change = 100 * (term - base(term)) / base(m.XGDPINC)
        named(m, name, change, f"Contribution of {part} to real GDP's change, in points")


def budget_change(r: Any) -> pd.DataFrame:
    """The change in each line of the government's budget, in money."""
    level, before = r.level("BUDGET"), r.base("BUDGET")
    items = level.index.unique("item")
    unused = [item for item in ("QUOTA", "TRANCO") if not (level[item].any() or before[item].any())]
    return (level - before).unstack().loc[items.drop(unused), ["REVENUE", "EXPENDITURE"]]


def gdp_by_spending(r: Any) -> pd.DataFrame:
    """Percent changes in the value, price and volume of GDP and its parts."""
    return r.pct("GDPCOMPEXP").unstack().loc[list(SPENDING), list(MEASURES)]


def gdp_by_income(r: Any) -> pd.DataFrame:
    """The points that each source adds to the percent change in real GDP."""
    points = {part: r.level(name) for part, name in CONTRIBUTIONS.items()} | {"total": r.pct("XGDPINC")}
    return pd.Series(points).rename_axis("part").to_frame("points")


def new_sam(b: Accounts, r: Any) -> Sam:
    """The equilibrium's SAM, with accounts as they are after merging."""
    level = r.level
    spent = {f"V{x}": level(x) * level("PQ_S")[level(x).index] for x in ("XHOU_S", "XG_S", "XINV_S")}
    inputs = level("XINT_S")
    savers = {"HO": "SAVH", "CO": "SCO", "GO": "SG", "RO": "SRO"}
    amounts = {
        "VXINT_S": inputs * level("PQ_S")[inputs.index.get_level_values("commodity")].to_numpy(),
        **spent,
        **{
            name: level(name)
            for name in ("VXFAC", "VXFACRO", "VXEXP", "VXCIF", "VTX", "VTM", "VTXM", "VYTAX")
        },
        "VSC": -level("VSC"),
        "VCORTAX": level("VCORTAX"),
        **{f"VXF{who}": level(share) * level("YFAC") for who, share in OWNERSHIP.items()},
        **{f"VTR{to}{by}": level(f"VTR{to}{by}") for to, by in b.transfers},
        **{f"saving {who}": level(name) for who, name in savers.items()},
        "quota rents": trade.quota_rents(r),
    }
    return b.ledger.new_sam(amounts, price_level=level("CPI"))
