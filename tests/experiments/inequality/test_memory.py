"""Classical devices with memory earn no verdict, and every readout of a verdict counts."""

import json
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from qiskit_aer import AerSimulator

from qiskit_contextuality import ContextualityInequalityExperiment, geometries
from qiskit_contextuality.experiments import ContextualityData
from qiskit_contextuality.experiments._inequality import _experiment
from qiskit_contextuality.experiments._inequality._sequences import PermutedStreams
from tests.experiments.broken import WITH_MEMORY, Drifting, HidesInThePast
from tests.experiments.doubles import StrictSampler, quiet, results
from tests.experiments.providers import Remote
from tests.promises.record import line_device

pytestmark = pytest.mark.filterwarnings("ignore:No signal")

GRID, DOILY = geometries.grid(), geometries.doily()
STORED = Path(__file__).parents[2] / "promises" / "data" / "0.3.0"
WITHOUT_RESET = ["cx", "rz", "sx", "x", "measure"]


def inequality(geometry=GRID, **options):
    return quiet(ContextualityInequalityExperiment(geometry, **{"seed": 1} | options))


def assert_no_violation(found):
    chi = found["chi"]["value"]
    assert chi.n == pytest.approx(found["classical_bound"]["value"], abs=3.5 * chi.s)
    for name in found.keys() & {"violation", "corrected_violation"}:
        assert not found[name]["significant"]


@pytest.mark.parametrize("make", [*WITH_MEMORY.values(), Drifting])
def test_a_classical_grid_earns_no_violation_from_a_stream(make):
    assert_no_violation(results(inequality(stream=100, shots=256).run(sampler=make(GRID, 1))))


@pytest.mark.slow
@pytest.mark.parametrize("device", WITH_MEMORY)
@pytest.mark.parametrize("geometry", [GRID, DOILY], ids=["grid", "doily"])
@pytest.mark.parametrize("stream", [1, 100])
def test_nor_does_it_beat_the_corrected_bound(device, geometry, stream):
    experiment = inequality(geometry, stream=stream, disturbance=True, seed=2)
    found = results(experiment.run(sampler=WITH_MEMORY[device](geometry, 2)))
    assert found["repeat_agreement"]["value"].n == pytest.approx(1)
    assert_no_violation(found)


@pytest.mark.parametrize("geometry", [GRID, DOILY], ids=["grid", "doily"])
def test_it_does_beat_the_bound_in_a_permuted_order_which_earns_no_verdict(monkeypatch, geometry):
    monkeypatch.setattr(_experiment, "sequences_for", PermutedStreams)
    with pytest.warns(UserWarning, match="can earn no verdict"):
        data = inequality(geometry, stream=100).run(sampler=HidesInThePast(geometry, 1))
    found = results(data)
    assert found["chi"]["value"].n > found["classical_bound"]["value"] + 1
    assert (found["violation"]["significant"], found["violation"]["p_value"]) == (False, 1)
    assert "order cannot rule out a classical device with memory" in found["violation"]["verdict"]


def test_without_streams_the_verdict_rests_on_a_steady_device_as_the_manual_says():
    verdicts = [results(inequality().run(sampler=Drifting(GRID, seed))) for seed in range(5)]
    assert any(found["violation"]["significant"] for found in verdicts)


def with_coin_tosses(data, places):
    """Put coin tosses in place of some of the three readouts of every context."""
    rng = np.random.default_rng(0)
    for result in data.data():
        shots = np.array([list(key) for key in Counter(result["counts"]).elements()])
        for place in places:
            column = shots[:, 2 - place :: 3]
            column[:] = rng.choice(["0", "1"], column.shape)
        result["counts"] = dict(Counter(map("".join, shots)))
    return results(data.experiment.analysis.run(data, replace_results=True))


@pytest.mark.parametrize("places", [(0,), (1,), (2,), (0, 1)])
def test_every_readout_of_a_stream_counts(places):
    data = inequality(stream=20, shots=32).run(AerSimulator())
    assert results(data)["violation"]["significant"]
    chi = with_coin_tosses(data, places)["chi"]["value"]
    assert abs(chi.n) < 3 * chi.s < 2


def test_an_ibm_device_resets_before_every_readout_but_the_first(kingston):
    strict = StrictSampler(kingston)
    inequality(stream=4, shots=2, physical_qubits=[0, 1, 2]).run(sampler=strict).block_for_results()
    for pub in strict.pubs:
        names = [each.name.partition("_")[0] for each in pub.circuit.data]
        readouts = [name for name in names if name in ("measure", "reset")]
        assert readouts == ["measure"] + ["reset", "measure"] * 11


def test_without_a_reset_a_stream_warns_first_and_gets_no_verdict():
    experiment, backend = inequality(stream=20, shots=32), Remote(gates=WITHOUT_RESET)
    with pytest.warns(UserWarning, match="can earn no verdict.*use stream=1"):
        assert not experiment.dry_run(backend).signal_expected
    with pytest.warns(UserWarning, match="can earn no verdict"):
        data = experiment.run(backend).block_for_results()
    found = with_coin_tosses(data, (0, 1))
    assert found["chi"]["value"].n == pytest.approx(6)
    assert not found["violation"]["significant"]
    assert "nothing shows that each value was measured" in found["violation"]["verdict"]


def test_such_a_device_is_not_advised_to_stream():
    estimate = inequality(shots=10**4).dry_run(Remote(gates=WITHOUT_RESET))
    assert estimate.qpu_seconds > 10
    assert np.isnan(estimate.streamed_qpu_seconds)


def test_streams_of_release_0_3_open_and_say_that_their_order_proves_nothing():
    found = results(ContextualityData.from_checkpoint(STORED / "stream.checkpoint.json"))
    assert found["chi"]["value"].n == pytest.approx(6)
    for name in ("violation", "corrected_violation"):
        assert not found[name]["significant"]
        assert "order cannot rule out" in found[name]["verdict"]


@pytest.mark.parametrize("name", ["stream.checkpoint.json", "stream.unfinished.json"])
def test_they_end_as_they_began_and_nothing_is_paid_for_twice(path, name):
    shutil.copy(STORED / name, path)
    whole = json.loads((STORED / "stream.checkpoint.json").read_text())
    options = {key: whole["metadata"]["settings"][key] for key in ("stream", "shots")}
    backend = line_device() if "unfinished" in name else AerSimulator()
    with pytest.warns(UserWarning, match="another checkpoint file"):
        data = inequality(disturbance=True, checkpoint=path, **options).run(backend)

    def circuits(entries):
        keys = "sequence", "questions", "flips"
        return sorted((*(each["metadata"][key] for key in keys), each["shots"]) for each in entries)

    assert circuits(data.block_for_results().data()) == circuits(whole["data"])
    assert not results(data)["violation"]["significant"]
