"""The diffusion: any phase on the uniform state."""

import math

from qiskit.circuit import QuantumCircuit

from ._angles import Angle, is_whole_turns
from ._phase_polynomial import PhasePolynomial
from ._structure import conjugate, phase_all_ones


def is_half_turn(angle: Angle) -> bool:
    """Say whether an angle is known to be π, for which a controlled phase takes one gate less."""
    return is_whole_turns(angle - math.pi)


def diffusion(num_qubits: int, phase: Angle, method: str, num_clean: int) -> QuantumCircuit:
    """Give ``phase`` to the uniform state, by a plugin's method or by ``"table"``."""
    if method == "table":
        return diffusion_by_table(num_qubits, phase)
    # On three qubits the plain gate takes fewer CX than a Toffoli each way.
    plain = method == "multi_controlled" or (method == "default" and num_qubits <= 3)
    return diffusion_by_and_tree(num_qubits, phase, 0 if plain else num_clean)


def diffusion_without_ancilla(num_qubits: int, phase: Angle) -> QuantumCircuit:
    """Use one multi-controlled gate, which Qiskit lowers with any dirty qubits at hand."""
    core = QuantumCircuit(num_qubits)
    _phase_flags(core, phase, list(range(num_qubits)))
    return conjugate(_uniform_to_ones(num_qubits, num_qubits), core)


def diffusion_by_table(num_qubits: int, phase: Angle) -> QuantumCircuit:
    """Give every parity its angle, in 2ⁿ − 2 CX."""
    zeros = [1] + [0] * (2**num_qubits - 1)
    basis = QuantumCircuit(num_qubits)
    basis.h(basis.qubits)
    core = PhasePolynomial.of_table(zeros, phase, range(num_qubits)).circuit(num_qubits)
    return conjugate(basis, core)


def diffusion_by_and_tree(num_qubits: int, phase: Angle, num_ancillas: int) -> QuantumCircuit:
    """Use n − 2 relative-phase Toffolis each way, with one clean ancilla or more.

    The depth is logarithmic with n − 2 ancillas. With fewer, qubits that were already read serve
    as ancillas, since only the case in which they are all 1 matters (Khattar and Gidney,
    arXiv:2407.17966).
    """
    num_ancillas = min(num_ancillas, num_qubits - 2)
    if num_ancillas < 1:
        return diffusion_without_ancilla(num_qubits, phase)
    compute, last_two = and_of_uniform(num_qubits, num_ancillas)
    core = QuantumCircuit(compute.num_qubits)
    _phase_flags(core, phase, last_two)
    return conjugate(compute, core)


def and_of_uniform(num_qubits: int, num_ancillas: int) -> tuple[QuantumCircuit, list[int]]:
    """Return a circuit, and two qubits that it leaves both at 1 for the uniform state alone."""
    compute = _uniform_to_ones(num_qubits, num_qubits + num_ancillas)
    flags = list(range(num_qubits))
    clean = list(range(num_qubits, compute.num_qubits))
    if num_ancillas == num_qubits - 2:
        return compute, _and_tree(compute, flags, clean)[0]
    return compute, _split(compute, flags, clean)


def _uniform_to_ones(num_qubits: int, width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    circuit.h(range(num_qubits))
    circuit.x(range(num_qubits))
    return circuit


def _phase_flags(circuit: QuantumCircuit, phase: Angle, flags: list[int]) -> None:
    if len(flags) == 1 or not is_half_turn(phase):
        phase_all_ones(circuit, phase, flags)
    elif len(flags) == 2:
        circuit.cz(*flags)
    else:
        circuit.h(flags[-1])
        circuit.mcx(flags[:-1], flags[-1])
        circuit.h(flags[-1])


def _and_tree(
    circuit: QuantumCircuit, flags: list[int], clean: list[int]
) -> tuple[list[int], list[int]]:
    """Merge two flags into each clean qubit. Return the flags left, and the qubits read."""
    flags, read = list(flags), []
    for target in clean:
        circuit.rccx(flags[0], flags[1], target)
        read += flags[:2]
        flags = [*flags[2:], target]
    return flags, read


def _split(circuit: QuantumCircuit, flags: list[int], clean: list[int]) -> list[int]:
    """Reduce the flags to two. The second is right whenever the first is 1."""
    heads = []
    spares = []
    while True:
        [head], read = _and_tree(circuit, flags[: len(clean) + 1], clean)
        heads.append(head)
        flags = flags[len(clean) + 1 :]
        if len(flags) - 1 <= len(read):
            break
        circuit.x(read)
        spares.append(read[0])
        clean = read[1:]
    clean = read[: len(flags) - 1]
    for qubit in clean:
        circuit.x(qubit)
    [tail], _ = _and_tree(circuit, flags, clean)
    for spare in reversed(spares):
        circuit.rccx(heads.pop(), tail, spare)
        tail = spare
    return [heads[0], tail]
