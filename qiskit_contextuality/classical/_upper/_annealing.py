"""Upper bounds by simulated annealing over the points.

A sweep offers each point a flip, by the Metropolis rule: one that violates k more contexts is taken
with a probability of about exp(−k/T). The temperature T falls linearly from sweep to sweep. Each
restart draws a new length and first temperature. For example, 32 sweeps over the doily's 45
incidences are a work of 1,440.

The numbers here were chosen, not fitted. ``python -m tests.benchmarks --only classical`` shows
what a change to one does.
"""

import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometries import symplectic
from ...geometries._internal import MAX_QUBITS, codes_of
from ...geometry import Geometry
from ...geometry._internal import system_of
from .._workers import Stop

# Work counts sweeps times incidences. The deadline is looked at after so much of it.
_WORK_BETWEEN_CHECKS = 1 << 24
# The sweeps of the shortest restart.
_FEWEST_SWEEPS = 32
# A long restart may take so many times the work that its task was given.
_MOST_OVERRUN = 8
# The range of the first temperature, in units of the spread of a flip's cost.
_FIRST_TEMPERATURES = (0.4, 1.2)
# Here a flip that violates one more context has a chance of e⁻¹⁰.
_LAST_TEMPERATURE = 0.1
# The sweeps that refine a good start.
_REFINING_SWEEPS = 16
# On fewer qubits, random starts reach the best values known (see the classical benchmark).
_FEWEST_QUBITS_FOR_PRODUCTS = 6
# The sweeps that find a good assignment for half of the qubits.
_SWEEPS_PER_FACTOR = 400


class Annealer:
    """A geometry, with no more than annealing needs, so that it is cheap to send to a worker."""

    kernels = ("contexts_by_point", "flip_costs", "sweep")

    def __init__(self, geometry: Geometry) -> None:
        system = system_of(geometry)
        self._points = np.ascontiguousarray(system.points, np.int32)
        self._offsets = np.ascontiguousarray(system.offsets, np.int64)
        self._negative = system.signs < 0
        self._size = geometry.num_points
        # A flip's cost at a random assignment has this spread.
        self._spread = np.sqrt(len(self._points) / self._size)
        labels = geometry.labels or ("",)
        self._num_qubits = len(labels[0])
        has_products = _FEWEST_QUBITS_FOR_PRODUCTS <= self._num_qubits <= MAX_QUBITS
        self._codes = codes_of(labels) if has_products else None
        self._by_point: tuple[NDArray, NDArray] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_by_point": None}

    def minimize(
        self, seed: list[int], work: int, goal: int, stop: Stop
    ) -> tuple[int, NDArray[np.bool_]]:
        """Restart until the work is spent or the goal met, and return the best level and bits."""
        rng = np.random.default_rng(seed)
        best = int(np.count_nonzero(self._negative))
        best_bits = np.zeros(self._size, dtype=bool)
        affordable = work // len(self._points)
        spent = 0
        while spent <= affordable and best > goal and not stop:
            bits, temperatures = self._plan(rng, affordable)
            level, bits = self._cool(bits, temperatures, rng, goal, stop)
            if level < best:
                best = level
                best_bits = bits
            spent += len(temperatures)
        return best, best_bits

    def refine(
        self, bits: NDArray[np.bool_], rng: np.random.Generator, goal: int, stop: Stop
    ) -> tuple[int, NDArray[np.bool_]]:
        """Cool a good start from so low a temperature that it keeps its shape."""
        return self._cool(bits, self._low_temperatures(), rng, goal, stop)

    def _cool(
        self, bits: NDArray, temperatures: NDArray, rng: np.random.Generator, goal: int, stop: Stop
    ) -> tuple[int, NDArray[np.bool_]]:
        from .._kernels import flip_costs, sweep

        violated, costs = flip_costs(self._points, self._offsets, self._negative, bits)
        best = int(np.count_nonzero(violated))
        best_bits = bits.copy()
        step = max(1, _WORK_BETWEEN_CHECKS // len(self._points))
        for start in range(0, len(temperatures), step):
            if best <= goal or stop:
                break
            state = *self._incidence(), bits, violated, costs
            best = sweep(*state, best_bits, best, goal, temperatures[start : start + step], rng)
        return best, best_bits

    def _low_temperatures(self) -> NDArray:
        return np.linspace(self._spread / 2, _LAST_TEMPERATURE, _REFINING_SWEEPS)

    def _plan(self, rng: np.random.Generator, affordable: int) -> tuple[NDArray, NDArray]:
        """Draw a start and a cooling schedule. No one choice suits every geometry."""
        if self._codes is not None and rng.random() < 0.5:
            return self._product(self._codes, rng), self._low_temperatures()
        # Each doubling is half as frequent, so all lengths get the same share of the time.
        doublings = int(rng.geometric(0.5)) - 1
        sweeps = min(_FEWEST_SWEEPS << doublings, _MOST_OVERRUN * affordable)
        first = self._spread * rng.uniform(*_FIRST_TEMPERATURES)
        temperatures = np.linspace(first, _LAST_TEMPERATURE, max(sweeps, _FEWEST_SWEEPS))
        return rng.random(self._size) < 0.5, temperatures

    def _product(self, codes: NDArray, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Give P ⊗ Q the product of good values for P and Q, each on half of the qubits.

        Tr(M³), which counts satisfied lines, is multiplicative. On six qubits this gives the best
        assignments known, which cooling from a random start all but never finds.
        """
        bits = np.zeros(self._size, dtype=bool)
        half = self._num_qubits // 2
        for num_qubits in (half, self._num_qubits - half):
            space = symplectic(num_qubits)
            assert space.labels is not None
            seed = rng.integers(2**32, size=2).tolist()
            values = np.zeros(4**num_qubits, dtype=bool)
            work = _SWEEPS_PER_FACTOR * len(system_of(space).points)
            _, factor = Annealer(space).minimize(seed, work, 0, Stop(np.inf))
            values[codes_of(space.labels)] = factor
            bits ^= values[codes % 4**num_qubits]
            codes = codes // 4**num_qubits
        return bits

    def _incidence(self) -> tuple[NDArray, ...]:
        from .._kernels import contexts_by_point

        # Threads share the table, which is as large as the geometry.
        with _TABLE_LOCK:
            if self._by_point is None:
                self._by_point = contexts_by_point(self._points, self._offsets, self._size)
        return self._points, self._offsets, *self._by_point


_TABLE_LOCK = threading.Lock()
