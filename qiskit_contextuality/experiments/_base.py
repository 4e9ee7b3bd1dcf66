"""What the experiments share: options, the choice of sampler, checkpoints and ``run``."""

from __future__ import annotations

import inspect
import os
from abc import abstractmethod
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any, ClassVar, Protocol

import numpy as np
from qiskit.circuit import QuantumCircuit, QuantumRegister
from qiskit.primitives import BackendSamplerV2, BaseSamplerV2
from qiskit.providers import BackendV2, Options
from qiskit_experiments.framework import BaseAnalysis, BaseExperiment

from .._execution._internal import (
    Batch,
    Checkpoint,
    CircuitRunner,
    Run,
    RunState,
    is_from_runtime,
    runner_for,
)
from .._metadata import METADATA_VERSION
from .._reports import ANALYSES
from ..geometry import Geometry
from ..library._internal import whole_number
from ..transpiler._internal import checked_backend, is_simulator
from ._data import ContextualityData, start_run
from ._estimate import Estimate, warn_without_signal
from ._framework import StorableExperiment
from ._provenance import note_calibration, versions
from ._transpile_options import check_transpile_options, errors_naming, is_transpile_option

# As in Qiskit's own samplers.
DEFAULT_SHOTS = 1024
# The most shots that IBM takes in one job, over all its circuits.
_DEFAULT_MAX_EXECUTIONS = 10_000_000
# The most two-qubit gates in one circuit, from IBM's guide to job limits.
_DEFAULT_MAX_TWO_QUBIT_GATES = 400_000
# A seed that we draw stays below this, so that every JSON reader keeps it exact.
_SEED_LIMIT = 2**53

_POSITIVE_INTEGER_OPTIONS = (
    "max_circuits",
    "max_executions",
    "max_qubits",
    "max_queries",
    "max_rounds",
    "max_shots",
)
_RUN_OPTIONS = ("shots", "seed_simulator", "meas_level")


class Planner(Protocol):
    """Decides the circuits of one run. Creating it refuses what cannot run, and is quick."""

    def next_batch(self, state: RunState) -> Batch | str:
        """Return the next circuits, or why there are none."""

    def estimate(self) -> Estimate:
        """Return the cost and the predicted signal."""


