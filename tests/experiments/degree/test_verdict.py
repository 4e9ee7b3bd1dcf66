import math

import numpy as np
import pytest
from qiskit_aer import AerSimulator

from qiskit_contextuality import ContextualityDegreeExperiment, Schedule, geometries
from qiskit_contextuality.experiments._degree._statistics import Comparison
from tests.experiments.doubles import JunkSampler, quiet, results
from tests.geometry.oracles import random_geometry
from tests.support import all_levels


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{"schedule": Schedule([0.96])}, {"method": "qaoa", "max_rounds": 2}],
    ids=["pinned", "tuned"],
)
def test_junk_is_significant_no_more_often_than_the_level(options):
    grid, p_values = geometries.grid(), []
    for seed, ones in enumerate([0.5, 0.0, 0.2] * 10):
        experiment = quiet(ContextualityDegreeExperiment(grid, seed=seed, shots=256, **options))
        found = results(experiment.run(AerSimulator(), JunkSampler(ones, seed), max_queries=1))
        assert found["degree"]["value"] == grid.num_violated(found["degree"]["assignment"]) == 1
        p_values.append(found["amplification"]["p_value"])
        if not found["amplification"]["significant"]:
            assert found["amplification"]["verdict"].startswith("No significant amplification")
    # Both limits are three standard deviations above the count that is allowed on average.
    assert sum(p < 0.01 for p in p_values) <= 2
    assert sum(p < 0.2 for p in p_values) <= 12


@pytest.mark.slow
@pytest.mark.parametrize("ones", [0.5, 0.0, 0.2])
@pytest.mark.usefixtures("low_effort")
def test_junk_earns_no_confidence_and_no_false_degree(ones):
    geometry = random_geometry(16, 60, seed=4)
    experiment = quiet(ContextualityDegreeExperiment(geometry, seed=1, shots=128, max_rounds=4))
    found = results(experiment.run(AerSimulator(), JunkSampler(ones, 1), max_queries=12))
    assert found["degree"]["value"] >= all_levels(geometry).min()
    assert found["degree"]["confidence"] < 0.1
    assert not found["amplification"]["significant"]


def test_offsets_make_all_zeros_look_like_chance(guadalupe):
    experiment = quiet(ContextualityDegreeExperiment(geometries.grid(), seed=2))
    found = results(experiment.run(guadalupe, JunkSampler(0, 0)))
    success = found["success_probability"]["value"]
    assert success.n == found["control_probability"]["value"].n
    # Sixteen all-or-nothing offsets, not a thousand independent shots.
    assert success.s > 0.08
    assert abs(success.n - 0.375) < 3 * success.s


def test_a_lucky_offset_is_no_signal():
    control = np.tile([20, 44], (16, 1))
    amplified = control.copy()
    amplified[:2] = [64, 0]
    assert Comparison(None, [0], amplified, control).p_value_against(control) > 0.05
    assert (
        Comparison(None, [0], control + np.array([6, -6]), control).p_value_against(control) < 1e-4
    )


def test_without_fresh_shots_nothing_is_claimed():
    experiment = ContextualityDegreeExperiment(geometries.grid(), seed=1, shots=1, max_rounds=1)
    data = experiment.run(AerSimulator())
    found = results(data)
    assert found["degree"]["value"] == 1
    assert math.isnan(found["success_probability"]["value"].n)
    assert "no fresh shots" in found["amplification"]["verdict"]
    assert len(data.figure_names) == 2
