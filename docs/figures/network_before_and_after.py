"""A rotation of each pair of four qubits on a line, from stock Qiskit and from our stage."""

from itertools import combinations

import matplotlib.pyplot as plt
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.transpiler import CouplingMap

circuit = QuantumCircuit(4)
angle = Parameter("θ")
for pair in combinations(range(4), 2):
    circuit.rzz(angle, *pair)

options = {"coupling_map": CouplingMap.from_line(4), "basis_gates": ["cx", "rz", "sx"]}
figure, axes = plt.subplots(2, figsize=(11, 5))
titles = {None: "Stock transpile", "contextuality": 'With init_method="contextuality"'}
for axis, (init_method, title) in zip(axes, titles.items(), strict=True):
    compiled = transpile(
        circuit, init_method=init_method, optimization_level=1, seed_transpiler=0, **options
    )
    compiled.global_phase = 0
    compiled.draw("mpl", ax=axis, fold=-1, with_layout=False)
    axis.set_title(f"{title}: {compiled.num_nonlocal_gates()} CX gates")
