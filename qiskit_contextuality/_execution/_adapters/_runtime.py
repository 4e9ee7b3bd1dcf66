"""The few things that IBM's runtime has no public way to do.

None of them replaces a method, or changes an object of the user's. Each looks for the attribute
that it needs, and says here what happens if a newer runtime lacks it. That is always the public
way, or a refusal before anything is paid. The runtime is imported only where it is in use already.
"""

import copy
from collections.abc import Collection
from typing import Any

from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from ._providers import is_from


def is_from_runtime(thing: object) -> bool:
    """Say whether a sampler, a backend, a service or a job is of IBM's runtime."""
    return is_from(thing, "qiskit_ibm_runtime")


def instance_of(backend: BackendV2 | None) -> str | None:
    """Return the instance of an IBM account to which a backend's jobs go.

    Private: only a job tells its instance, and the checkpoint needs it before there is one.
    Without it, a job whose reply was lost is looked for in every instance of the account.
    """
    instance = getattr(backend, "_instance", None)
    return instance if isinstance(instance, str) else None


def is_closed(session: Any) -> bool:
    """Say whether the user has left a session's or a batch's ``with`` block.

    Private: ``status()`` asks the service, and tells nothing in local testing mode. Without this,
    the runtime refuses the job by itself on a device, and a local test goes on.
    """
    return getattr(session, "_active", True) is False


def sampler_with_own_options(sampler: Any) -> Any:
    """Return a copy of a sampler, in the same mode, whose options can be changed freely.

    Private: the server-side sampler's ``options`` cannot be assigned, and are in ``_options``.

    Raises:
        ValueError: Without that, since our tags and seeds would go into the user's own options.
    """
    twin = copy.copy(sampler)
    options = copy.deepcopy(sampler.options)
    try:
        twin.options = options
    except AttributeError:
        twin._options = options
    if twin.options is sampler.options:
        raise ValueError(
            f"The options of {type(sampler).__name__} cannot be copied with this version of "
            "qiskit-ibm-runtime. Upgrade qiskit-contextuality, or give the backend with no sampler."
        )
    return twin


def local_sampler_on(sampler: Any, backend: BackendV2) -> Any:
    """Return a copy of a sampler in local testing mode that simulates another backend.

    Private: a subclass cannot be constructed anew. Without these attributes it keeps its own
    backend, and loads the noise of a whole device, which takes about 10 s a job.
    """
    twin = copy.copy(sampler)
    if {"_backend", "_mode"} <= vars(twin).keys():
        twin._backend = backend
        # A local session holds nothing but its backend.
        twin._mode = None
    return twin


def run_on_part_of_device(
    sampler: Any, circuits: Collection[Any], shots: int, target: Target
) -> Any:
    """Submit through a sampler whose own decoupling sees only the qubits of ``target``.

    Private: the client-side sampler takes the target from its backend. Without these attributes
    it pads every qubit of the chip, which takes seconds, and fails before submitting if an unused
    qubit lacks a calibration.
    """
    device = vars(sampler).get("_backend")
    if device is None or "_target" not in vars(device):
        return sampler.run(circuits, shots=shots)
    twin = copy.copy(sampler)
    twin._backend = copy.copy(device)
    twin._backend._target = target
    job = twin.run(circuits, shots=shots)
    if getattr(job, "_backend", None) is twin._backend:
        job._backend = device
    return job


def decode_result(text: str, job_id: str, program: str) -> Any:
    """Decode a job's result from its downloaded text, as ``job.result()`` would have.

    Private: a job's decoders are, so a new job is given a client that answers with the text.
    :func:`can_decode_results` tells whether that still works.
    """
    from qiskit_ibm_runtime import RuntimeJobV2

    client: Any = _AnsweringClient(text)
    nothing: Any = None
    job = RuntimeJobV2(
        backend=nothing, api_client=client, job_id=job_id, program_id=program, service=nothing
    )
    return job.result()


def can_decode_results() -> bool:
    """Say whether :func:`decode_result` works. If not, private jobs are refused."""
    try:
        return bool(decode_result('{"shots": 1}', "trial", "sampler") == {"shots": 1})
    except Exception:
        return False


class _AnsweringClient:
    """Plays the two requests that a finished job makes for its result."""

    def __init__(self, text: str) -> None:
        self._text = text

    def job_get(self, job_id: str, **_: Any) -> dict[str, Any]:
        return {"id": job_id, "state": {"status": "Completed"}}

    def job_results(self, job_id: str) -> str:
        return self._text
