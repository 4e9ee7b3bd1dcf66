"""The last steps between a compiled circuit and a job, and the checks before it is paid for."""

from ._finishing import Preparation
from ._stages import plugin_of
from ._timing import SCHEDULERS, longest_duration, scheduled

__all__ = ["SCHEDULERS", "Preparation", "longest_duration", "plugin_of", "scheduled"]
