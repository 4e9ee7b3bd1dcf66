"""Use an installed package from outside the checkout: the main job, the plugins and the types."""

import json
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

from qiskit.transpiler.passes.synthesis.plugin import high_level_synthesis_plugin_names
from qiskit.transpiler.preset_passmanagers.plugin import list_stage_plugins

package = files("qiskit_contextuality")
assert Path(str(package)).is_relative_to(sys.prefix), package
assert (package / "py.typed").is_file()
assert "adder_tree" in high_level_synthesis_plugin_names("contextuality_popcount")
assert "contextuality" in list_stage_plugins("init")

command = Path(sys.executable).with_name("qiskit-contextuality")
for job in ("degree", "solve"):
    output = subprocess.check_output([command, job, "doily", "--json"], stderr=subprocess.DEVNULL)
    found = json.loads(output)
    assert (found["degree"], found["proven"]) == (3, True), found
rehearsal = [command, "degree", "grid", "--backend", "fake_marrakesh", "--seed", "1", "--json"]
found = json.loads(subprocess.check_output([*rehearsal, "--plot", "grid.png"]))
assert (found["degree"], found["significant"]) == (1, True), found
assert Path("grid.png").read_bytes().startswith(b"\x89PNG")
print("The installed package works.")
