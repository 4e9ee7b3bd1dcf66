"""The experiment that tests a non-contextuality inequality."""

import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2, Options

from ..._execution._internal import CircuitRunner, RunState
from ...geometry import Geometry
from ...geometry._internal import checked_geometry
from ...library._internal import whole_number
from ...transpiler._internal import device_for
from .._base import SampledExperiment
from .._estimate import Estimate
from .._observables._geometry import check_contextual, degree_bound, observed_qubits
from .._observables._layout import check_translation_options
from ._analysis import ContextualityInequalityAnalysis
from ._circuits import ContextCircuits, star
from ._metadata import InequalitySettings, is_permuted_stream
from ._planner import InequalityPlanner
from ._questions import Questions
from ._sequences import (
    PermutedStreams,
    Sequences,
    check_stream,
    default_shots,
    longest_stream,
    sequences_for,
)

#: The most contexts, chosen by hand. Each takes circuits of its own, which are all held in memory.
MAX_CONTEXTS = 10_000
# From so many seconds of QPU time on, a dry run says what streams would save. Chosen by hand.
_LONG_TEST_SECONDS = 10.0
# The stream that it advises. Longer ones save little more: see the benchmark "violations".
_ADVISED_STREAM = 100


class ContextualityInequalityExperiment(
    SampledExperiment, analysis=ContextualityInequalityAnalysis
):
    r"""Measure χ, the sum over contexts of sign × mean product, against its classical bound.

    .. math::

        \chi = \sum_{c} s_c \Big\langle \prod_{A \in c} A \Big\rangle \le L - 2d

    There are L contexts c, each with a sign s, and d is the degree of contextuality. Quantum
    mechanics gives χ = L in every state, and no non-contextual model exceeds L − 2d. Each
    observable is read through an ancilla, by the same gates in every context that holds it.
    The device negates it in half of the shots and the analysis undoes that, so an output that
    ignores the circuit gives χ = 0. The bound comes from a proven lower bound on d, found by the
    classical solver in at most 5 s.

    Args:
        geometry: A contextual geometry with Pauli labels, of at most 10,000 contexts.
        physical_qubits: The only qubits to use. By default the best are picked.
        backend: The backend, if it is not given to :meth:`run`.
        initial_state: A circuit that prepares the observables' qubits. The default is all zeros.
        stream: How many contexts each shot measures, one after another, with no fresh state
            between them. Each is drawn at random. About 100 saves most of the QPU time. On a device
            without a reset, streams measure χ and earn no verdict.
        disturbance: Whether to measure too how often a repeated observable agrees with itself,
            and to correct the bound by it. Each such repeat runs as a context does.
        seed: Fixes the order of the contexts, the draws of streams, and a simulator's shots.
        shots: How often each context is measured, or in streams how often on average. The default
            is 1,024, or more if a streamed test would otherwise take fewer than 512 shots.
        max_shots: The most shots in all. A run that needs more is refused.
        checkpoint: A file that keeps every job. If it exists, the run resumes from it.
        dynamical_decoupling: Whether idle qubits get decoupling pulses. On by default at IBM.

    Raises:
        ValueError: If the geometry has no Pauli labels or is not contextual, or if a stream would
            take more than 4,096 classical bits.

    Example:
        >>> from qiskit_aer import AerSimulator
        >>> from qiskit_contextuality import geometries
        >>> experiment = ContextualityInequalityExperiment(geometries.grid())
        >>> data = experiment.run(AerSimulator()).block_for_results()
        >>> results = data.analysis_results(dataframe=True).set_index("name").value
        >>> results["chi"].nominal_value, results["classical_bound"]
        (6.0, 4)
    """

    def __init__(
        self,
        geometry: Geometry,
        physical_qubits: Sequence[int] | None = None,
        backend: BackendV2 | None = None,
        *,
        initial_state: QuantumCircuit | None = None,
        stream: int = 1,
        disturbance: bool = False,
        seed: int | None = None,
        shots: int | None = None,
        max_shots: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        dynamical_decoupling: bool | None = None,
    ) -> None:
        size = observed_qubits(checked_geometry(geometry))
        if geometry.num_contexts > MAX_CONTEXTS:
            raise ValueError(
                f"The test takes a circuit per context, at most {MAX_CONTEXTS:,}, and this "
                f"geometry has {geometry.num_contexts:,}. Test a subgeometry."
            )
        check_contextual(geometry)
        if initial_state is not None and (
            not isinstance(initial_state, QuantumCircuit)
            or (initial_state.num_qubits, initial_state.num_clbits) != (size, 0)
            or initial_state.parameters
        ):
            raise ValueError(
                f"initial_state must be a circuit on the observables' {size} qubits, without "
                "classical bits or free parameters."
            )
        self._initial_state = initial_state
        self._width = size + 1
        options = {
            "stream": stream,
            "disturbance": disturbance,
            "seed": seed,
            "shots": shots,
            "max_shots": max_shots,
            "checkpoint": checkpoint,
            "dynamical_decoupling": dynamical_decoupling,
        }
        super().__init__(geometry, physical_qubits, self._width, backend, options)

    @classmethod
    def _default_experiment_options(cls) -> Options:
        options = super()._default_experiment_options()
        options.update_options(stream=1, disturbance=False)
        return options

    def _checked_option(self, name: str, value: Any) -> Any:
        if name == "stream":
            value = whole_number(name, value, 1)
            check_stream(Questions(self.geometry, disturbance=False), value)
        elif name == "disturbance":
            if not isinstance(value, bool | np.bool_):
                raise TypeError(f"disturbance must be True or False, not {value!r}.")
            value = bool(value)
        return super()._checked_option(name, value)

    @property
    def _stream(self) -> int:
        # An experiment that an earlier release pickled has neither this option nor the next.
        return self.experiment_options.get("stream", 1)

    def _questions(self) -> Questions:
        return Questions(self.geometry, self.experiment_options.get("disturbance", False))

    @property
    def _shots(self) -> int:
        if self.run_options.get("shots") is not None:
            return super()._shots
        return default_shots(self.geometry.num_contexts, self._stream)

    def circuits(self) -> list[QuantumCircuit]:
        """Build the test's circuits, for no particular backend.

        Returns:
            Circuits on the system's qubits and then the pointer. The first are one for each
            context or stream, with no observable negated, and the other variants follow in the
            same order. ``metadata["flips"]`` has the bits to flip back, as the counts list them.
        """
        layout = star(list(range(self._width)), self._width - 1)
        builder = ContextCircuits(self.geometry, self._initial_state, layout)
        sequences = sequences_for(self._questions(), self._stream, self._shots)
        drawn = sequences.draw(self.experiment_options.seed or 0)
        return [
            self._padded(builder.of_sequence(sequences, index, sequence, variant))
            for variant in range(sequences.questions.num_variants)
            for index, sequence in enumerate(drawn)
        ]

    def _own_metadata(self) -> dict[str, Any]:
        settings: InequalitySettings = {"initial_state": _described(self._initial_state)}
        # Defaults stay out, so that a checkpoint of an earlier release has the same settings.
        if self._stream > 1:
            settings["stream"] = self._stream
            settings["shots"] = self._shots
        if self._questions().repeats:
            settings["disturbance"] = True
        lower_bound, proven = degree_bound(self.geometry)
        return {"lower_bound": lower_bound, "proven": proven, "settings": settings}

    def _advised(self, estimate: Estimate, runner: CircuitRunner) -> Estimate:
        """Say what streams would save, if the test is long and they could earn a verdict."""
        if self._stream > 1 or estimate.qpu_seconds < _LONG_TEST_SECONDS:
            return estimate
        questions = self._questions()
        stream = min(_ADVISED_STREAM, longest_stream(questions))
        try:
            planner = self._planner_of(sequences_for(questions, stream, self._shots), runner)
            if planner.objection:
                return estimate
            seconds = planner.estimate().qpu_seconds
        except ValueError:
            return estimate
        if 2 * seconds <= estimate.qpu_seconds:
            warnings.warn(
                f"With stream={stream} (--stream {stream}), the same measurements would take about "
                f"{seconds:.0f} s of QPU time, and not {estimate.qpu_seconds:.0f} s.",
                stacklevel=3,
            )
        return replace(estimate, streamed_qpu_seconds=seconds)

    def _planner(self, runner: CircuitRunner, *, to_run: bool) -> InequalityPlanner:
        check_translation_options(self.transpile_options)
        questions = self._questions()
        if self._stream > 1 and self._resumes_permuted_streams():
            sequences: Sequences = PermutedStreams(questions, self._stream, self._shots)
            remedy = "For a verdict, start again with another checkpoint file."
        else:
            sequences = sequences_for(questions, self._stream, self._shots)
            remedy = "For a verdict, use stream=1 or a device that has a reset."
        planner = self._planner_of(sequences, runner)
        if planner.objection:
            warnings.warn(
                f"This test measures χ, but can earn no verdict: {planner.objection}. {remedy}",
                stacklevel=2,
            )
        return planner

    def _resumes_permuted_streams(self) -> bool:
        """Say whether the checkpoint holds streams of release 0.3, which must end as they began."""
        path = self.experiment_options.checkpoint
        # What is wrong with the file is said when the run takes it.
        with suppress(OSError, ValueError):
            if path is not None:
                state = RunState.load(path)
                finished = [result["metadata"] for result in state.data]
                in_flight = [circuit for job in state.in_flight for circuit in job["circuits"]]
                return any(map(is_permuted_stream, finished + in_flight))
        return False

    def _planner_of(self, sequences: Sequences, runner: CircuitRunner) -> InequalityPlanner:
        return InequalityPlanner(
            sequences,
            self._initial_state,
            dict(self.transpile_options),
            device_for(runner.backend, self._chosen_qubits),
            runner,
            self.experiment_options,
        )


def _described(circuit: QuantumCircuit | None) -> list[list[Any]] | None:
    """Return each gate's name, qubits and parameters, or ``None`` if there are no gates."""
    if not circuit:
        return None
    return [
        [each.name, [circuit.find_bit(qubit).index for qubit in each.qubits], str(each.params)]
        for each in circuit.data
    ]
