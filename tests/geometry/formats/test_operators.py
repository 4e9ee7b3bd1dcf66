"""Cost operators and sets of observables as text, and refusals that name the format that works."""

import json
import re

import pytest
from qiskit.quantum_info import SparsePauliOp

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.geometry._formats import _builder, _paulis
from tests.geometry import oracles, problems
from tests.geometry.formats.test_reading import GRID, PAULIS, SAVED_AS
from tests.geometry.problems import check_scores


def operator(terms):
    return SparsePauliOp.from_sparse_list([("Z" * len(q), q, each) for q, each in terms], 6)


def pairs(terms):
    return [(word, float(each.real)) for word, each in operator(terms).to_list()]


def worded(template):
    return lambda terms: "".join(template.format(*pair) + "\n" for pair in pairs(terms))


def numbered(template, factor, joiner):
    return lambda terms: "".join(
        template.format(joiner.join(map(factor.format, qubits)), each) + "\n"
        for qubits, each in terms
    )


WITH_WORDS = {
    "word first": worded("{}, {}"),
    "word last": worded("{1:+} * {0}"),
    "decimal comma": lambda terms: worded("{};{}")(terms).replace(".", ","),
    "signed words": lambda terms: "".join(f"-{word} {-each}\n" for word, each in pairs(terms)),
    "to_list": lambda terms: repr(operator(terms).to_list()),
    "sparse list": lambda terms: repr([("Z" * len(q), list(q), each) for q, each in terms]),
    "JSON": lambda terms: json.dumps({"paulis": pairs(terms)}),
    "indented JSON": lambda terms: json.dumps(pairs(terms), indent=1),
    "OpenFermion": numbered("({1}+0j) [{0}] +", "Z{}", " "),
    "PennyLane": numbered("({1}) [{0}]", "Z{}", " "),
    "products": numbered("{1} * {0}", "Z({})", " @ "),
}
WITH_INDICES = {
    "tabs": numbered("{}\t{}", "{}", "\t"),
    "tabs and decimal commas": numbered("{}\t{},0", "{}", "\t"),
    "lists": numbered("([{}], {}),", "{}", ", "),
    "coefficient first": lambda terms: "J,i\n" + numbered("{1},{0}", "{}", ",")(terms),
}


@pytest.mark.parametrize(("seed", "layout"), list(enumerate(WITH_WORDS.values())), ids=WITH_WORDS)
def test_words_against_brute_force(read, seed, layout):
    terms = problems.terms(seed)
    geometry = read(layout(terms))
    check_scores(geometry, problems.energy, terms, min)
    assert geometry == Geometry.from_operator(operator(terms))


@pytest.mark.parametrize(
    ("seed", "layout"), list(enumerate(WITH_INDICES.values())), ids=WITH_INDICES
)
def test_indices_against_brute_force(read, seed, layout):
    terms = problems.terms(seed)
    check_scores(read(layout(terms), format="operator"), problems.energy, terms, min)


@pytest.mark.parametrize("seed", range(3))
def test_the_fields_of_an_ising_model(read, seed):
    entries = [(a + 1, b + 1, weight) for a, b, weight in problems.weighted_edges(seed)]
    entries += [(2, 2, 3), (5, 5, -1)]
    terms = [({a, b}, weight) for a, b, weight in entries]
    text = f"7 {len(entries)}\n" + "".join("{} {} {}\n".format(*each) for each in entries)
    with pytest.warns(UserWarning, match='field on node i.*"edges".*"operator"'):
        geometry = read(text)
    check_scores(geometry, problems.energy, terms, min)
    assert read(text, format="operator") == geometry


def test_bare_numbers_may_also_be_contexts_and_their_signs(read):
    text = "0\t1\t2\t1\n0\t3\t4\t-1\n1\t3\t5\t-1\n2\t4\t5\t-1\n"
    with pytest.warns(UserWarning, match="-1 asks for the product \\+1"):
        assert oracles.brute_force_degree(read(text)) == 1
    with pytest.warns(UserWarning, match="-1 asks for the product"):
        read(f"a b c sign\n{text}", format="operator")


def test_a_unit_and_a_constant(read):
    geometry = read("IZZ 0.5\nZZI -1.5\nIII 0.25\nZII 0\n")
    assert (geometry.num_contexts, geometry.objective([1, -1, -1])) == (4, -0.5 - 1.5 + 0.25)


