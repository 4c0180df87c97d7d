"""Make indonesia-1985.xlsx and gemina-1985.xlsx from the data tables printed in GEMINA's Appendix 7.2.

    python sams/make_indonesia_1985.py FOLDER

FOLDER holds one CSV for each table, under the table's own name: AA.csv, BB.csv and so on.
"""

import argparse
from pathlib import Path

import pandas as pd

from sagecge.data import Sam, read_table

SECTORS = {
    "FarmFood": "Farm food crops",
    "Nonfood": "Farm non-food crops",
    "Livestck": "Livestock",
    "Forestry": "Forestry",
    "Fishery": "Fishery",
    "Coal": "Coal",
    "OilGas": "Crude oil and natural gas",
    "OthMines": "Other mining",
    "Foodproc": "Food, beverages and tobacco",
    "Textiles": "Textiles and leather",
    "WoodFurn": "Wood and furniture",
    "PapPrint": "Paper and printing",
    "ChemFert": "Chemicals and fertilisers",
    "OilRefin": "Oil refining",
    "LNG": "Liquefied natural gas",
    "Nometmin": "Non-metallic minerals",
    "BasicMet": "Basic metals",
    "Machines": "Metal products and machines",
    "OthIndus": "Other industry",
    "ElectGas": "Electricity and gas",
    "Water": "Water supply",
    "Construc": "Construction",
    "TradStor": "Trade and storage",
    "RestHot": "Restaurants and hotels",
    "LandTran": "Rail and road transport",
    "OthTrans": "Sea and air transport, communications",
    "FinServ": "Finance and insurance",
    "BusServ": "Real estate",
    "PubAdmin": "Public administration",
    "OthServ": "Social and other services",
}
LABOUR = {
    "Agri-Pd": "Labour: agricultural, paid",
    "Agri-Un": "Labour: agricultural, unpaid",
    "Prod-Rur": "Labour: production, transport and manual, rural",
    "Prod-Urb": "Labour: production, transport and manual, urban",
    "Cler-Rur": "Labour: clerical, sales and services, rural",
    "Cler-Urb": "Labour: clerical, sales and services, urban",
    "Prof-Rur": "Labour: professional, technical and supervisory, rural",
    "Prof-Urb": "Labour: professional, technical and supervisory, urban",
}
FACTORS = {"Capital": "Capital", "Land": "Land", **LABOUR}
HOUSEHOLDS = {
    "Ag-worker": "Agricultural employees",
    "Farmer-sml": "Small farmers",
    "Farmer-med": "Medium farmers",
    "Farmer-lrg": "Large farmers",
    "Rural-low": "Rural non-farm households, lower level",
    "Rural-high": "Rural non-farm households, higher level",
    "Urban-low": "Urban households, lower level",
    "Urban-high": "Urban households, higher level",
}
OTHERS = {
    "Corp": ("enterprise", "Corporations"),
    "Government": ("government", "Government"),
    "Tariff": ("import_tax", "Import tariffs"),
    "ExportTax": ("export_tax", "Export taxes"),
    "VAT": ("sales_tax", "Value-added tax, net of rebates on inputs"),
    "IndirectTax": ("production_tax", "Other indirect taxes"),
    "OilTax": ("factor_tax", "Tax on the capital income of oil and gas"),
    "IncomeTax": ("income_tax", "Income taxes, net of VAT rebates on capital goods"),
    "Investment": ("capital", "Saving and fixed investment"),
    "Stocks": ("stocks", "Change in stocks"),
    "World": ("world", "Rest of the world"),
}
FARMING = ["FarmFood", "Nonfood", "Livestck", "Forestry", "Fishery"]
OIL = ["OilGas", "OilRefin", "LNG"]
RESIDUAL_HOUSEHOLD = "Urban-high"

GUIDE = {
    "SAM": "One account for each sector, at purchasers' prices. Each row receives from each column.",
    "kinds": "The kind and the long name of each account.",
    "elasticities": "By sector: armington, cet, output (value added or inputs), value_added (factors).",
    "sectors": "1 where households own the capital, 1 where it pays the oil tax; shares of fixed investment.",
    "capital composition": "Each column: the shares of the goods in that sector's new capital.",
    "employment": "The quantity of each factor in each sector, in any one unit for each factor.",
    "workers": "Each column: the shares of the households in that kind of worker.",
    "debt": "Foreign debt service by borrower, in foreign currency. 1 marks the government's own debt.",
    "settings": "Single figures and names.",
}


