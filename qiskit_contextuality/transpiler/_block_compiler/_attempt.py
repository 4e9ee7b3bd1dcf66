"""One way to build a circuit: what it costs, where it should go, and the circuit itself."""

import itertools
from collections import Counter
from dataclasses import dataclass, field

from qiskit.circuit import Clbit, Measure, QuantumRegister, Qubit
from qiskit.dagcircuit import DAGCircuit

from .._passes._steps import Step, as_dag
from .._target._device import Device
from .._target._fidelity import Usage
from ._builder import Choices
from ._routed import RoutedCircuit
from ._terms import Compiled

# With its one-qubit gates, in CZ gates.
_TIME_OF_A_LAYER = 1.5
# A borrowed qubit must save this many gates.
_PRICE_OF_A_QUBIT = 1


@dataclass
class Attempt:
    """One way to build the circuit: its site and choices and, once it is built, the result."""

    steps: list[Step]
    region: list[int]
    start: list[Qubit]
    choices: Choices
    routed: RoutedCircuit = field(init=False)
    flips: dict[Clbit, list[Clbit]] = field(init=False)
    borrowed: list[Qubit] = field(init=False)
    counts: Counter[tuple[Qubit, ...]] = field(init=False)
    gates: int = field(init=False)
    depth: float = field(init=False)
    cost: float = field(init=False)
    places: dict[Qubit, int] = field(init=False)
    loss: float | None = field(init=False, default=None)

    def weigh(self, routed: RoutedCircuit, own: set[Qubit]) -> None:
        """Take the result, and count what it costs. ``own`` are the written circuit's qubits."""
        self.routed, (self.counts, self.depth) = routed, routed.pulses()
        touched = {qubit for step in routed.steps for qubit in step.qubits}
        wires = zip(routed.start, routed.now, strict=True)
        self.borrowed = [first for first, last in wires if last not in own and first in touched]
        met = set(itertools.chain(*self.counts))
        self.places = {q: at for q, at in zip(routed.start, self.region, strict=True) if q in met}
        self.gates = sum(count for place, count in self.counts.items() if place[1:])
        self.cost = self.gates + self.choices.budget.layer_cost * self.depth / _TIME_OF_A_LAYER
        self.cost += _PRICE_OF_A_QUBIT * len(self.borrowed)

    def place(self, device: Device) -> float:
        """Move the result to the best of all places with the same couplings. Return its loss."""
        if self.loss is None:
            counts = Counter(
                {(*(self.places[wire] for wire in at),): n for at, n in self.counts.items()}
            )
            steps = (step for step in self.routed.steps if isinstance(step.operation, Measure))
            # A circuit without measurements is for an Estimator, which adds them.
            wires = {step.qubits[0] for step in steps} or set(self.places).difference(self.borrowed)
            measured = [place for wire, place in self.places.items() if wire in wires]
            usage = Usage.of_counts(counts, self.depth, measured, device)
            moves, self.loss = usage.best_placement(device)
            self.places = {qubit: moves.get(place, place) for qubit, place in self.places.items()}
        return self.loss

    def finished(self, original: DAGCircuit) -> Compiled:
        """Return the result on the written circuit's qubits, and a register of borrowed ones."""
        like, own = original.copy_empty_like(), set(original.qubits)
        ends = dict(zip(self.routed.now, self.routed.start, strict=True))
        name: dict[Qubit, Qubit] = {}
        if any((qubit in own) != (wire in own) for qubit, wire in ends.items()):
            # A layout cannot say that a qubit ends where an ancilla began. But all begin at 0, so
            # each may as well be said to begin where it ends.
            name, ends = {wire: qubit for qubit, wire in ends.items()}, {}
        if self.borrowed:
            labels = (f"borrowed{number or ''}" for number in itertools.count())
            label = next(each for each in labels if each not in like.qregs)
            like.add_qreg(register := QuantumRegister(len(self.borrowed), label))
            name |= dict(zip(self.borrowed, register, strict=True))
        steps = (
            s._replace(qubits=tuple(name.get(q, q) for q in s.qubits)) for s in self.routed.steps
        )
        return Compiled(
            as_dag(steps, original, like),
            {name.get(qubit, qubit): place for qubit, place in self.places.items()},
            {qubit: wire for qubit, wire in ends.items() if qubit != wire and qubit in own},
            self.flips,
        )
