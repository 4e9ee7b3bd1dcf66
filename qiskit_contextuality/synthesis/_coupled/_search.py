"""A whole quasi-Grover search, synthesized along a device's couplings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from qiskit.circuit import QuantumCircuit

from ...geometry._internal import mask_of
from .._structure import Angle
from ._diffusion import DiffusionPlan, plan_diffusion
from ._oracle import OraclePlan, plan_oracle
from ._tree import Tree

Adjacency = tuple[tuple[int, ...], ...]
T = TypeVar("T")

MAX_RANK = 16
MAX_DEPENDENT_PARITIES = 24
# On today's devices, a qubit that waits through one layer loses this share of a CX's error.
_IDLE_COST = 0.12
_WALKS, _STEPS_PER_POINT, _FINALISTS = 4, 12, 6


@dataclass(frozen=True)
class SearchPlan:
    """An oracle and a diffusion on the same tree, and the device qubit of each wire."""

    qubits: list[int]
    oracle: OraclePlan
    diffusion: DiffusionPlan

    def diffuse(self, phase: Angle) -> QuantumCircuit:
        """Return the diffusion."""
        points = [wire for wire, form in enumerate(self.oracle.forms) if form]
        return self.diffusion.circuit(len(self.qubits), points, phase)


class _Site(NamedTuple):
    """Device qubits, each after one of its neighbours, and those that hold the points."""

    parents: dict[int, int | None]
    points: frozenset[int]

    def tree(self) -> tuple[Tree, int]:
        wire = {qubit: index for index, qubit in enumerate(self.parents)}
        edges = [(wire[up], wire[qubit]) for qubit, up in self.parents.items() if up is not None]
        return Tree(len(wire), edges), mask_of(wire[qubit] for qubit in self.points)


@lru_cache(maxsize=32)
def plan_search(
    parities: tuple[int, ...], rank: int, adjacency: Adjacency, max_width: int, seed: int
) -> list[SearchPlan]:
    """Return the best plans found by moving points and ancillas around the coupling graph.

    ``adjacency`` must be connected, apart from qubits with no coupling at all. The list is empty
    past the size limits, or if there is no room for an ancilla.
    """
    usable = [qubit for qubit, around in enumerate(adjacency) if around]
    width = min(max_width, 2 * rank, len(usable))
    dependent = len(parities) - rank
    if not 1 < rank <= min(MAX_RANK, width - (rank > 3)) or dependent > MAX_DEPENDENT_PARITIES:
        return []
    rng = np.random.default_rng(seed)
    layer_cost = _IDLE_COST * min(width, rank + 4)
    scores: dict[tuple[frozenset[int], frozenset[int]], tuple[float, _Site]] = {}

    def score(site: _Site) -> float:
        key = (frozenset(site.parents), site.points)
        if key not in scores:
            tree, points = site.tree()
            plan = plan_diffusion(tree, points, layer_cost, beam=5)
            oracle = _oracle_estimate(tree, points, dependent, layer_cost)
            scores[key] = (plan.cost + oracle if plan else 1e6, site)
        return scores[key][0]

    finalists = []
    for _ in range(_WALKS):
        scores.clear()
        site = _grow(adjacency, int(rng.choice(usable)), width, rank, rng)
        steps = _STEPS_PER_POINT * min(rank, 100 // rank)
        for step in range(steps):
            moved = _mutate(site, adjacency, rng)
            temperature = 0.3 * rank * (1 - step / steps)
            if score(moved) <= score(site) + temperature * rng.exponential():
                site = moved
        finalists += sorted(scores.values(), key=lambda each: each[0])[:2]
    plans = []
    for _, site in sorted(finalists, key=lambda each: each[0])[:_FINALISTS]:
        tree, points = site.tree()
        diffusions = [plan_diffusion(tree, points, layer_cost, beam) for beam in (5, 100)]
        oracle = plan_oracle(tree, points, list(parities), layer_cost, rng, beam=600)
        if oracle and any(diffusions):
            diffusion = min(filter(None, diffusions), key=lambda plan: plan.cost)
            plans.append(SearchPlan(list(site.parents), oracle, diffusion))
    return plans


def _oracle_estimate(tree: Tree, points: int, dependent: int, layer_cost: float) -> float:
    """Scale up the cost of one parity of all points, which pays twice to cross an ancilla."""
    wires = tree.wires(points)
    crossed = tree.span(points) - len(wires)
    diameter = max(tree.span(1 << first | 1 << second) for first in wires for second in wires)
    layers = diameter / 2 + min(crossed, 2 + crossed / 3)
    return dependent**0.75 * (len(wires) - 1 + 2 * crossed + layer_cost * layers)


def _grow(
    adjacency: Adjacency, root: int, width: int, rank: int, rng: np.random.Generator
) -> _Site:
    parents: dict[int, int | None] = {root: None}
    while len(parents) < width:
        up, qubit = _pick(_frontier(parents, adjacency), rng)
        parents[qubit] = up
    return _Site(parents, frozenset(list(parents)[:rank]))


def _mutate(site: _Site, adjacency: Adjacency, rng: np.random.Generator) -> _Site:
    """Exchange a point with a nearby ancilla, or move a leaf to another place at the rim."""
    parents, points = dict(site.parents), set(site.points)
    exchanges = [
        (p, q) for p in sorted(points) for q in adjacency[p] if q in parents.keys() - points
    ]
    if exchanges and rng.random() < 0.55:
        point, ancilla = _pick(exchanges, rng)
        if rng.random() < 0.4:
            point = _pick(sorted(points), rng)
        return _Site(parents, frozenset(points ^ {point, ancilla}))
    ups = list(parents.values())
    leaf = _pick([q for q, up in parents.items() if ups.count(q) + (up is not None) == 1], rng)
    del parents[leaf]
    parents = {qubit: None if up == leaf else up for qubit, up in parents.items()}
    up, qubit = _pick(_frontier(parents, adjacency), rng)
    parents[qubit] = up
    if leaf in points:
        points.remove(leaf)
        points.add(qubit)
    return _Site(parents, frozenset(points))


def _frontier(parents: dict[int, int | None], adjacency: Adjacency) -> list[tuple[int, int]]:
    return [(up, qubit) for up in parents for qubit in adjacency[up] if qubit not in parents]


def _pick(options: Sequence[T], rng: np.random.Generator) -> T:
    return options[int(rng.integers(len(options)))]
