import json

import pytest

from qiskit_contextuality.cli import main


def played(capsys, *arguments):
    assert main(["game", *arguments, "--seed=1"]) == 0
    return capsys.readouterr()


@pytest.mark.parametrize(("game", "bound"), [("point_line", 17 / 18), ("line-line", 8 / 9)])
def test_json(capsys, game, bound):
    found = json.loads(played(capsys, "grid", "--game", game, "--json").out)
    assert (found["win_rate"], found["classical_bound"], found["significant"]) == (1, bound, True)
    assert found["violation"] > 5
    assert found["question_rates"] == [1] * len(found["questions"]) == [1] * 18


def test_text(capsys):
    text = played(capsys, "grid").out
    assert "17/18" in text
    assert "beats the classical bound" in text


def test_without_a_bound_the_rate_is_printed_with_the_reason(capsys):
    arguments = "eloily", "--game=line_line", "--shots=1"
    found = json.loads(played(capsys, *arguments, "--json").out)
    assert [found[key] for key in ("win_rate", "classical_bound", "violation")] == [1, None, None]
    assert found["significant"] is False
    assert "share one table" in found["verdict"]
    assert "no classical bound" in played(capsys, *arguments, "--dry-run").out


def test_a_geometry_that_is_not_contextual_is_refused(capsys):
    assert main(["game", "hexagon"]) == 2
    assert "not contextual" in capsys.readouterr().err
