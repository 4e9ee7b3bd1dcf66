"""The stage as a whole, and the pass that decides whether our circuit is better than Qiskit's."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import Layout, PassManager, PassManagerConfig, TransformationPass
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from ..._gf2 import mask_of
from .._block_compiler._compile import compile_circuit
from .._block_compiler._interface import CompiledCircuit
from .._passes._blocks import find_blocks, is_block, qubit_sets_of
from .._passes._colouring import has_only_pairs, in_colour_order
from .._passes._known_states import KnownStates
from .._passes._legal_angles import with_legal_rzz_angles
from .._passes._sequence import rewriting_passes
from .._passes._steps import Step, any_ours, as_dag, steps_of, timeline_of
from .._passes._unwrapping import unwrapped
from .._target._device import Device
from ._own_layout import has_other_layout_stage
from ._screening import fewest_gates, has_enough_in_blocks, may_hold_blocks
from ._settings import Settings
from ._trial import Outcome, Trial

# The property that tells Qiskit's own init stage to stand back.
_IS_COMPILED = "contextuality_compiled"
# A first attempt with more than this many times the stock circuit's gates ends the work. By hand.
_GIVE_UP_FACTOR = 1.15
# A circuit with fewer gates but a larger error is built once more, with depth this many times
# dearer. Chosen by hand.
_RETRY_DEPTH_PRICE = 4


def init_stage(config: PassManagerConfig, level: int) -> PassManager:
    """Return the stage: the block compiler if it wins, else Qiskit's own stage."""
    default = PassManagerStagePluginManager().get_passmanager_stage(
        "init", "default", config, level
    )
    otherwise = ConditionalController(
        (default or PassManager()).to_flow_controller(),
        condition=lambda properties: not properties[_IS_COMPILED],
    )
    return PassManager([CompileBlocks(config, level), otherwise])


class _Proposal(NamedTuple):
    """A circuit to pass on in place of the user's, and what the later stages must know of it."""

    dag: DAGCircuit
    properties: dict


