"""Print the GEMINA study's sources of growth beside ours, in billion rupiah of 1995.

python benchmarks/paper_growth.py [--sectors]
"""

import sys

import pandas as pd

from sagecge import analysis, sams
from sagecge.data import read_table

TO_1995_PRICES = {1971: 22.81, 1985: 2.06, 1995: 1.0}


def compare(start: int, end: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    first, last = (sams.path(f"indonesia-io-{year}.xlsx") for year in (start, end))
    ours = analysis.growth_sources(first, last, inflate=(TO_1995_PRICES[start], TO_1995_PRICES[end]))
    return read_table(last, "published growth"), ours / 1000


if __name__ == "__main__":
    for period in ((1971, 1985), (1985, 1995)):
        paper, ours = compare(*period)
        print("\n{} to {}".format(*period))
        if "--sectors" in sys.argv:
            print(pd.concat({"paper": paper, "ours": ours}, axis=1).round().astype(int).to_string())
        summary = {
            "paper": paper.sum(),
            "ours": ours.sum(),
            "largest gap in a cell": (ours - paper).abs().max(),
        }
        print(pd.DataFrame(summary).T.round().astype(int).to_string())
