"""Upper bounds for dense geometries of Pauli lines, from starts that have a symmetry.

The best assignments known have large symmetry groups, and are all but never found at random. A
trial therefore draws a Clifford map of small order, and a random start that the map keeps. Updating
all points at once keeps that symmetry, and so explores a far smaller space.

A point's local field is the sum, over its lines, of the sign times the other two values. All fields
come from one matrix product (see ``_operators``). For W(11,2), that is a product of 64 × 64
matrices, where a sweep of annealing visits 4 million incidences.

The numbers here were chosen, not fitted. ``python -m tests.benchmarks --only classical`` shows
what a change to one does.
"""

import numpy as np
from numpy.typing import NDArray

from .._lines import Lines
from .._workers import Stop
from ._annealing import Annealer
from ._operators import Operators, Symmetry, Values

# On fewer qubits, annealing reaches the best values known.
_FEWEST_QUBITS = 6
# With fewer lines for each of the 4ⁿ words, a sweep is cheaper than a matrix product.
_FEWEST_LINES_PER_WORD = 16
# What a trial costs for each of the 4ⁿ words, in the annealer's units of work.
_WORK_PER_TRIAL_AND_WORD = 3000
# A trial starts with values tanh(gain · field / spread). It draws its gain from this range.
_GAINS = (1.5, 5.0)
# The steps with such values between −1 and 1.
_SOFT_STEPS = 60
# An ascent over values of ±1 ends after so many steps without a better χ.
_STEPS_WITHOUT_GAIN = 4
# If all points flipped at once, they could do so back and forth for ever.
_FLIP_PROBABILITY = 0.7
# The best trial goes through other spaces until so many in a row do not improve it.
_SPACE_CHANGES_WITHOUT_GAIN = 6
# The symmetry's order is one of its so many smallest divisors.
_SMALLEST_ORDERS = 3


def suits_symmetric_ascent(lines: Lines) -> bool:
    """Say whether a matrix product is cheaper than a sweep, and counts mostly the right lines."""
    is_large = lines.num_contexts >= _FEWEST_LINES_PER_WORD * 4**lines.num_qubits
    return (
        lines.num_qubits >= _FEWEST_QUBITS
        and is_large
        and 2 * lines.num_distinct >= lines.num_possible
    )


class SymmetricAscent:
    """Maximises χ over all lines among a geometry's points.

    Args:
        lines: The geometry.
        annealer: Finishes the work if the geometry lacks or repeats some of those lines.
    """

    kernels = Annealer.kernels

    def __init__(self, lines: Lines, annealer: Annealer) -> None:
        self._num_qubits = lines.num_qubits
        self._num_lines = lines.num_possible
        self._annealer = None if lines.is_complete else annealer
        self._operators = Operators(lines.num_qubits)
        self._numbers = self._operators.numbers(lines.labels)
        self._every_word = np.arange(4**lines.num_qubits) > 0
        self._own = np.isin(np.arange(4**lines.num_qubits), self._numbers)
        # A quadric is kept by quarter turns about the words outside it.
        axes = self._every_word.copy()
        for base in [lines.word(code) for code in lines.spaces.values() if code is not None][:1]:
            axes &= ~self._operators.quadric(self._operators.numbers((base,))[0])
        self._axes = np.flatnonzero(axes)

    def minimize(
        self, seed: list[int], work: int, goal: int, stop: Stop
    ) -> tuple[int, NDArray[np.bool_]]:
        """Try starts until the work is spent or the goal met. Return the best level and bits."""
        rng = np.random.default_rng(seed)
        enough = self._num_lines - 2 * goal
        chi, values = self._trial(rng)
        for _ in range(work // (_WORK_PER_TRIAL_AND_WORD * len(self._own))):
            if chi >= enough or stop:
                break
            other_chi, other_values = self._trial(rng)
            if other_chi > chi:
                chi = other_chi
                values = other_values
        failures = 0
        while failures < _SPACE_CHANGES_WITHOUT_GAIN and chi < enough and not stop:
            other_chi, other_values = self._via_other_space(values, rng)
            failures += 1
            if other_chi > chi:
                chi = other_chi
                values = other_values
                failures = 0
        bits = values[self._numbers] < 0
        if self._annealer is not None:
            return self._annealer.refine(bits, rng, goal, stop)
        return (self._num_lines - chi) // 2, bits

    def _trial(self, rng: np.random.Generator) -> tuple[int, Values]:
        """Let values between −1 and 1 settle, from a random start that a random symmetry keeps."""
        symmetry = self._random_map(self._axes, rng)
        if rng.random() < 0.5:
            symmetry = symmetry.then(self._operators.transposition())
        order = symmetry.order()
        orders = [each for each in range(2, order + 1) if order % each == 0] or [1]
        wanted = int(rng.choice(orders[:_SMALLEST_ORDERS]))
        symmetry = symmetry.power(order // wanted)
        orbit = [rng.standard_normal(len(self._own), dtype=np.float32)]
        while len(orbit) < wanted:
            orbit.append(symmetry.moved(orbit[-1]))
        values = np.sign(np.sum(orbit, axis=0)) * self._own
        gain = rng.uniform(*_GAINS)
        for _ in range(_SOFT_STEPS):
            local_fields = self._operators.local_fields(values) * self._own
            spread = float(np.sqrt(local_fields @ local_fields / len(self._numbers)))
            values = np.tanh(local_fields * (gain / max(spread, 1e-6)))
        return self._ascend(values, self._own, rng)

    def _via_other_space(self, values: Values, rng: np.random.Generator) -> tuple[int, Values]:
        """Leave a local optimum by ascending in another space, and then in ours again.

        A whole space goes by way of a random quadric. A quadric goes by way of the whole space,
        which is then turned by a random Clifford map.
        """
        if len(self._numbers) == len(self._own) - 1:
            quadric = self._operators.quadric(int(rng.integers(len(self._own))))
            _, values = self._ascend(values, quadric, rng)
        else:
            _, values = self._ascend(values, self._every_word, rng)
            values = self._random_map(np.flatnonzero(self._every_word), rng).moved(values)
        return self._ascend(values, self._own, rng)

    def _ascend(
        self, values: Values, points: NDArray[np.bool_], rng: np.random.Generator
    ) -> tuple[int, Values]:
        """Give the points values of ±1 and improve them. Return the best χ, and its values."""
        ties = rng.standard_normal(len(values), dtype=np.float32)
        values = np.where(values == 0, self._operators.local_fields(values), values)
        values = np.copysign(points, np.where(values == 0, ties, values), dtype=np.float32)
        best_chi = -(2**63)
        best_values = values
        steps_without_gain = 0
        while steps_without_gain < _STEPS_WITHOUT_GAIN:
            # Twice the satisfied less the violated lines through each point.
            margins = np.rint(self._operators.local_fields(values) * values)
            chi = int(margins.sum(dtype=np.float64)) // 6
            steps_without_gain += 1
            if chi > best_chi:
                best_chi = chi
                best_values = values
                steps_without_gain = 0
            if not (wrong := margins < 0).any():
                break
            flipped = wrong & (rng.random(len(values)) < _FLIP_PROBABILITY)
            values = np.where(flipped, -values, values)
        return best_chi, best_values

    def _random_map(self, axes: NDArray, rng: np.random.Generator) -> Symmetry:
        """Return a product of quarter turns. Few of them leave many words alone."""
        first, *others = rng.choice(axes, rng.integers(1, 4 * self._num_qubits)).tolist()
        symmetry = self._operators.transvection(first)
        for axis in others:
            symmetry = symmetry.then(self._operators.transvection(axis))
        return symmetry
