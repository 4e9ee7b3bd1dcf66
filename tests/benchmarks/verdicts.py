"""False verdicts: every experiment and method, on devices where nothing quantum happens."""

import warnings
from collections import Counter, defaultdict
from functools import partial
from itertools import product
from unittest.mock import Mock, patch

import numpy as np
from qiskit_aer import AerSimulator
from scipy.stats import binom

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    ContextualityGameExperiment,
    ContextualityInequalityExperiment,
    LevelSampler,
    geometries,
)
from qiskit_contextuality.experiments._degree._planner import DegreePlanner
from tests.benchmarks.tables import section
from tests.experiments.broken import BROKEN, PATHS, WITH_MEMORY, Drifting, on_path
from tests.experiments.doubles import MIXED, quiet, results
from tests.instances import KINDS, drawn_instance, ladder, max_cut, relabelled

INSTANCES, SHOTS, LEVEL = 150, 512, 0.01
METHODS = ["qaoa", "quasi_grover", "qaoa", "grover", "qaoa"]
_OBSERVED = {
    "inequality": ContextualityInequalityExperiment,
    "inequality, `stream=4`": partial(ContextualityInequalityExperiment, stream=4),
    "point–line game": ContextualityGameExperiment,
    "line–line game": partial(ContextualityGameExperiment, game="line_line"),
}


def report(quick=False):
    seeds = range(6 if quick else INSTANCES)
    # Forecasts only feed the warnings, and would take most of the time.
    with warnings.catch_warnings(), patch.multiple(DegreePlanner, _warn=Mock(), estimate=Mock()):
        warnings.simplefilter("ignore", UserWarning)
        sections = [_searches, _wide_searches, _ratios, _violations, _memory, _drift]
        return "\n".join(each(seeds) for each in sections)


