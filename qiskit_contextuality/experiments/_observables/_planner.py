"""The plan of an experiment that runs a fixed list of circuits."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from statistics import fmean
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.providers import Options

from ..._execution._internal import Batch, CircuitRunner, RunState, check_round
from ...transpiler._internal import Device, Usage, active_qubits
from .._estimate import Estimate, warn_if_slow, warn_without_signal
from ._layout import Layout

_SHAPES, _SAMPLED_QUESTIONS = 8, 12


class Placed(Protocol):
    """An experiment's circuits on one layout."""

    layout: Layout


Circuits = TypeVar("Circuits", bound=Placed)


class Outlook(NamedTuple):
    """A predicted score, the bound that it must beat, and whether the shots will show that."""

    predicted: float
    bound: float
    signal_expected: bool


class QuestionPlanner(ABC, Generic[Circuits]):
    """Runs every circuit equally often, in a seeded random order, on the best qubits.

    Args:
        size: The number of circuits.
        device: The device.
        runner: Where the circuits go.
        options: The experiment options.
        transpile_options: The transpile options.
        shots: The shots of each circuit.
        group: How many circuits in a row belong together, and run one after another.
        duration: The seconds that no circuit is likely to exceed, if they are long.
    """

    #: What a question is called in messages.
    noun: ClassVar[str]

    def __init__(
        self,
        size: int,
        device: Device,
        runner: CircuitRunner,
        options: Options,
        transpile_options: Mapping[str, Any],
        shots: int,
        *,
        group: int = 1,
        duration: float = 0.0,
    ) -> None:
        if runner.is_level_sampler:
            raise ValueError(
                "LevelSampler simulates searches only. Use a backend or another sampler."
            )
        if runner.twirls:
            raise ValueError(
                "The runtime sampler's twirling would regroup the gates that this test must keep "
                "apart. Turn it off, or pass twirling=False to run."
            )
        self._size, self._group, self._device, self._runner = size, group, device, runner
        self._transpile_options = dict(transpile_options)
        if plugin := runner.translation_plugin:
            self._transpile_options["translation_method"] = (
                transpile_options.get("translation_method") or plugin
            )
        self._max_shots = options.max_shots or math.inf
        self._repeats = -(-shots // runner.max_shots_for(duration))
        self._shots = shots // self._repeats
        self._total = size * self._repeats * runner.billed_shots(self._shots)
        runner.circuits_per_job(self._shots, 1)
        check_round(size * self._repeats, self._total)
        if self._total > self._max_shots:
            raise ValueError(
                f"The test takes {self._total:,} shots, and max_shots is {self._max_shots:,}. "
                f"Lower shots, which counts per {self.noun}."
            )

    @abstractmethod
    def _layouts(self) -> Iterator[Layout]:
        """Yield ways to lay the wires on the device. Only their shapes matter."""

    @abstractmethod
    def _circuits_on(self, layout: Layout, *, draft: bool = False) -> Circuits:
        """Return the circuits on a layout. A draft serves only to compare layouts."""

    @abstractmethod
    def _builder(self, circuits: Circuits, seed: int) -> Callable[[int], QuantumCircuit]:
        """Return the function that gives a run's circuits by their numbers."""

    @abstractmethod
    def _numbers(self, metadata: dict[str, Any]) -> Sequence[int]:
        """Return the numbers of the circuits that a finished one stands for."""

    @abstractmethod
    def _sample(self, circuits: Circuits) -> list[QuantumCircuit]:
        """Return circuits of a few single questions, by which layouts are compared."""

    @abstractmethod
    def _outlook(self) -> Outlook:
        """Predict the score on the best layout."""

    @staticmethod
    def _some_of(questions: range) -> list[int]:
        return np.random.default_rng(0).permutation(questions)[:_SAMPLED_QUESTIONS].tolist()

    def _usage(self, circuits: list[QuantumCircuit]) -> Usage:
        usage = Usage()
        for circuit in circuits:
            usage.add(circuit, self._device)
        return usage

    def _correlation(self, circuit: QuantumCircuit, decisive: int) -> float:
        """Return a question's share of good shots less that of bad ones.

        A faulty gate is taken to make a shot random. A misread bit flips it if it is in the mask
        ``decisive``, and else does nothing.
        """
        loss = self._usage([circuit]).loss(self._device)
        for each in circuit.data:
            if each.clbits:
                misread = self._device.loss(each.name, (circuit.find_bit(each.qubits[0]).index,))
                flips = decisive >> circuit.find_bit(each.clbits[0]).index & 1
                loss += misread if flips else -misread
        return math.exp(-loss)

    @cached_property
    def _best(self) -> Circuits:
        """The circuits on the layout that loses the least."""
        if self._device.fully_connected:
            return self._circuits_on(next(self._layouts()))
        shapes = {frozenset(each.edges): each for each in islice(self._layouts(), 20 * _SHAPES)}
        finalists = []
        for layout in islice(shapes.values(), _SHAPES):
            usage = self._usage(self._sample(self._circuits_on(layout, draft=True)))
            moves, _ = usage.best_placement(self._device, layout.couplings)
            placed = layout._replace(qubits=[moves[qubit] for qubit in layout.qubits])
            usage = self._usage(self._sample(self._circuits_on(placed, draft=True)))
            finalists.append((usage.loss(self._device), placed))
        return self._circuits_on(min(finalists)[1])

    def _circuits_for(self, state: RunState) -> Circuits:
        """Keep a resumed run on its qubits: the bound is for one set of measurements, not a mix."""
        stored = state.metadata.get("layout")
        if not (state.data and stored):
            state.metadata["layout"] = self._best.layout._asdict()
            return self._best
        layout = Layout(stored["qubits"], [(a, b) for a, b in stored["edges"]])
        if not layout.fits(self._device):
            raise ValueError(
                f"The run began on qubits {layout.qubits}, which can no longer all be used. Resume "
                "with those physical_qubits when they work, or name another checkpoint file."
            )
        return self._circuits_on(layout)

    def _missing(self, state: RunState) -> list[list[int]]:
        """Return the numbers of the circuits that are still to run, in their groups."""
        runs: Counter[int] = Counter()
        shots: Counter[int] = Counter()
        for datum in state.data:
            runs.update(numbers := self._numbers(datum["metadata"]))
            shots.update(dict.fromkeys(numbers, datum["shots"] // len(numbers)))
        # A limit may have changed since, and with it the number of runs that the shots take.
        left = [
            self._repeats - max(runs[number], round(shots[number] / self._shots))
            for number in range(self._size)
        ]
        return [
            [number for number in range(start, start + self._group) if left[number] > repeat]
            for start in range(0, self._size, self._group)
            for repeat in range(max(left[start : start + self._group]))
        ]

    def next_batch(self, state: RunState) -> Batch | str:
        """Return the circuits that are still missing."""
        if not (missing := self._missing(state)):
            return f"all {self.noun}s measured"
        cost = sum(map(len, missing)) * self._runner.billed_shots(self._shots)
        if state.shots_submitted + cost > self._max_shots:
            return "max_shots"
        if not state.data:
            warn_without_signal(self._estimate)
            warn_if_slow(self._estimate.simulation_seconds)
        seed = state.metadata["seed"]
        build = self._builder(self._circuits_for(state), seed)
        order = np.random.default_rng([seed, 0, 2]).permutation(len(missing))
        return Batch([build(number) for index in order for number in missing[index]], self._shots)

    def estimate(self) -> Estimate:
        """Return the cost, and the score that the calibration data predicts."""
        return self._estimate

    def _representatives(self) -> list[QuantumCircuit]:
        """Return circuits whose mean is like the mean of a run's."""
        return self._sample(self._best)

    @cached_property
    def _estimate(self) -> Estimate:
        runner, sample = self._runner, self._representatives()
        usages = [self._usage([circuit]) for circuit in sample]
        durations, circuits = [usage.duration for usage in usages], self._size * self._repeats
        typical = self._builder(self._best, 0)(self._size // 2)
        per_job = runner.circuits_per_job(self._shots, 1, max(durations))
        jobs = circuits if runner.needs_own_job(typical) else math.ceil(circuits / per_job)
        seconds = [runner.simulation_seconds(circuit, self._shots) for circuit in sample]
        outlook = self._outlook()
        return Estimate(
            max_jobs=jobs,
            expected_jobs=jobs,
            max_shots=self._total,
            qpu_seconds=runner.qpu_seconds(jobs, self._total, fmean(durations)),
            width=len(active_qubits(typical)),
            depth=typical.depth(),
            num_two_qubit_gates=typical.num_nonlocal_gates(),
            estimated_fidelity=math.exp(-fmean(usage.loss(self._device) for usage in usages)),
            predicted=outlook.predicted,
            baseline=outlook.bound,
            signal_expected=outlook.signal_expected,
            simulation_seconds=circuits * fmean(seconds),
        )
