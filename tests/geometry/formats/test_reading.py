import codecs
import os
import re
from pathlib import Path

import numpy as np
import pytest
from qiskit.quantum_info import Pauli

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.geometry import _limits
from qiskit_contextuality.geometry._formats import _builder, _text
from tests.geometry import oracles

GRID = geometries.grid()
PAULIS = "YZ,ZY,XX\nZX,XZ,YY\nXY,YX,ZZ\nYZ,ZX,XY\nZY,XZ,YX\nXX,YY,ZZ\n"
HYPERGRAPH = "1,2,3\n4,5,6\n7,8,9\n1,4,7\n2,5,8\n3,6,9\n"
DIMACS = "p cnf 9 6\nx-1 2 3 0\nx4 -5 6 0\nx -7 -8 -9 0\nx1 4 7 0\nx-2 -5 8 0\nx3 6 9 0\n"


def anticommutation(labels):
    return [[int(Pauli(a).anticommutes(Pauli(b))) for b in labels] for a in labels]


def gram_text(labels, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in anticommutation(labels))


GRAM = gram_text(GRID.labels)


def each_line(template):
    return lambda text: "".join(template.format(line) + "\n" for line in text.splitlines())


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16, no mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows code page": lambda text: ("# carré\n" + text.replace(",", ",\xa0")).encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last newline": str.strip,
    "lower case": str.lower,
    "spaces": lambda text: text.replace(",", " , "),
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: "sep=;\n" + text.replace(",", ";"),
    "quotes": lambda text: each_line('"{}"')(text.replace(",", '","')),
    "curly quotes": each_line("“{}”"),
    "brackets": each_line("[{}],"),
    "colours of a terminal": each_line("\x1b[32m{}\x1b[0m"),
    "Markdown fence": "```csv\n{}```".format,
    "empty rows": each_line("\n,,\n{},,"),
    "comments": each_line("# note\n{} // why"),
    "title": lambda text: "Mermin square, 3 by 3\n\n" + text,
    "short title": lambda text: "My grid\n" + text,
    "header": lambda text: "first,second,third\n" + text,
    "numbered header": lambda text: "P1,P2,P3\n---,---,---\n" + text,
}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_files_as_people_save_them(read, save):
    assert read(save(PAULIS)) == GRID
    assert read(save(GRAM)) == read(GRAM)
    assert read(save(HYPERGRAPH), GRAM) == read(HYPERGRAPH, GRAM)


@pytest.mark.parametrize("way", ["UTF-16", "CRLF", "empty rows", "comments", "title"])
def test_dimacs_as_people_save_it(read, way):
    assert read(SAVED_AS[way](DIMACS)) == Geometry(GRID.contexts, GRID.signs)


def test_dimacs_comments_and_optional_header(read):
    assert read("c a remark\n" * 80 + DIMACS.partition("\n")[2]) == read(DIMACS)


@pytest.mark.parametrize(
    "text",
    [
        PAULIS.replace("XX", "-XX", 1).replace("YY", "+ YY").replace("ZZ", "−ZZ"),
        PAULIS.replace("\n", ",II,II\n") + "II,II\n",
        str(oracles.words(GRID)),
        each_line("{}.")(PAULIS),
        each_line("| **{}** |")(PAULIS.replace(",", "** | **")),
    ],
    ids=["signed", "padded", "Python list", "full stops", "Markdown table"],
)
def test_spellings_of_pauli_files(read, text):
    assert read(text) == GRID


def test_hypergraph_takes_labels_and_signs_from_the_gram_matrix(read):
    geometry = read(HYPERGRAPH.replace("\n", ",0,0\n"), gram_text(GRID.labels, separator=""))
    assert geometry.contexts == GRID.contexts
    assert anticommutation(geometry.labels) == anticommutation(GRID.labels)
    assert oracles.brute_force_degree(geometry) == 1


def test_gram_matrix_saved_by_numpy(read, tmp_path):
    np.savetxt(tmp_path / "floats.txt", anticommutation(GRID.labels))
    assert Geometry.read(tmp_path / "floats.txt") == read(GRAM)


@pytest.mark.parametrize("name", ["grid", "pentagram", "doily"])
def test_gram_matrix_alone_gives_the_contexts(read, name):
    original = geometries.from_name(name)
    geometry = read(gram_text(original.labels))
    assert set(geometry.contexts) == {tuple(sorted(each)) for each in original.contexts}
    assert oracles.brute_force_degree(geometry) == oracles.brute_force_degree(original)


def test_gram_matrix_of_three_qubits_gives_lines_affine_planes_and_planes(read):
    sizes = [len(each) for each in read(gram_text(geometries.symplectic(3).labels)).contexts]
    assert np.bincount(sizes).tolist() == [0, 0, 0, 315, 945, 0, 0, 135]


def test_points_that_the_gram_matrix_cannot_tell_apart_get_no_labels(read):
    assert read("1,2,3\n", "000\n000\n000\n") == Geometry([(0, 1, 2)], [1])


@pytest.mark.parametrize(
    "row",
    ["YZ,ZY,XQ", "Y2,2Y,KK", "Y7,23,45", "AB,CD,EF", "YZZYXX", "YZ-ZY-XX", "1: YZ,ZY,XX", "YZ,ZY"],
)
def test_mistyped_first_context_is_no_title(read, row):
    with pytest.raises(ValueError, match=r"line [12]:"):
        read(f"{row}\n{PAULIS}")


@pytest.mark.parametrize("row", ["1,2,x", "l,2,3", "1.2.3", "1a,2b,3c", "one,2,3", "#REF!,2,3"])
def test_mistyped_first_row_of_numbers_is_no_title(read, row):
    with pytest.raises(ValueError, match="line 1:"):
        read(f"{row}\n{HYPERGRAPH}", GRAM)


