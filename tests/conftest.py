import pytest
from hypothesis import settings

from qiskit_contextuality._threads import one_thread

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """The test workers fill the cores already, and idle BLAS threads spin."""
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
