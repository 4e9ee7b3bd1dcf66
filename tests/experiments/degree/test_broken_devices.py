"""No method earns a verdict on a device where nothing quantum happens, however it gets there."""

import json

import numpy as np
import pytest
from qiskit_aer import AerSimulator

from qiskit_contextuality import ContextualityDegreeExperiment, Schedule, geometries
from qiskit_contextuality._gf2 import combine
from qiskit_contextuality.experiments import ContextualityData
from tests.experiments.broken import BROKEN, PATHS, BrokenDevice, Uncoupled, on_path
from tests.experiments.doubles import StrictSampler, quiet, results
from tests.instances import max_cut
from tests.support import all_levels

pytestmark = pytest.mark.filterwarnings("ignore:No signal")

PENTAGRAM = geometries.pentagram()
LEVELS = all_levels(geometries.grid())
PINS = {
    "qaoa": {"queries": 2},
    "quasi_grover": {"schedule": Schedule([1.1])},
    "grover": {"threshold": 1, "queries": 1},
}


def pinned(geometry, method, seed, **options):
    options |= PINS[method] | {"method": method, "seed": seed, "shots": 512}
    return quiet(ContextualityDegreeExperiment(geometry, **options))


def p_value(data):
    """Return the smallest of the run's claims."""
    found = results(data)
    return min(found[name]["p_value"] for name in ("amplification", "mean_level") if name in found)


@pytest.mark.parametrize("method", PINS)
@pytest.mark.usefixtures("low_effort")
def test_no_device_earns_a_verdict(method):
    for seed, device in enumerate(BROKEN.values()):
        assert (
            p_value(on_path(pinned(max_cut(4), method, seed), "by us, for CZ", device(seed))) > 0.01
        )


@pytest.mark.slow
@pytest.mark.usefixtures("low_effort")
@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("method", ["qaoa", "quasi_grover"])
def test_offsets_expose_uncoupled_qubits_on_every_path(method, path):
    """Offsets that only flip the measurements give these p-values far below 0.001."""
    for seed, geometry in enumerate([PENTAGRAM, max_cut(5)]):
        data = on_path(pinned(geometry, method, seed), path, Uncoupled(seed))
        assert p_value(data) > 0.001
        assert "earlier release" not in results(data)["amplification"]["verdict"]


class FixedGuess(BrokenDevice):
    """What uncoupled qubits could do while an offset only flipped their measurements."""

    def bits(self, circuit, shots):
        bits = self.rng.random((shots, circuit.num_clbits)) < 0.5
        if not circuit.metadata["control"]:
            flips = [int(mask, 16) for mask in circuit.metadata["point_flips"]]
            best = min(range(1 << len(flips)), key=lambda each: LEVELS[combine(flips, each)])
            guess = best ^ int(circuit.metadata["offset"], 16)
            bits = (self.rng.random(bits.shape) < 0.1) ^ (guess >> np.arange(len(flips)) & 1)
        return bits.astype(bool)


def as_of_an_earlier_release(path):
    stored = json.loads(path.read_text())
    for datum in stored["data"]:
        del datum["metadata"]["offsets"]
    path.write_text(json.dumps(stored))
    return results(ContextualityData.from_checkpoint(path))["amplification"]


def test_old_shots_that_uncoupled_qubits_could_have_given_say_so(path):
    search = pinned(geometries.grid(), "quasi_grover", 1, checkpoint=path)
    assert p_value(search.run(AerSimulator(), FixedGuess())) < 1e-6
    old = as_of_an_earlier_release(path)
    assert not old["significant"] and "earlier release" in old["verdict"]


def test_old_shots_of_a_working_device_keep_their_verdict(path, guadalupe):
    search = pinned(geometries.grid(), "quasi_grover", 1, checkpoint=path)
    search.run(sampler=StrictSampler(guadalupe)).block_for_results()
    assert as_of_an_earlier_release(path)["significant"]


def test_a_device_needs_three_fresh_offsets_and_a_simulator_does_not(path, guadalupe):
    search = pinned(geometries.grid(), "quasi_grover", 1, checkpoint=path)
    search.run(sampler=StrictSampler(guadalupe)).block_for_results()
    stored = json.loads(path.read_text())
    stored["data"] = stored["data"][:6]
    for ran_on, significant in (("ibm_double", False), ("ibm_double (simulated)", True)):
        stored["metadata"]["ran_on"] = ran_on
        path.write_text(json.dumps(stored))
        found = results(ContextualityData.from_checkpoint(path))["amplification"]
        assert found["significant"] == significant != ("too few" in found["verdict"])
