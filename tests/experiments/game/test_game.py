import json
import math
import pickle
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.primitives import StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Pauli, PauliList, random_clifford
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, pauli_error
from qiskit_experiments.framework import (
    BatchExperiment,
    ExperimentDecoder,
    ExperimentEncoder,
    ExperimentStatus,
)
from qiskit_ibm_runtime import SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeCairoV2

from qiskit_contextuality import ContextualityGameExperiment, Geometry, LevelSampler, geometries
from qiskit_contextuality.experiments import ContextualityData, ContextualityGameAnalysis
from qiskit_contextuality.experiments._game._measurement import joint_measurement
from qiskit_contextuality.synthesis._internal import Tree
from tests.experiments.broken import BROKEN
from tests.experiments.doubles import (
    ALL_NEGATIVE,
    MIXED,
    JunkSampler,
    StrictSampler,
    quiet,
    results,
)
from tests.experiments.ibm_cloud import Cloud

pytestmark = [
    pytest.mark.filterwarnings("ignore:No signal"),
    pytest.mark.filterwarnings("ignore:This line–line game can show no violation"),
]

DATA = Path(__file__).parents[1] / "data"
GAMES = ["point_line", "line_line"]
GRID, DOILY = geometries.grid(), geometries.doily()


def play(geometry=GRID, game="point_line", **options):
    return quiet(ContextualityGameExperiment(geometry, game=game, **{"seed": 1} | options))


def relabelled(geometry, seed):
    """The geometry in another Clifford frame, which has words with odd numbers of Y."""
    clifford = random_clifford(len(geometry.labels[0]), seed)
    words = PauliList(list(geometry.labels)).evolve(clifford).to_labels()
    return Geometry.from_paulis([[words[p] for p in context] for context in geometry.contexts])


@pytest.mark.parametrize("game", GAMES)
@pytest.mark.parametrize(
    "geometry",
    [GRID, geometries.pentagram(), DOILY, relabelled(GRID, 1), relabelled(MIXED, 2)],
    ids=["grid", "pentagram", "doily", "other grid", "mixed"],
)
def test_without_noise_every_question_is_asked_and_won(geometry, game):
    data = play(geometry, game, shots=8).run(AerSimulator())
    rate = results(data)["win_rate"]
    assert rate["value"].n == 1
    contexts = list(enumerate(geometry.contexts))
    expected = [(p, a, None) for a, context in contexts for p in context]
    if game == "line_line":
        expected = [
            (p, a, b) for p, a, _ in expected for b, other in contexts if p in other and a != b
        ]
    asked = Counter()
    for datum in data.data():
        asked[tuple(rate["questions"][datum["metadata"]["question"]])] += datum["shots"]
    assert asked == dict.fromkeys(expected, 8)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "game"), [("eloily", "line_line"), ("W(5,2)", "point_line")])
def test_the_larger_geometries_are_won(name, game):
    data = play(geometries.from_name(name), game, shots=4).run(AerSimulator())
    assert results(data)["win_rate"]["value"].n == 1


@given(st.integers(1, 5), st.integers(0, 999), st.booleans(), st.booleans())
def test_a_joint_measurement_reads_every_observable_on_any_tree(size, seed, coupled, transposed):
    rng = np.random.default_rng(seed)
    words = [word[1:] for word in random_clifford(size, seed).to_labels(mode="S")]
    edges = [(int(rng.integers(wire)), wire) for wire in range(1, size)]
    tree = Tree(size, edges) if coupled else None
    circuit, readout = joint_measurement(words, tree, transposed=transposed)
    for each in circuit.get_instructions("cx") if coupled else ():
        assert tuple(sorted(circuit.find_bit(qubit).index for qubit in each.qubits)) in edges
    unitary = Operator(circuit).data
    for word, (mask, flip) in zip(words, readout, strict=True):
        matrix = Pauli(word).to_matrix().T if transposed else Pauli(word).to_matrix()
        values = [(-1) ** ((bits & mask).bit_count() + flip) for bits in range(2**size)]
        np.testing.assert_allclose(unitary @ matrix @ unitary.conj().T, np.diag(values), atol=1e-9)


@pytest.mark.parametrize("game", GAMES)
@pytest.mark.parametrize(
    ("make", "geometry"),
    [
        (FakeCairoV2, relabelled(GRID, 3)),
        (lambda: GenericBackendV2(9, coupling_map=CouplingMap.from_grid(3, 3), seed=1), MIXED),
        (lambda: GenericBackendV2(6, coupling_map=CouplingMap.from_line(6), seed=1), MIXED),
    ],
    ids=["mixed gates", "square lattice", "line"],
)
def test_compiled_games_are_won_on_any_couplings(make, geometry, game):
    data = play(geometry, game, shots=8).run(sampler=StrictSampler(make()))
    assert results(data)["win_rate"]["value"].n == 1


