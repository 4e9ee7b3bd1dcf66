"""What differs among providers' backends, and cannot be read from a target.

No provider is imported. Each is known by its package's name, or by what its backends show.

Private: IonQ tells only by ``_simulator`` and ``_max_shots``, and Braket only through ``_device``,
whether a backend is a device and how many shots it takes. Without them a result says that its
backend is not known to be hardware, and the provider refuses too many shots by itself.
"""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

from qiskit.providers import BackendV2

from ...transpiler._internal import is_simulator

BackendKind = Literal["device", "simulator"]

# The words by which a backend's name, or its class's, shows that it is no device.
_SIMULATOR_WORDS = {"sim", "simulator", "simulated", "emulator", "fake", "mock", "facade"}
# The simulators of AQT, IQM and Braket that run on this computer.
_IN_PROCESS_CLASSES = {"OfflineSimulatorResource", "IQMFakeBackend", "BraketLocalBackend"}
# From IBM's guide to the maximum execution time.
_IBM_JOB_SECONDS = 3 * 3600.0


@dataclass(frozen=True)
class ProviderCapabilities:
    """How a backend treats what it is sent.

    Attributes:
        kind: Whether it is a device or a simulator, or ``None`` if it does not say.
        in_process: Whether it simulates on this computer, and so costs nothing.
        max_shots: The most shots of a circuit.
        max_seconds: The QPU time after which a job is ended.
        measures_midway: Whether a qubit may be used again after it was measured, as far as known.
        isolates_midway: Whether a circuit that uses a measured qubit must be alone in its job.
        keeps_barriers: Whether no gates are merged across barriers, in circuits that measure only
            at their end.
        barrier_remedy: A sentence on how to make it keep them.
    """

    kind: BackendKind | None = None
    in_process: bool = False
    max_shots: int | None = None
    max_seconds: float | None = None
    measures_midway: bool = True
    isolates_midway: bool = False
    keeps_barriers: bool = True
    barrier_remedy: str = ""


def capabilities_of(backend: BackendV2 | None, run_options: dict[str, Any]) -> ProviderCapabilities:
    """Return a backend's capabilities, when ``backend.run`` is given these options."""
    if backend is None:
        return ProviderCapabilities()
    class_names = {each.__name__ for each in type(backend).__mro__}
    in_process = is_simulator(backend) or not class_names.isdisjoint(_IN_PROCESS_CLASSES)
    kind = "simulator" if in_process else _kind_of(backend)
    is_ibm = is_from(backend, "qiskit_ibm_runtime")
    common = ProviderCapabilities(
        kind=kind,
        in_process=in_process,
        max_shots=_max_shots_of(backend, kind),
        max_seconds=_IBM_JOB_SECONDS if is_ibm and not in_process else None,
    )
    if is_from(backend, "qiskit_ionq") or (backend.name or "").lower().startswith("ionq"):
        return _at_ionq(common, backend, run_options)
    if is_from(backend, "qiskit_braket_provider"):
        return _at_braket(common, run_options)
    if is_from(backend, "qiskit_aqt_provider"):
        return replace(common, measures_midway=False)
    return common


def _at_ionq(
    common: ProviderCapabilities, backend: BackendV2, run_options: dict[str, Any]
) -> ProviderCapabilities:
    simulates = common.kind == "simulator"
    has_native_gates = hasattr(backend, "gateset") and backend.gateset() == "native"
    noise = run_options.get("noise_model") or getattr(backend.options, "noise_model", None)
    return replace(
        common,
        isolates_midway=True,
        # Its ideal simulator gives probabilities alone, which exist only for final readouts.
        measures_midway=not (simulates and noise == "ideal"),
        # A compiler that never sees our barriers can do no harm on a simulator.
        keeps_barriers=simulates or has_native_gates,
        barrier_remedy='Get the backend with gateset="native".',
    )


def _at_braket(common: ProviderCapabilities, run_options: dict[str, Any]) -> ProviderCapabilities:
    is_verbatim = bool(run_options.get("verbatim") or run_options.get("native"))
    return replace(
        common,
        measures_midway=False,
        keeps_barriers=common.kind == "simulator" or is_verbatim,
        barrier_remedy="Pass sampler=BackendSamplerV2(backend=backend, "
        'options={"run_options": {"verbatim": True}}).',
    )


def is_from(thing: object, package: str) -> bool:
    """Say whether an object's class, or one of its bases, is a package's."""
    return any(base.__module__.partition(".")[0] == package for base in type(thing).__mro__)


def configured(backend: BackendV2 | None, name: str) -> Any:
    """Return an entry of a backend's configuration, which few providers have."""
    configuration = getattr(backend, "configuration", None)
    return getattr(configuration(), name, None) if callable(configuration) else None


def _kind_of(backend: BackendV2) -> BackendKind | None:
    braket_type = _nested_attribute(backend, "_device.type.value")
    simulator_flags = [
        configured(backend, "simulator"),
        getattr(backend, "simulator", None),
        getattr(backend, "_simulator", None),
        getattr(backend, "is_simulator", None),
        {"SIMULATOR": True, "QPU": False}.get(braket_type),
    ]
    if any(flag is True for flag in simulator_flags):
        return "simulator"
    if _words_of(f"{backend.name} {type(backend).__name__}") & _SIMULATOR_WORDS:
        return "simulator"
    if any(flag is False for flag in simulator_flags):
        return "device"
    return None


def _words_of(name: str) -> set[str]:
    """Split ``IQMFakeBackend`` or ``H2-Emulator`` into words in lower case."""
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)}


def _max_shots_of(backend: BackendV2, kind: BackendKind | None) -> int | None:
    limits = [
        configured(backend, "max_shots"),
        getattr(backend, "MAX_SHOTS", None),
        getattr(backend, "max_shots", None),
    ]
    # IonQ's simulator says 1, and takes any number.
    if kind != "simulator":
        limits.append(getattr(backend, "_max_shots", None))
    if braket_range := _nested_attribute(backend, "_device.properties.service.shotsRange"):
        limits.append(braket_range[1])
    return min((limit for limit in limits if isinstance(limit, int) and limit > 0), default=None)


def _nested_attribute(thing: object, path: str) -> Any:
    for name in path.split("."):
        thing = getattr(thing, name, None)
    return thing
