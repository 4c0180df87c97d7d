"""The report tables that GEMINA's program prints: each a function of the benchmark and a result."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from sagecge.blocks import trade
from sagecge.models.gemina_calibration import Benchmark
from sagecge.results.digits import beside_benchmark

Read = Callable[[str], Any]  # a result's `base` or `level`

SCALARS = (
    "EXR PINDEX PINDOM RGDP GDPVA GDP INVEST FXDINV GOVCON GR TARIFF INDTAX HHTAX EXPTAX VATREV CORTAX "
    "OILREV SAVING HHSAV CORSAV GOVSAV DFR REPAT FACTIN CURACT FORINV YCORP ctax csav oiltax"
)
BY_SECTOR = "PQ PD PE PK PM PN PV PX Q X D V N E M INT CD GD ID STK DK pwm pwe te tm tv tx gg zz inv av"

# The accounts of the program's own SAM. Tax accounts are part of the government's.
GROUPS = ["commodity", "activity", "labour", "capital and land", "corporations", "households"]
GROUPS += ["government", "capital account", "world"]


def _scalars(b: Benchmark, read: Read) -> pd.Series:
    """Aggregates and the budget."""
    rows = {name: read(name) for name in SCALARS.split()}
    borrowed, repaid, interest = (
        read("EXR") * read(name)[b.public_debt].sum() for name in ("BORROW", "AMORT", "INTER")
    )
    rows["GOVBUD"] = rows["GR"] + borrowed
    rows["GOVINV"] = rows["GOVSAV"] + borrowed - repaid
    development, routine = b.book.development_budget, b.book.routine_budget
    if development:
        # The share of the development budget that is really consumption or debt service.
        share = (read("GOVEXP") + repaid + interest - routine) / development
        rows |= {"DEVBUD": development, "ROUTIN": routine, "DEVSHR": share}
    return pd.Series(rows).rename_axis("variable")


def _sectors(b: Benchmark, read: Read) -> pd.Series:
    """Prices, volumes and rates by sector."""
    return _stacked({name: read("vat_rate" if name == "tv" else name) for name in BY_SECTOR.split()})


def _factors(b: Benchmark, read: Read) -> pd.Series:
    """Factors' prices, supplies and incomes."""
    return _stacked({name: read(name) for name in ("WF", "FS", "YF")})


def _factor_use(b: Benchmark, read: Read) -> pd.Series:
    """Factor use by sector."""
    return read("FDSC")


def _factor_incomes(b: Benchmark, read: Read) -> pd.Series:
    """Factor income by sector."""
    return read("factor_bill")


def _households(b: Benchmark, read: Read) -> pd.Series:
    """Households' incomes, rates and employment."""
    rates = {"MPS": read("MPS") * read("MPSADJ"), "th": read("th") * read("THADJ")}
    return _stacked({"YH": read("YH"), **rates, "HHPOP": read("HHPOP")})


def _institutions(b: Benchmark, read: Read) -> pd.Series:
    """What households get from land, farm capital and corporations."""
    return read("YINST")


def _debt(b: Benchmark, read: Read) -> pd.Series:
    """Foreign debt, in foreign money."""
    return _stacked({name: read(name) for name in ("BORROW", "AMORT", "INTER")})


def _macro_sam(b: Benchmark, result: Any) -> pd.DataFrame:
    """The new SAM, in nine accounts."""
    sam, level = result.sam, result.level
    groups = {
        "sector": "activity",
        "factor": "capital and land",
        "enterprise": "corporations",
        "household": "households",
        "capital": "capital account",
        "stocks": "capital account",
        "world": "world",
    }
    group = {a: "labour" if a in b.labour else groups.get(k, "government") for a, k in sam.kinds.items()}
    table = sam.flows.groupby(group).sum().T.groupby(group).sum().T
    table = table.reindex(index=GROUPS, columns=GROUPS, fill_value=0.0)
    for pooled in ("government", "capital account"):
        table.loc[pooled, pooled] = 0.0

    # Buyers at home pay the commodity account, which pays for home goods, imports and their levies.
    table.loc["commodity"] = table.loc["activity"].drop("world").reindex(GROUPS, fill_value=0.0)
    table.loc["activity"] -= table.loc["commodity"]
    imports = level("import_bill")
    on_imports = pd.Series(0.0, GROUPS)
    on_imports["world"] = imports.sum()
    on_imports["government"] = level("TARIFF") + (level("vat_rate") * imports).sum()
    for (who, _), rent in trade.quota_rents(result).items():
        on_imports[group[who]] += rent
    table["activity"] -= on_imports
    table["commodity"] = on_imports
    table.loc["activity", "commodity"] = (level("PD") * level("D")).sum()
    # Subtraction leaves rounding where a cell should be empty.
    return table.where(table.abs() > 1e-10 * level("GDP"), 0.0).rename_axis("receives")


def _stacked(variables: dict[str, pd.Series]) -> pd.Series:
    return pd.concat({name: values for name, values in variables.items() if len(values)}, names=["variable"])


def _compared(rows: Callable[[Benchmark, Read], pd.Series], b: Benchmark, result: Any) -> pd.DataFrame:
    return beside_benchmark(rows(b, result.base), rows(b, result.level))


# Under the program's names.
TABLES: dict[str, Callable[[Benchmark, Any], pd.DataFrame]] = {
    "SCALRES": partial(_compared, _scalars),
    "SECTRES": partial(_compared, _sectors),
    "FCTRES1": partial(_compared, _factor_use),
    "FCTRY": partial(_compared, _factor_incomes),
    "FCTRES2": partial(_compared, _factors),
    "HHRES": partial(_compared, _households),
    "YINSRES": partial(_compared, _institutions),
    "BOPRES": partial(_compared, _debt),
    "MACROSAM": _macro_sam,
}
