"""How often each error bar that an experiment prints covers the true value."""

import warnings
from collections import defaultdict
from functools import cache, partial
from unittest.mock import patch

import numpy as np
from qiskit_ibm_runtime.fake_provider import FakeKingston
from scipy.stats import binom, norm
from uncertainties import ufloat

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    ContextualityGameExperiment,
    ContextualityInequalityExperiment,
    LevelSampler,
    Schedule,
    geometries,
)
from qiskit_contextuality.experiments._inequality import _analysis
from tests.benchmarks.tables import section
from tests.experiments.broken import Biased
from tests.experiments.doubles import quiet, results
from tests.experiments.misreading import Misreading

SEEDS = 200
GRID, DOILY = geometries.grid(), geometries.doily()
#: A seed that no measured run has.
OTHER_SEED = 10**6
ONE_CONTEXT, ONE_QUESTION = "a context's term", "a question's win rate"
HEADER = ["run", "error bar of", "bars", "within 1", "within 2", "beyond 4"]


def report(quick=False):
    seeds = range(3 if quick else SEEDS)
    within = [2 * norm.cdf(width) - 1 for width in (1, 2)]
    least = [binom.ppf(0.001, len(seeds), share) / len(seeds) for share in within]
    introduction = (
        f"Each run is repeated with {len(seeds)} seeds. A row gives the share of its error bars "
        "that hold the true value within one and within two standard errors, and the number that "
        f"miss it by more than four. Exact bars would give {within[0]:.1%} and {within[1]:.1%}. "
        f"With {len(seeds)} bars, luck takes a row below {least[0]:.1%} or {least[1]:.1%} once in "
        "a thousand times. A higher share means that the bars are cautious.\n"
    )
    with warnings.catch_warnings(action="ignore"):
        return "\n".join([introduction, _inequality(seeds), _game(seeds), _search(seeds)])


def _rows(label, runs):
    """Sum up runs, each of which is its measured and its true values, by name."""
    distances = defaultdict(list)
    for measured, truth in runs:
        for name, values in measured.items():
            for value, true in zip(np.ravel(values), np.ravel(truth[name]), strict=True):
                if not np.isnan(value.s):
                    distances[name].append(abs(value.n - true) / value.s)
    rows = []
    for name, each in distances.items():
        shares = [f"{np.mean(np.array(each) <= width):.1%}" for width in (1, 2)]
        beyond = np.count_nonzero(np.array(each) > 4)
        shown = name if " " in name else f"`{name}`"
        rows.append(["" if rows else label, shown, f"{len(each):,}", *shares, beyond])
    return rows


def _nominal(measured):
    return {name: np.array([each.n for each in np.ravel(v)]) for name, v in measured.items()}


def _measure_inequality(geometry, backend, sampler, seed, **options):
    experiment = ContextualityInequalityExperiment(geometry, seed=seed, **options)
    # Only the figure shows the error of each context.
    with patch.object(_analysis, "plot_contexts", return_value="<svg/>") as plot:
        found = results(experiment.run(backend, sampler))
    _, means, errors, *_ = plot.call_args.args
    names = [name for name in ("chi", "repeat_agreement", "corrected_bound") if name in found]
    measured = {name: found[name]["value"] for name in names}
    if "corrected_bound" in found:
        excess = measured["chi"].n - measured["corrected_bound"].n
        error = excess / found["corrected_violation"]["value"]
        measured["χ − corrected bound"] = ufloat(excess, error)
    return measured | {ONE_CONTEXT: list(map(ufloat, means, errors))}


def _modelled(geometry, degree, seed, **options):
    device = Misreading(geometry, seed)
    chi = device.context_means.sum()
    corrected = geometry.num_contexts - 2 * degree + 2 * (1 - device.agreements).sum()
    truth = {
        "chi": chi,
        "repeat_agreement": device.agreements.mean(),
        "corrected_bound": corrected,
        "χ − corrected bound": chi - corrected,
        ONE_CONTEXT: device.context_means,
    }
    return _measure_inequality(geometry, None, device, seed, **options), truth


