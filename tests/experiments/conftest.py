import socket

import pytest
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2

from qiskit_contextuality._execution import _patience
from qiskit_contextuality.transpiler._search import _compiler

_TEMPLATES = {}


@pytest.fixture(scope="session")
def guadalupe():
    return FakeGuadalupeV2()


@pytest.fixture
def low_effort(monkeypatch):
    """Compile searches at level 1, where their size does not matter.

    As a transpile option, the level would cost every run a dry run.
    """
    monkeypatch.setattr(_compiler, "_DEFAULT_LEVEL", 1)


@pytest.fixture(autouse=True)
def shared_templates(request, monkeypatch):
    """Compile a search only once for each of the devices that all tests share."""
    names = {"guadalupe", "kingston", "marrakesh"}.intersection(request.fixturenames)
    devices = {id(request.getfixturevalue(name).target): name for name in names}
    initialize = _compiler.Compiler.__init__

    def sharing(self, geometry, backend, *arguments, **options):
        initialize(self, geometry, backend, *arguments, **options)
        if name := devices.get(id(self.device.target)):
            key = name, type(backend), _compiler._DEFAULT_LEVEL, repr((arguments, options))
            self._templates = _TEMPLATES.setdefault(key, self._templates)

    monkeypatch.setattr(_compiler.Compiler, "__init__", sharing)


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(_patience, "FIRST_PAUSE", 0.002)


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    def refuse(*arguments):
        raise AssertionError(f"A test must open no connection: {arguments}")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"
