"""The order in which the solver tries its methods, from the cheapest to the dearest."""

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
from ._upper._symmetric import SymmetricSearch
from ._workers import Task, Workers, num_cores

# A round of search is one task per component. Its work doubles up to about half a second.
_FIRST_WORK = 1 << 19
_DOUBLINGS = 9
_MOST_WORK_PER_CORE_SECOND = 2e9
_MOST_CORES_OF_AN_EXECUTOR = 1000
_MAX_ENUMERATION_WORK = 2**46
_SECONDS_TO_JUDGE_ENUMERATION = 5
# Sums of squares, by the entries of their Gram matrices.
_SMALL_PROGRAMS = range(1, 250_000)
_MEDIUM_PROGRAMS = range(250_000, 1_200_000)
_LARGE_PROGRAMS = range(1_200_000, 3_500_000)
_SECONDS_FOR_LARGE_PROGRAMS = 30
_MOST_SECONDS_RESERVED = 3600


class Strategy:
    """Narrows a bracket until it closes, its upper end meets a target, or the time is over.

    Args:
        bracket: What is known so far.
        workers: Where tasks run, and the deadline.
        seed: For the searches.
        target: A number of violated contexts that is good enough, or -1.
        report: Called often, between steps.
    """

    def __init__(
        self, bracket: Bracket, workers: Workers, seed: int, target: int, report: Callable[[], None]
    ) -> None:
        self._bracket, self._workers = bracket, workers
        self._seed, self._target, self._report = seed, target, report

    def run(self) -> None:
        """Do the work."""
        for component in self._bracket.split():
            self._start(component)
            if self._is_over():
                return
        self._search(range(6))
        start = time.monotonic()
        self._pack(effort=1)
        packing_seconds = time.monotonic() - start
        self._enumerate()
        self._square(_SMALL_PROGRAMS)
        self._search(range(6, 12))
        if self._workers.seconds_left > 40 * packing_seconds:
            self._pack(effort=8)
        self._square(_MEDIUM_PROGRAMS)
        if self._workers.seconds_left > _SECONDS_FOR_LARGE_PROGRAMS:
            self._square(_LARGE_PROGRAMS)
        self._search(count(12))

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
                self._conclude(component, enumeration)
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

    def _square(self, entries: range) -> None:
        """Leave a third of the time to the searches."""
        reserve = min(self._workers.seconds_left / 3, _MOST_SECONDS_RESERVED)

        def must_stop() -> bool:
            return self._is_over() or self._workers.seconds_left < reserve

        for component in self._unproven():
            if must_stop():
                return
            proof, lines = component.proof, component.lines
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
            until = partial(self._is_hopeless, enumeration, time.monotonic())
            self._workers.run(enumeration.tasks(), until)
            self._conclude(component, enumeration)

    def _is_hopeless(self, enumeration: Enumeration, start: float) -> bool:
        """Say whether, at its pace so far, an enumeration would miss the deadline by far."""
        self._report()
        seconds, done = time.monotonic() - start, enumeration.num_done
        if seconds < _SECONDS_TO_JUDGE_ENUMERATION or done < 8:
            return False
        return seconds * (enumeration.num_tasks - done) / done > 2 * self._workers.seconds_left

    def _conclude(self, component: Component, enumeration: Enumeration) -> None:
        if (bits := enumeration.witness()) is not None:
            self._bracket.offer(component, bits)
        if enumeration.num_done == enumeration.num_tasks:
            degree = next(level for level, words in enumerate(enumeration.counts()) if words)
            self._bracket.prove(component, Proof(degree, "enumeration"))

    def _search(self, rounds: Iterable[int]) -> None:
        if self._is_over():
            return
        searches = [search for each in self._bracket.open_components() for search in each.searches]
        self._load(sorted({name for search in searches for name in search.kernels}))
        with ExitStack() as stack:
            if any(isinstance(search, SymmetricSearch) for search in searches):
                # Each core has a search already, whose matrices are too small to share out.
                stack.enter_context(threadpool_limits(1, "blas"))
            self._workers.run(self._search_tasks(rounds), self._is_over)

    def _load(self, kernels: list[str]) -> None:
        """Have kernels ready before they are needed, so that no compiling counts as solving."""

        def load() -> None:
            from . import _kernels

            for name in kernels:
                getattr(_kernels, name).load()

        self._workers.prepare(load, self._report)

    def _search_tasks(self, rounds: Iterable[int]) -> Iterator[Task]:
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
                search = component.searches[number % len(component.searches)]
                accept = self._accept_errors if isinstance(search, Decoder) else self._accept_bits
                yield Task(partial(search.search, seed, work, goal), partial(accept, component))

    def _accept_bits(self, component: Component, result: tuple[int, NDArray]) -> None:
        if result[0] < component.upper:
            self._bracket.offer(component, result[1])

    def _accept_errors(self, component: Component, result: tuple[int, NDArray]) -> None:
        if result[0] < component.upper:
            parities = (component.system.signs < 0) ^ result[1]
            self._bracket.offer(component, component.system.elimination.solve(parities))
