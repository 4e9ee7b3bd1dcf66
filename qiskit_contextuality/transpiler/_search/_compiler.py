"""Compilation of a search for a backend."""

import copy
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit import transpile
from qiskit.circuit import QuantumCircuit, QuantumRegister
from qiskit.providers import BackendV2

from ..._methods import Draft, Method, QuasiGrover, chosen_method
from ...geometry import Geometry
from ...geometry._internal import combine, dual_basis, flips_of
from ...library._internal import checked_geometry, whole_number
from ...schedules import Schedule
from ...schedules._internal import MAX_SEARCH_CONTEXTS
from .._target._backends import (
    checked_backend,
    is_ideal_simulator,
    is_simulator,
    restricted_target,
    simulable_qubits,
)
from .._target._device import device_for
from .._target._fidelity import Usage
from ._candidates import Search, device_candidates
from ._compiled import Binder, CompiledSearch
from ._frames import NativeProgram
from ._lowering import lower
from ._offsets import flipping_binder, offset_binder, with_offsets
from ._template import Template

# Each further qubit doubles the time of every noisy shot.
_COMFORTABLE_NOISY_WIDTH = 13
_PLACED_CANDIDATES = 8
_NEAR_TIE = 1.05
# Our own compilation takes these transpile options. Any other calls for Qiskit's pipeline.
_OWN_OPTIONS = {"optimization_level", "seed_transpiler", "scheduling_method"}


def compile_search(
    geometry: Geometry,
    backend: BackendV2,
    *,
    method: str | None = None,
    schedule: Schedule | None = None,
    threshold: int | None = None,
    queries: int | None = None,
    physical_qubits: Sequence[int] | None = None,
    max_qubits: int | None = None,
    seed: int = 0,
) -> CompiledSearch:
    """Compile a search as the experiment does: reduce, synthesize, and pick the best qubits.

    Args:
        geometry: The geometry to search.
        backend: The device or simulator.
        method: ``"qaoa"``, or one of the two that the next arguments imply.
        schedule: The angles of a quasi-Grover search, or of QAOA.
        threshold: The threshold of a Grover search, in place of a schedule.
        queries: The number of queries of that Grover search, or the layers of blind QAOA.
        physical_qubits: The only qubits to use.
        max_qubits: The most qubits to use, ancillas included. The default is the whole of a real
            device, and a width that simulates quickly on a simulator or fake backend.
        seed: The seed of the searches for a layout.

    Raises:
        ValueError: If the search does not fit, with the width that it needs.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> from qiskit_ibm_runtime.fake_provider import FakeMarrakesh
        >>> search = compile_search(geometries.grid(), FakeMarrakesh(), schedule=Schedule([0.96]))
        >>> search.num_two_qubit_gates < 40
        True
    """
    chosen = chosen_method(method, threshold)
    angles = chosen.pinned(checked_geometry(geometry), schedule, threshold, queries)
    if angles is None:
        raise ValueError(
            "Give a schedule, or a threshold and a number of queries. For 'qaoa', queries will do."
        )
    compiler = Compiler(geometry, backend, physical_qubits, max_qubits, {"seed_transpiler": seed})
    return compiler.compile(chosen, chosen.built_in_phases(angles)).search(chosen.angles(angles))


