"""What a program can rely on, read from whichever version of the package is imported."""

import argparse
import importlib
import inspect
import tomllib
from contextlib import suppress
from unittest import mock

PACKAGE = "qiskit_contextuality"
MODULES = (
    "",
    *(".classical", ".cli", ".experiments", ".geometries", ".geometry", ".library"),
    *(".primitives", ".schedules", ".transpiler"),
)
_SPECIAL = ("__eq__", "__getitem__", "__hash__", "__iter__", "__len__")


def parameters(function):
    """Return the name, kind and default of each parameter."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def find(path):
    """Return the object at a path such as ``.geometry:Geometry.read``."""
    module, names = path.split(":")
    found = importlib.import_module(PACKAGE + module)
    for name in names.split("."):
        found = getattr(found, name)
    return found


def names():
    """Return the parameters of each public name and member, or ``None`` if it is not called."""
    found = {}
    for module in MODULES:
        for name in importlib.import_module(PACKAGE + module).__all__:
            paths = [f"{module}:{name}"]
            if module and inspect.isclass(value := find(paths[0])):
                paths += [f"{paths[0]}.{member}" for member in _own_members(value)]
            for path in paths:
                found[path] = parameters(find(path)) if callable(find(path)) else None
    return found


def _own_members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith(PACKAGE)]
    return sorted(
        {
            name
            for base in ours
            for name, value in vars(base).items()
            if not name.startswith("_") or (name in _SPECIAL and value is not None)
        }
    )


def entry_points(pyproject):
    """Return the targets of the plugins and scripts, by group and name."""
    project = tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]
    return project["entry-points"] | {"console_scripts": project["scripts"]}


def flags():
    """Return what each command's arguments accept. The program's own are under ``""``."""
    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        with suppress(SystemExit):
            find(".cli:main")(["list"])
    parser = parse.call_args.args[0]
    (commands,) = (each for each in parser._actions if each.nargs == argparse.PARSER)
    return {
        command: {
            flag: {
                "values": action.nargs,
                "required": action.required,
                "default": action.default,
                "choices": action.choices and list(action.choices),
            }
            for action in sub._actions
            if action is not commands
            for flag in action.option_strings or [action.dest]
        }
        for command, sub in ({"": parser} | commands.choices).items()
    }
