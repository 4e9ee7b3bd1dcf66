"""The Mermin square with its products, and an optimal assignment.

The README's picture is this figure:

    python docs/figures/mermin_square.py docs/images/mermin-square.png
"""

import sys

import matplotlib.pyplot as plt

from qiskit_contextuality import classical, geometries

grid = geometries.grid()
best = [1, 1, 1, 1, 1, 1, -1, -1, -1]
assert grid.num_violated(best) == classical.solve_degree(grid).lower

figure, (left, right) = plt.subplots(1, 2, figsize=(8.8, 4), layout="constrained")
grid.draw(ax=left)
grid.draw(best, ax=right)
left.set_title("Quantum theory: the products of nine observables", size=11)
right.set_title(f"Fixed values ±1: at best {grid.num_violated(best)} product is wrong", size=11)

for text, label, value in zip(right.texts, grid.labels, best, strict=True):
    text.set_text(f"{label}: {value:+d}".replace("-", "−"))
for ax in (left, right):
    ax.get_legend().remove()
    ax.set(xlim=(-0.45, 3), ylim=(-2.6, 0.25))
    for text in ax.texts:
        text.set_size(12)

violated = grid.violated_contexts(best)
for index, sign in enumerate(grid.signs):
    # The three rows come first, and then the three columns.
    place = (2.6, -index) if index < 3 else (index - 3, -2.4)
    product = -sign if index in violated else sign
    color = "#d55e00" if index in violated else "black"
    left.text(*place, "$= +I$" if sign > 0 else "$= -I$", size=12, ha="center", va="center")
    right.text(*place, f"$= {product:+d}$", size=12, ha="center", va="center", color=color)

if len(sys.argv) > 1:
    figure.savefig(sys.argv[1], dpi=130)
