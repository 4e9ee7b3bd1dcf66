"""Record a report of each kind in today's format: ``python -m tests.reports.record``.

Never record a format again once it has been released. A new wording then needs a new version.
"""

import io
import shutil
from contextlib import redirect_stdout
from pathlib import Path

from qiskit_contextuality._reports._manifest import VERSION
from qiskit_contextuality.cli import main
from tests.promises.record import line_device, unrun_experiments

FOLDER = Path(__file__).parent / "data" / f"v{VERSION}"


def record():
    shutil.rmtree(FOLDER, ignore_errors=True)
    with redirect_stdout(io.StringIO()):
        assert main(["solve", "doily", "--seed", "1", "--report", str(FOLDER / "solve")]) == 0
    experiments = unrun_experiments()
    # Few shots give few slots, and so small files.
    experiments["stream"].set_run_options(shots=16)
    for name in ("stream", "game", "qaoa"):
        experiments[name].run(line_device()).write_report(FOLDER / name)


if __name__ == "__main__":
    record()
