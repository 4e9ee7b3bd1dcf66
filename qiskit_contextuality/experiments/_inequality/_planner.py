"""The qubits, the circuits and the predicted χ of an inequality test."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.primitives import StatevectorSampler
from qiskit.providers import Options

from ...geometry import Geometry
from ...transpiler._internal import Device
from .._observables._geometry import degree_bound, observed_qubits
from .._observables._layout import Layout, grown, members, shuffled_couplings
from .._observables._planner import QuestionPlanner
from .._running._submission import Submitter
from ._circuits import ContextCircuits, star

_MAX_SIMULATED_WIDTH_WITH_STORES = 20


class InequalityPlanner(QuestionPlanner):
    """Measures every context."""

    noun = "context"

    def __init__(
        self,
        geometry: Geometry,
        initial_state: QuantumCircuit | None,
        transpile_options: Mapping[str, Any],
        device: Device,
        submitter: Submitter,
        options: Options,
        shots: int,
    ) -> None:
        super().__init__(geometry.num_contexts, device, submitter, options, shots)
        self._geometry, self._initial_state = geometry, initial_state
        self._transpile_options = transpile_options
        self._system = observed_qubits(geometry)
        stores = max(map(len, geometry.contexts)) - 1
        widest = self._system + 1 + stores
        exact = isinstance(submitter.sampler, StatevectorSampler)
        if exact and widest > _MAX_SIMULATED_WIDTH_WITH_STORES:
            raise ValueError(
                f"StatevectorSampler cannot reset the pointer, and fresh ones make {widest} "
                f"qubits, of which it may get {_MAX_SIMULATED_WIDTH_WITH_STORES}. Use AerSimulator."
            )
        # A sampler without a backend may not measure in mid-circuit.
        room = min(len(device.qubits), _MAX_SIMULATED_WIDTH_WITH_STORES)
        unknown = submitter.backend is None and widest <= room
        self._stores = stores if exact or unknown or "reset" not in device.target else 0
        self._width = self._system + 1 + self._stores
        if len(device.qubits) < self._width or next(self._layouts(), None) is None:
            fresh = (
                f" With no reset, {stores} of them must hang on the pointer, apart from the rest."
            )
            raise ValueError(
                f"The test needs {self._width} connected qubits, and has {len(device.qubits)}."
                f"{fresh if self._stores else ''} Use a larger backend, or more physical_qubits."
            )

    def _layouts(self) -> Iterator[Layout]:
        device = self._device
        if device.fully_connected:
            yield star(device.allowed[: self._width], self._system)
            return
        for pointer, neighbor in shuffled_couplings(device):
            stores = grown(device, neighbor, self._stores, [pointer]) if self._stores else []
            if stores is None:
                continue
            # Leaving a neighbour out gives shapes with the pointer at an end.
            for avoid in (members(stores), [neighbor, *members(stores)]):
                if system := grown(device, pointer, self._system + 1, avoid):
                    qubits = [*members(system)[1:], pointer, *members(stores)]
                    link = [(pointer, neighbor)] if stores else []
                    yield Layout.of(qubits, system + link + stores)

    def _circuits_on(self, layout: Layout, *, draft: bool = False) -> ContextCircuits:
        return ContextCircuits(
            self._geometry,
            self._initial_state,
            layout,
            self._device,
            self._transpile_options,
            variants=self._submitter.runs_variants,
        )

    def _prediction(self, correlation: float, shots: int) -> tuple[float, float, float]:
        error = math.sqrt(self._size * (1 - correlation**2) / shots)
        return correlation * self._size, error, self._size - 2 * degree_bound(self._geometry)[0]
