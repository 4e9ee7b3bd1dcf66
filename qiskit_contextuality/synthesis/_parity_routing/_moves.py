"""The search for SWAP or CX gates that show some parities, with a way out when it stalls."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._graph import Graph

_EFFORTS = (0.02, 0.1, 0.4, 1.2)
# A layer that one move adds is often needed by the next anyway, so it counts for only this share.
# The share grows on wide graphs and with many parities, where moves could run side by side.
_FORESIGHT, _WIDE, _MANY = 0.25, 160, 400
_WIDEST_BEAM, _MOST_OUTLOOKS = 20_000, 1 << 22


class Budget(NamedTuple):
    """How hard a search tries, and for what."""

    #: The work to spend, in roughly seconds. It is counted, so that a seed gives one result.
    effort: float
    #: What a layer of depth costs, in gates.
    layer_cost: float
    seed: int = 0

    @classmethod
    def of_level(cls, level: int, layer_cost: float, seed: int = 0) -> "Budget":
        """Return what one of Qiskit's optimization levels is worth."""
        return cls(_EFFORTS[level], layer_cost, seed)

    def share(self, fraction: float) -> "Budget":
        """Return the same with a part of the effort."""
        return self._replace(effort=self.effort * fraction)

    def hurried(self, factor: float) -> "Budget":
        """Return the same with depth so many times dearer."""
        return self._replace(layer_cost=self.layer_cost * factor)


class Moves(NamedTuple):
    """The kernel's rules: rows of two wires and a price, and the distances' values."""

    table: NDArray[np.int64]
    values: NDArray[np.float32]
    swaps: bool

    def search(
        self, graph: Graph, starts: NDArray, num_shown: int, budget: Budget
    ) -> Iterator[tuple[int, NDArray, bool]]:
        """Yield the best of some starts, its moves, and whether they are all that it needs.

        If not, the caller must change ``starts[0]`` to a state that is nearer the end.
        """
        from ._kernels import _beam

        num_sets, width = starts.shape[1], len(self.table) + 2
        distance = -self.replay(graph, starts[0].copy(), 0, []).sum()
        distance = min(distance, num_sets * (4 + 200 // num_sets))
        steps = 10 + (0.6 if self.swaps else 1.0) * distance
        work = 4e-9 * (2 * num_sets + 4 * width) * (1 + (not self.swaps) * graph.size / 10)
        beam = int(np.clip(budget.effort / (steps * work), 1, min(_WIDEST_BEAM, graph.size**3)))
        cached = min(2 << graph.size, 1 << (_MOST_OUTLOOKS // width).bit_length() - 1)
        rows = np.empty((cached, width), np.float32)
        layer_cost = budget.layer_cost * max(_FORESIGHT, graph.size / _WIDE, num_sets / _MANY)
        while True:
            history = np.zeros((int(3 * steps) + graph.size, beam, 2), np.int32)
            step, row, finished = _beam.search(
                graph.tables, tuple(self), starts, num_shown, layer_cost, history, rows
            )
            start, taken = traced(history, step, row)
            yield int(history[0, start, 0]), taken, finished
            starts, beam = starts[:1], max(3 * beam // 4, 1)

    def replay(self, graph: Graph, sets: NDArray, num_shown: int, taken: NDArray | list) -> NDArray:
        """Move sets in place. Return the moves before each was shown, or minus its distance."""
        from ._kernels import _beam

        return _beam.replay(graph.tables, tuple(self), sets, num_shown, np.array(taken, np.int64))


def traced(history: NDArray, step: int, row: int) -> tuple[int, NDArray]:
    """Return the row of the first beam from which a state came, and its moves since."""
    taken = []
    for generation in history[step:0:-1]:
        row, move = generation[row]
        taken.append(move)
    return int(row), np.array(taken[::-1], np.int64)
