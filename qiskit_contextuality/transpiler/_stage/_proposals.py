"""The circuits that the stage may pass on in place of the user's."""

from functools import cached_property
from typing import NamedTuple

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout

from ..._gf2 import mask_of
from .._block_compiler._compile import compile_circuit
from .._block_compiler._interface import CompiledCircuit
from .._passes._blocks import find_blocks, is_block, qubit_sets_of
from .._passes._colouring import has_only_pairs, in_colour_order
from .._passes._known_states import KnownStates
from .._passes._legal_angles import with_legal_rzz_angles
from .._passes._sequence import rewriting_passes
from .._passes._steps import Step, any_ours, as_dag, timeline_of
from .._target._device import Device
from ._screening import fewest_gates, has_enough_in_blocks
from ._settings import Settings
from ._trial import Outcome

#: The property that tells Qiskit's own init stage to stand back.
IS_COMPILED = "contextuality_compiled"
# A first attempt with more than this many times the stock circuit's gates ends the work. By hand.
_GIVE_UP_FACTOR = 1.15


class Proposal(NamedTuple):
    """A circuit, and the properties by which the later stages know what was done to it."""

    dag: DAGCircuit
    properties: dict


class Proposer:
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

    def compiled(self, stock: Outcome, depth_price: float) -> Proposal | None:
        """Return the block compiler's circuit, unless it is clear that it cannot win."""
        settings = self._settings
        freedoms = settings.freedoms(self._dag, self._steps)
        if freedoms is None:
            return None  # The layout stage says what is wrong.
        options = settings.options()._replace(depth_price=depth_price)
        if not self._holds_ours:
            if self._only_order_matters(stock) or fewest_gates(self._gathered) > stock.gates:
                return None
            options = options._replace(
                effort=settings.effort_for(stock.gates), give_up_above=_GIVE_UP_FACTOR * stock.gates
            )
        compiled = compile_circuit(self._dag, self._steps, settings.device, freedoms, options)
        return None if compiled is None else _with_properties(compiled, settings.device)

    def _only_order_matters(self, stock: Outcome) -> bool:
        fits = stock.needed_no_routing and not self._settings.device.fully_connected
        return fits and has_only_pairs(self._gathered)

    def rewritten(self, stock: Outcome) -> Proposal | None:
        """Return a circuit for Qiskit to route: after our passes, or with its pairs reordered."""
        if self._holds_ours:
            return Proposal(after_our_passes(self._dag, self._steps, self._settings), {})
        if not stock.needed_no_routing or (steps := self._coloured) is None:
            return None
        if self._settings.device.limits_rzz_angles:
            steps = list(with_legal_rzz_angles(steps))
        return Proposal(as_dag(steps, self._dag), {})


def after_our_passes(dag: DAGCircuit, steps: list[Step], settings: Settings) -> DAGCircuit:
    """Run our passes alone, where the block compiler has nothing to build on."""
    dag = as_dag(steps, dag)
    for rewriting in rewriting_passes(settings.config.qubits_initially_zero, settings.is_kept):
        dag = rewriting.run(dag)
    return dag


def _with_properties(compiled: CompiledCircuit, device: Device) -> Proposal:
    """Tell the later stages where the qubits end, and a layout that is known to fit."""
    index = {qubit: position for position, qubit in enumerate(compiled.dag.qubits)}
    taken = set(compiled.places.values())
    free = (place for place in range(device.graph.size) if place not in taken)
    fitting = {q: compiled.places[q] if q in compiled.places else next(free) for q in index}
    properties = {IS_COMPILED: True, "sabre_starting_layouts": [Layout(fitting)]}
    if compiled.ends:
        properties["original_qubit_indices"] = index
        properties["virtual_permutation_layout"] = Layout(
            {compiled.ends.get(qubit, qubit): position for qubit, position in index.items()}
        )
    return Proposal(compiled.dag, properties)
