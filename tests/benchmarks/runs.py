"""Whole processes of the command line, from start-up to the printed result."""

from pathlib import Path

from qiskit_ibm_runtime.fake_provider import FakeKingston

from qiskit_contextuality import ContextualityDegreeExperiment, geometries
from tests.benchmarks.commands import measured, process
from tests.benchmarks.tables import section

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


def report(quick=False):
    count = 1 if quick else None
    tables = [_degrees(DEGREES[:count])]
    if not quick:
        data = ContextualityDegreeExperiment(geometries.doily(), seed=1).run(FakeKingston())
        data.block_for_results().figure(0).figure.savefig(PICTURE, dpi=110)
    return "\n".join(tables)


def _degrees(cases):
    rows = []
    for arguments in cases:
        found, cost = process(f"degree {arguments}")
        shares = [measured(found, f"{arm}_probability") for arm in ("success", "control")]
        rows.append([f"`{arguments}`", found["degree"], *shares, f"{found['p_value']:.0e}", *cost])
    return section(
        "The search",
        "`qiskit-contextuality degree … --seed 1`. All of these are simulations; those on fake "
        "backends have the device's noise model, with idle noise. The control is the baseline.",
        ["arguments", "degree", "success", "control", "p-value", "time", "memory"],
        rows,
    )
