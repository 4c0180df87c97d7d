"""Print the base year in the GEMINA paper beside ours, and the effects of abolishing tariffs.

python benchmarks/paper_gemina.py
"""

import tempfile
from pathlib import Path

import openpyxl
import pandas as pd
from sagecge.models import gemina

import sagecge as cge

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


def free_trade(data=None):
    m = gemina.build(data)
    m.tm.fix(0)
    r = cge.solve(m)
    return {name: r.pct(name) for name in REFERENCE}


def without_worker_counts(folder):
    """A copy of the bundled workbook, with the labour columns of its employment sheet left blank."""
    book = openpyxl.load_workbook(cge.sams.path("gemina-1985.xlsx"))
    labour = [cell.value for cell in book["workers"][1][1:]]
    for heading, *cells in book["employment"].columns:
        if heading.value in labour:
            for cell in cells:
                cell.value = None
    path = Path(folder) / "wage-bills.xlsx"
    book.save(path)
    return path


def main():
    r = cge.solve(gemina.build())
    base = pd.DataFrame({"paper": PRINTED, "ours": {name: r.level(name) for name in PRINTED}})
    base["gap, %"] = (100 * (base["ours"] / base["paper"] - 1)).round(3) + 0
    print("The base year", base.to_string(float_format="{:.7g}".format), sep="\n", end="\n\n")

    with tempfile.TemporaryDirectory() as folder:
        wage_bills = free_trade(without_worker_counts(folder))
    changes = {"ours": free_trade(), "ours, wage bills": wage_bills, "reference": REFERENCE}
    print("All tariffs to zero, % change", pd.DataFrame(changes).round(3), sep="\n")


if __name__ == "__main__":
    main()
