"""Where each of GEMINA's flows stands in a SAM: taken out for the benchmark, and put back for a solution."""

from typing import Any

import pandas as pd

from sagecge.blocks import trade
from sagecge.data import Sam
from sagecge.data.ledger import Ledger
from sagecge.errors import DataError, listing


def take_flows(ledger: Ledger, capital: str) -> dict[str, Any]:
    """Each flow by name: a number, or a Series of its cells that are not zero. No cell may be left over."""
    firm, state, saving, world = (
        _the_one(ledger, k) for k in ("enterprise", "government", "capital", "world")
    )
    sectors, factors, homes = (ledger.accounts(kind) for kind in ("sector", "factor", "household"))
    tariffs, duties, vat, oil, direct = (
        ledger.pool(f"{kind}_tax") for kind in ("import", "export", "sales", "factor", "income")
    )
    indirect = [*ledger.pool("production_tax"), *ledger.accounts("excise_tax", "subsidy")]
    stocks = ledger.pool("stocks")
    by_sector, for_good = {"sector": "payer"}, {"sector": "payee"}
    by_home, to_home = {"household": "payer"}, {"household": "payee"}

    # Each flow's payees, its payers, and which of the two index it.
    places: dict[str, tuple[list[str], list[str], dict[str, Any]]] = {
        "inputs": (sectors, sectors, {"good": "payee", **by_sector}),
        "factor payments": (factors, sectors, {**by_sector, "factor": "payee"}),
        "imports": (world, sectors, by_sector),
        "tariffs": (tariffs, sectors, by_sector),
        "export taxes": (duties, sectors, by_sector),
        "net VAT": (vat, sectors, by_sector),
        "indirect taxes": ([*indirect, *state], sectors, by_sector),
        "consumption": (sectors, homes, {**for_good, **by_home}),
        "government demand": (sectors, state, for_good),
        "investment": (sectors, saving, for_good),
        "stocks": (sectors, stocks, for_good),
        "exports": (sectors, world, for_good),
        "earnings": (homes, factors, {**to_home, "factor": "payer"}),
        "profits": (firm, [capital], {}),
        "oil tax": ([*oil, *direct, *state], [capital], {}),
        "household taxes": ([*direct, *state], homes, by_home),
        "household saving": (saving, homes, by_home),
        "dividends": (homes, firm, to_home),
        "net corporate tax": ([*direct, *state], firm, {}),
        "corporate saving": (saving, firm, {"net": True}),
        "corporate payments abroad": (world, firm, {}),
        "corporate income from abroad": (firm, world, {}),
        "transfers": (homes, state, to_home),
        "government interest": (world, state, {}),
        "government saving": (saving, state, {"net": True}),
        "remittances": (homes, world, to_home),
        "grants": (state, world, {}),
        "foreign saving": (saving, world, {"net": True}),
        "quota rents": ([], [], {"recipient": "payee", **by_sector}),  # none until a quota binds
    }
    flows = {name: ledger.take(name, payees, payers, **how) for name, (payees, payers, how) in places.items()}
    ledger.settle([*tariffs, *duties, *vat, *indirect, *oil, *direct], state)
    ledger.settle(stocks, saving)
    ledger.refuse_rest("GEMINA")

    trade = ("imports", "exports", "inputs", "consumption", "government demand", "investment")
    for name in (*trade, "factor payments", "earnings"):
        if negative := [entry for entry in ledger.entries(name) if entry.amount < 0]:
            advice = "Purchases and factor incomes cannot be negative. Correct them, or move them to stocks."
            raise ledger.no_place("GEMINA", negative, advice)
    return flows


def _the_one(ledger: Ledger, kind: str) -> list[str]:
    if len(found := ledger.accounts(kind)) != 1:
        has = (
            f"has {listing(found)}. Merge them." if found else "has none. Check the sheets 'SAM' and 'kinds'."
        )
        raise DataError(f"GEMINA takes one account of the kind {kind!r}, and the SAM {has}")
    return found


def new_sam(b: Any, result: Any) -> Sam:
    """The SAM of a solution. `b` is the `Benchmark` that the model was built from."""
    level = result.level
    PQ, EXR = level("PQ"), level("EXR")

    def less(one: pd.Series, other: pd.Series) -> pd.Series:
        return one.sub(other, fill_value=0)

    def bought(volumes: pd.Series) -> pd.Series:
        return volumes * PQ[volumes.index.get_level_values(0)].to_numpy()

    imports, exports = level("pwm") * level("M") * EXR, level("pwe") * level("E") * EXR
    YH, taxes = level("YH"), level("th") * level("THADJ") * level("YH")
    vat = level("tv") * level("TVADJ")
    owned = b.kfactohh * level("YINST")
    earnings = b.lfactohh * level("YF")[b.labour]
    earnings = earnings.join(
        pd.DataFrame(dict.fromkeys(b.land, owned["Land"]) | {b.capital: owned["Ag-cap"]})
    )
    inputs, growth = b.flows["inputs"], level("N") / result.base("N")
    interest = level("INTER")
    amounts = {
        "inputs": bought(inputs * growth[inputs.index.get_level_values(1)].to_numpy()),
        "factor payments": level("factor_bill"),
        "imports": imports,
        "tariffs": level("tm") * (1 + vat[imports.index]) * imports,
        "export taxes": level("te") * exports,
        "net VAT": less(level("VATQ") * level("Q"), level("input_rebate")),
        "indirect taxes": level("tx") * level("PD") * level("D"),
        "consumption": bought(level("CDH")),
        "government demand": bought(level("GD")),
        "investment": bought(level("ID")),
        "stocks": bought(level("STK")),
        "exports": exports,
        "earnings": earnings.stack(),
        "profits": level("YF")[b.capital] - level("YINST")["Ag-cap"] - level("OILREV"),
        "oil tax": level("OILREV"),
        "household taxes": taxes,
        "household saving": level("MPS") * level("MPSADJ") * (YH - taxes),
        "dividends": owned["Corp"],
        "net corporate tax": level("CORTAX") - level("capital_rebate").sum(),
        "corporate saving": level("CORSAV"),
        "corporate payments abroad": EXR * (level("REPAT") + interest.drop(b.public_debt).sum()),
        "corporate income from abroad": EXR * level("FACTIN"),
        "transfers": b.trnshare * level("GOVTRN") * level("PINDEX"),
        "government interest": EXR * interest[b.public_debt].sum(),
        "government saving": level("GOVSAV"),
        "remittances": EXR * level("REMIT"),
        "grants": EXR * level("GRANT"),
        "foreign saving": -EXR * level("CURACT"),
        "quota rents": trade.quota_rents(result),
    }
    return b.ledger.new_sam(amounts, price_level=level("PINDEX"))