def shares(values: pd.DataFrame | pd.Series) -> pd.DataFrame | pd.Series:
    return values / values.sum()


def implied_flows(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The SAM that the tables imply, with one account for each sector. All their prices are 1."""
    goods, factors, labour, homes = list(SECTORS), list(FACTORS), list(LABOUR), list(HOUSEHOLDS)
    accounts = [*goods, *factors, *homes, *OTHERS]
    sam = pd.DataFrame(0.0, accounts, accounts)
    totals, debt = tables["SCALRES"]["T0"], tables["DEBT"]
    volume, tax, share, home = (tables[name].T for name in ("SECTRES0", "TAXR", "PARM", "HHPAR"))

    domestic = volume.X - volume.E
    supply = domestic + volume.M
    cif = volume.M / (1 + tax.TM) / (1 + tax.TV)
    vat = tax.TV * (domestic + cif)
    inputs = tables["AA"] * volume.X
    stocks = share.INV * volume.X
    capital_goods = shares(tables["BB"]) * shares(share.ZZ) * (totals.INVEST - stocks.sum())
    input_rebate, capital_rebate = ((vat / supply) @ use * (tax.TV > 0) for use in (inputs, capital_goods))

    sam.loc[goods, goods] = inputs
    sam.loc[goods, "Government"] = shares(share.GG) * totals.GOVCON
    sam.loc[goods, "Investment"] = capital_goods.sum(axis=1)
    sam.loc[goods, "Stocks"] = stocks
    sam.loc[goods, "World"] = volume.E / (1 - tax.TE)
    sam.loc["World", goods] = cif
    sam.loc["Tariff", goods] = tax.TM * (1 + tax.TV) * cif
    sam.loc["ExportTax", goods] = tax.TE * sam.loc[goods, "World"]
    sam.loc["VAT", goods] = vat - input_rebate
    sam.loc["IndirectTax", goods] = tax.TX * domestic
    sam.loc[factors, goods] = tables["FACINC"].T
    sam.loc["Capital", goods] += supply + sam.loc[goods, "World"] - sam[goods].sum()  # the residual

    earned, owners = sam.loc[factors].sum(axis=1), shares(tables["KFACTOHH"])
    sam.loc[homes, labour] = shares(tables["LFACTOHH"][labour]) * earned[labour]
    sam.loc[homes, "Land"] = owners["Land"] * earned["Land"]
    sam.loc[homes, "Capital"] = owners["Ag-cap"] * sam.loc["Capital", FARMING].sum()
    sam.loc["OilTax", "Capital"] = totals.OILREV
    sam.loc["Corp", "Capital"] = earned["Capital"] - sam["Capital"].sum()
    sam.loc["Corp", "World"] = totals.EXR * totals.FACTIN
    sam.loc["World", "Corp"] = totals.EXR * (totals.REPAT + debt.loc["INTER", ["pub", "priv"]].sum())
    sam.loc["World", "Government"] = totals.EXR * debt.loc["INTER", "gov"]
    sam.loc["IncomeTax", "Corp"] = totals.CORTAX - capital_rebate.sum()
    sam.loc["Investment", "Corp"] = totals.CORSAV
    sam.loc[homes, "Corp"] = owners["Corp"] * (sam.loc["Corp"].sum() - sam["Corp"].sum())

    income = sam.loc[homes].sum(axis=1)
    sam.loc["IncomeTax", homes] = home.TH * income
    sam.loc[goods, homes] = shares(tables["CC"]) * income * (1 - home.TH) * (1 - home.MPS)

    # The tables' rounding leaves each market a small gap, which goes to the first of these that buys there.
    for good in goods:
        buyer = next(b for b in (RESIDUAL_HOUSEHOLD, "Stocks", "Government") if sam.loc[good, b])
        sam.loc[good, buyer] += sam[good].sum() - sam.loc[good].sum()
    for account, (kind, _) in OTHERS.items():
        if kind.endswith("_tax"):
            sam.loc["Government", account] = sam.loc[account].sum()
    for saver in (*homes, "Government", "World"):
        sam.loc["Investment", saver] = sam.loc[saver].sum() - sam[saver].sum()
    sam.loc["Stocks", "Investment"] = sam["Stocks"].sum()
    return sam


def described(flows: pd.DataFrame, sectors: dict[str, tuple[str, str]], title: str, **more: dict) -> Sam:
    accounts = {
        **sectors,
        **{name: ("factor", text) for name, text in FACTORS.items()},
        **{name: ("household", text) for name, text in HOUSEHOLDS.items()},
        **OTHERS,
    }
    kinds = {name: kind for name, (kind, _) in accounts.items()}
    descriptions = {name: text for name, (_, text) in accounts.items()}
    return Sam(flows, kinds, title=title, descriptions=descriptions, **more)


def example_sam(flows: pd.DataFrame) -> Sam:
    """The same flows, with each sector split into a commodity and the activity that makes it."""
    costs = [*SECTORS, *FACTORS, "IndirectTax"]
    sectors = {f"c{name}": ("commodity", text) for name, text in SECTORS.items()}
    sectors |= {f"a{name}": ("activity", f"{text} (activity)") for name, text in SECTORS.items()}
    accounts = [*sectors, *FACTORS, *HOUSEHOLDS, *OTHERS]
    goods = {name: f"c{name}" for name in SECTORS}
    sam = flows.rename(index=goods, columns=goods).reindex(index=accounts, columns=accounts, fill_value=0.0)
    for name in SECTORS:
        paid = flows.loc[costs, name].rename(goods)
        sam.loc[paid.index, f"a{name}"] = paid
        sam.loc[paid.index, f"c{name}"] = 0.0
        sam.loc[f"a{name}", f"c{name}"] = paid.sum()
    return described(sam, sectors, "Indonesia 1985, billion rupiah: the SAM implied by GEMINA's tables")


def gemina_sam(flows: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> Sam:
    rows = {"armington": "RHOC", "cet": "RHOT", "output": "RHOX"}
    elasticities = {name: tables["ELASTICITY"].loc[row].to_dict() for name, row in rows.items()}
    elasticities["value_added"] = dict.fromkeys(SECTORS, 1.0)  # the program reads RHOV but does not use it
    sectors = {name: ("sector", text) for name, text in SECTORS.items()}
    title = "Indonesia 1985, billion rupiah: GEMINA's base year"
    return described(flows, sectors, title, elasticities=elasticities)


def gemina_sheets(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """What a SAM cannot hold."""
    totals = tables["SCALRES"]["T0"]
    sectors = pd.DataFrame(
        {
            "agricultural": {name: int(name in FARMING) for name in SECTORS},
            "oil tax": {name: int(name in OIL) for name in SECTORS},
            "investment share": tables["PARM"].loc["ZZ"],
        }
    )
    debt = tables["DEBT"].T.rename(
        columns={"INTER": "interest", "BORROW": "borrowing", "AMORT": "amortisation"}
    )
    debt.insert(0, "government", (debt.index == "gov").astype(int))
    settings = {
        "capital": ("Capital", "The factor whose income goes to corporations."),
        "land": ("Land", "Blank if there is none. Every other factor is labour."),
        "residual household": (
            RESIDUAL_HOUSEHOLD,
            "Its purchases absorb rounding gaps in the goods markets.",
        ),
        "exchange rate": (totals.EXR, "Units of the SAM for one unit of the debt sheet."),
        "direct investment": (totals.FORINV, "Net foreign direct investment, in foreign currency."),
        # The program sets these two after its table.
        "development budget": (10873.0, "In the SAM's unit. For a report only; may be blank."),
        "routine budget": (11952.0, "In the SAM's unit. For a report only; may be blank."),
    }
    return {
        "sectors": sectors.rename_axis("sector"),
        "capital composition": tables["BB"].rename_axis("good"),
        "employment": tables["FACDEM"].rename_axis("sector"),
        "workers": tables["EMPTOHH"][list(LABOUR)].rename_axis("household"),
        "debt": debt.rename_axis("borrower"),
        "settings": pd.DataFrame(settings, ["value", "meaning"]).T.rename_axis("setting"),
        "guide": pd.DataFrame({"holds": GUIDE}).rename_axis("sheet"),
    }


def make(folder: Path, out: Path) -> None:
    names = (
        "AA BB CC DEBT ELASTICITY EMPTOHH FACDEM FACINC HHPAR KFACTOHH LFACTOHH PARM SCALRES SECTRES0 TAXR"
    )
    tables = {name: read_table(folder / f"{name}.csv") for name in names.split()}
    flows = implied_flows(tables)
    example_sam(flows).to_excel(out / "indonesia-1985.xlsx")
    gemina_sam(flows, tables).to_excel(out / "gemina-1985.xlsx", sheets=gemina_sheets(tables))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Make the two workbooks of Indonesia in 1985.")
    parser.add_argument("folder", type=Path, help="the folder of the paper's tables")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent, help="where to write them")
    arguments = parser.parse_args()
    make(arguments.folder, arguments.out)
