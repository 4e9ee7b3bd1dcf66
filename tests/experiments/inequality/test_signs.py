"""Balanced signs: no output that ignores the circuit, or its couplings, violates the bound."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator

from qiskit_contextuality import ContextualityInequalityExperiment, geometries
from qiskit_contextuality.experiments import ContextualityData
from qiskit_contextuality.experiments._inequality._flips import balanced_flips
from tests.experiments.broken import BROKEN, Stuck, Uncoupled
from tests.experiments.doubles import ALL_NEGATIVE, MIXED, quiet, results
from tests.experiments.providers import Remote
from tests.support import small_geometries

pytestmark = pytest.mark.filterwarnings("ignore:No signal")

GRID, DATA = geometries.grid(), Path(__file__).parents[1] / "data"


def inequality(geometry, **options):
    return quiet(ContextualityInequalityExperiment(geometry, **{"seed": 1} | options))


@given(small_geometries(8, 20))
def test_every_point_and_every_product_is_negated_in_half_of_the_variants(geometry):
    flips = balanced_flips(geometry)
    assert not flips[0].any()
    assert (flips.mean(axis=0) == 0.5).all()
    for context in geometry.contexts:
        assert np.mean(flips[:, list(context)].sum(axis=1) % 2) == 0.5


def test_few_variants_are_enough():
    assert [len(balanced_flips(each)) for each in (GRID, ALL_NEGATIVE, MIXED)] == [2, 4, 4]


@pytest.mark.parametrize(
    ("geometry", "options"),
    [
        (GRID, {}),
        (ALL_NEGATIVE, {}),
        (MIXED, {"disturbance": True}),
        (MIXED, {"stream": 7}),
        (GRID, {"stream": 7, "disturbance": True}),
    ],
)
def test_a_stuck_device_gives_zero(geometry, options):
    for backend, pattern in ((None, [1, 0, 0, 0]), (GenericBackendV2(4, seed=1), None)):
        found = results(inequality(geometry, shots=8, **options).run(backend, Stuck(1, pattern)))
        assert found["chi"]["value"].n == pytest.approx(0, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("stream", [1, 5])
@pytest.mark.parametrize("device", BROKEN)
def test_no_broken_device_earns_a_verdict(guadalupe, device, stream):
    for geometry, backend in ((GRID, guadalupe), (ALL_NEGATIVE, None)):
        seed, repeats = stream + geometry.num_points, geometry is GRID
        experiment = inequality(geometry, seed=seed, shots=256, stream=stream, disturbance=repeats)
        found = results(experiment.run(backend, BROKEN[device](seed)))
        assert abs(found["chi"]["value"].n) < 4 * found["chi"]["value"].s
        assert not found["violation"]["significant"]
        assert not (repeats and found["corrected_violation"]["significant"])


@pytest.mark.parametrize("entangler", ["cz", "ecr", "rxx"])
@pytest.mark.parametrize("level", [1, 3])
def test_the_flips_reach_the_pointer_only_through_the_couplings(entangler, level):
    """Without its entangler, a move to a store can flip the pointer, and so every context."""
    backend = Remote(_target=Target.from_configuration([entangler, "rz", "sx", "x", "measure"], 8))
    experiment = inequality(ALL_NEGATIVE, shots=256)
    experiment.set_transpile_options(optimization_level=level)
    chi = results(experiment.run(backend, Uncoupled()))["chi"]["value"]
    assert abs(chi.n) < 4 * chi.s


def as_before_the_flips(path, stuck_at=None, keep=None):
    """Rewrite a checkpoint as release 0.2 would have written it."""
    stored = json.loads(path.read_text())
    stored["metadata"]["format_version"] = 1
    stored["data"] = [datum for datum in stored["data"] if not datum["metadata"]["variant"]][:keep]
    for datum in stored["data"]:
        datum["metadata"] = {"context": datum["metadata"]["context"]}
        if stuck_at:
            datum["counts"] = {stuck_at: datum["shots"]}
    path.write_text(json.dumps(stored))


@pytest.mark.parametrize(
    ("geometry", "stuck_at", "earned"),
    [(GRID, None, True), (ALL_NEGATIVE, None, False), (ALL_NEGATIVE, "0001", False)],
)
def test_old_shots_keep_their_verdict_only_if_no_stuck_device_could_earn_it(
    path, geometry, stuck_at, earned
):
    inequality(geometry, checkpoint=path).run(AerSimulator()).block_for_results()
    as_before_the_flips(path, stuck_at)
    resumed = inequality(geometry, checkpoint=path).run(AerSimulator())
    found = results(resumed)
    assert len(resumed.data()) == found["chi"]["value"].n == geometry.num_contexts
    assert not found["chi"]["balanced"]
    assert found["violation"]["significant"] == earned
    assert ("Run the test anew" in found["violation"]["verdict"]) != earned


def test_old_shots_from_fresh_pointers_of_an_even_context_earn_no_verdict(path):
    pentagram, backend = geometries.pentagram(), Remote(gates=["cx", "rz", "sx", "x", "measure"])
    inequality(pentagram, checkpoint=path).run(backend).block_for_results()
    as_before_the_flips(path)
    violation = results(ContextualityData.from_checkpoint(path))["violation"]
    assert not violation["significant"]
    assert "a broken device could reach χ = 5" in violation["verdict"]


def test_an_old_run_goes_on_with_balanced_signs(path):
    inequality(ALL_NEGATIVE, checkpoint=path).run(AerSimulator()).block_for_results()
    as_before_the_flips(path, keep=2)
    resumed = inequality(ALL_NEGATIVE, checkpoint=path).run(AerSimulator())
    assert results(resumed)["violation"]["significant"]
    assert (len(resumed.data()), resumed.metadata["format_version"]) == (2 + 3 * 4, 3)


def test_a_stored_checkpoint_with_flips_and_streams_opens():
    found = results(ContextualityData.from_checkpoint(DATA / "inequality.streamed.json"))
    assert (found["chi"]["value"].n, found["repeat_agreement"]["value"].n) == pytest.approx((6, 1))


def test_data_of_a_later_format_is_not_resumed(path):
    inequality(GRID, checkpoint=path, shots=2).run(AerSimulator()).block_for_results()
    path.write_text(text := path.read_text().replace('"format_version": 3', '"format_version": 4'))
    with pytest.raises(ValueError, match="Upgrade"):
        inequality(GRID, checkpoint=path).run(AerSimulator())
    assert path.read_text() == text