def _inequality(seeds):
    rows = []
    for label, geometry, degree, options in [
        ("model, grid, `shots=64`", GRID, 1, {"shots": 64, "disturbance": True}),
        ("model, grid, `stream=100`", GRID, 1, {"stream": 100, "disturbance": True}),
        ("model, doily, `stream=20, shots=24`", DOILY, 3, {"stream": 20, "shots": 24}),
    ]:
        rows += _rows(label, (_modelled(geometry, degree, seed, **options) for seed in seeds))
    measure = partial(_measure_inequality, GRID, FakeKingston(), None, physical_qubits=[0, 1, 2])
    truth = _nominal(measure(OTHER_SEED, shots=400_000))
    rows += _rows("`FakeKingston`, grid", ((measure(seed), truth) for seed in seeds))
    return section(
        "The inequality",
        "The *model* gives the quantum answers, and misreads each observable at its own rate, from "
        "0.06% to 6%. In a tenth of the shots all rates are five times higher, so the answers of "
        "a streamed shot depend on one another. Its true values are known exactly. On "
        "`FakeKingston` they come from a run of 400,000 shots a context, on the same qubits. The "
        "error of χ − corrected bound is the unit of `corrected_violation`.",
        HEADER,
        rows,
    )


def _game(seeds):
    backend = FakeKingston()

    def measure(seed, shots):
        experiment = ContextualityGameExperiment(GRID, [0, 1, 2, 3], seed=seed, shots=shots)
        rate = results(quiet(experiment).run(backend))["win_rate"]
        questions = list(map(ufloat, rate["question_rates"], rate["question_errors"]))
        return {"win_rate": rate["value"], ONE_QUESTION: questions}

    truth = _nominal(measure(OTHER_SEED, 400_000))
    return section(
        "The games",
        "Both games have one analysis. The true values come from a run of 400,000 shots a "
        "question, on the same qubits.",
        HEADER,
        _rows("`FakeKingston`, point–line, grid", ((measure(s, 1024), truth) for s in seeds)),
    )


def _measure_search(geometry, backend, sampler, seed, **options):
    """Return a search's values, and the angles of its last round."""
    experiment = ContextualityDegreeExperiment(geometry, method="qaoa", seed=seed, **options)
    data = quiet(experiment).run(backend, sampler)
    found = results(data)
    names = ["success_probability", "control_probability", "amplification", "mean_level"]
    measured = {name: found[name]["value"] for name in names}
    mean = found["mean_level"]
    measured["control_mean_level"] = ufloat(mean["control"], mean["control_error"])
    last = data.data()[-1]["metadata"]
    return measured, (tuple(last["betas"]), tuple(last["phases"]))


@cache
def _noiseless_truth(angles):
    options = {"schedule": Schedule(*angles), "shots": 400_000}
    return _nominal(_measure_search(DOILY, None, LevelSampler(), OTHER_SEED, **options)[0])


def _noiseless(seed, **options):
    measured, angles = _measure_search(DOILY, None, LevelSampler(), seed, **options)
    return measured, _noiseless_truth(angles)


def _broken(seed):
    measured, _ = _measure_search(DOILY, None, Biased(seed), seed, queries=1)
    means = {name: measured[name] for name in ("mean_level", "control_mean_level")}
    return means, dict.fromkeys(means, DOILY.num_contexts / 2)


def _search(seeds):
    rows = _rows("no noise, doily, `queries=3`", (_noiseless(seed, queries=3) for seed in seeds))
    rows += _rows("no noise, doily, whole run", map(_noiseless, seeds))
    noisy = partial(
        _measure_search, GRID, FakeKingston(), None, physical_qubits=[0, 1, 2, 3, 4], queries=1
    )
    long_runs = [_nominal(noisy(OTHER_SEED + each, shots=16_384)[0]) for each in seeds[:20]]
    truth = {name: np.mean([each[name] for each in long_runs]) for name in long_runs[0]}
    rows += _rows("`FakeKingston`, grid, `queries=1`", ((noisy(s)[0], truth) for s in seeds))
    rows += _rows("biased coins, doily, `queries=1`", map(_broken, seeds))
    return section(
        "The search",
        "All runs use QAOA, which prints every error bar that a search has. Without noise, the "
        "true values come from 400,000 shots with the angles of the run's last round. With "
        "`queries=3` the control lies near chance, which is the hard case for the amplification. A "
        "whole run tunes its angles and decides when to stop. On `FakeKingston` the true values "
        f"are the means of {len(long_runs)} runs of 16,384 shots. Biased coins ignore the circuit, "
        "so their true mean level is that of chance, and their error comes mostly from the "
        "offsets.",
        HEADER,
        rows,
    )