@pytest.mark.parametrize(("geometry", "game"), [(DOILY, "line_line"), (MIXED, "point_line")])
def test_what_the_device_gets_keeps_the_players_apart(geometry, game):
    cloud, size = Cloud("guadalupe"), len(geometry.labels[0])
    data = play(geometry, game, shots=2).run(cloud.backend)
    rate, seen = results(data)["win_rate"], {}
    assert rate["value"].n == 1
    for circuit, datum in zip(cloud.jobs[0].circuits, data.data(), strict=True):
        point, alices, bobs = rate["questions"][datum["metadata"]["question"]]
        own = {"alice": alices, "bob": ("point", point) if bobs is None else bobs}
        owner = {
            each.qubits[0]: "alice" if circuit.find_bit(each.clbits[0]).index < size else "bob"
            for each in circuit.get_instructions("measure")
        }
        histories, parted = {qubit: [] for qubit in owner}, False
        for each in circuit.data:
            parted |= each.name == "barrier"
            if parted and each.name != "barrier":
                assert len({owner[qubit] for qubit in each.qubits}) == 1
            for qubit in each.qubits:
                histories[qubit].append((each.name, each.qubits, each.clbits, each.params))
        # Delays and decoupling pulses are part of a qubit's history.
        for qubit, history in histories.items():
            player = owner[qubit]
            view = history, datum["metadata"][player]
            assert seen.setdefault((qubit, own[player]), view) == view
            start = history[: [step[0] for step in history].index("barrier")]
            assert seen.setdefault(qubit, start) == start


@pytest.mark.parametrize("game", GAMES)
@pytest.mark.parametrize("geometry", [GRID, relabelled(DOILY, 5)], ids=["grid", "doily"])
@pytest.mark.parametrize("ones", [0.0, 1.0, 0.5, 0.1])
def test_junk_never_beats_the_bound(geometry, game, ones):
    found = results(play(geometry, game, shots=256).run(sampler=JunkSampler(ones, 1)))
    assert found["win_rate"]["value"].n <= found["classical_bound"]["value"] + 1e-12
    assert not found["significant"]["value"]
    assert "does not significantly beat" in found["violation"]["verdict"]


@pytest.mark.parametrize("game", GAMES)
@pytest.mark.parametrize(
    "geometry", [GRID, relabelled(GRID, 4), ALL_NEGATIVE], ids=["grid", "other grid", "negative"]
)
def test_no_stuck_output_beats_the_bound(geometry, game):
    """Other outputs that ignore the circuit are mixtures of these."""
    data = play(geometry, game, shots=1).run(sampler=JunkSampler(0, 1)).block_for_results()
    width, analysis = 2 * len(geometry.labels[0]), ContextualityGameAnalysis()
    analysis.set_options(plot=False)
    for bits in range(2**width):
        for datum in data.data():
            datum["counts"] = {f"{bits:0{width}b}": 1000}
        rate, bound, violation, _ = analysis._run_analysis(data)[0]
        assert rate.value.n <= bound.value + 1e-12
        assert not violation.extra["significant"]


@pytest.mark.slow
@pytest.mark.parametrize("game", GAMES)
@pytest.mark.parametrize("device", BROKEN)
def test_no_broken_device_earns_a_verdict(guadalupe, device, game):
    for seed, (geometry, backend) in enumerate([(GRID, guadalupe), (ALL_NEGATIVE, None)]):
        data = play(geometry, game, seed=seed).run(backend, BROKEN[device](seed))
        assert not results(data)["significant"]["value"]


def test_pairs_that_are_only_classically_correlated_do_not_beat_it():
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(pauli_error([("II", 0.5), ("ZI", 0.5)]), ["cx"])
    found = results(play(shots=256).run(AerSimulator(noise_model=noise)))
    assert 0.5 < found["win_rate"]["value"].n < 17 / 18


@pytest.mark.slow
@pytest.mark.parametrize(
    ("geometry", "game", "bound"),
    [(GRID, "point_line", "17/18"), (DOILY, "point_line", "14/15"), (GRID, "line_line", "8/9")],
)
def test_violation_under_device_noise(kingston, geometry, game, bound):
    experiment = ContextualityGameExperiment(geometry, game=game, seed=1, shots=256)
    data = experiment.run(kingston)
    found = results(data)
    rate = found["win_rate"]
    assert found["classical_bound"]["value"] == float(Fraction(bound))
    assert found["violation"]["value"] > 5
    assert found["significant"]["value"]
    assert rate["value"].n == pytest.approx(np.mean(rate["question_rates"]))
    assert rate["value"].n < 0.995
    assert experiment.dry_run(kingston).predicted == pytest.approx(rate["value"].n, abs=0.01)
    shots = 256 * len(rate["questions"])
    error = math.sqrt(rate["value"].n * (1 - rate["value"].n) / shots)
    assert rate["value"].s == pytest.approx(error, rel=0.15)
    [bars] = data.figure(0).figure.axes[0].containers
    assert list(bars[0].get_ydata()) == rate["question_rates"]


