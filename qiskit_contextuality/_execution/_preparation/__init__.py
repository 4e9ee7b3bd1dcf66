"""The last steps between a compiled circuit and a job, and the checks before it is paid for."""

from ._finishing import Preparation
from ._scheduling import SCHEDULING_METHODS
from ._stages import plugin_of
from ._timing import longest_duration, scheduled

__all__ = ["SCHEDULING_METHODS", "Preparation", "longest_duration", "plugin_of", "scheduled"]
