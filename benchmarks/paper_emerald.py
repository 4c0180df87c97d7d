"""Print the EMERALD paper's Tables 5.3 to 5.6 beside ours, on the bundled, illustrative Indonesia.

python benchmarks/paper_emerald.py

The paper's figures, in percent, are in paper_emerald.csv under our names for its variables.
"""

from pathlib import Path

import pandas as pd
from measuring import print_table

import sagecge as cge
from sagecge.models import emerald

HOME = "JaTeng"
SUBSIDY = cge.Scenario("Subsidy", add={f"PTXRATE[TCF,{HOME}]": -0.01})
# Each table's funding rule, and the shifter that it frees.
FUNDING = {
    "5.4": ("consumer_tax_pays", "FHOUTAX"),
    "5.5": ("production_tax_pays", "FPTXRATE"),
    "5.6": ("spending_cut_pays", "FGOVCUT"),
}
NATIONAL = {"XTOT": "NATXTOT", "XLAB_O": "NATXLAB", "PDOM": "NATPDOM", "XEXP_S": "NATXEXP"}


def in_region(row, region):
    return f"{row[:-1]},{region}]" if "[" in row else f"MainMacro[{row},{region}]"


def in_nation(row):
    name, bracket, sector = row.partition("[")
    return NATIONAL[name] + bracket + sector if bracket else f"NatMacro[{row}]"


def unfunded(m, published):
    r = cge.run(m, SUBSIDY)[SUBSIDY.name]
    ours = {d: {row: percent(r, in_region(row, d)) for row in published.index} for d in (HOME, "DIY")}
    return pd.DataFrame(
        ours | {"National": {row: r.pct(in_nation(row)) for row in published["National"].dropna().index}}
    )


def funded(m, published, rule, shifter):
    parts = cge.decompose(m, [SUBSIDY, cge.Scenario("Funding", closure={rule: HOME})])
    change = parts.joint.compare(f"{shifter}[{HOME}]")["change"].iloc[0]
    print(f"With `{rule}`, `{shifter}` moves by {100 * change:+.3f} points.\n")
    ours = pd.DataFrame({row: percent(parts, in_region(row, HOME)) for row in published.index}).T
    return ours.assign(Total=ours.sum(axis=1, min_count=1))


def percent(outcome, name):
    try:
        return outcome.pct(name)
    except cge.DataError:  # the industry is absent from the region
        return float("nan")


def show(published, ours):
    def text(figure):
        return "" if pd.isna(figure) else f"{round(figure, 3) + 0.0:.3f}"

    header = ["Percent", *(title for column in published for title in (f"{column}: paper", "ours"))]
    rows = [
        [row, *(text(table.at[row, column]) for column in published for table in (published, ours))]
        for row in published.index
    ]
    print_table(header, rows)


if __name__ == "__main__":
    paper = pd.read_csv(Path(__file__).with_suffix(".csv"), header=[0, 1], index_col=0)
    model = emerald.build()
    print("### Table 5.3\n")
    show(paper["5.3"], unfunded(model, paper["5.3"]))
    for table, funding in FUNDING.items():
        print(f"### Table {table}\n")
        show(paper[table], funded(model, paper[table], *funding))
