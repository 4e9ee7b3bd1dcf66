import io
import pickle
import time
from concurrent.futures import CancelledError

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.providers import JobStatus, QubitProperties
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_aer.primitives import SamplerV2
from scipy.stats import chi2, chi2_contingency

from qiskit_contextuality import Schedule, _progress, geometries
from qiskit_contextuality._execution._internal import scheduled
from qiskit_contextuality.primitives._internal import TrajectorySampler
from qiskit_contextuality.primitives._rotations._sampling import Rotation, sample_rotations
from qiskit_contextuality.transpiler import compile_search
from tests.geometry.oracles import random_geometry
from tests.support import angles

SMALL = random_geometry(4, 7, seed=3, sizes=(1, 2, 3))
ANGLES = Schedule([0.5, 1.1], [-0.9, -0.4])


def line(entangler, size=4, *, error=0.0, t1=None, t2=None, readout=0.0):
    basis, couplings = [entangler, "rz", "sx", "x"], CouplingMap.from_line(size, False)
    backend = GenericBackendV2(size, basis_gates=basis, coupling_map=couplings, seed=1)
    for name, rate in {
        entangler: error,
        "sx": error / 10,
        "x": error / 10,
        "measure": readout,
    }.items():
        for properties in backend.target[name].values():
            properties.error = rate
    backend.target.qubit_properties = [QubitProperties(t1, t2, 5e9) for _ in range(size)]
    return backend


def histogram(sampler, circuits, shots):
    counts = np.zeros((len(circuits), 1 << circuits[0].num_clbits))
    for row, result in zip(counts, sampler.run(circuits, shots=shots).result(), strict=True):
        for outcome, count in result.join_data().get_int_counts().items():
            row[outcome] = count
    return counts


def assert_drawn_from(counts, probabilities):
    expected = probabilities * counts.sum()
    assert counts[expected < 1e-9].sum() == 0
    common = expected > 5
    statistic = ((counts - expected)[common] ** 2 / expected[common]).sum()
    assert chi2.sf(statistic, common.sum()) > 1e-5


def exact(rotations, size):
    circuit = QuantumCircuit(size)
    circuit.h(range(size))
    for about_x, mask, angle in rotations:
        last, *others = (bit for bit in range(size) if mask >> bit & 1)
        change = QuantumCircuit(size)
        if about_x:
            change.h([last, *others])
        for other in others:
            change.cx(other, last)
        circuit.compose(change, inplace=True)
        circuit.rz(angle, last)
        circuit.compose(change.inverse(), inplace=True)
    return Statevector(circuit).probabilities()


def draw(rotations, size, negated):
    bits = sample_rotations(rotations, size, negated, np.random.default_rng(0), lambda _: None)
    return bits @ (1 << np.arange(size))


@given(st.lists(st.builds(Rotation, st.booleans(), st.integers(1, 15), angles), max_size=9))
def test_any_rotations_with_two_choices_of_signs(rotations):
    negated = np.zeros((8000, len(rotations)), dtype=bool)
    negated[::2, 1::3] = True
    outcomes = draw(rotations, 4, negated)
    for start in (0, 1):
        signed = [
            r._replace(angle=-r.angle) if n else r
            for r, n in zip(rotations, negated[start], strict=True)
        ]
        assert_drawn_from(np.bincount(outcomes[start::2], minlength=16), exact(signed, 4))


def test_a_state_of_many_blocks_on_several_threads():
    size, rng = 14, np.random.default_rng(1)
    masks = [int(mask) for mask in rng.integers(1, 1 << size, 6)] + [3 << j for j in range(13)]
    rotations = []
    for beta, phase in [(0.6, 1.0), (0.9, 0.7), (np.pi, 0.3)]:
        rotations += [Rotation(False, mask, beta) for mask in masks]
        rotations += [
            Rotation(True, mask, phase) for mask in [*(1 << j for j in range(size)), 4099]
        ]
    negated = np.zeros((40_000, len(rotations)), dtype=bool)
    negated[::2, 3] = True
    outcomes = draw(rotations, size, negated)
    other = [*rotations[:3], rotations[3]._replace(angle=-0.6), *rotations[4:]]
    for part, signed in ((outcomes[1::2], rotations), (outcomes[::2], other)):
        probabilities = exact(signed, size)
        # Outcomes are pooled by their probability, which a wrong state would scramble.
        pool = np.argsort(np.argsort(probabilities)) // 256
        assert_drawn_from(np.bincount(pool[part], minlength=64), np.bincount(pool, probabilities))


