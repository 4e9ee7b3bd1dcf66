"""One player's joint measurement of commuting observables, on that player's qubits alone."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.quantum_info import PauliList

from ..._gf2 import bits_of, mask_of
from ...synthesis._internal import Tree
from ._metadata import Readout


class _Letter(IntEnum):
    """A Pauli letter, as its X bit plus twice its Z bit."""

    IDENTITY = 0
    X = 1
    Z = 2
    Y = 3


def joint_measurement(
    labels: Sequence[str], tree: Tree | None, *, transposed: bool
) -> tuple[QuantumCircuit, Readout]:
    """Return gates after which Z on every qubit measures all the observables, and how to read them.

    Args:
        labels: Commuting Pauli words.
        tree: The couplings, or ``None`` if any two qubits may share a gate. One word needs none.
        transposed: Whether to measure the transposes, whose values equal those of the words on the
            other halves of Bell pairs. Each Y changes the sign.
    """
    paulis = PauliList(list(labels))
    if transposed:
        paulis = paulis.transpose()
    circuit = QuantumCircuit(paulis.num_qubits)
    # The qubits on which some observable may still have X or Y.
    left = set(range(paulis.num_qubits))
    while left:
        step, done = _next_step(paulis, left, tree)
        paulis = paulis.evolve(step, frame="s")
        circuit.compose(step, inplace=True)
        left -= done
    assert not paulis.x.any()
    masks = [mask_of(np.flatnonzero(row).tolist()) for row in paulis.z]
    return circuit, [
        [mask, int(phase) // 2] for mask, phase in zip(masks, paulis.phase, strict=True)
    ]


def values_of(bits: int, readout: Readout) -> list[int]:
    """Return the ±1 value of each observable, from a player's own bits."""
    return [(-1) ** ((bits & mask).bit_count() + flip) for mask, flip in readout]


def _next_step(
    paulis: PauliList, left: set[int], tree: Tree | None
) -> tuple[QuantumCircuit, set[int]]:
    """Return gates that leave only I and Z on some more qubits, and those qubits."""
    letters = paulis.x + 2 * paulis.z
    step = QuantumCircuit(paulis.num_qubits)
    # A qubit on which all observables have the same letter, or I, needs only a rotation.
    uniform = {qubit for qubit in left if len(set(letters[:, qubit]) - {_Letter.IDENTITY}) <= 1}
    # Only the ends of the tree may go, so that the rest stays connected.
    ends = {q for q in left if tree is None or len(left.intersection(tree.neighbors[q])) <= 1}
    done = left if uniform == left else uniform & ends
    if done:
        for qubit in sorted(done):
            _turn_to_z(step, letters[:, qubit].max(), qubit)
        return step, set(done)

    def gathering(row: int, end: int) -> list[tuple[int, int]]:
        """Return the CX gates that collect one observable's parity on one qubit."""
        support = mask_of(qubit for qubit in left if letters[row, qubit])
        if tree is None:
            return [(qubit, end) for qubit in bits_of(support) if qubit != end]
        return list(tree.gather(support | 1 << end, end))

    # Once an observable is Z on one qubit, all that commute with it have I or Z there.
    choices = [
        (row, end) for end in sorted(ends) for row in range(len(paulis)) if letters[row, end]
    ]
    row, end = min(choices, key=lambda choice: len(gathering(*choice)))
    for qubit in sorted(left):
        _turn_to_z(step, letters[row, qubit], qubit)
    for control, target in gathering(row, end):
        step.cx(control, target)
    return step, {end}


def _turn_to_z(circuit: QuantumCircuit, letter: int, qubit: int) -> None:
    if letter == _Letter.X:
        circuit.h(qubit)
    elif letter == _Letter.Y:
        circuit.sx(qubit)
