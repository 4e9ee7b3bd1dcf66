"""The inequality and the games, beside their classical bounds."""

from tests.benchmarks.commands import measured, process
from tests.benchmarks.tables import section

NAMES = ["grid", "doily", "eloily", "W(5,2)"]
GAMES = [
    *(f"{name} --backend fake_kingston" for name in NAMES),
    *(f"{name} --game line_line --backend fake_kingston" for name in NAMES[:3]),
    "W(5,2) --game line_line --backend aer --shots 16",
]


def report(quick=False):
    count = 1 if quick else None
    return "\n".join([_inequalities(NAMES[:count]), _games(GAMES[:count])])


def _inequalities(names):
    rows = []
    for name in names:
        found, cost = process(f"inequality {name} --backend fake_kingston")
        bounds = [found["classical_bound"], len(found["context_means"])]
        rows.append([name, measured(found, "chi", 2), *bounds, f"{found['violation']:.0f}σ", *cost])
    return section(
        "The inequality",
        "`qiskit-contextuality inequality … --backend fake_kingston --seed 1`: 1,024 simulated "
        "shots a context, with idle noise.",
        ["geometry", "χ", "classical bound", "quantum value", "violation", "time", "memory"],
        rows,
    )


def _games(cases):
    rows = []
    for arguments in cases:
        found, cost = process(f"game {arguments}")
        bound = violation = "none"
        if found["exact_bound"]:
            bound = f"{found['exact_bound']} ≈ {found['classical_bound']:.4f}"
            violation = f"{found['violation']:.0f}σ"
        size, rate = f"{len(found['questions']):,}", measured(found, "win_rate", 4)
        rows.append([f"`{arguments}`", size, rate, bound, violation, *cost])
    return section(
        "The games",
        "`qiskit-contextuality game … --seed 1`: the point–line game and 1,024 simulated shots a "
        "question, unless the arguments say otherwise. Fake backends have idle noise.",
        ["arguments", "questions", "win rate", "classical bound", "violation", "time", "memory"],
        rows,
    )
