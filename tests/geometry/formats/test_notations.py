"""The notations that people paste."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import PauliList, random_clifford

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.geometry._formats import _text
from tests.geometry import oracles
from tests.geometry.formats.notations import DENSE, DUMPS, LAYOUTS, SPARSE, written

ROWS = [["XI", "IX", "XX"], ["IZ", "ZI", "ZZ"], ["XZ", "ZX", "YY"]]
ROWS += [list(column) for column in zip(*ROWS, strict=True)]
GRID = Geometry.from_paulis(ROWS)
SOURCES = [geometries.from_name(n) for n in ("doily", "pentagram", "subspaces:3:2", "affine:3")]
SPELLINGS = DENSE | SPARSE


@st.composite
def random_rows(draw):
    """Some contexts, spread over up to 70 qubits of which the first and the last are used."""
    source = draw(st.sampled_from(SOURCES))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    width = draw(st.sampled_from([3, 4, 11, 70]))
    padded = PauliList([word.ljust(width, "I") for word in source.labels])
    images = [p.lstrip("-") for p in padded.evolve(random_clifford(width, rng)).to_labels()]
    chosen = rng.permutation(source.num_contexts)[: rng.integers(4, 20)]
    rows = [[images[point] for point in source.contexts[index]] for index in chosen]
    used = [q for q in range(width) if any(word[q] != "I" for row in rows for word in row)]
    return [[word[used[0] : used[-1] + 1] for word in row] for row in rows]


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS | DUMPS)
@settings(max_examples=4)
@given(rows=random_rows())
def test_random_geometries_come_back_from_every_notation(read, layout, rows):
    for name, spell in SPELLINGS.items():
        if layout in LAYOUTS or "\\" not in spell("X" * 2):
            text = written(rows, spell, (LAYOUTS | DUMPS)[layout])
            assert read(text) == Geometry.from_paulis(rows), name


@pytest.mark.parametrize(
    "first",
    [
        r"X \otimes I & I \otimes X & X \otimes X \\",
        r"$X\otimes\mathbb{I}$ & $\openone \otimes X$ & $X^{\otimes 2}$ \\ \cline{1-2}",
        r"$\mathrm{XI}$ & \texttt{IX} & {\bf XX}",
        r"X I & I X & X X \\",
        r"$XI$ $IX$ $XX$",
        r"X$\otimes$I & I$\otimes$X & X$\otimes$X",
        r"\sigma_{x}\otimes I_2 & I_2\otimes\sigma_{x} & \sigma^x \otimes \sigma^x",
        r'["X \\otimes I", "I \\otimes X", "X \\otimes X"]',
        r"{X\[CircleTimes]I, I\[CircleTimes]X, X\[CircleTimes]X}",
        "σₓ⊗𝟙, 𝟙⊗σₓ, σₓ⊗σₓ",
        "(X⊗I)(I⊗X)(X⊗X)",
        "X (x) I, I (x) X, X (x) X",
        "X_ _X -XX",
        "C1 = XI, IX, XX",
        "row 1: XI IX XX",
        "const first = ['XI', 'IX', 'XX'];",
        "{0: ['XI', 'IX', 'XX']}",
        'r := rec( first := [ "XI", "IX", "XX" ] );',
        "[Pauli('XI'), Pauli('IX'), stim.PauliString('+XX')]",
        "first: list[str] = np.array(['XI', 'IX', 'XX'], dtype='<U2')",
        'gap> L[1] := Set(["XI", "IX", "XX"]);;',
        'Out[1]= {"XI", "IX", "XX"}',
        '{@ <"XI", "IX", "XX"> @}',
        'x =\n[\n"XI",\n"IX", "XX"\n]',
    ],
)
def test_a_first_row_in_another_notation_is_read(read, first):
    assert read(first + "\n" + LAYOUTS["commas"](ROWS[1:])) == GRID


@pytest.mark.parametrize(
    "text",
    [
        "".join(f'"{row}","{column}"\n' for row, column in zip(ROWS, ROWS[3:], strict=False)),
        json.dumps({"rows": ROWS[:3], "columns": ROWS[3:]}),
        json.dumps([ROWS[:3], ROWS[3:]], indent=1),
        str(np.array(ROWS)),
        repr(np.array(ROWS)),
        "[" + LAYOUTS["commas"](ROWS) + "]",
        "lines = np.array([\n" + "".join(f'"{" ".join(row)}",\n' for row in ROWS) + "])",
    ],
    ids=range(7),
)
def test_arrangements_of_lists(read, text):
    assert oracles.word_sets(read(text)) == oracles.word_sets(GRID)


def test_a_plain_list_may_be_called_json(read):
    assert read(json.dumps(ROWS), format="json") == GRID


def test_a_wrapped_list_is_one_context_even_if_its_lines_are_contexts(read):
    (plane,) = read("plane = [IIX, IXI, IXX,\n  XII, XIX, XXI, XXX]").contexts
    assert len(plane) == 7


def test_lists_of_numbers(read, tmp_path):
    GRID.write(tmp_path / "lines", gram=tmp_path / "gram")
    lines = [[point + 1 for point in context] for context in GRID.contexts]
    gram = np.genfromtxt(tmp_path / "gram", delimiter=1, dtype=int).tolist()
    expected = Geometry.read(tmp_path / "lines", gram=tmp_path / "gram")
    assert read(f"H := {json.dumps(lines, indent=1)};", f"G = {gram}") == expected
    assert read(json.dumps(gram, indent=1)).num_contexts == 6


def test_one_line_of_lists_may_be_longer_than_the_limit(read, monkeypatch):
    monkeypatch.setattr(_text, "MAX_LINE_CHARACTERS", 45)
    assert read(json.dumps(ROWS)) == GRID


def test_sparse_words_keep_the_numbers_of_their_qubits(read):
    assert read("X2,X4,X4X2").labels == ("IXII", "IIIX", "IXIX")
    assert read("X(0),X(2),X(0) @ X(2),I").labels == ("XII", "IIX", "XIX")


@pytest.mark.parametrize("separator", [" & ", '", "'])
def test_cells_and_quotes_show_where_a_sparse_word_ends(read, separator):
    spaced = [[" ".join(f"{p}_{q}" for q, p in enumerate(w) if p != "I") for w in r] for r in ROWS]
    assert read("\n".join(map(separator.join, spaced))) == GRID


@pytest.mark.parametrize(("text", "reading"), [("X1, X2, X1 X2", "one"), ("X1 X2 X1X2", "two")])
def test_a_space_between_sparse_words_is_pointed_out(read, text, reading):
    with pytest.warns(UserWarning, match=f"line 1, 'X1 X2' is ambiguous.* read as {reading}"):
        assert read(text).labels == ("XI", "IX", "XX")


def test_sparse_words_that_share_a_qubit_are_never_one(read):
    assert read("X1X2 Y1Y2 -Z1Z2").labels == ("XX", "YY", "ZZ")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("X1 X2 X1 X2", "line 1: 'X1 X2' is ambiguous: it may be one word or two"),
        ("X1Z1,X2,Z2", "names qubit 1 twice"),
        ("XI,IX,XX\nX1,IZ,XZ", "line 2: .* only one numbers its qubits"),
        ("X1,X999999999,X1X999999999", "past the limit of 100,000 qubits"),
        ("".join(f"X{q},Z99999,X{q}Z99999\n" for q in range(600)), "limit of 100,000,000 letters"),
        ("XI*IX*XX", "not a Pauli word"),
        ("+iX_,+_X,+XX", "imaginary"),
        ("XI,IX,XX\n/* IZ,ZI,ZZ\nXZ,ZX,YY", "line 2: a comment .* never ends"),
        ("XI,IX,XX\n\\caption{\nXZ,ZX,YY", "line 2: .* caption begins, and never ends"),
        ('[\n[\n"XI",\n"IX",\n"XZ"\n]\n]', r"line 3: \(XI, IX, XZ\) is no context"),
    ],
    ids=lambda value: value[:20],
)
def test_faults(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
