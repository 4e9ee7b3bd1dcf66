"""The stage as a whole, and the pass that decides whether the compiler's circuit is the best."""

from collections.abc import Iterable
from functools import cached_property

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import Layout, PassManager, PassManagerConfig, Target, TransformationPass
from qiskit.transpiler.preset_passmanagers.common import generate_unroll_3q

from ..._gf2 import mask_of
from .._block_compiler._builder import FEWEST_TO_PLAN, parities_of
from .._block_compiler._compile import compile_circuit
from .._block_compiler._terms import Compiled, Freedoms, Options
from .._passes._diagonal import DIAGONAL_NAMES, gathered
from .._passes._sequence import rewriting_passes
from .._passes._steps import Phase, Step, as_dag, is_ours, steps_of, unwrapped
from .._target._device import ENTANGLERS, Device
from ._pipeline import Pipeline, preset_stage

_IS_COMPILED = "contextuality_compiled"
# Each qubit doubles the time of a simulation, and none holds the state of more than _UNSIMULABLE.
_COMFORTABLE, _SLOW, _UNSIMULABLE = 16, 20, 32


def init_stage(config: PassManagerConfig, level: int) -> PassManager:
    """Return the stage: the compiler if it wins, else Qiskit's own stage."""
    default = preset_stage("init", None, config, level)
    otherwise = ConditionalController(
        default.to_flow_controller(), condition=lambda properties: not properties[_IS_COMPILED]
    )
    return PassManager([_Compile(config, level, default), otherwise])


def most_to_borrow(width: int) -> int:
    """Return how many idle qubits may join so many busy ones, and leave them simulable."""
    if width > _UNSIMULABLE:
        return width // 4
    return 1 if width > _SLOW else max(_COMFORTABLE - width, 2)


