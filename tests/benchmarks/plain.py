"""The search with default options, and its blind angles beside chance."""

from functools import partial

import numpy as np
from qiskit_ibm_runtime.fake_provider import FakeKingston

from qiskit_contextuality import geometries
from qiskit_contextuality.experiments import ContextualityDegreeAnalysis
from qiskit_contextuality.schedules._internal import blind_angles
from tests.benchmarks.methods import LAYERS, NAMES, PICTURE, finished_run
from tests.benchmarks.tables import duration, section, timed
from tests.experiments.doubles import results
from tests.instances import KINDS, drawn_instance
from tests.training import INSTANCES, CompleteGraph, Instance


def report(quick=False):
    names, seeds = NAMES[: 1 if quick else None], range(1, 2 if quick else 6)
    tables = [
        _with_default_options(FakeKingston(), names, seeds),
        _against_chance(20 if quick else 200),
    ]
    return "\n".join(tables)


def _with_default_options(backend, names, seeds):
    rows = []
    for name in names:
        geometry = geometries.from_name(name)
        runs, seconds = zip(
            *(timed(finished_run, geometry, backend, seed=s) for s in seeds), strict=True
        )
        found = [results(each) for each in runs]
        successes = [each["success_probability"]["value"].n for each in found]
        earned = sum(f["amplification"]["significant"] and f["degree"]["proven"] for f in found)
        rows.append(
            [
                *(name, f"`{runs[0].metadata['method']}`", f"{np.mean(successes):.3f}"),
                f"{min(successes):.3f} to {max(successes):.3f}",
                f"{found[0]['chance_probability']['value']:.2g}",
                f"{earned} of {len(runs)}",
                f"{np.mean([len(each.job_ids) for each in runs]):.1f}",
                duration(max(seconds)),
            ]
        )
        if name == "doily":
            plotted = ContextualityDegreeAnalysis().run(runs[0]).block_for_results()
            plotted.figure(0).figure.savefig(PICTURE, dpi=110)
    return section(
        "How often a shot finds an optimal assignment",
        "`ContextualityDegreeExperiment(geometry, seed=...).run(FakeKingston())`, as the mean of "
        f"the seeds {seeds[0]} to {seeds[-1]}. *Success* is the share of the last round's shots "
        "that witness the degree, and *chance* is that of random guesses. On a device, each job "
        "is a wait in the queue.",
        [
            *("geometry", "chosen", "success", "range", "chance", "significant and proven"),
            *("jobs", "longest run"),
        ],
        rows,
    )


def _against_chance(count):
    rng, groups = np.random.default_rng(INSTANCES), {}
    for kind in KINDS:
        for signs in ("random", "negative"):
            sizes = rng.integers(4, 18, size=count // 2)
            drawn = [drawn_instance(kind, size, rng, signs) for size in sizes]
            groups[f"{kind}, {signs} signs"] = map(partial(Instance, 0), drawn)
    groups["Max-Cut of complete graphs"] = map(CompleteGraph, range(3, 46))
    rows = []
    for name, instances in groups.items():
        gains = np.exp(
            [
                [i.log_success(blind_angles(i.geometry, p)) - i.log_chance for p in LAYERS]
                for i in instances
                if i.log_chance < 0
            ]
        )
        below = f"{np.count_nonzero(gains < 1)} of {gains.size:,}"
        rows.append([name, len(gains), below, f"{gains.min():.2f}", f"{np.median(gains):.1f}"])
    return section(
        "QAOA's blind angles beside chance",
        "The exact success of 1, 2, 3, 4 and 6 layers without noise or tuning, over that of "
        "guessing. Random instances have 4 to 17 points, and none was used in training. The "
        "complete graphs have 3 to 45, and did take part.",
        ["instances", "count", "below chance", "least ratio", "median ratio"],
        rows,
    )
