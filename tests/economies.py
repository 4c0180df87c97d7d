"""Small invented SAMs. Rough flows are written out by payer, and then balanced."""

from functools import cache

import pandas as pd

import sagecge as cge

KINDS = {
    "commodity": "food goods services fuel ore toys",
    "activity": "farm factory shop mine garden",
    "sector": "craft",
    "margin": "transport export-margin",
    "factor": "labour capital land",
    "household": "rural urban",
    "enterprise": "firms banks",
    "government": "state cities",
    "import_tax": "tariff",
    "export_tax": "export-duty",
    "sales_tax": "vat levy",
    "excise_tax": "excise",
    "production_tax": "output-tax",
    "subsidy": "subsidy",
    "factor_use_tax": "tax-labour tax-capital",
    "factor_tax": "rent-tax",
    "income_tax": "income-tax",
    "capital": "saving public-works",
    "stocks": "stocks",
    "world": "world neighbours",
    "unknown": "spare",
}

# Food and goods are traded both ways, services are not traded, fuel is only imported, ore only exported.
PAPER = {
    "food": "farm 180 factory 30 world 30 tariff 4 export-duty 2 vat 8",
    "goods": "factory 280 farm 10 shop 15 world 110 tariff 15 vat 25 excise 9",
    "services": "shop 250 factory 12 vat 10",
    "fuel": "world 50 tariff 3 vat 4 excise 8",
    "ore": "mine 90 export-duty 9",
    "farm": "food 20 goods 20 fuel 8 services 12 labour 60 capital 20 land 50 output-tax -4 tax-labour 4",
    "factory": "food 50 goods 70 fuel 20 services 30 labour 70 capital 65 output-tax 8 "
    "tax-labour 6 tax-capital 3",
    "shop": "goods 30 fuel 10 services 25 labour 120 capital 65 output-tax 5 tax-labour 10",
    "mine": "goods 12 fuel 7 labour 15 capital 25 land 26 output-tax 5",
    "labour": "rural 100 urban 165 world 5",
    "capital": "rural 10 urban 30 firms 70 banks 20 state 10 world 12 saving 20 rent-tax 8",
    "land": "rural 50 urban 10 firms 10 rent-tax 6",
    "rural": "food 75 goods 50 services 45 fuel 8 urban 4 income-tax 8 saving 14",
    "urban": "food 55 goods 70 services 70 fuel 12 rural 14 income-tax 26 saving 30",
    "firms": "services 4 goods 3 rural 6 urban 28 state 8 income-tax 14 saving 24",
    "banks": "services 2 urban 9 income-tax 4 saving 7",
    "state": "services 85 goods 25 rural 18 urban 16 firms 4 saving 50",
    "saving": "goods 130 food 4 services 5 stocks 8",
    "stocks": "food 10 goods -2",
    "world": "food 40 goods 40 ore 99 labour 5 capital 4 rural 6 urban 3 firms 2 state 5 saving 6",
    "tariff": "state 22",
    "export-duty": "state 11",
    "vat": "state 47",
    "excise": "state 17",
    "output-tax": "state 14",
    "tax-labour": "state 20",
    "tax-capital": "state 3",
    "rent-tax": "state 14",
    "income-tax": "state 52",
}

# What real SAMs add. Toys are exported beyond their output, and the garden sells nothing on the market.
EXTENSIONS = {
    "food": "transport 12 levy 3 subsidy -5 export-margin 2",
    "goods": "transport 14 services 3 neighbours 20",
    "ore": "transport 4",
    "toys": "factory 4 world 30 tariff 2 transport 2 vat 1",
    "craft": "goods 6 craft 2 labour 12 capital 5 output-tax 1 world 6 tariff 1",
    "transport": "services 30 fuel 3 goods -1",
    "export-margin": "services 2",
    "garden": "labour 6 land 4",
    "shop": "craft 5",
    "rural": "garden 10 farm 15 craft 9 toys 6 rural 2 world 2 state 1",
    "urban": "craft 11 toys 9 firms 5 cities 3 neighbours 2",
    "firms": "firms 6 banks 3 world 4",
    "state": "state 5 cities 20 world 3 subsidy 6 public-works 15",
    "cities": "services 24 urban 4 saving 3",
    "subsidy": "farm 4 state -3",
    "levy": "cities 3",
    "income-tax": "cities 5",
    "public-works": "goods 14 services 5",
    "saving": "public-works 4 world 2 rural 3",
    "world": "toys 24 craft 6",
    "neighbours": "food 8 goods 9 saving 5",
}


def economy(*tables, empty=()):
    cells = {}
    for table in tables:
        for payer, payments in table.items():
            words = payments.split()
            cells |= {(payee, payer): float(x) for payee, x in zip(words[::2], words[1::2], strict=True)}
    present = {account for cell in cells for account in cell} | set(empty)
    kinds = {name: kind for kind, names in KINDS.items() for name in names.split() if name in present}
    flows = pd.Series(cells).unstack().reindex(index=list(kinds), columns=list(kinds)).fillna(0)
    return cge.Sam(flows, {name: kind for name, kind in kinds.items() if kind != "unknown"}).balance()


@cache
def paper_economy():
    """Every block of STAGE's paper, and nothing else."""
    return economy(PAPER)


@cache
def extended_economy():
    return economy(PAPER, EXTENSIONS, empty=["spare"])
