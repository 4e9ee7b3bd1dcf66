"""The stage as a whole, and the pass that decides whether to follow the couplings."""

import copy
import itertools
import math
from collections.abc import Iterable

from qiskit.circuit import ControlFlowOp, Operation, QuantumRegister, Qubit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import (
    AnalysisPass,
    Layout,
    PassManager,
    PassManagerConfig,
    TransformationPass,
    TranspilerError,
    preset_passmanagers,
)
from qiskit.transpiler.preset_passmanagers.common import generate_unroll_3q
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from ...synthesis._internal import EFFORTS, Adjacency
from .._passes._rewriting import is_ours
from .._passes._sequence import rewriting_passes
from .._target._couplings import couplings_of, two_qubit_gates
from ._attempts import Attempts
from ._wiring import Wiring

_HOLDS_OUR_GATES, _FOLLOWS_COUPLINGS = "contextuality_gates", "contextuality_coupled"
# A borrowed qubit must save this many gates.
_PRICE_OF_A_QUBIT = 1


def init_stage(config: PassManagerConfig, level: int) -> PassManager:
    """Return the stage: along the couplings if that wins, else our passes and then Qiskit's."""
    stage = PassManager([_FindOurGates()])
    if config.coupling_map is not None:
        stage.append(_FollowCouplings(config, level))
    ordinary = _ordinary_stage(config, level).to_flow_controller()
    stage.append(ConditionalController(ordinary, condition=_is_undecided))
    return stage


def _ordinary_stage(config: PassManagerConfig, level: int) -> PassManager:
    passes = rewriting_passes(config.qubits_initially_zero)
    stage = PassManager([ConditionalController(passes, condition=_holds_our_gates)])
    default = PassManagerStagePluginManager().get_passmanager_stage(
        "init", "default", config, level
    )
    return stage if default is None else stage + default


def _holds_our_gates(properties: dict) -> bool:
    return bool(properties[_HOLDS_OUR_GATES])


def _is_undecided(properties: dict) -> bool:
    return not properties[_FOLLOWS_COUPLINGS]


class _FindOurGates(AnalysisPass):
    """Even a pass that changes no gate may reorder some, and so change Qiskit's routing."""

    def run(self, dag: DAGCircuit) -> None:
        operations = (node.op for node in dag.op_nodes() if not node.is_standard_gate())
        self.property_set[_HOLDS_OUR_GATES] = _any_ours(operations)


def _any_ours(operations: Iterable[Operation]) -> bool:
    return any(
        _any_ours(each.operation for block in operation.blocks for each in block)
        if isinstance(operation, ControlFlowOp)
        else is_ours(operation)
        for operation in operations
    )


