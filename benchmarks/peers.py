"""The textbook standard model on a dense seeded SAM: this package, cgelab, and Pyomo's usual route.

python benchmarks/peers.py [--cpu] [numbers of sectors]
"""

import importlib.util
import runpy
import sys
from statistics import median

import numpy as np
import pandas as pd
from measuring import ROOT, apart, print_table, seconds, timed, usual_route

import sagecge as cge

SIZES = (20, 200, 600)
TARIFFS = (0.0, 0.5, 1.5, 2.0, 0.25, 3.0)  # times the benchmark's: the first result, then the further shocks
KINDS = {"CAP": "factor", "LAB": "factor", "IDT": "production_tax", "TRF": "import_tax", "HOH": "household"}
KINDS |= {"GOV": "government", "INV": "capital", "EXT": "world"}


def dense_sam(sectors):
    """A balanced SAM in which every sector buys from every other."""
    rng = np.random.default_rng(sectors)
    goods = [f"S{k:03}" for k in range(sectors)]
    sam = pd.DataFrame(0.0, [*goods, *KINDS], [*goods, *KINDS])
    size = rng.uniform(50, 150, sectors)
    use = np.outer(size, size) / size.sum() * rng.uniform(0.1, 0.7, (sectors, sectors))
    sam.loc[goods, goods] = use
    shares = {"CAP": (0.15, 0.35), "LAB": (0.25, 0.45), "IDT": (0.01, 0.06), "EXT": (0.1, 0.3)}
    for account, (low, high) in shares.items():
        sam.loc[account, goods] = size * rng.uniform(low, high, sectors)
    sam.loc["TRF", goods] = sam.loc["EXT", goods] * rng.uniform(0.02, 0.2, sectors)
    final = sam[goods].sum().to_numpy() - use.sum(axis=1)
    split = rng.uniform(0.7, 1.3, (sectors, 4)) * [0.5, 0.15, 0.17, 0.18]
    sam.loc[goods, ["HOH", "GOV", "INV", "EXT"]] = final[:, None] * split / split.sum(axis=1, keepdims=True)
    for receiver, payer in (("HOH", "CAP"), ("HOH", "LAB"), ("GOV", "IDT"), ("GOV", "TRF")):
        sam.loc[receiver, payer] = sam.loc[payer].sum()
    sam.loc["GOV", "HOH"] = 0.15 * sam.loc["HOH"].sum()
    for saver in ("HOH", "GOV", "EXT"):
        sam.loc["INV", saver] = sam.loc[saver].sum() - sam[saver].sum()
    return sam


def ours(flows, solver):
    """A function from the data to a model, and one from that and a tariff to each sector's output."""
    build = runpy.run_path(str(ROOT / "examples" / "textbook.py"))["build"]
    solve, sam_of = cge.solve, cge.Sam

    def calibrate():
        m = build(sam_of(flows, dict.fromkeys(flows.index, "sector") | KINDS))
        return m, {good: rate.value for good, rate in m.taum.items()}

    def shock(model, times):
        m, rates = model
        for good, rate in rates.items():
            m.taum[good].fix(times * rate)
        if solver != "usual":
            return solve(m, solver, progress=False).level("Z").to_numpy()
        if not usual_route(m):
            raise RuntimeError("The usual route reports a failure.")
        return np.array([output.value for output in m.Z.values()])

    return calibrate, shock


def cgelab(flows, _):
    import cgelab as lab

    # It wants an activity and a commodity for each sector, and the same flows in long form.
    goods = [account for account in flows.index if account not in KINDS]
    cells = flows.stack().loc[lambda cell: cell != 0]
    names = {"CAP": "f_cap", "LAB": "f_lab"}
    entries = []
    for (row, column), amount in cells.items():
        payer = column if column in KINDS else ("c_" if row in ("IDT", "TRF", "EXT") else "a_") + column
        entries.append((names.get(row, row) if row in KINDS else "c_" + row, names.get(payer, payer), amount))
    entries += [("a_" + g, "c_" + g, flows.loc[[*goods, "CAP", "LAB"], g].sum()) for g in goods]
    table = pd.DataFrame(entries, columns=["row", "col", "value"])
    accounts = {
        "activities": ["a_" + g for g in goods],
        "commodities": ["c_" + g for g in goods],
        "households": ["HOH"],
        "factors": ("f_cap", "f_lab"),
        "numeraire_factor": "f_lab",
        "government": "GOV",
        "investment": "INV",
        "rest_of_world": "EXT",
        "tariff_account": "TRF",
        "indirect_tax_account": "IDT",
    }
    forms = {"value_added": "cobb_douglas", "sigma_armington": 2.0, "export_rule": "cet", "sigma_cet": 2.0}
    closure = lab.Closure(government="saving_rate", foreign_saving_unit="foreign_currency")

    def calibrate():
        return lab.calibrate(lab.SAM.from_long(table), lab.ModelSpec(**accounts, **forms, margins=False))

    def shock(economy, times):
        return lab.solve_period(economy, closure, lab.Scenario(tariff=times * economy.tm0)).Q

    return calibrate, shock


def measure(route, solver, sectors):
    """Seconds from data to the first result and for each further shock, and the first two answers."""

    def first(calibrate, shock):
        model = calibrate()
        return model, shock(model, TARIFFS[0])

    first(*route(dense_sam(3), solver))  # so that no import is timed
    calibrate, shock = route(dense_sam(sectors), solver)
    slow = sectors > 200 or (solver == "usual" and sectors > 20)
    firsts = []
    for _ in range(1 if slow else 5):
        model = None
        elapsed, (model, answer) = timed(first, calibrate, shock)
        firsts.append(elapsed)
    further = [timed(shock, model, times) for times in TARIFFS[1 : 2 if slow else None]]
    return median(firsts), median(elapsed for elapsed, _ in further), np.concatenate([answer, further[0][1]])


def main():
    routes = {"sagecge, Newton": (ours, "newton"), "sagecge, IPOPT": (ours, "ipopt")}
    if importlib.util.find_spec("cgelab"):
        routes["cgelab"] = cgelab, None
    else:
        print("To compare with cgelab: pip install cgelab\n")
    routes["Pyomo's usual route"] = ours, "usual"
    rows = []
    for sectors in [int(word) for word in sys.argv[1:] if word != "--cpu"] or SIZES:
        reference = None
        for name, route in routes.items():
            (first, further, answer), memory = apart(measure, *route, sectors)
            gap = "" if reference is None else f"{np.abs(answer / reference - 1).max():.0e}"
            reference = answer if reference is None else reference
            rows.append([sectors, name, seconds(first), seconds(further), f"{memory:.0f} MB", gap])
            print(*rows[-1], sep=", ", file=sys.stderr, flush=True)
    header = [
        "Sectors",
        "Route",
        "Data to first result",
        "Each further shock",
        "Peak memory",
        "Outputs differ by",
    ]
    print_table(header, rows)


if __name__ == "__main__":
    main()
