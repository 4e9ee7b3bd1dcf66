"""The places where circuits run: one interface, and a module for each kind.

To add a kind, subclass :class:`CircuitRunner` in a new module here, and name it in ``KINDS``.
"""

from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2, Options

from ...transpiler._internal import checked_backend
from ._base import CircuitRunner, JobRequest, RunSettings
from ._ibm_runtime import IBMRuntimeRunner, LocalRuntimeRunner
from ._provider import ProviderRunner
from ._rehearsal import RehearsalRunner
from ._sampler import LevelSamplerRunner, SamplerRunner

__all__ = ["CircuitRunner", "JobRequest", "runner_for"]

#: The first kind that accepts the user's backend and sampler runs the circuits.
KINDS: list[type[CircuitRunner]] = [
    LevelSamplerRunner,
    LocalRuntimeRunner,
    IBMRuntimeRunner,
    RehearsalRunner,
    ProviderRunner,
    SamplerRunner,
]


def runner_for(
    backend: BackendV2 | None,
    sampler: BaseSamplerV2 | None,
    options: Options,
    scheduling: str | None = None,
) -> CircuitRunner:
    """Decide what kind of place the user has given. Nothing after this asks again.

    Args:
        backend: The user's backend, if any.
        sampler: The user's sampler, if any.
        options: The experiment options.
        scheduling: The transpile option ``scheduling_method``, if it was set.

    Raises:
        TypeError: If the backend or the sampler is none.
        ValueError: If neither is given, or if the sampler's options cannot work.
    """
    if sampler is not None and not isinstance(sampler, BaseSamplerV2):
        raise TypeError(f"sampler must be a BaseSamplerV2, not {sampler!r}.")
    if checked_backend(backend) is None and sampler is None:
        raise ValueError("There is nowhere to run. Give a backend, a sampler or both.")
    settings = RunSettings(
        dynamical_decoupling=options.dynamical_decoupling,
        twirling=options.twirling,
        scheduling=scheduling,
        max_circuits=options.max_circuits,
        max_executions=options.max_executions,
        max_two_qubit_gates=options.max_two_qubit_gates,
    )
    kind = next(kind for kind in KINDS if kind.accepts(backend, sampler))
    return kind(backend, sampler, settings)
