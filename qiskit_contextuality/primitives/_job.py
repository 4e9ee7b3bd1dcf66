"""A simulation in the background, which shows its progress and can be cancelled."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BitArray, DataBin, PrimitiveJob, PrimitiveResult, SamplerPubResult
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.providers import JobStatus

from .._progress import activity
from ._rotations._sampling import Tick

#: Returns the classical bits of a bound circuit, with a row for each of so many shots.
Simulate = Callable[[QuantumCircuit, int, Tick], NDArray[np.bool_]]


class SimulationJob(PrimitiveJob):
    """Samples PUBs in a thread. Unlike Qiskit's job, it stops when it is cancelled."""

    def __init__(self, pubs: list[SamplerPub], simulate: Simulate, method: str) -> None:
        # A flag that the thread shares and that pickles, which an Event does not.
        self._cancelled: list[bool] = []
        super().__init__(_run, pubs, simulate, method, self._cancelled)
        self._submit()

    def cancel(self) -> bool:
        """Stop the simulation at its next step, and say whether it was still running."""
        if self.in_final_state():
            return False
        self._cancelled.append(True)
        return True

    def status(self) -> JobStatus:
        """Return the status of the job."""
        status = super().status()
        return JobStatus.CANCELLED if self._cancelled and status == JobStatus.ERROR else status

    def __getstate__(self) -> dict[str, Any]:
        # A cancelled job has no result to wait for.
        if self._cancelled:
            return vars(self) | {"_future": None, "_args": (), "_status": JobStatus.CANCELLED}
        return super().__getstate__() | {"_args": ()}


def _run(
    pubs: list[SamplerPub], simulate: Simulate, method: str, cancelled: list[bool]
) -> PrimitiveResult[SamplerPubResult]:
    total = sum(pub.size for pub in pubs)
    lock = threading.Lock()
    with activity("Simulating") as work:

        def tick(circuits: float) -> None:
            if cancelled:
                raise CancelledError("The simulation was cancelled.")
            with lock:
                work.share = (work.share or 0.0) + circuits / total

        results = [_run_pub(pub, simulate, tick) for pub in pubs]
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
