"""The examples of the README and of the manual."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from qiskit.circuit.library import qaoa_ansatz
from qiskit.quantum_info import Statevector


def names_after_the_examples_of(page):
    text = (Path(__file__).parents[1] / page).read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    return names


def test_the_python_examples_run_in_order():
    names = names_after_the_examples_of("README.md")
    assert (names["degree"].value, names["degree"].proven) == (3, True)
    assert set(names["compiled"].count_ops()) <= {"cz", "rz", "sx", "x"}


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="The example is for a POSIX shell.")
def test_the_example_of_a_report_runs_as_written(tmp_path):
    text = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
    [script] = re.findall(r"```sh\n(printf.*?)```", text, re.DOTALL)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    shell = subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert shell.returncode == 0, shell.stderr
    assert b"9 points, 6 contexts" in shell.stdout
    assert (tmp_path / "my-report" / "index.html").exists()


def test_the_example_of_a_diagonal_circuit_gives_its_energies():
    names = names_after_the_examples_of("docs/how-to/diagonal.md")
    ansatz = qaoa_ansatz(names["cost"], reps=2)
    states = [Statevector(ansatz.assign_parameters(angles)) for angles in names["sweep"]]
    expected = [state.expectation_value(names["cost"]).real for state in states]
    np.testing.assert_allclose(names["energies"], expected, atol=1e-6)
