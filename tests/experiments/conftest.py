import socket

import pytest
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2

from qiskit_contextuality._execution import _retry
from tests.compilation_fixtures import low_effort  # noqa: F401


@pytest.fixture(scope="session")
def guadalupe():
    return FakeGuadalupeV2()


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(_retry, "FIRST_PAUSE", 0.002)


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    def refuse(*arguments):
        raise AssertionError(f"A test must open no connection: {arguments}")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"
