"""The Petersen graph with a maximum cut."""

import matplotlib.pyplot as plt
import rustworkx as rx

from qiskit_contextuality import Geometry, classical

geometry = Geometry.from_graph(rx.generators.generalized_petersen_graph(5, 2))
result = classical.solve_degree(geometry, seed=1)
_, ax = plt.subplots(figsize=(4.2, 4.8), layout="constrained")
geometry.draw(result.assignment, ax=ax)
