"""What this package offers to the experiments."""

from ._checkpoint import Checkpoint, RunState
from ._limits import check_round
from ._patience import Patience, told
from ._run import Batch, Run
from ._samplers import fetcher_of, from_ibm_runtime, provider_of, seed_of
from ._service import Service, as_data, attempt_to_cancel, cancel_job, remote_result, status_of
from ._submission import CircuitRunner, runner_for
from ._submitted import SubmittedCircuits
from ._timing import SCHEDULERS, scheduled

__all__ = [
    "SCHEDULERS",
    "Batch",
    "Checkpoint",
    "CircuitRunner",
    "Patience",
    "Run",
    "RunState",
    "Service",
    "SubmittedCircuits",
    "as_data",
    "attempt_to_cancel",
    "cancel_job",
    "check_round",
    "fetcher_of",
    "from_ibm_runtime",
    "provider_of",
    "remote_result",
    "runner_for",
    "scheduled",
    "seed_of",
    "status_of",
    "told",
]
