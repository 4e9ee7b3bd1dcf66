"""The doily's levels after a few noiseless layers of QAOA, with the trained rule's angles."""

import warnings

import matplotlib.pyplot as plt
import numpy as np

from qiskit_contextuality import ContextualityDegreeExperiment, LevelSampler, geometries
from qiskit_contextuality.experiments._degree._rounds import read_rounds

# Without any layer there is no signal, and the experiment says so.
warnings.filterwarnings("ignore", "No signal")

geometry = geometries.doily()
levels = np.arange(geometry.num_contexts + 1)
figure, panels = plt.subplots(1, 3, sharey=True, figsize=(8, 2.8), layout="constrained")
for axes, layers in zip(panels, (0, 1, 4), strict=True):
    experiment = ContextualityDegreeExperiment(
        geometry, method="qaoa", queries=layers, shots=8192, seed=1
    )
    experiment.analysis.set_options(plot=False)
    data = experiment.run(sampler=LevelSampler()).block_for_results()
    [only] = read_rounds(geometry, data.data())
    shares = only.amplified.sum(axis=0) / only.amplified.sum()
    axes.bar(levels, shares, color="#648FFF")
    axes.axvline(shares @ levels, color="#161616", ls="--", label=f"mean: {shares @ levels:.1f}")
    title = {0: "No layer: random guesses", 1: "1 layer"}.get(layers, f"{layers} layers")
    axes.set(title=title, xlabel="Level ℓ", xticks=levels[::3])
    axes.legend(frameon=False, handlelength=1, loc="upper right")
panels[0].set_ylabel("Share of shots")
