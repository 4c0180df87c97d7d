"""EMERALD from file to result, at five sizes.

python benchmarks/emerald.py [19x26 Finland 39x30 42x34 provinces] [newton ipopt] [--cpu]

19x26 is the bundled workbook, and the others are read from HAR. 39x30 and 42x34 are synthetic, with every
good made and traded everywhere. The provinces are Indonesia's SAM of 2018 in 41 sectors and 34 regions.

Each size and solver gets a new process. The shock is a subsidy of 1% to one industry in one region, and the
next solve doubles it. With --cpu the clock is CPU time, for a machine that is busy with other work.
"""

import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from measuring import DATA, ROOT, apart, print_table, seconds

sys.path.insert(0, str(ROOT / "tests"))

SIZES = ("19x26", "Finland", "39x30", "42x34", "provinces")
SOLVERS = ("newton", "ipopt")
STAGES = ("Import", "Read", "Build", "Compile", "First solve")


def data_file(size, folder):
    """The database of this size as a file, or None if it needs outside data that are not there."""
    import sagecge as cge

    path = folder / f"{size}.har"
    if size == "19x26":
        return cge.sams.path("indonesia-regions.xlsx")
    if size in ("39x30", "42x34"):
        from synthetic_regions import synthetic

        synthetic(*map(int, size.split("x")), skills=4).to_har(path)
    elif not DATA.exists():
        return None
    elif size == "Finland":
        return DATA / "term-finland" / "premod.HAR"
    else:
        from provinces import provinces

        provinces().to_har(path)
    return path


def measure(path, solver, clock):
    """The seconds that each stage takes, those of the next solve, and the number of unknowns."""
    marks = [clock()]
    from pyomo.core import Var

    import sagecge as cge
    from sagecge.models import emerald
    from sagecge.solvers.compiled import compiled

    marks.append(clock())
    db = cge.read_regional(path)
    marks.append(clock())
    m = emerald.build(db)
    marks.append(clock())
    compiled(m)
    marks.append(clock())
    largest = max(m.XTOT, key=lambda key: m.XTOT[key].value)
    rate = m.PTXRATE[("TCF", "JaTeng") if ("TCF", "JaTeng") in m.XTOT else largest]
    for _ in range(2):
        rate.fix(rate.value - 0.01)
        r = cge.solve(m, solver=solver)
        r.pct("MainMacro")
        marks.append(clock())
        if r.solver != solver:
            sys.exit(f"{solver} fell back to {r.solver}, so this is not its time.")
    *stages, following = (end - start for start, end in pairwise(marks))
    return stages, following, sum(not v.fixed for v in m.component_data_objects(Var))


def main():
    clock = time.process_time if "--cpu" in sys.argv else time.perf_counter
    if unknown := set(sys.argv[1:]) - {*SIZES, *SOLVERS, "--cpu"}:
        sys.exit(f"{', '.join(sorted(unknown))} is not one of: {', '.join(SIZES + SOLVERS)}, --cpu.")
    sizes, solvers = ([word for word in words if word in sys.argv] or words for words in (SIZES, SOLVERS))
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for size in sizes:
            path, _ = apart(data_file, size, Path(folder))
            if path is None:
                print(f"{size} is left out, as it needs {DATA}.", file=sys.stderr)
                continue
            for solver in solvers:
                (stages, following, unknowns), peak = apart(measure, path, solver, clock)
                times = map(seconds, (*stages, sum(stages), following))
                rows.append([size, f"{unknowns:,}", solver, *times, f"{peak / 1000:.2f} GB"])
                print(f"{size}, {solver}: {seconds(sum(stages))}", file=sys.stderr, flush=True)
    print_table(["Size", "Unknowns", "Solver", *STAGES, "In all", "Next solve", "Peak memory"], rows)


if __name__ == "__main__":
    main()
