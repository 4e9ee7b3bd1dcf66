"""Fixtures for tests that compile searches."""

import pytest

from qiskit_contextuality.transpiler._search_compiler import _compiler


@pytest.fixture
def low_effort(monkeypatch):
    """Compile searches at level 1, where their size does not matter.

    As a transpile option, the level would cost every run a dry run.
    """
    monkeypatch.setattr(_compiler, "_DEFAULT_LEVEL", 1)
