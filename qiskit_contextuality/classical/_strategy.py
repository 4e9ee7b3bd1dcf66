"""The order in which the solver tries its methods, from the quickest to the slowest.

Heuristics lower the upper bound by finding assignments, and proofs raise the lower bound. They take
turns until the two meet. For the doily, the first step already ends it: with rank 10 and 15
contexts, its dual code has 32 words, and enumerating them proves d = 3.

The numbers here were chosen, not fitted. ``python -m tests.benchmarks --only classical`` shows
what a change to one does.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import count

from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ._bracket import Bracket, Component
from ._enumeration import SMALL_WORK, Enumeration, enumeration_work
from ._lower._averaging import averaging_bound
from ._lower._elimination import eliminate
from ._lower._proof import Proof
from ._lower._spectral import spectral_bound
from ._upper._decoding import Decoder
from ._upper._symmetric import SymmetricAscent
from ._workers import Task, Workers, num_cores

# A round gives each component one task of a heuristic. This is the first round's work, in the
# annealer's unit of sweeps times incidences.
_FIRST_WORK = 1 << 19
# The work doubles in so many rounds, after which a task takes about half a second.
_DOUBLINGS = 9
# The rounds before the first proofs, and those before the slower ones.
_FIRST_ROUNDS = range(6)
_SECOND_ROUNDS = range(6, 12)
# The second packing has so many times the effort of the first.
_SECOND_PACKING_EFFORT = 8
# It starts only if the time left is so many times what the first took.
_SECOND_PACKING_MARGIN = 40
# Twice the usual pace of a core, so that no enumeration that could finish is passed over.
_MOST_WORK_PER_CORE_SECOND = 2e9
# An executor does not tell its size, so an enumeration is started as if it were this large.
_MOST_CORES_OF_AN_EXECUTOR = 1000
# About 20 hours of one core.
_MAX_ENUMERATION_WORK = 2**46
# An enumeration's pace is judged once it has run so long and finished so many tasks.
_SECONDS_TO_JUDGE_ENUMERATION = 5
_TASKS_TO_JUDGE_ENUMERATION = 8  # As above.
# Sums of squares, by the entries of their Gram matrices.
_SMALL_PROGRAMS = range(1, 250_000)
_MEDIUM_PROGRAMS = range(250_000, 1_200_000)
_LARGE_PROGRAMS = range(1_200_000, 3_500_000)
# A large program is started only with this much time left.
_SECONDS_FOR_LARGE_PROGRAMS = 30
# Keeps the heuristics' third of the time finite when there is no time limit.
_MOST_SECONDS_RESERVED = 3600


class Strategy:
    """Narrows a bracket until it closes, its upper end meets a target, or the time is over.

    Args:
        bracket: What is known so far.
        workers: Where tasks run, and the deadline.
        seed: For the heuristics.
        target: A number of violated contexts that is good enough, or -1.
        report: Called often, between steps.
    """

    def __init__(
        self, bracket: Bracket, workers: Workers, seed: int, target: int, report: Callable[[], None]
    ) -> None:
        self._bracket = bracket
        self._workers = workers
        self._seed = seed
        self._target = target
        self._report = report

    def run(self) -> None:
        """Do the work."""
        for component in self._bracket.split():
            self._start(component)
            if self._is_over():
                return
        self._run_heuristics(_FIRST_ROUNDS)
        start = time.monotonic()
        self._pack(effort=1)
        packing_seconds = time.monotonic() - start
        self._enumerate()
        self._sum_squares(_SMALL_PROGRAMS)
        self._run_heuristics(_SECOND_ROUNDS)
        if self._workers.seconds_left > _SECOND_PACKING_MARGIN * packing_seconds:
            self._pack(effort=_SECOND_PACKING_EFFORT)
        self._sum_squares(_MEDIUM_PROGRAMS)
        if self._workers.seconds_left > _SECONDS_FOR_LARGE_PROGRAMS:
            self._sum_squares(_LARGE_PROGRAMS)
        self._run_heuristics(count(_SECOND_ROUNDS.stop))

    def _is_over(self) -> bool:
        self._report()
        good_enough = max(self._bracket.lower, self._target)
        return self._bracket.upper <= good_enough or self._workers.seconds_left <= 0

    def _start(self, component: Component) -> None:
        geometry = component.geometry
        if component.is_open and component.system.elimination.is_quick:
            bits, proof = eliminate(geometry)
            self._bracket.offer(component, bits)
            self._bracket.prove(component, proof)
            if component.is_open and enumeration_work(geometry) <= SMALL_WORK:
                enumeration = Enumeration(geometry)
                enumeration.run_here()
                self._take_enumeration(component, enumeration)
        if component.is_open and self._workers.seconds_left > 0 and component.lines:
            self._bracket.prove(component, spectral_bound(component.lines))
            self._bracket.prove(component, averaging_bound(component.lines))

    def _unproven(self) -> list[Component]:
        """Return the components whose lower bound might still rise."""
        components = self._bracket.open_components()
        return [each for each in components if each.proof.method != "enumeration"]

    def _pack(self, effort: int) -> None:
        for component in self._unproven():
            if self._is_over():
                return
            if component.proof.may_lose_to_packing(component.geometry):
                # SciPy takes longer to load than many geometries take to solve.
                from ._lower._packing import packing_bound

                self._bracket.prove(component, packing_bound(component.geometry, effort))

    def _sum_squares(self, entries: range) -> None:
        """Leave a third of the time to the heuristics."""
        reserve = min(self._workers.seconds_left / 3, _MOST_SECONDS_RESERVED)

        def must_stop() -> bool:
            return self._is_over() or self._workers.seconds_left < reserve

        for component in self._unproven():
            if must_stop():
                return
            proof = component.proof
            lines = component.lines
            # Where no line is missing, the eigenvalues are about as good, and far quicker.
            if lines and not proof.may_lose_to_packing(component.geometry) and lines.is_complete:
                continue
            from ._lower._squares import squares_bounds

            # On a busy machine, the threads of an eigensolver make it several times slower.
            with threadpool_limits(1, "blas"):
                for better in squares_bounds(component.geometry, proof, entries):
                    self._bracket.prove(component, better)
                    if must_stop() or not component.is_open:
                        break

    def _enumerate(self) -> None:
        ranked = [each for each in self._unproven() if each.system.elimination.is_quick]
        for component in sorted(ranked, key=lambda each: enumeration_work(each.geometry)):
            cores = num_cores() if self._workers.is_local else _MOST_CORES_OF_AN_EXECUTOR
            affordable = self._workers.seconds_left * cores * _MOST_WORK_PER_CORE_SECOND
            work = enumeration_work(component.geometry)
            if self._is_over() or work > min(affordable, _MAX_ENUMERATION_WORK):
                return
            self._load(["coset_weights"])
            enumeration = Enumeration(component.geometry)
            until = partial(self._would_miss_deadline, enumeration, time.monotonic())
            self._workers.run(enumeration.tasks(), until)
            self._take_enumeration(component, enumeration)

    def _would_miss_deadline(self, enumeration: Enumeration, start: float) -> bool:
        """Say whether, at its pace so far, an enumeration would miss the deadline by far."""
        self._report()
        seconds = time.monotonic() - start
        done = enumeration.num_done
        if seconds < _SECONDS_TO_JUDGE_ENUMERATION or done < _TASKS_TO_JUDGE_ENUMERATION:
            return False
        return seconds * (enumeration.num_tasks - done) / done > 2 * self._workers.seconds_left

    def _take_enumeration(self, component: Component, enumeration: Enumeration) -> None:
        if (bits := enumeration.witness()) is not None:
            self._bracket.offer(component, bits)
        if enumeration.num_done == enumeration.num_tasks:
            degree = next(level for level, words in enumerate(enumeration.counts()) if words)
            self._bracket.prove(component, Proof(degree, "enumeration"))

    def _run_heuristics(self, rounds: Iterable[int]) -> None:
        if self._is_over():
            return
        heuristics = [
            heuristic for each in self._bracket.open_components() for heuristic in each.heuristics
        ]
        self._load(sorted({name for each in heuristics for name in each.kernels}))
        with ExitStack() as stack:
            if any(isinstance(each, SymmetricAscent) for each in heuristics):
                # Each core has a task already, whose matrices are too small to share out.
                stack.enter_context(threadpool_limits(1, "blas"))
            self._workers.run(self._heuristic_tasks(rounds), self._is_over)

    def _load(self, kernels: list[str]) -> None:
        """Have kernels ready before they are needed, so that no compiling counts as solving."""

        def load() -> None:
            from . import _kernels

            for name in kernels:
                getattr(_kernels, name).load()

        self._workers.prepare(load, self._report)

    def _heuristic_tasks(self, rounds: Iterable[int]) -> Iterator[Task]:
        components = self._bracket.open_components()
        for number in rounds:
            components = [component for component in components if component.is_open]
            if not components:
                return
            work = _FIRST_WORK << min(number, _DOUBLINGS)
            for component in components:
                seed = [self._seed, int(component.contexts[0]), number]
                elsewhere = self._bracket.upper - component.upper
                goal = max(component.proof.bound, self._target - elsewhere)
                heuristic = component.heuristics[number % len(component.heuristics)]
                accept = (
                    self._accept_errors if isinstance(heuristic, Decoder) else self._accept_bits
                )
                yield Task(
                    partial(heuristic.minimize, seed, work, goal), partial(accept, component)
                )

    def _accept_bits(self, component: Component, result: tuple[int, NDArray]) -> None:
        level, bits = result
        if level < component.upper:
            self._bracket.offer(component, bits)

    def _accept_errors(self, component: Component, result: tuple[int, NDArray]) -> None:
        level, violated = result
        if level < component.upper:
            parities = (component.system.signs < 0) ^ violated
            self._bracket.offer(component, component.system.elimination.solve(parities))
