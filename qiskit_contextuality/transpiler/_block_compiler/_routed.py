"""A circuit in the making, on the wires of a region, and the wire that each qubit is on.

A wire is an index into the region. Qiskit's circuits need a ``Qubit`` for it, so each wire has a
*name*: the qubit that starts on it. Three lists are kept in step.

- ``start[w]`` is the name of wire w.
- ``now[w]`` is the qubit whose state is on wire w after all steps so far.
- ``steps`` act on names. A gate on the qubit ``now[w]`` is written on ``start[w]``.

Say that ``start`` and ``now`` are both [a, b, z], where z is an ancilla. After a SWAP of wires 1
and 2, ``now`` is [a, z, b], and ``h(b)`` is written as ``h(z)``, since z names wire 2.
"""

from collections.abc import Iterable, Sequence

from qiskit.circuit import QuantumCircuit, QuantumRegister, Qubit
from qiskit.circuit.library import CXGate, RZGate, RZZGate
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import SabreSwap

from ..._gf2 import mask_of
from ...synthesis._internal import Graph, NetworkGate
from .._passes._steps import Step, global_phase_step, is_global_phase, steps_on

# The trials of Qiskit's router. Chosen by hand.
_ROUTING_TRIALS = 8
_CX = CXGate()


class RoutedCircuit:
    """Steps on wires, each wire being named by the qubit that starts on it.

    Args:
        dag: The circuit, for its classical bits and variables.
        graph: The couplings of the region.
        start: The qubit on each wire. Other qubits take part in no gate on two qubits.
        unroller: Breaks up other people's gates on more than two qubits. Without it, nothing is
            routed.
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
        self.graph = graph
        self.start = list(start)
        self._dag = dag
        self._unroller = unroller
        self._seed = seed
        self._now = list(start)
        self._wire_of = {qubit: wire for wire, qubit in enumerate(start)}
        self._steps: list[Step] = []
        # The steps, on qubits and not yet on wires, that Qiskit's router will take in one go.
        self._waiting: list[Step] = []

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
        self._route_waiting()
        return [self._wire_of[qubit] for qubit in qubits]

    def mask(self, qubits: Iterable[Qubit]) -> int:
        """Return the set of wires that some qubits are on."""
        return mask_of(self.wires(qubits))

    @property
    def is_unplaced(self) -> bool:
        """Whether the qubits may still start anywhere, since no two of them have met."""
        return self.now == self.start and not any(step.joins_qubits for step in self.steps)

    def relabel(self, places: dict[Qubit, int]) -> None:
        """Note that some qubits are now on other wires, and those that were there on theirs.

        It adds no gate. Either the last gates have moved them, or their states are the same.
        """
        now = self.now
        for qubit, wire in places.items():
            other = now[wire]
            vacated = self._wire_of[qubit]
            now[vacated] = other
            now[wire] = qubit
            self._wire_of[other] = vacated
            self._wire_of[qubit] = wire

    def choose_start(self, places: dict[Qubit, int]) -> None:
        """Let some qubits start on other wires. No gate may have joined them to others yet."""
        vacated = self.wires(places)
        self.relabel(places)
        # Only these wires get new names. Others may have gates on them already.
        for wire in (*vacated, *places.values()):
            self.start[wire] = self._now[wire]

    def move(self, places: dict[Qubit, int], clean: Sequence[Qubit] = ()) -> None:
        """Swap some qubits to other wires. It takes fewer gates to move those that are at 0."""
        for a, b in self.graph.swaps(dict(zip(self.wires(places), places.values(), strict=True))):
            first, second = (b, a) if self._now[a] in clean else (a, b)
            gates = [(first, second), (second, first)]
            if self._now[second] not in clean:
                gates.insert(0, (second, first))
            self._steps += [Step(_CX, (self.start[c], self.start[t])) for c, t in gates]
            self.relabel({self._now[a]: b})

    def send_back(self, ancillas: list[Qubit]) -> None:
        """Move some qubits at 0 to the wires on which they began, in any order."""
        homes = [wire for wire, qubit in enumerate(self.start) if qubit in ancillas]
        places = dict(zip(ancillas, self.wires(ancillas), strict=True))
        if away := [qubit for qubit in ancillas if places[qubit] not in homes]:
            empty = (wire for wire in homes if wire not in places.values())
            self.move(places | dict(zip(away, empty, strict=True)), ancillas)

    def add_circuit(self, circuit: QuantumCircuit, wires: Iterable[int]) -> None:
        """Append a circuit whose gates already lie on the couplings."""
        self.steps.extend(steps_on(circuit, [self.start[wire] for wire in wires]))

    def add_network(self, gates: Iterable[NetworkGate], wires: Sequence[int]) -> None:
        """Append the gates of a parity network, whose wire i is ``wires[i]``."""
        steps = self.steps
        names = [self.start[wire] for wire in wires]
        for name, local_wires, angle in gates:
            operation = _CX if name == "cx" else (RZGate if name == "rz" else RZZGate)(angle)
            steps.append(Step(operation, tuple([names[wire] for wire in local_wires])))

    def route(self, step: Step) -> None:
        """Append any step. Qiskit's router takes those that follow each other in one go."""
        if is_global_phase(step):
            self._steps.append(step)
            return
        is_in_region = all(qubit in self._wire_of for qubit in step.qubits)
        if (self._waiting or step.joins_qubits) and is_in_region and self._unroller is not None:
            self._waiting.append(step)
            return
        self._route_waiting()
        wire_of = self._wire_of
        names = [self.start[wire_of[qubit]] if qubit in wire_of else qubit for qubit in step.qubits]
        self._steps.append(Step(step.operation, tuple(names), step.clbits))

    def _route_waiting(self) -> None:
        if not self._waiting:
            return
        waiting = self._waiting
        self._waiting = []
        dag, register = self._empty_dag()
        physical = dict(zip(self._now, register, strict=True))
        for operation, qubits, clbits in waiting:
            dag.apply_operation_back(operation, [physical[q] for q in qubits], clbits, check=False)
        if self._unroller is not None and any(len(step.qubits) > 2 for step in waiting):
            dag, _ = self._unroller.to_flow_controller().execute(dag, fresh_state())
        router = SabreSwap(self.graph.coupling_map, "decay", self._seed, trials=_ROUTING_TRIALS)
        routed = router.run(dag)
        name = dict(zip(routed.qubits, self.start, strict=True))
        if routed.global_phase != 0:
            self._steps.append(global_phase_step(routed.global_phase))
        for node in routed.topological_op_nodes():
            self._steps.append(Step(node.op, tuple([name[q] for q in node.qargs]), node.cargs))
        ends = router.property_set["final_layout"]
        self.relabel({qubit: ends[each] for qubit, each in physical.items()})

    def _empty_dag(self) -> tuple[DAGCircuit, QuantumRegister]:
        dag = DAGCircuit()
        register = QuantumRegister(self.graph.size, "q")
        dag.add_qreg(register)
        dag.add_clbits(self._dag.clbits)
        for bits in self._dag.cregs.values():
            dag.add_creg(bits)
        for variable in self._dag.iter_vars():
            dag.add_input_var(variable)
        for stretch in self._dag.iter_stretches():
            dag.add_declared_stretch(stretch)
        return dag, register


def fresh_state() -> PassManagerState:
    """Return the state in which to run passes on their own."""
    return PassManagerState(WorkflowStatus(), PropertySet())
