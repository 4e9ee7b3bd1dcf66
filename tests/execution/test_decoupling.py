"""Who gets decoupling pulses, and where they go."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit.library import RZGate, XGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ALAPScheduleAnalysis, PadDynamicalDecoupling
from qiskit_ibm_runtime import Batch, SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

from qiskit_contextuality._execution._internal import runner_for, scheduled
from qiskit_contextuality.primitives._aer_rehearsal import rehearse_on_aer
from qiskit_contextuality.primitives._internal import noisy_simulator
from tests.execution.test_ibm_devices import inequality, pulses, received
from tests.experiments.doubles import StrictSampler
from tests.experiments.ibm_cloud import Cloud

pytestmark = pytest.mark.filterwarnings("ignore:No signal")

MANILA = FakeManilaV2()


def start_times(circuit):
    """When each pulse and entangler starts on each qubit, in dt."""
    passes = PassManager([ALAPScheduleAnalysis(target=MANILA.target)])
    passes.run(circuit)
    return sorted(
        (circuit.find_bit(node.qargs[0]).index, time, node.name)
        for node, time in passes.property_set["node_start_time"].items()
        if node.name in ("x", "cx")
    )


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=8))
def test_pulses_are_where_qiskit_puts_them_and_change_nothing(steps):
    circuit = QuantumCircuit(5)
    circuit.sx(range(5))
    for qubit, turns in steps:
        circuit.cx(qubit, qubit + 1)
        for _ in range(turns):
            circuit.sx(qubit)
    circuit.barrier()
    circuit.sx(range(5))
    sequence = [XGate(), RZGate(math.pi), XGate(), RZGate(-math.pi)]
    padding = PadDynamicalDecoupling(
        target=MANILA.target, dd_sequence=sequence, spacing=[0.25, 0.5, 0, 0, 0.25]
    )
    qiskits = PassManager([ALAPScheduleAnalysis(target=MANILA.target), padding]).run(circuit)
    [ours] = scheduled([circuit], MANILA.target, decouple=True)
    assert Operator(ours).equiv(circuit)
    for (*place, time, name), (*its_place, its_time, its_name) in zip(
        start_times(ours), start_times(qiskits), strict=True
    ):
        assert (place, name) == (its_place, its_name)
        # The two round a wait's quarters to the time grid in their own ways.
        assert abs(time - its_time) <= MANILA.target.pulse_alignment
        assert time % MANILA.target.pulse_alignment == 0


def test_a_qubit_without_a_state_gets_no_pulses():
    circuit = QuantumCircuit(5)
    circuit.delay(1600, 0)
    circuit.barrier(0)
    circuit.delay(1600, 0)
    circuit.sx(0)
    circuit.delay(1600, 0)
    circuit.reset(0)
    circuit.delay(1600, 0)
    circuit.sx(0)
    circuit.delay(1600, 0)
    [sent] = scheduled([circuit], MANILA.target, decouple=True)
    assert "x" not in sent.count_ops()


def sent_pulses(sampler=lambda backend: None, **options):
    cloud = Cloud()
    inequality().run(cloud.backend, sampler(cloud.backend), shots=2, **options).block_for_results()
    return pulses(received(cloud))


def test_the_users_own_sampler_gets_the_pulses_that_the_default_one_gets():
    expected = sent_pulses()
    assert expected > 0
    assert sent_pulses(SamplerV2) == expected
    assert sent_pulses(lambda backend: SamplerV2(Batch(backend))) == expected


def test_the_user_may_say_no_to_the_experiment_or_to_the_sampler():
    def declining(backend):
        return SamplerV2(backend, {"dynamical_decoupling": {"enable": False}})

    assert sent_pulses(SamplerV2, dynamical_decoupling=False) == 0
    assert sent_pulses(declining) == 0
    assert sent_pulses(declining, dynamical_decoupling=True) > 0


def test_a_rehearsal_holds_the_pulses_that_the_device_would_get():
    circuit = QuantumCircuit(5)
    circuit.sx([0, 2])
    for _ in range(3):
        circuit.cx(0, 1)
        circuit.barrier(range(3))
    circuit.sx(2)
    options = inequality().experiment_options
    rehearsed, sent, elsewhere = (
        pulses(runner_for(backend, sampler, options).finish([circuit]))
        for backend, sampler in (
            (MANILA, None),
            (Cloud().backend, None),
            (None, StrictSampler(MANILA)),
        )
    )
    assert rehearsed == sent > 0 == elsewhere


def test_a_decoupled_wait_as_one_channel_agrees_with_aer_pulse_by_pulse():
    circuit = QuantumCircuit(5, 2)
    circuit.x(0)
    circuit.sx(1)
    for _ in range(10):
        circuit.delay(16_000, [0, 1])
        circuit.barrier([0, 1])
    circuit.sx(1)
    circuit.measure([0, 1], [0, 1])
    circuits = scheduled([circuit], MANILA.target, decouple=True)
    assert pulses(circuits) >= 20
    ours = rehearse_on_aer(MANILA, circuits, 20_000, 1).result()[0].data.c.get_counts()
    aers = noisy_simulator(MANILA, circuits).run(circuits, shots=20_000, seed_simulator=1)
    assert ours["11"] < 16_000
    assert ours == pytest.approx(aers.result().get_counts(), abs=300)
