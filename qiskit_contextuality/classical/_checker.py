"""The checker of certificates. It shares no code with the solver, and uses only exact numbers."""

from collections import Counter
from fractions import Fraction
from math import ceil, comb, isqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..geometry import Geometry
from ..geometry._internal import system_of


def verify_certificate(
    geometry: Geometry, certificate: dict[str, Any], *, max_dimension: int = 38
) -> int:
    """Check the certificate of a :func:`solve_degree` result against its geometry.

    Args:
        geometry: The geometry, with its contexts in the same order.
        certificate: The result's ``certificate``, or the same loaded from JSON.
        max_dimension: An enumeration is checked by repeating it, at some 10⁸ words a second.
            One of more than 2 to this power words is refused.

    Returns:
        The lower bound on the degree that it proves.

    Raises:
        ValueError: If it does not prove the bound that it claims.

    Example:
        >>> from qiskit_contextuality import classical, geometries
        >>> doily = geometries.doily()
        >>> verify_certificate(doily, classical.solve_degree(doily).certificate)
        3
    """
    try:
        is_ours = certificate["format"] == "qiskit-contextuality/certificate"
        _require(is_ours and certificate["version"] == 1, "its format or version is unknown")
        taken = np.zeros(geometry.num_contexts, dtype=bool)
        for part in certificate["parts"]:
            whole = part["contexts"] == "all"
            contexts = np.arange(len(taken)) if whole else _indices(part["contexts"], geometry)
            _require(not taken[contexts].any(), "two parts share a context")
            taken[contexts] = True
            proven = _part_bound(geometry, contexts, part, max_dimension)
            _require(_natural(part["bound"]) <= proven, f"a part proves only {proven}")
        total = sum(part["bound"] for part in certificate["parts"])
        _require(_natural(certificate["lower"]) == total, f"its parts add up to {total}")
    except (KeyError, TypeError, IndexError) as error:
        raise ValueError(f"The certificate is rejected: it is malformed ({error!r}).") from None
    return total


def _require(condition: object, reason: str) -> None:
    if not condition:
        raise ValueError(f"The certificate is rejected: {reason}.")


def _natural(value: Any) -> int:
    _require(type(value) is int and value >= 0, f"{value!r} is no whole number from 0")
    return value


def _indices(contexts: list[int], geometry: Geometry) -> NDArray[np.intp]:
    _require(0 < len(set(map(_natural, contexts))) == len(contexts), "a list is empty or repeats")
    _require(max(contexts) < geometry.num_contexts, "it names a context that the geometry lacks")
    return np.array(contexts)


def _part_bound(geometry: Geometry, contexts: NDArray, part: Any, max_dimension: int) -> int:
    own = geometry if part["contexts"] == "all" else geometry.subgeometry(contexts)
    if part["method"] == "enumeration":
        bound = _degree(own, max_dimension)
    elif part["method"] == "spectral":
        bound = _spectral_bound(own)
    else:
        _require(part["method"] == "packing", f"the method {part['method']!r} is unknown")
        loads: Counter[int] = Counter()
        total = 0
        for piece in part["pieces"]:
            members = _indices(piece["contexts"], geometry)
            degree, weight = _natural(piece["degree"]), _natural(piece["weight"])
            inner = geometry.subgeometry(members)
            is_odd = degree == 1 and _fixed_parity(inner) == 1
            _require(is_odd or degree <= _degree(inner, max_dimension), "a piece's degree is less")
            loads.update(dict.fromkeys(piece["contexts"], weight))
            total += degree * weight
        _require(np.isin(list(loads), contexts).all(), "a piece lies outside its part")
        # The violated contexts carry at least the total weight, and each at most the largest load.
        bound = ceil(Fraction(total, max([1, *loads.values()])))
    parity = _fixed_parity(own)
    return bound if parity is None else bound + (bound + parity) % 2


def _fixed_parity(geometry: Geometry) -> int | None:
    """Return the parity of ℓ if no flip changes it, as each point is in evenly many contexts."""
    system = system_of(geometry)
    if (np.bincount(system.points) % 2).any():
        return None
    return int(np.count_nonzero(system.signs < 0)) % 2


