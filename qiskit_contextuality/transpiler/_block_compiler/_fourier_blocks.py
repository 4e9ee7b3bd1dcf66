"""The blocks of a Fourier transform, all in one network of n² − 1 gates on a line.

A Fourier transform has a block for each qubit: its pairs with all later qubits. One-qubit gates on
the next qubit part it from the next block. Round i of parity twine visits just the pairs of block
i. Before that round, qubit i is part of the first wire's parity and of no other, so an X rotation
of that wire is one of the qubit. Any one-qubit gate is an X rotation between two Z rotations, and
those commute with the blocks. The source is Klaver et al. (arXiv:2408.10907).
"""

from collections import defaultdict
from collections.abc import Iterator

from qiskit.circuit import Gate, Qubit
from qiskit.circuit.library import RXGate, RZGate

from ..._gf2 import bits_of
from ...synthesis._internal import Angle, PhasePolynomial, Route, gates_along, parity_twine
from .._passes._blocks import is_block
from .._passes._one_qubit import IDENTITY, Matrix, euler_angles, gates_of, matrix_of
from .._passes._steps import Step, global_phase_step
from ._interface import NoRoomError
from ._routed import RoutedCircuit

# With fewer qubits, a line has no advantage. Chosen by hand.
_FEWEST_QUBITS = 4
# Routing takes three gates or more for a pair. Twine takes two for each, needed or not.
_LEAST_SHARE_OF_PAIRS = 2 / 3


class FourierBlocks(Gate):
    """For each qubit in turn, a one-qubit gate and then rotations of its pairs with later ones."""

    def __init__(self, matrices: list[Matrix], pairs: PhasePolynomial) -> None:
        super().__init__("fourier_blocks", len(matrices), [])
        self.matrices = matrices
        self.pairs = pairs


def with_fourier_blocks(steps: list[Step]) -> list[Step]:
    """Make one step of each sequence of blocks that has the shape of a Fourier transform."""
    result: list[Step] = []
    position = 0
    while position < len(steps):
        sequence = _Sequence()
        length = 0
        while position + length < len(steps) and sequence.take(steps[position + length]):
            length += 1
        if sequence.is_worth_it():
            result += sequence.steps()
        else:
            length = max(length, 1)
            result += steps[position : position + length]
        position += length
    return result


class _Sequence:
    """Takes a block and the steps after it, for as long as they keep the shape."""

    def __init__(self) -> None:
        # The qubits that have had their block, in order, and the others in the blocks so far.
        self._centres: list[Qubit] = []
        self._later: dict[Qubit, None] = {}
        # The one-qubit gates that have come on each later qubit.
        self._matrices: dict[Qubit, Matrix] = defaultdict(lambda: IDENTITY)
        self._pairs: list[tuple[Qubit, Qubit, Angle]] = []
        self._before: list[Step] = []
        self._after: list[Step] = []

    def take(self, step: Step) -> bool:
        if is_block(step):
            return self._take_block(step)
        if not self._centres:
            return False
        is_on_finished_qubits = all(qubit in self._centres for qubit in step.qubits)
        if is_on_finished_qubits and isinstance(step.operation, Gate):
            self._after.append(step)
        elif (matrix := matrix_of(step.operation)) is None:
            return False
        else:
            self._matrices[step.qubits[0]] = matrix @ self._matrices[step.qubits[0]]
        return True

    def _take_block(self, step: Step) -> bool:
        block = step.operation
        pairs = [[step.qubits[index] for index in bits_of(parity)] for parity in block.parities]
        if not pairs or any(len(pair) != 2 for pair in pairs):
            return False
        common = [qubit for qubit in pairs[0] if all(qubit in pair for pair in pairs)]
        # Any qubit that has had a one-qubit gate must have its block now.
        turned = [qubit for qubit in step.qubits if qubit in self._matrices]
        if not common or len(turned) > 1 or not set(self._centres).isdisjoint(step.qubits):
            return False
        centre = turned[0] if turned else common[0]
        if centre not in common:
            return False
        self._centres.append(centre)
        self._later |= dict.fromkeys(step.qubits)
        del self._later[centre]
        for parity, angle in block.polynomial.terms.items():
            qubits = tuple(step.qubits[index] for index in bits_of(parity))
            if len(qubits) == 2:
                self._pairs.append((qubits[0], qubits[1], angle))
            else:
                singles = self._after if qubits[0] == centre else self._before
                singles.append(Step(RZGate(angle), qubits))
        self._after.append(global_phase_step(block.polynomial.global_phase))
        return True

    def is_worth_it(self) -> bool:
        size = len(self._centres) + len(self._later)
        all_pairs = size * (size - 1) / 2
        return size >= _FEWEST_QUBITS and len(self._pairs) >= _LEAST_SHARE_OF_PAIRS * all_pairs

    def steps(self) -> Iterator[Step]:
        qubits = (*self._centres, *self._later)
        single = {qubit: 1 << index for index, qubit in enumerate(qubits)}
        pairs = PhasePolynomial()
        for first, second, angle in self._pairs:
            pairs.rotate(single[first] | single[second], angle)
        matrices = [self._matrices.pop(qubit, IDENTITY) for qubit in self._centres]
        matrices += [IDENTITY] * len(self._later)
        yield from self._before
        yield Step(FourierBlocks(matrices, pairs), qubits)
        yield from self._after
        for qubit, matrix in self._matrices.items():
            yield from gates_of(matrix, qubit)


def add_fourier_blocks(routed: RoutedCircuit, step: Step, *, may_place: bool) -> None:
    """Put a step's qubits on a line, and add its network."""
    qubits = step.qubits
    size = len(qubits)
    line = routed.graph.line(size) if routed.graph.is_connected else None
    if line is None:
        raise NoRoomError
    places = dict(zip(qubits, line, strict=True))
    if may_place and routed.is_unplaced:
        routed.choose_start(places)
    else:
        routed.move(places)
    angles = [euler_angles(matrix) for matrix in step.operation.matrices]
    for qubit, (first, _, _, phase) in zip(qubits, angles, strict=True):
        routed.route(Step(RZGate(first), (qubit,)))
        routed.route(global_phase_step(phase))
    network = parity_twine(list(range(size)))
    on_wires = [1 << index for index in range(size)]
    for index in range(size - 1):
        routed.steps.append(Step(RXGate(angles[index][1]), (routed.start[line[0]],)))
        length = 2 * (size - 1 - index)
        this_round, network = network[:length], network[length:]
        # The round's own pairs are those whose first qubit is this one.
        terms = step.operation.pairs.terms.items()
        own = {pair: angle for pair, angle in terms if next(bits_of(pair)) == index}
        routed.add_network(gates_along(on_wires, this_round, own), line)
        on_wires = Route(on_wires, this_round).end
    routed.add_network(gates_along(on_wires, network, {}), line)
    routed.relabel(dict(zip(qubits, reversed(line), strict=True)))
    for qubit, (_, _, last, _) in zip(qubits, angles, strict=True):
        routed.route(Step(RZGate(last), (qubit,)))
