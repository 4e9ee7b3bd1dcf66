"""The circuits and the cost of an inequality test."""

import math
from collections import Counter
from functools import cached_property

from qiskit.circuit import QuantumCircuit
from qiskit.primitives import StatevectorSampler

from ...geometry import Geometry
from ...transpiler._internal import Device, active_qubits
from .._running._base import warn_without_signal
from .._running._checkpoint import RunState
from .._running._estimate import Estimate
from .._running._run import Batch
from .._running._submission import Submitter
from ._circuits import ContextCircuits, best_placed, star

_MAX_WIDTH_WITH_FRESH_POINTERS = 20


class InequalityPlanner:
    """Runs every context that has no shots yet."""

    def __init__(
        self,
        geometry: Geometry,
        initial_state: QuantumCircuit | None,
        device: Device,
        submitter: Submitter,
        shots: int,
        bound: int,
        max_shots: int | None,
    ) -> None:
        assert geometry.labels is not None
        self._geometry, self._initial_state, self._device = geometry, initial_state, device
        self._submitter, self._bound, self._max_shots = submitter, bound, max_shots
        self._width = len(geometry.labels[0]) + 1
        self._repeats = math.ceil(shots / submitter.max_shots_per_circuit)
        self._shots = shots // self._repeats
        self._total = geometry.num_contexts * self._repeats * submitter.billed(self._shots)
        if max_shots is not None and self._total > max_shots:
            raise ValueError(
                f"The test takes {self._total:,} shots, and max_shots is {max_shots:,}. Lower "
                "shots, which counts per context."
            )
        # A sampler without a backend may not measure in mid-circuit, and this one cannot.
        widest = self._width + max(map(len, geometry.contexts)) - 1
        self._fresh_pointers = (
            submitter.backend is None and widest <= _MAX_WIDTH_WITH_FRESH_POINTERS
        )
        if not self._fresh_pointers and (
            "reset" not in device.target or isinstance(submitter.sampler, StatevectorSampler)
        ):
            raise ValueError(
                "The test resets its pointer qubit in mid-circuit, which this backend or sampler "
                f"cannot do. Use another, or a sampler alone if {widest} qubits are at most "
                f"{_MAX_WIDTH_WITH_FRESH_POINTERS}."
            )

    @cached_property
    def _circuits(self) -> ContextCircuits:
        if not self._device.fully_connected:
            return best_placed(self._geometry, self._initial_state, self._width, self._device)
        return ContextCircuits(
            self._geometry,
            self._initial_state,
            star(self._width),
            self._device,
            fresh_pointers=self._fresh_pointers,
        )

    def next_batch(self, state: RunState) -> Batch | str:
        """Return the circuits that are still missing."""
        done = Counter(datum["metadata"]["context"] for datum in state.data)
        missing = [
            index
            for index in range(self._geometry.num_contexts)
            for _ in range(self._repeats - done[index])
        ]
        if not missing:
            return "all contexts measured"
        cost = len(missing) * self._submitter.billed(self._shots)
        if state.shots_submitted + cost > (self._max_shots or math.inf):
            return "max_shots"
        if not state.data:
            warn_without_signal(self.estimate())
        return Batch([self._circuits.circuit(index) for index in missing], self._shots)

    def estimate(self) -> Estimate:
        """Return the cost, and the χ that the calibration data predicts."""
        size = self._geometry.num_contexts
        usage, sampled = self._circuits.usage(self._device)
        fidelity = math.exp(-usage.loss(self._device) / sampled)
        error = math.sqrt(size * (1 - fidelity**2) / (self._repeats * self._shots))
        jobs = math.ceil(size * self._repeats / self._submitter.circuits_per_job(self._shots, 1))
        typical = self._circuits.circuit(size // 2)
        return Estimate(
            max_jobs=jobs,
            max_shots=self._total,
            qpu_seconds=self._submitter.qpu_seconds(jobs, self._total, usage.duration / sampled),
            width=len(active_qubits(typical)),
            depth=typical.depth(),
            num_two_qubit_gates=typical.num_nonlocal_gates(),
            estimated_fidelity=fidelity,
            predicted=fidelity * size,
            baseline=self._bound,
            signal_expected=fidelity * size - self._bound > 2.5 * error,
        )
