"""A program that was written for a release keeps working."""

import pkgutil
from dataclasses import fields
from pathlib import Path

import pytest

from tests.promises import record, surface

_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(old, new):
    """Return the reasons why some call that suits the old parameters would not suit the new."""
    reasons = []
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR"):
            if kind not in [each[1] for each in new]:
                reasons.append(f"{name} is gone")
        elif name not in now:
            reasons.append(f"{name} is gone")
        elif now[name][1] not in (kind, "POSITIONAL_OR_KEYWORD"):
            reasons.append(f"{name} is of another kind")
        elif kind in _POSITIONAL and now[name][0] != place:
            reasons.append(f"{name} has moved")
        elif default not in (None, now[name][2]):
            reasons.append(f"{name} has another default")
    known = [name for name, _, _ in old]
    return reasons + [
        f"{name} is new and required"
        for name, kind, default in new
        if name not in known and default is None and not kind.startswith("VAR")
    ]


@pytest.mark.parametrize(
    ("new", "reasons"),
    [
        (lambda a, b=1, d=0, *, c=2, **more: 0, []),
        (lambda a=0, b=1, c=2, **rest: 0, []),
        (lambda a, b=1, **more: 0, ["c is gone"]),
        (lambda a, b=1, *, c=2: 0, ["more is gone"]),
        (lambda a, d=0, b=1, *, c=2, **more: 0, ["b has moved"]),
        (lambda a, *, b=1, c=2, **more: 0, ["b is of another kind"]),
        (lambda a, b, *, c=2, **more: 0, ["b has another default"]),
        (lambda a, b=1, *, c=2, d, **more: 0, ["d is new and required"]),
    ],
)
def test_the_comparison_of_parameters(new, reasons):
    old = surface.parameters(lambda a, b=1, *, c=2, **more: 0)
    assert breaks(old, surface.parameters(new)) == reasons


def test_names_are_still_exported(promised):
    exported = {path for path in promised["names"] if "." not in path.split(":")[1]}
    assert exported - set(surface.names()) == set()


def test_names_and_members_take_the_same_calls(promised):
    broken = {}
    for path, old in promised["names"].items():
        value = surface.find(path)
        if old is None:
            assert not callable(value), path
        elif reasons := breaks(old, surface.parameters(value)):
            broken[path] = reasons
    assert broken == {}


def test_results_keep_their_fields(promised):
    for path, names in promised["fields"].items():
        assert set(names) <= {field.name for field in fields(surface.find(path))}, path


def test_experiments_keep_their_options(promised):
    for name, experiment in record.unrun_experiments().items():
        assert set(promised["options"].get(name, ())) <= set(experiment.experiment_options)


def test_plugins_keep_their_names_and_load(promised):
    now = surface.entry_points(Path(__file__).parents[2] / "pyproject.toml")
    for group, targets in promised["entry_points"].items():
        for name in targets:
            assert pkgutil.resolve_name(now[group][name]), name


def test_commands_take_the_same_arguments(promised):
    now = surface.flags()
    for command, flags in promised["flags"].items():
        for flag, old in flags.items():
            new, where = now[command][flag], f"{command} {flag}"
            assert (new["values"], new["default"]) == (old["values"], old["default"]), where
            if new["choices"] is not None:
                assert old["choices"] and set(old["choices"]) <= set(new["choices"]), where
        required = {flag for flag, new in now[command].items() if new["required"]}
        assert required <= {flag for flag, old in flags.items() if old["required"]}, command


def test_commands_print_the_same_keys(promised):
    for command, keys in promised.get("printed", {}).items():
        assert set(keys) <= set(record.printed_keys(command)), command
