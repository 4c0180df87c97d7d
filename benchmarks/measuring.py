"""What the benchmarks share: clocks, tables, data, and Pyomo's usual route."""

import gc
import logging
import os
import shutil
import subprocess
import sys
import sysconfig
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"

logging.getLogger("sagecge").setLevel(logging.ERROR)  # notices about the data would break up the tables


def clock():
    """The wall clock, or with --cpu, for a busy machine, the CPU time of this process and its children."""
    return time.process_time() + sum(os.times()[2:4]) if "--cpu" in sys.argv else time.perf_counter()


def timed(work, *arguments):
    """The seconds that `work` takes, and its result."""
    gc.collect()  # the last measurement's rubbish is not this one's cost
    start = clock()
    result = work(*arguments)
    return clock() - start, result


def apart(work, *arguments):
    """The result of `work` in a new process, and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_memory, work, *arguments).result()


def _with_memory(work, *arguments):
    import resource

    result = work(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, peak / (1e6 if sys.platform == "darwin" else 1e3)


def usual_route(m, seconds=None):
    """An NL file and an executable, with the defaults of both. Returns whether it reports success."""
    import pyomo.environ as pyo  # here, so that a peer's memory does not include it

    folders = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    pounce = shutil.which("pounce", path=folders) or sys.exit(
        "This benchmark needs: pip install pounce-solver"
    )
    try:
        results = pyo.SolverFactory("ipopt", executable=pounce).solve(
            m, load_solutions=False, timelimit=seconds
        )
    except subprocess.TimeoutExpired:
        return False
    if len(results.solution):
        m.solutions.load_from(results)
    return pyo.check_optimal_termination(results)


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def seconds(value):
    return (
        f"{1000 * value:.2g} ms" if value < 0.0995 else f"{value:.2f} s" if value < 10 else f"{value:.0f} s"
    )
