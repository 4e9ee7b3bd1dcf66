"""What this package offers to the other packages, beside its public names."""

from ._search_compiler._compiled import active_qubits
from ._search_compiler._compiler import Compiler, check_size, uncompiled
from ._search_compiler._resources import Resources, baseline_resources, resources_of
from ._search_compiler._template import Template
from ._target._backends import checked_backend, is_ideal_simulator, is_simulator, restricted_target
from ._target._device import Device, device_for
from ._target._fidelity import Usage

__all__ = [
    "Compiler",
    "Device",
    "Resources",
    "Template",
    "Usage",
    "active_qubits",
    "baseline_resources",
    "check_size",
    "checked_backend",
    "device_for",
    "is_ideal_simulator",
    "is_simulator",
    "resources_of",
    "restricted_target",
    "uncompiled",
]
