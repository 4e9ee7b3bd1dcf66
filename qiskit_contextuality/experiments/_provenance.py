"""What a result says of its origin."""

from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from .._version import __version__

_STACK = ("qiskit", "qiskit-aer", "qiskit-experiments", "qiskit-ibm-runtime", "numpy", "stim")


def versions() -> dict[str, str]:
    """Return the version of this package, and of those that shape its circuits and shots."""
    return {"qiskit-contextuality": __version__} | _installed()


def note_calibration(metadata: dict[str, Any], backend: Any) -> None:
    """Add the date of the calibration that circuits are compiled for, if the backend tells it."""
    dates = metadata.setdefault("calibration_dates", [])
    # Only IBM's backends have properties, and reading them may fail as any request does.
    with suppress(Exception):
        date = backend.properties().last_update_date.isoformat()
        if date not in dates:
            dates.append(date)


@cache
def _installed() -> dict[str, str]:
    found = {}
    for name in _STACK:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found
