"""Whole processes of the command line, timed."""

import json
import os
import subprocess
import sys

from tests.benchmarks.tables import duration, timed


def process(arguments):
    """Return the command's result, and its time and peak memory as table cells."""

    def run():
        command = [
            sys.executable,
            "-m",
            "qiskit_contextuality",
            *arguments.split(),
            "--seed=1",
            "--json",
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            return json.load(child.stdout), os.wait4(child.pid, 0)[2]

    (found, usage), seconds = timed(run)
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return found, [duration(seconds), f"{kilobytes / 1e6:.2f} GB"]


def measured(found, name, digits=3):
    return f"{found[name]:.{digits}f} ± {found[name + '_error']:.{digits}f}"
