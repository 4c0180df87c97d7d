"""Reconstruct the 23-sector SAM of Indonesia in 2003 on which AGEFIS was built.

    python sams/make_agefis.py

The original was never printed. This one starts from the input-output table of 1995 and moves as little as
it can, in cross-entropy, to meet what the AGEFIS paper does print: the totals of its Table 3, its tax rates,
and the three-sector blocks of its Table 1. The SAM of 1985 says who buys final goods and how much
of profit is the owners' labour. Values are in billion rupiah.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import root

from sagecge import sams
from sagecge.data import Sam, factor_types, read_sam
from sagecge.data.io_table import IOTable, read_io

TITLE = "Indonesia 2003, a reconstruction: the 1995 structure fitted to AGEFIS's totals (billion rupiah)"


class Sector(NamedTuple):
    description: str
    parts: dict[int, float]  # the share that it takes of each numbered sector of 1995
    tax: float
    subsidy: float
    tariff: float


# The rates are those of the paper's section 4. The splits of sectors 20 and 26 are assumptions.
# The paper describes MINE as quarrying and QUARY as oil and ores, but Table 1's taxes need the reverse.
SECTORS = {
    "CROPS": Sector("Food crops", {1: 1}, 0.008880, 0, 0.056468),
    "OCROP": Sector("Other crops", {2: 1}, 0.012536, 0, 0.092101),
    "LIVEST": Sector("Livestock", {3: 1}, 0.006143, 0, 0.073668),
    "FOREST": Sector("Forestry", {4: 1}, 0.014075, 0, 0.090136),
    "FISHR": Sector("Fishery", {5: 1}, 0.010905, 0, 0.062346),
    "MINE": Sector("Coal, ores, oil and gas", {6: 1}, 0.007847, 0, 0.104842),
    "QUARY": Sector("Other mining and quarrying", {7: 1}, 0.021347, 0, 0.098269),
    "FOOD": Sector("Food, drink and tobacco", {8: 1}, 0.051481, 0, 0.088443),
    "TEXT": Sector("Textiles and leather", {9: 1}, 0.014256, 0, 0.109346),
    "WOOD": Sector("Wood products", {10: 1}, 0.007650, 0, 0.091647),
    "PAPER": Sector("Paper, machinery and other industry", {11: 1, 15: 1, 16: 1}, 0.019419, 0, 0.060594),
    "CHEM": Sector("Chemicals, cement and basic metals", {12: 1, 13: 1, 14: 1}, 0.019761, 0.001139, 0.091799),
    "ELEC": Sector("Electricity, gas and water", {17: 1}, 0.013964, 0.063941, 0),
    "CONST": Sector("Construction", {18: 1}, 0.015565, 0, 0),
    "TRADE": Sector("Trade and storage", {19: 1}, 0.045249, 0, 0),
    "REST": Sector("Restaurants", {20: 0.85}, 0.036379, 0, 0),
    "HOTEL": Sector("Hotels", {20: 0.15}, 0.051128, 0, 0),
    "LNDTR": Sector("Land transport", {21: 1}, 0.015465, 0.000599, 0),
    "AIRTR": Sector("Air and water transport, communication", {22: 1}, 0.014910, 0, 0),
    "BANK": Sector("Banking and insurance", {23: 1}, 0.008557, 0, 0),
    "REAL": Sector("Real estate and business services", {24: 1}, 0.038137, 0, 0),
    "GOVSR": Sector("Government and social services", {25: 1, 26: 0.5}, 0.005346, 0, 0),
    "SERV": Sector("Other services", {26: 0.5}, 0.024038, 0, 0),
}
SECTORS_OF_1985 = {
    "CROPS": "FarmFood", "OCROP": "Nonfood", "LIVEST": "Livestck", "FOREST": "Forestry",
    "FISHR": "Fishery", "MINE": "Coal OilGas", "QUARY": "OthMines", "FOOD": "Foodproc",
    "TEXT": "Textiles", "WOOD": "WoodFurn", "PAPER": "PapPrint Machines OthIndus",
    "CHEM": "ChemFert OilRefin LNG Nometmin BasicMet", "ELEC": "ElectGas Water", "CONST": "Construc",
    "TRADE": "TradStor", "REST": "RestHot", "HOTEL": "RestHot", "LNDTR": "LandTran", "AIRTR": "OthTrans",
    "BANK": "FinServ", "REAL": "BusServ", "GOVSR": "PubAdmin OthServ", "SERV": "OthServ",
}  # fmt: skip
GOODS = list(SECTORS)
RATES = pd.DataFrame(SECTORS.values(), GOODS)[["tax", "subsidy", "tariff"]]
FACTORS = ["labor", "capital"]
IMPORTED = [f"{good} imported" for good in GOODS]  # valued with their tariffs

ACCOUNTS = {
    "labor": ("factor", "Labour"),
    "capital": ("factor", "Capital"),
    "HH": ("household", "Households"),
    "COR": ("enterprise", "Corporations"),
    "GOV": ("government", "Government"),
    "ITX": ("production_tax", "Indirect tax"),
    "SUB": ("subsidy", "Subsidies"),
    "TARIFF": ("import_tax", "Import tariffs"),
    "DTX": ("income_tax", "Household and corporate income tax"),
    "SAV": ("capital", "Saving and investment"),
    "ROW": ("world", "Rest of the world"),
}

# Table 3.
INTERMEDIATE, FACTOR_COST = 2_478_376, 1_971_180
FINAL_DEMAND = {"HH": 1_416_045, "GOV": 163_701, "SAV": 364_116, "ROW": 685_851}
TAX, SUBSIDY, TARIFF = 99_270, 5_448, 32_927
FACTOR_INCOME_FROM_ABROAD = 8_579
CAPITAL_OWNERS = {"GOV": 61_565, "COR": 402_604, "ROW": 67_400}  # households own the rest, and all labour
PAYMENTS = {
    ("DTX", "HH"): 18_246, ("DTX", "COR"): 124_183,
    ("HH", "HH"): 90_400, ("HH", "COR"): 48_192, ("HH", "GOV"): 41_709, ("HH", "ROW"): 9_604,
    ("COR", "COR"): 57_518, ("COR", "ROW"): 7_445, ("GOV", "GOV"): 48_135, ("GOV", "ROW"): 86,
    ("ROW", "HH"): 4_258, ("ROW", "COR"): 11_260, ("ROW", "GOV"): 20_426, ("ROW", "ROW"): 472_998,
}  # fmt: skip
ELEC_OUTPUT = 74_143  # the subsidy that the paper removes, over its rate
ELASTICITIES = {"armington": 46 / 23, "value_added": 11.5 / 23, "export_demand": 115 / 23}

# Table 1, in trillions: home goods by user, and each industry group's factors and imports.
GROUPS = {"AGR": GOODS[:7], "MAN": GOODS[7:14], "SER": GOODS[14:]}
TABLE_1 = pd.DataFrame(
    [
        [68, 312, 57, 205, 0, -4, 132],
        [47, 670, 229, 608, 16, 294, 442],
        [115, 357, 271, 468, 142, 4, 112],
        [509, 666, 796, *[np.nan] * 4],
        [25, 251, 79, *[np.nan] * 4],
        [7, 55, 37, *[np.nan] * 4],
    ],
    index=[*GROUPS, "factors", "imports", "tax"],
    columns=[*GROUPS, *FINAL_DEMAND],
)
ROUNDING = 1000 / 12**0.5  # the standard deviation of a figure rounded to a trillion


class Target(NamedTuple):
    name: str
    weights: pd.DataFrame  # on each flow
    value: float
    error: float = 0.0  # how far the printed value may be from the truth


def shares_of_1985() -> tuple[pd.Series, pd.DataFrame]:
    """From the SAM of 1985: labour's share of each sector's factor income, and who buys each final good."""
    sam = read_sam(sams.path("indonesia-1985.xlsx"))
    flows = sam.flows
    workers = [factor for factor, kind in factor_types(sam).items() if kind == "labour"]
    buyers = {"HH": ["household"], "GOV": ["government"], "SAV": ["capital", "stocks"]}
    labour, bought = {}, {}
    for good, names in SECTORS_OF_1985.items():
        incomes = flows.loc[sam.accounts("factor"), [f"a{name}" for name in names.split()]].sum(axis=1)
        sales = flows.loc[[f"c{name}" for name in names.split()]].sum()
        labour[good] = incomes[workers].sum() / incomes.sum()
        bought[good] = {buyer: sales[sam.accounts(*kinds)].sum() for buyer, kinds in buyers.items()}
    final = pd.DataFrame(bought).abs()
    return pd.Series(labour), (final / final.sum()).T


def structure_of_1995(own_labour: bool = True) -> pd.DataFrame:
    """Home goods, imported goods and factors, by the sector or final user that buys them.

    An input-output table counts the work of the self-employed and their families as profit, and a SAM as
    labour. With `own_labour` it takes the same part of profit as in 1985, for which we have both.
    """
    earlier, table = (read_io(sams.path(f"indonesia-io-{year}.xlsx")) for year in (1985, 1995))
    parts = pd.DataFrame({good: sector.parts for good, sector in SECTORS.items()}).fillna(0.0).sort_index()
    parts = parts.set_axis(table.sectors).T
    labour, buyers = shares_of_1985()

    final = buyers.mul(parts @ table.final_demand.sum(axis=1), axis=0)
    final.loc[GROUPS["AGR"], "SAV"] *= -1  # these are stocks, which Table 1 shows falling in 2003
    uses = (parts @ table.intermediate @ parts.T).join(final)
    imported = uses.clip(lower=0).mul((parts @ table.imports) / (parts @ table.home_demand), axis=0)
    home = (uses - imported).assign(ROW=parts @ table.exports)

    def wages_and_profits(of: IOTable) -> tuple[pd.Series, pd.Series]:
        costs = parts @ of.primary_inputs.T
        return costs["Wages"], costs["Operating surplus"] + costs["Depreciation"]

    wages, profits = wages_and_profits(earlier)
    imputed = ((labour * (wages + profits) - wages) / profits).clip(lower=0) * own_labour
    wages, profits = wages_and_profits(table)
    factors = pd.DataFrame({"labor": wages + imputed * profits, "capital": (1 - imputed) * profits})
    flows = pd.concat([home, imported.set_axis(IMPORTED), factors.T]).fillna(0.0)
    return flows * (INTERMEDIATE + FACTOR_COST) / table.output.sum()


def targets(flows: pd.DataFrame) -> Iterator[Target]:
    """Everything that the paper prints of its database, each as a weighted sum of the flows."""

    def cells(rows: list[str], columns: list[str]) -> pd.DataFrame:
        chosen = np.outer(flows.index.isin(rows), flows.columns.isin(columns))
        return pd.DataFrame(chosen, flows.index, flows.columns, dtype=float)

    def on_output(rate: pd.Series) -> pd.DataFrame:
        return cells(inputs, GOODS) * rate.reindex(flows.columns, fill_value=0)

    inputs, users = list(flows.index), list(flows.columns)
    for good, wedge in (1 + RATES["tax"] - RATES["subsidy"]).items():
        yield Target(f"{good} sales less costs", cells([good], users) - wedge * cells(inputs, [good]), 0)
    yield Target("intermediate demand", cells(GOODS + IMPORTED, GOODS), INTERMEDIATE)
    yield Target("factor payments", cells(FACTORS, GOODS), FACTOR_COST)
    for user, value in FINAL_DEMAND.items():
        yield Target(f"purchases of {user}", cells(inputs, [user]), value)
    yield Target("indirect tax", on_output(RATES["tax"]), TAX)
    yield Target("subsidies", on_output(RATES["subsidy"]), SUBSIDY)
    duty = (RATES["tariff"] / (1 + RATES["tariff"])).set_axis(IMPORTED).reindex(inputs, fill_value=0)
    yield Target("tariffs", cells(IMPORTED, users).mul(duty, axis=0), TARIFF)
    yield Target("ELEC output", cells(inputs, ["ELEC"]), ELEC_OUTPUT)

    members = GROUPS | {"factors": FACTORS, "imports": IMPORTED} | {user: [user] for user in FINAL_DEMAND}
    for (row, column), trillions in TABLE_1.stack().dropna().items():
        if row == "tax":
            weights = on_output(RATES["tax"][members[column]])
        else:
            weights = cells(members[row], members[column])
        yield Target(f"Table 1: {row} to {column}", weights, 1000 * trillions, ROUNDING)


def fit(start: pd.DataFrame, wanted: list[Target]) -> pd.DataFrame:
    """The flows nearest to `start` in cross-entropy that meet the targets. Each flow keeps its sign.

    They are x = x₀·exp(±Wᵀλ), with λ such that Wx + error²·λ/s equals the targets. The small s makes a
    rounded target give way only where it conflicts with another.
    """
    x0 = start.to_numpy().ravel()
    W = np.array([target.weights.to_numpy().ravel() for target in wanted])
    values = np.array([target.value for target in wanted])
    give = np.array([target.error for target in wanted]) ** 2 / 1000
    scale = np.sqrt(W**2 @ np.abs(x0) + give)

    def flows(multipliers: np.ndarray) -> np.ndarray:
        return x0 * np.exp(np.sign(x0) * (multipliers @ W))

    def gaps(scaled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x = flows(scaled / scale)
        slopes = (W * np.abs(x)) @ W.T + np.diag(give)
        return (W @ x + give * scaled / scale - values) / scale, slopes / np.outer(scale, scale)

    found = root(gaps, np.zeros(len(wanted)), jac=True, method="lm", tol=1e-15)
    if not np.allclose(found.fun * scale, 0, atol=1e-6):
        raise RuntimeError("The targets cannot all be met.")
    return pd.DataFrame(flows(found.x / scale).reshape(start.shape), start.index, start.columns)


def assemble(flows: pd.DataFrame) -> Sam:
    """The SAM around the fitted flows. Saving is what each institution has left."""
    accounts = [*GOODS, *ACCOUNTS]
    sam = pd.DataFrame(0.0, accounts, accounts)
    imported, output = flows.loc[IMPORTED].set_axis(GOODS), flows[GOODS].sum()
    sam.loc[GOODS, flows.columns] = flows.loc[GOODS] + imported
    sam.loc[FACTORS, GOODS] = flows.loc[FACTORS, GOODS]
    sam.loc["ITX", GOODS], sam.loc["SUB", GOODS] = RATES["tax"] * output, -RATES["subsidy"] * output
    sam.loc["ROW", GOODS] = imported.sum(axis=1) / (1 + RATES["tariff"])
    sam.loc["TARIFF", GOODS] = RATES["tariff"] * sam.loc["ROW", GOODS]

    sam.loc[FACTORS, "ROW"] = FACTOR_INCOME_FROM_ABROAD * sam.loc[FACTORS].sum(axis=1) / FACTOR_COST
    sam.loc[list(CAPITAL_OWNERS), "capital"] = list(CAPITAL_OWNERS.values())
    for cell, value in PAYMENTS.items():
        sam.loc[cell] = value
    left_to = {"HH": FACTORS, "GOV": ["ITX", "SUB", "TARIFF", "DTX"], "SAV": ["HH", "COR", "GOV", "ROW"]}
    for receiver, payers in left_to.items():
        sam.loc[receiver, payers] = (sam.sum(axis=1) - sam.sum())[payers]

    described = {good: ("sector", sector.description) for good, sector in SECTORS.items()} | ACCOUNTS
    return Sam(
        sam + 0.0,
        {account: kind for account, (kind, _) in described.items()},
        title=TITLE,
        descriptions={account: text for account, (_, text) in described.items()},
        elasticities=ELASTICITIES,
    )


def reconstruct(*, own_labour: bool = True) -> tuple[Sam, pd.DataFrame]:
    """The SAM, and each printed figure beside the fitted one. See `structure_of_1995` for `own_labour`."""
    start = structure_of_1995(own_labour)
    wanted = list(targets(start))
    flows = fit(start, wanted)
    report = {t.name: (t.value, (t.weights * flows).sum(axis=None)) for t in wanted if t.value or t.error}
    return assemble(flows), pd.DataFrame(report, ["printed", "fitted"]).T.round(3).rename_axis("figure")


if __name__ == "__main__":
    reconstruction, comparison = reconstruct()
    reconstruction.to_excel(Path(__file__).with_name("agefis-2003.xlsx"), {"fit": comparison})
