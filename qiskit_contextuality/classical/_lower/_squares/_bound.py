"""Running the program until it stalls, and rounding its solutions to proofs."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ....geometry import Geometry
from ....geometry._internal import restricted, system_of
from .._odd_sets import rarely_violated
from .._proof import Block, Proof, Squares, incidence_of
from ._basis import MAX_CONTEXT_SIZE, Basis, largest_basis
from ._program import Program

# A step cannot be interrupted, and takes longer with more contexts.
_MAX_CONTEXTS = 30_000
# A check makes the squares feasible, which takes eigenvalues of its own.
_STEPS_BETWEEN_CHECKS = 10
# The recent gain is measured over so many checks.
_CHECKS_TO_JUDGE = 4
# The program stops unless so many times its recent gain would raise the bound.
_GAINS_TO_EXPECT = 6
# Ends a program that keeps gaining a little.
_MOST_STEPS = 3000


def squares_bounds(component: Geometry, known: Proof, entries: range) -> Iterator[Proof]:
    """Yield the best proof after each short step, until more steps would hardly raise it.

    Contexts of more than four points are left out, as if they were always satisfied. The Gram
    matrices have a number of ``entries`` in the given range, and a proof half as many integers.
    """
    contexts = np.flatnonzero(np.diff(system_of(component).offsets) <= MAX_CONTEXT_SIZE)
    if not 0 < len(contexts) <= _MAX_CONTEXTS:
        return
    geometry, points = restricted(component, contexts)
    if (basis := largest_basis(geometry, entries)) is None:
        return
    program = Program(basis, system_of(geometry).signs)
    rng = np.random.default_rng(0)
    values = [-math.inf]
    for step in range(1, _MOST_STEPS):
        program.step()
        if step % _STEPS_BETWEEN_CHECKS == 0:
            value, grams = program.solution()
            if value > known.bound:
                proof = _exact(geometry, basis, program, grams).renumbered(contexts, points)
                known = max(known, proof.rounded(component), key=lambda each: each.bound)
            values.append(max(value, values[-1]))
            gain = values[-1] - values[-1 - _CHECKS_TO_JUDGE :][0]
            if values[-1] + _GAINS_TO_EXPECT * gain <= known.bound:
                yield known
                return
            # Where pieces are of no use, looking for more of them would take most of the time.
            if program.pieces or len(values) % _CHECKS_TO_JUDGE == 2:
                program.add(rarely_violated(geometry, program.violations, rng))
        yield known


def _exact(geometry: Geometry, basis: Basis, program: Program, grams: NDArray) -> Proof:
    """Round the squares and weights to integers, and lower the bound by the rounding error."""
    signs = system_of(geometry).signs
    trace = basis.collect(grams)[0]
    # No sum of Gram entries exceeds the trace, so under 2⁵³ floating point is exact.
    root = 2 ** min((32 * len(grams)).bit_length(), (51 - int(trace + 1).bit_length()) // 2)
    factors: list[NDArray] = []
    for stack in basis.stacks(grams):
        lower = np.rint(root * np.linalg.cholesky(stack))
        stack[:] = lower @ lower.mT
        factors += list(lower.astype(np.int64))
    weights = np.rint(program.weights * root**2).astype(np.int64).tolist()
    pieces = [each._replace(weight=w) for each, w in zip(program.pieces, weights, strict=True) if w]
    loads = np.array([each.weight for each in pieces], dtype=np.int64) @ incidence_of(
        pieces, len(signs)
    )
    left = (root**2 - loads).astype(object)
    excess = basis.collect(grams).astype(np.int64).astype(object)
    np.add.at(excess, basis.of_contexts, signs * left)
    doubled = left.sum() + 2 * sum(each.weight * each.degree for each in pieces) - abs(excess).sum()
    blocks = (Block(*each) for each in zip(basis.blocks, factors, strict=True))
    squares = Squares(root**2, tuple(blocks))
    return Proof(max(0, -(-doubled // (2 * root**2))), "squares", tuple(pieces), squares=squares)
