"""A picture of a geometry."""

from __future__ import annotations

from functools import partial
from typing import Any, cast

import numpy as np
import rustworkx as rx
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike, NDArray

from .._algebra._graph import incidence_graph
from .._algebra._system import LinearSystem
from .._contents import Contents
from .._description import point_name
from .._limits import check_drawable
from ._diagrams import Diagram, known_diagram

# Enough for the 63 points of three qubits. More labels would cover each other.
_MAX_LABELLED_POINTS = 70
# Layouts are tried until they have this many pairs of nodes in all. Chosen, not fitted.
_PAIRS_FOR_LAYOUTS = 50_000
_MOST_LAYOUTS = 40  # As above.
# Keeps a division by a distance of 0 finite.
_TINY = 1e-6
_INK = "#30363d"
# The vermilion of Okabe and Ito, which colour-blind readers can tell from the ink.
_VIOLATED = "#d55e00"


def draw(contents: Contents, assignment: ArrayLike | None, ax: Axes | None) -> Figure:
    """Draw a geometry; see ``Geometry.draw``."""
    system, labels, problem = contents
    count = system.num_points
    check_drawable(count, system.num_contexts)
    bits = np.zeros(count, dtype=bool) if assignment is None else system.as_bits(assignment)
    violated = system.violations(bits) & (assignment is not None)
    negative = system.signs < 0
    diagram = known_diagram(system) or _graph_diagram(system)
    if diagram is None:
        places = _layout(incidence_graph(system))
        owners = np.repeat(np.arange(system.num_contexts), np.diff(system.offsets))
        curves = list(np.stack([places[system.points], places[count + owners]], axis=1))
    else:
        places = _as_pairs(diagram.places)
        owners = np.arange(system.num_contexts)
        curves = list(map(_as_pairs, diagram.curves))
    if ax is None:
        side = float(np.clip(1.3 * np.sqrt(len(places)), 4.5, 12))
        ax = Figure(figsize=(side, side + 0.9), layout="constrained").add_subplot()

    legend = []
    for name, chosen, style in _context_styles(negative, violated):
        if chosen.any():
            segments = [curves[index] for index in np.flatnonzero(chosen[owners])]
            ax.add_collection(LineCollection(segments, label=name, **style))
            if diagram is None:
                x, y = places[count:][chosen].T
                ax.scatter(x, y, s=24, marker="s", c=style["color"], zorder=3)
            marker = "s" if diagram is None else ""
            legend.append(Line2D([], [], marker=marker, markersize=5, label=name, **style))

    if count <= _MAX_LABELLED_POINTS:
        for point, (x, y) in enumerate(places[:count]):
            ink, paper = ("white", _INK) if bits[point] else (_INK, "white")
            box = {"boxstyle": "round,pad=0.3", "facecolor": paper, "edgecolor": _INK}
            is_named = labels is not None or problem is not None
            name = point_name(contents, point) if is_named else str(point)
            text = ax.text(x, y, name, color=ink, bbox=box, ha="center", va="center", size=9)
            # A node's name may hold dollar signs, and is no formula.
            text.set(zorder=4, parse_math=False, usetex=False)
            text.set_visible(problem is None or problem.names[point] is not None)
    else:
        fills = np.where(bits, _INK, "white")
        ax.scatter(places[:count, 0], places[:count, 1], s=30, c=fills, edgecolors=_INK, zorder=4)
    if assignment is not None:
        for name, fill in (("point of value +1", "white"), ("point of value −1", _INK)):
            legend.append(Line2D([], [], ls="", marker="o", mfc=fill, mec=_INK, label=name))
        ax.set_title(f"{violated.sum()} of {system.num_contexts} contexts violated")

    ax.legend(handles=legend, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    ax.margins(0.07)
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
    # A subfigure's own figure is the whole one.
    return cast(Figure, ax.figure.figure)


def _as_pairs(numbers: NDArray[np.complex128]) -> NDArray[np.float64]:
    return np.column_stack([numbers.real, numbers.imag])


def _context_styles(negative: NDArray, violated: NDArray) -> list[tuple[str, NDArray, Any]]:
    thin = {"color": _INK, "linewidth": 0.9}
    thick = {"color": _VIOLATED, "linewidth": 2.4}
    dashed = {"linestyle": (0, (3, 2))}
    return [
        ("context of sign +1", ~negative & ~violated, thin),
        ("context of sign −1", negative & ~violated, thin | dashed),
        ("sign +1, violated", ~negative & violated, thick),
        ("sign −1, violated", negative & violated, thick | dashed),
    ]


def _graph_diagram(system: LinearSystem) -> Diagram | None:
    """Return straight edges, if every context has two points and none would hide another's sign."""
    if (np.diff(system.offsets) != 2).any():
        return None
    ends = np.sort(system.points.reshape(-1, 2), axis=1)
    edges = np.unique(ends, axis=0)
    if len(np.unique(np.column_stack([ends, system.signs]), axis=0)) > len(edges):
        return None
    graph = rx.PyGraph()
    graph.add_nodes_from(range(system.num_points))
    graph.add_edges_from_no_data([(first, second) for first, second in edges.tolist()])
    x, y = _layout(graph).T
    places = x + 1j * y
    return Diagram(places, list(places[ends]))


def _layout(graph: rx.PyGraph) -> NDArray[np.float64]:
    """Place the nodes by springs, trying several starts for one that keeps them apart."""
    size = graph.num_nodes()
    layouts = []
    for seed in range(int(np.clip(_PAIRS_FOR_LAYOUTS // size**2, 1, _MOST_LAYOUTS))):
        places = rx.spring_layout(graph, seed=seed, num_iter=200)
        layouts.append(np.array([places[node] for node in range(size)]))
    if len(layouts) == 1:
        return layouts[0]
    return min(layouts, key=partial(_crowding, edges=np.array(graph.edge_list())))


def _crowding(places: NDArray[np.float64], edges: NDArray[np.intp]) -> float:
    """Return a number that is large if a node lies on or near an edge that is not its own."""
    nodes = places[:, 0] + 1j * places[:, 1]
    starts, ends = nodes[edges.T]
    # In these coordinates, an edge runs from 0 to 1.
    relative = (nodes[:, None] - starts) / (ends - starts + _TINY)
    distances = np.abs(relative - relative.real.clip(0, 1)) * np.abs(ends - starts)
    distances[edges.T, np.arange(len(edges))] = np.inf
    return float(((distances + _TINY) ** -2).sum())
