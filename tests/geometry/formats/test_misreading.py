"""No data is dropped, and a file that is probably not what it seems gets a warning or an error."""

import logging
from itertools import permutations

import pytest
from hypothesis import given

from qiskit_contextuality import Geometry, geometries
from tests.geometry import oracles
from tests.geometry.formats.test_reading import DIMACS, GRAM, GRID, HYPERGRAPH, PAULIS
from tests.geometry.strategies import instances, quick

SQUARE = "YZ ZY XX\nZX XZ YY\nXY YX ZZ\n"


@pytest.mark.parametrize(
    ("row", "rest", "gram"),
    [
        *(
            (row, PAULIS, None)
            for row in [
                "here is the first of all the contexts: XI IX XX",
                r"\op{X}\op{I} & \op{I}\op{X} & \op{X}\op{X} \\",
                r"\sx\otimes\unit & \unit\otimes\sx & \sx\otimes\sx \\",
                "first_context:XI/IX/XX",
                "kron(X,I), kron(I,X), kron(X,X)",
                "kron(sx,id), kron(id,sx), kron(sx,sx)",
                "an older context with three qubits XXI YYI ZZI",
                "Context number one [XI, IX, XX]",
                "my prompt> [XI, IX, XX]",
                "+Q_,+_Q,+QQ",
                "X_1, X_2, X_1X_2",
                "context(XI) context(IX) context(XX)",
            ]
        ),
        ("A1,B2,A1B2", "X1,Y2,X1Y2", None),
        ("the first of all lines is 1 2 3", HYPERGRAPH, GRAM),
        ("the first row is 000011011", GRAM, None),
        ("first clause: x1 2", DIMACS, None),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_row_with_data_is_no_title_and_nobody_is_told_to_drop_it(read, row, rest, gram):
    with pytest.raises(ValueError, match=r"line [12]:") as caught:
        read(f"{row}\n{rest}", gram)
    assert not any(word in str(caught.value).lower() for word in ("#", "comment", "remove"))


@pytest.mark.parametrize(
    "title",
    [
        "Mermin square (3 by 3)",
        "Part II: the Mermin square",
        "The square in X⊗Z notation",
        "Observables on C^2 ⊗ C^2",
        "Peres & Mermin :(",
        "Square of the Pauli operators X, Y, Z",
        r"Saved from C:\data\square.csv, data/*.csv",
        "X_1,X_2,X_3",
        "0,1,2",
    ],
)
def test_skipped_titles_are_reported(read, caplog, title):
    with caplog.at_level(logging.INFO, "qiskit_contextuality"):
        assert read(f"# a comment\n{title}\n{PAULIS}") == GRID
    (message,) = caplog.messages
    assert "skipped line 2 as a title" in message


def test_a_context_that_was_commented_out_is_reported(read, caplog):
    with caplog.at_level(logging.INFO, "qiskit_contextuality"):
        assert read(f"{PAULIS}# rows = [['XI', 'IX', 'XX']]") == GRID
    assert "comment on line 7" in caplog.text


def test_prose_that_is_refused_may_be_made_a_comment(read):
    with pytest.raises(ValueError, match=r"line 1: .* start it with #"):
        read(f"The XX square\n{PAULIS}")


@pytest.mark.parametrize(
    "text",
    [
        SQUARE,
        "\\begin{array}{ccc}" + SQUARE.replace(" ", "&").replace("\n", "\\\\\n") + "\\end{array}",
        SQUARE.replace("\n", " +I\n") + "-I -I -I\n",
    ],
    ids=["plain", "LaTeX", "with products"],
)
def test_square_as_printed(read, text):
    with pytest.warns(UserWarning, match='lines 1 to 3 .* columns .*format="table"') as caught:
        assert read(text).num_contexts == 3
    assert [warning.filename.endswith("conftest.py") for warning in caught] == [True]
    assert read(text, format="table") == GRID
    assert read(text, format="paulis").num_contexts == 3


def test_a_square_that_was_pasted_twice(read):
    with pytest.warns(UserWarning, match='format="table"'):
        read(2 * SQUARE, distinct=True)
    assert read(2 * SQUARE, format="table", distinct=True) == GRID


def test_table_of_numbers(read):
    with pytest.warns(UserWarning, match='format="table"'):
        read(HYPERGRAPH[:18], GRAM)
    assert read(HYPERGRAPH[:18], GRAM, format="table") == read(HYPERGRAPH, GRAM)


def test_disjoint_rows_whose_columns_are_no_contexts(read):
    text = SQUARE.replace("YZ ZY", "ZY YZ")
    assert read(text).num_contexts == 3
    with pytest.raises(ValueError, match=r"column 1: \(ZY, ZX, XY\) is no context"):
        read(text, format="table")


def test_faults_of_tables(read, tmp_path):
    with pytest.raises(ValueError, match="line 2: it has 4 cells, and line 1 has 3"):
        read(SQUARE.replace("YY", "YY II"), format="table")
    with pytest.raises(ValueError, match="only read"):
        GRID.write(tmp_path / "table.txt", format="table")


def test_every_line_in_six_orders(read):
    doily = geometries.doily()
    text = "\n".join(",".join(p) for row in oracles.words(doily) for p in permutations(row))
    with pytest.warns(UserWarning, match="15 are distinct: line 2 repeats line 1.*distinct=True"):
        assert read(text).num_contexts == 90
    assert read(text, distinct=False).num_contexts == 90
    assert read(text, distinct=True) == doily


@quick
@given(geometry=instances(max_points=4))
def test_distinct_keeps_the_first_of_each_signed_context(tmp_path_factory, geometry):
    first = {}
    for context, sign in zip(geometry.contexts, geometry.signs, strict=True):
        first.setdefault((frozenset(context), sign), context)
    expected = Geometry(first.values(), [sign for _, sign in first], num_points=geometry.num_points)
    for name in ("repeats.cnf", "repeats.json"):
        path = tmp_path_factory.getbasetemp() / name
        geometry.write(path)
        assert Geometry.read(path, distinct=True) == expected


def test_a_list_that_is_cut_short(read):
    with pytest.warns(UserWarning, match="line 1 opens a list .* never closed"):
        assert read("[[XX, YY, ZZ],\n [XI, IX, XX],").num_contexts == 2


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("1 0 1 1\n0 1 1 0\n1 1 0 0\n", "a.txt", "incidence matrix.*signs.*from_matrix"),
        ("3 4\n1 0 1 1\n0 1 1 0\n1 1 0 0\n", "a.txt", "incidence matrix"),
        ("A = [[1,0,1,1],[0,1,1,0],[1,1,0,0]]\nb = [0,1,1]", "a.txt", "incidence matrix"),
        ("110\n011\n101\n", "a.txt", "incidence matrix.*from_matrix"),
        ("[[1,1,0,-1],\n[0,1,1,-1],\n[1,0,1,-1]]", "a.txt", "incidence matrix.*from_matrix"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", "a", "mmread.*from_m"),
        ("3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n", "a.txt", "alist.*signs.*from_matrix"),
        ("c soft\np wcnf 3 1 5\n2 1 3 0\n", "a.txt", "WCNF.* only XOR clauses"),
        ("h 1 2 0\n3 -1 0\n", "a.txt", "WCNF"),
        ("3 1 2 0\n", "a.wcnf", "WCNF"),
    ],
)
def test_files_of_other_fields_are_named(read, text, name, message):
    with pytest.raises(ValueError, match=message) as caught:
        read(text, name=name)
    assert "Gram" not in str(caught.value)


def test_a_matrix_that_may_be_either_gets_both_remedies(read):
    with pytest.raises(ValueError, match=r"Gram matrix is square.*incidence matrix.*from_matrix"):
        read("011\n101\n")


@pytest.mark.parametrize(
    "frame", ["/* the grid\n{}", "\\caption{{Grid\n{}", "shape = (6, 3)\n{}", "[[\n{}\n]]"]
)
@pytest.mark.parametrize("body", [PAULIS, GRAM], ids=["paulis", "gram"])
def test_a_title_that_looks_like_code_does_not_swallow_plain_rows(tmp_path, frame, body):
    (path := tmp_path / "grid.txt").write_text(frame.format(body))
    assert Geometry.read(path).is_isomorphic(geometries.grid())
