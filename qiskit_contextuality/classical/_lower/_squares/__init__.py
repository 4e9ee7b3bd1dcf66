"""A lower bound from a sum of squares, for geometries of moderate size and no known structure.

As a polynomial in the ±1 values, twice the number of violated contexts is L − Σ sign · product.
What is left of it after taking away squares, and pieces that cannot be negative, is a lower bound.
"""

from ._bound import squares_bounds

__all__ = ["squares_bounds"]
