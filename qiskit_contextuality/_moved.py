"""Where the classes are now that older pickles name by a module that no longer exists.

A pickle finds a class by importing its module. So each former module is entered in ``sys.modules``
as an empty one, which looks a class up in its new place when it is asked for it. Nothing is loaded
before then, and Python's importers are left as they are.

To move such a class, give it a row here. If its old module remains, import it there instead.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_SEARCH_COMPILER = "transpiler._search_compiler"

#: The former and the present path of each class, below this package.
MOVED = {
    # Until release 0.1
    "experiments._rounds.Plan": "experiments._degree._rounds.Plan",
    "geometry._elimination.Elimination": "geometry._algebra._elimination.Elimination",
    "geometry._gf2.Span": "_gf2.Span",
    "geometry._system.LinearSystem": "geometry._algebra._system.LinearSystem",
    "transpiler._compiled.CompiledSearch": "transpiler.CompiledSearch",
    "transpiler._fold_comparators.FoldComparators": "transpiler.FoldComparators",
    "transpiler._frames.NativeGate": f"{_SEARCH_COMPILER}._frames.NativeGate",
    "transpiler._frames.NativeProgram": f"{_SEARCH_COMPILER}._frames.NativeProgram",
    "transpiler._merge_phases.MergeBetaPhases": "transpiler.MergeBetaPhases",
    "transpiler._pair_popcounts.PairPopcountAdders": "transpiler.PairPopcountAdders",
    # Until release 0.3
    "experiments._running._submitted.SubmittedCircuits": "_execution._internal.SubmittedCircuits",
    "transpiler._search._compiled.CompiledSearch": "transpiler.CompiledSearch",
    "transpiler._search._frames.NativeGate": f"{_SEARCH_COMPILER}._frames.NativeGate",
    "transpiler._search._frames.NativeProgram": f"{_SEARCH_COMPILER}._frames.NativeProgram",
    "transpiler._search._programs.SimulatedProgram": (
        f"{_SEARCH_COMPILER}._programs.SimulatedProgram"
    ),
    "transpiler._search._programs.TranslatedProgram": (
        f"{_SEARCH_COMPILER}._programs.TranslatedProgram"
    ),
    "transpiler._search._programs._Table": f"{_SEARCH_COMPILER}._programs._Table",
}
#: The packages that held some of those modules, and that are gone too.
_FORMER_PACKAGES = ("experiments._running", "transpiler._search")

_PREFIX = f"{__package__}."


class _FormerModule(ModuleType):
    """Stands for a module that is gone, and offers only the classes that have moved from it."""

    def __getattr__(self, name: str) -> Any:
        present = MOVED.get(f"{self.__name__.removeprefix(_PREFIX)}.{name}")
        if present is None:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        module, _, present_name = present.rpartition(".")
        return getattr(import_module(_PREFIX + module), present_name)


def keep_former_modules() -> None:
    """Let the former modules of the table be imported."""
    for name in _FORMER_PACKAGES:
        package = _FormerModule(_PREFIX + name)
        package.__path__ = []
        sys.modules.setdefault(package.__name__, package)
    for former in MOVED:
        name = _PREFIX + former.rpartition(".")[0]
        sys.modules.setdefault(name, _FormerModule(name))