class _Compile(TransformationPass):
    """Rebuild a circuit so that its gates fit a part of the device, which the layout stage finds.

    It may add ancillas, and it declares where the qubits end, as ``ElidePermutations`` does. A
    circuit that it cannot improve is left as it is: even a new order would change the routing.
    """

    def __init__(self, config: PassManagerConfig, level: int, default: PassManager) -> None:
        super().__init__()
        self._config, self._level, self._default = config, level, default

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        if not _may_hold_work(dag):
            return dag
        steps = list(unwrapped(steps_of(dag), self._is_kept))
        holds_ours, device = _any_ours(steps), self._device
        if device is None or self.property_set["virtual_permutation_layout"]:
            return self._rewritten(dag, steps) if holds_ours else dag
        if not holds_ours and not self._has_phases_to_route(dag, steps, device):
            return dag
        pipeline = Pipeline(self, self._config, self._level)
        if compiled := self._compiled(dag, steps, device, pipeline):
            ours, init, properties = compiled.dag, PassManager(), self._properties(compiled, device)
        elif holds_ours:
            ours, init, properties = self._rewritten(dag, steps), self._default, {}
        else:
            return dag
        if pipeline.gates(dag, self._default, {}) <= pipeline.gates(ours, init, properties):
            return dag
        self.property_set.update(properties)
        return ours

    def _rewritten(self, dag: DAGCircuit, steps: list[Step]) -> DAGCircuit:
        """Run our passes alone, where the compiler has nothing to build on."""
        dag = as_dag(steps, dag)
        for rewriting in rewriting_passes(self._config.qubits_initially_zero):
            dag = rewriting.run(dag)
        return dag

    def _is_kept(self, name: str) -> bool:
        """Say whether the user has named a method for a gate, or the target has it as it is."""
        config = self._config
        is_native = config.target is not None and name in config.target
        named = getattr(config.hls_config, "methods", {})
        return name in named or (is_native and name not in DIAGONAL_NAMES)

    @cached_property
    def _device(self) -> Device | None:
        """The device, unless there is none, or it is a simulator that takes wide gates whole."""
        target, couplings = self._config.target, self._config.coupling_map
        if couplings is None:
            known = target is not None and target.operation_names and "mcphase" not in target
            return None if not known else Device(target if target.num_qubits else _plain(None))
        usable = target is not None and any(name in target for name in ENTANGLERS)
        return Device(target if usable and target.build_coupling_map() else _plain(couplings))

    def _has_phases_to_route(self, dag: DAGCircuit, steps: list[Step], device: Device) -> bool:
        phases = [s for s in gathered(steps, self._is_kept) if isinstance(s.operation, Phase)]
        sizes = [len(phase.operation.parities) for phase in phases]
        if sum(size for size in sizes if size >= FEWEST_TO_PLAN) <= FEWEST_TO_PLAN:
            return False
        # Pairs that fit the couplings as they are take two gates each from anyone.
        index = {qubit: position for position, qubit in enumerate(dag.qubits)}
        sets = {mask_of(index[q] for q in each) for phase in phases for each in parities_of(phase)}
        is_free = self._given_layout(dag) is None and not device.fully_connected
        return not (is_free and device.embedding(len(index), sets))

    def _given_layout(self, dag: DAGCircuit) -> list[int] | None:
        given, method = self._config.initial_layout, self._config.layout_method
        if given is None:
            trivial = method == "trivial" or (self._level == 0 and method in (None, "default"))
            return list(range(dag.num_qubits())) if trivial else None
        if isinstance(given, Layout):
            return [given.get_virtual_bits().get(qubit, -1) for qubit in dag.qubits]
        return list(given)

    def _compiled(
        self, dag: DAGCircuit, steps: list[Step], device: Device, pipeline: Pipeline
    ) -> Compiled | None:
        config, size = self._config, dag.num_qubits()
        layout = self._given_layout(dag)
        if device.fully_connected:
            layout = list(range(size))
        elif pipeline.has_own_layout:
            layout = pipeline.layout(dag, self._default) or []
        places = set(range(size) if layout is None else layout).intersection(
            range(device.graph.size)
        )
        if len(places) != size or (layout is not None and len(layout) != size):
            return None  # The layout stage says what is wrong.
        width = len({q for step in steps if step.operation.name != "barrier" for q in step.qubits})
        freedoms = Freedoms(
            config.qubits_initially_zero,
            width + most_to_borrow(width),
            layout,
            may_permute=config.routing_method != "none" and not device.fully_connected,
        )
        unroller = generate_unroll_3q(
            config.target,
            config.basis_gates,
            config.approximation_degree,
            config.unitary_synthesis_method,
            config.unitary_synthesis_plugin_config,
            config.hls_config,
            qubits_initially_zero=False,
        )
        options = Options(self._level, config.seed_transpiler or 0, unroller, self._is_kept)
        return compile_circuit(dag, steps, device, freedoms, options)

    @staticmethod
    def _properties(compiled: Compiled, device: Device) -> dict:
        """Tell the later stages where the qubits end, and a layout that is known to fit."""
        index = {qubit: position for position, qubit in enumerate(compiled.dag.qubits)}
        free = (q for q in range(device.graph.size) if q not in compiled.places.values())
        fitting = {q: compiled.places[q] if q in compiled.places else next(free) for q in index}
        properties = {_IS_COMPILED: True, "sabre_starting_layouts": [Layout(fitting)]}
        if compiled.ends:
            properties["original_qubit_indices"] = index
            properties["virtual_permutation_layout"] = Layout(
                {compiled.ends.get(qubit, qubit): position for qubit, position in index.items()}
            )
        return properties


def _plain(couplings: object) -> Target:
    return Target.from_configuration(["cx", "u"], None if couplings else 128, couplings)


def _any_ours(steps: Iterable) -> bool:
    return any(
        is_ours(step.operation) or any(map(_any_ours, getattr(step.operation, "blocks", ())))
        for step in steps
    )


def _may_hold_work(dag: DAGCircuit) -> bool:
    """Rule out most circuits at a glance: they have no diagonal block, ladder or custom gate."""
    last: dict = {}
    for node in dag.op_nodes(include_directives=False):
        name, qubits = node.name, node.qargs
        if name in DIAGONAL_NAMES:
            if len(qubits) > 1:
                return True
        elif (not node.is_standard_gate() and name not in ("measure", "reset", "delay")) or (
            name == "cx" and last.get(qubits[1]) == qubits
        ):
            return True
        else:
            last |= dict.fromkeys(qubits, qubits if name == "cx" else None)
    return False
