"""The three Mermin squares inside the eloily, with an optimal assignment of the whole."""

import matplotlib.pyplot as plt

from qiskit_contextuality import classical, geometries

eloily = geometries.eloily()
assert eloily.num_violated([1] * eloily.num_points) == classical.solve_degree(eloily).lower

_, axes = plt.subplots(1, 3, figsize=(9, 3.8), layout="constrained")
for position, ax in enumerate(axes):
    square = eloily.subgeometry(
        index
        for index, context in enumerate(eloily.contexts)
        if all(eloily.labels[point][position] == "I" for point in context)
    )
    square.draw([1] * square.num_points, ax=ax)
    if position != 1:
        ax.get_legend().remove()
