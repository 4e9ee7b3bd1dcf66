"""The experiment that searches for the degree of contextuality."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2, Options

from ..._execution._internal import Batch, CircuitRunner, RunState, runner_for
from ..._methods import chosen_method
from ...classical._internal import cheap_lower_bound
from ...geometry import Geometry
from ...geometry._internal import checked_geometry
from ...primitives import LevelSampler
from ...primitives._internal import check_samplable
from ...schedules import Schedule
from ...transpiler._internal import Compiler, check_size, is_ideal_simulator
from .._base import SampledExperiment
from ._analysis import ContextualityDegreeAnalysis
from ._budget import Budget
from ._choice import Choice, choice_without_noise
from ._metadata import SearchSettings
from ._planner import DegreePlanner
from ._rounds import Plan

_lower_bound = lru_cache(maxsize=8)(cheap_lower_bound)


class ContextualityDegreeExperiment(SampledExperiment, analysis=ContextualityDegreeAnalysis):
    """Search for the assignment that violates the fewest contexts, and test the amplification.

    The search is blind. Each round runs an amplified circuit beside a control, under random
    encoding offsets, and every shot is recounted classically. It stops when the best level meets
    a classical lower bound, when a lower one would have been seen with probability
    ``confidence``, or at its budget. A last round then measures the amplification on fresh shots.
    A significant one shows that the circuit beat its control and chance, and no more.

    On a wide geometry the best level is too rare to count. QAOA then lowers the *mean level*, the
    mean number of violated contexts, and the run ends once that has its verdict.

    Args:
        geometry: The geometry, of at most 1,000 contexts.
        physical_qubits: The only qubits to use. By default the best are picked.
        backend: The backend, if it is not given to :meth:`run`.
        method: ``"quasi_grover"`` or ``"grover"``, which are the paper's, or ``"qaoa"``, which
            withstands the most noise but can rule out no level. By default it is chosen, blind,
            for the geometry and the device, and the results say which and why. A ``schedule``
            implies the first and a ``threshold`` the second, and a checkpoint keeps its own.
        seed: Fixes the offsets, the policy's choices and a simulator's shots.
        schedule: Pins a single round of quasi-Grover or of QAOA.
        threshold: With ``queries``, pins a single Grover round. If ``method="quasi_grover"``
            is given too, the round has the blind schedule for that level instead.
        queries: The number of queries of that round. With ``method="qaoa"`` it pins so many
            layers, with blind angles.
        shots: The amplified shots of a round, over all offsets. The control has as many. The
            default is 1,024, which QAOA raises up to 8,192 where that saves a job.
        max_rounds: The most rounds (20).
        max_shots: The most shots of the whole run, controls included.
        max_qubits: The most qubits, ancillas included. The default is what the backend, or its
            simulation, can run.
        checkpoint: A file that keeps every round. If it exists, the run resumes from it.
        dynamical_decoupling: On by default on IBM hardware. A given sampler keeps its own setting.
        twirling: Pauli twirling by the IBM runtime's sampler, on top of the random offsets.
            Off by default.

    Further experiment options are ``confidence`` (0.99), ``max_queries`` (300, or fewer where
    a simulated state has 19 qubits or more), and the limits
    ``max_circuits``, ``max_executions`` and ``max_two_qubit_gates``.

    Raises:
        TypeError: If the geometry is no :class:`~.Geometry`, or a count is no whole number.
        ValueError: If the method is unknown, or the arguments that pin a round do not go together.

    Example:
        >>> from qiskit_aer import AerSimulator
        >>> from qiskit_contextuality import geometries
        >>> experiment = ContextualityDegreeExperiment(geometries.doily(), seed=1)
        >>> data = experiment.run(AerSimulator()).block_for_results()
        >>> degree = data.analysis_results("degree", dataframe=True).iloc[0]
        >>> degree.value, bool(degree.proven)
        (3, True)
    """

    # These defaults serve the pickles of earlier releases.
    _ruled = False
    _reason = "it was asked for"

    def __init__(
        self,
        geometry: Geometry,
        physical_qubits: Sequence[int] | None = None,
        backend: BackendV2 | None = None,
        *,
        method: str | None = None,
        seed: int | None = None,
        schedule: Schedule | None = None,
        threshold: int | None = None,
        queries: int | None = None,
        shots: int | None = None,
        max_rounds: int | None = None,
        max_shots: int | None = None,
        max_qubits: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        dynamical_decoupling: bool | None = None,
        twirling: bool | None = None,
    ) -> None:
        checked_geometry(geometry)
        chosen = chosen_method(method, threshold)
        angles = chosen.pinned(geometry, schedule, threshold, queries)
        level = None if threshold is None else int(threshold)
        self._method = None if method is None and angles is None else chosen.name
        #: Whether the pinned angles are a rule's, which a later release may have changed.
        self._ruled = angles is not None and schedule is None
        self._pinned = None if angles is None else Plan("pinned", level, chosen, angles)
        options = {
            "seed": seed,
            "shots": shots,
            "max_rounds": max_rounds,
            "max_shots": max_shots,
            "max_qubits": max_qubits,
            "checkpoint": checkpoint,
            "dynamical_decoupling": dynamical_decoupling,
            "twirling": twirling,
        }
        super().__init__(geometry, physical_qubits, chosen.width(geometry), backend, options)

    @classmethod
    def _default_experiment_options(cls) -> Options:
        options = super()._default_experiment_options()
        options.update_options(max_rounds=20, max_qubits=None, max_queries=None, confidence=0.99)
        return options

    def circuits(self) -> list[QuantumCircuit]:
        """Return the first round in the library's gates, on the reduced geometry.

        Returns:
            Pairs of a search and its control. Their method is the one that a run on the
            experiment's backend would take, or else one without noise.
        """
        runner = runner_for(None, LevelSampler(), self.experiment_options)
        choice = self._choice(runner)
        if self._method is None and (own := self._own_runner()) is not None:
            # Only a run refuses a backend that is too small.
            with suppress(ValueError):
                choice = self._planner(own, to_run=False).choice
        planner = self._planner(runner, to_run=False, choice=choice)
        batch = planner.next_batch(RunState({"seed": 0}))
        assert isinstance(batch, Batch)
        return [self._padded(circuit) for circuit in batch.circuits]

    def _finalize(self) -> None:
        # Only composite experiments call this. They submit once, and would stop at round one.
        if self._pinned is None:
            raise ValueError(
                "An adaptive search cannot run inside BatchExperiment or ParallelExperiment. Run "
                "it alone, or pin one round with schedule=, or with threshold= and queries=."
            )

    @property
    def _other_remedy(self) -> str:
        return chosen_method(self._method).other_remedy if self._method else ""

    def _own_metadata(self) -> dict[str, Any]:
        pinned = self._pinned.as_metadata() if self._pinned else None
        settings: SearchSettings = {"method": self._method, "pinned": pinned}
        return {"lower_bound": _lower_bound(self.geometry), "settings": settings}

    def _prepared(
        self, backend: BackendV2 | None, sampler: BaseSamplerV2 | None, options: dict[str, Any]
    ) -> tuple[SampledExperiment, CircuitRunner]:
        experiment, runner = super()._prepared(backend, sampler, options)
        assert isinstance(experiment, ContextualityDegreeExperiment)
        if (path := experiment.experiment_options.checkpoint) is not None:
            # What is wrong with the file is said when the run takes it.
            with suppress(OSError, ValueError, KeyError, TypeError):
                experiment._adopt_settings(RunState.load(path).metadata["settings"])  # noqa: SLF001
        return experiment, runner

    def _adopt_settings(self, settings: SearchSettings) -> None:
        """Take from a checkpoint what the user left to us: the method, and blind angles."""
        stored = settings["pinned"]
        if self._method is None and stored is None and settings["method"] is not None:
            self._method = chosen_method(settings["method"]).name
            self._reason = "the checkpoint began with it"
        if (
            self._ruled
            and self._pinned
            and stored
            and len(stored["betas"]) == len(self._pinned.schedule)
        ):
            self._pinned = replace(
                self._pinned, schedule=Schedule(stored["betas"], stored["phases"])
            )

    def _choice(self, runner: CircuitRunner) -> Choice | None:
        """Return the method, unless it depends on a device's noise."""
        if self._method is not None:
            return Choice(chosen_method(self._method), self._reason)
        if runner.backend is None or is_ideal_simulator(runner.backend):
            return choice_without_noise(self.geometry.rank, by_levels=runner.is_level_sampler)
        return None

    def _planner(
        self, runner: CircuitRunner, *, to_run: bool, choice: Choice | None = None
    ) -> DegreePlanner:
        choice = choice or self._choice(runner)
        # The methods that noise decides between are equally wide.
        method = choice.method if choice else chosen_method(None)
        # With an unknown sampler on a fake backend, max_qubits is the user's word that it can cope.
        unbounded = self.experiment_options.max_qubits is None
        simulates = runner.holds_state_in_memory or (unbounded and not runner.is_remote)
        compiler = Compiler(
            self.geometry,
            runner.backend,
            None if runner.is_level_sampler else self._chosen_qubits,
            self.experiment_options.max_qubits,
            dict(self.transpile_options),
            to_simulate=to_run and simulates,
            known_sampler=runner.is_local,
        )
        if not runner.is_level_sampler:
            compiler.check(method)
        elif to_run:
            check_samplable(self.geometry, method)
        check_size(self.geometry)
        budget = Budget(
            runner,
            self._shots,
            may_grow=self.run_options.get("shots") is None,
            max_rounds=1 if self._pinned else self.experiment_options.max_rounds,
            max_shots=self.experiment_options.max_shots,
        )
        return DegreePlanner(
            compiler,
            runner,
            self.experiment_options,
            budget,
            lower_bound=_lower_bound(self.geometry),
            choice=choice,
            pinned=self._pinned,
            to_run=to_run,
        )
