"""Regenerate the benchmark pages of the manual: ``python -m tests.benchmarks``."""

import argparse
import os
import platform
import re
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from qiskit_contextuality import __version__

PAGES = Path(__file__).parents[2] / "docs" / "explanation" / "benchmarks"
TITLES = {
    "circuits": "Circuit cost",
    "transpile": "Our gates through transpile",
    "diagonal": "Other people's diagonal circuits",
    "runs": "Whole runs",
    "plain": "The search with default options",
    "mean_level": "The mean level",
    "methods": "The three methods",
    "violations": "The inequality and the games",
    "verdicts": "False verdicts",
    "coverage": "Whether the error bars hold",
    "predictions": "Predictions and the choice of method",
    "rehearsals": "The time of rehearsals",
    "schedules": "Schedules and queries",
    "classical": "The classical solver",
    "qontextium": "The solver beside Qontextium",
    "reading": "Reading files",
}
PACKAGES = "qiskit qiskit-aer qiskit-experiments qiskit-ibm-runtime numpy numba"


def machine():
    cpuinfo = Path("/proc/cpuinfo")
    model = cpuinfo.exists() and re.search(r"model name\s*: (.*)", cpuinfo.read_text())
    processor = model[1] if model else platform.processor()
    versions = ", ".join(f"{name} {version(name)}" for name in PACKAGES.split())
    system = f"{platform.system()}, Python {platform.python_version()}"
    ours = f"qiskit-contextuality {__version__}"
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{cores} core{'s' * (cores != 1)} of {processor}; {system}; {ours}, {versions}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=TITLES, action="append", help="a page to regenerate")
    parser.add_argument("--qontextium", metavar="PATH", help="Qontextium's compiled main.out")
    parser.add_argument("--quick", action="store_true", help="print small cases; write nothing")
    args = parser.parse_args()
    if "qontextium" in (args.only or ()) and not args.qontextium:
        parser.error("that page needs --qontextium PATH")
    for name in args.only or [name for name in TITLES if name != "qontextium" or args.qontextium]:
        peer = {"qontextium": args.qontextium} if name == "qontextium" else {}
        tables = import_module(f"tests.benchmarks.{name}").report(quick=args.quick, **peer)
        options = f"--only {name}" + " --qontextium PATH" * bool(peer)
        source = f"Written by `python -m tests.benchmarks {options}` on {machine()}."
        page = f"# {TITLES[name]}\n\n{source}\n\n{tables}"
        print(page, flush=True)
        if not args.quick:
            (PAGES / f"{name}.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
