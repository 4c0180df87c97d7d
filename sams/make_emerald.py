"""Make an illustrative Indonesia of 19 sectors, 26 regions and 9 skills, in the layout of EMERALD.

    python sams/make_emerald.py

EMERALD's own database was never published. This one starts from the national input-output table of 1995.
Every number below is an assumption, model-chosen from general knowledge of Indonesia in the mid-1990s and
from what the EMERALD paper states. None is a statistic, and none was adjusted to a simulation result.

Two workbooks are written: the inputs of `regionalise`, and the database that it makes from them.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from sagecge import sams
from sagecge.data.io_table import read_io
from sagecge.data.regional import regionalise
from sagecge.data.sheets import new_workbook, write_frame, write_rows

TITLE = "Indonesia 1995 in 26 regions, with illustrative regional shares, not statistics (billion rupiah)"

# The share that each sector takes of the numbered sectors of 1995. LNG is carved out of Chemicals below.
SECTORS: dict[str, dict[int, float]] = {
    "Agriculture": {1: 1, 2: 1, 3: 1, 4: 1},
    "Fishing": {5: 1},
    "OilGas": {6: 0.75},
    "Mining": {6: 0.25, 7: 1},
    "FoodDrink": {8: 1},
    "TCF": {9: 1},
    "WoodPaper": {10: 1, 11: 1},
    "Chemicals": {12: 1},
    "LNG": {},
    "BasicMetal": {14: 1},
    "MachinElec": {15: 1},
    "OtherManuf": {13: 1, 16: 1},
    "ElecGasWater": {17: 1},
    "Construction": {18: 1},
    "Trade": {19: 1},
    "HotelRest": {20: 1},
    "Transport": {21: 1, 22: 1},
    "OtherServ": {23: 1, 24: 1, 26: 0.5},
    "GovSrvces": {25: 1, 26: 0.5},
}
LNG_EXPORTS = 0.6  # of the exports of chemicals and refining; none is used at home
LNG_COSTS = {"OilGas": 0.35, "Wages": 0.02, "Operating surplus": 0.63}  # rounded from the SAM of 1985

# The table has one column of domestic final demand. Households buy what is not listed.
FINAL_USERS = {
    "Investment": {"Construction": 1, "MachinElec": 0.7, "WoodPaper": 0.1, "Trade": 0.1, "Transport": 0.03},
    "Government": {"GovSrvces": 0.7},
    "Stocks": {"OilGas": 1, "Mining": 1, "BasicMetal": 1},
}
LAND = {"Agriculture": 1 / 3, "Fishing": 1 / 3, "OilGas": 0.5, "Mining": 0.5}  # of operating surplus

SKILLS = (
    "Managers", "Professional", "Technicians", "Clerks", "SalesService", "FarmWorkers", "CraftWorkers",
    "Operators", "Labourers",
)  # fmt: skip
WAGE_BILLS = {  # percent by skill
    "Agriculture Fishing": (1, 1, 1, 1, 1, 70, 1, 2, 22),
    "OilGas Mining LNG ElecGasWater": (7, 12, 14, 10, 3, 0, 20, 22, 12),
    "FoodDrink TCF WoodPaper OtherManuf": (4, 2, 4, 6, 3, 0, 36, 30, 15),
    "Chemicals BasicMetal MachinElec": (7, 7, 10, 9, 3, 0, 24, 30, 10),
    "Construction": (4, 4, 5, 4, 1, 0, 48, 6, 28),
    "Trade HotelRest": (7, 1, 2, 9, 68, 0, 2, 3, 8),
    "Transport": (4, 3, 7, 13, 5, 0, 4, 50, 14),
    "OtherServ": (9, 16, 13, 24, 18, 0, 7, 3, 10),
    "GovSrvces": (7, 38, 14, 27, 8, 0, 1, 2, 3),
}

# Places are the provincial capitals. Size is percent of the economy outside oil and gas, and the last two
# columns are the relative sizes of the region's ports, for merchandise other than LNG.
REGIONS = pd.DataFrame.from_dict(
    {
        "Aceh": (95.3, 5.6, 3.8, 1.7, 1.5, 0.5),
        "SumUt": (98.7, 3.6, 11.1, 5.8, 6.5, 3.0),
        "SumBar": (100.4, -0.9, 4.3, 1.7, 0.8, 0.3),
        "Riau": (101.4, 0.5, 3.9, 2.3, 16.0, 6.0),
        "Jambi": (103.6, -1.6, 2.4, 0.8, 0.9, 0.2),
        "SumSel": (104.8, -3.0, 7.2, 3.0, 2.7, 1.0),
        "Bengkulu": (102.3, -3.8, 1.4, 0.5, 0.1, 0.1),
        "Lampung": (105.3, -5.4, 6.7, 1.9, 1.5, 0.7),
        "DKI": (106.8, -6.2, 9.1, 17.5, 29.0, 56.0),
        "JaBar": (107.6, -6.9, 39.2, 17.5, 3.5, 7.0),
        "JaTeng": (110.4, -7.0, 29.7, 10.7, 3.5, 5.0),
        "DIY": (110.4, -7.8, 2.9, 1.4, 0.0, 0.0),
        "JaTim": (112.7, -7.3, 33.8, 16.0, 9.0, 13.0),
        "KalBar": (109.3, 0.0, 3.6, 1.7, 1.3, 0.3),
        "KalTeng": (113.9, -2.2, 1.6, 1.1, 0.4, 0.1),
        "KalSel": (114.6, -3.3, 2.9, 1.5, 2.0, 0.3),
        "KalTim": (117.1, -0.5, 2.3, 2.7, 6.5, 3.5),
        "SulUt": (124.8, 1.5, 2.6, 0.9, 0.4, 0.1),
        "SulTeng": (119.9, -0.9, 1.9, 0.6, 0.1, 0.1),
        "SulSel": (119.4, -5.1, 7.6, 2.5, 1.2, 0.7),
        "SulTra": (122.5, -4.0, 1.6, 0.4, 0.2, 0.1),
        "Bali": (115.2, -8.7, 2.9, 1.9, 0.5, 0.3),
        "NTB": (116.1, -8.6, 3.6, 0.8, 0.1, 0.1),
        "NTT": (123.6, -10.2, 3.6, 0.7, 0.1, 0.1),
        "Maluku": (128.2, -3.7, 2.1, 0.8, 0.9, 0.2),
        "Papua": (140.7, -2.5, 1.9, 1.6, 3.3, 1.3),
    },
    orient="index",
    columns=["longitude", "latitude", "population", "size", "exports", "imports"],
).rename_axis("region")

DESCRIPTIONS = {
    "OilGas": "Oil and gas", "FoodDrink": "Food and drink", "TCF": "Textiles, clothing and footwear",
    "WoodPaper": "Wood and paper", "LNG": "Liquefied natural gas", "BasicMetal": "Basic metals",
    "MachinElec": "Machinery and electronics", "OtherManuf": "Other manufacturing",
    "ElecGasWater": "Electricity, gas and water", "HotelRest": "Hotels and restaurants",
    "OtherServ": "Other services", "GovSrvces": "Government services",
    "SalesService": "Sales and service workers", "FarmWorkers": "Farm workers",
    "CraftWorkers": "Craft workers",
    "SumUt": "North Sumatra", "SumBar": "West Sumatra", "SumSel": "South Sumatra", "DKI": "Jakarta",
    "JaBar": "West Java", "JaTeng": "Central Java", "DIY": "Yogyakarta", "JaTim": "East Java",
    "KalBar": "West Kalimantan", "KalTeng": "Central Kalimantan", "KalSel": "South Kalimantan",
    "KalTim": "East Kalimantan", "SulUt": "North Sulawesi", "SulTeng": "Central Sulawesi",
    "SulSel": "South Sulawesi", "SulTra": "Southeast Sulawesi", "NTB": "West Nusa Tenggara",
    "NTT": "East Nusa Tenggara",
}  # fmt: skip

# Percent of each sector's output in the regions that stand out. The rest is spread over the other regions
# by their size, or for the sectors in RURAL by their population. Table 5.3 shows which are absent from DIY.
LEADERS: dict[str, dict[str, float]] = {
    "Agriculture": {"DKI": 0.2, "JaBar": 15, "JaTeng": 13, "JaTim": 15, "SumUt": 8},
    "Fishing": {"SulSel": 10, "Maluku": 7, "SumUt": 8, "JaBar": 8, "JaTeng": 7, "JaTim": 11, "DKI": 1,
                "DIY": 0.2},
    "OilGas": {"Riau": 42, "KalTim": 21, "Aceh": 13, "JaBar": 11, "SumSel": 6, "Papua": 2, "SumUt": 2,
               "Jambi": 1.5, "JaTim": 1, "JaTeng": 0.5},
    "Mining": {"Papua": 24, "KalTim": 13, "SumSel": 9, "KalSel": 6, "SulSel": 4, "DKI": 0},
    "FoodDrink": {"JaTim": 29, "JaTeng": 17, "JaBar": 14, "SumUt": 10, "DKI": 7},
    "TCF": {"JaBar": 52, "JaTeng": 15, "DKI": 15, "JaTim": 8, "DIY": 1.5, "Bali": 2},
    "WoodPaper": {"JaBar": 17, "JaTim": 15, "KalTim": 9, "Riau": 9, "KalBar": 6, "KalSel": 6, "JaTeng": 6,
                  "DKI": 6},
    "Chemicals": {"JaBar": 28, "DKI": 14, "JaTeng": 12, "JaTim": 11, "KalTim": 11, "Riau": 6, "SumSel": 6,
                  "Aceh": 3, "DIY": 0.2},
    "LNG": {"KalTim": 55, "Aceh": 45},
    "BasicMetal": {"JaBar": 40, "JaTim": 22, "DKI": 19, "SumUt": 10, "JaTeng": 3, "SumSel": 3, "SulSel": 2,
                   "Riau": 1},
    "MachinElec": {"DKI": 40, "JaBar": 36, "Riau": 9, "JaTim": 9, "JaTeng": 2.5},
    "OtherManuf": {"JaBar": 35, "JaTim": 15, "DKI": 13, "JaTeng": 8, "SumUt": 8},
    "ElecGasWater": {"JaBar": 28, "DKI": 22, "JaTim": 18, "JaTeng": 7},
    "Construction": {"DKI": 26},
    "HotelRest": {"Bali": 7, "DKI": 20, "DIY": 2},
    "OtherServ": {"DKI": 36},
    "GovSrvces": {"DKI": 12, "DIY": 2.2},
}  # fmt: skip
RURAL = ("Agriculture", "Fishing", "GovSrvces")

# The paper states 2.6 for TCF, IndoTERM calls 5 typical of export demand, and the rest are customary.
# Those between regions and between margin suppliers are the paper's, which `regionalise` has as defaults.
ELASTICITIES = {
    "armington": {"*": 2.0, "TCF": 2.6},
    "value_added": {"*": 0.5},
    "skills": {"*": 0.5},
    "product_mix": {"*": 0.5},
    "export_demand": {"*": 5.0},
    "income": {"*": 1.2, "Agriculture": 0.6, "Fishing": 0.8, "FoodDrink": 0.7, "TCF": 1.0},
    "frisch": {"*": -2.0},
}


def national_table() -> pd.DataFrame:
    """The table of 1995 in EMERALD's sectors, with final users, skills and land apart."""
    io = read_io(sams.path("indonesia-io-1995.xlsx"))
    parts = pd.DataFrame(SECTORS, range(1, len(io.sectors) + 1)).fillna(0.0).set_axis(io.sectors)
    costs = pd.concat([parts.T @ io.intermediate, io.primary_inputs]) @ parts
    final, exports, imports = (x @ parts for x in (io.final_demand.sum(axis=1), io.exports, io.imports))

    lng = LNG_EXPORTS * exports["Chemicals"]
    exports[["LNG", "Chemicals"]] += np.array([lng, -lng])
    costs.loc[list(LNG_COSTS), ["LNG", "Chemicals"]] += np.outer(list(LNG_COSTS.values()), (lng, -lng))

    users = pd.DataFrame(FINAL_USERS, list(SECTORS)).fillna(0.0)
    users.insert(0, "Households", 1 - users.sum(axis=1))
    sales = users.mul(final, axis=0).assign(Exports=exports, Imports=-imports)
    mix = {sector: percents for names, percents in WAGE_BILLS.items() for sector in names.split()}
    wages = pd.DataFrame(mix, [f"Wages: {skill}" for skill in SKILLS]) / 100 * costs.loc["Wages"]
    land = costs.loc["Operating surplus"] * pd.Series(LAND).reindex(costs.columns, fill_value=0.0)
    others = {
        "Land": land,
        "Capital": costs.loc[["Operating surplus", "Depreciation"]].sum() - land,
        "Taxes less subsidies": costs.loc[["Indirect tax", "Subsidy"]].sum(),
    }
    table = pd.concat([costs.loc[list(SECTORS)], wages, pd.DataFrame(others).T]).join(sales)
    return (table / 1000).round(3).rename_axis("sector")


