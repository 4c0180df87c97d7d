"""Print the base year in the GEMINA paper beside ours, and the effects of abolishing tariffs.

python benchmarks/paper_gemina.py
"""

import pandas as pd

import sagecge as cge
from sagecge.models import gemina

# The table SCALRES of Appendix 7.2, in billion rupiah. CURACT is in billion dollars.
PRINTED = {
    "TARIFF": 607.3,
    "EXPTAX": 50.5,
    "INDTAX": 1151.9,
    "HHTAX": 926.0,
    "VATREV": 2327.0,
    "GR": 19252.0,
    "HHSAV": 3584.030905,
    "GOVSAV": 6324.203147,
    "INVEST": 24872.566241,
    "CURACT": -3.172563,
    "ctax": 0.112495,
    "csav": 0.474964,
    "oiltax": 0.706502,
}
# The paper prints no experiment. These were supplied with its data, from a separate solution.
REFERENCE = {"EXR": 1.114, "INVEST": -1.616, "GR": -2.318}


def free_trade(closure):
    m = gemina.build(closure=closure)
    m.tm.fix(0)
    r = cge.solve(m)
    return {name: r.pct(name) for name in (*REFERENCE, "real_gdp")}


def main():
    r = cge.solve(gemina.build())
    base = pd.DataFrame({"paper": PRINTED, "ours": {name: r.level(name) for name in PRINTED}})
    base["gap, %"] = (100 * (base["ours"] / base["paper"] - 1)).round(3) + 0
    print("The base year", base.to_string(float_format="{:.7g}".format), sep="\n", end="\n\n")

    changes = {rule: free_trade(rule) for rule in ("labour_in_workers", "labour_in_efficiency_units")}
    table = pd.DataFrame(changes | {"reference": REFERENCE}).round(3)
    print("All tariffs to zero, % change", table.to_string(na_rep=""), sep="\n")


if __name__ == "__main__":
    main()
