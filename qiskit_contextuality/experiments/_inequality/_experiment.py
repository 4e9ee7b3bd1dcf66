"""The experiment that tests a non-contextuality inequality."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2, Options

from ..._execution._internal import CircuitRunner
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
from ._planner import InequalityPlanner
from ._questions import Questions

MAX_CONTEXTS = 10_000
# Only whole shots are independent, so it takes this many to rule out luck.
_FEWEST_STREAMS = 512
_LONG_TEST, _ADVISED_STREAM = 10.0, 100


class ContextualityInequalityExperiment(
    SampledExperiment, analysis=ContextualityInequalityAnalysis
):
    """Measure χ, the sum over contexts of sign × mean product, against its classical bound.

    Quantum mechanics gives χ = L in every state, and no non-contextual model exceeds L − 2d. Each
    observable is read through a pointer qubit, by the same gates in every context that holds it.
    The device negates it in half of the shots and the analysis undoes that, so an output that
    ignores the circuit gives χ = 0. The bound comes from a proven lower bound on d, found by the
    classical solver in at most 5 s.

    Args:
        geometry: A contextual geometry with Pauli labels, of at most 10,000 contexts.
        physical_qubits: The only qubits to use. By default the best are picked.
        backend: The backend, if it is not given to :meth:`run`.
        initial_state: A circuit that prepares the observables' qubits. The default is all zeros.
        stream: How many contexts each shot measures, one after another, with no fresh state
            between them. About 100 saves most of the QPU time.
        disturbance: Whether to measure too how often a repeated observable agrees with itself,
            and to correct the bound by it. Each such repeat runs as a context does.
        seed: Fixes the order of the contexts, and a simulator's shots.
        shots: How often each context is measured, in equal parts for its signs. The default is
            1,024, or more if a streamed test would otherwise take fewer than 512 shots.
        max_shots: The most shots in all. A run that needs more is refused.
        checkpoint: A file that keeps every job. If it exists, the run resumes from it.
        dynamical_decoupling: On by default on IBM hardware. A given sampler keeps its own setting.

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
        self._initial_state, self._width = initial_state, size + 1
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
            Questions(self.geometry, value, disturbance=False)
        elif name == "disturbance":
            if not isinstance(value, bool | np.bool_):
                raise TypeError(f"disturbance must be True or False, not {value!r}.")
            value = bool(value)
        return super()._checked_option(name, value)

    def _questions(self) -> Questions:
        # An experiment that an earlier release pickled has neither option.
        options = self.experiment_options
        return Questions(self.geometry, options.get("stream", 1), options.get("disturbance", False))

    @property
    def _shots(self) -> int:
        if self.run_options.get("shots") is not None:
            return super()._shots
        stream = self.experiment_options.get("stream", 1)
        enough = _FEWEST_STREAMS * stream // self.geometry.num_contexts if stream > 1 else 0
        return max(super()._shots, enough)

    def circuits(self) -> list[QuantumCircuit]:
        """Build the test's circuits, for no particular backend.

        Returns:
            Circuits on the system's qubits and then the pointer. The first are one for each
            context or stream, with no observable negated, and the other variants follow in the
            same order. ``metadata["flips"]`` has the bits to flip back, as the counts list them.
        """
        layout = star(list(range(self._width)), self._width - 1)
        builder = ContextCircuits(self.geometry, self._initial_state, layout)
        questions, seed = self._questions(), self.experiment_options.seed or 0
        sequences = questions.sequences(questions.num_sequences(self._shots), seed)
        return [
            self._padded(builder.of_sequence(questions, index, sequence, variant))
            for variant in range(len(questions.flips))
            for index, sequence in enumerate(sequences)
        ]

    def _own_metadata(self) -> dict[str, Any]:
        lower_bound, proven = degree_bound(self.geometry)
        state = self._initial_state
        gates = state and [
            [each.name, [state.find_bit(qubit).index for qubit in each.qubits], str(each.params)]
            for each in state.data
        ]
        # Defaults stay out, so that a checkpoint of an earlier release has the same settings.
        settings: dict[str, Any] = {"initial_state": gates or None}
        if (questions := self._questions()).stream > 1:
            settings |= {"stream": questions.stream, "shots": self._shots}
        if questions.disturbance:
            settings["disturbance"] = True
        return {"lower_bound": lower_bound, "proven": proven, "settings": settings}

    def _advised(self, estimate: Estimate, runner: CircuitRunner) -> Estimate:
        """Say what streams would save, if the test is long and the backend can run them."""
        questions = self._questions()
        if questions.stream > 1 or estimate.qpu_seconds < _LONG_TEST:
            return estimate
        stream = min(_ADVISED_STREAM, questions.longest_stream)
        try:
            streamed = Questions(self.geometry, stream, questions.disturbance)
            seconds = self._planner_of(streamed, runner).estimate().qpu_seconds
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
        return self._planner_of(self._questions(), runner)

    def _planner_of(self, questions: Questions, runner: CircuitRunner) -> InequalityPlanner:
        return InequalityPlanner(
            questions,
            self._initial_state,
            dict(self.transpile_options),
            device_for(runner.backend, self._chosen_qubits),
            runner,
            self.experiment_options,
            self._shots,
        )
