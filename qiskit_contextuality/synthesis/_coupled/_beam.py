"""What the two beam searches share.

A state is a row of the parities that are still to be shown, each as the set of wires that add up to
it, or 0 once it has been shown.
"""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ._graph import Masks, scrambled


class Rules(Protocol):
    """The moves of a search, and what it makes of a set of wires."""

    def changed_by(self, masks: Masks) -> NDArray[np.bool_]:
        """Flag, for each set, the moves that change it."""

    def after(self, masks: Masks, moves: NDArray) -> Masks:
        """Return each set after its move."""

    def value(self, masks: Masks) -> NDArray[np.float64]:
        """Return the gates that each set is reckoned to cost yet."""


def outlook(states: Masks, rules: Rules) -> NDArray[np.float32]:
    """Return, for each state and each move, the sum of its sets' values after the move."""
    # States of one beam are close relatives, so few of their sets are distinct.
    live = states != 0
    distinct, where = np.unique(states[live], return_inverse=True)
    changed = rules.changed_by(distinct)
    table = np.repeat(rules.value(distinct).astype(np.float32)[:, None], changed.shape[1], axis=1)
    rows, moves = np.nonzero(changed)
    table[rows, moves] = rules.value(rules.after(distinct[rows], moves))
    starts = np.concatenate([[0], np.cumsum(live.sum(axis=1))])
    entries = np.ones(len(where), dtype=np.float32)
    return csr_array((entries, where, starts), shape=(len(states), len(distinct))) @ table


def best_moves(scores: NDArray, count: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the states and the moves of the lowest finite scores, in rising order."""
    flat = scores.ravel()
    cutoff = np.partition(flat, count)[count] if count < len(flat) else np.inf
    chosen = np.flatnonzero((flat <= cutoff) & np.isfinite(flat))
    return np.divmod(chosen[np.argsort(flat[chosen], kind="stable")[:count]], scores.shape[1])


def first_distinct(states: Masks, count: int) -> NDArray[np.intp]:
    """Return the first rows that differ in more than the order of their sets."""
    _, first = np.unique(scrambled(states).sum(axis=1), return_index=True)
    return np.sort(first)[:count]


class History:
    """The moves that led to each state of the beam."""

    def __init__(self) -> None:
        self._steps: list[tuple[NDArray, NDArray]] = []

    def record(self, parents: NDArray, moves: NDArray) -> None:
        """Note, for each state of the next beam, where it came from and by which move."""
        self._steps.append((parents.astype(np.int32), moves.astype(np.int32)))

    def mark(self, row: int) -> tuple[int, int]:
        """Return a name for a state of the latest beam, which stays good after later steps."""
        return len(self._steps), row

    def trace(self, mark: tuple[int, int]) -> tuple[int, list[int]]:
        """Return the start and the moves of a marked state."""
        (step, row), taken = mark, []
        for parents, moves in reversed(self._steps[:step]):
            taken.append(int(moves[row]))
            row = int(parents[row])
        return row, taken[::-1]
