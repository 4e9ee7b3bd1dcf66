"""The catalogue by name, as on the command line."""

import re
from collections.abc import Callable
from difflib import get_close_matches
from itertools import islice

from ..geometry import Geometry
from . import _polar, _small
from ._hexagon import hexagon
from ._patterns import copies

# A pattern's capital letters are numbers, and its brackets hold an optional word.
_FAMILIES: dict[str, tuple[Callable[..., Geometry], str]] = {
    "triangle": (_small.triangle, "three points joined in pairs; no Pauli labels"),
    "grid": (_small.grid, "the Peres-Mermin square: 9 points, 6 contexts"),
    "pentagram": (_small.pentagram, "Mermin's pentagram: 10 points, 5 contexts"),
    "two-spread": (_small.two_spread, "the doily without a spread: 15 points, 10 contexts"),
    "doily": (_small.doily, "W(3,2): 15 points, 15 contexts"),
    "eloily": (_small.eloily, "an elliptic quadric on 3 qubits: 27 points, 45 contexts"),
    "symplectic:N": (_polar.symplectic, "all lines on N qubits, 2 to 7; also written W(2N-1,2)"),
    "elliptic:N[:BASE]": (_polar.elliptic_quadric, "the quadric of a word with an odd number of Y"),
    "hyperbolic:N[:BASE]": (
        _polar.hyperbolic_quadric,
        "the quadric of a word with an even number of Y",
    ),
    "perpset:N[:BASE]": (_polar.perpset, "the lines through one N-qubit word"),
    "hexagon[:classical|skew]": (hexagon, "a split Cayley hexagon: 63 points, 63 contexts"),
    "subspaces:N:K": (_polar.subspaces, "all commuting subspaces of dimension K on N qubits"),
    "affine:N": (_polar.affine_planes, "all commuting planes less a line, on 3 to 5 qubits"),
}
_DERIVED = {
    "NAME:complement": "the lines on as many qubits that NAME lacks",
    "NAME:grid[:K]": "the Kth contextual grid inside NAME, counted from 0",
    "NAME:doily[:K]": "the Kth contextual doily inside NAME, counted from 0",
}
_PATTERNS = {re.split(r"[:\[]", pattern)[0]: pattern for pattern in _FAMILIES}


def names() -> dict[str, str]:
    """Return the patterns that :func:`from_name` understands, each with a short description.

    Returns:
        The description of each pattern, in which N and K stand for numbers, and brackets hold what
        is optional.
    """
    return {pattern: text for pattern, (_, text) in _FAMILIES.items()} | _DERIVED


def from_name(name: str) -> Geometry:
    """Return a geometry of the catalogue by its name. :func:`names` lists the patterns.

    Args:
        name: Such as ``"doily"``, ``"W(5,2)"`` or ``"elliptic:3"``, in either case.

    Returns:
        The geometry, built from its definition.

    Raises:
        TypeError: If the name is no string.
        ValueError: If the name is unknown, or its numbers are out of range.

    Example:
        >>> from_name("W(5,2)") == from_name("symplectic:3")
        True
        >>> from_name("hexagon:skew:complement").num_contexts
        252
    """
    if not isinstance(name, str):
        raise TypeError(
            f"Expected a name such as 'doily', not {type(name).__name__}. "
            "For a file, use Geometry.read."
        )
    text = re.sub(r"\s", "", name).lower().replace("_", "-")
    if space := re.match(r"w\((\d{1,9}),2\)(?=:|$)", text):
        if int(space[1]) % 2 == 0:
            raise ValueError(f"There is no {name}: N qubits give W(2N-1,2), such as W(5,2).")
        text = f"symplectic:{int(space[1]) // 2 + 1}{text[space.end() :]}"
    head, *derived = re.split(r":(?=complement|grid|doily)", text)
    geometry = _build(name, *head.split(":"))
    for step in derived:
        geometry = _derive(name, geometry, step)
    return geometry


def _build(name: str, family: str, *arguments: str) -> Geometry:
    pattern = _PATTERNS.get(family.removesuffix("-quadric").removesuffix("-planes"))
    if pattern is None:
        close = [_PATTERNS[match] for match in get_close_matches(family, _PATTERNS)]
        hint = f"Did you mean {' or '.join(close)}?" if close else ""
        raise ValueError(
            f"There is no geometry named {name!r}. "
            + (hint or f"The names are {', '.join(_FAMILIES)}.")
        )
    count = pattern.partition("[")[0].count(":")
    numbers = arguments[:count]
    words = arguments[count:]
    well_formed = all(re.fullmatch(r"\d{1,9}", number) for number in numbers)
    if not well_formed or len(numbers) < count or len(words) > pattern.count("["):
        raise ValueError(
            f"{name!r} does not fit the pattern {pattern}, which may be followed by :complement, "
            ":grid[:K] or :doily[:K]."
        )
    return _FAMILIES[pattern][0](*map(int, numbers), *words)


def _derive(name: str, geometry: Geometry, step: str) -> Geometry:
    if step == "complement":
        return _polar.complement(geometry)
    inside = re.fullmatch(r"(grid|doily)(?::(\d{1,9}))?", step)
    if inside is None:
        raise ValueError(f"In {name!r}, {step!r} is none of complement, grid[:K] and doily[:K].")
    index = int(inside[2] or 0)
    count = 0
    for count, contexts in enumerate(islice(copies(geometry, inside[1]), index + 1), 1):
        if count > index:
            return geometry.subgeometry(contexts)
    raise ValueError(
        f"There is no {name!r}: the geometry holds {count} copies of the {inside[1]}, "
        "counted from 0."
    )
