import pytest
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2


@pytest.fixture(scope="session")
def guadalupe():
    return FakeGuadalupeV2()
