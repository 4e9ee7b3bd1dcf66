"""Each way to reach IBM's runtime, on whichever version of it is installed."""

import importlib
import warnings

import pytest
from qiskit_ibm_runtime import Batch, SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

from tests.execution.test_ibm_devices import inequality, search
from tests.experiments.ibm_cloud import Cloud

pytestmark = pytest.mark.filterwarnings("ignore:No signal")


def client_side_sampler(*arguments):
    # The preview in 0.47 does not tell its backend, and is refused.
    pytest.importorskip("qiskit_ibm_runtime", minversion="0.48")
    module = importlib.import_module("qiskit_ibm_runtime.executor_sampler")
    return (getattr(module, "Sampler", None) or module.SamplerV2)(*arguments)


def test_the_default_sampler_is_not_deprecated():
    cloud = Cloud()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        data = inequality(shots=8).run(cloud.backend).block_for_results()
    assert (data.errors(), len(cloud.jobs)) == ("", 1)
    assert [str(each.message) for each in caught if "Sampler" in str(each.message)] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mode", "twirling"), [(lambda backend: backend, True), (Batch, None)], ids=["twirled", "batch"]
)
@pytest.mark.parametrize("sampler", [SamplerV2, client_side_sampler])
def test_a_users_sampler_runs_on_a_device(sampler, mode, twirling):
    cloud = Cloud()
    experiment = search(range(5), shots=2, twirling=twirling)
    data = experiment.run(sampler=sampler(mode(cloud.backend))).block_for_results()
    assert data.errors() == ""
    assert sum(entry["shots"] for entry in data.data()) == cloud.shots
    assert data.metadata["ran_on"] == cloud.backend.name


@pytest.mark.slow
def test_a_users_sampler_runs_in_local_testing_mode():
    data = inequality(shots=8).run(sampler=SamplerV2(FakeManilaV2())).block_for_results()
    assert (data.errors(), data.metadata["ran_on"]) == ("", "fake_manila (simulated)")
