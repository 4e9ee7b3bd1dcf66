"""Geometries and backends, from their names."""

from __future__ import annotations

import difflib
import os
import re
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qiskit.providers import BackendV2

    from .._reports import Summary
    from ..geometry import Geometry

_AER = ("aer", "aer_simulator")
# Older runtimes lack the first. The second is a chip of the same design.
_USUAL_FAKES = ("fake_kingston", "fake_marrakesh")


# The readers' own table would load NumPy, which --help does without.
_FORMATS = (
    *("paulis", "table", "observables", "hypergraph", "gram", "dimacs"),
    *("edges", "adjacency", "signed", "operator", "json"),
)


class Default(str):
    """A value that the user did not type."""


def add_geometry_arguments(parser: ArgumentParser) -> None:
    """Add the geometry, and how to read its file."""
    parser.add_argument("geometry", metavar="NAME_OR_FILE", help="a file, or a name from 'list'")
    parser.add_argument(
        "--format",
        choices=_FORMATS,
        metavar="FORMAT",
        help="the file's format (default: detected). Contexts: paulis, table (rows and columns), "
        "observables (a set, whose lines are found), hypergraph, gram, dimacs, json. Max-Cut: "
        "edges, adjacency. A signed network: signed. A cost function: operator",
    )
    parser.add_argument(
        "--distinct",
        action=BooleanOptionalAction,
        help="drop a file's repeated contexts, or keep them as weights without a warning",
    )
    parser.add_argument("--gram", metavar="FILE", help="the Gram matrix of a hypergraph file")


def load_inputs(args: Namespace) -> None:
    """Check the backend's name and load the geometry, before Qiskit takes seconds to load."""
    if isinstance(getattr(args, "backend", None), Default):
        args.backend = _usual_fake()
    name = getattr(args, "backend", None)
    if name is not None and not (name == "levels" and args.command != "resources"):
        _checked_backend_name(name)
    args.loaded_geometry, args.loaded_format = _geometry(args)


def geometry_from(args: Namespace) -> Geometry:
    """Return the geometry that :func:`load_inputs` loaded."""
    return args.loaded_geometry


def input_summary(args: Namespace) -> Summary:
    """Return the JSON field and the first rows of every command: what was read, in which format."""
    from ..geometry._internal import FORMATS, contents_of, size_row

    label, size = size_row(contents_of(args.loaded_geometry))
    rows = [(label, f"{args.geometry}: {size}")]
    if args.loaded_format is not None:
        rows.append(("Format", f"{args.loaded_format}: {FORMATS[args.loaded_format]}"))
    return {"format": args.loaded_format}, rows


def input_name(args: Namespace) -> str:
    """Return the geometry's name for a report, which should not show the user's folders."""
    return args.geometry if args.loaded_format is None else Path(args.geometry).name


def _geometry(args: Namespace) -> tuple[Geometry, str | None]:
    """Return the geometry in a file and its format, or else the one with that name."""
    from .. import geometries
    from ..geometry._internal import read_with_format

    text = args.geometry
    is_file = os.path.exists(text) and not os.path.isdir(text)
    if is_file or args.format or args.gram or "." in text or os.sep in text:
        return read_with_format(text, args.format, args.gram, args.distinct)
    try:
        return geometries.from_name(text), None
    except ValueError as error:
        raise ValueError(f"{error} There is no file of that name either.") from None


def backend_from(name: str) -> BackendV2:
    """Return Aer, a fake backend, or a device of the user's IBM account."""
    name = _checked_backend_name(name)
    if name in _AER:
        from qiskit_aer import AerSimulator

        return AerSimulator()
    if name.startswith("ibm_"):
        return _ibm_device(name)
    fakes = _fake_classes()
    if name not in fakes:
        raise ValueError(f"This release of qiskit-ibm-runtime does not offer {name}. Try another.")
    return fakes[name]()


def _checked_backend_name(text: str) -> str:
    name = text.lower().replace("-", "_")
    # Only the account knows which devices there are.
    if name in _AER or name.startswith("ibm_"):
        return name
    fakes = _fake_names() or list(_fake_classes())
    if name in fakes:
        return name
    if name == _USUAL_FAKES[0]:
        raise ValueError(
            f"Your qiskit-ibm-runtime is older than {name}. Upgrade it, or use {_usual_fake()}."
        )
    close = difflib.get_close_matches(name, ["aer", "levels", *fakes], n=1, cutoff=0.75)
    hint = f" Did you mean {close[0]}?" if close and close[0] != text else ""
    raise ValueError(
        f"Unknown backend {text!r}.{hint} Use aer, levels (for degree), a fake backend such as "
        f"{_usual_fake()}, or a device such as ibm_kingston."
    )


def _usual_fake() -> str:
    preferred, fallback = _USUAL_FAKES
    return preferred if preferred in _fake_names() else fallback


def _fake_names() -> list[str]:
    """Read the fake backends' names in the runtime's source, since importing it takes seconds."""
    runtime = find_spec("qiskit_ibm_runtime")
    if runtime is None or runtime.origin is None:
        return []
    folder = Path(runtime.origin).with_name("fake_provider")
    sources = (path.read_text(encoding="utf-8") for path in folder.rglob("*.py"))
    return [name for text in sources for name in re.findall(r'backend_name = "(fake_\w+)"', text)]


def _fake_classes() -> dict[str, type[BackendV2]]:
    from qiskit_ibm_runtime import fake_provider

    return {
        kind.backend_name: kind
        for kind in vars(fake_provider).values()
        if isinstance(getattr(kind, "backend_name", None), str)
    }


def _ibm_device(name: str) -> BackendV2:
    from qiskit.exceptions import QiskitError
    from qiskit_ibm_runtime import QiskitRuntimeService
    from qiskit_ibm_runtime.accounts import AccountNotFoundError

    try:
        return QiskitRuntimeService().backend(name)
    except AccountNotFoundError:
        raise ValueError(
            f"{name} needs a saved IBM Quantum account, and there is none. Save one with "
            f"QiskitRuntimeService.save_account(...), or rehearse with --backend {_usual_fake()}."
        ) from None
    except (QiskitError, OSError) as error:
        raise ValueError(
            f"Your IBM Quantum account cannot reach {name}: {error} Check the name, the account "
            "and the connection."
        ) from None
