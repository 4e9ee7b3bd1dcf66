"""The mean of a sum of Z products after QAOA, at any width, by simulating each term's light cone.

After p layers, a term depends only on the variables within p steps of its own, where a step joins
two variables of one term. The variables at step p take part in the first oracle alone. That is
diagonal, so they act as uniformly random bits, and can be drawn. Only those within p − 1 steps
need amplitudes.

Example:
    On a ring, after two layers, the term Z₄Z₅ needs a state of the variables 3 to 6, and random
    bits for 2 and 7. The rest of the ring plays no part, however long it is.

Each draw also has its own Pauli faults. They negate rotations and flip results, which moves no
cone. So the mean over the draws is unbiased, unless a cone is too large and has to be truncated.
The light cones of QAOA are from Farhi, Goldstone and Gutmann (arXiv:1411.4028).
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import bits_of, mask_of, unpack_rows

#: The most variables of a cone's state. Chosen by hand: a layer on 16 takes about 0.15 ms, so a
#: hundred terms get a few dozen draws in a second.
MAX_CONE_VARIABLES = 16
# What a layer costs beside its amplitudes, in amplitudes. Chosen by hand, as a rough guide.
_LAYER_OVERHEAD = 400


class FaultSigns(NamedTuple):
    """What the faults of each draw do to a QAOA circuit, as factors of +1 and −1.

    Attributes:
        oracles: The factor on each term's angle, by draw, layer and term.
        mixers: The factor on each variable's mixer angle, by draw, layer and variable.
        results: The factor on each variable's measured value, by draw and variable.
    """

    oracles: NDArray[np.int8]
    mixers: NDArray[np.int8]
    results: NDArray[np.int8]

    @classmethod
    def none(cls, draws: int, layers: int, num_terms: int, num_variables: int) -> "FaultSigns":
        """Return the signs of draws without any fault."""
        return cls(
            np.ones((draws, layers, num_terms), dtype=np.int8),
            np.ones((draws, layers, num_variables), dtype=np.int8),
            np.ones((draws, num_variables), dtype=np.int8),
        )


class _Cone(NamedTuple):
    """The part of the circuit that one term depends on.

    Attributes:
        variables: The variables that get amplitudes. The term's own come last.
        num_observed: How many of them are the term's own.
        terms: The terms that hold any of the variables.
        masks: The distinct parts of those terms that lie on the variables, as bit masks of places
            in ``variables``. The list starts with each single place.
        mask_indices: For each of the terms, the index of its part in ``masks``.
    """

    variables: NDArray[np.int64]
    num_observed: int
    terms: NDArray[np.int64]
    masks: NDArray[np.int64]
    mask_indices: NDArray[np.int64]


class LightCones:
    """The light cones of all terms.

    Args:
        terms: The variables of each Z product, as a bit mask.
        num_variables: The number of variables.
        reach: The steps that a cone's state extends from its term. That is one less than the
            layers, or 0 if no angle joins two variables.

    Attributes:
        truncated: Whether some cone was cut to its nearest variables. The others are then held at
            random values, which is an approximation.
        work_per_layer: The cost of one layer in one draw, in amplitudes.
    """

    def __init__(self, terms: Sequence[int], num_variables: int, reach: int) -> None:
        self._incidence = unpack_rows(terms, num_variables).astype(np.float32)
        self._members = [list(bits_of(term)) for term in terms]
        self._terms_through = [np.flatnonzero(column) for column in self._incidence.T]
        self.truncated = False
        self._cones = [self._cone(own, reach) for own in self._members]
        self.work_per_layer = sum(
            2 ** len(cone.variables) + _LAYER_OVERHEAD for cone in self._cones
        )

    def _terms_on(self, variables: list[int]) -> NDArray[np.int64]:
        return np.unique(np.concatenate([self._terms_through[each] for each in variables]))

    def _nearest_variables(self, own: list[int], reach: int) -> list[int]:
        """List the variables within reach, nearest first, until they are too many for a state."""
        variables = list(own)
        for _ in range(reach):
            links = Counter(
                variable
                for term in self._terms_on(variables[:MAX_CONE_VARIABLES])
                for variable in self._members[term]
            )
            variables += [each for each, _ in links.most_common() if each not in variables]
            if len(variables) > MAX_CONE_VARIABLES:
                break
        return variables

    def _cone(self, own: list[int], reach: int) -> _Cone:
        nearest = self._nearest_variables(own, reach)
        if len(nearest) > MAX_CONE_VARIABLES:
            self.truncated = True
        variables = nearest[:MAX_CONE_VARIABLES][::-1]
        places = {variable: place for place, variable in enumerate(variables)}
        terms = self._terms_on(variables)
        parts = [
            mask_of(places[each] for each in self._members[term] if each in places)
            for term in terms
        ]
        singles = [1 << place for place in range(len(variables))]
        indices = {mask: index for index, mask in enumerate(dict.fromkeys(singles + parts))}
        return _Cone(
            np.array(variables, dtype=np.int64),
            min(len(own), len(variables)),
            terms.astype(np.int64),
            np.array(list(indices), dtype=np.int64),
            np.array([indices[part] for part in parts], dtype=np.int64),
        )

    def _term_signs(self, bits: NDArray[np.bool_]) -> NDArray[np.float32]:
        return 1 - 2 * (bits.astype(np.float32) @ self._incidence.T % 2)

    def term_values(
        self,
        oracle_angles: NDArray[np.float64],
        mixer_angles: NDArray[np.float64],
        bits: NDArray[np.bool_],
        faults: FaultSigns | None = None,
    ) -> NDArray[np.float64]:
        """Return the expectation of each term in each draw, with a row for each draw.

        Args:
            oracle_angles: The θ of exp(−iθZ/2), by layer and term.
            mixer_angles: The θ of exp(−iθX/2) on every variable, by layer.
            bits: Uniformly random bits, by draw and variable.
            faults: The faults of the same draws, or ``None`` for no noise.
        """
        from . import _kernels

        # The drawn bits enter as a sign on each term. On a cone's own variables they only rename
        # the basis states, which changes neither the uniform state nor the mixer.
        drawn_signs = self._term_signs(bits)
        oracles = drawn_signs[:, None, :] * oracle_angles.astype(np.float32)
        mixers = np.empty((len(bits), len(mixer_angles), bits.shape[1]), dtype=np.float32)
        mixers[:] = mixer_angles[:, None]
        if faults is not None:
            oracles *= faults.oracles
            mixers *= faults.mixers
            drawn_signs *= self._term_signs(faults.results < 0)
        cosines = np.cos(mixers / 2)
        sines = np.sin(mixers / 2)
        values = [_kernels.cone_values(*cone, oracles, cosines, sines) for cone in self._cones]
        return np.column_stack(values) * drawn_signs
