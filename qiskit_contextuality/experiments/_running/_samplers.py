"""What differs among samplers: backends, seeds and options. All use of their private parts."""

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BackendSamplerV2, BaseSamplerV2, StatevectorSampler
from qiskit.providers import BackendV2
from qiskit.transpiler import Target
from qiskit_aer.primitives import SamplerV2 as AerSampler

from ...primitives import LevelSampler


def from_ibm_runtime(thing: object) -> bool:
    """Say whether a sampler or backend is the IBM runtime's, without importing it."""
    return any(kind.__module__.startswith("qiskit_ibm_runtime") for kind in type(thing).__mro__)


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
            fetches = hasattr(provider, "job") or hasattr(provider, "retrieve_job")
            if fetches and getattr(provider, "is_local", False) is not True:
                return provider
    return None


def rep_delay_of(sampler: BaseSamplerV2 | None) -> float | None:
    """Return the wait between shots that the user gave to a sampler, if any."""
    options = getattr(sampler, "options", None)
    delays = [
        getattr(getattr(options, "execution", None), "rep_delay", None),
        (getattr(options, "run_options", None) or {}).get("rep_delay"),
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
    environment = twin.options.environment
    environment.job_tags = [*(environment.job_tags or ()), tag]
    # Depending on its version and mode, the sampler sends through any one of these three.
    twin._backend = copy.copy(backend)
    twin._service = twin._backend._service = checked(sampler._service)
    if sampler.mode is not None:
        twin._mode = checked(sampler.mode)
    if target is not None:
        twin._backend._target = target
    job = twin.run(circuits, shots=shots)
    if getattr(job, "_backend", None) is twin._backend:
        job._backend = backend
    return job


def run_on_backend(
    sampler: BackendSamplerV2, circuits: list[QuantumCircuit], shots: int, seed: int | None
) -> Any:
    """Submit as this sampler would, but return the backend's job, whose id the provider knows."""
    seeded = {} if seed is None else {"seed_simulator": seed}
    options = (sampler.options.run_options or {}) | seeded | {"shots": shots}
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
