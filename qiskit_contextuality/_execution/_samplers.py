"""What differs among samplers: backends, seeds and options. All use of their private parts."""

import copy
import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BackendSamplerV2, BaseSamplerV2, StatevectorSampler
from qiskit.providers import BackendV2
from qiskit.transpiler import Target
from qiskit_aer.primitives import SamplerV2 as AerSampler

from ..primitives import LevelSampler
from ._providers import is_from


def from_ibm_runtime(thing: object) -> bool:
    """Say whether a sampler or backend is the IBM runtime's, without importing it."""
    return is_from(thing, "qiskit_ibm_runtime")


def backend_of(sampler: BaseSamplerV2) -> BackendV2 | None:
    """Return the backend that a sampler runs on, if it tells."""
    for name in ("backend", "_backend"):
        backend = getattr(sampler, name, None)
        backend = backend() if callable(backend) else backend
        if isinstance(backend, BackendV2):
            return backend
    return None


def provider_of(*owners: Any) -> Any | None:
    """Return the first service of a sampler, session or backend that can fetch a job again."""
    for owner in owners:
        for name in ("service", "_service", "provider"):
            provider = getattr(owner, name, None)
            if fetcher_of(provider) and getattr(provider, "is_local", False) is not True:
                return provider
    return None


def fetcher_of(provider: Any) -> Callable[[str], Any] | None:
    """Return the method with which a service, or a backend, fetches a job by its id."""
    methods = (getattr(provider, name, None) for name in ("job", "retrieve_job", "restore_job"))
    return next(filter(callable, methods), None)


def instance_of(backend: BackendV2 | None) -> str | None:
    """Return the instance of an IBM account to which a backend's jobs go."""
    instance = getattr(backend, "_instance", None) if from_ibm_runtime(backend) else None
    return instance if isinstance(instance, str) else None


def detached(service: Any, instance: str | None = None) -> Any:
    """Return a copy of IBM's service, whose active instance can change without the user's."""
    twin = copy.copy(service)
    if hasattr(service, "_api_clients"):
        twin._api_clients = dict(service._api_clients)
        twin._active_api_client = twin._api_clients.get(instance, service._active_api_client)
    return twin


def instances_of(service: Any) -> list[str]:
    """List the instances of an IBM account. This may ask the service."""
    found = list(getattr(service, "_api_clients", ()))
    if hasattr(getattr(service, "_account", None), "list_instances"):
        found += [each["crn"] for each in service.instances()]
    return found


def is_private(job: Any) -> bool:
    """Say whether the service deletes a job's result as soon as it has been read."""
    return from_ibm_runtime(job) and getattr(job, "private", False) is True


def reading_once(job: Any, text: str | None, keep: Callable[[str], None]) -> Any:
    """Return a copy of a runtime job that downloads its result once, however often it is asked.

    Args:
        job: The job.
        text: The result, if it was downloaded before.
        keep: Is given the result as it arrives, before anything can fail in decoding it.
    """
    twin = copy.copy(job)
    twin._api_client = _OneDownload(job._api_client, text, keep)
    return twin


class _OneDownload:
    def __init__(self, client: Any, text: str | None, keep: Callable[[str], None]) -> None:
        self._client, self._text, self._keep = client, text, keep
        # A second caller waits for the download that a stop request left running.
        self._lock = threading.Lock()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._client, name)

    def job_results(self, job_id: str) -> str | None:
        with self._lock:
            if not self._text:
                self._text = self._client.job_results(job_id=job_id)
                if self._text:
                    self._keep(self._text)
            return self._text


def run_options_of(sampler: BaseSamplerV2 | None) -> dict[str, Any]:
    """Return what a sampler passes on to ``backend.run``."""
    return getattr(getattr(sampler, "options", None), "run_options", None) or {}


def max_seconds_of(sampler: BaseSamplerV2 | None) -> float | None:
    """Return the QPU time to which the user has limited each job of a sampler, if any."""
    options = getattr(sampler, "options", None)
    places = (options, getattr(options, "environment", None))
    limits = (getattr(place, "max_execution_time", None) for place in places)
    return next((limit for limit in limits if isinstance(limit, int | float) and limit), None)


def rep_delay_of(sampler: BaseSamplerV2 | None) -> float | None:
    """Return the wait between shots that the user gave to a sampler, if any."""
    options = getattr(sampler, "options", None)
    delays = [
        getattr(getattr(options, "execution", None), "rep_delay", None),
        run_options_of(sampler).get("rep_delay"),
    ]
    return next((delay for delay in delays if isinstance(delay, int | float)), None)


def seed_of(sampler: BaseSamplerV2 | None, backend: BackendV2 | None) -> int | None:
    """Return the seed that the user gave to a sampler or its simulator, if any."""
    options = getattr(sampler, "options", None)
    seeds = [
        getattr(sampler, "_seed", None),
        getattr(getattr(options, "simulator", options), "seed_simulator", None),
        getattr(getattr(backend, "options", None), "seed_simulator", None),
    ]
    return next((seed for seed in seeds if isinstance(seed, int)), None)