@pytest.mark.parametrize("way", [way for way in SAVED_AS if way != "curly quotes"])
def test_as_people_save_them(read, way):
    for text in ("IZZ,1\nZZI,-2\nZIZ,1\n", "\n".join(GRID.labels) + "\n"):
        assert read(SAVED_AS[way](text)) == read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("i,j,J\n0,1,\n1,2,1\n", "line 2 has fewer entries than the header"),
        ("0 1\n1 2\n2 1\n", "nothing is coupled"),
        ("0 1 2 1\n1 2 3 0\n", "coefficient 0 is left out: line 2.*parities"),
        ("2 2\n1 2 1\n1 1\n", "may be a qubit and its field, or the numbers"),
    ],
)
def test_warnings(read, text, message):
    with pytest.warns(UserWarning, match=message):
        read(text, format="operator")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("IZZ, 1\nXXI, 1\n", "line 2: 'XXI' has an X or a Y"),
        ("IZZ, 1\nZZ, 1\n", "line 2: its word has 2 letters"),
        ("IZZ, 1\nZ0Z1, 1\n", "line 2: .* only one numbers its qubits"),
        ("IZZ, 0.3\nZZI, 0.7\n", "line 2: the coefficient 0.7 is no whole multiple"),
        ("IZZ, 1\nZZI, 1\nZIZ, (1+2j)\n", "line 3: .* real coefficient"),
        ("IZZ, 1\nZZI, 1e999\n", "line 2: .* no finite real number"),
        ("IZZ\nZZI, 1\nZIZ, 1\n", "line 1: 'IZZ' is no term"),
        ("lost word, 1\nZZI, 1\nZIZ, 1\n", "line 1: 'lost word 1' is no term"),
        ("word,coefficient\nnot a word at all,1\nZZI,1\nZIZ,1\n", "line 2: .* is no term"),
        ("about 0 1 1\n1 2 1\n", "line 1: 'about 0 1 1' is no term"),
        ("0 1 1 1\n", "line 1: a point is named twice"),
        ("3 4\n1 2 1\n2 3 1\n", "line 1: it announces 4 terms, and the file has 2"),
        ("# a QUBO\n0 0 1\n0 1 -2\n", "variables are 0 and 1"),
        ("III, 1\n", "no term with a Z"),
        ("ZZ, 4e7\n", "past the limit"),
        ("0 1000001 1\n", "line 1: .* past the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_faults(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, format="operator")


def test_what_qiskit_prints_of_an_operator(read):
    operator = SparsePauliOp(["IZZ", "ZZI", "IIZ", "III"], [1, -2, 3, 0.5])
    expected = Geometry.from_operator(operator)
    for listed in (operator.to_list(), operator.to_sparse_list()):
        geometry = read(str(listed))
        assert geometry == expected
        assert geometry.objective([1, 1, 1]) == 2.5
    with pytest.raises(ValueError, match=r"Save str\(operator.to_list\(\)\) instead"):
        read(str(operator))


def test_the_limit_on_terms(read, monkeypatch):
    monkeypatch.setattr(_builder, "MAX_CONTEXTS", 2)
    with pytest.raises(ValueError, match=r"line 3: .* past the limit"):
        read("IZZ, 1\nZZI, 1\nZIZ, 1\n")


@pytest.mark.parametrize("name", ["grid", "doily", "eloily"])
def test_a_set_of_observables_gives_its_lines(read, name):
    def lines(geometry):
        return set(zip(map(frozenset, oracles.words(geometry)), geometry.signs, strict=True))

    original = geometries.from_name(name)
    assert lines(read("\n".join(original.labels))) == lines(original)
    assert lines(read(repr(original.labels), format="observables")) == lines(original)


def test_sets_that_get_a_warning_or_are_refused(read, monkeypatch):
    with pytest.warns(UserWarning, match="comes again .* lines 10 to 18"):
        assert read(PAULIS.replace(",", "\n")).num_contexts == 6
    with pytest.warns(UserWarning, match="no line goes through 1"):
        read("XI\nIX\nXX\nZZ\n")
    with pytest.raises(ValueError, match="no line among them"):
        read("\n".join(geometries.pentagram().labels))
    monkeypatch.setattr(_paulis, "MAX_OBSERVABLES", 4)
    with pytest.raises(ValueError, match=r"line 5: .* past the limit"):
        read("\n".join(GRID.labels))


@pytest.mark.parametrize(
    ("text", "asked", "working"),
    [
        ("1 2\n2 3\n1 3\n", None, ["edges"]),
        ("0 1 1\n1 2 -1\n0 2 1\n", None, ["edges", "signed", "operator"]),
        ("0 1 2 1\n1 2 3 1\n", None, ["operator"]),
        ("Ann,Bob\nBob,Cy\n", None, ["edges"]),
        ("0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n", None, ["adjacency"]),
        ("0,2,1,1\n2,0,1,1\n1,1,0,1\n1,1,1,0\n", None, ["adjacency"]),
        (" ".join(GRID.labels), None, ["observables"]),
        ("IZZ, 1\nZZI, 1\n", "paulis", ["operator"]),
        ("3 2\n1 2 0.5\n2 3 -0.5\n", None, ["operator"]),
        (PAULIS, "edges", ["paulis"]),
        (PAULIS + "XX,YY,ZI\n", None, []),
        ("6 8\n1 2\n2 3\n3 4\n4 5\n5 6\n6 1\n1 3\n", None, []),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_formats_that_work_and_no_other(read, text, asked, working):
    with pytest.raises(ValueError) as caught:
        read(text, format=asked)
    assert re.findall(r"--format (\w+)", str(caught.value)) == working
    for format in working:
        assert read(text, format=format).num_contexts
