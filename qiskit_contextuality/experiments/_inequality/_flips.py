"""Signs that the device gives to the observables, and that the analysis takes off again.

Each *variant* of the test negates a fixed set of observables, in every context that holds them. It
is thus a test of the same inequality, whatever a negation does to a faulty device.

With 2ᵏ variants, each point gets a *code* of k bits, and variant v negates the point if v AND its
code has an odd number of ones. A code other than 0 is then negated in exactly half of the variants.
A context's product behaves as a point whose code is the XOR of its points' codes. So we look for
codes other than 0 whose XOR is not 0 in any context.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...geometry import Geometry

# Stored runs are resumed and checked with the flips that this module gives, so neither these
# numbers nor the search may change.

# The steps of the local search for each context, chosen by hand. Then the variants are doubled.
_STEPS_A_CONTEXT = 20
# The multiplier of Knuth's multiplicative hash. NumPy's random numbers may change between versions.
_HASH_MULTIPLIER = 2_654_435_761


@lru_cache(maxsize=8)
def balanced_flips(geometry: Geometry) -> NDArray[np.bool_]:
    """Return which points each variant negates. The first negates none.

    Every point is negated in exactly half of the variants, and so is every context's product.
    """
    num_variants = 2
    while (codes := _find_codes(geometry, num_variants)) is None:
        num_variants *= 2
    variants = np.arange(num_variants)[:, None]
    return np.bitwise_count(variants & np.array(codes)) % 2 == 1


def _find_codes(geometry: Geometry, num_variants: int) -> list[int] | None:
    """Start with the code 1 everywhere, and change codes until no context's XOR is 0."""
    contexts = geometry.contexts
    codes = [1] * geometry.num_points
    xors = [len(context) % 2 for context in contexts]
    if num_variants == 2:
        return codes if all(xors) else None
    contexts_of: list[list[int]] = [[] for _ in codes]
    for index, context in enumerate(contexts):
        for point in context:
            contexts_of[point].append(index)
    unbalanced = [index for index, xor in enumerate(xors) if xor == 0]
    for step in range(_STEPS_A_CONTEXT * len(contexts)):
        while unbalanced and xors[unbalanced[-1]] != 0:
            unbalanced.pop()
        if not unbalanced:
            return codes
        context = contexts[unbalanced[-1]]
        pseudorandom = (step * _HASH_MULTIPLIER % 2**32) >> 8
        rotation, place = divmod(pseudorandom, len(context))
        point = context[place]
        changes = [1 + (rotation + each) % (num_variants - 1) for each in range(num_variants - 1)]
        changes.remove(codes[point])
        # A change that equals a context's XOR unbalances that context, so take the rarest.
        harm = np.bincount([xors[index] for index in contexts_of[point]], minlength=num_variants)
        change = min(changes, key=harm.__getitem__)
        codes[point] ^= change
        for index in contexts_of[point]:
            xors[index] ^= change
            if xors[index] == 0:
                unbalanced.append(index)
    return None
