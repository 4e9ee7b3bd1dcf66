"""Degrees of contextuality, and contextuality tests, with Qiskit."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import classical, geometries, library, schedules
    from .geometry import Geometry

__version__ = "0.1.0"

__all__ = ["Geometry", "classical", "geometries", "library", "schedules"]

# Qiskit imports this package in every transpile call, so nothing is loaded before it is asked for.
_HOMES = {"Geometry": "geometry"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    if name in __all__:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
