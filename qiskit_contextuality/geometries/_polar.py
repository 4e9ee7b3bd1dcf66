"""The symplectic polar space W(2n−1, 2), whose points are the Pauli words on n qubits.

A word is held as a number in base 4 with the digits I, X, Y, Z, so a product is an exclusive or.
"""

import operator
from itertools import combinations
from math import prod

import numpy as np
from numpy.typing import NDArray

from ..geometry import Geometry
from ..geometry._internal import (
    MAX_CONTEXTS,
    MAX_INCIDENCES,
    from_rows,
    system_of,
    unsigned_word,
)

Codes = NDArray[np.uint16]

# W(15,2) would have 358 million lines, which is past the limit on contexts.
MAX_QUBITS = 7
# The lower bit of every digit.
_LOW_BITS = 0x5555
# Pairs of a subspace and a point that are tried at once. More take more memory.
_CELLS_PER_BLOCK = 1 << 22


def symplectic(num_qubits: int) -> Geometry:
    """Return W(2n−1, 2): all observables on n qubits, and all their lines.

    Args:
        num_qubits: n, from 2 to 7.

    Returns:
        The geometry, with 4ⁿ − 1 points and three in each context.

    Raises:
        ValueError: If the number of qubits is out of range.

    Example:
        >>> symplectic(3)
        <Geometry: 63 points, 315 contexts, 90 negative>
    """
    return subspaces(num_qubits, 1)


def hyperbolic_quadric(num_qubits: int, base: str | None = None) -> Geometry:
    """Return the lines of a hyperbolic quadric.

    Its points are the words with an even number of Y that commute with ``base``, and those with
    an odd number that do not.

    Args:
        num_qubits: From 2 to 7.
        base: A Pauli word with an even number of Y. The default is the identity.

    Returns:
        The geometry of the lines that lie wholly on the quadric.

    Raises:
        ValueError: If the number of qubits is out of range, or the base has another length or the
            wrong number of Y.

    Example:
        >>> hyperbolic_quadric(3, "XXI").num_contexts
        105
    """
    return _quadric(_checked_qubits(num_qubits, 2), base, elliptic=False)


def elliptic_quadric(num_qubits: int, base: str | None = None) -> Geometry:
    """Return the lines of an elliptic quadric, whose points follow the hyperbolic one's rule.

    Args:
        num_qubits: From 3 to 7. On two qubits it has no lines.
        base: A Pauli word with an odd number of Y. The default is I…IY.

    Returns:
        The geometry of the lines that lie wholly on the quadric.

    Raises:
        ValueError: If the number of qubits is out of range, or the base has another length or the
            wrong number of Y.

    Example:
        >>> elliptic_quadric(3)
        <Geometry: 27 points, 45 contexts, 13 negative>
    """
    return _quadric(_checked_qubits(num_qubits, 3), base, elliptic=True)


def perpset(num_qubits: int, base: str | None = None) -> Geometry:
    """Return the observables that commute with ``base``, and the lines through ``base``.

    Args:
        num_qubits: From 2 to 7.
        base: A Pauli word other than the identity. The default is I…IX.

    Returns:
        The geometry, which is not contextual.

    Raises:
        ValueError: If the number of qubits is out of range, or the base is the identity or has
            another length.
    """
    codes = all_points(_checked_qubits(num_qubits, 2))
    centre = 1 if base is None else _checked_base(base, num_qubits)
    if not centre:
        raise ValueError("The identity is no point. Give a base with an X, Y or Z.")
    others = codes[commute(codes, centre) & (codes < codes ^ centre)]
    lines = np.column_stack([np.full_like(others, centre), others, others ^ centre])
    return from_codes(np.sort(lines), num_qubits)


def subspaces(num_qubits: int, dimension: int) -> Geometry:
    """Return the geometry whose contexts are all commuting subspaces of one dimension.

    Args:
        num_qubits: From 2 to 7, as far as the result stays within the size limits.
        dimension: The projective dimension: 1 for lines, 2 for planes of 7 points, and so on.

    Returns:
        The geometry, with 2^(dimension + 1) − 1 points in each context.

    Raises:
        ValueError: If a number is out of range, or the geometry would be past the size limits.

    Example:
        >>> subspaces(3, 2)
        <Geometry: 63 points, 135 contexts, 54 negative>
    """
    return from_codes(_all_subspaces(num_qubits, dimension), num_qubits)


def affine_planes(num_qubits: int) -> Geometry:
    """Return the geometry whose contexts are the commuting planes with one line removed.

    Args:
        num_qubits: From 3 to 5.

    Returns:
        The geometry, with four points in each context.

    Raises:
        ValueError: If the number of qubits is out of range.
    """
    planes = _all_subspaces(_checked_qubits(num_qubits, 3), 2)
    # Column j of a plane is the sum of the basis vectors that the bits of j + 1 name.
    off_a_line = [
        [j - 1 for j in four]
        for four in combinations(range(1, 8), 4)
        if four[0] ^ four[1] == four[2] ^ four[3]
    ]
    return from_codes(planes[:, off_a_line].reshape(-1, 4), num_qubits)


