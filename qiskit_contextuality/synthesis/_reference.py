"""The two searches as Kelleher and Holweck build them, in standard gates: our baseline."""

import math
from collections.abc import Sequence
from itertools import combinations

from qiskit.circuit import ClassicalRegister, QuantumCircuit, QuantumRegister, Qubit

from ..geometry import Geometry
from ._diffusion import is_half_turn

# A limit on the time and memory that building the baseline may take. Chosen by hand.
MAX_COUNTING_GATES = 200_000


def reference_grover(geometry: Geometry, threshold: int, queries: int) -> QuantumCircuit:
    """Build the paper's Algorithms 1 to 5 for one threshold.

    The counter has ``L.bit_length()`` bits: the paper's ⌈log₂L⌉ overflows at a power of two.
    """
    size = geometry.num_contexts.bit_length()
    gates = sum(math.comb(geometry.num_contexts, 1 << place) for place in range(min(size, 5)))
    if gates * max(queries, 1) > MAX_COUNTING_GATES:
        raise ValueError(
            f"The paper's counter for {geometry.num_contexts} contexts takes over "
            f"{MAX_COUNTING_GATES:,} gates in this search. Use reference=False."
        )
    points = QuantumRegister(geometry.num_points, "points")
    lines = QuantumRegister(geometry.num_contexts, "lines")
    count = QuantumRegister(size, "count")
    bound = QuantumRegister(size, "bound")
    minus = QuantumRegister(1, "minus")
    circuit = QuantumCircuit(
        points, lines, count, bound, minus, ClassicalRegister(points.size, "c")
    )

    # As in the paper, both integers start at their highest bit.
    counting = circuit.copy_empty_like()
    for context, sign, line in zip(geometry.contexts, geometry.signs, lines, strict=True):
        _flag_violation(counting, points[list(context)], sign, line)
    for place in range(size):
        for subset in combinations(lines, 1 << place):
            counting.mcx(list(subset), count[size - 1 - place])

    circuit.h(points)
    for place in range(size):
        if min(threshold, (1 << size) - 1) >> place & 1:
            circuit.x(bound[size - 1 - place])
    circuit.x(minus)
    circuit.h(minus)
    for _ in range(queries):
        circuit.compose(counting, inplace=True)
        circuit.x(minus)
        for bit in range(size):
            circuit.mcx([*bound[: bit + 1], count[bit]], minus[0], ctrl_state=1 << (bit + 1))
            circuit.cx(count[bit], bound[bit])
        for bit in reversed(range(size)):
            circuit.cx(count[bit], bound[bit])
        circuit.compose(counting.inverse(), inplace=True)
        _diffuse(circuit, points, math.pi)
    circuit.measure(points, circuit.clbits)
    return circuit


def reference_quasi_grover(
    geometry: Geometry, betas: Sequence[float], phases: Sequence[float]
) -> QuantumCircuit:
    """Build the paper's Algorithm 6, with its line qubit and its constant |1⟩."""
    points = QuantumRegister(geometry.num_points, "points")
    one = QuantumRegister(1, "one")
    line = QuantumRegister(1, "line")
    circuit = QuantumCircuit(points, one, line, ClassicalRegister(points.size, "c"))
    circuit.h(points)
    circuit.x(one)
    for beta, phase in zip(betas, phases, strict=True):
        for context, sign in zip(geometry.contexts, geometry.signs, strict=True):
            _flag_violation(circuit, points[list(context)], sign, line[0])
            circuit.cp(beta, line, one)
            _flag_violation(circuit, points[list(context[::-1])], sign, line[0])
        _diffuse(circuit, points, phase)
    circuit.measure(points, circuit.clbits)
    return circuit


def _flag_violation(circuit: QuantumCircuit, points: list[Qubit], sign: int, flag: Qubit) -> None:
    circuit.cx(points, flag)
    if sign < 0:
        circuit.x(flag)


def _diffuse(circuit: QuantumCircuit, points: QuantumRegister, phase: float) -> None:
    circuit.h(points)
    circuit.x(points)
    if points.size == 1:
        circuit.p(phase, points)
    elif is_half_turn(phase):
        circuit.h(points[-1])
        circuit.mcx(points[:-1], points[-1])
        circuit.h(points[-1])
    else:
        circuit.mcp(phase, points[:-1], points[-1])
    circuit.x(points)
    circuit.h(points)
