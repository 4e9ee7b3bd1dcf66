"""A circuit in the making, on the wires of a region, and the wire that each qubit is on."""

from collections.abc import Sequence

import rustworkx
from qiskit.circuit import Barrier, Operation, QuantumCircuit, QuantumRegister, Qubit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import SabreSwap

from ...geometry._internal import mask_of
from ...synthesis._internal import LAYER_COST, Angle, Graph
from .._passes._rewriting import Step, steps_of

_ROUTING_TRIALS = 8


class Wiring:
    """Steps on wires, each wire being named by the qubit that starts on it.

    Args:
        dag: The circuit, for its classical bits and variables.
        graph: The couplings of the region.
        start: The qubit on each wire. Other qubits take part in no gate on two qubits.
        unroller: Breaks up foreign gates on more than two qubits.
    """

    def __init__(
        self, dag: DAGCircuit, graph: Graph, start: Sequence[Qubit], unroller: PassManager
    ) -> None:
        self.graph, self.start, self._dag, self._unroller = graph, list(start), dag, unroller
        self._now = list(start)
        self._inside = set(start)
        self._waiting: list[Step] = []
        self.steps: list[Step] = []
        self.global_phase: Angle = 0.0

    @property
    def now(self) -> list[Qubit]:
        """The qubit on each wire, after all steps so far."""
        self._route_waiting()
        return self._now

    def wires(self, qubits: Sequence[Qubit]) -> list[int]:
        """Return the wire that each of some qubits is on."""
        wire = {qubit: index for index, qubit in enumerate(self.now)}
        return [wire[qubit] for qubit in qubits]

    def mask(self, qubits: Sequence[Qubit]) -> int:
        """Return the set of wires that some qubits are on."""
        return mask_of(self.wires(qubits))

    def restart(self, start: Sequence[Qubit]) -> None:
        """Put the qubits elsewhere from the start, while no two of them have met."""
        self._route_waiting()
        self.start, self._now = list(start), list(start)

    @property
    def is_unbound(self) -> bool:
        """Whether the qubits may still start anywhere."""
        return self.now == self.start and not any(map(joins_qubits, self.steps))

    def rename(self, places: dict[Qubit, int]) -> None:
        """Say that some qubits are on other wires, and those that were there on theirs."""
        now = self.now
        for qubit, wire in places.items():
            now[now.index(qubit)], now[wire] = now[wire], qubit

    def send_back(self, ancillas: set[Qubit]) -> None:
        """Move some qubits at 0 to the wires on which they began, in any order."""
        homes, wires = (
            {w for w, q in enumerate(row) if q in ancillas} for row in (self.start, self.now)
        )
        moves = {wire: wire for wire in wires & homes}
        moves |= dict(zip(sorted(wires - homes), sorted(homes - wires), strict=True))
        if wires == homes:
            return
        circuit, now = QuantumCircuit(self.graph.size), self.now
        for a, b in rustworkx.graph_token_swapper(self.graph.as_rustworkx, moves, 8, 0):
            full, empty = (b, a) if now[a] in ancillas else (a, b)
            if now[empty] not in ancillas:
                circuit.cx(empty, full)
            circuit.cx(full, empty)
            circuit.cx(empty, full)
            now[a], now[b] = now[b], now[a]
        self.extend(circuit)

    def extend(self, circuit: QuantumCircuit, wires: Sequence[int] | None = None) -> None:
        """Append a circuit whose gates already lie on the couplings."""
        self._route_waiting()
        wires = range(circuit.num_qubits) if wires is None else wires
        name = {qubit: self.start[wire] for qubit, wire in zip(circuit.qubits, wires, strict=True)}
        self.steps += [Step(each.operation, tuple(map(name.get, each.qubits))) for each in circuit]
        self.global_phase += circuit.global_phase

    def route(self, step: Step) -> None:
        """Append any step. Qiskit's router takes those that follow each other in one go."""
        if self._inside.issuperset(step.qubits):
            self._waiting.append(step)
        else:
            self._route_waiting()
            self._append(step)

    def _append(self, step: Step) -> None:
        name = dict(zip(self._now, self.start, strict=True))
        self.steps.append(step._replace(qubits=tuple(name.get(q, q) for q in step.qubits)))

    def _route_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        if not any(map(joins_qubits, waiting)):
            for step in waiting:
                self._append(step)
            return
        dag, register = self._empty_dag()
        wire = dict(zip(self._now, register, strict=True))
        for operation, qubits, clbits in waiting:
            dag.apply_operation_back(operation, [wire[q] for q in qubits], clbits, check=False)
        if any(len(step.qubits) > 2 for step in waiting):
            dag, _ = self._unroller.to_flow_controller().execute(dag, _fresh_state())
        router = SabreSwap(self.graph.coupling_map, "decay", seed=0, trials=_ROUTING_TRIALS)
        routed = router.run(dag)
        name = dict(zip(routed.qubits, self.start, strict=True))
        self.steps += [s._replace(qubits=tuple(map(name.get, s.qubits))) for s in steps_of(routed)]
        self.global_phase += routed.global_phase
        ends = router.property_set["final_layout"]
        self._now = [qubit for _, qubit in sorted((ends[w], q) for q, w in wire.items())]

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

    def cost(self) -> float:
        """Return the CX gates so far, and a little for each layer of them."""
        self._route_waiting()
        gates, clock = 0, dict.fromkeys(self.start, 0)
        for step in filter(joins_qubits, self.steps):
            gates += (price := _price(step.operation))
            clock |= dict.fromkeys(step.qubits, price + max(clock[q] for q in step.qubits))
        return gates + LAYER_COST * max(clock.values())


def joins_qubits(step: Step) -> bool:
    """Say whether a step needs its qubits to be coupled."""
    return len(step.qubits) > 1 and not isinstance(step.operation, Barrier)


def _price(operation: Operation) -> int:
    if blocks := getattr(operation, "blocks", ()):
        steps = (Step(each.operation, each.qubits) for block in blocks for each in block)
        return sum(_price(step.operation) for step in steps if joins_qubits(step))
    return {"cx": 1, "cz": 1, "ecr": 1, "swap": 3}.get(operation.name, 2)


def _fresh_state() -> PassManagerState:
    return PassManagerState(WorkflowStatus(), PropertySet())
