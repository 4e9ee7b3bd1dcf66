"""Three of the doily's ten Mermin squares, under one optimal assignment of the doily."""

import matplotlib.pyplot as plt

from qiskit_contextuality import classical, geometries

doily = geometries.doily()
value = dict(zip(doily.labels, classical.solve_degree(doily, seed=1).assignment, strict=True))

_, axes = plt.subplots(1, 3, figsize=(9, 3.8), layout="constrained")
for index, (ax, square) in enumerate(zip(axes, geometries.grids(doily), strict=False)):
    square.draw([value[label] for label in square.labels], ax=ax)
    if index != 1:
        ax.get_legend().remove()
