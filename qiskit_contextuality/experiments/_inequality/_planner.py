"""The qubits, the circuits and the predicted χ of an inequality test."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.providers import Options

from ..._execution._internal import CircuitRunner
from ...transpiler._internal import Device
from .._observables._geometry import degree_bound, observed_qubits
from .._observables._layout import Layout, grown, members, shuffled_couplings
from .._observables._planner import Outlook, QuestionPlanner
from .._reporting._scores import shots_against_luck
from ._circuits import ContextCircuits, star
from ._questions import Questions, sequence_of

_MAX_SIMULATED_WIDTH_WITH_STORES = 20


class InequalityPlanner(QuestionPlanner[ContextCircuits]):
    """Runs every sequence of questions, in every variant of the flips."""

    noun = "context"

    def __init__(
        self,
        questions: Questions,
        initial_state: QuantumCircuit | None,
        transpile_options: Mapping[str, Any],
        device: Device,
        runner: CircuitRunner,
        options: Options,
        shots: int,
    ) -> None:
        self._questions, self._geometry = questions, questions.geometry
        self._num_sequences, variants = questions.num_sequences(shots), len(questions.flips)
        readout = sum(device.duration(name, (device.allowed[0],)) for name in ("measure", "reset"))
        super().__init__(
            self._num_sequences * variants,
            device,
            runner,
            options,
            transpile_options,
            questions.shots_a_circuit(shots, self._num_sequences),
            group=variants,
            duration=2 * readout * questions.longest * questions.stream,
        )
        self._initial_state, self._system = initial_state, observed_qubits(self._geometry)
        self._stores = self._num_stores()
        self._width = self._system + 1 + self._stores
        # An ion that is read as bright leaves the qubit's two states, and needs its reset.
        must_reset = "reset" in device.target and not runner.capabilities.keeps_measured_state
        self._chained = questions.stream > 1 and not must_reset
        if self._stores and not runner.capabilities.keeps_barriers:
            raise ValueError(
                f"{runner.backend.name} leaves barriers out, so its compiler could merge the "
                "measurements of a context into one, which gives χ = L on any device. "
                f"{runner.capabilities.barrier_remedy}"
            )
        if len(device.qubits) < self._width or next(self._layouts(), None) is None:
            fresh = (
                f" With no reset, {self._stores} of them must hang on the pointer, apart from the "
                "rest."
            )
            raise ValueError(
                f"The test needs {self._width} connected qubits, and has {len(device.qubits)}."
                f"{fresh if self._stores else ''} Use a larger backend, or more physical_qubits."
            )

    def _num_stores(self) -> int:
        """Return how many qubits hold values until the end, or 0 if the pointer is reused."""
        runner, stores = self._runner, self._questions.longest - 1
        exact = runner.is_statevector_sampler
        only_at_the_end = exact or not runner.capabilities.measures_midway
        if self._questions.stream > 1:
            if only_at_the_end:
                raise ValueError(
                    "A stream measures in mid-circuit, which "
                    f"{'StatevectorSampler' if exact else runner.backend.name} cannot. Use "
                    "stream=1, or another backend."
                )
            return 0
        widest = self._system + 1 + stores
        if exact and widest > _MAX_SIMULATED_WIDTH_WITH_STORES:
            raise ValueError(
                f"StatevectorSampler cannot reset the pointer, and fresh ones make {widest} "
                f"qubits, of which it may get {_MAX_SIMULATED_WIDTH_WITH_STORES}. Use AerSimulator."
            )
        # A sampler without a backend may not measure in mid-circuit.
        room = min(len(self._device.qubits), _MAX_SIMULATED_WIDTH_WITH_STORES)
        unknown = runner.backend is None and widest <= room
        return stores if only_at_the_end or unknown or "reset" not in self._device.target else 0

    def _layouts(self) -> Iterator[Layout]:
        device = self._device
        if device.fully_connected:
            yield star(device.allowed[: self._width], self._system)
            return
        for pointer, neighbor in shuffled_couplings(device):
            stores = grown(device, neighbor, self._stores, [pointer]) if self._stores else []
            if stores is None:
                continue
            # Leaving a neighbour out gives shapes with the pointer at an end.
            for avoid in (members(stores), [neighbor, *members(stores)]):
                if system := grown(device, pointer, self._system + 1, avoid):
                    qubits = [*members(system)[1:], pointer, *members(stores)]
                    link = [(pointer, neighbor)] if stores else []
                    yield Layout.of(qubits, system + link + stores)

    def _circuits_on(self, layout: Layout, *, draft: bool = False) -> ContextCircuits:
        return ContextCircuits(
            self._geometry,
            self._initial_state,
            layout,
            self._device,
            self._transpile_options,
            variants=self._runner.runs_measurement_variants,
            chained=self._chained,
        )

    def _builder(self, circuits: ContextCircuits, seed: int) -> Callable[[int], QuantumCircuit]:
        sequences = self._questions.sequences(self._num_sequences, seed)

        def build(number: int) -> QuantumCircuit:
            index, variant = divmod(number, self._group)
            return circuits.of_sequence(self._questions, index, sequences[index], variant)

        return build

    def _numbers(self, metadata: dict[str, Any]) -> Sequence[int]:
        first = sequence_of(metadata)[0] * self._group
        # A context that an earlier release measured without flips is not paid for again.
        if "variant" not in metadata:
            return range(first, first + self._group)
        return [first + metadata["variant"]]

    def _alone(self, circuits: ContextCircuits, questions: range) -> list[QuantumCircuit]:
        chosen = self._some_of(questions)
        return [circuits.circuit(self._questions.measured([each], 0)) for each in chosen]

    def _sample(self, circuits: ContextCircuits) -> list[QuantumCircuit]:
        return self._alone(circuits, range(self._geometry.num_contexts))

    def _representatives(self) -> list[QuantumCircuit]:
        numbers = self._some_of(range(self._size))
        return list(map(self._builder(self._best, 0), numbers[: 1 + 60 // self._questions.stream]))

    def _mean_correlation(self, questions: range, *, probes: bool) -> float:
        def decisive(circuit: QuantumCircuit) -> int:
            every = (1 << circuit.num_clbits) - 1
            ends = 1 | 1 << circuit.num_clbits - 1
            # A chained value is the sum of two readouts, so those within a context cancel.
            if self._chained:
                return every & 0b1111 if probes else ends
            return ends if probes else every

        circuits = self._alone(self._best, questions)
        return fmean(self._correlation(each, decisive(each)) for each in circuits)

    def _outlook(self) -> Outlook:
        size, asked = self._geometry.num_contexts, len(self._questions)
        shots = self._size * self._repeats * self._shots
        each = shots * self._questions.stream / asked
        correlation = self._mean_correlation(range(size), probes=False)
        chi, bound = size * correlation, size - 2 * degree_bound(self._geometry)[0]
        variance, correction = size * (1 - correlation**2) / each, 0.0
        if probes := range(size, asked):
            agreement = self._mean_correlation(probes, probes=True)
            correction = len(probes) * (1 - agreement)
            variance += len(probes) * (1 - agreement**2) / each
        expected = chi - bound - correction > 2.5 * math.sqrt(variance)
        if self._questions.stream > 1:
            good, needed = asked - (size - chi + correction) / 2, asked - (size - bound) / 2
            expected = expected and shots > shots_against_luck(good, needed)
        return Outlook(chi, bound + correction if probes else bound, expected)
