"""1,000 draws of STAGE's elasticities on Indonesia 2018, in one process and in two."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from measuring import DATA, print_table, seconds, timed

import sagecge as cge
from sagecge.models import stage

DRAWS = 1_000
# Each elasticity of each good and activity is drawn on its own. Those of value added cross 1.
VARY = {name: {"factor": 2, "independent": True} for name in ("armington", "cet", "value_added")}


def analyse(executor=None):
    m = stage.build(DATA / "sams" / "indonesia-2018.csv")
    return cge.sensitivity(
        m, cge.Scenario("Free trade", set={"TMADJ": 0}), VARY, draws=DRAWS, executor=executor
    )


def in_two_processes():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        return analyse(pool)


def main():
    rows, samples = [], []
    for where, work in (("One process", analyse), ("Two processes", in_two_processes)):
        time, found = timed(work)
        samples.append(found.sample("QX"))
        rows.append(
            [where, seconds(time), len(found.failures), "yes" if samples[-1].equals(samples[0]) else "NO"]
        )
    print(f"{DRAWS:,} draws of {found.draws.shape[1]} elasticities, from the file to the result\n")
    print_table(["Where", "Time", "Failed draws", "Same results, to the bit"], rows)


if __name__ == "__main__":
    main()
