"""Ways to put one search on a device, for the compiler to choose among."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from qiskit import transpile
from qiskit.transpiler import CouplingMap

from ..._methods import Draft, Ground, Method
from ...geometry import Geometry
from ...synthesis._internal import EFFORTS
from .._target._device import Device
from .._target._regions import quiet_regions

_ROUTING_BASIS = ["cz", "rz", "sx", "x"]
# Routing is retried until about this many two-qubit gates have gone through it.
_ROUTING_EFFORT = 12_000
_MAX_ROUTINGS = 120


class Search(NamedTuple):
    """What to build: a method, the geometry on its variables, and the phase of each mixer."""

    method: Method
    geometry: Geometry
    phases: Sequence[float]

    def unrouted(self, num_ancillas: int) -> Iterator[Draft]:
        """Yield the method's circuits for fully connected qubits."""
        return self.method.unrouted(self.geometry, self.phases, num_ancillas)


def device_candidates(
    search: Search, device: Device, max_width: int, options: dict[str, Any]
) -> Iterator[Draft]:
    """Yield circuits whose two-qubit gates all lie on the device's couplings."""
    seed = options.get("seed_transpiler") or 0
    method, geometry, phases = search
    drafts = []
    if not device.fully_connected:
        regions, effort = partial(quiet_regions, device), EFFORTS[_level(options)]
        ground = Ground(device.adjacency, regions, max_width, seed, effort)
        drafts = method.coupled(geometry, phases, ground)
    yield from drafts
    # On a lattice denser than heavy-hex, a tree leaves couplings unused that routing can use.
    if not drafts or (method.follows_trees and max(map(len, device.adjacency)) > 3):
        yield from _routed(search, device, max_width, options, np.random.default_rng(seed))


def _level(options: dict[str, Any]) -> int:
    level = options.get("optimization_level")
    return 2 if level is None else level


def _routed(
    search: Search,
    device: Device,
    max_width: int,
    options: dict[str, Any],
    rng: np.random.Generator,
) -> Iterator[Draft]:
    size = search.geometry.num_points
    room = max_width - size
    variants = [
        variant
        for ancillas in sorted({min(room, count) for count in (1, 2, size // 2, max(size - 2, 0))})
        for variant in search.unrouted(ancillas)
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
            optimization_level=_level(options),
            seed_transpiler=int(rng.integers(2**31)),
        )
        yield Draft(circuit, variant.forms, qubits)
