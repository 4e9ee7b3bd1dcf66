"""Transpile options are tried before a run starts."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from qiskit import transpile
from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from .._execution._internal import SCHEDULING_METHODS, format_error

# These make sense only beside the real circuit and backend.
_SPECIFIC = ("coupling_map", "basis_gates", "scheduling_method", "callback")


def is_transpile_option(name: str) -> bool:
    """Say whether Qiskit's ``transpile`` takes an option of this name."""
    is_option = name not in ("circuits", "backend")
    return is_option and name in inspect.signature(transpile).parameters


def check_transpile_options(options: Mapping[str, Any]) -> None:
    """Refuse names and values that Qiskit does not know, whether or not this run needs them."""
    if (method := options.get("scheduling_method")) not in (None, *SCHEDULING_METHODS):
        raise ValueError(f"scheduling_method must be 'alap' or 'asap', not {method!r}.")
    general = {name: value for name, value in options.items() if name not in _SPECIFIC}
    if general:
        with errors_naming(options):
            line = CouplingMap.from_line(2)
            transpile(QuantumCircuit(2), coupling_map=line, basis_gates=["u", "cx"], **general)


@contextmanager
def errors_naming(options: Mapping[str, Any]) -> Iterator[None]:
    """Turn a failure to compile into an error that names the options."""
    try:
        yield
    except Exception as error:
        raise ValueError(
            f"The transpile options {dict(options)} cannot be used ({format_error(error)}). "
            "Change them with set_transpile_options."
        ) from error
