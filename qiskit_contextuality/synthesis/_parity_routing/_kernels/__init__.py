"""The inner loops of parity routing. They load numba, so they are imported where they are called.

Python allocates their memory, as named tuples of arrays and as arrays of records. The loops
stay close to C, since numba takes seconds to compile each allocation or array expression.
"""
