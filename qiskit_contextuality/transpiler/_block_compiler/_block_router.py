"""A diagonal block, on the wires that its qubits are on when its turn comes.

Parity routing finds the network. This module adds the three things that depend on the circuit
around the block.

- The first block says where the qubits start.
- The same block again takes the same network, backwards. So QAOA's layers share one placement.
- CX gates leave the uniform state alone. So after Hadamards the wires may be said to hold any
  independent parities, and the network need only end on single qubits.
"""

from collections import Counter
from collections.abc import Iterable
from functools import reduce
from itertools import chain
from operator import or_

from qiskit.circuit import Qubit
from qiskit.circuit.library import RZGate

from ..._gf2 import bits_of, combine, mask_of
from ...synthesis._internal import (
    Angle,
    Budget,
    Ending,
    Route,
    find_route,
    gates_along,
    open_route_from,
)
from .._passes._blocks import is_block, qubit_sets_of
from .._passes._known_states import KnownStates
from .._passes._steps import Step, global_phase_step
from ._interface import NoRoomError
from ._routed import RoutedCircuit

# The share of the effort for a first layer whose later layers have been routed. Chosen by hand.
_FIRST_LAYER_EFFORT = 0.5


class BlockRouter:
    """Adds the diagonal blocks of some steps to a routed circuit."""

    def __init__(
        self, routed: RoutedCircuit, steps: list[Step], budget: Budget, *, may_place: bool
    ) -> None:
        self._routed = routed
        self._budget = budget
        self._may_place = may_place
        # Whether the block that is being added may choose where its qubits start.
        self._is_start_free = False
        self._uses = Counter(qubit_sets_of(step) for step in steps if is_block(step))
        # For sets of wires and an ending: the wires of a route that was found, and that route.
        self._routes: dict[tuple[frozenset[int], Ending], tuple[list[int], Route]] = {}

    def add(self, block: Step, ending: Ending, known: KnownStates) -> None:
        """Add a block, one connected part of the region at a time."""
        routed = self._routed
        polynomial = block.operation.polynomial
        parities = block.operation.parities
        wire_masks = [1 << wire for wire in routed.wires(block.qubits if parities else ())]
        left = {combine(wire_masks, parity): polynomial.terms[parity] for parity in parities}
        self._is_start_free = self._may_place and routed.is_unplaced
        is_repeated = self._uses[qubit_sets_of(block)] > 1
        while left:
            part = mask_of(routed.graph.component(next(iter(left))) or ())
            inside = {wires: left.pop(wires) for wires in list(left) if wires & part}
            if not part or any(wires & ~part for wires in inside):
                raise NoRoomError
            self._add_part(inside, ending, known, is_repeated=is_repeated)
        routed.route(global_phase_step(polynomial.global_phase))
        for parity, angle in polynomial.terms.items():
            if parity.bit_count() == 1:
                routed.route(Step(RZGate(angle), (block.qubits[parity.bit_length() - 1],)))

    def _add_part(
        self, angles: dict[int, Angle], ending: Ending, known: KnownStates, *, is_repeated: bool
    ) -> None:
        """Rotate the parities of some sets of wires, which lie in one connected part."""
        routed = self._routed
        wires, kept_route = self._routes.get((frozenset(angles), ending), ([], None))
        if kept_route is None:
            members = reduce(or_, angles)
            wires = sorted({*bits_of(members), *chain(*routed.graph.tree(members).edges)})
        # A route works on variables: variable i is the qubit that is on ``wires[i]`` now.
        qubits = [routed.now[wire] for wire in wires]
        variable = {wire: index for index, wire in enumerate(wires)}
        by_variables = {
            mask_of(variable[wire] for wire in bits_of(key)): angle for key, angle in angles.items()
        }
        parities = frozenset(by_variables)

        def places(on_wires: list[int]) -> dict[Qubit, int]:
            if any(parity.bit_count() != 1 for parity in on_wires):
                raise RuntimeError("A route has left a wire with a parity of several qubits.")
            held = (qubits[parity.bit_length() - 1] for parity in on_wires)
            return dict(zip(held, wires, strict=True))

        if kept_route is not None:
            # It was stored for the wires that the qubits are on now.
            route = kept_route
        elif all(known.get(qubit) == "+" for qubit in qubits):
            # Qubits that are all in |+⟩ change places for nothing, unless they have to return.
            may_reorder = self._is_start_free or ending is not Ending.SAME
            route = self._from_uniform(wires, parities, ending, may_reorder, is_repeated)
            # The route starts from parities, so the qubits are said to start where it leaves them.
            self._place(places(route.end))
        else:
            route = self._find_and_keep(wires, parities, ending, self._is_start_free)
            self._place(places(route.start))
        routed.add_network(gates_along(*route, by_variables, use_rzz=self._budget.has_rzz), wires)
        routed.relabel(places(route.end))

    def _place(self, places: dict[Qubit, int]) -> None:
        if self._is_start_free:
            self._routed.choose_start(places)
        else:
            self._routed.relabel(places)

    def _from_uniform(
        self,
        wires: list[int],
        parities: frozenset[int],
        ending: Ending,
        may_reorder: bool,
        is_repeated: bool,
    ) -> Route:
        """Return a route from any basis. It ends where the route of the later layers starts."""
        graph = self._routed.graph.among(wires)
        if is_repeated:
            later = self._find_and_keep(wires, parities, ending, may_reorder)
            budget = self._budget.scale_effort(_FIRST_LAYER_EFFORT)
            route = open_route_from(later, graph, parities, budget)
        else:
            route = find_route(graph, parities, Ending.ANY, self._budget, may_place=may_reorder)
        return route.backwards()

    def _find_and_keep(
        self, wires: list[int], parities: frozenset[int], ending: Ending, may_place: bool
    ) -> Route:
        graph = self._routed.graph.among(wires)
        route = find_route(graph, parities, ending, self._budget, may_place=may_place)
        for way in (route, route.backwards()):
            key = _as_sets_of_wires(parities, way.start, wires)
            self._routes[key, ending] = wires, Route.from_placement(range(len(wires)), way.network)
        return route


def _as_sets_of_wires(
    parities: Iterable[int], on_wires: list[int], wires: list[int]
) -> frozenset[int]:
    """Return the wires that hold each parity's variables, if each holds a single one."""
    wire_masks = [1 << wire for _, wire in sorted(zip(on_wires, wires, strict=True))]
    return frozenset(combine(wire_masks, parity) for parity in parities)
