"""The dry run beside the run, and the chosen method beside the others."""

import math
import time
import warnings

import numpy as np
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider

from qiskit_contextuality import ContextualityDegreeExperiment, LevelSampler, geometries
from qiskit_contextuality.classical import violation_distribution
from qiskit_contextuality.experiments._degree._rounds import read_rounds, witnessing_levels
from tests.benchmarks.tables import duration, section
from tests.experiments.doubles import quiet
from tests.instances import KINDS, instance_of_rank

DEVICES = ["FakeKingston", "FakeTorino", "FakeSherbrooke"]
NAMES = ["grid", "pentagram", "two-spread", "doily", "eloily"]
RANKS = [5, 5, 5, 6, 7, 8, 9, 10, 12, 13, 16, 18, 21]
# A run that should take more seconds than this is cut down to one round, or else left out.
PATIENCE = 15
# One round aims at the first number of hits. Under the second, a factor of 2 is not measured.
HITS, FEW_HITS = 16, 8
FEWEST_SHOTS, MOST_SHOTS = 64, 1 << 15


class Case:
    """A dry run, and the run that it predicts."""

    def __init__(self, geometry, where, method, **options):
        self._search = quiet(ContextualityDegreeExperiment(geometry, method=method, seed=1))
        self._where, self._options = where, options
        self.estimate, self.dry_seconds = _timed(lambda: self._search.dry_run(*where, **options))
        self.success = self.seconds = None
        self.is_whole = not options

    @property
    def is_quick(self):
        return self.estimate.simulation_seconds <= PATIENCE

    @property
    def enough_shots(self):
        return max(16 * math.ceil(HITS / self.estimate.predicted / 16), FEWEST_SHOTS)

    def run(self, **other):
        """Count the last round's optima. The time is kept only for the call of the dry run."""
        geometry, options = self._search.geometry, self._options | other
        data, seconds = _timed(
            lambda: self._search.run(*self._where, **options).block_for_results()
        )
        shots = read_rounds(geometry, data.data())[-1].amplified
        degree = int(np.flatnonzero(violation_distribution(geometry))[0])
        if (hits := shots[:, witnessing_levels(geometry, degree)].sum()) >= FEW_HITS:
            self.success = hits / shots.sum()
        self.seconds, self.is_whole = self.seconds if other else seconds, not options
        return self

    @property
    def best_guess(self):
        return self.success if self.success and self.is_whole else self.estimate.predicted


def _timed(work):
    """Take the CPU time where it is the shorter, so that a busy machine does not count."""
    start = time.perf_counter(), time.process_time()
    return work(), min(time.perf_counter() - start[0], time.process_time() - start[1])


