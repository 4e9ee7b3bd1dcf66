"""Geometries and backends, from their names."""

from __future__ import annotations

import difflib
import os
from argparse import Namespace
from typing import TYPE_CHECKING

from .. import geometries
from ..geometry import Geometry

if TYPE_CHECKING:
    from qiskit.providers import BackendV2


def geometry_from(args: Namespace) -> Geometry:
    """Return the geometry in a file, or else the one with that name."""
    text = args.geometry
    is_file = os.path.exists(text) and not os.path.isdir(text)
    if is_file or args.format or args.gram or "." in text or os.sep in text:
        return Geometry.read(text, format=args.format, gram=args.gram, distinct=args.distinct)
    try:
        return geometries.from_name(text)
    except ValueError as error:
        raise ValueError(f"{error} There is no file of that name either.") from None


def backend_from(name: str) -> BackendV2:
    """Return Aer, a fake backend, or a device of the user's IBM account."""
    name = name.lower().replace("-", "_")
    if name in ("aer", "aer_simulator"):
        from qiskit_aer import AerSimulator

        return AerSimulator()
    if name.startswith("ibm_"):
        return _ibm_device(name)
    from qiskit_ibm_runtime import fake_provider

    fakes = {
        kind.backend_name: kind
        for kind in vars(fake_provider).values()
        if isinstance(getattr(kind, "backend_name", None), str)
    }
    if name in fakes:
        return fakes[name]()
    close = difflib.get_close_matches(name, ["aer", *fakes], n=1, cutoff=0.75)
    raise ValueError(
        f"Unknown backend {name!r}.{f' Did you mean {close[0]}?' if close else ''} Use aer, levels "
        "(for degree), a fake backend such as fake_kingston, or a device such as ibm_kingston."
    )


def _ibm_device(name: str) -> BackendV2:
    from qiskit.exceptions import QiskitError
    from qiskit_ibm_runtime import QiskitRuntimeService
    from qiskit_ibm_runtime.accounts import AccountNotFoundError

    try:
        return QiskitRuntimeService().backend(name)
    except AccountNotFoundError:
        raise ValueError(
            f"{name} needs a saved IBM Quantum account, and there is none. Save one with "
            "QiskitRuntimeService.save_account(...), or rehearse with --backend fake_kingston."
        ) from None
    except (QiskitError, OSError) as error:
        raise ValueError(
            f"Your IBM Quantum account cannot reach {name}: {error} Check the name, the account "
            "and the connection."
        ) from None