class _FollowCouplings(TransformationPass):
    """Rebuild a circuit so that its gates fit a part of the device, which the layout stage finds.

    It may add ancillas, and it declares where the qubits end, as ``ElidePermutations`` does.
    """

    def __init__(self, config: PassManagerConfig, level: int) -> None:
        super().__init__()
        self._config, self._level = config, level

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        config, properties = self._config, self.property_set
        if not _holds_our_gates(properties) or properties["virtual_permutation_layout"]:
            return dag
        fixed = self._fixed_layout(dag)
        if dag.num_qubits() > config.coupling_map.size() or fixed == {}:
            return dag  # The layout stage says what is wrong.
        attempts = Attempts(
            dag,
            self._adjacency(only_working=fixed is None),
            fixed,
            config.qubits_initially_zero,
            EFFORTS[self._level],
            config.seed_transpiler or 0,
            self._unroller(),
            getattr(config.hls_config, "methods", {}).__contains__,
        )
        own = set(dag.qubits)
        wiring = min(
            attempts.wirings(),
            key=lambda each: each.cost() + _PRICE_OF_A_QUBIT * len(_borrowed(each, own)),
            default=None,
        )
        if wiring is None:
            return dag
        coupled, ends = _as_dag(wiring, dag)
        finds_the_fit = fixed is not None or config.layout_method in (None, "default")
        if not (attempts.needs_no_router and finds_the_fit) and not self._wins(coupled, dag):
            return dag
        properties[_FOLLOWS_COUPLINGS] = True
        if ends:
            index = {qubit: position for position, qubit in enumerate(coupled.qubits)}
            properties["original_qubit_indices"] = index
            properties["virtual_permutation_layout"] = Layout(
                {ends.get(qubit, qubit): position for qubit, position in index.items()}
            )
        return coupled

    def _fixed_layout(self, dag: DAGCircuit) -> dict[Qubit, int] | None:
        """Return each qubit's place if it is settled already, or no places if those are wrong."""
        given, method = self._config.initial_layout, self._config.layout_method
        if given is None:
            trivial = method == "trivial" or (self._level == 0 and method in (None, "default"))
            return {qubit: i for i, qubit in enumerate(dag.qubits)} if trivial else None
        if isinstance(given, Layout):
            given = [given.get_virtual_bits().get(qubit) for qubit in dag.qubits]
        places = set(given).intersection(range(self._config.coupling_map.size()))
        valid = len(places) == len(given) == dag.num_qubits()
        return dict(zip(dag.qubits, given, strict=True)) if valid else {}

    def _adjacency(self, *, only_working: bool) -> Adjacency:
        return couplings_of(
            self._config.coupling_map, self._config.target if only_working else None
        )

    def _unroller(self) -> PassManager:
        config = self._config
        return generate_unroll_3q(
            config.target,
            config.basis_gates,
            config.approximation_degree,
            config.unitary_synthesis_method,
            config.unitary_synthesis_plugin_config,
            config.hls_config,
            qubits_initially_zero=False,
        )

    def _wins(self, coupled: DAGCircuit, original: DAGCircuit) -> bool:
        """Compile both to the end: among many foreign gates, Qiskit's own layout may do better."""
        config = copy.copy(self._config)
        config.init_method, config.seed_transpiler = None, config.seed_transpiler or 0
        stages = getattr(preset_passmanagers, f"level_{self._level}_pass_manager")(config)
        stages.scheduling = None
        costs: list[float] = []
        ordinary = PassManager([_FindOurGates()]) + _ordinary_stage(config, self._level)
        for stages.init, dag in ((None, coupled), (ordinary, original)):
            try:
                costs.append(two_qubit_gates(stages.run(dag_to_circuit(dag))))
            except TranspilerError:
                # If both fail, the real run raises the same error.
                costs.append(math.inf)
        return costs[0] <= costs[1]


def _borrowed(wiring: Wiring, own: set[Qubit]) -> list[Qubit]:
    """List the wires, other than those of the circuit's own qubits at the end, that gates touch."""
    touched = {qubit for step in wiring.steps for qubit in step.qubits}
    wires = zip(wiring.start, wiring.now, strict=True)
    return [first for first, last in wires if last not in own and first in touched]


def _as_dag(wiring: Wiring, original: DAGCircuit) -> tuple[DAGCircuit, dict[Qubit, Qubit]]:
    """Return the circuit, and the wire on which each qubit that has moved ends."""
    dag, own = original.copy_empty_like(), set(original.qubits)
    ends = dict(zip(wiring.now, wiring.start, strict=True))
    name: dict[Qubit, Qubit] = {}
    if any((qubit in own) != (wire in own) for qubit, wire in ends.items()):
        # A layout cannot say that a qubit ends where an ancilla began. But all begin at 0, so each
        # may as well be said to begin where it ends.
        name, ends = {wire: qubit for qubit, wire in ends.items()}, {}
    if borrowed := _borrowed(wiring, own):
        labels = (f"borrowed{number or ''}" for number in itertools.count())
        register = QuantumRegister(len(borrowed), next(n for n in labels if n not in dag.qregs))
        dag.add_qreg(register)
        name |= dict(zip(borrowed, register, strict=True))
    for operation, qubits, clbits in wiring.steps:
        dag.apply_operation_back(operation, [name.get(q, q) for q in qubits], clbits, check=False)
    dag.global_phase += wiring.global_phase
    # An angle that has cancelled stays in the circuit, so that binding it still works.
    for parameter in set(dag_to_circuit(original).parameters) - set(dag_to_circuit(dag).parameters):
        dag.global_phase += 0 * parameter
    return dag, {qubit: wire for qubit, wire in ends.items() if qubit != wire and qubit in own}
