"""Where a run's shots came from, and whether its record agrees with itself about that."""

import re
from collections.abc import Iterator, Sequence

from .._metadata import CircuitResult, RunMetadata

_LEVEL_SAMPLER = "LevelSampler, a classical simulation that enumerates"
_SIMULATED = " (simulated)"
_MOCK = " (a mock device, whose data is random)"
_UNKNOWN = " (not known to be hardware or a simulator)"
# Words that make a backend's name a simulator's.
_SIMULATOR_WORDS = {"aer", "emulator", "facade", "fake", "mock", "sim", "simulated", "simulator"}
# Qiskit's and Aer's local jobs are named by a UUID. IBM's service gives its jobs shorter ids.
_LOCAL_JOB_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def is_simulated(run: RunMetadata) -> bool | None:
    """Say whether a run states that its shots are simulated, or ``None`` if it does not know."""
    ran_on = run["ran_on"]
    if ran_on == _LEVEL_SAMPLER or _SIMULATED in ran_on or ran_on.endswith(_MOCK):
        return True
    return False if ran_on == run["backend"] else None


def origin_text(run: RunMetadata) -> str:
    """Say whether a run's shots were simulated, and where they came from."""
    simulated = is_simulated(run)
    if simulated is None:
        return f"unknown: the shots are from {run['ran_on']}, which may be a simulator"
    if simulated:
        return f"yes: the shots are from {run['ran_on']}, and no quantum device gave them"
    return f"no, by the run's own record: the shots are from the device {run['ran_on']}"


def origin_contradictions(run: RunMetadata, results: Sequence[CircuitResult]) -> Iterator[str]:
    """Yield whatever in a run's backend, jobs and circuits contradicts its ``ran_on``."""
    ran_on = run["ran_on"]
    backend = run["backend"]
    if not _fits_backend(ran_on, backend):
        yield f"The run's shots are said to be from {ran_on!r}, and its backend is {backend!r}."
    simulated = is_simulated(run)
    for job_id, job in run.get("collected_jobs", {}).items():
        # A resumed run may go through another sampler, but not from a simulator to a device.
        job_simulated = is_simulated(run | {"ran_on": job["ran_on"]})
        if bool(job_simulated) != bool(simulated) or not _fits_backend(job["ran_on"], backend):
            yield f"The run names {ran_on!r}, and job {job_id} ran on {job['ran_on']!r}."
    if simulated is not False:
        return
    claim = f"The run names the device {ran_on!r}"
    if _SIMULATOR_WORDS.intersection(re.findall("[a-z]+", ran_on.lower())):
        yield f"{claim}, which is the name of a simulator."
    local_ids = [each["job_id"] for each in results if _LOCAL_JOB_ID.fullmatch(each["job_id"])]
    if ran_on.startswith("ibm_") and local_ids:
        yield f"{claim}, and job {local_ids[0]} has the id of a local simulation, not one of IBM's."
    if any(each["metadata"].get("offsets") == "measurements" for each in results):
        yield f"{claim}, and its circuits are of a form that only noiseless simulators get."


def _fits_backend(ran_on: str, backend: str | None) -> bool:
    """Say whether ``ran_on`` is one of the texts that a run on this backend can have."""
    sampler = rf"\w+({re.escape(_SIMULATED)})?"
    if backend is None:
        return ran_on == _LEVEL_SAMPLER or re.fullmatch(sampler, ran_on) is not None
    if ran_on in (backend + mark for mark in ("", _SIMULATED, _MOCK, _UNKNOWN)):
        return True
    return re.fullmatch(f"{sampler}, compiled for {re.escape(backend)}", ran_on) is not None
