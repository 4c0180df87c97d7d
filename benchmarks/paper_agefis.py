"""Print the AGEFIS paper's electricity experiment beside ours, on the reconstructed SAM of 2003.

python benchmarks/paper_agefis.py [--sectors]
"""

import sys

import pandas as pd

import sagecge as cge
from sagecge.models import agefis
from sagecge.sams.make_agefis import GOODS, reconstruct

# Each figure's variable, and its published change when the money is saved and when households get it.
PERCENT = {
    "ELEC output": ("XTOT[ELEC]", -1.760, None),
    "Real GDP": ("XGDPEXP", -0.086, -0.006),
    "Real consumption": ("XCON_C", -0.235, 0.096),
    "Real exports": ("XEXP_C", 0.096, -0.157),
    "Real imports": ("XIMP_C", -0.161, 0.076),
    "Consumer prices": ("PCON_C", 0.037, 0.133),
    "Employment": ("XFACSUP[labor]", -0.15, None),
}
BILLIONS = {
    "Indirect tax": ("BUDGET[INDTAX,REVENUE]", -143.81, 28.385),
    "Tariffs": ("BUDGET[TARIFF,REVENUE]", -54.06, 8.208),
    "Household income tax": ("BUDGET[HHINCTAX,REVENUE]", -36.20, 41.841),
    "Corporate tax": ("BUDGET[CORPTAX,REVENUE]", 45.68, 165.566),
    "Factor income": ("BUDGET[FACTOR,REVENUE]", -304.15, -173.940),
    "Consumption": ("BUDGET[CONS,EXPENDITURE]", 39.35, 139.229),
    "Subsidies": ("BUDGET[SUBSIDY,EXPENDITURE]", -4740.79, -4740.371),
    "Transfers to households": ("BUDGET[TRANHH,EXPENDITURE]", 15.34, 4644.082),
    "Saving": ("BUDGET[SAVING,EXPENDITURE]", 4186.08, 0),
}
OUTPUT = [
    -0.131, -0.074, -0.106, -0.038, -0.044, -0.010, -0.008, -0.098, -0.086, -0.033, -0.079, -0.041,
    -1.760, -0.006, -0.094, -0.114, -0.025, -0.082, -0.036, -0.029, -0.036, -0.078, -0.126,
]  # fmt: skip


def remove_subsidy(data, *rules):
    m = agefis.build(data, closure=["short_run", *rules])
    m.SC["ELEC"].fix(0)
    return cge.solve(m)


def show(title, figures, published, results, change, decimals):
    paper = {label: figure[published] for label, figure in figures.items()}
    ours = {
        run: {label: change(r, name) for label, (name, *_) in figures.items()} for run, r in results.items()
    }
    table = pd.DataFrame({"paper": paper, **ours}, dtype=float).round(decimals) + 0.0
    print(f"\n{title}\n{table.to_string(na_rep='', float_format=f'{{:,.{decimals}f}}'.format)}")


if __name__ == "__main__":
    wages_only, _ = reconstruct(own_labour=False)
    for published, budget in enumerate(("deficit_adjusts", "transfers_adjust"), start=1):
        results = {
            "ours": remove_subsidy(None, budget),
            "tax indexed": remove_subsidy(None, budget, "corporate_tax_indexed"),
            "wages only": remove_subsidy(wages_only, budget),
        }
        show(f"{budget}: percent", PERCENT, published, results, lambda r, x: r.pct(x), 3)
        show(
            f"{budget}: billion rupiah", BILLIONS, published, results, lambda r, x: r.level(x) - r.base(x), 0
        )
        if "--sectors" in sys.argv and published == 1:
            sectors = {good: (f"XTOT[{good}]", pct) for good, pct in zip(GOODS, OUTPUT, strict=True)}
            show("Output, percent", sectors, 1, results, lambda r, x: r.pct(x), 3)
