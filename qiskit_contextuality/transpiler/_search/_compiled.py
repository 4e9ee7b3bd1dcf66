"""Named by the pickles of release 0.3."""

from .._search_compiler._compiled import CompiledSearch as CompiledSearch
from .._search_compiler._compiled import active_qubits as active_qubits
