"""Ways to build one search, for the compiler to choose among.

All act on a reduced geometry, have a parameter for each oracle angle, and end in measurements.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit import transpile
from qiskit.circuit import ClassicalRegister, ParameterVector, QuantumCircuit
from qiskit.transpiler import CouplingMap

from ...geometry import Geometry
from ...geometry._internal import system_of
from ...synthesis._internal import (
    Network,
    PhasePolynomial,
    adder_count,
    append_network,
    diffusion_by_and_tree,
    forms_after,
    fourier_count,
    open_network,
    plan_search,
    threshold_oracle,
)
from .._target._device import Device

_ROUTING_BASIS = ["cz", "rz", "sx", "x"]
# Routing is retried until about this many two-qubit gates have gone through it.
_ROUTING_EFFORT = 12_000
_MAX_ROUTINGS = 120


class Search(NamedTuple):
    """What to build: a threshold search, or with no threshold a phase search."""

    geometry: Geometry
    threshold: int | None
    phases: Sequence[float]


class Candidate(NamedTuple):
    """A circuit, the parity of the points that each bit measures, and each wire's qubit."""

    circuit: QuantumCircuit
    forms: list[int]
    qubits: list[int]


def device_candidates(
    search: Search, device: Device, max_width: int, options: dict[str, Any]
) -> Iterator[Candidate]:
    """Yield circuits whose two-qubit gates all lie on the device's couplings."""
    seed = options.get("seed_transpiler") or 0
    geometry = search.geometry
    plans = []
    if search.threshold is None and not device.fully_connected:
        parities = tuple(dict.fromkeys(system_of(geometry).masks))
        plans = plan_search(parities, geometry.num_points, device.adjacency, max_width, seed)
    for plan in plans:
        circuit, forms = _phase_search(search, plan.oracle.forms, plan.oracle.network, plan.diffuse)
        yield Candidate(circuit, forms, plan.qubits)
    # On a lattice denser than heavy-hex, a tree leaves couplings unused that routing can use.
    if not plans or max(map(len, device.adjacency)) > 3:
        yield from _routed(search, device, max_width, options, np.random.default_rng(seed))


def unrouted(search: Search, num_ancillas: int, *, adders: bool = False) -> Candidate:
    """Return the search on fully connected qubits. The diffusion reuses any work qubits."""
    geometry, size = search.geometry, search.geometry.num_points
    points = [1 << point for point in range(size)]

    def diffuse(phase: float) -> QuantumCircuit:
        return diffusion_by_and_tree(size, phase, num_ancillas)

    if search.threshold is None:
        network = open_network(size, list(dict.fromkeys(system_of(geometry).masks)))
        spare = [0] * (diffuse(1.0).num_qubits - size)
        circuit, forms = _phase_search(search, points + spare, network, diffuse)
    else:
        count = adder_count(geometry) if adders else fourier_count(geometry)
        circuit = QuantumCircuit(max(count.circuit.num_qubits, diffuse(1.0).num_qubits))
        circuit.h(range(size))
        for angle, phase in zip(_angles(search), search.phases, strict=True):
            for part in (threshold_oracle(count, search.threshold, angle), diffuse(phase)):
                circuit.compose(part, range(part.num_qubits), inplace=True)
        forms = _measure(circuit, points)
    return Candidate(circuit, forms, list(range(circuit.num_qubits)))


def _angles(search: Search) -> ParameterVector:
    return ParameterVector("angle", len(search.phases))


def _phase_search(
    search: Search, forms: list[int], network: Network, diffuse: Callable[[float], QuantumCircuit]
) -> tuple[QuantumCircuit, list[int]]:
    """Run the network forwards and backwards in turn: the diffusion is the same in any basis."""
    circuit = QuantumCircuit(len(forms))
    circuit.h([wire for wire, form in enumerate(forms) if form])
    for angle, phase in zip(_angles(search), search.phases, strict=True):
        terms = PhasePolynomial.of_violations(search.geometry, angle).terms
        append_network(circuit, forms, network, terms)
        forms, network = forms_after(network, forms), network[::-1]
        circuit.compose(diffuse(phase), inplace=True)
    return circuit, _measure(circuit, forms)


def _measure(circuit: QuantumCircuit, forms: list[int]) -> list[int]:
    wires = [wire for wire, form in enumerate(forms) if form]
    circuit.add_register(ClassicalRegister(len(wires), "c"))
    circuit.measure(wires, circuit.clbits)
    return [forms[wire] for wire in wires]


def _routed(
    search: Search,
    device: Device,
    max_width: int,
    options: dict[str, Any],
    rng: np.random.Generator,
) -> Iterator[Candidate]:
    size = search.geometry.num_points
    room = max_width - size
    variants = [
        unrouted(search, ancillas, adders=adders)
        for ancillas in sorted({min(room, count) for count in (1, 2, size // 2, max(size - 2, 0))})
        for adders in ((False,) if search.threshold is None else (False, True))
    ]
    variants = [
        variant._replace(
            circuit=transpile(
                variant.circuit, basis_gates=_ROUTING_BASIS, qubits_initially_zero=False
            )
        )
        for variant in variants
        if variant.circuit.num_qubits <= max_width
    ]
    fewest = min(variant.circuit.num_nonlocal_gates() for variant in variants)
    variants = [each for each in variants if each.circuit.num_nonlocal_gates() <= 1.3 * fewest]
    if device.fully_connected:
        for variant in variants:
            yield variant._replace(qubits=device.qubits[: variant.circuit.num_qubits])
        return
    for attempt in range(min(max(_ROUTING_EFFORT // (fewest + 1), 2), _MAX_ROUTINGS)):
        variant = variants[attempt % len(variants)]
        width = min(max_width, variant.circuit.num_qubits + int(rng.integers(size)))
        qubits = [qubit for _, qubit in device.region(width, rng)]
        couplings = CouplingMap(
            [
                (i, j)
                for i, a in enumerate(qubits)
                for j, b in enumerate(qubits)
                if b in device.adjacency[a]
            ]
        )
        circuit = transpile(
            variant.circuit,
            basis_gates=_ROUTING_BASIS,
            coupling_map=couplings if width > 1 else None,
            optimization_level=options.get("optimization_level", 2),
            seed_transpiler=int(rng.integers(2**31)),
        )
        yield Candidate(circuit, variant.forms, qubits)
