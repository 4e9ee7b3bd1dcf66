"""Where a small search should have its points, and where its ancillas.

An ancilla among the points shortens the diffusion, but the oracle's gates have to pass through it.
On a line, ``p p 0 p p`` has a cheaper diffusion than ``p p p p 0``, and a dearer oracle. Simulated
annealing moves both kinds over the graph. It scores a site by a narrow run of the diffusion's beam
search, and by a rough formula for the oracle.
"""

from typing import NamedTuple

import numpy as np

from ..._gf2 import bits_of, mask_of
from ._budget import Budget
from ._diffusion_gadgets import choose_gadgets
from ._graph import Graph

# The coolings at an effort of 1. They grow as its root. All these numbers were chosen by hand.
_NUM_COOLINGS = 3
# A cooling's steps for each point.
_STEPS_PER_POINT = 14
# Scoring n points is slow if they are many, so they count as no more than this over n.
_WORK_LIMIT = 100
# The first temperature, in gates.
_HOT = 2.5
# A cooling starts from the most compact of so many random regions.
_REGIONS_DRAWN = 4
# The share of the steps that exchange a point with an ancilla.
_EXCHANGE_SHARE = 0.55
# The share of those in which the point need not be the ancilla's neighbour.
_FAR_EXCHANGE_SHARE = 0.4
# The width of the beam that scores a diffusion.
_SCORING_WIDTH = 10
# The score of a diffusion that was not found.
_NO_DIFFUSION = 1e6
# The dependent contexts share gates, so the oracle grows as this power of their number.
_SHARING_EXPONENT = 0.75
# The sites that are returned at no effort.
_FEWEST_SITES = 2
# The further ones at an effort of 1.
_FURTHER_SITES = 5


class Site(NamedTuple):
    """The wires in use, and those of them that hold the points. The others are ancillas."""

    wires: int
    points: int

    def local(self, graph: Graph) -> tuple[Graph, int]:
        """Return the couplings among the site's wires, and the points among those."""
        wires = list(bits_of(self.wires))
        points = mask_of(index for index, wire in enumerate(wires) if self.points >> wire & 1)
        return graph.among(wires), points


class _Scores:
    """The estimated cost of a query on each site. Sites of one shape are scored once."""

    def __init__(self, graph: Graph, num_dependent: int, layer_cost: float) -> None:
        self._graph = graph
        self._num_dependent = num_dependent
        self._layer_cost = layer_cost
        self._by_site: dict[Site, float] = {}
        self.by_shape: dict[tuple, tuple[float, Site]] = {}

    def of(self, site: Site) -> float:
        if site not in self._by_site:
            graph, points = site.local(self._graph)
            to_points = graph.distance[list(bits_of(points))]
            features = [graph.distance.sum(axis=0), to_points.sum(axis=0), to_points.min(axis=0)]
            shape = tuple(sorted(zip(*(feature.tolist() for feature in features), strict=True)))
            if shape not in self.by_shape:
                diffusion = choose_gadgets(graph, points, self._layer_cost, _SCORING_WIDTH).cost
                score = self._oracle_cost(graph, points) + min(diffusion, _NO_DIFFUSION)
                self.by_shape[shape] = score, site
            self._by_site[site] = self.by_shape[shape][0]
        return self._by_site[site]

    def _oracle_cost(self, graph: Graph, points: int) -> float:
        """Reckon the oracle from one parity of all points, which crosses each ancilla twice."""
        wires = list(bits_of(points))
        crossed = len(graph.tree(points).edges) + 1 - len(wires)
        gates = len(wires) - 1 + 2 * crossed
        radius = graph.distance[np.ix_(wires, wires)].max() / 2
        # Beyond three, most ancillas are crossed side by side.
        layers = radius + min(crossed, 2 + crossed / 3)
        return self._num_dependent**_SHARING_EXPONENT * (gates + self._layer_cost * layers)


def promising_sites(
    graph: Graph, regions: list[list[int]], rank: int, num_dependent: int, budget: Budget
) -> list[Site]:
    """Anneal sites from some equally large regions, and return the best that were met."""
    rng = np.random.default_rng(budget.seed)
    scores = _Scores(graph, num_dependent, budget.layer_cost)
    num_steps = _STEPS_PER_POINT * min(rank, _WORK_LIMIT // rank)
    for _ in range(max(round(_NUM_COOLINGS * budget.effort**0.5), 1)):
        drawn = (regions[index] for index in rng.integers(len(regions), size=_REGIONS_DRAWN))
        region = min(drawn, key=lambda wires: graph.distance[np.ix_(wires, wires)].sum())
        site = Site(mask_of(region), mask_of(region[:rank]))
        cost = scores.of(site)
        for step in range(num_steps):
            temperature = _HOT * (1 - step / num_steps)
            other = _neighbouring_site(graph, site, rng)
            if scores.of(other) <= cost + temperature * rng.exponential():
                site = other
                cost = scores.of(other)
    count = _FEWEST_SITES + int(_FURTHER_SITES * min(budget.effort, 1))
    return [site for _, site in sorted(scores.by_shape.values())[:count]]


def _neighbouring_site(graph: Graph, site: Site, rng: np.random.Generator) -> Site:
    """Exchange a point with an ancilla, or move a wire to another place at the rim."""

    def pick(mask: int) -> int:
        return 1 << list(bits_of(mask))[rng.integers(mask.bit_count())]

    def around(mask: int) -> int:
        return mask_of({other for wire in bits_of(mask) for other in graph.neighbors[wire]}) & ~mask

    wires, points = site
    touching_ancillas = around(points) & wires
    if touching_ancillas and rng.random() < _EXCHANGE_SHARE:
        ancilla = pick(touching_ancillas)
        partners = points if rng.random() < _FAR_EXCHANGE_SHARE else points & around(ancilla)
        return Site(wires, points ^ ancilla ^ pick(partners))
    while True:
        removed = pick(wires)
        rest = wires ^ removed
        if graph.component(rest, rest):
            break
    added = pick(around(rest))
    if points & removed:
        points = points ^ removed | added
    return Site(rest | added, points)
