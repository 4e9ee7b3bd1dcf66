from itertools import product
from pathlib import Path

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

from qiskit_contextuality import geometries

RECORDS = Path(__file__).parents[3] / "docs" / "explanation" / "records"


def violated_lines(values):
    """Count by the trace of M³, which takes no list of the lines of the whole space."""
    matrix = SparsePauliOp(list(values), list(values.values())).to_matrix()
    chi = np.trace(matrix @ matrix @ matrix).real / (6 * len(matrix))
    return (len(values) * (len(matrix) ** 2 // 4 - 1) // 3 - chi) / 2


def test_the_trace_counts_violated_lines():
    space = geometries.symplectic(4)
    assignment = np.random.default_rng(0).choice([1, -1], space.num_points)
    values = dict(zip(space.labels, assignment, strict=True))
    assert violated_lines(values) == pytest.approx(space.num_violated(assignment), abs=1e-6)


def test_the_record_on_seven_qubits():
    rows = (RECORDS / "symplectic-7.txt").read_text().splitlines()
    values = {
        start + "".join(ending): int(f"{sign}1")
        for start, signs in (row.split() for row in rows if not row.startswith("#"))
        for ending, sign in zip(product("IXYZ", repeat=3), signs, strict=True)
        if sign != "."
    }
    assert len(values) == 4**7 - 1 and "I" * 7 not in values
    assert violated_lines(values) == pytest.approx(9_405_663, abs=1e-3)
