"""QAOA's mean level, and its verdict."""

import json

import numpy as np
import pytest
from qiskit_aer import AerSimulator

from qiskit_contextuality import ContextualityDegreeExperiment, Geometry, LevelSampler, geometries
from qiskit_contextuality.cli import main
from qiskit_contextuality.experiments._degree._mean_level import mean_comparison
from qiskit_contextuality.experiments._degree._rounds import read_rounds
from tests.experiments.doubles import quiet, results
from tests.instances import max_cut
from tests.support import all_levels

DOILY = geometries.doily()


def qaoa(geometry, **options):
    return quiet(ContextualityDegreeExperiment(geometry, **{"method": "qaoa", "seed": 1} | options))


def stored_round(geometry, searches, controls, offsets, purpose="pinned", index=0):
    """Return a round's data, in which bit i is point i. The shots are lists of integers."""
    shared = {
        **{"round": index, "purpose": purpose, "target": None, "method": "qaoa"},
        **{"betas": [0.5], "phases": [-0.5], "fidelity": 1, "predicted": [], "offsets": "angles"},
        "point_flips": [f"{1 << point:x}" for point in range(geometry.num_points)],
    }
    return [
        {
            "metadata": shared | {"pair": pair, "control": control, "offset": f"{offset:x}"},
            "counts": {f"{each:b}": shots.count(each) for each in set(shots)},
        }
        for pair, (*arms, offset) in enumerate(zip(searches, controls, offsets, strict=True))
        for control, shots in zip((False, True), arms, strict=True)
    ]


def test_it_is_the_mean_of_the_recounted_shots():
    data = qaoa(DOILY, queries=2).run(AerSimulator())
    found, levels = results(data)["mean_level"], {False: [], True: []}
    for datum in data.data():
        metadata = datum["metadata"]
        for key, count in datum["counts"].items():
            bits, flipped = int(key, 2) ^ int(metadata["offset"], 16), 0
            for bit, mask in enumerate(metadata["point_flips"]):
                flipped ^= int(mask, 16) * (bits >> bit & 1)
            assignment = [1 - 2 * (flipped >> point & 1) for point in range(15)]
            levels[metadata["control"]] += [DOILY.num_violated(assignment)] * count
    assert found["value"].n == pytest.approx(np.mean(levels[False]))
    assert found["value"].s >= np.std(levels[False]) / 32
    assert found["control"] == pytest.approx(np.mean(levels[True]))
    assert found["chance"] == all_levels(DOILY).mean()
    assert found["significant"] and found["p_value"] < 1e-6
    assert "lean to low levels" in found["verdict"] and "no entanglement" in found["verdict"]


def test_guessing_each_point_by_itself_beats_chance_and_earns_nothing():
    trivial = Geometry([[point] for point in range(8)], [1, -1] * 4)
    found = results(qaoa(trivial, queries=2).run(None, LevelSampler()))["mean_level"]
    assert found["value"].n < found["chance"] / 2
    assert not found["significant"] and "that of the control" in found["verdict"]


def test_beating_a_control_that_lies_above_chance_earns_nothing():
    levels, rng = all_levels(DOILY), np.random.default_rng(0)
    guesses = rng.integers(2**15, size=(16, 64)).tolist()
    worst = [[int(levels.argmax())] * 64] * 16
    means = mean_comparison(read_rounds(DOILY, stored_round(DOILY, guesses, worst, [0] * 16)))
    assert means.p_value_against(means.control) < 1e-9 and means.p_value_against_chance() > 0.01


def test_one_fixed_guess_on_skewed_levels_holds_the_significance_level():
    """Most cuts of a complete graph beat the mean a little, which misleads a t-test."""
    geometry, rng, p_values = max_cut(12), np.random.default_rng(0), []
    for _ in range(150):
        data = stored_round(geometry, [[0] * 8] * 16, [[0] * 8] * 16, rng.integers(2**12, size=16))
        p_values.append(mean_comparison(read_rounds(geometry, data)).p_value_against_chance())
    assert np.mean(np.array(p_values) < 0.01) <= 0.015


def test_each_look_at_the_mean_halves_the_level():
    rng = np.random.default_rng(0)
    low = rng.choice(np.flatnonzero(all_levels(DOILY) < 10), (4, 64)).tolist()

    def p_value(*purposes):
        rounds = (stored_round(DOILY, low, low, [0] * 4, p, i) for i, p in enumerate(purposes))
        data = [datum for each in rounds for datum in each]
        return mean_comparison(read_rounds(DOILY, data)).p_value_against_chance()

    once = p_value("tune", "confirm")
    assert (p_value("sample"), p_value("sample", "sample")) == (2 * once, 4 * once)


def test_the_command_and_the_figure_show_it(capsys):
    arguments = ["degree", "doily", "--backend=levels", "--seed=1", "--shots=128"]
    assert main([*arguments, "--method=qaoa", "--queries=1", "--json"]) == 0
    fields = json.loads(capsys.readouterr().out)
    assert fields["mean_level"] < fields["control_mean_level"] < 8
    assert (fields["chance_mean_level"], fields["mean_level_significant"]) == (7.5, True)
    assert main([*arguments, "--method=qaoa", "--queries=1"]) == 0
    assert f"Mean level {fields['mean_level']:.2f} ±" in " ".join(capsys.readouterr().out.split())
    assert main([*arguments, "--threshold=3", "--queries=1", "--json"]) == 0
    others = json.loads(capsys.readouterr().out)
    assert others.keys() == fields.keys() and others["mean_level"] is None

    experiment = ContextualityDegreeExperiment(DOILY, method="qaoa", queries=1, seed=1, shots=128)
    [axes] = experiment.run(None, LevelSampler()).block_for_results().figure(0).figure.axes
    drawn = {line.get_label().split(":")[0]: line.get_xdata()[0] for line in axes.lines}
    assert (drawn["mean of search"], drawn["mean of chance"]) == (fields["mean_level"], 7.5)
