"""Passes for circuits that hold our gates, and compilation of the searches for a backend."""

from typing import TYPE_CHECKING

from .._lazy import lazy_exports

if TYPE_CHECKING:
    from ._passes._fold_comparators import FoldComparators
    from ._passes._merge_phases import MergeBetaPhases
    from ._passes._pair_popcounts import PairPopcountAdders
    from ._search_compiler._compiled import CompiledSearch
    from ._search_compiler._compiler import compile_search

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
        "CompiledSearch": "_search_compiler._compiled",
        "FoldComparators": "_passes._fold_comparators",
        "MergeBetaPhases": "_passes._merge_phases",
        "PairPopcountAdders": "_passes._pair_popcounts",
        "compile_search": "_search_compiler._compiler",
    },
)
