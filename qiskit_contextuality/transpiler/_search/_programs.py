"""Named by the pickles of release 0.3."""

from .._search_compiler._programs import SimulatedProgram as SimulatedProgram
from .._search_compiler._programs import TranslatedProgram as TranslatedProgram
from .._search_compiler._programs import _Table as _Table
