"""Wires that are coupled as a tree."""

from collections.abc import Iterable

from .._parity_network import Network


class Tree:
    """A tree on the wires 0 to ``size`` − 1. Sets of wires are bit masks."""

    def __init__(self, size: int, edges: Iterable[tuple[int, int]]) -> None:
        self.size = size
        self.edges = list(edges)
        self.neighbors: list[list[int]] = [[] for _ in range(size)]
        for first, second in self.edges:
            self.neighbors[first].append(second)
            self.neighbors[second].append(first)
        self._branches: dict[tuple[int | None, int], int] = {}

    def branch(self, parent: int | None, wire: int) -> int:
        """Return ``wire`` and all that lies beyond it, as seen from ``parent``."""
        if (parent, wire) not in self._branches:
            beyond = (self.branch(wire, child) for child in self.neighbors[wire] if child != parent)
            self._branches[parent, wire] = sum(beyond, 1 << wire)
        return self._branches[parent, wire]

    def route(self, start: int, end: int) -> list[int]:
        """Return the wires from ``start`` to ``end``, both included."""
        if start == end:
            return [end]
        step = next(w for w in self.neighbors[start] if self.branch(start, w) >> end & 1)
        return [start, *self.route(step, end)]

    def gather(self, mask: int, root: int, held: int = -1) -> Network:
        """Return CX gates that leave the parity of a set on ``root``, and change the wires between.

        On the line 0 - 1 - 2, the set {0, 2} is gathered on 0 by ``cx(1, 2) cx(2, 1) cx(1, 0)``.
        The gates skip any wires outside ``held``.
        """

        def beyond(wire: int, parent: int | None) -> list[tuple[int, int]]:
            """List the next held wires towards the set, each with the wire before it."""
            found = []
            for child in self.neighbors[wire]:
                if child != parent and self.branch(wire, child) & mask:
                    found += [(child, wire)] if held >> child & 1 else beyond(child, wire)
            return found

        def collect(wire: int, parent: int | None) -> Network:
            network: Network = []
            is_member = bool(mask >> wire & 1)
            for child, before in beyond(wire, parent):
                network += collect(child, before)
                if not is_member:
                    # Adding this wire to the child makes it cancel when the child is added back.
                    network.append((wire, child))
                    is_member = True
                network.append((child, wire))
            return network

        return collect(root, None)