def _spectral_bound(geometry: Geometry) -> int:
    system = system_of(geometry)
    labels = geometry.labels or ("",)
    is_lines = (np.diff(system.offsets) == 3).all() and all(word.strip("I") for word in labels)
    _require(is_lines and len(labels[0]) <= 12, "the spectral bound needs lines of Pauli words")
    x, z = (
        np.array([int(word.translate(str.maketrans("IXYZ", bits)), 2) for word in labels])
        for bits in ("0110", "0011")
    )
    dimension = 2 ** len(labels[0])
    present = np.zeros((dimension, dimension), dtype=bool)
    present[x, z] = True
    pairs = sum(
        int(np.count_nonzero(present[x ^ a, z ^ b] & (np.bitwise_count(x & b ^ z & a) % 2 == 0)))
        for a, b in zip(x, z, strict=True)
    )
    ends = np.sort(system.points.reshape(-1, 3))[:, :2].astype(np.int64) @ [len(labels), 1]
    missing = pairs // 6 - 1 - int(np.count_nonzero(np.diff(np.sort(ends))))
    most_chi = isqrt(len(labels) ** 3 * (dimension - 2) ** 2 // (36 * (dimension - 1)))
    return ceil(Fraction(pairs // 6 - most_chi, 2)) - missing


def _degree(geometry: Geometry, max_dimension: int) -> int:
    """Enumerate the points' flips, or the dependencies if there are fewer of those."""
    length = geometry.num_contexts
    negative = sum(1 << index for index, sign in enumerate(geometry.signs) if sign < 0)
    flips = [0] * geometry.num_points
    for index, context in enumerate(geometry.contexts):
        for point in context:
            flips[point] |= 1 << index
    basis: dict[int, int] = {}
    for flip in flips:
        while flip.bit_length() in basis:
            flip ^= basis[flip.bit_length()]
        if flip:
            basis[flip.bit_length()] = flip
    dimension = min(len(basis), length - len(basis))
    _require(dimension <= max_dimension, f"it needs max_dimension={dimension} to be checked")
    if dimension == len(basis):
        return int(np.flatnonzero(_weights(list(basis.values()), negative, length))[0])

    # Each context that leads no basis vector starts a dependency. Its sign goes into extra bits,
    # where an odd dependency outweighs every even one.
    dependencies, rising = [], sorted(basis.items())
    for word in (1 << index for index in range(length) if index + 1 not in basis):
        for top, flip in rising:
            word |= (word & flip).bit_count() % 2 << (top - 1)
        is_odd = (word & negative).bit_count() % 2
        dependencies.append(word | is_odd * (2 ** (length + 1) - 1) << length)
    counts = _weights(dependencies, 0, 2 * length + 1).tolist()
    signed = {w: counts[w] - counts[w + length + 1] for w in range(length + 1)}
    # By MacWilliams, the number of assignments at a level is a multiple of this sum.
    return next(
        level
        for level in range(length + 1)
        if sum(
            count * (-1) ** j * comb(weight, j) * comb(length - weight, level - j)
            for weight, count in signed.items()
            if count
            for j in range(level + 1)
        )
    )


def _weights(generators: list[int], offset: int, length: int) -> NDArray[np.int64]:
    """Count the words offset + any sum of generators by weight."""
    size = length // 64 + 1

    def limbs(word: int) -> NDArray[np.uint64]:
        return np.frombuffer(word.to_bytes(8 * size, "little"), dtype=np.uint64)[:, None]

    low = max(0, 16 - size.bit_length())
    words = limbs(offset).copy()
    for generator in generators[:low]:
        words = np.hstack([words, words ^ limbs(generator)])
    counts = np.zeros(length + 2, dtype=np.int64)
    for step in range(2 ** len(generators[low:])):
        if step:
            words ^= limbs(generators[low + (step & -step).bit_length() - 1])
        weights = np.bitwise_count(words).sum(axis=0, dtype=np.int32)
        counts += np.bincount(weights, minlength=length + 2)
    return counts
