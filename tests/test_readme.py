"""The examples of the README and of the manual."""

import re
from pathlib import Path

import numpy as np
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


def test_the_example_of_a_diagonal_circuit_gives_its_energies():
    names = names_after_the_examples_of("docs/how-to/diagonal.md")
    ansatz = qaoa_ansatz(names["cost"], reps=2)
    states = [Statevector(ansatz.assign_parameters(angles)) for angles in names["sweep"]]
    expected = [state.expectation_value(names["cost"]).real for state in states]
    np.testing.assert_allclose(names["energies"], expected, atol=1e-6)
