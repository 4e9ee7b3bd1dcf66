"""The small geometries of Kelleher and Holweck's paper."""

from itertools import combinations

from ..geometry import Geometry
from ._polar import elliptic_quadric, symplectic


def triangle() -> Geometry:
    """Return three points joined in pairs, one pair negative. It has no Pauli labels."""
    return Geometry([(0, 1), (1, 2), (0, 2)], [1, 1, -1])


def grid() -> Geometry:
    """Return the Peres–Mermin square, with the labels of Kelleher and Holweck."""
    rows = [("YZ", "ZY", "XX"), ("ZX", "XZ", "YY"), ("XY", "YX", "ZZ")]
    return Geometry.from_paulis([*rows, *zip(*rows, strict=True)])


def pentagram() -> Geometry:
    """Return Mermin's pentagram: ten three-qubit observables in five contexts of four."""
    edge = ["XXX", "XYY", "YXY", "YYX"]
    factors = [
        [word, *("I" * qubit + letter + "I" * (2 - qubit) for qubit, letter in enumerate(word))]
        for word in edge
    ]
    return Geometry.from_paulis([*factors, edge])


def doily() -> Geometry:
    """Return W(3,2): all 15 two-qubit observables and their 15 lines."""
    return symplectic(2)


def two_spread() -> Geometry:
    """Return the doily without five lines that together cover its points."""
    whole = doily()
    lines = whole.contexts
    spread = next(five for five in combinations(lines, 5) if len(set().union(*five)) == 15)
    return whole.subgeometry(index for index, line in enumerate(lines) if line not in spread)


def eloily() -> Geometry:
    """Return the 27 three-qubit observables with exactly one identity, and their 45 lines."""
    return elliptic_quadric(3, "YYY")
