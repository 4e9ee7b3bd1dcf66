"""Ordering the pairs of each diagonal block for depth, with no routing.

The pairs of a block commute. An edge colouring splits them into rounds in which no qubit is used
twice: two rounds on a chain, and three on a heavy-hex lattice, whatever their number.
"""

import math
from collections import Counter
from collections.abc import Iterator

from qiskit.circuit import Qubit
from qiskit.circuit.library import CXGate, CZGate, RZGate, RZZGate

from ..._gf2 import bits_of
from ...synthesis._internal import Angle, Graph, is_whole_turns, numeric
from ._blocks import is_block, qubit_sets_of
from ._known_states import KnownStates
from ._steps import Step, global_phase_step


def has_only_pairs(steps: list[Step]) -> bool:
    """Say whether no block has a parity of more than two qubits."""
    blocks = (step.operation for step in steps if is_block(step))
    return all(parity.bit_count() == 2 for block in blocks for parity in block.parities)


def in_colour_order(steps: list[Step], known: KnownStates, *, has_rzz: bool) -> list[Step]:
    """Write blocks of pairs colour by colour. ``known`` follows the steps."""
    ordered: list[Step] = []
    repeats: Counter[frozenset] = Counter()
    for step in steps:
        if is_block(step):
            # A repeated block runs backwards, so that Qiskit can merge the rounds that meet.
            pairs = qubit_sets_of(step)
            uniform = {qubit for qubit in step.qubits if known.get(qubit) == "+"}
            if has_rzz:
                uniform.clear()  # Every pair takes one gate anyway.
            ordered += _coloured(step, uniform, backwards=repeats[pairs] % 2 == 1)
            repeats[pairs] += 1
        else:
            ordered.append(step)
        known.apply(step.operation, step.qubits)
    return ordered


def _coloured(block: Step, uniform: set[Qubit], *, backwards: bool) -> Iterator[Step]:
    polynomial = block.operation.polynomial
    # The same pairs must get the same colours, in whichever order their qubits were met.
    order = sorted(range(len(block.qubits)), key=lambda index: repr(block.qubits[index]))
    rank = {index: position for position, index in enumerate(order)}
    edges = ([rank[index] for index in bits_of(parity)] for parity in block.operation.parities)
    rounds = Graph(len(order), edges).edge_colours()
    for pairs in rounds[::-1] if backwards else rounds:
        for a, b in pairs:
            qubits = (block.qubits[order[a]], block.qubits[order[b]])
            angle = polynomial.terms[1 << order[a] | 1 << order[b]]
            yield from _pair_rotation(angle, *qubits, uniform)
            uniform.difference_update(qubits)
    for parity, angle in polynomial.terms.items():
        if parity.bit_count() == 1:
            yield Step(RZGate(angle), (block.qubits[parity.bit_length() - 1],))
    yield global_phase_step(polynomial.global_phase)


def _pair_rotation(angle: Angle, a: Qubit, b: Qubit, uniform: set[Qubit]) -> Iterator[Step]:
    """Yield ``rzz(angle)``, in one entangler where that is enough."""
    value = numeric(angle)
    if value is not None and is_whole_turns(2 * value + math.pi):
        # An odd number of quarter turns is a CZ, up to Z rotations.
        yield Step(CZGate(), (a, b))
        yield Step(RZGate(value), (a,))
        yield Step(RZGate(value), (b,))
        yield global_phase_step(value / 2)
    elif a in uniform or b in uniform:
        # The ladder's first CX would do nothing to a target in |+⟩.
        control, target = (a, b) if b in uniform else (b, a)
        yield Step(RZGate(angle), (target,))
        yield Step(CXGate(), (control, target))
    else:
        yield Step(RZZGate(angle), (a, b))
