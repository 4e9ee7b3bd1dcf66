"""Where the classes are now that older pickles name by a module that no longer exists.

To move such a class, give it a row here. If its old module remains, import it there instead.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "experiments._running._submitted.SubmittedCircuits": "_execution._internal.SubmittedCircuits",
    "experiments._rounds.Plan": "experiments._degree._rounds.Plan",
    "geometry._elimination.Elimination": "geometry._algebra._elimination.Elimination",
    "geometry._gf2.Span": "_gf2.Span",
    "geometry._system.LinearSystem": "geometry._algebra._system.LinearSystem",
    "transpiler._compiled.CompiledSearch": "transpiler.CompiledSearch",
    "transpiler._fold_comparators.FoldComparators": "transpiler.FoldComparators",
    "transpiler._frames.NativeGate": "transpiler._search._frames.NativeGate",
    "transpiler._frames.NativeProgram": "transpiler._search._frames.NativeProgram",
    "transpiler._merge_phases.MergeBetaPhases": "transpiler.MergeBetaPhases",
    "transpiler._pair_popcounts.PairPopcountAdders": "transpiler.PairPopcountAdders",
}

_PREFIX = f"{__package__}."


class _FormerModules:
    """The last of Python's importers, which is asked only for modules that no other has."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_former = any((_PREFIX + old).startswith(f"{name}.") for old in MOVED)
        return ModuleSpec(name, self, is_package=True) if is_former else None  # type: ignore

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def get(name: str) -> Any:
            new = MOVED.get(f"{module.__name__.removeprefix(_PREFIX)}.{name}")
            if new is None:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            home, _, name = new.rpartition(".")
            return getattr(import_module(_PREFIX + home), name)

        vars(module)["__getattr__"] = get


def keep_former_modules() -> None:
    """Let the modules of the table be imported."""
    sys.meta_path.append(_FormerModules())
