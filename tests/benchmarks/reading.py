"""Time and memory of reading each notation, at two sizes."""

import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from qiskit.quantum_info import PauliList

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


def split_in_python(path):
    return Geometry.from_paulis(line.split(",") for line in path.read_text().splitlines())


def converted(path):
    edges = np.loadtxt(path, dtype=int, skiprows=1)
    return Geometry((edges[:, :2] - 1).tolist(), -edges[:, 2])


def ring_with_chords(size):
    """Return so many distinct edges, as rows of two nodes from 1 and a weight."""
    nodes = size // 10
    first = np.arange(size) % nodes
    second = (first + 1 + np.arange(size) // nodes) % nodes
    return np.column_stack([first + 1, second + 1, (-1) ** first])


def graphs(quick):
    table = []
    for size in (10**3, 10**4) if quick else (10**4, 10**6):
        edges = ring_with_chords(size)
        layouts = {
            "edges": {"fmt": "%d", "header": f"{size // 10} {size}"},
            "signed": {"fmt": "n%d,n%d,%d", "header": "source,target,sign"},
            "operator": {"fmt": "%d", "header": "i j coefficient"},
        }
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "graph"
            times = []
            for format, layout in layouts.items():
                np.savetxt(path, edges, comments="", **layout)
                times.append(cpu_seconds(partial(Geometry.read, format=format), path))
            times.append(cpu_seconds(converted, path))
        table.append([f"{size:,}", *map(duration, times)])
    return section(
        "Graphs and cost operators",
        "The CPU time of `Geometry.read` for one graph in three files: as numbered edges in rudy's "
        "format, as a table of named nodes with a column of signs, and as the terms of a cost "
        "operator. The baseline loads the numbers with `numpy.loadtxt` and calls `Geometry`. It "
        "checks neither the announced counts nor for repeated edges.",
        ["edges", "numbered edges", "named, with signs", "operator", "baseline"],
        table,
    )


def observables(quick):
    table = []
    for qubits in (3, 4) if quick else (4, 5, 6):
        space = geometries.symplectic(qubits)
        seconds = cpu_seconds(Geometry.from_observables, space.labels)
        plain = duration(cpu_seconds(lines_by_pairs, space.labels)) if qubits < 6 else "not run"
        table.append([f"{space.num_points:,}", f"{space.num_contexts:,}", duration(seconds), plain])
    return section(
        "Sets of observables",
        "The CPU time that `Geometry.from_observables` takes to find the lines among all Pauli "
        "words of one length. The baseline multiplies each word with all later ones in Qiskit's "
        "`PauliList`, and passes the lines to `Geometry.from_paulis`.",
        ["observables", "lines", "time", "baseline"],
        table,
    )


def lines_by_pairs(labels):
    paulis = PauliList(labels)
    place = {label: index for index, label in enumerate(labels)}
    lines = []
    for first in range(len(labels) - 1):
        later = paulis[first + 1 :]
        seconds = later[np.flatnonzero(later.commutes(paulis[first]))]
        products = seconds.dot(paulis[first]).to_labels()
        for second, product in zip(seconds.to_labels(), products, strict=True):
            if place.get(product.lstrip("-"), -1) > place[second]:
                lines.append([labels[first], second, product])
    return Geometry.from_paulis(lines)


def report(quick=False):
    return f"{notations(quick)}\n{graphs(quick)}\n{observables(quick)}"


def notations(quick):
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
        ours, plain = cpu_seconds(Geometry.read, path), cpu_seconds(split_in_python, path)
    spaces = [f"W({2 * size - 1},2)" for size in sizes]
    return section(
        "Notations",
        f"`Geometry.read` takes {duration(ours)} of CPU time for the {largest.num_contexts:,} "
        f"lines of W({2 * sizes[-1] + 1},2) with commas. Splitting the lines in Python and calling "
        f"`Geometry.from_paulis` takes {duration(plain)}. For each notation, the table gives the "
        "CPU time in nanoseconds and the peak memory in bytes, both per byte of the file. The "
        "second file has 16 times the lines of the first, which shows how the cost scales.",
        ["notation", *(f"{space}: {unit}" for space in spaces for unit in ("ns", "bytes"))],
        table,
    )