class Compiler:
    """Compiles searches of one geometry for one backend, or without one for any sampler."""

    def __init__(
        self,
        geometry: Geometry,
        backend: BackendV2 | None,
        physical_qubits: Sequence[int] | None = None,
        max_qubits: int | None = None,
        options: dict[str, Any] | None = None,
        *,
        to_simulate: bool = False,
    ) -> None:
        self.geometry = checked_geometry(geometry)
        self._backend = backend
        self._physical_qubits = physical_qubits
        self._max_qubits = None if max_qubits is None else whole_number("max_qubits", max_qubits, 1)
        self._options = options or {}
        self._memory_limit = simulable_qubits(backend) if to_simulate else None
        self.ideal = backend is None or is_ideal_simulator(backend)
        self.device = device_for(checked_backend(backend), physical_qubits)

    def for_geometry(self, geometry: Geometry) -> "Compiler":
        """Return a compiler with the same backend and limits."""
        twin = copy.copy(self)
        twin.geometry = geometry
        return twin

    @property
    def room(self) -> int:
        """The most qubits that the backend, the memory and the user allow."""
        return min(filter(None, [len(self.device.qubits), self._memory_limit, self._max_qubits]))

    def check(self, method: Method) -> None:
        """Refuse a search that is too wide to compile or, if it will be, to simulate."""
        needed = method.width(self.geometry)
        where = "the backend has" if self._physical_qubits is None else "physical_qubits has"
        limits = [
            (self._max_qubits, "max_qubits allows"),
            (self._memory_limit, "the simulator's memory holds"),
            (len(self.device.qubits), f"the largest connected set that {where} is"),
        ]
        for limit, reason in limits:
            if limit is not None and needed > limit:
                least = QuasiGrover().width(self.geometry)
                narrower = f"method='quasi_grover' ({least} qubits), " if least < needed else ""
                raise ValueError(
                    f"The search needs {needed} qubits, but {reason} {limit}. Use {narrower}more "
                    "qubits, or the classical solver (solve_degree, or the solve command)."
                )
        check_size(self.geometry)

    def _max_width(self, method: Method) -> int:
        needed, simulable = method.width(self.geometry), simulable_qubits(self._backend)
        simulated = self._backend is None or is_simulator(self._backend)
        if self._max_qubits is not None or not simulated or needed > simulable:
            return self.room
        quick = needed + 1 if self.ideal else max(_COMFORTABLE_NOISY_WIDTH, needed + 2)
        return min(quick, simulable, self.room)

    def compile(self, method: Method, phases: Sequence[float]) -> Template:
        """Compile a search with these mixer phases, for any oracle angles."""
        self.check(method)
        reduction = method.reduce(self.geometry)
        search = Search(method, reduction.geometry, phases)
        native = self.ideal and "mcphase" in self.device.target
        foreign = self._options.keys() - _OWN_OPTIONS
        tabulates = native and "diagonal" in self.device.target and not foreign
        if tabulates and (build := method.tabulated(search.geometry)):
            return Template(flipping_binder(build), flips_of(reduction), self.geometry.num_points)
        if native or not self.device.is_ibm_like or foreign:
            candidate, bind = self._by_qiskit(search, native)
        else:
            candidate, bind = self._by_search(search)
        usage = Usage() if self.ideal else Usage().add(bind(_zeros(search), None)[0], self.device)
        flips = [combine(flips_of(reduction), dual) for dual in dual_basis(candidate.forms)]
        fidelity, readout = (
            math.exp(-loss(self.device)) for loss in (usage.loss, usage.readout_loss)
        )
        return Template(bind, flips, self.geometry.num_points, fidelity, readout, usage.duration)

    def _by_search(self, search: Search) -> tuple[Draft, Binder]:
        device, zeros = self.device, _zeros(search)

        def lowered(candidate: Draft) -> NativeProgram:
            return lower(candidate.circuit, candidate.qubits, device)

        def usage_of(program: NativeProgram) -> Usage:
            return Usage().add(program.bind(zeros, None)[0], device)

        def size_of(program: NativeProgram) -> float:
            circuit = program.bind(zeros, None)[0]
            return circuit.num_nonlocal_gates() + circuit.depth() / 2

        width = self._max_width(search.method)
        candidates = sorted(device_candidates(search, device, width, self._options), key=_size)
        if device.fully_connected:
            return candidates[0], lowered(candidates[0]).bind
        finalists = []
        for candidate in candidates[:_PLACED_CANDIDATES]:
            moves = usage_of(lowered(candidate)).best_placement(device)
            # Wires that no gate touches may stay anywhere.
            placed = candidate._replace(qubits=[moves.get(q, q) for q in candidate.qubits])
            program = lowered(placed)
            finalists.append((usage_of(program).loss(device), placed, program))
        # Calibrations drift by more than a near tie, which then goes to the smallest circuit.
        near_tie = _NEAR_TIE * min(loss for loss, _, _ in finalists)
        _, best, program = min(
            (each for each in finalists if each[0] <= near_tie),
            key=lambda each: size_of(each[2]),
        )
        return best, program.bind

    def _by_qiskit(self, search: Search, native: bool) -> tuple[Draft, Binder]:
        device, width = self.device, self._max_width(search.method)
        candidate = next(search.unrouted(0 if native else width - search.geometry.num_points))
        target, options = device.target, {"seed_transpiler": 0} | self._options
        circuit = with_offsets(candidate.circuit)
        if native:
            # A layout would pad the circuit to the simulator's full width.
            options = {"optimization_level": 0, "qubits_initially_zero": False} | options
        elif not device.fully_connected and width < target.num_qubits:
            # Routing would pass through any qubit that it can see.
            qubits = [qubit for _, qubit in device.region(width, np.random.default_rng(0))]
            target = restricted_target(target, set(qubits))
            options["initial_layout"] = qubits[: circuit.num_qubits]
            # Qiskit cannot unroll wider gates for a target that leaves some qubits bare.
            circuit = transpile(circuit, basis_gates=["u", "cx"], qubits_initially_zero=False)
        options.pop("scheduling_method", None)
        circuit = transpile(circuit, target=target, **options)
        if device.fully_connected and self._physical_qubits is not None:
            qubits = device.allowed[: circuit.num_qubits]
            placed = QuantumCircuit(QuantumRegister(max(qubits) + 1, "q"), *circuit.cregs)
            circuit = placed.compose(circuit, qubits)
        return candidate, offset_binder(circuit)


def uncompiled(geometry: Geometry, method: Method, phases: Sequence[float]) -> Template:
    """Return the reduced search in the library's gates."""
    reduction = method.reduce(geometry)

    def bind(
        angles: Sequence[float], rng: np.random.Generator | None
    ) -> tuple[QuantumCircuit, int]:
        return method.circuit(reduction.geometry, angles, phases), 0

    return Template(bind, flips_of(reduction), geometry.num_points)


def check_size(geometry: Geometry) -> None:
    """Refuse a geometry with more contexts than a search can have."""
    if geometry.num_contexts > MAX_SEARCH_CONTEXTS:
        raise ValueError(
            f"The quantum search is limited to {MAX_SEARCH_CONTEXTS:,} contexts, and this geometry "
            f"has {geometry.num_contexts:,} (and needs {geometry.rank} qubits). Use solve_degree."
        )


def _zeros(search: Search) -> Sequence[float]:
    """Return angles to count gates with: these do not depend on them."""
    return search.method.angles(Schedule([0.0] * len(search.phases)))


def _size(candidate: Draft) -> float:
    circuit = candidate.circuit
    return circuit.num_nonlocal_gates() + circuit.depth(lambda each: len(each.qubits) > 1)
