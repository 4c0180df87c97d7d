"""Run every benchmark, or those named, each in a process of its own:  python benchmarks/run.py [name ...]"""

import os
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

FOLDER = Path(__file__).resolve().parent


def machine() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    chip = next((line.split(":")[1].strip() for line in lines if "model name" in line), platform.machine())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pyomo", "numpy", "scipy", "casadi"))
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{chip}, {os.cpu_count()} cores, {system}, {libraries}"


def run(names: list[str]) -> int:
    scripts = [path for path in FOLDER.glob("*.py") if '"__main__"' in path.read_text("utf-8")]
    known = sorted(path.stem for path in scripts if path.stem != "run")
    if unknown := set(names) - set(known):
        sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. Choose from: {', '.join(known)}.")
    print(machine())
    # One thread for every contestant, unless the caller says otherwise.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    failed = []
    for name in names or known:
        print(f"\n## {name}\n", flush=True)
        if subprocess.run([sys.executable, FOLDER / f"{name}.py"], env=environment).returncode:
            failed.append(name)
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return len(failed)


if __name__ == "__main__":
    sys.exit(run(sys.argv[1:]))
