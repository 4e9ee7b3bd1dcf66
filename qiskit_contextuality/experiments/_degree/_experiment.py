"""The experiment that searches for the degree of contextuality."""

import os
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2, Options

from ..._methods import chosen_method
from ...classical._internal import cheap_lower_bound
from ...geometry import Geometry
from ...library._internal import checked_geometry
from ...primitives import LevelSampler
from ...primitives._internal import check_samplable
from ...schedules import Schedule
from ...transpiler._internal import Compiler, check_size
from .._running._base import SampledExperiment
from .._running._checkpoint import RunState
from .._running._run import Batch
from .._running._submission import Submitter
from ._analysis import ContextualityDegreeAnalysis
from ._planner import DegreePlanner
from ._rounds import Plan

_lower_bound = lru_cache(maxsize=8)(cheap_lower_bound)


class ContextualityDegreeExperiment(SampledExperiment, analysis=ContextualityDegreeAnalysis):
    """Search for the assignment that violates the fewest contexts, and test the amplification.

    The search is blind. Each round runs an amplified circuit beside a control, under random
    encoding offsets, and every shot is recounted classically. It stops when the best level meets
    a classical lower bound, when a lower one would have been seen with probability
    ``confidence``, or at its budget. A last round then measures the amplification on fresh shots.

    Args:
        geometry: The geometry, of at most 1,000 contexts.
        physical_qubits: The only qubits to use. By default the best are picked.
        backend: The backend, if it is not given to :meth:`run`.
        method: ``"quasi_grover"``, the default, ``"grover"``, which ``threshold`` implies, or
            ``"qaoa"``, which withstands the most noise but can rule out no level.
        seed: Fixes the offsets, the policy's choices and a simulator's shots.
        schedule: Pins a single round of quasi-Grover or of QAOA.
        threshold: With ``queries``, pins a single Grover round. If ``method="quasi_grover"``
            is given too, the round has the blind schedule for that level instead.
        queries: The number of queries of that round. Alone, it pins QAOA with blind angles.
        shots: The amplified shots of a round (1,024), over all offsets. The control has as many.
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

    Example:
        >>> from qiskit_aer import AerSimulator
        >>> from qiskit_contextuality import geometries
        >>> experiment = ContextualityDegreeExperiment(geometries.doily(), seed=1)
        >>> data = experiment.run(AerSimulator()).block_for_results()
        >>> degree = data.analysis_results("degree", dataframe=True).iloc[0]
        >>> degree.value, bool(degree.proven)
        (3, True)
    """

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
        chosen = chosen_method(method, threshold)
        angles = chosen.pinned(checked_geometry(geometry), schedule, threshold, queries)
        level = None if threshold is None else int(threshold)
        self._method = chosen.name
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
        """Return the first round in the library's gates, on the reduced geometry."""
        submitter = Submitter(None, LevelSampler(), self.experiment_options)
        batch = self._planner(submitter, to_run=False).next_batch(RunState({"seed": 0}))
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
        return chosen_method(self._method).other_remedy

    def _own_metadata(self) -> dict[str, Any]:
        pinned = self._pinned
        return {
            "lower_bound": _lower_bound(self.geometry),
            "settings": {"method": self._method, "pinned": pinned and pinned.as_metadata()},
        }

    def _planner(self, submitter: Submitter, *, to_run: bool) -> DegreePlanner:
        method = chosen_method(self._method)
        # With an unknown sampler on a fake backend, max_qubits is the user's word that it can cope.
        unbounded = self.experiment_options.max_qubits is None
        simulates = submitter.surely_simulates or (unbounded and not submitter.on_hardware)
        compiler = Compiler(
            self.geometry,
            submitter.backend,
            None if submitter.by_levels else self._chosen_qubits,
            self.experiment_options.max_qubits,
            dict(self.transpile_options),
            to_simulate=to_run and simulates,
        )
        if not submitter.by_levels:
            compiler.check(method)
        elif to_run:
            check_samplable(self.geometry, method)
        check_size(self.geometry)
        options, lower_bound = self.experiment_options, _lower_bound(self.geometry)
        return DegreePlanner(
            compiler, submitter, options, self._shots, lower_bound, method, self._pinned
        )
