"""Our own JSON, the one format that keeps everything."""

import json
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from numpy.typing import NDArray

from .._contents import Contents, checked_contents
from .._limits import MAX_CONTEXTS, MAX_INCIDENCES, MAX_POINTS
from ._builder import too_large
from ._listing import named_rows, numbers_from
from ._text import FileError, Source

FORMAT_NAME = "qiskit-contextuality/geometry"
FORMAT_VERSION = 1


def encode(contents: Contents) -> dict[str, Any]:
    """Return a geometry as plain JSON values."""
    system = contents.system
    points = system.points.tolist()
    contexts = [points[start:stop] for start, stop in pairwise(system.offsets.tolist())]
    return _head(contents) | {"contexts": contexts, "signs": system.signs.tolist()}


def _head(contents: Contents) -> dict[str, Any]:
    return {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "num_points": contents.system.num_points,
        "labels": None if contents.labels is None else list(contents.labels),
    }


def decode(value: dict[str, Any]) -> Contents:
    """Check and undo :func:`encode`."""
    for key in ("version", "num_points"):
        if isinstance(value.get(key), str | float):
            raise ValueError(f'"{key}" is {value[key]!r}. Give a whole number, without quotes.')
    if value.get("version") != FORMAT_VERSION:
        raise ValueError(
            f"The geometry has format version {value.get('version')!r}, and this release "
            f"reads version {FORMAT_VERSION}. Upgrade qiskit-contextuality."
        )
    return checked_contents(value["contexts"], value["signs"], value["num_points"], value["labels"])


def read_json(source: Source) -> Contents:
    """Read a file that ``Geometry.write`` made."""
    path, text = source.path, source.text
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
        system, labels = decode(value)
    except KeyError as error:
        raise FileError(path, None, f"the entry {error} is missing. Add it.") from None
    except TypeError as error:
        raise FileError(path, None, f"an entry has the wrong type: {error}.") from None
    except ValueError as error:
        raise FileError(path, None, str(error)) from None
    sizes = system.num_points, system.num_contexts, len(system.points)
    if sizes[0] > MAX_POINTS or sizes[1] > MAX_CONTEXTS or sizes[2] > MAX_INCIDENCES:
        raise FileError(path, None, too_large())
    return Contents(system, labels)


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
