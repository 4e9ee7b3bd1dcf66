"""Passes for circuits that hold our gates, and compilation of the searches for a backend."""

from typing import TYPE_CHECKING

from .._lazy import lazy_exports

if TYPE_CHECKING:
    from ._compiled import CompiledSearch
    from ._compiler import compile_search
    from ._fold_comparators import FoldComparators
    from ._merge_phases import MergeBetaPhases
    from ._pair_popcounts import PairPopcountAdders

__all__ = [
    "CompiledSearch",
    "FoldComparators",
    "MergeBetaPhases",
    "PairPopcountAdders",
    "compile_search",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "CompiledSearch": "_compiled",
        "FoldComparators": "_fold_comparators",
        "MergeBetaPhases": "_merge_phases",
        "PairPopcountAdders": "_pair_popcounts",
        "compile_search": "_compiler",
    },
)
