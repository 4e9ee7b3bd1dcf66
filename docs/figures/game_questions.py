"""The win rate of each question of the point–line game on the grid, under simulated noise."""

import matplotlib.pyplot as plt
from qiskit_ibm_runtime.fake_provider import FakeKingston

from qiskit_contextuality import ContextualityGameExperiment, geometries

experiment = ContextualityGameExperiment(geometries.grid(), seed=1)
data = experiment.run(FakeKingston()).block_for_results()
plt.figure(data.figure(0).figure)
