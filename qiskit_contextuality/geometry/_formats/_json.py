"""Our own JSON, the one format that keeps everything."""

import json
import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._contents import Contents, checked_contents
from .._limits import MAX_CONTEXTS, MAX_INCIDENCES, MAX_POINTS
from .._problem import KINDS, OPERATOR, Problem, as_name
from ._builder import too_large
from ._listing import named_rows, numbers_from
from ._text import FileError, Source

FORMAT_NAME = "qiskit-contextuality/geometry"
# Version 2 adds the entry "problem". A geometry without one is written as version 1, which
# every release reads.
_PLAIN_VERSION = 1
_PROBLEM_VERSION = 2  # As above.


def encode(contents: Contents) -> dict[str, Any]:
    """Return a geometry as plain JSON values."""
    system = contents.system
    points = system.points.tolist()
    contexts = [points[start:stop] for start, stop in pairwise(system.offsets.tolist())]
    return _head(contents) | {"contexts": contexts, "signs": system.signs.tolist()}


def _head(contents: Contents) -> dict[str, Any]:
    system, labels, problem = contents
    head: dict[str, Any] = {
        "format": FORMAT_NAME,
        "version": _PLAIN_VERSION if problem is None else _PROBLEM_VERSION,
        "num_points": system.num_points,
        "labels": None if labels is None else list(labels),
    }
    if problem is not None:
        # Through JSON once, so that a name that is a tuple is a list, as it is when it is stored.
        names = json.loads(json.dumps(list(problem.names)))
        head["problem"] = {"kind": problem.kind, "names": names}
        if problem.kind == OPERATOR:
            head["problem"] |= {"unit": problem.unit, "constant": problem.constant}
    return head


def decode(value: dict[str, Any]) -> Contents:
    """Check and undo :func:`encode`."""
    for key in ("version", "num_points"):
        if isinstance(value.get(key), str | float):
            raise ValueError(f'"{key}" is {value[key]!r}. Give a whole number, without quotes.')
    if value.get("version") not in (_PLAIN_VERSION, _PROBLEM_VERSION):
        raise ValueError(
            f"The geometry has format version {value.get('version')!r}, and this release "
            f"reads up to version {_PROBLEM_VERSION}. Upgrade qiskit-contextuality."
        )
    contents = checked_contents(
        value["contexts"], value["signs"], value["num_points"], value["labels"]
    )
    if value.get("problem") is None:
        return contents
    return contents._replace(problem=_checked_problem(value["problem"], contents))


def _checked_problem(entry: dict[str, Any], contents: Contents) -> Problem:
    system = contents.system
    kind = entry["kind"]
    if kind not in KINDS:
        raise ValueError(f'The "kind" of the problem is {kind!r}. Choose from {", ".join(KINDS)}.')
    if contents.labels is not None:
        raise ValueError('A geometry has "labels" or a "problem", not both. Set one to null.')
    if kind != OPERATOR and (np.diff(system.offsets) != 2).any():
        raise ValueError(f"In a problem of the kind {kind}, every context has two points.")
    if not isinstance(entry["names"], list) or len(entry["names"]) != system.num_points:
        raise ValueError(
            f'The "names" are a list, with one for each of {system.num_points} points.'
        )
    names = tuple(map(as_name, entry["names"]))
    if kind != OPERATOR:
        return Problem(kind, names)
    unit = entry["unit"]
    constant = entry["constant"]
    are_numbers = isinstance(unit, int | float) and isinstance(constant, int | float)
    if not (are_numbers and 0 < unit < math.inf and math.isfinite(constant)):
        raise ValueError('An operator has a positive "unit" and a finite "constant".')
    return Problem(kind, names, float(unit), float(constant))


def is_our_json(head: str) -> bool:
    """Take any JSON object for ours, unless it gives names to lists of Pauli words."""
    is_object = re.search(r'^[ \t]*+\{\s*+"[^"]*+"\s*+:', head, re.MULTILINE)
    has_words = re.search(r'(?<!"labels)"\s*+:\s*+\[[\s\[]*+"[-+IXYZ_]', head)
    return bool(is_object) and (FORMAT_NAME in head or not has_words)


def read_json(source: Source) -> Contents:
    """Read a file that ``Geometry.write`` made."""
    path = source.path
    text = source.text
    text.seek(0)
    try:
        value = json.load(text, parse_float=_whole_if_it_is)
    except json.JSONDecodeError as error:
        raise FileError(path, error.lineno, f"this is not valid JSON: {error.msg}.") from None
    except RecursionError:
        value = None
    if not isinstance(value, dict) or value.get("format") != FORMAT_NAME:
        raise FileError(
            path, None, f'it lacks "format": "{FORMAT_NAME}", so Geometry.write did not make it.'
        )
    try:
        contents = decode(value)
    except KeyError as error:
        raise FileError(path, None, f"the entry {error} is missing. Add it.") from None
    except (TypeError, OverflowError, RecursionError) as error:
        raise FileError(path, None, f"an entry has the wrong type: {error}.") from None
    except ValueError as error:
        raise FileError(path, None, str(error)) from None
    system = contents.system
    sizes = system.num_points, system.num_contexts, len(system.points)
    if sizes[0] > MAX_POINTS or sizes[1] > MAX_CONTEXTS or sizes[2] > MAX_INCIDENCES:
        raise FileError(path, None, too_large())
    return contents


def _whole_if_it_is(text: str) -> int | float:
    number = float(text)
    return int(number) if number.is_integer() else number


def json_lines(contents: Contents, chosen: NDArray) -> Iterator[str]:
    """Yield the JSON of the chosen contexts, with one of them on each line."""
    system = contents.system
    head = _head(contents) | {"signs": system.signs[chosen].tolist()}
    yield "{\n"
    yield from (f' "{key}": {json.dumps(value)},\n' for key, value in head.items())
    yield ' "contexts": ['
    rows = named_rows(system, chosen, numbers_from(0, system))
    yield from (f"{',' if index else ''}\n  [{', '.join(row)}]" for index, row in enumerate(rows))
    yield "\n ]\n}\n"
