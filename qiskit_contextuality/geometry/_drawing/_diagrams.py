"""The diagrams of the literature, for the geometries that have their incidences."""

from typing import NamedTuple

import numpy as np
import rustworkx as rx
from numpy.typing import NDArray

from .._algebra._arrays import flatten
from .._algebra._graph import incidence_graph
from .._algebra._system import LinearSystem


class Diagram(NamedTuple):
    """The place of each point, and a curve through the points of each context, as x + iy."""

    places: NDArray[np.complex128]
    curves: list[NDArray[np.complex128]]


class _Shape(NamedTuple):
    places: NDArray[np.complex128]
    lines: list[tuple[int, ...]]
    arcs: tuple[tuple[int, ...], ...] = ()
    starts_negative: bool = False


def known_diagram(system: LinearSystem) -> Diagram | None:
    """Return the square, the pentagram or the doily's pentagon, however the points are numbered."""
    for shape in (_square(), _pentagram(), _doily(), _two_spread()):
        contexts = [*shape.lines, *shape.arcs]
        if (len(shape.places), len(contexts)) != (system.num_points, system.num_contexts):
            continue
        if (nodes := _match(shape, system)) is not None:
            curves = [shape.places[list(line)] for line in shape.lines]
            curves += [_arc(*shape.places[list(arc)]) for arc in shape.arcs]
            points = np.argsort(nodes[: system.num_points])
            order = nodes[system.num_points :]
            return Diagram(shape.places[points], [curves[c] for c in np.argsort(order)])
    return None


def _match(shape: _Shape, system: LinearSystem) -> list[int] | None:
    """Return the geometry's node for each of the shape's, in reading order as far as can be."""
    count = system.num_points
    model = LinearSystem(*flatten([*shape.lines, *shape.arcs]), system.signs, count)
    mappings = rx.vf2_mapping(
        incidence_graph(model),
        incidence_graph(system),
        node_matcher=lambda first, second: first[0] == second[0],
        id_order=False,
    )
    return min(
        ([mapping[node] for node in range(len(mapping))] for mapping in mappings),
        key=lambda nodes: (shape.starts_negative and system.signs[nodes[count] - count], nodes),
        default=None,
    )


def _square() -> _Shape:
    places = np.array([complex(column, -row) for row in range(3) for column in range(3)])
    rows = [(0, 1, 2), (3, 4, 5), (6, 7, 8)]
    return _Shape(places, [*rows, *zip(*rows, strict=True)])


def _ring(radius: float) -> NDArray[np.complex128]:
    """Return a regular pentagon's corners, clockwise from the top."""
    return radius * 1j * np.exp(-2j * np.pi * np.arange(5) / 5)


def _pentagram() -> _Shape:
    # Point 5 + k is the crossing opposite tip k. The first line is the horizontal one.
    places = np.concatenate([_ring(1), _ring(-np.cos(2 * np.pi / 5) / np.cos(np.pi / 5))])
    lines: list[tuple[int, ...]] = [
        ((k - 1) % 5, 5 + (k + 2) % 5, 5 + (k + 3) % 5, (k + 1) % 5) for k in range(5)
    ]
    return _Shape(places, lines, starts_negative=True)


def _two_spread() -> _Shape:
    # Corner k, the middle of the opposite side, and a point between the centre and that middle.
    places = np.concatenate([_ring(1), _ring(-np.cos(np.pi / 5)), _ring(-0.4)])
    sides: list[tuple[int, ...]] = [((k + 2) % 5, 5 + k, (k + 3) % 5) for k in range(5)]
    arcs = tuple((10 + (k - 1) % 5, 5 + k, 10 + (k + 1) % 5) for k in range(5))
    return _Shape(places, sides, arcs)


def _doily() -> _Shape:
    shape = _two_spread()
    return shape._replace(lines=[*shape.lines, *((k, 10 + k, 5 + k) for k in range(5))])


def _arc(start: complex, middle: complex, end: complex) -> NDArray[np.complex128]:
    """Return the circular arc through three points, of which the middle one is halfway."""
    half_chord = abs(end - start) / 2
    height = middle - (start + end) / 2
    radius = (half_chord**2 + abs(height) ** 2) / (2 * abs(height))
    spoke = radius * height / abs(height)
    reach = 2 * np.arctan2(abs(height), half_chord)
    return middle - spoke + spoke * np.exp(1j * np.linspace(-reach, reach, 49))
