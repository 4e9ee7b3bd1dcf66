"""Small files that are easy to misread, with their owners' meaning, through the command line."""

from pathlib import Path

import pytest

CUBIC = [
    *("000001100010", "000000110100", "000010001100", "000000010011"),
    *("001000000110", "100000001001", "110000000001", "010100001000"),
    *("001001010000", "011010000000", "100110000000", "000101100000"),
]
SIGNED = "source,target,sign\n1,2,1\n2,3,1\n1,3,1\n3,4,-1\n"
TRIANGLE = {"format": "edges", "degree": 1, "cut": 2}

# The file, the flags, and what must be found.
CASES = {
    "a column of signs": (SIGNED, "", {"format": "signed", "degree": 0}),
    "a column of signs, given as edges": (SIGNED, "--format edges", {"degree": 0, "cut": None}),
    "a signed network under counts": (
        "4 4\n1 2 1\n2 3 1\n1 3 1\n3 4 -1\n",
        "--format signed",
        {"degree": 0},
    ),
    "an adjacency matrix": (
        "\n".join(",".join(row) for row in CUBIC),
        "",
        {"format": "adjacency", "degree": 2, "cut": 16},
    ),
    "counts, and each edge both ways": (
        "4 5\n1 2\n2 1\n2 3\n3 2\n3 4\n4 3\n4 1\n1 4\n1 3\n3 1\n",
        "--format edges --distinct",
        {"names": [1, 2, 3, 4], "cut": 4},
    ),
    "Ising fields": ("2 3\n1 1 1\n2 2 1\n1 2 1\n", "", {"degree": 1, "energy": -1}),
    "whole weights": ("3 3\n1 2 3\n2 3 2\n1 3 2\n", "", {"degree": 2, "cut": 5}),
    "words with coefficients": ("IZZ, 1.0\nZZI, 1.0\nZIZ, 1.0\n", "", {"degree": 1, "energy": -1}),
    "indices with coefficients": (
        "0\t1\t2\t1\n0\t3\t4\t-1\n1\t3\t5\t-1\n2\t4\t5\t-1\n",
        "",
        {"format": "operator", "degree": 1, "energy": -2},
    ),
    "a set of observables": (
        "XI\nIX\nXX\nIZ\nZI\nZZ\nXZ\nZX\nYY\n",
        "",
        {"format": "observables", "degree": 1, "degree_ratio": 1 / 3},
    ),
    "only the number of nodes": ("3\n0 1 1\n1 2 1\n0 2 1\n", "--format edges", TRIANGLE),
    "NetworkX's attributes": (
        "0 1 {'weight': 1}\n1 2 {'weight': 1}\n0 2 {'weight': 1}\n",
        "",
        TRIANGLE,
    ),
    "decimal commas": ("from;to;weight\n1;2;1,0\n2;3;1,0\n1;3;1,0\n", "--format edges", TRIANGLE),
    "a ruled comment": ("c-----\nc a triangle\np edge 3 3\ne 1 2\ne 2 3\ne 1 3\n", "", TRIANGLE),
}


@pytest.mark.parametrize(("text", "flags", "expected"), CASES.values(), ids=CASES)
def test_the_result_is_the_one_that_was_meant(cli, text, flags, expected):
    Path("input.txt").write_text(text)
    found, _ = cli(f"solve input.txt --json {flags}")
    assert found["proven"]
    assert {key: found[key] for key in expected} == expected


def test_a_negative_weight_is_never_read_as_max_cut_in_silence(cli):
    Path("input.txt").write_text(CASES["a signed network under counts"][0])
    _, err = cli("solve input.txt")
    assert "--format signed" in err and "--format edges" in err


def test_a_file_that_is_cut_short_is_refused(cli):
    Path("input.txt").write_text("6 8\n1 2\n2 3\n3 4\n4 5\n5 6\n6 1\n1 3\n")
    assert "check that it is complete" in cli("solve input.txt --format edges", status=2)[1]
