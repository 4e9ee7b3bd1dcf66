"""A circuit in the making, on the wires of a region, and the wire that each qubit is on."""

from collections import Counter
from collections.abc import Iterable, Sequence

from qiskit.circuit import Operation, QuantumCircuit, QuantumRegister, Qubit
from qiskit.circuit.library import CXGate, GlobalPhaseGate
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import SabreSwap

from ..._gf2 import mask_of
from ...synthesis._internal import Clock, Graph
from .._passes._steps import Step, steps_on

_ROUTING_TRIALS = 8


class RoutedCircuit:
    """Steps on wires, each wire being named by the qubit that starts on it.

    Args:
        dag: The circuit, for its classical bits and variables.
        graph: The couplings of the region.
        start: The qubit on each wire. Other qubits take part in no gate on two qubits.
        unroller: Breaks up foreign gates on more than two qubits. Without it, nothing is routed.
        seed: The seed of Qiskit's router.
    """

    def __init__(
        self,
        dag: DAGCircuit,
        graph: Graph,
        start: list[Qubit],
        unroller: PassManager | None,
        seed: int,
    ) -> None:
        self.graph, self.start, self._dag, self._unroller = graph, list(start), dag, unroller
        self._now, self._names = list(start), {qubit: qubit for qubit in start}
        self._waiting: list[Step] = []
        self._steps: list[Step] = []
        self._seed = seed

    @property
    def steps(self) -> list[Step]:
        """The steps so far."""
        self._route_waiting()
        return self._steps

    @property
    def now(self) -> list[Qubit]:
        """The qubit on each wire, after all steps so far."""
        self._route_waiting()
        return self._now

    def wires(self, qubits: Iterable[Qubit]) -> list[int]:
        """Return the wire that each of some qubits is on."""
        wire = {qubit: index for index, qubit in enumerate(self.now)}
        return [wire[qubit] for qubit in qubits]

    def mask(self, qubits: Iterable[Qubit]) -> int:
        """Return the set of wires that some qubits are on."""
        return mask_of(self.wires(qubits))

    @property
    def is_unbound(self) -> bool:
        """Whether the qubits may still start anywhere, since no two of them have met."""
        return self.now == self.start and not any(step.joins_qubits for step in self.steps)

    def rename(self, places: dict[Qubit, int], *, from_the_start: bool = False) -> None:
        """Say that some qubits are on other wires, and those that were there on theirs."""
        now = self.now
        for qubit, wire in places.items():
            now[now.index(qubit)], now[wire] = now[wire], qubit
        self.start = list(now) if from_the_start else self.start
        self._names = dict(zip(now, self.start, strict=True))

    def move(self, places: dict[Qubit, int], clean: Sequence[Qubit] = ()) -> None:
        """Swap some qubits to other wires. It takes fewer gates to move those that are at 0."""
        for a, b in self.graph.swaps(dict(zip(self.wires(places), places.values(), strict=True))):
            full, empty = (b, a) if self._now[a] in clean else (a, b)
            gates = [(empty, full), (full, empty), (empty, full)][self._now[empty] in clean :]
            self._steps += [Step(CXGate(), (self.start[c], self.start[t])) for c, t in gates]
            self.rename({self._now[a]: b})

    def send_back(self, ancillas: list[Qubit]) -> None:
        """Move some qubits at 0 to the wires on which they began, in any order."""
        homes = [wire for wire, qubit in enumerate(self.start) if qubit in ancillas]
        places = dict(zip(ancillas, self.wires(ancillas), strict=True))
        if away := [qubit for qubit in ancillas if places[qubit] not in homes]:
            empty = (wire for wire in homes if wire not in places.values())
            self.move(places | dict(zip(away, empty, strict=True)), ancillas)

    def extend(self, circuit: QuantumCircuit, wires: Iterable[int]) -> None:
        """Append a circuit whose gates already lie on the couplings."""
        self.steps.extend(steps_on(circuit, [self.start[wire] for wire in wires]))

    def route(self, step: Step) -> None:
        """Append any step. Qiskit's router takes those that follow each other in one go."""
        if isinstance(step.operation, GlobalPhaseGate):
            self._steps.append(step)
        elif (
            (self._waiting or step.joins_qubits)
            and all(qubit in self._names for qubit in step.qubits)
            and self._unroller is not None
        ):
            self._waiting.append(step)
        else:
            self._route_waiting()
            self._steps.append(
                step._replace(qubits=tuple(self._names.get(q, q) for q in step.qubits))
            )

    def _route_waiting(self) -> None:
        if not self._waiting:
            return
        waiting, self._waiting = self._waiting, []
        dag, register = self._empty_dag()
        wire = dict(zip(self._now, register, strict=True))
        for operation, qubits, clbits in waiting:
            dag.apply_operation_back(operation, [wire[q] for q in qubits], clbits, check=False)
        if self._unroller is not None and any(len(step.qubits) > 2 for step in waiting):
            dag, _ = self._unroller.to_flow_controller().execute(dag, fresh_state())
        router = SabreSwap(self.graph.coupling_map, "decay", self._seed, trials=_ROUTING_TRIALS)
        routed = router.run(dag)
        name = dict(zip(routed.qubits, self.start, strict=True))
        self._steps.append(Step(GlobalPhaseGate(routed.global_phase), ()))
        for node in routed.topological_op_nodes():
            self._steps.append(Step(node.op, tuple(name[q] for q in node.qargs), node.cargs))
        ends = router.property_set["final_layout"]
        self.rename({qubit: ends[each] for qubit, each in wire.items()})

    def _empty_dag(self) -> tuple[DAGCircuit, QuantumRegister]:
        dag, register = DAGCircuit(), QuantumRegister(self.graph.size, "q")
        dag.add_qreg(register)
        dag.add_clbits(self._dag.clbits)
        for bits in self._dag.cregs.values():
            dag.add_creg(bits)
        for variable in self._dag.iter_vars():
            dag.add_input_var(variable)
        for stretch in self._dag.iter_stretches():
            dag.add_declared_stretch(stretch)
        return dag, register

    def pulses(self) -> tuple[Counter[tuple[Qubit, ...]], float]:
        """Estimate the device's gates on each wire and pair, and their time in CZ gates."""
        counts, clock, last = Counter[tuple[Qubit, ...]](), Clock(), dict[Qubit, Step]()
        for step in self.steps:
            name, qubits = step.operation.name, step.qubits
            if len(qubits) == 1:
                clock.add(name, qubits)
            elif step.joins_qubits:
                price, before = _price(step.operation), last.get(qubits[0])
                if before and before is last.get(qubits[1]):
                    # A SWAP shares gates with one on the same pair.
                    price -= 2 * ("swap" in (name, before.operation.name))
                for qubit, pulses in zip(qubits, clock.add(name, qubits, price), strict=False):
                    counts[qubit,] += pulses
                    last[qubit] = step
                counts[qubits] += price
        return +counts, clock.after()


def _price(operation: Operation) -> int:
    if blocks := getattr(operation, "blocks", ()):
        steps = (Step(each.operation, each.qubits) for block in blocks for each in block)
        return sum(_price(step.operation) for step in steps if step.joins_qubits)
    known = {"cx": 1, "cz": 1, "ecr": 1, "swap": 3, "rccx": 3}
    return known.get(operation.name, 2 * (operation.num_qubits - 1) ** 2)


def fresh_state() -> PassManagerState:
    """Return the state in which to run passes on their own."""
    return PassManagerState(WorkflowStatus(), PropertySet())