def test_the_qubits_are_chosen_by_their_errors():
    def spoil(calibration):
        for qubit in best:
            next(p for p in calibration["qubits"][qubit] if p["name"] == "readout_error")[
                "value"
            ] = 0.3

    def chosen(edit):
        data = play(shots=1).run(Cloud("guadalupe", edit).backend, analysis=None)
        return data.block_for_results().metadata["physical_qubits"]

    best = chosen(None)
    assert not set(chosen(spoil)) & set(best)


@pytest.mark.parametrize(
    ("name", "reason"), [("pentagram", "can win every time"), ("elliptic:3", "share one table")]
)
def test_no_verdict_without_a_bound_for_separate_tables(name, reason):
    experiment = play(geometries.from_name(name), "line_line", shots=64)
    with pytest.warns(UserWarning, match=reason):
        assert not experiment.dry_run(AerSimulator()).signal_expected
    if name == "pentagram":
        found = results(experiment.run(AerSimulator()))
        assert (found["win_rate"]["value"].n, found["classical_bound"]["value"]) == (1, 1)
        assert not found["significant"]["value"]
        assert found["violation"]["verdict"].startswith("No verdict")


def test_questions_come_in_a_seeded_random_order_on_any_sampler():
    def order(seed, sampler):
        data = play(seed=seed, shots=1).run(sampler=sampler)
        assert results(data)["win_rate"]["value"].n == 1
        assert not results(data)["significant"]["value"]
        return [datum["metadata"]["question"] for datum in data.data()]

    first = order(1, StatevectorSampler())
    assert first == order(1, SamplerV2(AerSimulator())) != order(2, StatevectorSampler())
    assert first != sorted(first)


def test_missing_questions_count_as_lost_until_the_game_is_resumed(path):
    cloud, experiment = Cloud(), play(checkpoint=path, shots=64, max_shots=18 * 64)
    estimate = experiment.dry_run(cloud.backend, max_circuits=12)
    cloud.fail("submit", skip=1)
    data = experiment.run(cloud.backend, max_circuits=12)
    assert results(data)["win_rate"]["value"].n == pytest.approx(12 / 18)
    assert "6 question(s) without shots" in results(data)["violation"]["verdict"]
    assert data.status() == ExperimentStatus.ERROR
    with pytest.raises(ValueError, match="other settings"):
        play(game="line_line", checkpoint=path).run(cloud.backend)
    assert results(experiment.run(cloud.backend))["significant"]["value"]
    assert (estimate.max_jobs, estimate.max_shots) == (len(cloud.jobs), cloud.shots)
    assert results(ContextualityData.from_checkpoint(path))["win_rate"]["value"].n == 1


def test_a_stored_checkpoint_opens():
    found = results(ContextualityData.from_checkpoint(DATA / "game.checkpoint.v2.json"))
    assert (found["win_rate"]["value"].n, found["classical_bound"]["value"]) == (1, 8 / 9)


def test_a_batch_plays_both_games():
    batch = BatchExperiment([play(game=game) for game in GAMES], AerSimulator())
    table = batch.run(shots=4).block_for_results().analysis_results(dataframe=True)
    assert list(table[table.name == "classical_bound"].value) == [17 / 18, 8 / 9]
    assert [value.n for value in table[table.name == "win_rate"].value] == [1, 1]
    assert len(batch.circuits()) == 36


@pytest.mark.parametrize(
    "store",
    [
        lambda data: json.loads(json.dumps(data, cls=ExperimentEncoder), cls=ExperimentDecoder),
        lambda data: pickle.loads(pickle.dumps(data)),
    ],
)
def test_stored_games_analyse_again(store):
    loaded = store(play(game="line_line", shots=4).run(AerSimulator()).block_for_results())
    assert loaded.experiment.config().kwargs["game"] == "line_line"
    found = results(ContextualityGameAnalysis().run(loaded, plot=False))
    assert (found["win_rate"]["value"].n, found["classical_bound"]["exact"]) == (1, "8/9")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: play(geometries.triangle()), "no Pauli labels"),
        (lambda: play(geometries.hexagon()), "not contextual"),
        (lambda: play(geometries.symplectic(4), "line_line"), "996,030.*point–line"),
        (lambda: play(geometries.symplectic(5)), "at most 20,000"),
        (lambda: play(game="chess"), "'point_line' or 'line_line'"),
        (lambda: play(max_shots=18_000).run(AerSimulator()), "18,432 shots"),
        (lambda: play(physical_qubits=[0, 1, 2]).run(AerSimulator()), "4 connected qubits"),
        (lambda: play(physical_qubits=[0, 1, 2, 4]).run(FakeCairoV2()), "such as a line"),
        (lambda: play().run(sampler=LevelSampler()), "searches only"),
        (lambda: play().run(sampler=SamplerV2(AerSimulator()), twirling=True), "twirling=False"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
