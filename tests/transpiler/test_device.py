"""How the compiler reads a calibration."""

import math

import pytest
from qiskit.providers import QubitProperties
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties

from qiskit_contextuality.transpiler._internal import Device


def line_target():
    basis = ["cz", "rz", "sx", "x"]
    return GenericBackendV2(6, basis, coupling_map=CouplingMap.from_line(6), seed=1).target


@pytest.mark.parametrize("missing", [None, math.nan, 0.0])
@pytest.mark.parametrize("names", [["t1"], ["t2"], ["t1", "t2"]])
def test_a_missing_coherence_time_is_no_better_than_any_measured_one(names, missing):
    target = line_target()
    times = [{"t1": 1e-4 * (1 + qubit), "t2": 1e-4 * (1 + qubit)} for qubit in range(6)]
    times[3] = times[0] | dict.fromkeys(names, missing)
    target.qubit_properties = [QubitProperties(**each) for each in times]
    device = Device(target)
    assert device.idle_loss(3) == max(device.idle_loss(qubit) for qubit in (0, 1, 2, 4, 5))


@pytest.mark.parametrize(
    "missing", [None, InstructionProperties(), InstructionProperties(math.nan, math.nan)]
)
@pytest.mark.parametrize(("name", "place"), [("sx", (2,)), ("measure", (2,)), ("cz", (2, 3))])
def test_a_missing_error_or_duration_is_no_better_than_any_measured_one(name, place, missing):
    target = line_target()
    target.update_instruction_properties(name, place, missing)
    device = Device(target)
    others = [each for each in target[name] if each != place]
    assert device.loss(name, place) == max(device.loss(name, each) for each in others)
    assert device.duration(name, place) == max(device.duration(name, each) for each in others)
