from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler.passes import Optimize1qGatesDecomposition

from qiskit_contextuality.synthesis._parity_routing._timeline import Timeline, named_gates

networks = st.lists(st.permutations(range(4)), min_size=1, max_size=12)


def circuit_of(network):
    circuit = QuantumCircuit(4)
    for control, target, *_ in network:
        circuit.cx(control, target)
    return circuit


@given(networks)
def test_without_pulses_the_time_is_the_depth(network):
    circuit = circuit_of(network)
    assert Timeline(pulse_time=0).extend(named_gates(circuit)).duration == circuit.depth()


@given(networks, st.data())
def test_the_pulses_are_those_that_qiskit_leaves_between_cz_gates(network, data):
    circuit, timeline = QuantumCircuit(4), Timeline()
    for control, target, *_ in network:
        circuit.cx(control, target)
        if data.draw(st.booleans()):
            circuit.rz(0.4, target)
    circuit.cz([0, 2], [1, 3])

    pulses = sum(sum(timeline.add(*gate)) for gate in named_gates(circuit))
    lowered = transpile(circuit, basis_gates=["cz", "rz", "sx"], optimization_level=0)
    merged = Optimize1qGatesDecomposition(["rz", "sx"])
    assert pulses == merged(lowered).count_ops()["sx"]
