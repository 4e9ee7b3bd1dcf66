"""From a name, a stored round or a gate to its method."""

from collections.abc import Mapping
from typing import Any

from qiskit.circuit import Operation

from ._base import LevelMethod, Method
from ._grover import Grover
from ._qaoa import Qaoa
from ._quasi_grover import QuasiGrover

_METHODS: tuple[Method, ...] = (QuasiGrover(), Grover(), Qaoa())


def chosen_method(name: str | None, threshold: int | None = None) -> Method:
    """Return the method that a user asks for. Without a name, a threshold implies Grover's."""
    if name is None:
        name = QuasiGrover.name if threshold is None else Grover.name
    for method in _METHODS:
        if method.name == name:
            return method if threshold is None else method.aimed_at(threshold)
    *others, last = (repr(method.name) for method in _METHODS)
    raise ValueError(f"method must be {', '.join(others)} or {last}, not {name!r}.")


def stored_method(metadata: Mapping[str, Any]) -> Method:
    """Return the method of a stored round. The paper's two are told apart by their threshold."""
    return chosen_method(metadata.get("method"), metadata.get("threshold"))


def method_of_oracle(gate: Operation) -> LevelMethod | None:
    """Return the method with the global diffusion whose oracle a gate is, if there is one."""
    found = (each.by_level.of_oracle(gate) for each in _METHODS if each.by_level)
    return next(filter(None, found), None)