def reseeded(sampler: BaseSamplerV2, seed: int) -> BaseSamplerV2:
    """Return a copy of a known simulating sampler with a new seed, or else the sampler itself.

    With one seed for all jobs, a round's "fresh" shots would repeat those of an earlier one.
    """
    kind = type(sampler)
    if kind is LevelSampler:
        return LevelSampler(seed=seed)
    if kind is StatevectorSampler:
        # An integer would restart the same random numbers in every circuit.
        return StatevectorSampler(seed=np.random.default_rng(seed))
    if kind is AerSampler:
        sampler = copy.copy(sampler)
        sampler._seed = seed
    elif kind.__module__.startswith("qiskit_ibm_runtime"):
        sampler = with_own_options(sampler)
        sampler.options.simulator.seed_simulator = seed
    return sampler


def with_own_options(sampler: Any) -> Any:
    """Return a runtime sampler in the same mode, whose options can be changed freely."""
    twin = copy.copy(sampler)
    vars(twin).update(
        {k: copy.deepcopy(v) for k, v in vars(sampler).items() if k.endswith("options")}
    )
    return twin


def on_stand_in(sampler: Any, backend: BackendV2) -> Any:
    """Return a local runtime sampler, in the same mode, that simulates ``backend`` instead."""
    twin = copy.copy(sampler)
    twin._backend = backend
    if sampler.mode is not None:
        twin._mode = copy.copy(sampler.mode)
        twin._mode._backend = backend
    return twin


def run_on_service(
    sampler: Any,
    circuits: list[QuantumCircuit],
    shots: int,
    *,
    tag: str,
    target: Target | None,
    last_check: Callable[[], None],
) -> Any:
    """Submit through a copy of a runtime sampler.

    Args:
        sampler: The sampler, which is not changed.
        circuits: The job's circuits.
        shots: The shots of each.
        tag: Joins the user's tags.
        target: What the sampler's decoupling is to see of the device, or ``None`` for all.
        last_check: Called when the sampler has prepared the job, which may take many seconds, and
            is about to send it.
    """

    def checked(sender: Any) -> Any:
        def send(*arguments: Any, **options: Any) -> Any:
            last_check()
            return sender._run(*arguments, **options)

        twin = copy.copy(sender)
        twin._run = send
        return twin

    twin, backend = with_own_options(sampler), sampler.backend()
    # Newer runtimes make the backend's instance the active one. Older ones send to whichever is.
    service = detached(sampler._service, instance_of(backend))
    environment = twin.options.environment
    environment.job_tags = [*(environment.job_tags or ()), tag]
    # Depending on its version and mode, the sampler sends through any one of these three.
    twin._backend = copy.copy(backend)
    twin._service = twin._backend._service = checked(service)
    if sampler.mode is not None:
        mode = copy.copy(sampler.mode)
        mode._service = detached(mode._service, instance_of(backend))
        twin._mode = checked(mode)
    if target is not None:
        twin._backend._target = target
    job = twin.run(circuits, shots=shots)
    if getattr(job, "_backend", None) is twin._backend:
        job._backend = backend
    return job


def run_on_backend(
    sampler: BackendSamplerV2,
    circuits: QuantumCircuit | list[QuantumCircuit],
    shots: int,
    seed: int | None,
) -> Any:
    """Submit as this sampler would, but return the backend's job, whose id the provider knows."""
    seeded = {} if seed is None else {"seed_simulator": seed}
    options = run_options_of(sampler) | seeded | {"shots": shots}
    return sampler.backend.run(circuits, **options)


def check_session_is_open(sampler: BaseSamplerV2) -> None:
    """Refuse a closed session, as the service does and local testing mode does not."""
    if getattr(getattr(sampler, "mode", None), "_active", True) is False:
        raise RuntimeError(
            "The session is closed. Call block_for_results() inside its with block, so that it "
            "stays open for every round."
        )


def twirls(sampler: BaseSamplerV2 | None) -> bool:
    """Say whether a runtime sampler has twirling of gates or measurements turned on."""
    twirling = getattr(getattr(sampler, "options", None), "twirling", None)
    return twirling is not None and True in (twirling.enable_gates, twirling.enable_measure)


def executed_shots(sampler: Any, shots: int) -> int:
    """Return the shots that a circuit really gets: the runtime's twirling rounds them up."""
    if not twirls(sampler):
        return shots
    twirling = sampler.options.twirling
    draws, each = (
        value if isinstance(value, int) else None
        for value in (twirling.num_randomizations, twirling.shots_per_randomization)
    )
    each = each or (math.ceil(shots / draws) if draws else max(64, math.ceil(shots / 32)))
    return each * (draws or math.ceil(shots / each))
