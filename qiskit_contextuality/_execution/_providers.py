"""What differs among providers' backends, and cannot be read from a target.

No provider is imported. Each is known by its names, or by what its backends show.
"""

import re
from dataclasses import dataclass
from typing import Any, Literal

from qiskit.providers import BackendV2

from ..transpiler._internal import is_simulator

_SIMULATING = {"sim", "simulator", "simulated", "emulator", "fake", "mock", "facade"}
# The simulators of AQT, IQM and Braket that run on this computer.
_IN_PROCESS = {"OfflineSimulatorResource", "IQMFakeBackend", "BraketLocalBackend"}
# IBM's guide to the maximum execution time.
_IBM_JOB_SECONDS = 3 * 3600.0


@dataclass(frozen=True)
class Habits:
    """How a backend treats what it is sent.

    Attributes:
        kind: Whether it is a device or a simulator, or ``None`` if it does not say.
        in_process: Whether it simulates on this computer, and so costs nothing.
        max_shots: The most shots of a circuit.
        max_seconds: The QPU time after which a job is ended.
        measures_midway: Whether a qubit may be used again after it was measured, as far as known.
        keeps_measured_state: Whether such a qubit is known to stay in the state that was read.
        isolates_midway: Whether a circuit that does so must be alone in its job.
        keeps_barriers: Whether no gates are merged across barriers, where qubits are measured
            only at the end.
        barrier_remedy: How to make it keep them.
    """

    kind: Literal["device", "simulator"] | None = None
    in_process: bool = False
    max_shots: int | None = None
    max_seconds: float | None = None
    measures_midway: bool = True
    keeps_measured_state: bool = False
    isolates_midway: bool = False
    keeps_barriers: bool = True
    barrier_remedy: str = ""


def habits_of(backend: BackendV2 | None, run_options: dict[str, Any]) -> Habits:
    """Return a backend's habits, when ``backend.run`` is given these options."""
    if backend is None:
        return Habits()
    classes = {each.__name__ for each in type(backend).__mro__}
    in_process = is_simulator(backend) or bool(classes & _IN_PROCESS)
    kind = "simulator" if in_process else _kind(backend)
    ibm = is_from(backend, "qiskit_ibm_runtime")
    habits: dict[str, Any] = {
        "max_shots": _max_shots(backend, kind),
        "max_seconds": _IBM_JOB_SECONDS if ibm and not in_process else None,
        "keeps_measured_state": ibm or is_simulator(backend),
    }
    # Providers whose compilers never see our barriers can do no harm on a simulator.
    if is_from(backend, "qiskit_ionq") or (backend.name or "").lower().startswith("ionq"):
        native = hasattr(backend, "gateset") and backend.gateset() == "native"
        noise = run_options.get("noise_model") or getattr(backend.options, "noise_model", None)
        habits.update(
            isolates_midway=True,
            # Its ideal simulator gives probabilities alone, which exist only for final readouts.
            measures_midway=not (kind == "simulator" and noise == "ideal"),
            keeps_barriers=kind == "simulator" or native,
            barrier_remedy='Get the backend with gateset="native".',
        )
    elif is_from(backend, "qiskit_braket_provider"):
        exact = run_options.get("verbatim") or run_options.get("native")
        habits.update(
            measures_midway=False,
            keeps_barriers=kind == "simulator" or bool(exact),
            barrier_remedy="Pass sampler=BackendSamplerV2(backend=backend, "
            'options={"run_options": {"verbatim": True}}).',
        )
    elif is_from(backend, "qiskit_aqt_provider"):
        habits.update(measures_midway=False)
    return Habits(kind, in_process, **habits)


def is_from(thing: object, package: str) -> bool:
    """Say whether an object's class, or one of its bases, is a package's."""
    return any(kind.__module__.partition(".")[0] == package for kind in type(thing).__mro__)


def configured(backend: BackendV2 | None, name: str) -> Any:
    """Return an entry of a backend's configuration, which few providers have."""
    configuration = getattr(backend, "configuration", None)
    return getattr(configuration(), name, None) if callable(configuration) else None


def takes_seed(backend: BackendV2) -> bool:
    """Say whether ``backend.run`` takes ``seed_simulator``. Some fail on what they do not know."""
    wraps_aer = is_simulator(getattr(backend, "simulator", None))
    return is_simulator(backend) or wraps_aer or hasattr(backend.options, "seed_simulator")


def _words(name: str) -> set[str]:
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)}


def _kind(backend: BackendV2) -> Literal["device", "simulator"] | None:
    braket_type = _along(backend, "_device.type.value")
    flags = [
        configured(backend, "simulator"),
        *(getattr(backend, name, None) for name in ("simulator", "_simulator", "is_simulator")),
        {"SIMULATOR": True, "QPU": False}.get(braket_type),
    ]
    if any(flag is True for flag in flags):
        return "simulator"
    if _words(f"{backend.name} {type(backend).__name__}") & _SIMULATING:
        return "simulator"
    return "device" if any(flag is False for flag in flags) else None


def _max_shots(backend: BackendV2, kind: str | None) -> int | None:
    braket_range = _along(backend, "_device.properties.service.shotsRange")
    limits = [
        configured(backend, "max_shots"),
        *(getattr(backend, name, None) for name in ("MAX_SHOTS", "max_shots")),
        # IonQ's simulator says 1, and takes any number.
        getattr(backend, "_max_shots", None) if kind != "simulator" else None,
        braket_range[1] if braket_range else None,
    ]
    return min((each for each in limits if isinstance(each, int) and each > 0), default=None)


def _along(thing: object, path: str) -> Any:
    for name in path.split("."):
        thing = getattr(thing, name, None)
    return thing
