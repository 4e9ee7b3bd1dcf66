"""The classical solver beside Qontextium, whose binary this page needs."""

import math
import re
import statistics
import subprocess
import threading
from pathlib import Path

from tests.benchmarks.classical import REPORTED, runs_to_reported, warm_up
from tests.benchmarks.tables import duration, section

PEER_SECONDS = 30


def report(qontextium, quick=False):
    """Run the comparison, and return its table in Markdown."""
    warm_up()
    rows = []
    runs = 1 if quick else 5
    for name, reported in list(REPORTED.items())[: 4 if quick else 10]:
        ours = statistics.median(result.seconds for result in runs_to_reported(name, runs))
        peers = [_qontextium(qontextium, _arguments(name), reported)]
        while len(peers) < runs and peers[0][1] < math.inf:
            peers.append(_qontextium(qontextium, _arguments(name), reported))
        theirs = statistics.median(seconds for _, seconds in peers)
        if theirs < math.inf:
            cells = [duration(theirs), f"{theirs / ours:.0f}×"]
        else:
            cells = [f"{peers[-1][0]:,} after {PEER_SECONDS} s", ""]
        rows.append([name, f"{reported:,}", duration(ours), *cells])
    return section(
        "Time to the reported upper bounds",
        "How long each program takes to find an assignment as good as the best one reported. Our "
        f"time is the median of `solve_degree(geometry, target=reported)` over {runs} seeds, "
        "set-up included. Qontextium's time is read from its own clock, which starts with its "
        "heuristic and counts in hundredths of a second. It always runs nine threads. Where it "
        "did not reach the value, the table gives the best that it found. Up to five qubits, "
        "most of its time goes to an analysis that it runs at each improvement, so the ratio "
        "compares the programs and not their heuristics.",
        ["geometry", "reported", "time", "Qontextium", "ratio"],
        rows,
    )


def _arguments(name):
    if space := re.fullmatch(r"W\((\d+),2\)", name):
        return f"--subspaces 1 {(int(space[1]) + 1) // 2}"
    return "--" + name.replace(":", " ")


def _qontextium(binary, arguments, target):
    """Return its best value, and the seconds to that by the clock that starts with its search."""
    options = ["--solver", "heuristic", "--heuristic-iter", "1000000000", "--no-interaction"]
    command = [Path(binary).resolve(), *arguments.split(), *options]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    best = None
    with subprocess.Popen(command, text=True, errors="replace", **pipes) as process:
        timer = threading.Timer(PEER_SECONDS, process.kill)
        timer.start()
        try:
            for line in process.stdout:
                if found := re.search(r"current Hamming distance : (\d+), ([\d.]+)s", line):
                    best = int(found[1])
                    if best <= target:
                        return best, float(found[2])
        finally:
            timer.cancel()
            process.kill()
    if best is None:
        raise RuntimeError(f"{binary} printed no result. Give Qontextium's compiled main.out.")
    return best, math.inf
