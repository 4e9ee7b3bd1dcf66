"""Whole processes of the command line, from start-up to the printed result."""

import json
import os
import subprocess
import sys
from pathlib import Path

from qiskit_ibm_runtime.fake_provider import FakeKingston

from qiskit_contextuality import ContextualityDegreeExperiment, geometries
from tests.benchmarks.tables import duration, section, timed

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "doily.png"
DEGREES = [
    "doily --backend aer",
    "eloily --backend aer",
    "eloily --backend levels",
    "grid --backend fake_kingston --shots 8192",
    "grid --backend fake_marrakesh --shots 8192",
    "grid --backend fake_kingston --method grover",
    "two-spread --backend fake_kingston",
    "doily --backend fake_kingston",
]
INEQUALITIES = ["grid", "doily", "eloily", "W(5,2)"]


def report(quick=False):
    count = 1 if quick else None
    tables = [_degrees(DEGREES[:count]), _inequalities(INEQUALITIES[:count])]
    if not quick:
        data = ContextualityDegreeExperiment(geometries.doily(), seed=1).run(FakeKingston())
        data.block_for_results().figure(0).figure.savefig(PICTURE, dpi=110)
    return "\n".join(tables)


def _process(arguments):
    """Return the command's result, and its time and peak memory as table cells."""

    def run():
        command = [
            sys.executable,
            "-m",
            "qiskit_contextuality",
            *arguments.split(),
            "--seed=1",
            "--json",
        ]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process:
            return json.load(process.stdout), os.wait4(process.pid, 0)[2]

    (found, usage), seconds = timed(run)
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return found, [duration(seconds), f"{kilobytes / 1e6:.2f} GB"]


def _measured(found, name, digits=3):
    return f"{found[name]:.{digits}f} ± {found[name + '_error']:.{digits}f}"


def _degrees(cases):
    rows = []
    for arguments in cases:
        found, cost = _process(f"degree {arguments}")
        shares = [_measured(found, f"{arm}_probability") for arm in ("success", "control")]
        rows.append([f"`{arguments}`", found["degree"], *shares, f"{found['p_value']:.0e}", *cost])
    return section(
        "The search",
        "`qiskit-contextuality degree … --seed 1`. All of these are simulations; those on fake "
        "backends have the device's noise model, with idle noise. The control is the baseline.",
        ["arguments", "degree", "success", "control", "p-value", "time", "memory"],
        rows,
    )


def _inequalities(names):
    rows = []
    for name in names:
        found, cost = _process(f"inequality {name} --backend fake_kingston")
        bounds = [found["classical_bound"], len(found["context_means"])]
        rows.append(
            [name, _measured(found, "chi", 2), *bounds, f"{found['violation']:.0f}σ", *cost]
        )
    return section(
        "The inequality",
        "`qiskit-contextuality inequality … --backend fake_kingston --seed 1`: 1,024 simulated "
        "shots a context, with idle noise.",
        ["geometry", "χ", "classical bound", "quantum value", "violation", "time", "memory"],
        rows,
    )
