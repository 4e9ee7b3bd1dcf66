"""The inequality and the games, beside their classical bounds."""

import resource
import warnings

from qiskit_ibm_runtime.fake_provider import FakeKingston

from qiskit_contextuality import ContextualityInequalityExperiment, geometries
from tests.benchmarks.commands import measured, process
from tests.benchmarks.tables import duration, section
from tests.experiments.doubles import quiet, results

NAMES = ["grid", "doily", "eloily", "W(5,2)"]
STREAMS = [1, 10, 100, 300]
GAMES = [
    *(f"{name} --backend fake_kingston" for name in NAMES),
    *(f"{name} --game line_line --backend fake_kingston" for name in NAMES[:3]),
    "W(5,2) --game line_line --backend aer --shots 16",
]


def report(quick=False):
    count = 1 if quick else None
    # A child's peak memory starts at its parent's, so the processes go first.
    inequalities = [_inequalities(NAMES[:count]), _disturbance(NAMES[:count])]
    games = _games(GAMES[:count])
    streams = _streams("grid" if quick else "W(5,2)", STREAMS[: 2 if quick else None])
    return "\n".join([*inequalities, streams, games])


def _process(arguments):
    """Return a command's result, and its CPU time and peak memory as table cells."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    found, (_, memory) = process(arguments)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return found, [duration(seconds), memory]


def _inequalities(names):
    rows = []
    for name in names:
        found, cost = _process(f"inequality {name} --backend fake_kingston")
        bounds = [found["classical_bound"], len(found["context_means"])]
        rows.append([name, measured(found, "chi", 2), *bounds, f"{found['violation']:.0f}σ", *cost])
    return section(
        "The inequality",
        "`qiskit-contextuality inequality … --backend fake_kingston --seed 1`: 1,024 simulated "
        "shots a context, with idle noise.",
        ["geometry", "χ", "classical bound", "quantum value", "violation", "CPU time", "memory"],
        rows,
    )


def _disturbance(names):
    rows = []
    for name in names:
        for stream in (1, 100):
            command = f"inequality {name} --disturbance --stream {stream} --backend fake_kingston"
            found, cost = _process(command)
            figures = [
                measured(found, "chi", 2),
                measured(found, "repeat_agreement", 4),
                measured(found, "corrected_bound", 2),
                f"{found['corrected_violation']:.0f}σ",
                f"{found['corrected_p_value']:.0e}",
            ]
            rows.append([name, stream, *figures, *cost])
    header = ["geometry", "stream", "χ", "repeats agree", "corrected bound", "violation"]
    return section(
        "The bound corrected for disturbance",
        "The same with `--disturbance --stream N`. Five standard deviations of a normal "
        "distribution have a p-value of 3e-07. No p-value is given as less than 1e-300.",
        [*header, "p-value", "CPU time", "memory"],
        rows,
    )


def _streams(name, streams):
    backend, geometry, rows, unstreamed = FakeKingston(), geometries.from_name(name), [], None
    for stream in streams:
        experiment = quiet(ContextualityInequalityExperiment(geometry, stream=stream, seed=1))
        with warnings.catch_warnings(action="ignore"):
            estimate = experiment.dry_run(backend)
        found = results(experiment.run(backend))
        unstreamed = unstreamed or estimate.qpu_seconds
        chi, seconds = found["chi"]["value"], estimate.qpu_seconds
        rows.append(
            [
                stream,
                f"{estimate.max_shots:,}",
                f"{chi.n:.2f} ± {chi.s:.2f}",
                f"{found['violation']['p_value']:.0e}",
                f"{seconds:.1f} s",
                f"{unstreamed / seconds:.1f}×",
            ]
        )
    return section(
        "What streams save",
        f"{name} on `FakeKingston`, with each context measured 1,024 times on average. QPU times "
        "are those of `dry_run`, with 2 s for each job, and the savings are over the first row. A "
        "stream's error also holds the luck of the contexts that were drawn.",
        ["stream", "shots", "χ", "p-value", "QPU time", "saving"],
        rows,
    )


def _games(cases):
    rows = []
    for arguments in cases:
        found, cost = _process(f"game {arguments}")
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
        [
            "arguments",
            "questions",
            "win rate",
            "classical bound",
            "violation",
            "CPU time",
            "memory",
        ],
        rows,
    )
