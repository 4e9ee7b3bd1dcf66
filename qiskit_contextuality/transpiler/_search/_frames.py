"""Named by the pickles of release 0.3."""

from .._search_compiler._frames import NativeGate as NativeGate
from .._search_compiler._frames import NativeProgram as NativeProgram
