"""The engine's inner loops. They load numba, so they are imported where they are called.

They stay close to C, since numba takes seconds to compile each array expression.
"""
