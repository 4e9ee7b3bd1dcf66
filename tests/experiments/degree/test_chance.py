"""A verdict must beat guessing, as well as the control."""

import numpy as np
import pytest
from qiskit_aer import AerSimulator
from scipy.stats import binom

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    LevelSampler,
    Schedule,
    geometries,
)
from qiskit_contextuality.experiments._degree import _chance
from qiskit_contextuality.experiments._degree._statistics import Comparison
from tests.experiments.broken import Dead
from tests.experiments.doubles import quiet, results
from tests.geometry.oracles import random_geometry
from tests.instances import max_cut
from tests.support import all_levels


def found_on(geometry, **options):
    experiment = quiet(ContextualityDegreeExperiment(geometry, seed=1, **options))
    return results(experiment.run(None, LevelSampler()))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["quasi_grover", "grover", "qaoa"])
@pytest.mark.parametrize(
    "geometry", [max_cut(7), geometries.doily(), random_geometry(9, 20, 3, (1, 2, 4))], ids=repr
)
def test_chance_is_the_share_of_witnesses_and_caps_the_ratio(geometry, method):
    found, levels = found_on(geometry, method=method, max_rounds=3), all_levels(geometry)
    mirrored = levels.max() == geometry.num_contexts - levels.min()
    share = np.mean((levels == levels.min()) | (mirrored & (levels == levels.max())))
    chance, ratio = found["chance_probability"], found["amplification"]
    assert (chance["value"], chance["exact"]) == (pytest.approx(share), True)
    assert 1 < ratio["lower_limit"] < ratio["value"].n <= 1 / share + 1e-9
    assert ratio["significant"] and "neither entanglement nor" in ratio["verdict"]


def test_beating_a_control_that_lies_below_chance_earns_nothing():
    schedule = Schedule([0.42, 0.80, 0.94], [-1.22, -0.92, -0.47])
    found = found_on(max_cut(8), method="qaoa", schedule=schedule)
    success, control = (found[f"{arm}_probability"]["value"].n for arm in ("success", "control"))
    assert 3 * control < success < 70 / 256
    assert found["amplification"]["value"].n == pytest.approx(success * 256 / 70)
    assert not found["amplification"]["significant"]
    assert "no more often than chance" in found["amplification"]["verdict"]


def test_the_test_against_chance_and_its_limit_hold_their_level():
    rng, p_values, limits = np.random.default_rng(0), [], []
    never = np.tile([0, 64], (16, 1))
    for _ in range(300):
        hits = rng.binomial(64, 0.3, 16)
        comparison = Comparison(None, [0], np.column_stack([hits, 64 - hits]), never)
        p_values.append(comparison.p_value_against_chance(0.3))
        limits.append(comparison.lower_limit(0.3, 0.1))
    assert 0.03 < np.mean(np.array(p_values) < 0.1) < 0.13
    assert 0.03 < np.mean(np.array(limits) > 1) < 0.13


def test_draws_give_a_close_upper_limit_and_repeat(monkeypatch):
    geometry = random_geometry(12, 30, 1, (2, 3, 4))
    shares = np.bincount(all_levels(geometry), minlength=31) / 2**12
    monkeypatch.setattr(_chance, "exact_shares", lambda geometry: None)
    monkeypatch.setattr(_chance, "_MOST_DRAWS", 1 << 18)
    first, again, other = (_chance.chance_of(geometry, seed) for seed in (1, 1, 2))
    assert list(first.shares) == list(again.shares) != list(other.shares)
    for level, share in enumerate(shares):
        assert share < first.of([level]) < share + 10 * (share / 2**18) ** 0.5 + 1e-4
    assert binom.pmf(0, 2**18, first.of([0])) == pytest.approx(_chance.DOUBT)


@pytest.mark.filterwarnings("ignore:No signal")
def test_a_geometry_too_large_to_count_gets_an_upper_limit():
    wide = random_geometry(40, 90, 0)
    options = {"method": "qaoa", "queries": 1, "max_qubits": 40, "shots": 64, "seed": 1}
    experiment = quiet(ContextualityDegreeExperiment(wide, **options))
    found = results(experiment.run(AerSimulator(method="matrix_product_state"), Dead()))
    chance = found["chance_probability"]
    expected = 2 * binom.pmf(found["degree"]["value"], 90, 0.5)
    assert not chance["exact"] and chance["value"] == pytest.approx(expected, rel=0.2)


def test_the_figure_draws_chance():
    experiment = ContextualityDegreeExperiment(geometries.grid(), seed=1, shots=64)
    [axes] = experiment.run(None, LevelSampler()).block_for_results().figure(0).figure.axes
    [lines] = [each for each in axes.collections if each.get_label().startswith("chance")]
    assert [each[0][1] * 16 for each in lines.get_segments()] == [3, 10, 3]
