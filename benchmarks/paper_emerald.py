"""Print the EMERALD paper's Tables 5.3 to 5.6 beside ours, on the bundled, illustrative Indonesia.

python benchmarks/paper_emerald.py [--gempack]

With --gempack it prints GEMPACK's results on Finland beside ours instead, which needs the outside data.
The paper's figures, in percent, are in paper_emerald.csv under our names for its variables.
"""

import sys
from pathlib import Path

import pandas as pd
from measuring import DATA, print_table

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
    change = parts.change(f"{shifter}[{HOME}]")["Funding"]
    print(f"Results are for {HOME}, where `{shifter}` moves by {change:+.5f}.\n")
    ours = pd.DataFrame({row: percent(parts, in_region(row, HOME)) for row in published.index}).T
    return ours.assign(Total=ours.sum(axis=1, min_count=1))


def percent(outcome, name):
    try:
        return outcome.pct(name)
    except cge.DataError:  # the industry is absent from the region
        return float("nan")


def text(figure):
    return "" if pd.isna(figure) else f"{round(figure, 3) + 0.0:.3f}"


def show(published, ours):
    header = ["Percent", *(title for column in published for title in (f"{column}: paper", "ours"))]
    rows = [
        [row, *(text(table.at[row, column]) for column in published for table in (published, ours))]
        for row in published.index
    ]
    print_table(header, rows)


def tables_of_the_paper():
    paper = pd.read_csv(Path(__file__).with_suffix(".csv"), header=[0, 1], index_col=0)
    m = emerald.build()
    print("### Table 5.3: unfunded\n")
    show(paper["5.3"], unfunded(m, paper["5.3"]))
    for table, (rule, shifter) in FUNDING.items():
        print(f"### Table {table}: `{rule}`\n")
        published = paper[table].dropna()
        show(published, funded(m, published, rule, shifter))


def gempack_on_finland():
    def published(name):
        table = pd.read_csv(DATA / "term-finland" / f"gempack-{name.lower()}.csv", index_col=0)
        return table.rename({"averealwage": "AveRealWage"})

    m = emerald.build(DATA / "term-finland" / "premod.HAR", closure="government_volume_fixed")
    m.FPEXP.fix(0.95)
    r = cge.solve(m, solver="newton")
    rows = []
    for name in ("XTOT", "PDOM", "MainMacro"):
        theirs = published(name).stack()
        gaps = (r.pct(name).reindex(theirs.index) - theirs).abs()
        figures = theirs.min(), theirs.max(), gaps.mean(skipna=False), gaps.max(skipna=False)
        rows.append([f"`{name}`", len(gaps), *map(text, figures)])
    print_table(["Percent", "Results", "GEMPACK's lowest", "Highest", "Mean gap", "Largest gap"], rows)
    nation = published("NatMacro")["percent"].items()
    rows = [[row, text(theirs), text(r.pct(in_nation(row)))] for row, theirs in nation]
    print_table(["`NatMacro`, percent", "GEMPACK", "Ours"], rows)


if __name__ == "__main__":
    gempack_on_finland() if "--gempack" in sys.argv else tables_of_the_paper()
