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
    "eloily --method qaoa --backend aer",
    "eloily --method qaoa --backend levels",
    "eloily --method qaoa --backend fake_kingston --shots 8192",
    "hyperbolic:3 --method qaoa --backend levels",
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
        digits = 3 if found["success_probability"] > 0.05 else 4
        shares = [measured(found, f"{arm}_probability", digits) for arm in ("success", "control")]
        degree = found["degree"] if found["proven"] else f"≤ {found['degree']}"
        rows.append([f"`{arguments}`", degree, *shares, f"{found['p_value']:.0e}", *cost])
    return section(
        "The search",
        "`qiskit-contextuality degree … --seed 1`. All of these are simulations; those on fake "
        "backends have the device's noise model, with idle noise. The control is the baseline. "
        "A degree without ≤ is proven.",
        ["arguments", "degree", "success", "control", "p-value", "time", "memory"],
        rows,
    )
