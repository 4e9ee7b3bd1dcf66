"""The pentagram with an optimal assignment."""

import matplotlib.pyplot as plt

from qiskit_contextuality import classical, geometries

geometry = geometries.pentagram()
result = classical.solve_degree(geometry, seed=1)
_, ax = plt.subplots(figsize=(4.2, 4.8), layout="constrained")
geometry.draw(result.assignment, ax=ax)
