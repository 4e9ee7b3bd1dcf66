"""The plan of an experiment that runs a fixed list of circuits."""

import math
import warnings
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from statistics import fmean
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.providers import Options

from ..._execution._internal import Batch, CircuitRunner, RunState, check_round
from ...transpiler._internal import Device, Usage, active_qubits
from .._estimate import Estimate, warn_if_slow
from ._layout import Layout

#: A dry run expects a signal from so many standard errors on. It is half of what a verdict needs,
#: chosen by hand, since a prediction from calibration data is rough.
ERRORS_FOR_A_SIGNAL = 2.5
# The layouts that are listed in search of different shapes, chosen by hand.
_LISTED_LAYOUTS = 160
# The shapes that are compiled and compared, chosen by hand.
_COMPARED_SHAPES = 8
# The questions by which a shape is judged, chosen by hand.
_SAMPLED_QUESTIONS = 12


class CircuitsOnLayout(Protocol):
    """An experiment's circuits on one layout."""

    layout: Layout


Circuits = TypeVar("Circuits", bound=CircuitsOnLayout)


class Prediction(NamedTuple):
    """A predicted score, the bound that it must beat, and whether the shots will show that."""

    score: float
    bound: float
    signal_expected: bool


def sample_of(numbers: range) -> list[int]:
    """Return a few of the numbers, always the same ones."""
    return np.random.default_rng(0).permutation(numbers)[:_SAMPLED_QUESTIONS].tolist()


