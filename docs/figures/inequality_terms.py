"""The terms of χ on the doily, under a simulated device's noise."""

import matplotlib.pyplot as plt
from qiskit_ibm_runtime.fake_provider import FakeKingston

from qiskit_contextuality import ContextualityInequalityExperiment, geometries

experiment = ContextualityInequalityExperiment(geometries.doily(), disturbance=True, seed=1)
data = experiment.run(FakeKingston()).block_for_results()
plt.figure(data.figure(0).figure)
