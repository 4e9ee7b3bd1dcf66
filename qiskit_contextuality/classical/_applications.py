"""What a lower bound on the degree says of a classical model in a contextuality test."""

import operator
from dataclasses import dataclass
from fractions import Fraction
from math import comb

import numpy as np

from ..geometry import Geometry
from ..geometry._internal import system_of

_NOT_PROVEN = "It may not be tight, since the degree may exceed the lower bound that it uses."
_CROWDED = "It may not be tight, since it lets violated contexts share points in any way."
_SHARED_TABLE = "It assumes that all players answer from the same table."


@dataclass(frozen=True)
class ClassicalBound:
    """The most that a non-contextual model can score.

    Attributes:
        value: The bound, or ``None`` if it does not apply to the geometry.
        tight: Whether some model is known to reach it.
        note: What it assumes, and why it does not apply or may not be tight. It may be empty.
    """

    value: Fraction | None
    tight: bool
    note: str = ""


def classical_bounds(
    geometry: Geometry, lower: int, *, proven: bool = False, players: int = 2
) -> dict[str, ClassicalBound]:
    """Return the classical bounds of the inequality and of the two games.

    Args:
        geometry: The geometry.
        lower: A proven **lower** bound on its degree. The best assignment found gives an upper
            bound, and with that a classical model could seem to violate the results.
        proven: Whether ``lower`` is known to be the degree itself.
        players: The number of players in the line–line game.

    Returns:
        Three bounds by name. ``"chi"`` is for the sum over the contexts of sign times mean product.
        ``"point_line"`` is for the chance that a player who gets a context and one who gets one of
        its points agree on that point, with all such pairs equally likely. ``"line_line"`` is for
        the chance that players who get distinct contexts through a random point all agree on it,
        when a context's answer does not depend on which player gets it.

    Raises:
        TypeError: If ``geometry`` is no ``Geometry``.
        ValueError: If ``lower`` cannot be a lower bound, or there are fewer than two players.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> bounds = classical_bounds(geometries.grid(), 1, proven=True)
        >>> {name: str(bound.value) for name, bound in bounds.items()}
        {'chi': '4', 'point_line': '17/18', 'line_line': '8/9'}
    """
    lower, players = operator.index(lower), operator.index(players)
    system = system_of(geometry)
    # All +1 violates the negative contexts, and a random assignment half of all on average.
    most = min(int(np.count_nonzero(system.signs < 0)), geometry.num_contexts // 2)
    if not 0 <= lower <= most:
        raise ValueError(
            f"{lower} is no lower bound on this geometry's degree, which is from 0 to {most}. "
            "Use solve_degree(geometry).lower."
        )
    if players < 2:
        raise ValueError(f"The line–line game needs at least 2 players, not {players}.")
    note = "" if proven else _NOT_PROVEN
    return {
        "chi": ClassicalBound(Fraction(geometry.num_contexts - 2 * lower), proven, note),
        "point_line": ClassicalBound(1 - Fraction(lower, len(system.points)), proven, note),
        "line_line": _line_line(geometry, lower, players, note),
    }


def _line_line(geometry: Geometry, lower: int, players: int, note: str) -> ClassicalBound:
    """Each context that the points' majority values violate is in the minority at some point."""
    through = np.bincount(system_of(geometry).points)
    through = through[through > 0]
    fewest = int(through.min())
    lines = int(through.max())
    if fewest != lines:
        reason = f"Its points lie in {fewest} to {lines} contexts, and the game needs equally many."
        return ClassicalBound(None, False, reason)
    if players > lines:
        reason = f"{players} players need {players} contexts through a point, not {lines}."
        return ClassicalBound(None, False, reason)

    def lost(minority: int) -> Fraction:
        agreeing = comb(minority, players) + comb(lines - minority, players)
        return 1 - Fraction(agreeing, comb(lines, players))

    # The loss at a point is concave in its minority, so it is least with those crowded together.
    crowded, rest = divmod(lower, lines // 2)
    value = 1 - (crowded * lost(lines // 2) + lost(rest)) / len(through)
    if not note and lines > 3 and lower > 1:
        note = _CROWDED
    return ClassicalBound(value, not note, f"{_SHARED_TABLE} {note}".strip())
