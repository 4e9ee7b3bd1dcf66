from hypothesis import strategies as st

from qiskit_contextuality.synthesis._internal import Graph


@st.composite
def graphs(draw, min_size=2, max_size=9):
    """A random tree with a few more edges."""
    size = draw(st.integers(min_size, max_size))
    edges = [(draw(st.integers(0, wire - 1)), wire) for wire in range(1, size)]
    pairs = st.lists(st.integers(0, size - 1), min_size=2, max_size=2, unique=True)
    return Graph(size, edges + draw(st.lists(pairs, max_size=3)))


def line(size):
    return Graph(size, [(wire, wire + 1) for wire in range(size - 1)])


def replay(graph, forms, network):
    """Return every parity that a network shows, and its last ones. It must keep to the edges."""
    forms, shown = list(forms), set(forms)
    for control, target in network:
        assert target in graph.neighbors[control]
        forms[target] ^= forms[control]
        shown.add(forms[target])
    return shown, forms


def assert_on_edges(graph, circuit):
    for instruction in circuit.data:
        wires = sorted(circuit.find_bit(qubit).index for qubit in instruction.qubits)
        assert len(wires) == 1 or tuple(wires) in graph.edges
