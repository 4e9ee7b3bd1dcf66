"""Time and memory of reading each notation, at two sizes."""

import tempfile
import time
import tracemalloc
from pathlib import Path

from qiskit_contextuality import Geometry, geometries
from tests.benchmarks.tables import duration, section
from tests.geometry.formats.notations import DENSE, DUMPS, LAYOUTS, SPARSE, written
from tests.geometry.oracles import words

NOTATIONS = {
    "`XI,IX,XX`": (str, LAYOUTS["commas"]),
    "`X ⊗ I`": (DENSE["spaced tensor"], LAYOUTS["commas"]),
    "`+X_`": (DENSE["Stim"], LAYOUTS["commas"]),
    "`X1Z3`": (SPARSE["sparse"], LAYOUTS["commas"]),
    "`X_1Z_3`": (SPARSE["underscores"], LAYOUTS["commas"]),
    "LaTeX table": (DENSE["otimes"], LAYOUTS["LaTeX table"]),
    "Python list": (str, LAYOUTS["Python"]),
    "JSON on one line": (str, DUMPS["JSON"]),
    "indented JSON": (str, DUMPS["indented JSON"]),
    "GAP, wrapped": (str, LAYOUTS["GAP"]),
}


def cpu_seconds(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def peak_bytes(path):
    tracemalloc.start()
    Geometry.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def by_hand(path):
    return Geometry.from_paulis(line.split(",") for line in path.read_text().splitlines())


def report(quick=False):
    sizes = (3, 4) if quick else (4, 5)
    rows = {size: words(geometries.symplectic(size)) for size in sizes}
    table = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "lines.txt"
        for name, notation in NOTATIONS.items():
            cells = [name]
            for size in sizes:
                path.write_text(written(rows[size], *notation), encoding="utf-8")
                length = path.stat().st_size
                seconds = cpu_seconds(Geometry.read, path)
                cells += [f"{1e9 * seconds / length:.0f}", f"{peak_bytes(path) / length:.1f}"]
            table.append(cells)
        largest = geometries.symplectic(sizes[-1] + 1)
        largest.write(path)
        ours, plain = cpu_seconds(Geometry.read, path), cpu_seconds(by_hand, path)
    spaces = [f"W({2 * size - 1},2)" for size in sizes]
    return section(
        "Notations",
        f"`Geometry.read` takes {duration(ours)} of CPU time for the {largest.num_contexts:,} "
        f"lines of W({2 * sizes[-1] + 1},2) with commas. Splitting them by hand for "
        f"`Geometry.from_paulis` takes {duration(plain)}. The table gives CPU nanoseconds and "
        "bytes of peak memory for each byte of a file. They do not grow with its size.",
        ["notation", *(f"{space}: {unit}" for space in spaces for unit in ("ns", "bytes"))],
        table,
    )
