"""The plan of an experiment that asks a fixed list of questions, a circuit for each."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from statistics import fmean
from typing import ClassVar, Protocol

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.providers import Options

from ...transpiler._internal import Device, Usage, active_qubits
from .._running._base import warn_without_signal
from .._running._checkpoint import RunState
from .._running._estimate import Estimate
from .._running._limits import check_round
from .._running._run import Batch
from .._running._samplers import twirls
from .._running._submission import Submitter
from ._layout import Layout

_SHAPES, _SAMPLED_QUESTIONS = 8, 12


class Circuits(Protocol):
    """An experiment's circuits on one layout."""

    layout: Layout

    def circuit(self, index: int) -> QuantumCircuit:
        """Return the circuit of a question."""


class QuestionPlanner(ABC):
    """Asks every question equally often, in a seeded random order, on the best qubits.

    Args:
        size: The number of questions.
        device: The device.
        submitter: Where the circuits go.
        options: The experiment options.
        shots: The shots of each question.
    """

    #: What a question is called, in messages and as the key of its number in a circuit's metadata.
    noun: ClassVar[str]

    def __init__(
        self, size: int, device: Device, submitter: Submitter, options: Options, shots: int
    ) -> None:
        if submitter.by_levels:
            raise ValueError(
                "LevelSampler simulates searches only. Use a backend or another sampler."
            )
        if twirls(submitter.sampler):
            raise ValueError(
                "The runtime sampler's twirling would regroup the gates that this test must keep "
                "apart. Turn it off, or pass twirling=False to run."
            )
        self._size, self._device, self._submitter = size, device, submitter
        self._max_shots = options.max_shots or math.inf
        self._repeats = -(-shots // submitter.max_shots_per_circuit)
        self._shots = shots // self._repeats
        self._total = size * self._repeats * submitter.billed(self._shots)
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
    def _prediction(self, correlation: float, shots: int) -> tuple[float, float, float]:
        """Return the score, its error with so many shots each, and its classical bound.

        ``correlation`` is the share of good shots less the share of bad ones.
        """

    def _decisive_bits(self, circuit: QuantumCircuit) -> int:
        """Return the mask of the bits whose parity says whether a shot is good."""
        return (1 << circuit.num_clbits) - 1

    def _sample(self, circuits: Circuits) -> list[QuantumCircuit]:
        chosen = np.random.default_rng(0).permutation(self._size)[:_SAMPLED_QUESTIONS]
        return [circuits.circuit(index) for index in chosen.tolist()]

    def _usage(self, circuits: Circuits) -> Usage:
        """Return the summed usage of a sample of the questions."""
        usage = Usage()
        for circuit in self._sample(circuits):
            usage.add(circuit, self._device)
        return usage

    def _correlation(self, circuit: QuantumCircuit) -> float:
        """Take a faulty gate to make a shot random, and a misread bit to flip it or do nothing."""
        loss = Usage().add(circuit, self._device).loss(self._device)
        decisive = self._decisive_bits(circuit)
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
            usage = self._usage(self._circuits_on(layout, draft=True))
            moves = usage.best_placement(self._device, layout.couplings)
            placed = layout._replace(qubits=[moves[qubit] for qubit in layout.qubits])
            usage = self._usage(self._circuits_on(placed, draft=True))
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

    def next_batch(self, state: RunState) -> Batch | str:
        """Return the circuits that are still missing."""
        done = Counter(datum["metadata"][self.noun] for datum in state.data)
        missing = [i for i in range(self._size) for _ in range(self._repeats - done[i])]
        if not missing:
            return f"all {self.noun}s measured"
        cost = len(missing) * self._submitter.billed(self._shots)
        if state.shots_submitted + cost > self._max_shots:
            return "max_shots"
        if not state.data:
            warn_without_signal(self.estimate())
        circuits = self._circuits_for(state)
        order = np.random.default_rng([state.metadata["seed"], 0, 2]).permutation(missing)
        return Batch([circuits.circuit(index) for index in order.tolist()], self._shots)

    def estimate(self) -> Estimate:
        """Return the cost, and the score that the calibration data predicts."""
        usage, sample = self._usage(self._best), self._sample(self._best)
        sampled, correlation = len(sample), fmean(map(self._correlation, sample))
        fidelity = math.exp(-usage.loss(self._device) / sampled)
        predicted, error, bound = self._prediction(correlation, self._repeats * self._shots)
        per_job = self._submitter.circuits_per_job(self._shots, 1)
        jobs = math.ceil(self._size * self._repeats / per_job)
        typical = self._best.circuit(self._size // 2)
        return Estimate(
            max_jobs=jobs,
            max_shots=self._total,
            qpu_seconds=self._submitter.qpu_seconds(jobs, self._total, usage.duration / sampled),
            width=len(active_qubits(typical)),
            depth=typical.depth(),
            num_two_qubit_gates=typical.num_nonlocal_gates(),
            estimated_fidelity=fidelity,
            predicted=predicted,
            baseline=bound,
            signal_expected=predicted - bound > 2.5 * error,
        )
