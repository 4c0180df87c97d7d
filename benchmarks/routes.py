"""The four models, starting from the built model: Newton, IPOPT and Pyomo's usual route.

python benchmarks/routes.py [--cpu] [stage south-africa agefis gemina emerald]
"""

import sys
from importlib import import_module
from statistics import median

import numpy as np
from measuring import DATA, apart, print_table, seconds, timed, usual_route

import sagecge as cge

# The title, the model, its data, the variable that is shocked, and the one that is compared.
CASES = {
    "stage": ("STAGE, Indonesia 1985", "stage", None, "PWM", "QX"),
    "south-africa": ("STAGE, South Africa 2015", "stage", DATA / "sams/south-africa-2015.xlsx", "PWM", "QX"),
    "agefis": ("AGEFIS", "agefis", None, "PFIMP", "XTOT"),
    "gemina": ("GEMINA", "gemina", None, "pwm", "X"),
    "emerald": ("EMERALD, 19 × 26", "emerald", None, "PFIMP", "XTOT"),
}
ROUTES = {"Newton": "newton", "IPOPT": "ipopt", "Usual route": "usual"}
PRICES = (1.05, 1.1, 1.02, 0.97, 1.08, 0.95)  # of imports: the first result, then the further shocks
PATIENCE = 300  # seconds, for the executable


def measure(case, solver):
    """Seconds to the first result and for each further shock, and the first two answers, or None for none."""
    _, model, data, instrument, output = CASES[case]

    def shock(m, instrument, output, factor):
        for key, element in m.component(instrument).items():
            element.fix(factor * m.component(instrument).benchmark.values[key])
        if solver != "usual":
            return cge.solve(m, solver, progress=False).level(output).to_numpy()
        solved = usual_route(m, PATIENCE)
        return np.array([element() for element in m.component(output).values()]) if solved else None

    shock(import_module("sagecge.models.agefis").build(), "PFIMP", "XTOT", 1.01)  # so no import is timed
    m = import_module(f"sagecge.models.{model}").build(data)
    runs = []
    for factor in PRICES:
        runs.append(timed(shock, m, instrument, output, factor))
        if runs[-1][1] is None:
            return runs[-1][0], None, None
        if len(runs) > 1 and runs[-1][0] > 5:
            break
    return runs[0][0], median(elapsed for elapsed, _ in runs[1:]), np.concatenate([runs[0][1], runs[1][1]])


def main():
    cases = [word for word in sys.argv[1:] if word != "--cpu"] or list(CASES)
    if unknown := set(cases) - set(CASES):
        sys.exit(f"There is no case {', '.join(sorted(unknown))}. Choose from: {', '.join(CASES)}.")
    rows = []
    for case in cases:
        title, _, data, *_ = CASES[case]
        if data and not data.exists():
            print(f"{title} is left out, as it needs {data}.\n")
            continue
        reference = None
        for name, solver in ROUTES.items():
            (first, further, answer), _ = apart(measure, case, solver)
            if answer is None:
                rows.append([title, name, f"no answer after {seconds(first)}", "", ""])
            else:
                gap = "" if reference is None else f"{np.abs(answer / reference - 1).max():.0e}"
                rows.append([title, name, seconds(first), seconds(further), gap])
            reference = answer if reference is None else reference
            print(*rows[-1], sep=", ", file=sys.stderr, flush=True)
    print_table(["Model", "Route", "First result", "Each further shock", "Outputs differ by"], rows)


if __name__ == "__main__":
    main()
