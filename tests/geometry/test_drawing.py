import io

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from qiskit_contextuality import Geometry, geometries
from tests.geometry import oracles


def curves(ax):
    collections = (each for each in ax.collections if isinstance(each, LineCollection))
    return {each.get_label(): each.get_segments() for each in collections}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "straight"), [("grid", 6), ("pentagram", 5), ("doily", 10), ("two-spread", 5)]
)
def test_known_shapes_have_one_curve_through_the_points_of_each_context(name, straight, seed):
    shuffled = oracles.disguised_text(geometries.from_name(name), seed).split()
    geometry = oracles.renumbered(Geometry.from_paulis(row.split(",") for row in shuffled), seed)
    (ax,) = geometry.draw().axes
    places = np.array([text.get_position() for text in ax.texts])
    drawn, lines = set(), 0
    for label, segments in curves(ax).items():
        for curve in segments:
            distances = np.linalg.norm(places[:, None] - curve, axis=-1).min(axis=1)
            drawn.add((tuple(np.flatnonzero(distances < 1e-9)), 1 if "+1" in label else -1))
            lines += np.linalg.matrix_rank(curve - curve[0], tol=1e-9) == 1
    assert drawn == set(zip(geometry.contexts, geometry.signs, strict=True))
    assert lines == straight


def test_a_square_is_drawn_as_it_was_typed():
    (ax,) = geometries.grid().draw().axes
    typed = [(column, -row) for row in range(3) for column in range(3)]
    assert [text.get_position() for text in ax.texts] == typed


def test_another_geometry_of_a_squares_size_is_no_square():
    (ax,) = oracles.random_geometry(9, 6, seed=0).draw().axes
    assert sum(map(len, curves(ax).values())) == 18


def test_a_graph_has_straight_edges_unless_two_signs_share_one():
    edges = [(0, 1), (1, 2), (0, 2), (2, 3), (0, 1)]
    (ax,) = Geometry(edges, [-1] * 5).draw().axes
    places = np.array([text.get_position() for text in ax.texts])
    np.testing.assert_allclose(curves(ax)["context of sign −1"], places[edges])
    (ax,) = Geometry(edges, [-1, -1, -1, -1, 1]).draw().axes
    assert sum(map(len, curves(ax).values())) == 2 * len(edges)


def test_drawing_marks_negative_and_violated_contexts():
    grid = geometries.grid()
    figure = grid.draw([-1] + [1] * 8)
    (ax,) = figure.axes
    assert {label: len(segments) for label, segments in curves(ax).items()} == {
        "context of sign +1": 2,
        "context of sign −1": 1,
        "sign +1, violated": 1,
        "sign −1, violated": 2,
    }
    assert tuple(text.get_text() for text in ax.texts) == grid.labels
    assert ax.get_title() == "3 of 6 contexts violated"
    figure.savefig(io.BytesIO(), format="png")


def test_drawing_into_given_axes_without_an_assignment():
    ax = Figure().add_subplot()
    assert oracles.random_geometry(80, 30, seed=0).draw(ax=ax) is ax.figure
    assert [text.get_text() for text in ax.get_legend().texts] == [
        "context of sign +1",
        "context of sign −1",
    ]


def test_drawing_refuses_what_no_picture_shows():
    with pytest.raises(ValueError, match="Draw a subgeometry"):
        geometries.symplectic(4).draw()
