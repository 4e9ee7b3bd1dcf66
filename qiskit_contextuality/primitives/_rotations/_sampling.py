"""Shots of a sequence of rotations, each shot with its own choice of their signs."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from typing import NamedTuple

import numpy as np
import rustworkx
from numpy.typing import NDArray

from ..._gf2 import Span, bits_of, combine, mask_of
from ...classical._internal import num_cores

#: A state of so many variables takes 8 GB.
MAX_VARIABLES = 30
# Threads are worth their cost from this many variables. Chosen by hand.
_WIDE = 14
# Their states share this much memory, which a laptop can spare.
_BYTES_FOR_THREADS = 1 << 31

#: Is told of each share of the work as it is done, and may raise an error to end the work.
Tick = Callable[[float], None]


class Rotation(NamedTuple):
    """exp(−i·angle·P/2), where P is the product of X, or else of Z, on the bits of a mask."""

    about_x: bool
    mask: int
    angle: float


def sample_rotations(
    rotations: Sequence[Rotation],
    num_bits: int,
    negated: NDArray[np.bool_],
    rng: np.random.Generator,
    tick: Tick,
    repeats: int = 1,
) -> NDArray[np.bool_]:
    """Apply rotations to the uniform state, and return the measured bits with a row per shot.

    Each row of ``negated`` flags the rotations that turn the other way in ``repeats`` shots.
    """
    rotations, flips, unseen = _on_independent_flips(rotations, num_bits)
    shots = len(negated) * repeats
    values = np.zeros((shots, len(flips)), dtype=bool)
    parts = _unentangled_parts(rotations, len(flips))
    work = sum(1 << len(variables) for variables in parts)
    for variables in parts:
        part = _Part(rotations, variables)
        outcomes = part.sample(negated, repeats, rng, tick, (1 << len(variables)) / work)
        values[:, variables] = outcomes[:, None] >> np.arange(len(variables)) & 1
    if not parts:
        tick(1.0)
    values = np.hstack([values, rng.integers(2, size=(shots, len(unseen)), dtype=bool)])
    bits = np.zeros((shots, num_bits), dtype=bool)
    for column, flip in zip(values.T, flips + unseen, strict=True):
        bits[:, list(bits_of(flip))] ^= column[:, None]
    return bits


def _on_independent_flips(
    rotations: Sequence[Rotation], num_bits: int
) -> tuple[list[Rotation], list[int], list[int]]:
    """Take flips of bits as the variables, so that most X rotations turn a single one.

    Also return the variables' flips, and a basis of those that no Z rotation sees. The state stays
    the same under these, so they need no amplitudes.
    """
    seen = list({each.mask for each in rotations if not each.about_x and each.angle})

    def effect(flip: int) -> int:
        return mask_of(i for i, mask in enumerate(seen) if (mask & flip).bit_count() & 1)

    mixers = [each.mask for each in reversed(rotations) if each.about_x]
    units = [1 << bit for bit in range(num_bits)]
    effects = {flip: effect(flip) for flip in dict.fromkeys(mixers + units)}
    span = Span()
    flips = [flip for flip in effects if span.add(effects[flip])]
    coordinates = {flip: span.coordinates(effects[flip]) or 0 for flip in effects}
    kernel = Span()
    unseen = [
        flip for unit in units if kernel.add(flip := unit ^ combine(flips, coordinates[unit]))
    ]
    parities = {
        mask: mask_of(j for j, flip in enumerate(flips) if effects[flip] >> i & 1)
        for i, mask in enumerate(seen)
    }
    renamed = [
        each._replace(mask=(coordinates if each.about_x else parities).get(each.mask, 0))
        for each in rotations
    ]
    return renamed, flips, unseen


def _unentangled_parts(rotations: Sequence[Rotation], size: int) -> list[list[int]]:
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(size))
    for mask in {each.mask for each in rotations if each.mask}:
        first, *others = bits_of(mask)
        graph.add_edges_from_no_data([(first, other) for other in others])
    return sorted(sorted(part) for part in rustworkx.connected_components(graph))


class _Part:
    """The rotations on some variables, in layers of Z and then of X."""

    def __init__(self, rotations: Sequence[Rotation], variables: list[int]) -> None:
        self._size = len(variables)
        whole = mask_of(variables)
        # Step 2k is the Z rotations of layer k, and step 2k + 1 its X rotations.
        latest: list[dict[int, int]] = [{}, {}]
        placed = []
        for index, (about_x, mask, angle) in enumerate(rotations):
            if mask & whole:
                mask = mask_of(j for j, variable in enumerate(variables) if mask >> variable & 1)
                others = latest[not about_x].items()
                before = (step for other, step in others if (mask & other).bit_count() & 1)
                step = 1 + max(before, default=-2 if about_x else -1)
                # The uniform state is at rest under X.
                if step >= 0:
                    latest[about_x][mask] = step
                    placed.append((step, mask, index, angle))
        self._layers = (max((step for step, *_ in placed), default=0) + 1) // 2
        # No measurement sees Z rotations that come last.
        placed = [each for each in placed if each[0] < 2 * self._layers]
        self._layers = max(self._layers, 1)
        # Every X step starts with a column for each variable.
        units = [1 << j for j in range(self._size)]
        columns = {(step, unit) for step in range(1, 2 * self._layers, 2) for unit in units}
        columns |= {(step, mask) for step, mask, *_ in placed}
        order = sorted(columns, key=lambda each: (each[0], each[1].bit_count(), each[1]))
        position = {column: index for index, column in enumerate(order)}
        self._masks = np.array([mask for _, mask in order], dtype=np.int64)
        self._starts = np.searchsorted([step for step, _ in order], range(2 * self._layers + 1))
        self._terms = [(index, position[step, mask], angle) for step, mask, index, angle in placed]

    def sample(
        self,
        negated: NDArray[np.bool_],
        repeats: int,
        rng: np.random.Generator,
        tick: Tick,
        share: float,
    ) -> NDArray[np.int64]:
        """Return an outcome for each shot. Those with the same angles share their work."""
        shots = len(negated) * repeats
        quantiles = rng.random(shots)
        outcomes = np.zeros(shots, dtype=np.int64)
        angles, kind_of = self._distinct_angles(negated)
        kind_of = np.repeat(kind_of, repeats)
        by_kind = np.split(np.lexsort((quantiles, kind_of)), np.cumsum(np.bincount(kind_of))[:-1])
        # Rows are sorted, so those that differ only in the last layer follow each other.
        # Sharing the earlier ones takes a second state.
        roomy = self._layers > 1 and len(angles) > 1 and 16 << self._size <= _BYTES_FOR_THREADS
        shared = self._starts[-3] if roomy else None
        families = groupby(range(len(angles)), lambda kind: angles[kind, :shared].tobytes())
        queue = (list(family) for _, family in families)
        lock = threading.Lock()

        def take() -> list[int] | None:
            with lock:
                return next(queue, None)

        def work(_: int) -> None:
            state = np.empty((2, 1 << self._size), dtype=np.float32)
            spare = np.empty_like(state) if shared is not None else state
            while family := take():
                for layer in range(self._layers - 1):
                    self._mix(state, angles[family[0]], layer)
                    tick(0.0)
                for kind in family:
                    target = state if kind == family[-1] else spare
                    if target is not state:
                        np.copyto(spare, state)
                    taken = by_kind[kind]
                    outcomes[taken] = self._measure(target, angles[kind], quantiles[taken])
                    tick(share * len(taken) / shots)

        threads = min(num_cores(), len(angles), _BYTES_FOR_THREADS >> (self._size + 4))
        if self._size < _WIDE or threads < 2:
            work(0)
        else:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(work, range(threads)))
        return outcomes

    def _distinct_angles(self, negated: NDArray[np.bool_]) -> tuple[NDArray, NDArray]:
        """Return the distinct rows of angles, in order, and the row of each shot."""
        faulty = negated.any(axis=1)
        signs = np.vstack([np.zeros((int(not faulty.all()), negated.shape[1])), negated[faulty]])
        angles = np.zeros((len(signs), len(self._masks)))
        for index, column, angle in self._terms:
            angles[:, column] += angle * (1 - 2 * signs[:, index])
        angles, row_of = np.unique((angles % math.tau).round(9), axis=0, return_inverse=True)
        row_of = row_of.ravel()  # NumPy 2.0.0 returns a column.
        kind_of = np.full(len(negated), row_of[0])
        kind_of[faulty] = row_of[len(signs) - faulty.sum() :]
        return angles, kind_of

    def _steps(self, angles: NDArray, layer: int) -> Iterator[tuple[NDArray, NDArray]]:
        z, x, end = self._starts[2 * layer : 2 * layer + 3]
        for start, stop in ((z, x), (x, x + self._size), (x + self._size, end)):
            yield self._masks[start:stop], angles[start:stop]

    def _up_to_mixers(self, state: NDArray, angles: NDArray, layer: int) -> tuple[NDArray, NDArray]:
        """Apply a layer, all but its single X rotations, and return their cosines and sines."""
        from . import _kernels

        (masks, phases), (units, turns), products = self._steps(angles, layer)
        if layer == 0:
            # This is the factor i^|x| of the kernels' states.
            masks = np.append(masks, units)
            phases = np.append(phases, [math.pi / 2] * self._size)
        _kernels.rotate_z(state, masks, phases, layer == 0)
        for mask, angle in zip(*products, strict=True):
            _kernels.rotate_x_product(state, mask, angle)
        return np.cos(turns / 2, dtype=np.float32), np.sin(turns / 2, dtype=np.float32)

    def _mix(self, state: NDArray, angles: NDArray, layer: int) -> None:
        from . import _kernels

        cosines, sines = self._up_to_mixers(state, angles, layer)
        for row in state:
            _kernels.rotate_x(row, cosines, sines)

    def _measure(self, state: NDArray, angles: NDArray, quantiles: NDArray) -> NDArray[np.int64]:
        from . import _kernels

        cosines, sines = self._up_to_mixers(state, angles, self._layers - 1)
        return _kernels.rotate_x_and_measure(state, cosines, sines, quantiles)
