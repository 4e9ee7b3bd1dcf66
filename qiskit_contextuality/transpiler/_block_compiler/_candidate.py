"""A circuit that has been built: what it costs, where it should go, and its final form."""

import itertools
from functools import cached_property

from qiskit.circuit import Clbit, Measure, QuantumRegister, Qubit
from qiskit.dagcircuit import DAGCircuit

from .._passes._legal_angles import with_legal_rzz_angles
from .._passes._steps import as_dag, timeline_of
from .._target._device import Device
from .._target._fidelity import Usage
from ._attempt import Attempt
from ._interface import CompiledCircuit
from ._routed import RoutedCircuit

# The time of a layer with its pulses, in entanglers: one of each.
_TIME_OF_A_LAYER = 1.5
# A borrowed qubit must save this many gates. Chosen by hand.
_PRICE_OF_A_QUBIT = 1


class Candidate:
    """The result of an attempt.

    Attributes:
        attempt: How it was built.
        num_gates: Its two-qubit gates.
        cost: Those, plus the price of its layers and of the qubits that it borrows.
    """

    def __init__(
        self,
        attempt: Attempt,
        routed: RoutedCircuit,
        flips: dict[Clbit, list[Clbit]],
        original: DAGCircuit,
        device: Device,
    ) -> None:
        self.attempt = attempt
        self._routed = routed
        self._flips = flips
        self._original = original
        self._device = device
        self._own = set(original.qubits)
        touched = {qubit for step in routed.steps for qubit in step.qubits}
        wires = zip(routed.start, routed.now, strict=True)
        self.borrowed = [wire for wire, last in wires if last not in self._own and wire in touched]
        self._timeline = timeline_of(routed.steps, has_rzz=attempt.budget.has_rzz)
        joined = set(itertools.chain(*self._timeline.entanglers))
        places = zip(routed.start, attempt.region, strict=True)
        self._places = {wire: place for wire, place in places if wire in joined}
        self.num_gates = self._timeline.num_entanglers
        layers = self._timeline.duration / _TIME_OF_A_LAYER
        self.cost = self.num_gates + attempt.budget.layer_cost * layers
        self.cost += _PRICE_OF_A_QUBIT * len(self.borrowed)

    @cached_property
    def _best_placement(self) -> tuple[dict[int, int], float]:
        measurements = (step for step in self._routed.steps if isinstance(step.operation, Measure))
        wires = {step.qubits[0] for step in measurements}
        # A circuit without measurements is for an Estimator, which adds them.
        wires = wires or set(self._places).difference(self.borrowed)
        measured = [place for wire, place in self._places.items() if wire in wires]
        usage = Usage.of_timeline(self._timeline, self._places, measured, self._device)
        return usage.best_placement(self._device)

    @property
    def loss(self) -> float:
        """Its estimated loss on the best of all places with the same couplings."""
        return self._best_placement[1]

    def finished(self, *, may_move: bool) -> CompiledCircuit:
        """Return it on the written circuit's qubits, and a register of borrowed ones."""
        moves = self._best_placement[0] if may_move else {}
        empty = self._original.copy_empty_like()
        ends = dict(zip(self._routed.now, self._routed.start, strict=True))
        renamed: dict[Qubit, Qubit] = {}
        if any((qubit in self._own) != (wire in self._own) for qubit, wire in ends.items()):
            # A layout cannot say that a qubit ends where an ancilla began. But all begin at 0, so
            # each may as well be said to begin where it ends.
            renamed = {wire: qubit for qubit, wire in ends.items()}
            ends = {}
        if self.borrowed:
            labels = (f"borrowed{number or ''}" for number in itertools.count())
            label = next(each for each in labels if each not in empty.qregs)
            register = QuantumRegister(len(self.borrowed), label)
            empty.add_qreg(register)
            renamed |= dict(zip(self.borrowed, register, strict=True))
        steps = self._routed.steps
        if renamed:
            steps = [
                step._replace(qubits=tuple(renamed.get(qubit, qubit) for qubit in step.qubits))
                for step in steps
            ]
        if self._device.limits_rzz_angles:
            steps = list(with_legal_rzz_angles(steps))
        return CompiledCircuit(
            as_dag(steps, self._original, empty),
            {renamed.get(wire, wire): moves.get(at, at) for wire, at in self._places.items()},
            {qubit: wire for qubit, wire in ends.items() if qubit != wire and qubit in self._own},
            self._flips,
        )