class SampledExperiment(StorableExperiment):
    """An experiment on a geometry, run through any Sampler V2.

    A new kind of experiment names its analysis, ``class Mine(SampledExperiment, analysis=...)``,
    and its class name then stands for it in checkpoints.
    """

    _kind: ClassVar[str]

    def __init_subclass__(cls, analysis: type[BaseAnalysis] | None = None, **rest: Any) -> None:
        super().__init_subclass__(**rest)
        if analysis is not None:
            cls._kind = cls.__name__
            ANALYSES[cls._kind] = analysis

    def __init__(
        self,
        geometry: Geometry,
        physical_qubits: Sequence[int] | None,
        width: int,
        backend: BackendV2 | None,
        options: dict[str, Any],
    ) -> None:
        self._geometry = geometry
        self._chosen_qubits: list[int] | None = None
        if physical_qubits is not None:
            self._chosen_qubits = [
                whole_number("A physical qubit", qubit, 0) for qubit in physical_qubits
            ]
        analysis = ANALYSES[self._kind]()
        super().__init__(self._chosen_qubits or range(width), analysis, checked_backend(backend))
        _set_options(self, {name: value for name, value in options.items() if value is not None})
        # config() repeats the arguments, and JSON has neither paths nor ranges.
        self.__init_kwargs__.update(
            physical_qubits=self._chosen_qubits, checkpoint=self.experiment_options.checkpoint
        )

    @property
    def geometry(self) -> Geometry:
        """The geometry."""
        return self._geometry

    @classmethod
    def _default_experiment_options(cls) -> Options:
        options = super()._default_experiment_options()
        options.update_options(
            seed=None,
            checkpoint=None,
            max_shots=None,
            dynamical_decoupling=None,
            twirling=None,
            max_executions=_DEFAULT_MAX_EXECUTIONS,
            max_two_qubit_gates=_DEFAULT_MAX_TWO_QUBIT_GATES,
        )
        return options

    @classmethod
    def _default_transpile_options(cls) -> Options:
        return Options()

    def set_experiment_options(self, **fields: Any) -> None:
        """Set experiment options, after checking them.

        Args:
            fields: The options, by name.

        Raises:
            AttributeError: If one is no experiment option.
            TypeError: If a value is of the wrong kind.
            ValueError: If a value is out of its range.
        """
        for name, value in fields.items():
            if name not in self.experiment_options and is_transpile_option(name):
                raise AttributeError(_transpile_advice(name, value))
        checked = {name: self._checked_option(name, value) for name, value in fields.items()}
        super().set_experiment_options(**checked)

    def _checked_option(self, name: str, value: Any) -> Any:
        if value is not None and name in _POSITIVE_INTEGER_OPTIONS:
            return whole_number(name, value, 1)
        if value is not None and name == "seed":
            return whole_number(name, value, 0)
        if value is not None and name == "checkpoint":
            return os.fspath(value)
        if name == "confidence" and not 0 < value < 1:
            raise ValueError(f"confidence must lie strictly between 0 and 1, not {value}.")
        return value

    def _advised(self, estimate: Estimate, runner: CircuitRunner) -> Estimate:
        """Return a dry run's estimate, with what the experiment knows of cheaper ways."""
        return estimate

    @property
    def _other_remedy(self) -> str:
        """What else to try where no signal is predicted, as a sentence after a space."""
        return ""

    @property
    def _shots(self) -> int:
        shots = self.run_options.get("shots")
        return DEFAULT_SHOTS if shots is None else whole_number("shots", shots, 1)

    @abstractmethod
    def _planner(self, runner: CircuitRunner, *, to_run: bool) -> Planner:
        """Return the planner of a run or a dry run."""

    @abstractmethod
    def _own_metadata(self) -> dict[str, Any]:
        """Return what the analysis needs, and the ``settings`` that a resumed run must share."""

    def _checked_planner(self, runner: CircuitRunner, *, to_run: bool) -> Planner:
        options = dict(self.transpile_options)
        check_transpile_options(options)
        planner = self._planner(runner, to_run=to_run)
        if options:
            # Some options fail only on the real circuit, so one is compiled now.
            with errors_naming(options):
                planner.estimate()
        return planner

    def _metadata(self) -> dict[str, Any]:
        return super()._metadata() | self._stored_metadata(self._own_runner())

    def _stored_metadata(self, runner: CircuitRunner | None) -> dict[str, Any]:
        backend = runner.backend if runner else None
        return self._own_metadata() | {
            "format_version": METADATA_VERSION,
            "experiment": self._kind,
            "geometry": self._geometry.__json_encode__(),
            "physical_qubits": list(self.physical_qubits),
            "backend": None if backend is None else backend.name,
            "ran_on": runner.ran_on if runner else "an unknown backend",
            "versions": versions(),
        }

    def _own_runner(self) -> CircuitRunner | None:
        """Describe the backend to a composite experiment, which submits by itself."""
        if self.backend is None:
            return None
        sampler = BackendSamplerV2(backend=self.backend)
        return runner_for(self.backend, sampler, self.experiment_options, self._scheduling)

    @property
    def _scheduling(self) -> str | None:
        return self.transpile_options.get("scheduling_method")

    def _transpiled_circuits(self) -> list[QuantumCircuit]:
        runner = self._own_runner()
        if runner is None:
            raise ValueError("There is no backend to compile for. Set experiment.backend.")
        planner = self._checked_planner(runner, to_run=False)
        batch = planner.next_batch(RunState({"seed": self._seed(runner)}))
        assert isinstance(batch, Batch)
        return runner.finish(batch.circuits)

    def _padded(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Give a circuit a qubit for each physical one, as composite experiments expect."""
        if self.num_qubits > circuit.num_qubits:
            circuit.add_register(QuantumRegister(self.num_qubits - circuit.num_qubits, "spare"))
        return circuit

    def _seed(self, runner: CircuitRunner) -> int:
        """Return the experiment's seed, or else the simulator's, or else a new one."""
        given = (self.experiment_options.seed, self.run_options.get("seed_simulator"), runner.seed)
        for seed in given:
            if seed is not None:
                return int(seed)
        return int(np.random.default_rng().integers(_SEED_LIMIT))

    def _prepared(
        self, backend: BackendV2 | None, sampler: BaseSamplerV2 | None, options: dict[str, Any]
    ) -> tuple[SampledExperiment, CircuitRunner]:
        """Return a copy of the experiment with one run's options, and what runs its circuits."""
        experiment = self.copy()
        _set_options(experiment, options)
        unknown = sorted(experiment.run_options.keys() - _RUN_OPTIONS)
        if unknown:
            name = unknown[0]
            raise ValueError(experiment._advice_on(name, experiment.run_options[name]))
        backend = self.backend if backend is None else backend
        runner = runner_for(backend, sampler, experiment.experiment_options, self._scheduling)
        if runner.backend is not None:
            experiment.backend = runner.backend
        return experiment, runner

    def _advice_on(self, name: str, value: Any) -> str:
        """Say where an option belongs that a run does not take."""
        if is_transpile_option(name):
            return _transpile_advice(name, value)
        known = [*_RUN_OPTIONS, *self.experiment_options]
        if name in inspect.signature(type(self)).parameters:
            return f"{name!r} is fixed when the experiment is made. Give it to {self._kind}(...)."
        if name in self.analysis.options:
            return f"{name!r} is the analysis's option. Use experiment.analysis.set_options."
        guess = "".join(f" Did you mean {each!r}?" for each in get_close_matches(name, known, 1))
        return (
            f"{name!r} is no option of this experiment.{guess} Set a sampler's or simulator's own "
            "options on it, and pass it as sampler= or as the backend."
        )

    def dry_run(
        self, backend: BackendV2 | None = None, sampler: BaseSamplerV2 | None = None, **options: Any
    ) -> Estimate:
        """Compile, and return the most that :meth:`run` would cost and what it should show.

        Nothing is submitted. It warns if no signal is predicted.

        Args:
            backend: The device or simulator.
            sampler: Any Sampler V2, as for :meth:`run`.
            options: Run options and experiment options, as for :meth:`run`.

        Returns:
            The cost and the prediction.

        Raises:
            ValueError: If :meth:`run` would refuse to start.
        """
        experiment, runner = self._prepared(backend, sampler, options)
        estimate = experiment._checked_planner(runner, to_run=False).estimate()
        warn_without_signal(estimate, experiment._other_remedy)
        return experiment._advised(estimate, runner)

    def run(
        self,
        backend: BackendV2 | None = None,
        sampler: BaseSamplerV2 | None = None,
        analysis: BaseAnalysis | str | None = "default",
        timeout: float | None = None,
        backend_run: bool | None = None,
        **options: Any,
    ) -> ContextualityData:
        """Start the run and return at once. ``block_for_results()`` waits for all its rounds.

        Args:
            backend: The device or simulator. A fake backend is simulated with its calibrated
                noise, that of waiting qubits included.
            sampler: Any Sampler V2. Circuits are compiled for its own backend if it has one, and
                else for ``backend``. It is never changed.
            analysis: An analysis in place of the experiment's own, or ``None`` for none.
            timeout: The seconds after which the run is cancelled.
            backend_run: Whether to submit through ``backend.run``.
            options: Run options (``shots``, ``seed_simulator``) and experiment options, for this
                run alone.

        Returns:
            The experiment data, which grows as the jobs finish.

        Raises:
            ValueError: Before anything is submitted, if the experiment does not fit the backend
                or its limits, if a transpile option cannot be used, or if the checkpoint belongs
                to another run or is in use.
        """
        backend = self.backend if backend is None else backend
        if backend_run and sampler is None and backend is not None:
            if _is_ibm_device(backend):
                raise ValueError("IBM's devices have no backend.run. Leave backend_run out.")
            sampler = BackendSamplerV2(backend=backend)
        experiment, runner = self._prepared(backend, sampler, options)
        if isinstance(analysis, BaseAnalysis):
            experiment.analysis = analysis
        data = experiment._start(runner, timeout)
        if analysis and experiment.analysis:
            return experiment.analysis.run(data)
        return data

    def _start(self, runner: CircuitRunner, timeout: float | None) -> ContextualityData:
        planner = self._checked_planner(runner, to_run=True)
        state = RunState(self._stored_metadata(runner) | {"seed": self._seed(runner)})
        path = self.experiment_options.checkpoint
        checkpoint = None if path is None else Checkpoint(path)
        if checkpoint is not None:
            try:
                state = checkpoint.resume(state)
            except BaseException:
                checkpoint.release()
                raise
        note_calibration(state.metadata, runner.backend)
        run = Run(state, planner.next_batch, runner, checkpoint, timeout)
        return start_run(self, run)


def _transpile_advice(name: str, value: Any) -> str:
    shown = repr(value) if isinstance(value, int | str) else "..."
    return (
        f"{name!r} is a transpile option. Call experiment.set_transpile_options({name}={shown}) "
        "before the run."
    )


def _is_ibm_device(backend: BackendV2) -> bool:
    return is_from_runtime(backend) and not is_simulator(backend)


def _set_options(experiment: BaseExperiment, options: dict[str, Any]) -> None:
    """Set experiment options and run options that were given side by side."""
    own = options.keys() & experiment.experiment_options.keys()
    experiment.set_experiment_options(**{name: options[name] for name in own})
    experiment.set_run_options(**{name: options[name] for name in options.keys() - own})
