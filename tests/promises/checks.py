"""What stored runs on the grid must still show."""

from qiskit_contextuality import geometries
from tests.experiments.doubles import results

RUNS = [
    *("adaptive", "grover", "pinned", "pinned grover", "qaoa", "pinned qaoa"),
    *("inequality", "stream", "game", "line game"),
]


def assert_finds_the_grids_answer(data):
    found = results(data)
    if "chi" in found:
        assert (found["chi"]["value"].n, found["classical_bound"]["value"]) == (6, 4)
    elif "win_rate" in found:
        assert found["win_rate"]["value"].n == 1
        assert found["classical_bound"]["exact"] in ("17/18", "8/9")
    else:
        degree = found["degree"]
        assert geometries.grid().num_violated(degree["assignment"]) == degree["value"] == 1


def assert_analyses_again(data):
    assert_finds_the_grids_answer(data)
    assert data.experiment.geometry == geometries.grid()
    again = data.experiment.analysis.run(data, plot=False)
    assert_finds_the_grids_answer(again)
    assert set(results(data)) <= set(results(again))
    return again
