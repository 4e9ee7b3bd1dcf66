"""Annealing of the wires on which the variables start."""

import math

import numpy as np
from numpy.typing import NDArray

from ...._jit import jit
from ._sets import Tables, holds, spread, toggle, uniform


@jit()
def anneal(
    tables: Tables,
    sets: NDArray,
    users: NDArray,
    wires: NDArray,
    values: NDArray,
    heats: NDArray,
    rng: NDArray,
) -> None:
    """Exchange variables' wires in place, to lower the sum of the values of the sets' gaps.

    Args:
        tables: The graph.
        sets: The parities as sets of wires.
        users: For each variable the parities that hold it, and then -1.
        wires: The wire of each variable.
        values: What each number of gaps counts for.
        heats: The temperature of each round, in which every variable tries one exchange.
        rng: The state of the random numbers.
    """
    distance, size = tables[0], len(wires)
    current, trial = np.zeros(len(sets), np.float64), np.zeros(len(sets), np.float64)
    for index in range(len(sets)):
        current[index] = values[spread(tables, sets[index])[1]]
    moved = np.zeros(2 * users.shape[1], np.int64)
    for heat in heats:
        for first in range(size):
            # Of a few others, the nearest is the likeliest to be worth a try.
            a, second = wires[first], first
            for _ in range(1 + int(uniform(rng) * size / 6)):
                other = (first + 1 + int(uniform(rng) * (size - 1))) % size
                if second == first or distance[a, wires[other]] < distance[a, wires[second]]:
                    second = other
            b, count, change = wires[second], 0, 0.0
            for variable, there in ((first, b), (second, a)):
                for index in users[variable]:
                    if index < 0:
                        break
                    if not holds(sets[index], there):
                        moved[count], count = index, count + 1
            for place in range(count):
                index = moved[place]
                toggle(sets[index], a)
                toggle(sets[index], b)
                trial[index] = values[spread(tables, sets[index])[1]]
                change += trial[index] - current[index]
            accepted = change <= 0 or uniform(rng) < math.exp(-change / heat)
            for place in range(count):
                index = moved[place]
                if accepted:
                    current[index] = trial[index]
                else:
                    toggle(sets[index], a)
                    toggle(sets[index], b)
            if accepted:
                wires[first], wires[second] = b, a
