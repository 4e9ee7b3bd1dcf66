"""A simulation in the background, which shows its progress and can be cancelled."""

import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BitArray, DataBin, PrimitiveJob, PrimitiveResult, SamplerPubResult
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.providers import JobStatus

from ._rotations._sampling import Tick

#: Returns the classical bits of a bound circuit, with a row for each of so many shots.
Simulate = Callable[[QuantumCircuit, int, Tick], NDArray[np.bool_]]

_BAR_WIDTH, _QUIET_SECONDS, _REDRAW_SECONDS = 24, 1.0, 0.2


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
    try:
        results = [_run_pub(pub, simulate, progress.tick) for pub in pubs]
    finally:
        progress.erase()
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
    """Counts circuits as they are simulated, and draws a bar if standard error is a terminal."""

    def __init__(self, total: int) -> None:
        self.cancelled = False
        self._total, self._done = total, 0.0
        self._start = time.monotonic()
        self._due, self._drawn = self._start + _QUIET_SECONDS, False
        self._lock = threading.Lock()
        self._visible = sys.stderr is not None and sys.stderr.isatty()

    def tick(self, circuits: float) -> None:
        if self.cancelled:
            raise CancelledError("The simulation was cancelled.")
        with self._lock:
            self._done += circuits
            if self._visible and (now := time.monotonic()) >= self._due:
                self._due, self._drawn = now + _REDRAW_SECONDS, True
                share = min(self._done / self._total, 1)
                bar = ("#" * round(share * _BAR_WIDTH)).ljust(_BAR_WIDTH, "-")
                text = f"Simulating [{bar}] {share:.0%}, {now - self._start:.0f} s"
                print(f"\r{text}\x1b[K", end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self._drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
