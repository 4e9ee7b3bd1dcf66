"""Random instances for hypothesis, with repeated contexts, unused points and mixed sizes."""

from hypothesis import settings
from hypothesis import strategies as st

from qiskit_contextuality import Geometry

quick = settings(derandomize=True, deadline=None, max_examples=60, database=None)


@st.composite
def instances(draw, max_points=10, max_contexts=24):
    num_points = draw(st.integers(1, max_points))
    num_contexts = draw(st.integers(1, max_contexts))
    context = st.lists(st.integers(0, num_points - 1), min_size=1, max_size=5, unique=True)
    contexts = [draw(context) for _ in range(num_contexts)]
    signs = [draw(st.sampled_from([1, -1])) for _ in range(num_contexts)]
    return Geometry(contexts, signs, num_points=num_points)
