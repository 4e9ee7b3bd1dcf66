"""The look of the experiments' figures."""

import pytest

from qiskit_contextuality.experiments._reporting._canvas import canvas, finished


@pytest.mark.parametrize("length", [5, 40, 70])
def test_a_legend_stays_inside_its_figure(length):
    figure, axes = canvas("x", "y")
    for letter in "abcd":
        axes.plot([0, 1], label=letter * length)
    finished(figure, axes, "A title", "name")
    figure.draw_without_rendering()
    [legend] = figure.legends
    box = legend.get_window_extent()
    assert 0 <= box.x0 < box.x1 <= figure.bbox.width
    assert len(legend.get_texts()) == 4
