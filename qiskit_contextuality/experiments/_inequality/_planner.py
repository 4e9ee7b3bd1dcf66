"""The qubits, the circuits and the predicted χ of an inequality test."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.providers import Options

from ..._execution._internal import CircuitRunner
from ...primitives._internal import StimSampler, rehearse
from ...transpiler._internal import Device
from .._estimate import Estimate
from .._observables._geometry import degree_bound, observed_qubits
from .._observables._layout import Layout, grown_tree, qubits_of, shuffled_couplings
from .._observables._planner import ERRORS_FOR_A_SIGNAL, Prediction, QuestionPlanner, sample_of
from ._circuits import ContextCircuits, star
from ._metadata import InequalityCircuitMetadata, sequence_number
from ._sequences import PermutedStreams, Sequences
from ._stream_scores import slots_needed
from ._tally import NO_RESETS, PREDICTABLE_ORDER

# The most qubits, stores included, that a state-vector simulation gets: 16 MB a state.
_MAX_SIMULATED_WIDTH_WITH_STORES = 20
# About so many slots are compiled to estimate a stream's duration and fidelity, chosen by hand.
_SAMPLED_SLOTS = 60
# The shots of each simulated question of a prediction. They give its share to 0.004 or better.
_PREDICTING_SHOTS = 16_384


class InequalityPlanner(QuestionPlanner[ContextCircuits]):
    """Runs every sequence of questions, in every variant.

    Attributes:
        objection: The reason for which the run can earn no verdict, if there is one.
    """

    noun = "context"

    def __init__(
        self,
        sequences: Sequences,
        initial_state: QuantumCircuit | None,
        transpile_options: Mapping[str, Any],
        device: Device,
        runner: CircuitRunner,
        options: Options,
    ) -> None:
        self._sequences = sequences
        self._questions = questions = sequences.questions
        self._geometry = questions.geometry
        self._initial_state = initial_state
        readout = sum(device.duration(name, (device.allowed[0],)) for name in ("measure", "reset"))
        super().__init__(
            sequences.count * questions.num_variants,
            sequences.shots,
            device,
            runner,
            options,
            transpile_options,
            group_size=questions.num_variants,
            # The gates of an observable are taken to last no longer than its readout.
            longest_duration=2 * readout * questions.longest * sequences.length,
        )
        self._num_observed = observed_qubits(self._geometry)
        self._num_stores = self._stores_needed()
        self._width = self._num_observed + 1 + self._num_stores
        self._chained = sequences.length > 1 and "reset" not in device.target
        self.objection = None
        if isinstance(sequences, PermutedStreams):
            self.objection = PREDICTABLE_ORDER
        elif self._chained:
            self.objection = NO_RESETS
        self._check_device()

    def _stores_needed(self) -> int:
        """Return how many qubits hold values until the end, or 0 if the pointer is reused."""
        runner = self._runner
        measures_midway = runner.capabilities.measures_midway and not runner.is_statevector_sampler
        if self._sequences.length > 1:
            if not measures_midway:
                name = (
                    "StatevectorSampler" if runner.is_statevector_sampler else runner.backend.name
                )
                raise ValueError(
                    f"A stream measures in mid-circuit, which {name} cannot. Use stream=1, or "
                    "another backend."
                )
            return 0
        num_stores = self._questions.longest - 1
        width = self._num_observed + 1 + num_stores
        if runner.is_statevector_sampler and width > _MAX_SIMULATED_WIDTH_WITH_STORES:
            raise ValueError(
                f"StatevectorSampler cannot reset the pointer, and fresh ones make {width} "
                f"qubits, of which it may get {_MAX_SIMULATED_WIDTH_WITH_STORES}. Use AerSimulator."
            )
        if not measures_midway or "reset" not in self._device.target:
            return num_stores
        # A sampler without a backend may not measure in mid-circuit, so it gets stores if they fit.
        room = min(len(self._device.qubits), _MAX_SIMULATED_WIDTH_WITH_STORES)
        return num_stores if runner.backend is None and width <= room else 0

    def _check_device(self) -> None:
        capabilities = self._runner.capabilities
        if self._num_stores and not capabilities.keeps_barriers:
            raise ValueError(
                f"{self._runner.backend.name} leaves barriers out, so its compiler could merge the "
                "measurements of a context into one, which gives χ = L on any device. "
                f"{capabilities.barrier_remedy}"
            )
        available = len(self._device.qubits)
        if available < self._width or next(self._layouts(), None) is None:
            problem = f"The test needs {self._width} connected qubits, and has {available}."
            if self._num_stores:
                problem += (
                    f" With no reset, {self._num_stores} of them must hang on the pointer, apart "
                    "from the rest."
                )
            raise ValueError(f"{problem} Use a larger backend, or more physical_qubits.")

    def _layouts(self) -> Iterator[Layout]:
        device = self._device
        if device.fully_connected:
            yield star(device.allowed[: self._width], pointer=self._num_observed)
            return
        for pointer, neighbor in shuffled_couplings(device):
            stores = []
            if self._num_stores:
                tree = grown_tree(device, neighbor, self._num_stores, avoid=[pointer])
                if tree is None:
                    continue
                stores = tree
            link = [(pointer, neighbor)] if stores else []
            # Leaving a neighbour out gives shapes with the pointer at an end.
            for avoid in (qubits_of(stores), [neighbor, *qubits_of(stores)]):
                if observed := grown_tree(device, pointer, self._num_observed + 1, avoid):
                    qubits = [*qubits_of(observed)[1:], pointer, *qubits_of(stores)]
                    yield Layout.of(qubits, [*observed, *link, *stores])

    def _circuits_on(self, layout: Layout, *, draft: bool = False) -> ContextCircuits:
        return ContextCircuits(
            self._geometry,
            self._initial_state,
            layout,
            self._device,
            self._transpile_options,
            fastest_readout=self._runner.runs_measurement_variants,
            chained=self._chained,
        )

    def _builder(self, circuits: ContextCircuits, seed: int) -> Callable[[int], QuantumCircuit]:
        drawn = self._sequences.draw(seed)

        def build(number: int) -> QuantumCircuit:
            index, variant = divmod(number, self._group_size)
            return circuits.of_sequence(self._sequences, index, drawn[index], variant)

        return build

    def _circuit_numbers(self, metadata: InequalityCircuitMetadata) -> Sequence[int]:
        first = sequence_number(metadata) * self._group_size
        # A context that an earlier release measured without flips is not paid for again.
        if "variant" not in metadata:
            return range(first, first + self._group_size)
        return [first + metadata["variant"]]

    def _single_questions(self, circuits: ContextCircuits, group: range) -> list[QuantumCircuit]:
        return [circuits.circuit(self._questions.measured([each], 0)) for each in sample_of(group)]

    def _layout_sample(self, circuits: ContextCircuits) -> list[QuantumCircuit]:
        return self._single_questions(circuits, self._questions.contexts)

    def _typical_circuits(self) -> list[QuantumCircuit]:
        enough = 1 + _SAMPLED_SLOTS // self._sequences.length
        build = self._builder(self._best, 0)
        return [build(number) for number in sample_of(range(self._num_circuits))[:enough]]

    def _mean_share(self, group: range) -> float:
        """Predict the mean share of good answers of the contexts, or of the repeats."""
        circuits = self._single_questions(self._best, group)
        share = self._share_by_fidelity(circuits, are_contexts=group == self._questions.contexts)
        # Many faults leave a repeat's agreement alone, which only a simulation can tell.
        if share < 1 and not self._chained and StimSampler.suits(circuits):
            return self._simulated_share(circuits, sample_of(group))
        return share

    def _simulated_share(self, circuits: list[QuantumCircuit], asked: list[int]) -> float:
        """Simulate Clifford circuits of single questions under the device's calibrated noise."""
        scheduled = self._runner.as_rehearsed(circuits)
        job = rehearse(self._runner.backend, scheduled, _PREDICTING_SHOTS, seed=0)
        shares = []
        for question, result in zip(asked, job.result(), strict=True):
            counts = result.join_data().get_counts()
            answers = self._questions.answers({"questions": [question]}, counts)
            shares.append(answers.counts @ answers.good[:, 0] / _PREDICTING_SHOTS)
        return fmean(shares)

    def _share_by_fidelity(self, circuits: list[QuantumCircuit], *, are_contexts: bool) -> float:
        """Predict the mean share as if every fault made the answer random."""
        shares = []
        for circuit in circuits:
            bits: Sequence[int] = range(circuit.num_clbits)
            if self._chained:
                # Each value is the XOR of two readouts. In a context's product all but two cancel.
                bits = bits[: 2 if are_contexts else 4]
            elif not are_contexts:
                bits = [bits[0], bits[-1]]
            shares.append(self._predicted_share(circuit, bits))
        return fmean(shares)

    def _outlook(self, estimate: Estimate) -> str:
        if not self._questions.repeats:
            return f"χ = {super()._outlook(estimate)}"
        plain = self._geometry.num_contexts - 2 * degree_bound(self._geometry)[0]
        side = "above" if estimate.predicted > plain else "not above"
        return (
            f"χ = {estimate.predicted:.3g} against {estimate.baseline:.3g}, the bound that is "
            f"corrected for disturbance. That χ is {side} the plain bound of {plain}, which gets "
            "a verdict of its own. The advice that follows is for the corrected bound."
        )

    def _prediction(self) -> Prediction:
        questions = self._questions
        num_contexts = len(questions.contexts)
        degree = degree_bound(self._geometry)[0]
        shots = self._num_circuits * self._runs_a_circuit * self._shots
        answers_a_question = shots * self._sequences.length / len(questions)

        share = self._mean_share(questions.contexts)
        chi = num_contexts * (2 * share - 1)
        bound: float = num_contexts - 2 * degree
        # These are of the sum of all shares, whose classical bound is len(questions) − degree.
        total = num_contexts * share
        variance = num_contexts * share * (1 - share) / answers_a_question
        if num_repeats := len(questions.repeats):
            agreement = self._mean_share(questions.repeats)
            bound += 2 * num_repeats * (1 - agreement)
            total += num_repeats * agreement
            variance += num_repeats * agreement * (1 - agreement) / answers_a_question
        if self.objection:
            return Prediction(chi, math.nan, signal_expected=False)
        total_bound = len(questions) - degree
        expected = total - total_bound > ERRORS_FOR_A_SIGNAL * math.sqrt(variance)
        if self._sequences.length > 1:
            slots = self._sequences.count * self._sequences.length
            expected = expected and slots > slots_needed(total, total_bound)
        return Prediction(chi, bound, expected)
