"""The shots of each round of one noiseless quasi-Grover search on the eloily."""

import matplotlib.pyplot as plt
import numpy as np

from qiskit_contextuality import ContextualityDegreeExperiment, LevelSampler, geometries
from qiskit_contextuality.experiments._degree._rounds import read_rounds

geometry = geometries.eloily()
experiment = ContextualityDegreeExperiment(geometry, method="quasi_grover", seed=1)
experiment.analysis.set_options(plot=False)
rounds = read_rounds(geometry, experiment.run(sampler=LevelSampler()).block_for_results().data())

levels = np.arange(geometry.num_contexts + 1)
size = (7, 0.6 + 1.7 * len(rounds))
figure, panels = plt.subplots(
    len(rounds), sharex=True, sharey=True, figsize=size, layout="constrained"
)
for axes, each in zip(panels, rounds, strict=True):
    axes.bar(levels - 0.2, each.amplified.sum(axis=0), 0.4, color="#648FFF", label="search")
    axes.bar(levels + 0.2, each.control.sum(axis=0), 0.4, color="#A8A8A8", label="control")
    plan = f"{each.plan.purpose} at level {each.plan.target}, {len(each.plan.schedule)} queries"
    axes.set_title(f"Round {each.index + 1}: {plan}. Best level seen: {each.best}", fontsize=10)
    axes.set(yscale="log", ylim=(0.7, 1500), ylabel="Shots")
panels[-1].set_xlabel("Level ℓ: the contexts that a shot violates")
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