def output_shares() -> pd.DataFrame:
    shares = {}
    for sector in SECTORS:
        leaders = pd.Series(LEADERS.get(sector, {}), dtype=float)
        others = REGIONS["population" if sector in RURAL else "size"].drop(leaders.index)
        shares[sector] = leaders.reindex(REGIONS.index).fillna(others / others.sum() * (100 - leaders.sum()))
    return pd.DataFrame(shares).round(2)


def final_demand(output: pd.DataFrame) -> pd.DataFrame:
    """Consumption is more even between regions than output is. Government buys where it works."""
    people, size = (100 * REGIONS[name] / REGIONS[name].sum() for name in ("population", "size"))
    shares = {"household": 0.75 * size + 0.25 * people, "investment": output["Construction"]}
    return pd.DataFrame(shares | {"government": output["GovSrvces"]}).round(2)


def write_inputs(path: Path) -> None:
    output = output_shares()
    sheets = {
        "national": national_table(),
        "shares": output,
        "final_demand": final_demand(output),
        "locations": REGIONS[["longitude", "latitude"]],
        "ports": REGIONS[["exports", "imports"]],
        "population": REGIONS[["population"]],
        "travel": pd.DataFrame({"local": {"LNG": 1}, "freight": {"OilGas": 0.2, "LNG": 0}}).rename_axis(
            "good"
        ),
        "margins": pd.DataFrame({"share": {"Trade": 0.8, "Transport": 0.4}}).rename_axis("margin"),
        "elasticities": pd.DataFrame(ELASTICITIES).rename_axis("account"),
        "descriptions": pd.DataFrame({"description": DESCRIPTIONS}).rename_axis("label"),
    }
    about = [
        ("title", TITLE),
        ("national", "The input-output table of 1995. Skills, land, final users and LNG are assumed splits."),
        ("shares", "Percent of each sector's output. Illustrative, as are all the regional sheets."),
        ("final_demand", "Percent of each final user's spending."),
        ("locations", "Provincial capitals, in degrees."),
        ("ports", "Relative sizes, in merchandise trade with the rest of the world."),
        ("population", "Millions."),
        (
            "travel",
            "Departures from the defaults: oil needs few margins, and LNG is shipped from where it is made.",
        ),
        ("margins", "The share of each service's domestic sales that is a margin on merchandise."),
        ("elasticities", "The row * stands for every account that has no value of its own."),
        ("descriptions", "Long names, for reports."),
    ]
    with new_workbook(path) as book:
        write_rows(book, "about", about, headers=0)
        for name, frame in sheets.items():
            write_frame(book, name, frame)


if __name__ == "__main__":
    inputs = Path(__file__).with_name("indonesia-regional-shares.xlsx")
    write_inputs(inputs)
    regionalise(inputs).to_excel(inputs.with_name("indonesia-regions.xlsx"))
