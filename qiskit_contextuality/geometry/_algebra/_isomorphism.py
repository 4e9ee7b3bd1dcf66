"""Isomorphism of incidence structures.

VF2 alone does not end on graphs as regular as the hexagon's. So nodes are first told apart by
colours, and rustworkx decides between the coloured graphs.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import rustworkx as rx
from numpy.typing import NDArray

from ._graph import component_contexts, incidence_graph
from ._system import LinearSystem

Colours = NDArray[np.uint64]


def is_isomorphic(first: LinearSystem, second: LinearSystem) -> bool:
    """Say whether renumbering points and contexts turns one incidence structure into the other."""
    if (first.num_points, first.num_contexts) != (second.num_points, second.num_contexts):
        return False
    unmatched = list(_parts(second))
    for part in _parts(first):
        match = next(filter(part.matches, unmatched), None)
        if match is None:
            return False
        unmatched.remove(match)
    return not unmatched


def _parts(system: LinearSystem) -> Iterator[_Part]:
    return (_Part(system.restricted(contexts)[0]) for contexts in component_contexts(system))


class _Part:
    """A connected geometry, whose nodes are its points and then its contexts."""

    def __init__(self, system: LinearSystem) -> None:
        self._graph = incidence_graph(system)
        self._edges = np.array(self._graph.edge_list()).T
        self._shape = system.num_points, system.num_contexts
        self._colours = self._refine(np.repeat(np.array([1, 2], dtype=np.uint64), self._shape))

    def matches(self, other: _Part) -> bool:
        if self._shape != other._shape:
            return False
        stack = [iter([(self._colours, other._colours)])]
        while stack:
            pair = next(stack[-1], None)
            if pair is None:
                stack.pop()
            elif np.array_equal(np.sort(pair[0]), np.sort(pair[1])):
                if len(np.unique(pair[0])) < len(pair[0]):
                    stack.append(self._guesses(other, *pair))
                elif self._is_same_in_colour(other, *pair):
                    return True
        return False

    def _guesses(
        self, other: _Part, mine: Colours, theirs: Colours
    ) -> Iterator[tuple[Colours, Colours]]:
        """Pair one node of the commonest colour with each node of that colour in the other."""
        colours, counts = np.unique(mine, return_counts=True)
        colour = colours[counts.argmax()]
        marked = self._refine(_recoloured(mine, int((mine == colour).argmax())))
        for node in np.flatnonzero(theirs == colour):
            yield marked, other._refine(_recoloured(theirs, int(node)))

    def _refine(self, colours: Colours) -> Colours:
        """Hash each node's colour with its neighbours', until that tells no more nodes apart."""
        known = 0
        while (count := len(np.unique(colours))) > known:
            known = count
            mixed = _mix(colours)
            colours = _mix(mixed)
            np.add.at(colours, self._edges[0], mixed[self._edges[1]])
            np.add.at(colours, self._edges[1], mixed[self._edges[0]])
        return colours

    def _is_same_in_colour(self, other: _Part, mine: Colours, theirs: Colours) -> bool:
        own = mine.tolist()
        others = theirs.tolist()

        def agree(one: tuple[str, int], two: tuple[str, int]) -> bool:
            shift = self._shape[0] if one[0] == "context" else 0
            return one[0] == two[0] and own[shift + one[1]] == others[shift + two[1]]

        return rx.is_isomorphic(self._graph, other._graph, node_matcher=agree)


def _recoloured(colours: Colours, node: int) -> Colours:
    """Give one node a colour of its own."""
    changed = colours.copy()
    changed[node : node + 1] += np.uint64(1)
    return changed


def _mix(values: NDArray) -> NDArray:
    """Scramble 64-bit values, by shifts and by 2⁶⁴ over the golden ratio."""
    for _ in range(2):
        values = (values ^ values >> 31) * np.uint64(0x9E3779B97F4A7C15)
    return values ^ values >> 29
