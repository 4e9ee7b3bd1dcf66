import ast
from importlib.util import resolve_name
from pathlib import Path

import qiskit_contextuality

ROOT = Path(qiskit_contextuality.__file__).parent


def imports():
    """Yield the top-level package of each importer, and the parts of the module it imports."""
    for path in ROOT.glob("*/**/*.py"):
        parts = path.relative_to(ROOT).parent.parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                name = "." * node.level + (node.module or "")
                yield parts[0], resolve_name(name, ".".join([ROOT.name, *parts])).split(".")[1:]


def test_packages_use_each_other_through_their_doors():
    crossing = [(home, *parts) for home, parts in imports() if parts[1:] and parts[0] != home]
    assert crossing
    assert [each for each in crossing if each[2:] != ("_internal",)] == []
