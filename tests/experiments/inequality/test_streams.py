"""Many contexts in a shot, and the bound that allows for disturbance."""

import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_experiments.framework import (
    BatchExperiment,
    ExperimentDecoder,
    ExperimentEncoder,
    ParallelExperiment,
)
from scipy.stats import chisquare

from qiskit_contextuality import ContextualityInequalityExperiment, geometries
from qiskit_contextuality.classical import solve_degree
from qiskit_contextuality.cli import main
from qiskit_contextuality.experiments import ContextualityInequalityAnalysis
from qiskit_contextuality.experiments._inequality._questions import Questions
from qiskit_contextuality.experiments._inequality._sequences import RandomStreams, random_stream
from tests.experiments.broken import BrokenDevice, as_read_out, questions_in
from tests.experiments.doubles import MIXED, StrictSampler, quiet, results
from tests.experiments.ibm_cloud import Cloud
from tests.experiments.providers import Remote
from tests.support import scrambled

pytestmark = pytest.mark.filterwarnings("ignore:No signal", "ignore:This test measures χ")

GRID, DOILY = geometries.grid(), geometries.doily()


def inequality(geometry=GRID, qubits=None, **options):
    return quiet(ContextualityInequalityExperiment(geometry, qubits, **{"seed": 1} | options))


@pytest.mark.parametrize(
    ("make", "resets"),
    [(Remote, True), (lambda: Remote(gates=["cx", "rz", "sx", "x", "measure"]), False)],
    ids=["reset", "no reset"],
)
@pytest.mark.parametrize("geometry", [GRID, MIXED], ids=["grid", "mixed"])
def test_without_noise_a_stream_reaches_l_in_any_state_and_disturbs_nothing(geometry, make, resets):
    size, backend = len(geometry.labels[0]), make()
    state = scrambled(size, size)
    experiment = inequality(geometry, initial_state=state, stream=9, disturbance=True, shots=8)
    found = results(experiment.run(backend))
    assert found["chi"]["value"].n == pytest.approx(geometry.num_contexts)
    assert found["repeat_agreement"]["value"].n == pytest.approx(1)
    assert found["corrected_bound"]["value"].n == pytest.approx(found["classical_bound"]["value"])
    assert {"reset" in circuit.count_ops() for circuit in backend.circuits} == {resets}


