"""The experiments at providers other than IBM."""

import os
import signal
import threading
from types import SimpleNamespace

import pytest
from qiskit.circuit.library import XGate
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit.providers import JobStatus
from qiskit.transpiler import PassManager, TransformationPass
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager
from qiskit_aer import AerSimulator

from qiskit_contextuality._execution import _runners
from qiskit_contextuality._execution._adapters._providers import capabilities_of
from qiskit_contextuality._execution._clients import _remote
from qiskit_contextuality._execution._internal import CircuitRunner
from tests.execution.test_habits import KINDS, make, scores
from tests.experiments.doubles import results
from tests.experiments.providers import AQT, Braket, IonQ, Remote, RemoteJob, Retrieving

pytestmark = [
    pytest.mark.filterwarnings("ignore:No signal"),
    pytest.mark.filterwarnings("ignore:ExperimentData object data is empty"),
]


@pytest.mark.parametrize("provider", [Retrieving, AQT, type("LocalLab", (Retrieving,), {})])
def test_a_resumed_run_fetches_its_job_from_the_backend(provider, path):
    backend, left = provider(), []
    backend.on_result = lambda: left.append(path.read_text())
    make("inequality").run(backend, shots=4, checkpoint=path).block_for_results()
    path.write_text(left[0])
    assert scores("inequality", make("inequality").run(backend, shots=4, checkpoint=path)) == [1]
    assert len(backend.jobs) == 1


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_leaves_a_queued_job_to_the_checkpoint(path):
    backend, asked = Retrieving(), threading.Semaphore(0)
    backend.new_state, backend.on_result = JobStatus.QUEUED, asked.release
    data = make("game").run(backend, shots=4, checkpoint=path)
    # The client's own time limit does not end the wait.
    assert all(asked.acquire(timeout=60) for _ in range(5))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        data.block_for_results()
    signal.signal(signal.SIGINT, previous)
    assert [job.state for job in backend.jobs] == [JobStatus.QUEUED]
    backend.jobs[0].state = JobStatus.DONE
    assert scores("game", make("game").run(backend, shots=4, checkpoint=path)) == [1]
    assert len(backend.jobs) == 1


@pytest.mark.parametrize("kind", KINDS)
def test_a_circuit_gets_no_more_shots_than_the_backend_takes(kind):
    backend = AQT()
    shots = 400 if kind == "search" else 60
    estimate = make(kind).dry_run(backend, shots=shots)
    assert scores(kind, make(kind).run(backend, shots=shots))[0] > 0.95
    assert max(job.shots for job in backend.jobs) <= 20
    assert sum(job.shots * len(job.circuits) for job in backend.jobs) == estimate.max_shots


@pytest.mark.parametrize(
    ("backend", "limit"),
    [(IonQ(), 10_000), (IonQ(simulator=True), None), (Braket(), 20), (Remote(max_shots=7), 7)],
)
def test_each_provider_states_its_limit_on_shots_in_its_own_way(backend, limit):
    assert capabilities_of(backend, {}).max_shots == limit


class Signing(TransformationPass):
    """Puts two labelled X gates first, and loses the metadata, as a provider's pass may."""

    def __init__(self, label):
        super().__init__()
        self._label = label

    def run(self, dag):
        for _ in range(2):
            dag.apply_operation_front(XGate(self._label), dag.qubits[:1])
        dag.metadata = {}
        return dag


@pytest.mark.parametrize("kind", KINDS)
def test_every_circuit_passes_through_the_backends_own_stages(kind, monkeypatch):
    find = PassManagerStagePluginManager.get_passmanager_stage

    def with_own(manager, stage, name, *arguments, **options):
        if name != "own":
            return find(manager, stage, name, *arguments, **options)
        usual = PassManager()
        if stage == "translation":
            usual = find(manager, stage, "translator", *arguments, **options)
        return usual + Signing(stage)

    monkeypatch.setattr(PassManagerStagePluginManager, "get_passmanager_stage", with_own)
    backend = AQT()
    backend.get_translation_stage_plugin = backend.get_scheduling_stage_plugin = lambda: "own"
    assert scores(kind, make(kind).run(backend, shots=4))[0] > 0.7
    for circuit in backend.circuits:
        assert {"translation", "scheduling"} <= {each.label for each in circuit.data}
        names = [each.name for each in circuit.data]
        assert set(names[names.index("measure") :]) == {"measure"}


@pytest.mark.parametrize("stream", [1, 6])
@pytest.mark.filterwarnings("ignore:With stream")
def test_ionq_gets_each_circuit_with_a_reset_alone(stream):
    backend, experiment = IonQ(), make("inequality")
    estimate = experiment.dry_run(backend, shots=4, stream=stream)
    assert scores("inequality", experiment.run(backend, shots=4, stream=stream)) == [1]
    assert len(backend.jobs) == len(backend.circuits) == estimate.max_jobs
    assert all(each.count_ops()["reset"] == 3 * stream - 1 for each in backend.circuits)


