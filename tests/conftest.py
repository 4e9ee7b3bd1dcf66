import gc
import os

import pytest
from hypothesis import settings

from qiskit_contextuality._threads import one_thread

# The test workers fill the cores already. Aer's threads spin while they wait for one another, which
# makes a wide simulation several times slower. Aer and Qiskit read these as they load.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("RAYON_NUM_THREADS", "1")
# Circuits are many small objects, and by default every 700 new ones start a collection.
gc.set_threshold(50_000, 20, 20)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """Idle BLAS threads spin too, and a plugin may have loaded NumPy before this file."""
    with one_thread():
        yield


@pytest.fixture(scope="session")
def kingston():
    from qiskit_ibm_runtime import fake_provider

    if not hasattr(fake_provider, "FakeKingston"):
        pytest.skip("this runtime is older than FakeKingston")
    return fake_provider.FakeKingston()


@pytest.fixture(scope="session")
def marrakesh():
    from qiskit_ibm_runtime.fake_provider import FakeMarrakesh

    return FakeMarrakesh()