@given(st.integers(2, 200), st.integers(1, 3000), st.booleans(), st.integers(0, 99))
def test_streams_are_full_and_take_the_shots_that_were_asked_for(stream, shots, probe, seed):
    streams = RandomStreams(Questions(DOILY, probe), stream, shots)
    drawn, size = streams.draw(seed), 45 if probe else 15
    assert {len(sequence) for sequence in drawn} == {stream}
    wanted = max(shots * size, 2 * stream * -(-size // stream))
    taken = 2 * streams.shots * len(drawn) * stream
    assert taken == pytest.approx(wanted, rel=0.15, abs=stream)
    assert len(drawn) * stream >= 0.9 * min(wanted / 2, 500 * size / 15) - stream
    assert drawn == streams.draw(seed) != streams.draw(seed + 1)


def test_each_question_is_uniform_whatever_came_before():
    """A permutation never asks one context twice in a row, and asks all equally often."""
    drawn = np.array([random_stream(1, index, 100, 6) for index in range(200)])
    for before, after in ((drawn[:, :-1], drawn[:, 1:]), (drawn[:-1], drawn[1:])):
        pairs = np.bincount((6 * before + after).ravel(), minlength=36)
        assert chisquare(pairs).pvalue > 0.01
    assert np.var([Counter(each)[0] for each in drawn]) == pytest.approx(100 * 5 / 36, rel=0.25)


def test_a_seed_gives_the_same_stream_for_ever():
    """Reports are checked against it."""
    assert random_stream(1, 2, 8, 45) == [24, 32, 6, 39, 11, 39, 0, 18]


def test_a_context_of_any_length_has_a_probe_for_each_observable_but_its_first():
    pentagram = geometries.pentagram()
    a, b, c, d = pentagram.contexts[0]
    probes = Questions(pentagram, disturbance=True).points[5:]
    assert (len(probes), probes[:3]) == (15, [(b, a, b), (c, a, b, c), (d, a, b, c, d)])


class Invasive(BrokenDevice):
    """Has a hidden value for each observable, which the measurement of others may change.

    When all but the last of a context's observables have just been measured, it gives that one,
    with the chance ``zeal``, the value that the context's sign asks for. If it is ``cunning`` it
    does so for whichever one is left, and so spares an observable that was measured first.
    """

    def __init__(self, geometry, zeal, cunning=False):
        super().__init__()
        self._geometry, self._zeal = geometry, zeal
        self._start = np.array(solve_degree(geometry).assignment) < 0
        self._rules = {
            frozenset(context) - {point}: (point, list(context), sign < 0)
            for context, sign in zip(geometry.contexts, geometry.signs, strict=True)
            for point in (context if cunning else context[-1:])
        }

    def bits(self, circuit, shots):
        readings = []
        for points in questions_in(self._geometry, circuit.metadata):
            hidden = np.tile(self._start[:, None], shots)
            for place, point in enumerate(points):
                readings.append(hidden[point].copy())
                if rule := self._rules.get(frozenset(points[max(place - 1, 0) : place + 1])):
                    changed, context, negative = rule
                    wrong = hidden[context].sum(axis=0) % 2 != negative
                    hidden[changed] ^= wrong & (self.rng.random(shots) < self._zeal)
        return as_read_out(np.transpose(readings), circuit.metadata)


@pytest.mark.parametrize(
    ("stream", "zeal"), [(1, 0.5), (1, 1), pytest.param(100, 0.5, marks=pytest.mark.slow)]
)
def test_a_classical_device_that_disturbs_beats_the_plain_bound_alone(stream, zeal):
    device = Invasive(GRID, zeal)
    found = results(inequality(stream=stream, disturbance=True, shots=4096).run(sampler=device))
    for value in (found["chi"]["value"], found["corrected_bound"]["value"]):
        assert value.n == pytest.approx(4 + 2 * zeal, abs=3 * value.s)
        assert value.s < 0.11
    assert found["violation"]["significant"]
    assert not found["corrected_violation"]["significant"]


def test_the_correction_rests_on_its_assumption_as_the_manual_says():
    device = Invasive(GRID, 1, cunning=True)
    found = results(inequality(disturbance=True).run(sampler=device))
    assert found["corrected_violation"]["significant"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["grid", "eloily"])
def test_chi_beats_the_corrected_bound_under_device_noise(kingston, name):
    geometry = geometries.from_name(name)
    experiment = ContextualityInequalityExperiment(geometry, seed=1, stream=45, disturbance=True)
    data = experiment.run(kingston, analysis=None).block_for_results()
    found = results(experiment.analysis.run(data, plot=name == "grid"))
    chi, bound, agreement = (
        found[key]["value"] for key in ("chi", "corrected_bound", "repeat_agreement")
    )
    assert found["corrected_violation"]["value"] > 5
    assert found["corrected_violation"]["p_value"] < 2.9e-7
    assert 0.9 < agreement.n < 0.99
    plain = found["classical_bound"]["value"]
    assert bound.n == pytest.approx(plain + 4 * geometry.num_contexts * (1 - agreement.n))
    estimate = experiment.dry_run(kingston)
    assert estimate.signal_expected and estimate.predicted == pytest.approx(chi.n, rel=0.01)
    assert estimate.baseline == pytest.approx(bound.n, rel=0.05)
    if name == "grid":
        levels = [6 * line.get_ydata()[0] for line in data.figure(0).figure.axes[0].lines[-2:]]
        assert levels == pytest.approx([plain, bound.n])


@pytest.mark.slow
def test_the_dry_run_says_what_streams_would_save(kingston):
    experiment = inequality(DOILY, [0, 1, 2], shots=21 * 1024)
    with pytest.warns(UserWarning, match=r"stream=100 .* about 7 s"):
        plain = experiment.dry_run(kingston)
    streamed = experiment.dry_run(kingston, stream=100)
    assert plain.streamed_qpu_seconds == streamed.qpu_seconds < plain.qpu_seconds / 8
    assert 100 * streamed.max_shots == pytest.approx(plain.max_shots, rel=0.01)
    assert np.isnan(streamed.streamed_qpu_seconds)


def test_few_draws_cannot_rule_out_luck():
    backend = GenericBackendV2(3, seed=1)
    assert inequality(stream=120).dry_run(backend).max_shots == pytest.approx(512, rel=0.02)
    assert not inequality(stream=6, shots=8).dry_run(backend).signal_expected
    violation = results(inequality(stream=6, shots=8).run(AerSimulator()))["violation"]
    assert violation["value"] > 5
    assert not violation["significant"]
    assert "too few" in violation["verdict"]


def test_more_shots_buy_more_draws():
    counts = [RandomStreams(Questions(GRID, False), 10, shots).count for shots in (1024, 4096)]
    assert counts == pytest.approx([50, 200], rel=0.05)


@pytest.mark.slow
def test_a_streamed_run_keeps_to_its_budget_and_resumes(path):
    cloud, experiment = Cloud(), inequality(stream=6, disturbance=True, shots=48, checkpoint=path)
    estimate = experiment.dry_run(cloud.backend, max_circuits=5)
    with pytest.raises(ValueError, match="max_shots is 143"):
        experiment.run(cloud.backend, max_shots=estimate.max_shots - 1)
    cloud.fail("submit", skip=1)
    partial = results(experiment.run(cloud.backend, max_circuits=5))
    assert "missing circuit(s) count as failing" in partial["corrected_violation"]["verdict"]
    assert not partial["corrected_violation"]["significant"]
    for other in ({"stream": 3}, {"disturbance": False}, {"shots": 12}):
        with pytest.raises(ValueError, match="other settings"):
            experiment.run(cloud.backend, **other)
    found = results(experiment.run(cloud.backend, seed=2, max_shots=estimate.max_shots))
    assert found["corrected_bound"]["value"].n == pytest.approx(4)
    assert cloud.shots == estimate.max_shots


def test_a_device_gets_the_same_gates_for_an_observable_all_along_a_stream(guadalupe):
    strict, blocks, questions = StrictSampler(guadalupe), {}, Questions(GRID, disturbance=True)
    inequality(stream=12, disturbance=True, shots=2).run(sampler=strict).block_for_results()
    for pub in strict.pubs:
        parts, metadata = [], pub.circuit.metadata
        for each in pub.circuit.data:
            if each.name == "barrier":
                parts.append([])
            elif each.name != "reset":
                parts[-1].append((each.name, each.qubits, each.params))
        measured = questions.measured(metadata["questions"], metadata["variant"])
        for observable, part in zip(measured, parts, strict=True):
            assert blocks.setdefault(observable, part) == part
    assert len(blocks) == 2 * 9


@pytest.mark.parametrize("composite", [BatchExperiment, ParallelExperiment])
def test_streams_run_in_composites(composite):
    parts = [
        inequality(GRID, [0, 1, 2], stream=40, shots=8),
        inequality(GRID, [3, 4, 5], stream=9, disturbance=True, shots=8),
    ]
    data = composite(parts, AerSimulator()).run(shots=4).block_for_results()
    chis = data.analysis_results("chi", dataframe=True).value
    assert [each.n for each in chis] == pytest.approx([6, 6])
    assert results(data)["repeat_agreement"]["value"].n == pytest.approx(1)


def test_streamed_data_and_its_experiment_survive_json():
    data = inequality(stream=6, disturbance=True, shots=8).run(AerSimulator()).block_for_results()
    loaded = json.loads(json.dumps(data, cls=ExperimentEncoder), cls=ExperimentDecoder)
    assert loaded.experiment.experiment_options.stream == 6
    again = results(ContextualityInequalityAnalysis().run(loaded, plot=False))
    assert again["corrected_violation"]["value"] == results(data)["corrected_violation"]["value"]


@pytest.mark.slow
def test_the_command_line(capsys, tmp_path):
    command = ["inequality", "grid", "--stream", "6", "--disturbance", "--shots=32", "--seed=1"]
    assert main([*command, "--json", "--report", str(tmp_path / "report")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["repeat_agreement"], found["corrected_bound"]) == pytest.approx((1, 4))
    assert found["corrected_violation"] > 5
    assert found["corrected_significant"]
    assert main(["verify", str(tmp_path / "report")]) == 0
    assert main(["inequality", "eloily", "--dry-run"]) == 0
    assert "--stream" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("readout_error", "options", "message"),
    [
        (0.03, {"disturbance": True}, "corrected.* is above the plain bound of 4.* not help"),
        (0.2, {}, "the classical bound of 4. More shots will not help"),
        (0.03, {"shots": 2}, "the classical bound of 4. Use more shots"),
    ],
)
def test_a_warning_of_no_signal_names_the_bound_and_a_remedy_that_works(
    readout_error, options, message
):
    backend = GenericBackendV2(3, seed=1)
    for properties in backend.target["measure"].values():
        properties.error = readout_error
    with pytest.warns(UserWarning, match=f"No signal is predicted.*{message}"):
        inequality(**{"shots": 16} | options).run(backend).block_for_results()
