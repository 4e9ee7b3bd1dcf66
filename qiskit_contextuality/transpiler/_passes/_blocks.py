"""Gathering a circuit's diagonal gates into blocks, by its dependencies and not by its order."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from qiskit.circuit import Barrier, Bit, Gate, Measure, Operation, Qubit, Reset

from ..._gf2 import bits_of
from ._diagonal_gates import as_block, is_phase
from ._ladders import changed_qubits, without_ladders
from ._steps import PhaseBlock, Step
from ._translated import with_cx_ladders
from ._unwrapping import with_toffolis_as_ccz


class Layer(NamedTuple):
    """Some operations of any kind, and the diagonal ones that follow them."""

    others: list[Step]
    diagonal: list[Step]


def find_blocks(steps: list[Step], is_kept: Callable[[str], bool]) -> list[Step]:
    """Gather the blocks of a user's circuit, in whichever way it is spelt."""
    return gather_blocks(with_cx_ladders(with_toffolis_as_ccz(steps, is_kept)), is_kept)


def gather_blocks(steps: Iterable[Step], is_kept: Callable[[str], bool]) -> list[Step]:
    """Make a ``PhaseBlock`` of each layer's diagonal gates and ladders, but for kept names."""

    def is_read(gate: Operation) -> bool:
        return is_phase(gate) and not is_kept(gate.name)

    result = []
    for others, diagonal in in_layers(without_ladders(list(steps), is_read), is_read):
        # A qubit that meets no other needs no place in the block's region.
        joined = {qubit for step in diagonal if step.joins_qubits for qubit in step.qubits}
        result += others
        result += [step for step in diagonal if joined.isdisjoint(step.qubits)]
        if joined:
            result.append(as_block([step for step in diagonal if joined.intersection(step.qubits)]))
    return result


def in_layers(steps: Iterable[Step], is_member: Callable[[Operation], bool]) -> list[Layer]:
    """Sort steps into layers, each as early as it can go.

    A diagonal gate passes the gates that only read its qubits, and those pass it.
    """
    layers: dict[int, Layer] = defaultdict(lambda: Layer([], []))
    # The last layer with another operation on each bit, and with a diagonal one on each qubit.
    last_other: dict[Bit, int] = {}
    last_diagonal: dict[Qubit, int] = {}
    earliest = 0
    last_of_all = 0
    for step in steps:
        bits = (*step.qubits, *step.clbits)
        layer = max([earliest, *(last_other.get(bit, 0) for bit in bits)])
        if is_member(step.operation):
            layers[layer].diagonal.append(step)
            for qubit in step.qubits:
                last_diagonal[qubit] = max(layer, last_diagonal.get(qubit, 0))
            continue
        for qubit in changed_qubits(step):
            layer = max(layer, last_diagonal.get(qubit, -1) + 1)
        if not isinstance(step.operation, Gate | Barrier | Measure | Reset):
            # It may depend on classical variables, which are not among its operands.
            layer = earliest = max(layer, last_of_all)
        layers[layer].others.append(step)
        last_of_all = max(last_of_all, layer)
        for bit in bits:
            last_other[bit] = layer
    return [layers[index] for index in sorted(layers)]


def is_block(step: Step) -> bool:
    """Say whether a step is a diagonal block."""
    return type(step.operation) is PhaseBlock


def qubit_sets_of(block: Step) -> frozenset[frozenset[Qubit]]:
    """Return the sets of qubits that a block brings together."""
    return frozenset(
        frozenset(block.qubits[index] for index in bits_of(parity))
        for parity in block.operation.parities
    )
