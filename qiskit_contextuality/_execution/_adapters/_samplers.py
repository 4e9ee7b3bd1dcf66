"""The backend and the seed of a Sampler V2, for which Qiskit's interface has no attributes."""

import copy

from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit_aer.primitives import SamplerV2 as AerSampler


def backend_of(sampler: BaseSamplerV2 | None) -> BackendV2 | None:
    """Return the backend that a sampler runs on, if it tells.

    Private: Aer's sampler, and the client-side one of runtime 0.49, have only ``_backend``.
    Without it, circuits are compiled for the backend that the user gave beside the sampler.
    """
    for name in ("backend", "_backend"):
        backend = getattr(sampler, name, None)
        if callable(backend):
            backend = backend()
        if isinstance(backend, BackendV2):
            return backend
    return None


def seed_of(sampler: BaseSamplerV2 | None) -> int | None:
    """Return the seed that the user gave to a sampler, if any.

    Private: a sampler without the property ``seed`` may keep it in ``_seed``, as Qiskit's do.
    Without it, the run draws a seed of its own, and records it.
    """
    options = getattr(sampler, "options", None)
    simulator_options = getattr(options, "simulator", options)
    seeds = [
        getattr(sampler, "seed", None),
        getattr(sampler, "_seed", None),
        getattr(simulator_options, "seed_simulator", None),
    ]
    return next((seed for seed in seeds if isinstance(seed, int)), None)


def aer_sampler_with_seed(sampler: AerSampler, seed: int) -> AerSampler:
    """Return a sampler on the same simulator, with the same options and another seed.

    Private: this needs the simulator from :func:`backend_of`. Without it, the seed stays.
    """
    simulator = backend_of(sampler)
    if simulator is None:
        return sampler
    options = copy.copy(vars(sampler.options))
    return AerSampler.from_backend(simulator, seed=seed, options=options)
