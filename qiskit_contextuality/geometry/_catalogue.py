"""The small geometries of Kelleher and Holweck's paper."""

from itertools import combinations, product

from ._geometry import Geometry


def _all_lines(words: list[str]) -> list[tuple[str, ...]]:
    def is_line(triple: tuple[str, ...]) -> bool:
        try:
            Geometry.from_paulis([triple])
        except ValueError:
            return False
        return True

    return [triple for triple in combinations(words, 3) if is_line(triple)]


def _words(num_qubits: int) -> list[str]:
    return ["".join(letters) for letters in product("IXYZ", repeat=num_qubits)][1:]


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
    return Geometry.from_paulis(_all_lines(_words(2)))


def two_spread() -> Geometry:
    """Return the doily without five lines that together cover its points."""
    lines = _all_lines(_words(2))
    spread = next(five for five in combinations(lines, 5) if len(set().union(*five)) == 15)
    return Geometry.from_paulis(line for line in lines if line not in spread)


def eloily() -> Geometry:
    """Return the 27 three-qubit observables with exactly one identity, and their 45 lines."""
    return Geometry.from_paulis(_all_lines([word for word in _words(3) if word.count("I") == 1]))
