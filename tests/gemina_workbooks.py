"""Workbooks for GEMINA's tests, made as a user would: by copying the bundled one and changing its cells."""

import pandas as pd

import sagecge as cge
from sagecge.data.sheets import new_workbook, write_frame

BUNDLED = cge.sams.path("gemina-1985.xlsx")
_SHEETS = pd.read_excel(BUNDLED, sheet_name=None, index_col=0, engine="calamine")


def bundled_sheets():
    sheets = {name: sheet.copy() for name, sheet in _SHEETS.items()}
    sheets["SAM"] = sheets["SAM"].fillna(0.0)
    sheets["employment"] = sheets["employment"].astype(float)
    return sheets


def save(sheets, path):
    with new_workbook(path) as book:
        for name, sheet in sheets.items():
            write_frame(book, name, sheet)
    return path


def disguised(sheets, names=None, unit=1e3):
    """Other names, the opposite order in every sheet, and other units of money and of factors."""
    names = names or {}
    sheets = {name: sheet.rename(index=names, columns=names) for name, sheet in sheets.items()}
    for name in ("SAM", "elasticities", "sectors", "capital composition", "employment", "workers", "debt"):
        sheets[name] = sheets[name].iloc[::-1, ::-1]
    sheets["SAM"] *= unit
    sheets["employment"] *= 1e-3
    sheets["debt"] = sheets["debt"] * [1e6 if c != "government" else 1 for c in sheets["debt"]]
    value = sheets["settings"]["value"].map(lambda cell: names.get(cell, cell))
    value[["development budget", "routine budget"]] *= unit
    value["exchange rate"] *= unit / 1e6
    value["direct investment"] *= 1e6
    sheets["settings"]["value"] = value
    return sheets


def island_sheets():
    """An invented economy of five sectors with no land, and with the flows that Indonesia's data lack.

    Nobody makes Fuel, Ore is only exported, households get transfers and remittances, the government gets
    grants, farms pay part of their rent to the enterprise, and the current account is in surplus.
    """
    paid = {
        "Farms": {
            "Farms": 5,
            "Mills": 8,
            "Fuel": 4,
            "Work": 40,
            "Plant": 20,
            "Levy": -2,
            "Abroad": 10,
            "Duty": 1,
        },
        "Mills": {"Farms": 30, "Mills": 20, "Fuel": 9, "Shops": 10, "Work": 30, "Plant": 25, "Abroad": 40},
        "Shops": {"Mills": 12, "Fuel": 3, "Shops": 6, "Work": 60, "Plant": 30, "Sales": 7, "Levy": 3},
        "Ore": {"Mills": 6, "Fuel": 8, "Work": 6, "Plant": 70, "Toll": 5},
        "Fuel": {"Abroad": 28, "Duty": 3, "Sales": 3},
        "Work": {"Poor": 66, "Rich": 70},
        "Plant": {"Poor": 15, "Royalty": 21, "Firms": 109},
        "Poor": {"Farms": 30, "Mills": 25, "Shops": 32, "Fuel": 4, "Direct": 2},
        "Rich": {"Farms": 11, "Mills": 40, "Shops": 45, "Fuel": 6, "Direct": 12},
        "Firms": {"Rich": 55, "Direct": 10, "Abroad": 14},
        "State": {"Shops": 24, "Mills": 6, "Poor": 9, "Abroad": 2},
        "Saving": {"Mills": 50, "Shops": 4},
        "Abroad": {"Farms": 10, "Mills": 12, "Ore": 95, "Poor": 6, "Firms": 1, "State": 3},
    }
    paid["Mills"] |= {"Sales": 11, "Duty": 4}
    sectors, factors = ["Farms", "Mills", "Shops", "Ore", "Fuel"], ["Work", "Plant"]
    taxes = {"Duty": "import", "Toll": "export", "Sales": "sales", "Levy": "production"}
    taxes |= {"Royalty": "factor", "Direct": "income"}
    kinds = dict.fromkeys(sectors, "sector") | dict.fromkeys(factors, "factor")
    kinds |= {"Poor": "household", "Rich": "household", "Firms": "enterprise", "State": "government"}
    kinds |= {"Saving": "capital", "Abroad": "world"} | {tax: f"{kind}_tax" for tax, kind in taxes.items()}
    sam = pd.DataFrame(paid).reindex(index=list(kinds), columns=list(kinds)).fillna(0.0)
    sam.loc["State", list(taxes)] = sam.loc[list(taxes)].sum(axis=1)
    for saver in ("Poor", "Rich", "Firms", "State"):
        sam.loc["Saving", saver] = sam.loc[saver].sum() - sam[saver].sum()
    sam.loc["Abroad", "Saving"] = sam["Abroad"].sum() - sam.loc["Abroad"].sum()

    def table(columns, rows):
        return pd.DataFrame(columns, rows).rename_axis("name")

    composition = dict.fromkeys(sectors, (0,) * 5)
    composition |= {"Farms": [0, 1, 0, 0, 0], "Mills": [0, 46 / 54, 8 / 54, 0, 0]}
    settings = {"capital": "Plant", "land": None, "residual household": "Rich", "exchange rate": 2}
    settings |= {"direct investment": 1, "development budget": None, "routine budget": None}
    return {
        "SAM": sam,
        "kinds": pd.DataFrame({"kind": kinds}).rename_axis("account").assign(description=None),
        "sectors": table(
            {
                "Agricultural": ["yes", "no", "no", "no", None],
                "Oil tax": [False, False, False, True, False],
                "Investment share": [0.5, 0.5, 0, 0, 0],
            },
            sectors,
        ),
        "elasticities": table({"armington": 1.5, "cet": 2.0, "output": 0.5}, sectors).rename_axis("account"),
        "capital composition": table(composition, sectors),
        "employment": table({"Work": [80, 20, 50, 2, 0], "Plant": [100, 200, 150, 400, 0]}, sectors),
        "workers": table({"Work": [0.7, 0.3]}, ["Poor", "Rich"]),
        "debt": table(
            {"government": [1, 0], "interest": [1, 2], "borrowing": [3, 1], "amortisation": [2, 2]},
            ["Treasury", "Banks"],
        ),
        "settings": table({"value": settings.values()}, list(settings)),
    }
