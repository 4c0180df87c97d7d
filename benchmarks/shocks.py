"""How often the solver succeeds: five large shocks on real SAMs, and random experiments on the four models.

python benchmarks/shocks.py [large] [random]

Every success is judged again by Pyomo's own evaluation of the equations, bounds and limits. The script fails
if one is false. Every failure is listed with its message.
"""

import sys

import numpy as np
from measuring import DATA, ROOT, clock, print_table, seconds

import sagecge as cge
from sagecge.models import agefis, emerald, gemina, stage

sys.path.insert(0, str(ROOT / "tests"))
from equilibria import LARGE_SHOCKS, REAL_SAMS, Judge, multiply, random_experiment
from synthetic_regions import synthetic

SOLVERS = ("newton", "ipopt")
DRAWS = 100
TRUE = 1e-8  # the largest fault in a true success


class Tally:
    """One model's solves with one solver."""

    def __init__(self, m, judge, solver):
        self.m, self.judge, self.solver = m, judge, solver
        self.faults, self.times, self.failures = [], [], []
        self.refused = self.fallbacks = 0

    def attempt(self, what):
        start, outcome = clock(), self._solve()
        self.times.append(clock() - start)
        if isinstance(outcome, cge.SageError):
            self.refused += isinstance(outcome, cge.ClosureError)
            self.failures.append(f"{what}, {self.solver}: {str(outcome).splitlines()[0]}")
        else:
            self.faults.append(self.judge.fault())
            self.fallbacks += outcome.solver != self.solver

    def _solve(self):
        try:
            return cge.solve(self.m, self.solver, progress=False)
        except (cge.ClosureError, cge.SolveError) as error:
            return error


def large():
    if not DATA.exists():
        print(f"The real SAMs are left out, as they need {DATA}.\n")
        return
    for name in REAL_SAMS:
        m = stage.build(DATA / "sams" / name)
        judge = Judge(m)
        for solver in SOLVERS:
            tally = Tally(m, judge, solver)
            for what, (instrument, factor) in LARGE_SHOCKS.items():
                cge.reset(m)
                multiply(m.component(instrument), factor)
                tally.attempt(f"{name}, {what}")
            yield name, tally


def random():
    # Pyomo evaluates a shared expression anew at each use, so the regional economy is a small one.
    for m in (stage.build(), agefis.build(), gemina.build(), emerald.build(synthetic(6, 4))):
        judge = Judge(m)
        for solver in SOLVERS:
            tally = Tally(m, judge, solver)
            for seed in range(DRAWS):
                told = random_experiment(m, np.random.default_rng(seed))
                tally.attempt(f"{m.name}, {'; '.join(told)}")
            yield m.name, tally


def report(tallies):
    """Prints a table and the failures, and returns the number of false successes."""
    rows, failures, false = [], [], 0
    for name, tally in tallies:
        solved, lost = f"{len(tally.faults)} of {len(tally.times)}", len(tally.failures) - tally.refused
        worst, longest = f"{max(tally.faults, default=0):.0e}", seconds(max(tally.times))
        rows.append([name, tally.solver, solved, tally.fallbacks, tally.refused, lost, worst, longest])
        failures += tally.failures
        false += sum(fault > TRUE for fault in tally.faults)
    outcomes = ["Solved", "By the fallback", "Closure refused", "No equilibrium found"]
    print_table(["Case", "Solver", *outcomes, "Worst fault", "Longest"], rows)
    print(*(f"- {failure}" for failure in failures), f"\nFalse successes: {false}\n", sep="\n")
    return false


def main():
    parts = {"large": large, "random": random}
    if unknown := set(sys.argv[1:]) - {*parts, "--cpu"}:
        sys.exit(f"There is no part {', '.join(sorted(unknown))}. Choose from: {', '.join(parts)}.")
    chosen = [name for name in parts if name in sys.argv] or parts
    sys.exit(sum(report(parts[name]()) for name in chosen) > 0)


if __name__ == "__main__":
    main()