def complement(geometry: Geometry) -> Geometry:
    """Return the lines of W(2n−1, 2) that are not contexts of a geometry of n-qubit lines.

    Args:
        geometry: A geometry with Pauli labels, whose contexts have three points each.

    Returns:
        The geometry of the other lines.

    Raises:
        TypeError: If ``geometry`` is no ``Geometry``.
        ValueError: If the geometry has no labels, has other contexts than lines, or has all lines.

    Example:
        >>> complement(hyperbolic_quadric(2)).num_contexts
        9
    """
    system = system_of(geometry)
    if geometry.labels is None or (np.diff(system.offsets) != 3).any():
        raise ValueError(
            "A complement is taken among the lines of W(2n−1, 2), so it needs a geometry with "
            "Pauli labels and three points in every context."
        )
    num_qubits = len(geometry.labels[0])
    lines = _all_subspaces(num_qubits, 1)
    own = np.sort(codes_of(geometry.labels)[system.points].reshape(-1, 3))
    taken = np.zeros((4**num_qubits, 4**num_qubits), dtype=bool)
    taken[own[:, 0], own[:, 1]] = True
    rest = lines[~taken[lines[:, 0], lines[:, 1]]]
    if not len(rest):
        raise ValueError("The geometry has every line of its space, so its complement is empty.")
    return from_codes(rest, num_qubits)


def all_points(num_qubits: int) -> Codes:
    """Return every word but the identity."""
    return np.arange(1, 4**num_qubits, dtype=np.uint16)


def codes_of(words: tuple[str, ...]) -> Codes:
    """Return the numbers of words on at most eight qubits."""
    digits = str.maketrans("IXYZ", "0123")
    return np.array([int(word.translate(digits), 4) for word in words], dtype=np.uint16)


def commute(first: Codes, second: Codes | int) -> NDArray[np.bool_]:
    """Flag the pairs of words that commute."""
    swapped = (second & _LOW_BITS) << 1 | (second >> 1) & _LOW_BITS
    return np.bitwise_count(first & swapped) & 1 == 0


def odd_in_y(codes: Codes | int) -> NDArray[np.bool_]:
    """Flag the words with an odd number of Y."""
    return np.bitwise_count(codes >> 1 & ~codes & _LOW_BITS) & 1 == 1


def on_quadric(codes: Codes, base: Codes | int) -> NDArray[np.bool_]:
    """Flag the words that lie on the quadric of a base word."""
    return odd_in_y(codes) != commute(codes, base)


def from_codes(contexts: Codes, num_qubits: int) -> Geometry:
    """Return the geometry with a context for each row of words."""
    shifts = range(2 * num_qubits - 2, -1, -2)
    return from_rows(contexts, lambda code: "".join("IXYZ"[code >> s & 3] for s in shifts))


def commuting_subspaces(points: Codes, dimension: int) -> Codes:
    """Return the commuting subspaces that the points generate, each once, as rows of words."""
    spans = points[:, None]
    for remaining in range(dimension, 0, -1):
        # The basis is in reduced echelon form, and must leave room for the leading bits to come.
        spans = spans[spans[:, -1] < 1 << (int(points.max()).bit_length() - remaining)]
        step = max(1, _CELLS_PER_BLOCK // len(points))
        blocks = (spans[start : start + step] for start in range(0, len(spans), step))
        spans = np.concatenate([_extend(block, points) for block in blocks])
    return spans


def _extend(spans: Codes, points: Codes) -> Codes:
    basis = [spans[:, [2**j - 1]] for j in range(spans.shape[1].bit_length())]
    fits = points > basis[-1]
    for vector in basis:
        fits &= (points < points ^ vector) & commute(points, vector)
    rows, columns = np.nonzero(fits)
    old = spans[rows]
    new = points[columns, None]
    return np.hstack([old, new, old ^ new])


def _all_subspaces(num_qubits: int, dimension: int) -> Codes:
    num_qubits = _checked_qubits(num_qubits, 2)
    if not 1 <= operator.index(dimension) < num_qubits:
        raise ValueError(
            f"Commuting subspaces on {num_qubits} qubits have a dimension from 1 to "
            f"{num_qubits - 1}, not {dimension}."
        )
    count = prod(4 ** (num_qubits - j) - 1 for j in range(dimension + 1))
    count //= prod(2 ** (j + 1) - 1 for j in range(dimension + 1))
    size = 2 ** (dimension + 1) - 1
    if count > MAX_CONTEXTS or count * size > MAX_INCIDENCES:
        raise ValueError(
            f"On {num_qubits} qubits there are {count:,} subspaces of {size} points, past the "
            f"limit of {MAX_CONTEXTS:,} contexts or {MAX_INCIDENCES:,} incidences. "
            "Use fewer qubits."
        )
    return commuting_subspaces(all_points(num_qubits), dimension)


def _quadric(num_qubits: int, base: str | None, *, elliptic: bool) -> Geometry:
    if base is None:
        base = "I" * (num_qubits - 1) + ("Y" if elliptic else "I")
    centre = _checked_base(base, num_qubits)
    if odd_in_y(centre) != elliptic:
        kind, number = ("a hyperbolic", "odd") if elliptic else ("an elliptic", "even")
        raise ValueError(f"The base {base} gives {kind} quadric. Use an {number} number of Y.")
    codes = all_points(num_qubits)
    points = codes[on_quadric(codes, centre)]
    return from_codes(commuting_subspaces(points, 1), num_qubits)


def _checked_qubits(num_qubits: int, least: int) -> int:
    if not least <= operator.index(num_qubits) <= MAX_QUBITS:
        raise ValueError(
            f"This geometry is built on {least} to {MAX_QUBITS} qubits, not on {num_qubits}."
        )
    return operator.index(num_qubits)


def _checked_base(base: str, num_qubits: int) -> int:
    word = unsigned_word(base)
    if len(word) != num_qubits:
        raise ValueError(f"The base {word} needs one letter for each of the {num_qubits} qubits.")
    return int(codes_of((word,))[0])
