"""The one look at the call stack: has the user put in a layout stage of their own?

Qiskit tells a stage plugin its configuration, and not which stages were replaced afterwards. A
layout stage such as ``SetLayout([3, 4, 5])`` fails on a circuit with borrowed qubits, and pulls
apart one that was built for other places. So the stage has to know, and nothing else can tell it.
The look only reads the classes of the passes. It runs none and changes nothing.
"""

import inspect

from qiskit.transpiler import PassManager, StagedPassManager
from qiskit.transpiler.passes import SetLayout


def has_other_layout_stage(own_pass: object, preset: PassManager | None) -> bool:
    """Say whether the pass manager that runs a pass chooses its layout otherwise than a preset."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if not frame.f_globals.get("__name__", "").startswith("qiskit."):
            continue
        for manager in frame.f_locals.values():
            is_staged = isinstance(manager, StagedPassManager)
            if is_staged and own_pass in _passes(getattr(manager, "init", None)):
                return _chooses_otherwise(manager, preset)
    return False


def _chooses_otherwise(manager: StagedPassManager, preset: PassManager | None) -> bool:
    for name in ("post_init", "pre_layout"):
        if any(isinstance(each, SetLayout) for each in _passes(getattr(manager, name, None))):
            return True
    running = _passes(getattr(manager, "layout", None))
    return list(map(type, running)) != list(map(type, _passes(preset)))


def _passes(task: object) -> list[object]:
    task = task.to_flow_controller() if isinstance(task, PassManager) else task
    if hasattr(task, "tasks"):
        return [each for inner in task.tasks for each in _passes(inner)]
    return [] if task is None else [task]
