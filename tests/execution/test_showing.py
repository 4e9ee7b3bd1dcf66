"""How a run shows its progress and its result."""

import sys
import threading
from types import SimpleNamespace

import pytest
from qiskit_aer import AerSimulator

from qiskit_contextuality import ContextualityInequalityExperiment, _progress, geometries
from tests.execution.test_ibm_jobs import inequality
from tests.experiments.doubles import quiet
from tests.experiments.ibm_cloud import Cloud

pytestmark = pytest.mark.filterwarnings("ignore:No signal")


def test_data_shows_its_result_with_the_users_text_as_text():
    experiment = quiet(ContextualityInequalityExperiment(geometries.grid(), seed=1, shots=64))
    data = experiment.run(AerSimulator()).block_for_results()
    data.metadata["input"] = "<b>mine</b>.csv"
    verdict = data.analysis_results("violation", dataframe=True).verdict.iloc[0]
    assert " ".join(verdict.split()) in " ".join(str(data).split())
    page = data._repr_html_()
    assert "aer_simulator (simulated)" in page and "&lt;b&gt;mine" in page


@pytest.mark.filterwarnings("ignore:ExperimentData object data is empty")
def test_showing_data_does_not_wait_for_its_run():
    cloud = Cloud()
    cloud.new_status = lambda _: "Queued"
    data = inequality(cloud)
    cloud.wait_for_jobs(1)
    assert "RUNNING" in str(data) and "RUNNING" in data._repr_html_()
    data.cancel_jobs()
    assert "ended early: cancelled" in str(data.block_for_results())


@pytest.mark.parametrize("is_turned_off", [False, True])
def test_long_work_shows_in_one_output_of_a_notebook_and_then_goes(monkeypatch, is_turned_off):
    outputs, shown = [], threading.Event()

    def display(bundle, raw, display_id):
        texts = [bundle["text/plain"]]
        outputs.append(texts)
        shown.set()
        return SimpleNamespace(update=lambda bundle, raw: texts.append(bundle["text/plain"]))

    ipython = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=object()))
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    monkeypatch.setenv("QISKIT_CONTEXTUALITY_NO_PROGRESS", "1" if is_turned_off else "")
    monkeypatch.setattr(_progress, "_LINE", _progress._ProgressLine())
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(_progress, "_REDRAW_SECONDS", 0.005)
    with _progress.activity("Counting"):
        shown.wait(0.1 if is_turned_off else 60)
    first_and_last = [(texts[0][-8:], texts[-1]) for texts in outputs]
    assert first_and_last == ([] if is_turned_off else [("Counting", "")])
