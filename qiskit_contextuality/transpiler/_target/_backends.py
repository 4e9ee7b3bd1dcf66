"""What kind of thing a backend is, and how wide a circuit it can run."""

import math
import os

from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

# Matched by name, so that asking imports neither Aer nor the IBM runtime.
_SIMULATORS = {"AerBackend", "BasicSimulator", "FakeBackendV2", "GenericBackendV2"}
# The bytes of a computer that does not say how many it has. Chosen by hand.
_ASSUMED_MEMORY = 16 << 30


def checked_backend(backend: BackendV2 | None) -> BackendV2 | None:
    """Return a backend argument, or raise an error that says what is expected."""
    if backend is not None and not isinstance(backend, BackendV2):
        hint = " Pass a sampler as sampler=." if isinstance(backend, BaseSamplerV2) else ""
        raise TypeError(f"Expected a backend such as AerSimulator(), not {backend!r}.{hint}")
    return backend


def is_simulator(backend: BackendV2 | None) -> bool:
    """Say whether a backend is simulated on this computer, with or without noise."""
    return any(kind.__name__ in _SIMULATORS for kind in type(backend).__mro__)


def is_ideal_simulator(backend: BackendV2 | None) -> bool:
    """Say whether a backend simulates fully connected qubits without noise."""
    if backend is None or not is_simulator(backend) or backend.coupling_map is not None:
        return False
    noise = getattr(backend.options, "noise_model", None)
    return noise is None or noise.is_ideal()


def simulable_qubits(backend: BackendV2 | None) -> int:
    """Return the widest state that fits in half of this computer's memory, or the simulator's."""
    options = None if backend is None else backend.options
    method = getattr(options, "method", None)
    if backend is not None and method == "matrix_product_state":
        return backend.num_qubits
    try:
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2
    except (AttributeError, ValueError):
        memory = _ASSUMED_MEMORY // 2
    if (megabytes := getattr(options, "max_memory_mb", None)) and megabytes > 0:
        memory = megabytes << 20
    qubits = int(math.log2(memory / 16))
    return qubits // 2 if method == "density_matrix" else qubits


def restricted_target(target: Target, qubits: set[int]) -> Target:
    """Return a target with the same qubit numbers and constraints, on ``qubits`` alone."""
    bounds = _angle_bounds(target)
    restricted = Target(
        description=target.description,
        concurrent_measurements=target.concurrent_measurements,
        num_qubits=target.num_qubits,
        dt=target.dt,
        qubit_properties=target.qubit_properties,
        **vars(target.timing_constraints()),
    )
    for name in target.operation_names:
        operation = target.operation_from_name(name)
        places = {
            place: properties
            for place, properties in target[name].items()
            if place is None or qubits.issuperset(place)
        }
        if isinstance(operation, type):
            restricted.add_instruction(operation, name=name)
        elif places:
            restricted.add_instruction(operation, places, name=name, angle_bounds=bounds.get(name))
    return restricted


def _angle_bounds(target: Target) -> dict[str, list[tuple[float, float] | None]]:
    """Return the bounds on each gate's angles, which a target shows only when it is pickled."""
    if not target.has_angle_bounds():
        return {}
    state = Target.__getstate__(target)["base"]
    names = filter(target.gate_has_angle_bounds, target.operation_names)
    # They moved from a table of their own to each gate's entry after Qiskit 2.4.
    table = state.get("angle_bounds")
    found = {n: table[n] if table else state["gate_map"][n]["angle_bounds"] for n in names}
    return {name: [each and tuple(each) for each in pairs] for name, pairs in found.items()}
