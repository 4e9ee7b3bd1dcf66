import json

import pytest
from qiskit_aer import AerSimulator

from qiskit_contextuality._reports import _experiment_report, _folder
from qiskit_contextuality.cli import main
from tests.promises import record


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """Return the data and the report of one of the runs in ``record``, which is made only once."""
    made = {}

    def written(name):
        if name not in made:
            folder, data = tmp_path_factory.mktemp("reports") / "report", None
            if name == "solve":
                assert main(["solve", "doily", "--report", str(folder)]) == 0
            else:
                experiment = record.unrun_experiments()[name]
                experiment.analysis.set_options(plot=False)
                data = experiment.run(AerSimulator())
                assert data.write_report(folder) == folder
            made[name] = data, folder
        return made[name]

    return written


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of a small report's time."""
    monkeypatch.setattr(_folder, "_MAX_DRAWN_NODES", 0)
    monkeypatch.setattr(_experiment_report, "figure_files", lambda figures: [])


@pytest.fixture
def findings(capsys):
    """Return what ``verify --json`` prints, after checking its status."""

    def findings(folder):
        capsys.readouterr()
        status = main(["verify", str(folder), "--json"])
        found = json.loads(capsys.readouterr().out)
        assert status == bool(found["differences"]) == (not found["holds"])
        return found

    return findings


@pytest.fixture
def verify(findings):
    """Return what ``verify`` found to differ."""
    return lambda folder: "\n".join(findings(folder)["differences"])
