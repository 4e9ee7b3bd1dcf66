"""A lower bound from a sum of squares, for geometries of moderate size and no known structure.

As a polynomial in the ±1 values, twice the number ℓ of violated contexts is L − Σ sign · product.
What is left of it after taking away squares, and pieces that cannot be negative, is a lower bound.

For Max-Cut of a triangle, 2ℓ = 3 + ab + bc + ac = 3/2 + (a + b + c)²/2. So ℓ ≥ 3/4, and d ≥ 1.

This is part of the second level of the sum-of-squares hierarchy. ``_basis`` chooses the monomials,
``_program`` solves for the squares in floating point, and ``_bound`` rounds them to integers. Their
numbers were chosen, not fitted. They decide how good a bound is, never whether it holds.
"""

from ._bound import squares_bounds

__all__ = ["squares_bounds"]
