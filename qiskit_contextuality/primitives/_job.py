"""A simulation in the background, which shows its progress and can be cancelled."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BitArray, DataBin, PrimitiveJob, PrimitiveResult, SamplerPubResult
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.providers import JobStatus

from .._progress import Activity, activity
from ._rotations._sampling import Tick

#: Returns the classical bits of a bound circuit, with a row for each of so many shots.
Simulate = Callable[[QuantumCircuit, int, Tick], NDArray[np.bool_]]


class SimulationJob(PrimitiveJob):
    """Samples PUBs in a thread. Unlike Qiskit's job, it stops when it is cancelled."""

    def __init__(self, pubs: list[SamplerPub], simulate: Simulate, method: str) -> None:
        self._progress: _Progress | None = _Progress(sum(pub.size for pub in pubs))
        super().__init__(_run, pubs, simulate, method, self._progress)
        self._submit()

    def cancel(self) -> bool:
        """Stop the simulation at its next step, and say whether it was still running."""
        if self.in_final_state() or self._progress is None:
            return False
        self._progress.cancelled = True
        return True

    def status(self) -> JobStatus:
        """Return the status of the job."""
        status = super().status()
        cancelled = self._progress is not None and self._progress.cancelled
        return JobStatus.CANCELLED if cancelled and status == JobStatus.ERROR else status

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_progress": None, "_args": ()}


def _run(
    pubs: list[SamplerPub], simulate: Simulate, method: str, progress: "_Progress"
) -> PrimitiveResult[SamplerPubResult]:
    with activity("Simulating") as shown:
        results = [_run_pub(pub, simulate, partial(progress.tick, shown)) for pub in pubs]
    return PrimitiveResult(results, metadata={"version": 2, "simulation": method})


def _run_pub(pub: SamplerPub, simulate: Simulate, tick: Tick) -> SamplerPubResult:
    circuit = pub.circuit
    bits = np.zeros((*pub.shape, pub.shots, circuit.num_clbits), dtype=bool)
    for index in np.ndindex(pub.shape):
        bound = pub.parameter_values.bind(circuit, index) if circuit.parameters else circuit
        bits[index] = simulate(bound, pub.shots, tick)
    data = {
        register.name: BitArray.from_bool_array(
            bits[..., [circuit.find_bit(clbit).index for clbit in register]], order="little"
        )
        for register in circuit.cregs
    }
    metadata = {"shots": pub.shots, "circuit_metadata": circuit.metadata}
    return SamplerPubResult(DataBin(**data, shape=pub.shape), metadata=metadata)


class _Progress:
    """Counts circuits as they are simulated, and carries a request to stop."""

    def __init__(self, total: int) -> None:
        self.cancelled = False
        self._total, self._done = total, 0.0
        self._lock = threading.Lock()

    def tick(self, shown: Activity, circuits: float) -> None:
        if self.cancelled:
            raise CancelledError("The simulation was cancelled.")
        with self._lock:
            self._done += circuits
            shown.share = self._done / self._total