@pytest.mark.parametrize(
    ("text", "gram", "message"),
    [
        ("", None, "no contexts"),
        ("Only a title\n", None, "line 1: 'Only' is not a Pauli word"),
        (b"PK\x03\x04xlsx", None, "no text file"),
        ("# one\n\nXX,YY,ZZ\nXI,YI,ZI\n", None, "line 4: .* do not commute"),
        (PAULIS + "XX,YY\n", None, "line 7: .* product is not ±I"),
        (PAULIS + "XXI,YYI,ZZI\n", None, "line 7: .* differ in length"),
        (PAULIS + "XX,XX\n", None, "line 7: a point is named twice"),
        (PAULIS + "XX,YY,ZZ,-1\n", None, "line 7: .* leave out signs"),
        (PAULIS + "iXX,YY,ZZ\n", None, "line 7: .* imaginary"),
        (PAULIS + "The end\n", None, "line 7: 'The' is not a Pauli word"),
        ("#NAME?,#NAME?,#NAME?\n" + PAULIS, None, "line 1: '#NAME"),
        (HYPERGRAPH, None, "Gram matrix too"),
        (HYPERGRAPH + "1,2,10\n", GRAM, "line 7: '10' is no point number from 1 to 9"),
        ("0,1,2\n", GRAM, "line 1: .* from 1"),
        (HYPERGRAPH + "1,2\n", GRAM, "line 7: .* product does not commute"),
        ("1,2,4,5\n", GRAM, "line 1: .* 1 and 5 do not commute"),
        ("011\n10\n110\n", None, "line 2: it has 2 entries"),
        ("011\n101\n", None, "not 2 by 3"),
        ("01\n10\n10\n", None, "line 3: one row too many"),
        ("011\n111\n110\n", None, "line 2: the diagonal"),
        ("011\n101\n100\n", None, "line 2: entry 3 differs from entry 2 of line 3"),
        ("011\n101\n1x0\n", None, "line 3: .* not 'x'"),
        ("011\n100\n100\n", None, "line 3: it repeats line 2"),
        ("01\n10\n", None, "no contexts"),
        ("01" * 10_001, None, "past a Gram matrix's limit"),
        (DIMACS + "x1 2 0\n", None, "line 1: it announces 6 clauses, and the file has 7"),
        (DIMACS + "1 2 0\n", None, "line 8: .* no XOR clause"),
        (DIMACS + "x1 2 3\n", None, "line 8: a clause has one 0"),
        (DIMACS + "x1 10 0\n", None, "line 8: it uses variable 10"),
        ("xor 1 2 0\nx1 2 0\n", None, "line 1: .* no XOR clause"),
        ("p cnf 9 31000000\n", None, "line 1: .* past the limit"),
        ("x1 99999999999 0\n", None, "line 1: .* past the limit"),
        ('{\n"format": ,}', None, "line 2: this is not valid JSON"),
        (PAULIS.replace("\n", " checked\n"), None, "line 1: .* leave out names and remarks"),
        (PAULIS + "...\n", None, "line 7: '...' is not a Pauli word"),
        ('{"format": "qiskit-contextuality/geometry", "version": "1"}', None, "without quotes"),
        ('{"contexts": []}', None, "lacks"),
        ('{"format": "qiskit-contextuality/geometry", "version": 3}', None, "Upgrade"),
        ('{"format": "qiskit-contextuality/geometry", "version": 1}', None, "'contexts' is miss"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_faults_are_named_with_their_line(read, text, gram, message):
    with pytest.raises(ValueError, match=rf"input\.txt.*{message}"):
        read(text, gram)


def test_wrong_arguments(read, tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        Geometry.read(tmp_path / "absent")
    with pytest.raises(ValueError, match="Choose from paulis"):
        read(PAULIS, format="csv")
    with pytest.raises(ValueError, match="goes with a hypergraph"):
        read(PAULIS, GRAM, format="paulis")


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (_text, "MAX_FILE_BYTES", "54 bytes, past the limit"),
        (_text, "MAX_LINE_CHARACTERS", "line 1: it is past the limit"),
        (_builder, "MAX_CONTEXTS", "line 6: .* past the limit"),
        (_builder, "MAX_INCIDENCES", "line 2: .* past the limit"),
    ],
)
def test_limits_are_enforced(read, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, 5)
    with pytest.raises(ValueError, match=message):
        read(PAULIS)


def test_limits_admit_seven_qubits_in_utf_16():
    lines = (4**7 - 1) * (4**6 - 1) // 3
    assert lines < _limits.MAX_CONTEXTS
    assert 3 * lines < _limits.MAX_INCIDENCES
    assert lines * len("XXXXXXX,YYYYYYY,ZZZZZZZ\r\n".encode("utf-16")) < _limits.MAX_FILE_BYTES


@pytest.mark.slow
def test_gram_matrix_with_too_many_contexts(tmp_path):
    geometries.symplectic(4).write(tmp_path / "gram.txt", format="gram")
    with pytest.raises(ValueError, match="too many contexts"):
        Geometry.read(tmp_path / "gram.txt")


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs pipes that have a path")
def test_pipe():
    source, sink = os.pipe()
    with open(sink, "w") as stream:
        stream.write(PAULIS)
    with open(source):
        assert Geometry.read(f"/dev/fd/{source}") == GRID


def test_stored_file_of_version_1():
    assert Geometry.read(Path(__file__).parents[1] / "data" / "grid.v1.json") == GRID


def test_json_whose_numbers_became_floats(read):
    text = (Path(__file__).parents[1] / "data" / "grid.v1.json").read_text()
    assert read(re.sub(r"\d+", r"\g<0>.0", text)) == GRID