def _instance(seed, most_points):
    rng = np.random.default_rng([seed, 7])
    points, kind = int(rng.integers(4, most_points + 1)), [*KINDS, "complete"][seed // 5 % 5]
    return max_cut(points) if kind == "complete" else drawn_instance(kind, points, rng)


def _cell(claims):
    return f"{sum(claims)} of {len(claims)}" if claims else ""


def _total(claims):
    claims = [each for cell in claims.values() for each in cell]
    allowed = int(binom.ppf(0.99, len(claims), LEVEL))
    return (
        f"In all, {sum(claims)} of {len(claims):,} runs are significant. At the stated level of "
        f"{LEVEL}, luck would give {LEVEL * len(claims):.0f} on average, and up to {allowed}."
    )


def _excess(found):
    """Return the ratio over 1 / chance, which no search can pass."""
    return np.nan_to_num(found["amplification"]["value"].n * found["chance_probability"]["value"])


def _searches(seeds):
    claims, leanings, excess, paths = defaultdict(list), defaultdict(list), 0, list(PATHS)
    for seed in seeds:
        method, path = METHODS[seed % 5], paths[seed % len(paths)]
        geometry = _instance(seed, 5 if method == "grover" else 8)
        options = {"method": method, "seed": seed, "shots": SHOTS, "max_rounds": 1 + (seed % 7 < 2)}
        experiment = quiet(ContextualityDegreeExperiment(geometry, **options))
        experiment.set_transpile_options(optimization_level=1)
        experiment.set_experiment_options(
            max_queries=1 + seed // 25 % (1 if method == "grover" else 3)
        )
        for name, device in BROKEN.items():
            found = results(on_path(experiment, path, device(seed)))
            claims[path, method, name].append(found["amplification"]["significant"])
            excess = max(excess, _excess(found))
            if "mean_level" in found:
                leanings[path, name].append(found["mean_level"]["significant"])
    of_means = section(
        "The mean level",
        f"The second verdict of those runs that use QAOA. {_total(leanings)}",
        ["circuits compiled", *BROKEN],
        [[path, *(_cell(leanings[path, name]) for name in BROKEN)] for path in paths],
    )
    of_hits = section(
        "The search",
        f"`ContextualityDegreeExperiment` with one or two rounds of {SHOTS} shots, on "
        f"{len(seeds)} seeded instances of 4 to 8 points: sparse, regular, dense, uneven and "
        "complete, with mixed sizes "
        "of contexts, and with random, planted or all-negative signs. A *stuck* device always "
        "gives the same bits. An *uncoupled* one skips its two-qubit gates. A *dead* one gives "
        "fair coins, and a *biased* one coins with a bias for each bit. A cell counts the "
        f"significant verdicts. {_total(claims)} The largest ratio is {excess:.2f} / chance.",
        ["circuits compiled", "method", *BROKEN],
        [
            [path, f"`{method}`", *(_cell(claims[path, method, name]) for name in BROKEN)]
            for path in paths
            for method in dict.fromkeys(METHODS)
        ],
    )
    return f"{of_hits}\n{of_means}"


def _wide_searches(seeds):
    claims, seeds = defaultdict(list), seeds[: 1 + len(seeds) // 10]
    for seed in seeds:
        options = {"seed": seed, "shots": 128, "max_qubits": 64}
        experiment = quiet(ContextualityDegreeExperiment(ladder(17, seed), **options))
        experiment.set_experiment_options(max_queries=1)
        for name, device in BROKEN.items():
            found = results(experiment.run(sampler=device(seed)))
            for result in ("amplification", "mean_level"):
                claims[result, name].append(found[result]["significant"])
    return section(
        "Wide searches",
        f"Runs of one QAOA layer on {len(seeds)} seeded ladders of 34 points, with 128 shots a "
        "round. Such a run looks at its mean level again if the first round shows nothing. A cell "
        "counts the significant verdicts.",
        ["result", *BROKEN],
        [
            [f"`{result}`", *(_cell(claims[result, name]) for name in BROKEN)]
            for result in ("amplification", "mean_level")
        ],
    )


def _ratios(seeds):
    excess, counts = defaultdict(float), Counter()
    for seed in seeds:
        method = METHODS[seed % 5]
        options = {"method": method, "seed": seed, "shots": SHOTS, "max_rounds": 2}
        experiment = quiet(ContextualityDegreeExperiment(_instance(seed, 12), **options))
        experiment.set_experiment_options(max_queries=1 + seed // 25 % 3)
        found = results(experiment.run(None, LevelSampler()))
        success, chance = (
            found["success_probability"]["value"],
            found["chance_probability"]["value"],
        )
        excess[method] = max(excess[method], _excess(found))
        counts[method, "runs"] += 1
        counts[method, "significant"] += found["amplification"]["significant"]
        counts[method, "below"] += success.n < chance - 3 * success.s
    return section(
        "Working devices",
        "The same kinds of instance, with up to 12 points and one to three queries, on "
        "`LevelSampler`. Below chance means by three standard errors.",
        ["method", "runs", "significant", "below chance", "largest ratio × chance"],
        [
            [f"`{m}`", *(counts[m, key] for key in ("runs", "significant", "below")), f"{most:.3f}"]
            for m, most in excess.items()
        ],
    )


def _violations(seeds):
    bases = [
        geometries.grid(),
        geometries.pentagram(),
        MIXED,
        geometries.pentagram(),
        geometries.doily(),
    ]
    claims, backend, negative = defaultdict(list), AerSimulator(), 0
    for seed in seeds:
        geometry = relabelled(bases[seed // 4 % len(bases)], seed, negative=seed // 20 % 3 > 0)
        negative += set(geometry.signs) == {-1}
        name, build = list(_OBSERVED.items())[seed % len(_OBSERVED)]
        experiment = quiet(build(geometry, seed=seed, shots=SHOTS))
        for device, sampler in BROKEN.items():
            found = results(experiment.run(backend, sampler(seed)))
            claims[name, device].append(found["violation"]["significant"])
    return section(
        "The inequality and the games",
        f"{len(seeds)} seeded relabellings, by random Clifford maps, of the grid, the pentagram, "
        "the doily and a geometry with contexts of three and of four observables. In "
        f"{negative} of them every context is negative. {_total(claims)}",
        ["experiment", *BROKEN],
        [[name, *(_cell(claims[name, device]) for device in BROKEN)] for name in _OBSERVED],
    )


def _violates(geometry, device, seed, **options):
    """Say whether a classical device earns a verdict on either bound."""
    experiment = quiet(ContextualityInequalityExperiment(geometry, seed=seed, **options))
    found = results(experiment.run(sampler=device(geometry, seed)))
    return any(found[name]["significant"] for name in found if name.endswith("violation"))


def _memory(seeds):
    seeds = seeds[: 1 + len(seeds) // 15]
    cases = list(product(["grid", "doily"], [1, 100], [False, True]))
    claims = {
        (case, name): [
            _violates(geometries.from_name(case[0]), device, s, stream=case[1], disturbance=case[2])
            for s in seeds
        ]
        for case, (name, device) in product(cases, WITH_MEMORY.items())
    }
    return section(
        "Classical devices with memory",
        "The inequality, with default shots. These devices hold an optimal assignment, and show "
        "the value that is measured. They may then change the values of observables that "
        "anticommute with it, so no repeat shows a disturbance. One *hides in the past*: it moves "
        "its violated contexts to those that were measured last. The other *follows the order*: it "
        "moves them by a fixed rule, so all shots of a stream share its luck. With `disturbance`, "
        f"a verdict on either bound counts. {_total(claims)}",
        ["geometry", "stream", "disturbance", *WITH_MEMORY],
        [
            [
                *case[:2],
                "yes" if case[2] else "no",
                *(_cell(claims[case, name]) for name in WITH_MEMORY),
            ]
            for case in cases
        ],
    )


def _drift(seeds):
    seeds = seeds[: 1 + len(seeds) // 6]
    rows = []
    for name in ("grid", "doily"):
        geometry = geometries.from_name(name)
        claims = [[_violates(geometry, Drifting, s, stream=n) for s in seeds] for n in (1, 100)]
        rows.append([name, *map(_cell, claims)])
    return section(
        "A device that is not steady",
        "This classical device draws a new optimal assignment for each circuit, and keeps it for "
        "all of that circuit's shots. The test without streams assumes independent shots of a "
        "steady device, so its stated level does **not** hold here. A stream's test allows for "
        "such a device.",
        ["geometry", "without streams", "`stream=100`"],
        rows,
    )
