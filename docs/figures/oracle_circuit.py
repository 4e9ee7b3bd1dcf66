"""The phase oracle of two contexts that share two points, by ladders and with shared gates."""

import matplotlib.pyplot as plt
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.transpiler.passes import HLSConfig

from qiskit_contextuality import Geometry
from qiskit_contextuality.library import ViolationPhaseGate

geometry = Geometry([(0, 1, 2), (0, 1, 3)], [1, -1])
circuit = QuantumCircuit(4)
circuit.append(ViolationPhaseGate(geometry, Parameter("β")), range(4))

titles = {"ladder": "One ladder for each context", "phase_polynomial": "With shared gates"}
figure, axes = plt.subplots(2, figsize=(7, 5.5))
for axis, (method, title) in zip(axes, titles.items(), strict=True):
    config = HLSConfig(contextuality_violation_phase=[method])
    built = transpile(circuit, basis_gates=["cx", "p"], hls_config=config, optimization_level=0)
    built.global_phase = 0
    built.draw("mpl", ax=axis)
    axis.set_title(f"{title}: {built.num_nonlocal_gates()} CX gates")
