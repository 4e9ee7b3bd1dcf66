"""Gathering a circuit's diagonal gates into blocks, by its dependencies and not by its order."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from qiskit.circuit import Barrier, Bit, Gate, Measure, Operation, Qubit, Reset

from ..._gf2 import bits_of
from ._diagonal_gates import as_block, is_phase
from ._ladders import changed_qubits, without_ladders
from ._steps import PhaseBlock, Step, is_ours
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
    layers = _Layers()
    for step in steps:
        if is_member(step.operation):
            layers.add_diagonal(step)
        else:
            layers.add_other(step)
    return layers.finished()


class _Layers:
    def __init__(self) -> None:
        self._layers: dict[int, Layer] = defaultdict(lambda: Layer([], []))
        # The last layer with another operation on each bit, and with a diagonal one on each qubit.
        self._last_other: dict[Bit, int] = {}
        self._last_diagonal: dict[Qubit, int] = {}
        # Z rotations on one qubit wait here for its next gate. If one took a layer for itself, the
        # gates after it would come a layer late, and their block would be split in two.
        self._waiting: dict[Qubit, list[Step]] = defaultdict(list)
        self._earliest = 0
        self._last_of_all = 0

    def _first_open_to(self, bits: Iterable[Bit]) -> int:
        return max([self._earliest, *(self._last_other.get(bit, 0) for bit in bits)])

    def add_diagonal(self, step: Step) -> None:
        layer = self._first_open_to(step.qubits)
        if len(step.qubits) == 1 and not is_ours(step.operation):
            [qubit] = step.qubits
            if self._last_diagonal.get(qubit, -1) < layer:
                self._waiting[qubit].append(step)
                return
        for qubit in step.qubits:
            self._layers[layer].diagonal.extend(self._waiting.pop(qubit, ()))
            self._last_diagonal[qubit] = max(layer, self._last_diagonal.get(qubit, 0))
        self._layers[layer].diagonal.append(step)

    def add_other(self, step: Step) -> None:
        bits = (*step.qubits, *step.clbits)
        layer = self._first_open_to(bits)
        changed = changed_qubits(step)
        for qubit in changed:
            layer = max(layer, self._last_diagonal.get(qubit, -1) + 1)
        if not isinstance(step.operation, Gate | Barrier | Measure | Reset):
            # It may depend on classical variables, which are not among its operands.
            layer = self._earliest = max(layer, self._last_of_all)
        for qubit in step.qubits:
            if qubit in changed:
                self._layers[layer].others.extend(self._waiting.pop(qubit, ()))
        self._layers[layer].others.append(step)
        self._last_of_all = max(self._last_of_all, layer)
        for bit in bits:
            self._last_other[bit] = layer

    def finished(self) -> list[Layer]:
        for qubit, steps in self._waiting.items():
            self._layers[self._first_open_to([qubit])].diagonal.extend(steps)
        return [self._layers[index] for index in sorted(self._layers)]


def is_block(step: Step) -> bool:
    """Say whether a step is a diagonal block."""
    return type(step.operation) is PhaseBlock


def qubit_sets_of(block: Step) -> frozenset[frozenset[Qubit]]:
    """Return the sets of qubits that a block brings together."""
    return frozenset(
        frozenset(block.qubits[index] for index in bits_of(parity))
        for parity in block.operation.parities
    )