def test_ionqs_ideal_simulator_reads_fresh_pointers_at_the_end():
    backend = IonQ(simulator=True)
    assert scores("inequality", make("inequality").run(backend, shots=4)) == [1]
    assert len(backend.jobs) == 1


def test_the_inequality_is_refused_where_its_measurements_could_be_merged():
    backend = Braket()
    with pytest.raises(ValueError, match=r"leaves barriers out.*verbatim"):
        make("inequality").run(backend)
    with pytest.raises(ValueError, match="measures in mid-circuit, which Garnet cannot"):
        make("inequality").run(backend, stream=2)
    assert not backend.jobs
    verbatim = BackendSamplerV2(backend=backend, options={"run_options": {"verbatim": True}})
    assert scores("inequality", make("inequality").run(sampler=verbatim, shots=4)) == [1]


def test_a_game_says_so_if_the_players_could_be_mixed():
    with pytest.warns(UserWarning, match='gateset="native"'):
        mixed = make("game").run(IonQ(), shots=1)
    apart = make("game").run(IonQ(gateset="native"), shots=1)
    assert "free to mix" in results(mixed)["violation"]["verdict"]
    assert "free to mix" not in results(apart)["violation"]["verdict"]


@pytest.mark.filterwarnings("ignore:.*leaves barriers out")
@pytest.mark.parametrize(
    ("backend", "ran_on"),
    [
        (Remote("cloud_simulator"), "cloud_simulator (simulated)"),
        (Remote("H2-Emulator"), "H2-Emulator (simulated)"),
        (Remote("q", configuration=lambda: SimpleNamespace(simulator=True)), "q (simulated)"),
        (IonQ(simulator=True), "ionq (simulated)"),
        (Braket("SIMULATOR"), "SV1 (simulated)"),
        (type("OurFakeBackend", (Remote,), {})("garnet"), "garnet (simulated)"),
        (IonQ(), "ionq"),
        (Braket(), "Garnet"),
        (Remote("simon"), "simon (not known to be hardware or a simulator)"),
    ],
)
def test_a_simulator_is_marked_and_hardware_is_claimed_only_if_known(backend, ran_on):
    assert results(make("game").run(backend, shots=1))["violation"]["ran_on"] == ran_on


def test_a_busy_provider_is_asked_again_and_a_silent_one_is_not():
    class Busy(Retrieving):
        def run(self, circuits, shots):
            if errors:
                raise errors.pop()
            return super().run(circuits, shots)

    too_many = OSError("Too Many Requests")
    too_many.response = SimpleNamespace(status_code=429)
    backend, errors = Busy(), [too_many]
    assert scores("game", make("game").run(backend, shots=1)) == [1]
    errors.append(ConnectionError("no reply"))
    assert "no reply" in make("game").run(backend, shots=1).block_for_results().errors()
    assert len(backend.jobs) == 1


def test_a_result_that_never_comes_is_asked_for_again_once_its_job_is_done(monkeypatch):
    monkeypatch.setattr(_remote, "DOWNLOAD_DEADLINE", 0.01)
    backend, asked, polled, answer = Retrieving(), [], threading.Semaphore(0), threading.Event()
    monkeypatch.setattr(RemoteJob, "status", lambda job: polled.release() or job.state)
    backend.new_state = JobStatus.QUEUED
    backend.on_result = lambda: asked.append(1) or len(asked) > 1 or answer.wait(60)
    data = make("game").run(backend, shots=1)
    assert all(polled.acquire(timeout=60) for _ in range(3))
    assert len(asked) == 1
    backend.jobs[0].state = JobStatus.DONE
    assert scores("game", data) == [1]
    answer.set()


def test_a_backend_sampler_of_iq_points_is_refused():
    sampler = BackendSamplerV2(backend=Remote(), options={"run_options": {"meas_level": 1}})
    with pytest.raises(ValueError, match="IQ points"):
        make("game").run(sampler=sampler)


def test_a_devices_checkpoint_is_not_resumed_on_a_simulator_that_is_compiled_for_it(path):
    backend = IonQ(gateset="native")
    make("game").run(backend, shots=1, checkpoint=path).block_for_results()
    with pytest.raises(ValueError, match="belongs to a run with shots from ionq"):
        make("game").run(backend, StatevectorSampler(), shots=1, checkpoint=path)


def test_a_new_kind_of_place_takes_one_class(monkeypatch):
    class LabRunner(CircuitRunner):
        @classmethod
        def accepts(cls, backend, sampler):
            return backend.name == "lab"

        def _submit(self, request, seed, tag, retry):
            return AerSimulator().run(request.circuits, shots=request.shots)

    monkeypatch.setattr(_runners, "KINDS", [LabRunner, *_runners.KINDS])
    backend = Remote("lab")
    assert scores("inequality", make("inequality").run(backend, shots=4)) == [1]
    assert not backend.jobs
