import json
import logging
import os
import pickle
import shutil
import subprocess
import sys
import time
from contextlib import nullcontext
from pathlib import Path

import numba
import numpy as np
import pytest

import qiskit_contextuality
from qiskit_contextuality import Geometry, _jit_notice, geometries
from qiskit_contextuality._jit import Kernel
from qiskit_contextuality._jit_notice import one_compilation_notice
from qiskit_contextuality.classical import _kernels, _workers, solve_degree
from tests.geometry.oracles import random_geometry


def double(value):
    return 2 * value


@pytest.mark.parametrize(
    ("name", "geometry"),
    [
        ("sweep", geometries.hyperbolic_quadric(3)),
        ("exchange", random_geometry(70, 92, seed=3)),
        ("coset_weights", random_geometry(24, 70, seed=3)),
    ],
)
def test_the_time_limit_waits_for_a_slow_compiler(monkeypatch, name, geometry):
    class Clock:
        lost = 0

        def monotonic(self):
            return time.monotonic() + self.lost

    def compile_for_an_hour(signature):
        clock.lost += 3600
        return compiled

    clock, kernel = Clock(), getattr(_kernels, name)
    compiled = kernel.load()
    monkeypatch.setattr(_workers, "time", clock)
    monkeypatch.setattr(kernel, "_compiled", None)
    monkeypatch.setattr(kernel, "_compile", compile_for_an_hour)
    assert solve_degree(geometry, seed=0, time_limit=600).proven
    assert clock.lost == 3600


def test_compiling_is_announced_and_a_damaged_cache_is_passed_over(tmp_path, monkeypatch, caplog):
    def messages():
        caplog.clear()
        assert Kernel(double, "doubles", (numba.int64,))(21) == 42
        return caplog.messages

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    caplog.set_level(logging.INFO, "qiskit_contextuality")
    assert messages() == [
        "Compiling the kernel that doubles (only this once). The time limit waits."
    ]
    assert messages() == []
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:20])
    assert "NUMBA_CACHE_DIR" in messages()[0]


def test_kernels_that_compile_together_give_one_notice_and_cached_ones_none(tmp_path, monkeypatch):
    notices = []
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(_jit_notice, "activity", lambda text: nullcontext(notices.append(text)))
    for _ in range(2):
        with one_compilation_notice():
            assert (Kernel(double)(21), Kernel(double)(0.25)) == (42, 0.5)
        assert len(notices) == 1
    assert "first use only" in notices[0]


@pytest.mark.slow
def test_the_command_works_where_nothing_can_be_written(tmp_path):
    package = Path(qiskit_contextuality.__file__).parent
    copy = tmp_path / package.name
    shutil.copytree(package, copy, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in a folder's place stops the superuser too, which permissions would not.
    (blocked := copy / "classical" / "__pycache__").touch()
    folders = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    done = subprocess.run(
        [sys.executable, "-m", package.name, "solve", "hyperbolic:3", "--json"],
        cwd=tmp_path,
        env=os.environ | folders,
        capture_output=True,
        text=True,
        check=True,
    )
    assert json.loads(done.stdout)["proven"]
    if sys.platform != "win32":
        assert "Compiling the kernel that anneals (every time" in done.stderr


def test_one_signature_serves_every_way_to_a_geometry():
    quadric = geometries.hyperbolic_quadric(3)
    narrow = np.asfortranarray(quadric.contexts, dtype=np.int8)
    for geometry in (pickle.loads(pickle.dumps(quadric)), Geometry(narrow, quadric.signs)):
        assert solve_degree(geometry, seed=0, target=21).upper == 21
