"""Upper bounds for dense geometries of Pauli lines, from starts that have a symmetry.

The best assignments known have large symmetry groups, and are all but never found at random.
Updating all points at once keeps a start's symmetry, and so searches a far smaller space.
"""

import numpy as np
from numpy.typing import NDArray

from .._lines import Lines
from .._workers import Stop
from ._annealing import Annealer
from ._operators import Operators, Symmetry, Values

_FEWEST_QUBITS = 6
_FEWEST_LINES_PER_WORD = 16
# In the annealer's units of work.
_WORK_PER_TRIAL_AND_WORD = 3000
_GAINS = (1.5, 5.0)
_SOFT_STEPS = 60
_STEPS_WITHOUT_GAIN = 4
_DETOURS_WITHOUT_GAIN = 6
_SMALLEST_ORDERS = 3


def suits_symmetric_search(lines: Lines) -> bool:
    """Say whether a matrix product is cheaper than a sweep, and counts mostly the right lines."""
    is_large = lines.num_contexts >= _FEWEST_LINES_PER_WORD * 4**lines.num_qubits
    return (
        lines.num_qubits >= _FEWEST_QUBITS
        and is_large
        and 2 * lines.num_distinct >= lines.num_possible
    )


class SymmetricSearch:
    """Maximises χ over all lines among a geometry's points.

    Args:
        lines: The geometry.
        annealer: Finishes the work if the geometry lacks or repeats some of those lines.
    """

    kernels = Annealer.kernels

    def __init__(self, lines: Lines, annealer: Annealer) -> None:
        self._num_qubits, self._num_lines = lines.num_qubits, lines.num_possible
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

    def search(
        self, seed: list[int], work: int, goal: int, stop: Stop
    ) -> tuple[int, NDArray[np.bool_]]:
        """Try starts until the work is spent or the goal met. Return the best level and bits."""
        rng, enough = np.random.default_rng(seed), self._num_lines - 2 * goal
        best = self._trial(rng)
        for _ in range(work // (_WORK_PER_TRIAL_AND_WORD * len(self._own))):
            if best[0] >= enough or stop:
                break
            best = max(best, self._trial(rng), key=lambda each: each[0])
        failures = 0
        while failures < _DETOURS_WITHOUT_GAIN and best[0] < enough and not stop:
            found = self._detour(best[1], rng)
            best, failures = (found, 0) if found[0] > best[0] else (best, failures + 1)
        bits = best[1][self._numbers] < 0
        if self._annealer is not None:
            return self._annealer.polish(bits, rng, goal, stop)
        return (self._num_lines - best[0]) // 2, bits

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
        values, gain = np.sign(np.sum(orbit, axis=0)) * self._own, rng.uniform(*_GAINS)
        for _ in range(_SOFT_STEPS):
            pulls = self._operators.pulls(values) * self._own
            spread = float(np.sqrt(pulls @ pulls / len(self._numbers)))
            values = np.tanh(pulls * (gain / max(spread, 1e-6)))
        return self._climb(values, self._own, rng)

    def _detour(self, values: Values, rng: np.random.Generator) -> tuple[int, Values]:
        """Go by way of a section of the whole space, or of an extension to it and a new section."""
        if len(self._numbers) == len(self._own) - 1:
            quadric = self._operators.quadric(int(rng.integers(len(self._own))))
            values = self._climb(values, quadric, rng)[1]
        else:
            values = self._climb(values, self._every_word, rng)[1]
            values = self._random_map(np.flatnonzero(self._every_word), rng).moved(values)
        return self._climb(values, self._own, rng)

    def _climb(
        self, values: Values, points: NDArray[np.bool_], rng: np.random.Generator
    ) -> tuple[int, Values]:
        """Give the points values of ±1 and improve them. Return the best χ, and its values."""
        ties = rng.standard_normal(len(values), dtype=np.float32)
        values = np.where(values == 0, self._operators.pulls(values), values)
        values = np.copysign(points, np.where(values == 0, ties, values), dtype=np.float32)
        best, idle = (-(2**63), values), 0
        while idle < _STEPS_WITHOUT_GAIN:
            # Twice the satisfied less the violated lines through each point.
            margins = np.rint(self._operators.pulls(values) * values)
            chi = int(margins.sum(dtype=np.float64)) // 6
            best, idle = ((chi, values), 0) if chi > best[0] else (best, idle + 1)
            if not (wrong := margins < 0).any():
                break
            # If all flipped at once, they could do so back and forth for ever.
            values = np.where(wrong & (rng.random(len(values)) < 0.7), -values, values)
        return best

    def _random_map(self, axes: NDArray, rng: np.random.Generator) -> Symmetry:
        """Return a product of quarter turns. Few of them leave many words alone."""
        first, *others = rng.choice(axes, rng.integers(1, 4 * self._num_qubits)).tolist()
        symmetry = self._operators.transvection(first)
        for axis in others:
            symmetry = symmetry.then(self._operators.transvection(axis))
        return symmetry
