"""Our padding of waits, against Qiskit's."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ALAPScheduleAnalysis, ASAPScheduleAnalysis, PadDelay

from qiskit_contextuality._execution._internal import scheduled

TARGET = GenericBackendV2(4, seed=1).target
ANALYSES = {"alap": ALAPScheduleAnalysis, "asap": ASAPScheduleAnalysis}
OPERATIONS = [
    lambda circuit, qubit: circuit.sx(qubit),
    lambda circuit, qubit: circuit.rz(0.3, qubit),
    lambda circuit, qubit: circuit.cx(qubit, (qubit + 1) % 4),
    lambda circuit, qubit: circuit.measure(qubit, qubit % 2),
    lambda circuit, qubit: circuit.delay(160, qubit),
    lambda circuit, qubit: circuit.barrier(qubit, (qubit + 2) % 4),
]


@pytest.mark.parametrize("method", ANALYSES)
@given(st.lists(st.tuples(st.sampled_from(OPERATIONS), st.integers(0, 3)), max_size=12))
def test_the_delays_are_those_of_qiskit(method, steps):
    circuit = QuantumCircuit(4, 2)
    circuit.sx(range(4))
    for add, qubit in steps:
        add(circuit, qubit)
    qiskits = PassManager([ANALYSES[method](target=TARGET), PadDelay(target=TARGET)]).run(circuit)
    assert scheduled([circuit], TARGET, decouple=False, method=method) == [qiskits]


def test_without_a_time_step_delays_are_in_seconds():
    target = GenericBackendV2(3, seed=1).target
    target.dt = None
    circuit = QuantumCircuit(3)
    circuit.sx(0)
    circuit.cx(0, 1)
    [padded] = scheduled([circuit], target, decouple=False)
    [delay] = padded.get_instructions("delay")
    assert (delay.qubits, delay.operation.unit) == ((circuit.qubits[1],), "s")
    assert delay.operation.duration == pytest.approx(target["sx"][0,].duration, abs=1e-12)
