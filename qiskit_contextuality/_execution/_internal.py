"""What this package offers to the experiments."""

from ._adapters._runtime import is_from_runtime
from ._checkpoint import Checkpoint
from ._clients import can_fetch_jobs, provider_of
from ._earlier_jobs import cancel_job, fetch_results, find_job
from ._errors import format_error, without_folders
from ._preparation import SCHEDULING_METHODS, scheduled
from ._retry import WAIT_STEP
from ._run import Batch, Run
from ._runners import CircuitRunner, runner_for
from ._runners._limits import check_round
from ._state import RunState
from ._submitted import SubmittedCircuits

__all__ = [
    "SCHEDULING_METHODS",
    "WAIT_STEP",
    "Batch",
    "Checkpoint",
    "CircuitRunner",
    "Run",
    "RunState",
    "SubmittedCircuits",
    "can_fetch_jobs",
    "cancel_job",
    "check_round",
    "fetch_results",
    "find_job",
    "format_error",
    "is_from_runtime",
    "provider_of",
    "runner_for",
    "scheduled",
    "without_folders",
]