class QuestionPlanner(ABC, Generic[Circuits]):
    """Runs every circuit equally often, in a seeded random order, on the best qubits.

    Args:
        num_circuits: The number of different circuits.
        shots: The shots of each.
        device: The device.
        runner: Where the circuits go.
        options: The experiment options.
        transpile_options: The transpile options.
        group_size: How many circuits in a row belong together, and run one after another.
        longest_duration: The seconds that no circuit is likely to exceed, if they are long.
    """

    #: What a question is called in messages.
    noun: ClassVar[str]

    def __init__(
        self,
        num_circuits: int,
        shots: int,
        device: Device,
        runner: CircuitRunner,
        options: Options,
        transpile_options: Mapping[str, Any],
        *,
        group_size: int = 1,
        longest_duration: float = 0.0,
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
        self._num_circuits = num_circuits
        self._group_size = group_size
        self._device = device
        self._runner = runner
        self._transpile_options = dict(transpile_options)
        if runner.translation_plugin and not transpile_options.get("translation_method"):
            self._transpile_options["translation_method"] = runner.translation_plugin

        # A circuit with more shots than the backend takes at once is submitted several times.
        self._runs_a_circuit = math.ceil(shots / runner.max_shots_for(longest_duration))
        self._shots = shots // self._runs_a_circuit
        self._total_shots = num_circuits * self._runs_a_circuit * runner.billed_shots(self._shots)
        # This refuses limits under which no job holds a circuit.
        runner.circuits_per_job(self._shots, 1)
        check_round(num_circuits * self._runs_a_circuit, self._total_shots)
        self._max_shots = options.max_shots or math.inf
        if self._total_shots > self._max_shots:
            raise ValueError(
                f"The test takes {self._total_shots:,} shots, and max_shots is "
                f"{self._max_shots:,}. Lower shots, which counts per {self.noun}."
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
    def _circuit_numbers(self, metadata: Any) -> Sequence[int]:
        """Return the numbers of the circuits that a finished one stands for."""

    @abstractmethod
    def _layout_sample(self, circuits: Circuits) -> list[QuantumCircuit]:
        """Return circuits of a few single questions, by which layouts are compared."""

    @abstractmethod
    def _prediction(self) -> Prediction:
        """Predict the score on the best layout."""

    def _typical_circuits(self) -> list[QuantumCircuit]:
        """Return circuits whose mean duration and fidelity are like those of a run."""
        return self._layout_sample(self._best)

    def _usage(self, circuits: list[QuantumCircuit]) -> Usage:
        usage = Usage()
        for circuit in circuits:
            usage.add(circuit, self._device)
        return usage

    def _predicted_share(self, circuit: QuantumCircuit, deciding_bits: Collection[int]) -> float:
        """Predict the share of good answers to a question whose answer is a parity of some bits.

        A faulty gate is taken to make the answer random. A misread bit reverses the answer if it
        is one of the deciding bits, and otherwise does nothing.
        """
        # The loss, −ln(fidelity), counts each readout once, as if a misreading gave a random
        # answer. A reversal costs twice that, and a harmless misreading nothing.
        loss = self._usage([circuit]).loss(self._device)
        for each in circuit.data:
            if each.clbits:
                qubit = circuit.find_bit(each.qubits[0]).index
                readout_loss = self._device.loss(each.name, (qubit,))
                decides = circuit.find_bit(each.clbits[0]).index in deciding_bits
                loss += readout_loss if decides else -readout_loss
        return (1 + math.exp(-loss)) / 2

    @cached_property
    def _best(self) -> Circuits:
        """The circuits on the layout with the least calibrated error."""
        if self._device.fully_connected:
            return self._circuits_on(next(self._layouts()))
        shapes = {frozenset(each.edges): each for each in islice(self._layouts(), _LISTED_LAYOUTS)}
        candidates = []
        for layout in islice(shapes.values(), _COMPARED_SHAPES):
            moves, _ = self._draft_usage(layout).best_placement(self._device, layout.couplings)
            placed = layout._replace(qubits=[moves[qubit] for qubit in layout.qubits])
            candidates.append((self._draft_usage(placed).loss(self._device), placed))
        _, best = min(candidates)
        return self._circuits_on(best)

    def _draft_usage(self, layout: Layout) -> Usage:
        return self._usage(self._layout_sample(self._circuits_on(layout, draft=True)))

    def _circuits_for(self, state: RunState) -> Circuits:
        """Keep a resumed run on its qubits: the bound is for one set of measurements, not a mix."""
        stored = state.metadata.get("layout")
        if not (state.data and stored):
            state.metadata["layout"] = self._best.layout.as_metadata()
            return self._best
        layout = Layout.from_metadata(stored)
        if not layout.fits(self._device):
            raise ValueError(
                f"The run began on qubits {layout.qubits}, which can no longer all be used. Resume "
                "with those physical_qubits when they work, or name another checkpoint file."
            )
        return self._circuits_on(layout)

    def _missing_groups(self, state: RunState) -> list[list[int]]:
        """Return the numbers of the circuits that are still to run, in their groups."""
        runs: Counter[int] = Counter()
        shots: Counter[int] = Counter()
        for result in state.data:
            numbers = self._circuit_numbers(result["metadata"])
            for number in numbers:
                runs[number] += 1
                shots[number] += result["shots"] // len(numbers)
        # A limit may have changed since, and with it the number of runs that the shots take.
        runs_left = [
            self._runs_a_circuit - max(runs[number], round(shots[number] / self._shots))
            for number in range(self._num_circuits)
        ]
        missing = []
        for start in range(0, self._num_circuits, self._group_size):
            group = range(start, start + self._group_size)
            for run in range(max(runs_left[number] for number in group)):
                missing.append([number for number in group if runs_left[number] > run])
        return missing

    def next_batch(self, state: RunState) -> Batch | str:
        """Return the circuits that are still missing, or the reason to stop."""
        groups = self._missing_groups(state)
        if not groups:
            return f"all {self.noun}s measured"
        cost = sum(map(len, groups)) * self._runner.billed_shots(self._shots)
        if state.shots_submitted + cost > self._max_shots:
            return "max_shots"
        if not state.data:
            self._warn_without_signal()
            warn_if_slow(self._estimate.simulation_seconds)
        seed = state.metadata["seed"]
        build = self._builder(self._circuits_for(state), seed)
        # The constants set this generator apart from the others that the run's seed gives.
        order = np.random.default_rng([seed, 0, 2]).permutation(len(groups))
        return Batch([build(number) for index in order for number in groups[index]], self._shots)

    def _warn_without_signal(self) -> None:
        """Warn if the predicted score will not beat its bound, and say what would help."""
        estimate = self._estimate
        if estimate.signal_expected or math.isnan(estimate.baseline):
            return
        remedy = "Use more shots."
        if estimate.predicted <= estimate.baseline:
            remedy = "More shots will not help: use a smaller geometry or a better device."
        warnings.warn(f"No signal is predicted: {self._outlook(estimate)} {remedy}", stacklevel=3)

    def _outlook(self, estimate: Estimate) -> str:
        """Set the predicted score beside the bound that it must beat."""
        return f"{estimate.predicted:.3g} against the classical bound of {estimate.baseline:.3g}."

    def estimate(self) -> Estimate:
        """Return the cost, and the score that the calibration data predicts."""
        return self._estimate

    @cached_property
    def _estimate(self) -> Estimate:
        runner = self._runner
        sample = self._typical_circuits()
        usages = [self._usage([circuit]) for circuit in sample]
        durations = [usage.duration for usage in usages]
        seconds = [runner.simulation_seconds(circuit, self._shots) for circuit in sample]
        typical = self._builder(self._best, 0)(self._num_circuits // 2)
        num_submitted = self._num_circuits * self._runs_a_circuit
        per_job = runner.circuits_per_job(self._shots, 1, max(durations))
        jobs = (
            num_submitted if runner.needs_own_job(typical) else math.ceil(num_submitted / per_job)
        )
        prediction = self._prediction()
        return Estimate(
            max_jobs=jobs,
            expected_jobs=jobs,
            max_shots=self._total_shots,
            qpu_seconds=runner.qpu_seconds(jobs, self._total_shots, fmean(durations)),
            width=len(active_qubits(typical)),
            depth=typical.depth(),
            num_two_qubit_gates=typical.num_nonlocal_gates(),
            estimated_fidelity=math.exp(-fmean(usage.loss(self._device) for usage in usages)),
            predicted=prediction.score,
            baseline=prediction.bound,
            signal_expected=prediction.signal_expected,
            simulation_seconds=num_submitted * fmean(seconds),
        )
