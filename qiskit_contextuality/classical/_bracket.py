"""The bracket of a geometry: the best lower and upper bounds on its degree so far.

The degree is the sum over the connected components, so each keeps its own bounds.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..geometry import Geometry
from ..geometry._internal import (
    component_contexts,
    quicker_order,
    restricted,
    system_of,
)
from ._lines import Lines
from ._lower._proof import Proof, certificate
from ._upper._annealing import Annealer
from ._upper._decoding import Decoder, suits_decoding
from ._upper._symmetric import SymmetricAscent, suits_symmetric_ascent

# On the largest geometries one restart of the annealer outlasts many turns of the symmetric ascent,
# which gets an extra turn for every so many incidences. Chosen, not fitted.
_INCIDENCES_PER_TURN = 1 << 22


class Component:
    """A connected part, with its best assignment and its best proof.

    Attributes:
        contexts: Its contexts' numbers in the whole geometry.
        points: Its points' numbers there.
        system: Its equations.
    """

    def __init__(self, whole: Geometry, contexts: NDArray) -> None:
        self.contexts = contexts
        is_whole = len(contexts) == whole.num_contexts
        every_point = np.arange(whole.num_points)
        if is_whole and np.isin(every_point, system_of(whole).points, kind="table").all():
            self.geometry = whole
            self.points = every_point
        else:
            self.geometry, self.points = restricted(whole, contexts)
        if (order := quicker_order(system_of(self.geometry))) is not None:
            self.contexts = contexts[order]
            self.geometry, self.points = restricted(whole, self.contexts)
        self.system = system_of(self.geometry)
        self.bits = np.zeros(self.geometry.num_points, dtype=bool)
        self.upper = int(np.count_nonzero(self.system.signs < 0))
        self.proof = Proof()

    @property
    def is_open(self) -> bool:
        """Whether the bounds still differ."""
        return self.proof.bound < self.upper

    @cached_property
    def lines(self) -> Lines | None:
        """Its contexts as lines of Pauli observables, if they are."""
        return Lines.of(self.geometry)

    @cached_property
    def heuristics(self) -> list[Annealer | Decoder | SymmetricAscent]:
        """The heuristics for good assignments that suit it, in the order of their turns."""
        annealer = Annealer(self.geometry)
        if self.lines and suits_symmetric_ascent(self.lines):
            symmetric = SymmetricAscent(self.lines, annealer)
            turns = len(self.system.points) // _INCIDENCES_PER_TURN
            return [*[symmetric] * turns, annealer, symmetric]
        return [annealer, Decoder(self.geometry)] if suits_decoding(self.geometry) else [annealer]


class Bracket:
    """The sums of the components' bounds. One not yet looked at keeps +1 on all its points."""

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        self._components: list[Component] = []
        self.lower = 0
        self.upper = int(np.count_nonzero(system_of(geometry).signs < 0))

    def split(self) -> Iterator[Component]:
        """Yield the components, and keep each as it comes."""
        for contexts in component_contexts(system_of(self._geometry)):
            self._components.append(Component(self._geometry, contexts))
            yield self._components[-1]

    def open_components(self) -> list[Component]:
        """Return the components whose bounds differ."""
        return [component for component in self._components if component.is_open]

    def offer(self, component: Component, bits: NDArray[np.bool_]) -> None:
        """Recount an assignment of a component, and keep it if it is the best."""
        level = int(np.count_nonzero(component.system.violations(bits)))
        if level < component.upper:
            self.upper -= component.upper - level
            component.bits = bits
            component.upper = level

    def prove(self, component: Component, proof: Proof) -> None:
        """Keep a proof for a component if it is the best."""
        if proof.bound:
            proof = proof.rounded(component.geometry)
        if proof.bound > component.proof.bound:
            self.lower += proof.bound - component.proof.bound
            component.proof = proof

    def assignment(self) -> tuple[int, ...]:
        """Return the best ±1 per point of the whole geometry."""
        bits = np.zeros(self._geometry.num_points, dtype=bool)
        for component in self._components:
            bits[component.points] = component.bits
        return tuple(np.where(bits, -1, 1).tolist())

    def certificate(self) -> dict[str, Any]:
        """Return the certificate of the lower bound."""
        proofs = (
            (each.contexts, each.proof.renumbered(each.contexts, each.points))
            for each in self._components
        )
        return certificate(self._geometry, proofs)
