"""The lines among a set of Pauli observables: the commuting triples whose product is ±I.

Among XI, IX, XX, ZZ and YY, the lines are (XI, IX, XX) and (XX, ZZ, YY).
"""

import numpy as np
from numpy.typing import NDArray

from ._algebra._pauli import context_signs, symplectic_vectors
from ._algebra._system import LinearSystem
from ._contents import Contents
from ._limits import MAX_CONTEXTS, MAX_OBSERVABLES

# A table of flags, indexed by so many bits of a hash, rules out most products without a search.
# With 2²⁰ flags and the most observables, one product in 50 passes it by accident.
_FILTER_BITS = 20


def with_all_lines(words: tuple[str, ...]) -> Contents:
    """Return the geometry of distinct, unsigned words of one length, none of them the identity."""
    if len(words) > MAX_OBSERVABLES:
        raise ValueError(too_many_observables())
    points = _lines(words).ravel() if len(words) >= 3 else np.empty(0, np.int32)
    if not points.size:
        raise ValueError(
            "no three of the observables commute and multiply to ±I, so there is no line among "
            "them. If their contexts have more points, list the contexts themselves."
        )
    offsets = np.arange(0, len(points) + 1, 3, dtype=np.int64)
    signs = context_signs(words, points, offsets)
    return Contents(LinearSystem(points, offsets, signs, len(words)), words)


def too_many_observables() -> str:
    """Return the reason for refusing a set whose pairs would take too long to try."""
    return (
        f"the set is past the limit of {MAX_OBSERVABLES:,} observables, or of {MAX_CONTEXTS:,} "
        "lines among them. List the contexts that you want instead."
    )


def unused_warning(contents: Contents) -> str | None:
    """Return a warning if some observables lie on no line."""
    system = contents.system
    unused = np.flatnonzero(np.bincount(system.points, minlength=system.num_points) == 0)
    if contents.labels is None or not unused.size:
        return None
    return (
        f"no line goes through {len(unused):,} of the observables, such as "
        f"{contents.labels[unused[0]]}. If you meant contexts of more than three points, list the "
        "contexts themselves."
    )


def _lines(words: tuple[str, ...]) -> NDArray[np.int32]:
    """Return each line as a row of three rising indices."""
    x, z = symplectic_vectors(words)
    hashes = _linear_hashes(words)
    order = np.argsort(hashes)
    ordered = hashes[order]
    short_hashes = (hashes % 2**_FILTER_BITS).astype(np.intp)
    may_be_in_set = np.zeros(2**_FILTER_BITS, dtype=bool)
    may_be_in_set[short_hashes] = True
    found = []
    count = 0
    for first in range(len(words) - 2):
        short_products = short_hashes[first] ^ short_hashes[first + 1 :]
        seconds = first + 1 + np.flatnonzero(may_be_in_set[short_products])
        products = hashes[first] ^ hashes[seconds]
        thirds = order[np.searchsorted(ordered, products) % len(words)]
        is_in_set = (hashes[thirds] == products) & (thirds > seconds)
        seconds = seconds[is_in_set]
        thirds = thirds[is_in_set]
        clashes = np.bitwise_count((x[first] & z[seconds]) ^ (z[first] & x[seconds])).sum(axis=1)
        triples = np.column_stack([np.full_like(seconds, first), seconds, thirds])
        found.append(triples[clashes % 2 == 0].astype(np.int32))
        count += len(found[-1])
        if count > MAX_CONTEXTS:
            raise ValueError(too_many_observables())
    return np.concatenate(found)


def _linear_hashes(words: tuple[str, ...]) -> NDArray[np.uint64]:
    """Hash each word to 64 bits, so that the hash of a product is the XOR of its factors'.

    A triple that matches by accident is caught when its sign is computed.
    """
    letters = np.frombuffer("".join(words).encode(), np.uint8).reshape(len(words), -1)
    rng = np.random.default_rng(0)
    hashes = np.zeros(len(words), np.uint64)
    key_of_letter = np.zeros(ord("Z") + 1, np.uint64)
    for column in letters.T:
        x_key, z_key = rng.integers(2**64, size=2, dtype=np.uint64)
        key_of_letter[[ord("X"), ord("Y"), ord("Z")]] = x_key, x_key ^ z_key, z_key
        hashes ^= key_of_letter[column]
    return hashes
