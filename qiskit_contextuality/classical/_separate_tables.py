"""The exact classical value of the line–line game, for two players with a table each.

A table gives a player's answer to every context. The best pair of tables is found by branch and
bound over the first player's answers, to each of which the second has a best reply.

>>> from qiskit_contextuality import geometries
>>> best_line_line_strategy(geometries.grid()).value
Fraction(8, 9)
"""

from fractions import Fraction
from itertools import permutations, product
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..geometry import Geometry

Table = list[tuple[int, ...]]

# No value is given beyond these four, so that the answer never depends on the clock. They were
# chosen, not fitted, and admit the doily. The first two keep the counts within a byte.
_MAX_CONTEXT_SIZE = 6
_MAX_CONTEXTS = 40  # As above.
_MAX_TABLES = 2**32  # Of the first player, up to symmetry.
_MAX_WORK = 4 * 10**9  # Array entries that are computed in all.
# Partial tables that are extended at once. More take more memory, and fewer more calls.
_CHUNK = 1 << 13


class GameStrategy(NamedTuple):
    """Each player's values for the points of every context, and the share of questions they win."""

    value: Fraction
    first: Table
    second: Table


def line_line_questions(geometry: Geometry) -> list[tuple[int, int, int]]:
    """List every point with every ordered pair of distinct contexts through it."""
    through: list[list[int]] = [[] for _ in range(geometry.num_points)]
    for index, context in enumerate(geometry.contexts):
        for point in context:
            through[point].append(index)
    return [(point, *pair) for point, each in enumerate(through) for pair in permutations(each, 2)]


def best_line_line_strategy(geometry: Geometry) -> GameStrategy | None:
    """Return a strategy that no pair of tables beats, or ``None`` if the geometry is too large.

    The first player's answers are chosen context by context. The second player's best reply to
    those so far can be read off for each context alone, and its losses only grow, which prunes.
    Shared randomness mixes such strategies, and so does no better.
    """
    contexts = geometry.contexts
    if len(contexts) > _MAX_CONTEXTS or max(map(len, contexts)) > _MAX_CONTEXT_SIZE:
        return None
    answers = [
        [values for values in product((1, -1), repeat=len(context)) if prod(values) == sign]
        for context, sign in zip(contexts, geometry.signs, strict=True)
    ]
    own = _up_to_symmetry(geometry, answers)
    if prod(map(len, own)) > _MAX_TABLES:
        return None
    # Repeats give every context as many replies.
    width = max(map(len, answers))
    replies = [[each[i % len(each)] for i in range(width)] for each in answers]
    questions = line_line_questions(geometry)
    losses = [np.zeros((width, len(contexts), len(each)), np.uint8) for each in own]
    for point, first, second in questions:
        said = np.array(own[first])[:, contexts[first].index(point)]
        replied = np.array(replies[second])[:, contexts[second].index(point)]
        losses[first][:, second] += replied[:, None] != said
    if (choices := _least_loss(losses)) is None:
        return None
    total = sum(each[..., choice] for each, choice in zip(losses, choices, strict=True))
    total = np.asarray(total)
    return GameStrategy(
        1 - Fraction(int(total.min(axis=0).sum()), len(questions)),
        [each[choice] for each, choice in zip(own, choices, strict=True)],
        [each[choice] for each, choice in zip(replies, total.argmin(axis=0), strict=True)],
    )


def _up_to_symmetry(geometry: Geometry, answers: list[Table]) -> list[Table]:
    """Drop answers that differ only by a flip of points, in both tables, that keeps all signs."""
    columns = [0] * geometry.num_points
    for index, context in enumerate(geometry.contexts):
        for point in context:
            columns[point] ^= 1 << index
    basis: list[int] = []
    kept = list(answers)
    # A point can be flipped along with later ones if its contexts are a sum of theirs.
    for point in sorted(range(len(columns)), key=lambda p: -(columns[p] & -columns[p])):
        rest = column = columns[point]
        for vector in basis:
            rest = min(rest, rest ^ vector)
        if rest:
            basis.append(rest)
        elif column:
            first = (column & -column).bit_length() - 1
            position = geometry.contexts[first].index(point)
            kept[first] = [values for values in kept[first] if values[position] == 1]
    return kept


def _least_loss(losses: list[NDArray[np.uint8]]) -> list[int] | None:
    """Pick an answer for each context. Its losses are indexed by reply, context and answer."""
    best = np.inf
    best_choices = []
    work = 0
    stack = [(np.zeros((*losses[0].shape[:2], 1), np.uint8), np.zeros((0, 1), np.uint8))]
    while stack:
        lost, choices = stack.pop()
        step = losses[len(choices)]
        extended = (lost[:, :, None, :] + step[..., None]).reshape(*step.shape[:2], -1)
        if (work := work + extended.size) > _MAX_WORK:
            return None
        least = extended.min(axis=0).sum(axis=0, dtype=np.uint16)
        promising = np.flatnonzero(least < best)
        promising = promising[np.argsort(least[promising], kind="stable")]
        answer, parent = np.divmod(promising, lost.shape[-1])
        choices = np.vstack([choices[:, parent], answer.astype(np.uint8)])
        if len(choices) < len(losses):
            for start in reversed(range(0, len(promising), _CHUNK)):
                part = slice(start, start + _CHUNK)
                stack.append((extended.take(promising[part], axis=-1), choices[:, part]))
        elif len(promising):
            best = least[promising[0]]
            best_choices = choices[:, 0].tolist()
    return best_choices