def report(quick=False):
    devices = {name: [getattr(fake_provider, name)()] for name in DEVICES[: 1 if quick else None]}
    named = {name: geometries.from_name(name) for name in NAMES[: 2 if quick else None]}
    places = [(name, device) for name in named for device in devices]
    instances = dict(named)
    for index, rank in enumerate(RANKS[: 1 if quick else None]):
        kind = list(KINDS)[index % len(KINDS)]
        instances[name := f"{kind}, rank {rank}"] = instance_of_rank(rank, index, kind)
        places.append((name, list(devices)[index % len(devices)]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        cases, shares = {}, {}
        for name, device in places:
            cases[name, device], shares[name, device] = _cases(instances[name], devices[device])
        return "\n".join(
            [_successes(cases), _choices(shares, named), _times(cases, instances, quick)]
        )


def _cases(geometry, where):
    """Return each method's case, the chosen one first, and its success over that of the best."""
    # The first has default options, and pays for compiling what it compares.
    plain = Case(geometry, where, None)
    whole = {plain.estimate.method: plain}
    for method in ["qaoa"] + ["quasi_grover"] * (geometry.rank <= 12):
        whole[method] = whole.get(method) or Case(geometry, where, method)
    cases = dict(whole)
    for method, case in whole.items():
        if case.is_quick and (case is plain or method == "qaoa"):
            case.run()
        elif method != "qaoa":
            cases[method] = _one_round(geometry, where, method, case)
        if method == "qaoa" and not case.success and case.enough_shots <= MOST_SHOTS:
            case.run(max_rounds=1, shots=max(case.enough_shots, 1024))
    if geometry.rank <= 5:
        cases["grover"] = _one_round(geometry, where, "grover")
    guesses = [each.best_guess for each in (cases | whole).values()]
    return cases, plain.best_guess / max(guesses)


def _one_round(geometry, where, method, whole=None):
    """Aer simulates the paper's methods under noise, which is slow, so they get few shots."""
    shots = whole.enough_shots if whole else FEWEST_SHOTS
    if shots > 1024:
        return whole
    case = Case(geometry, where, method, max_rounds=1, shots=shots)
    if case.is_quick and 1.5 * shots < case.enough_shots <= 1024:
        case = Case(geometry, where, method, max_rounds=1, shots=case.enough_shots)
    return case.run() if case.is_quick else case


def _spread(ratios, factor):
    within = sum(1 / factor <= each <= factor for each in ratios)
    return (
        f"{within} of {len(ratios)} lie within a factor of {factor}, and all between "
        f"{min(ratios):.2f} and {max(ratios):.2f} times the measured value."
    )


def _successes(cases):
    def cell(case):
        if case is None:
            return ""
        measured = "–" if case.success is None else f"{case.success:.2g}"
        mark = "¹" if case.success and not case.is_whole else ""
        return f"{case.estimate.predicted:.2g} / {measured}{mark}"

    methods = ["qaoa", "quasi_grover", "grover"]
    every = [case for each in cases.values() for case in each.values()]
    ratios = [each.estimate.predicted / each.success for each in every if each.success]
    return section(
        "Success",
        "`dry_run(device).predicted` / the success of `run(device)`. A ¹ marks a single round, "
        f"with shots for {HITS} hits or more. A dash is a run that would take too long, or had "
        f"under {FEW_HITS} hits. Of the predictions, {_spread(ratios, 2)} The last column is the "
        "time of the dry run with default options.",
        ["instance", "device", "chosen", *(f"`{each}`" for each in methods), "dry run"],
        [
            [
                *place,
                f"`{next(iter(each))}`",
                *(cell(each.get(method)) for method in methods),
                duration(next(iter(each.values())).dry_seconds),
            ]
            for place, each in cases.items()
        ],
    )


def _choices(by_place, named):
    rows = []
    for label, is_named in (("named", True), ("random", False)):
        shares = np.array([s for (name, _), s in by_place.items() if (name in named) == is_named])
        rows.append([label, len(shares), sum(shares >= 0.8), f"{shares.min():.2f}"])
    return section(
        "The choice of method",
        "The chosen method's success over the best method's. A prediction stands in where no whole "
        "run was measured. Beyond rank 12 only QAOA is tried, since the others stay at chance.",
        ["instances", "cases", "0.8 or more", "least"],
        rows,
    )


def _times(cases, instances, quick):
    groups = {}
    for each in cases.values():
        for method, case in each.items():
            groups.setdefault(("fake devices", method), []).append(case)
    names = list(instances)[:1] if quick else ["doily", *list(instances)[-4:]]
    for label, where in (("Aer", [AerSimulator()]), ("`LevelSampler`", [None, LevelSampler()])):
        for method in ("qaoa", "quasi_grover"):
            tried = (Case(instances[name], where, method) for name in names)
            groups[label, method] = [each.run() for each in tried if each.is_quick]
    rows, every = [], []
    for (label, method), group in groups.items():
        if timed := [each for each in group if each.seconds]:
            ratios = [each.estimate.simulation_seconds / each.seconds for each in timed]
            seconds, every = [each.seconds for each in timed], every + ratios
            span = f"{duration(min(seconds))} to {duration(max(seconds))}"
            spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
            rows.append([label, f"`{method}`", len(timed), span, spread])
    return section(
        "Time",
        "`dry_run(...).simulation_seconds` beside the time of the run that follows it. On fake "
        "devices the paper's methods run a single round, unless they are the default there. Of the "
        f"estimates, {_spread(every, 3)}",
        ["simulator", "method", "runs", "time", "estimate / time"],
        rows,
    )
