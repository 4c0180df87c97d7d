"""Reading a SAM: a real workbook, and how the time grows with the number of cells.

python benchmarks/run.py reading
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from measuring import DATA, apart, print_table, seconds, timed

from sagecge import read_sam

SIZES = (195, 617, 1950)  # accounts: each table has ten times the cells of the last


def invented(size):
    """A balanced SAM with about a quarter of its cells filled, and totals."""
    n = (size - 5) // 2
    labels = [f"{kind}{k}" for kind in "ac" for k in range(n)] + ["lab", "cap", "hhd", "gov", "s-i"]
    labels += ["row"] * (size - len(labels))
    use = np.random.default_rng(0).lognormal(3, 1, (n, n))
    final = use.sum(0) + use.sum(1)
    output = use.sum(1) + final
    wages = (output - use.sum(0)) / 2
    values, (lab, cap, hhd) = np.zeros((size, size)), range(2 * n, 2 * n + 3)
    values[:n, n:lab], values[n:lab, :n], values[n:lab, hhd] = np.diag(output), use, final
    values[[lab, cap], :n], values[hhd, [lab, cap]] = wages, wages.sum()
    flows = pd.DataFrame(values, labels, labels)
    flows = flows.assign(Total=flows.sum(axis=1))
    flows.loc["Total"] = flows.sum()
    return flows.replace(0, np.nan)


def save(size, path):
    flows = invented(size)
    if path.stem == "long":
        flows.stack().dropna().rename_axis(["row", "col"]).rename("value").to_csv(path)
    elif path.suffix == ".csv":
        flows.to_csv(path)
    else:
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet("SAM")
        for row in (["An invented SAM"], [None, *flows.columns], *flows.itertuples()):
            sheet.append([None if cell != cell else cell for cell in row])
        book.save(path)


def read_once(path):
    start = time.process_time()
    return len(read_sam(path).accounts()), time.process_time() - start


def reading(path):
    """The accounts, and the best wall and CPU seconds of three readings, or of fewer if they are slow."""
    walls, cpus = [], []
    while len(walls) < 3 and sum(cpus) < 3:
        wall, (accounts, cpu) = timed(read_once, path)
        walls.append(wall)
        cpus.append(cpu)
    return accounts, min(walls), min(cpus)


def main():
    rows = []

    def measure(name, path, before=None):
        (accounts, wall, cpu), memory = apart(reading, path)
        growth = f"{cpu / before:.1f}" if before else ""
        size = f"{path.stat().st_size / 1e6:.1f} MB"
        rows.append([name, accounts, size, seconds(wall), seconds(cpu), growth, f"{memory:.0f} MB"])
        return cpu

    if (real := DATA / "sams" / "south-africa-2015.xlsx").exists():
        measure("South Africa 2015, seven sheets", real)
    with tempfile.TemporaryDirectory() as folder:
        for name, file in (("Workbook", "sam.xlsx"), ("Square text", "sam.csv"), ("Long text", "long.csv")):
            before = None
            for size in SIZES[: 2 if file == "long.csv" else 3]:  # the third would have a million lines
                apart(save, size, path := Path(folder, file))
                before = measure(name, path, before)
    print_table(["File", "Accounts", "Size", "Time", "CPU time", "Times the last", "Peak memory"], rows)


if __name__ == "__main__":
    main()