def ours_aer_and_ideal(entangler, frames, **noise):
    """Return the decoded counts of the very circuits that a rehearsal gets, in random frames."""
    backend = line(entangler, **{"t1": 1e3, "t2": 1e3} | noise)
    search = compile_search(SMALL, backend, method="qaoa", schedule=ANGLES)
    rng = np.random.default_rng(0)
    bound = [search._bind(search._angles, rng) for _ in range(frames)]
    circuits = scheduled([each for each, _ in bound], backend.target, decouple=entangler == "cz")
    aer = AerSimulator(noise_model=NoiseModel.from_backend(backend), method="density_matrix")
    for sampler in (
        TrajectorySampler(backend.target, 1),
        SamplerV2.from_backend(aer, seed=1),
        TrajectorySampler(line(entangler).target, 2),
    ):
        rows = histogram(sampler, circuits, 16_000 // frames)
        yield sum(row[np.arange(16) ^ offset] for row, (_, offset) in zip(rows, bound, strict=True))


@pytest.mark.parametrize("entangler", ["cz", "ecr", "cx"])
@pytest.mark.parametrize("noise", [{}, {"error": 0.04}, {"readout": 0.08}, {"t2": 2e-6}], ids=str)
def test_agrees_with_aer_under_pauli_noise(entangler, noise):
    ours, aer, ideal = ours_aer_and_ideal(entangler, 2, **noise)
    assert chi2_contingency([ours, aer]).pvalue > 1e-3
    assert (chi2_contingency([ours, ideal]).pvalue < 1e-9) == bool(noise)


def test_agrees_with_aer_under_relaxation_once_the_frames_average_its_direction_out():
    ours, aer, ideal = ours_aer_and_ideal("ecr", 32, t1=1e-5, t2=1.5e-5, error=0.02)
    assert np.abs(ours - aer).sum() < 0.2 * np.abs(ideal - aer).sum()


@pytest.mark.parametrize("trajectories", [8, 13])
def test_shots_that_share_their_faults_keep_the_mean(trajectories):
    backend = line("cz", error=0.08, t1=1e-4, t2=1e-4, readout=0.03)
    circuit = compile_search(SMALL, backend, method="qaoa", schedule=ANGLES).circuit
    [alone] = histogram(TrajectorySampler(backend.target, 1), [circuit], 40_000) / 40_000
    sampler = TrajectorySampler(backend.target, 2, amplitudes=trajectories << 4)
    shared = histogram(sampler, [circuit] * 120, 1000)
    assert (shared.sum(axis=1) == 1000).all()
    errors = shared.std(axis=0) / 1000 / np.sqrt(120)
    assert (np.abs(shared.mean(axis=0) / 1000 - alone) < 4 * errors + 0.004).all()
    # The circuits differ by more than shot noise.
    assert shared.var(axis=0).sum() > 1.5 * 1000


def test_it_takes_only_circuits_that_fit_and_need_it():
    backend = line("cz", 7)
    sampler, grid = TrajectorySampler(backend.target), geometries.grid()
    qaoa = compile_search(grid, backend, method="qaoa", queries=2).circuit
    assert sampler.suits([qaoa])
    assert not sampler.suits([qaoa, compile_search(grid, backend, schedule=ANGLES).circuit])
    clifford = QuantumCircuit(1, 1)
    clifford.sx(0)
    clifford.measure(0, 0)
    assert not sampler.suits([clifford])
    assert sampler.suits([clifford, qaoa])
    qaoa = qaoa.copy()
    qaoa.sx(qaoa.data[-1].qubits[0])
    assert not sampler.suits([qaoa])


def test_a_job_shows_progress_on_a_terminal_and_stops_when_cancelled(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", 0)
    backend = line("cz", error=0.01)
    circuit = compile_search(SMALL, backend, method="qaoa", schedule=ANGLES).circuit
    finished = TrajectorySampler(backend.target, 1).run([circuit], shots=10)
    assert pickle.loads(pickle.dumps(finished)).result()[0].data.c == finished.result()[0].data.c
    assert not finished.cancel()
    terminal.truncate(0)
    job = TrajectorySampler(backend.target).run([circuit], shots=10**7)
    while "Simulating [" not in terminal.getvalue() and job.running():
        time.sleep(0.01)
    assert job.cancel()
    with pytest.raises(CancelledError):
        job.result()
    assert job.status() == pickle.loads(pickle.dumps(job)).status() == JobStatus.CANCELLED
    assert terminal.getvalue().endswith("\r\x1b[K")