class CompileBlocks(TransformationPass):
    """Rebuild a circuit so that its gates fit a part of the device, which the layout stage finds.

    It may add ancillas, and it declares where the qubits end, as ``ElidePermutations`` does. A
    circuit that it cannot improve is left as it is: even a new order would change the routing.
    """

    def __init__(self, config: PassManagerConfig, level: int) -> None:
        super().__init__()
        self._settings = Settings(config, level)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the first of our proposals that beats the stock circuit, or else the circuit."""
        if not may_hold_blocks(dag):
            return dag
        settings = self._settings
        steps = list(unwrapped(steps_of(dag), settings.is_kept))
        if not settings.has_device or self.property_set["virtual_permutation_layout"]:
            return _after_our_passes(dag, steps, settings) if any_ours(steps) else dag
        work = _Work(dag, steps, settings)
        if not work.may_gain():
            return dag
        trial = Trial(settings.config, settings.level, settings.device)
        if has_other_layout_stage(self, trial.stages.layout):
            return dag
        stock = trial.run(dag, {}, with_init=True)
        outcomes: list[Outcome] = []
        for proposal, properties in work.proposals(stock, outcomes):
            outcomes.append(
                trial.run(proposal, properties, with_init=_IS_COMPILED not in properties)
            )
            if outcomes[-1].beats(stock):
                self.property_set.update(properties)
                return proposal
        return dag


class _Work:
    """One circuit, and the proposals that can be made for it."""

    def __init__(self, dag: DAGCircuit, steps: list[Step], settings: Settings) -> None:
        self._dag = dag
        self._steps = steps
        self._settings = settings
        self._holds_ours = any_ours(steps)

    @cached_property
    def _gathered(self) -> list[Step]:
        return find_blocks(self._steps, self._settings.is_kept)

    @cached_property
    def _coloured(self) -> list[Step] | None:
        """The circuit with its pairs in the order of their colours, if that shortens it."""
        if self._holds_ours or not has_only_pairs(self._gathered):
            return None
        zeros = self._dag.qubits if self._settings.config.qubits_initially_zero else []
        has_rzz = self._settings.device.has_rzz
        known = KnownStates(dict.fromkeys(zeros, "0"))
        coloured = in_colour_order(self._gathered, known, has_rzz=has_rzz)
        before = timeline_of(self._steps, has_rzz=has_rzz)
        after = timeline_of(coloured, has_rzz=has_rzz)
        is_better = after.num_entanglers < before.num_entanglers or after.duration < before.duration
        return coloured if is_better else None

    def may_gain(self) -> bool:
        """Say whether the circuit is worth a trial."""
        if self._holds_ours:
            return True
        if not has_enough_in_blocks(self._gathered):
            return False
        # Pairs that fit the couplings as they are can only gain by their order.
        return not self._pairs_fit() or self._coloured is not None

    def _pairs_fit(self) -> bool:
        device = self._settings.device
        if device.fully_connected:
            return False
        blocks = (step for step in self._gathered if is_block(step))
        sets = {qubits for block in blocks for qubits in qubit_sets_of(block)}
        layout = self._settings.given_layout(self._dag)
        if layout is None:
            index = {qubit: position for position, qubit in enumerate(self._dag.qubits)}
            masks = sorted(mask_of(map(index.__getitem__, qubits)) for qubits in sets)
            return device.embedding(len(index), masks) is not None
        place = dict(zip(self._dag.qubits, layout, strict=False))
        return all(tuple(map(place.get, qubits)) in device.couplings for qubits in sets)

    def proposals(self, stock: Outcome, outcomes: list[Outcome]) -> Iterator[_Proposal]:
        """Yield circuits to try, the most promising first. ``outcomes`` has those of the last."""
        device = self._settings.device
        only_order_matters = (
            stock.needed_no_routing
            and not device.fully_connected
            and not self._holds_ours
            and has_only_pairs(self._gathered)
        )
        if not only_order_matters and (compiled := self._compiled(stock, depth_price=1)):
            yield _with_properties(compiled, device)
            has_fewer_gates = outcomes[-1].gates < stock.gates
            if has_fewer_gates and (compiled := self._compiled(stock, _RETRY_DEPTH_PRICE)):
                yield _with_properties(compiled, device)
        if self._holds_ours:
            yield _Proposal(_after_our_passes(self._dag, self._steps, self._settings), {})
        elif stock.needed_no_routing and (steps := self._coloured) is not None:
            if device.limits_rzz_angles:
                steps = list(with_legal_rzz_angles(steps))
            yield _Proposal(as_dag(steps, self._dag), {})

    def _compiled(self, stock: Outcome, depth_price: float) -> CompiledCircuit | None:
        settings = self._settings
        freedoms = settings.freedoms(self._dag, self._steps)
        if freedoms is None:
            return None  # The layout stage says what is wrong.
        give_up_above = math.inf
        if not self._holds_ours:
            if fewest_gates(self._gathered) > stock.gates:
                return None
            give_up_above = _GIVE_UP_FACTOR * stock.gates
        options = settings.options(stock.gates)
        options = options._replace(depth_price=depth_price, give_up_above=give_up_above)
        return compile_circuit(self._dag, self._steps, settings.device, freedoms, options)


def _after_our_passes(dag: DAGCircuit, steps: list[Step], settings: Settings) -> DAGCircuit:
    """Run our passes alone, where the block compiler has nothing to build on."""
    dag = as_dag(steps, dag)
    for rewriting in rewriting_passes(settings.config.qubits_initially_zero):
        dag = rewriting.run(dag)
    return dag


def _with_properties(compiled: CompiledCircuit, device: Device) -> _Proposal:
    """Tell the later stages where the qubits end, and a layout that is known to fit."""
    index = {qubit: position for position, qubit in enumerate(compiled.dag.qubits)}
    taken = set(compiled.places.values())
    free = (place for place in range(device.graph.size) if place not in taken)
    fitting = {q: compiled.places[q] if q in compiled.places else next(free) for q in index}
    properties = {_IS_COMPILED: True, "sabre_starting_layouts": [Layout(fitting)]}
    if compiled.ends:
        properties["original_qubit_indices"] = index
        properties["virtual_permutation_layout"] = Layout(
            {compiled.ends.get(qubit, qubit): position for qubit, position in index.items()}
        )
    return _Proposal(compiled.dag, properties)
