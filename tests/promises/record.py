"""Record a release's public surface, stored files and pickles, for later versions to be held to.

Run this from the root of the repository, with a checkout of the release:

    PYTHONPATH=RELEASE python -P tests/promises/record.py

It writes ``data/VERSION``. Never record a version again from later code.
"""

import gzip
import io
import json
import pickle
import runpy
import shutil
import sys
from contextlib import redirect_stdout
from dataclasses import fields, is_dataclass
from importlib.metadata import version
from pathlib import Path

from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Parameter
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_experiments.framework import ExperimentEncoder

import qiskit_contextuality
from qiskit_contextuality import (
    LevelSampler,
    Schedule,
    classical,
    cli,
    experiments,
    geometries,
    library,
    transpiler,
)
from qiskit_contextuality.experiments import (
    ContextualityDegreeExperiment,
    ContextualityGameExperiment,
    ContextualityInequalityExperiment,
)
from qiskit_contextuality.geometry import reduce_geometry

HERE = Path(__file__).parent
# Pickles hold these libraries' objects too, which they do not promise to load in other versions.
LIBRARIES = ("qiskit", "qiskit-aer", "qiskit-experiments", "matplotlib", "pandas")
SCHEDULE = Schedule([0.96], [3.0])
LAYERS = Schedule([0.5, 0.9], [-1.0, -0.5])
CERTIFIED = {
    "enumeration": ("doily", 3),
    "packing": ("hyperbolic:3", 21),
    "spectral": ("W(5,2)", 63),
    "kramers": ("elliptic:4", 291),
    "averaging": ("hyperbolic:3", 21),
}
COMMANDS = [
    "degree grid --shots 64 --seed 1",
    "degree grid --dry-run",
    "inequality grid --shots 64 --seed 1",
    "game grid --shots 64 --seed 1",
    "inequality grid --shots 64 --seed 1 --stream 6 --disturbance",
    "degree grid --shots 64 --seed 1 --method qaoa",
    "solve grid",
]
#: The runs that are also recorded under a device's noise, and stopped short.
NOISY = ["adaptive", "qaoa", "inequality", "stream", "line game"]
#: The runs of which a report is kept, beside one of the classical solver.
REPORTED = [
    *("adaptive", "grover", "pinned", "qaoa", "pinned qaoa"),
    *("inequality", "stream", "game", "line game"),
]


def gates():
    grid = geometries.grid()
    plain = [
        library.ContextParityGate(3, -1),
        library.ContextPhaseGate(3, -1, 0.4),
        library.DiffusionGate(3, 0.7),
        library.LessEqualConstantGate(3, 5),
        library.LessEqualGate(2),
        library.PopcountGate(3),
        library.ThresholdOracleGate(geometries.triangle(), 1),
        library.ViolationPhaseGate(grid, 0.3, label="oracle"),
    ]
    found = {}
    for gate in plain:
        name = type(gate).__name__
        found |= {name: gate, f"{name} inverted": gate.inverse()}
        found[f"{name} controlled"] = gate.control(1, ctrl_state=0)
    found["defined"] = library.ViolationPhaseGate(grid, 0.3)
    assert found["defined"].definition is not None
    return found


def circuits():
    swept = QuantumCircuit(9)
    swept.append(library.ViolationPhaseGate(geometries.grid(), Parameter("beta")), range(9))
    return {
        "quasi_grover": library.quasi_grover_circuit(geometries.grid(), SCHEDULE),
        "grover": library.grover_circuit(geometries.grid(), 1, 1),
        "qaoa": library.qaoa_circuit(geometries.grid(), LAYERS),
        "swept": swept,
    }


def unrun_experiments():
    grid, state = geometries.grid(), QuantumCircuit(2)
    state.h(0)
    options = {"seed": 1, "shots": 64}
    return {
        "adaptive": ContextualityDegreeExperiment(grid, **options),
        "grover": ContextualityDegreeExperiment(grid, method="grover", **options),
        "pinned": ContextualityDegreeExperiment(grid, schedule=SCHEDULE, **options),
        "pinned grover": ContextualityDegreeExperiment(grid, threshold=1, queries=1, **options),
        "inequality": ContextualityInequalityExperiment(grid, initial_state=state, **options),
        "stream": ContextualityInequalityExperiment(grid, stream=6, disturbance=True, **options),
        "qaoa": ContextualityDegreeExperiment(grid, method="qaoa", **options),
        "pinned qaoa": ContextualityDegreeExperiment(
            grid, method="qaoa", schedule=LAYERS, **options
        ),
        "game": ContextualityGameExperiment(grid, **options),
        "line game": ContextualityGameExperiment(grid, game="line_line", **options),
    }


def line_device():
    return GenericBackendV2(5, coupling_map=[[0, 1], [1, 2], [2, 3], [3, 4]], seed=0)


def printed_keys(command):
    """Return the keys that a command prints under ``--json``."""
    with redirect_stdout(io.StringIO()) as out:
        assert cli.main([*command.split(), "--json"]) == 0
    return sorted(json.loads(out.getvalue()))


def result_columns(data):
    """Return the filled columns of each analysis result."""
    table = data.analysis_results(dataframe=True).set_index("name")
    return {name: sorted(row.dropna().index) for name, row in table.iterrows()}


def _used(geometry):
    """Fill every cache of a geometry."""
    classical.solve_degree(geometry, seed=0)
    for name in dir(geometry):
        getattr(geometry, name)
    return geometry


def _values():
    doily, sampler = geometries.doily(), LevelSampler(default_shots=50, seed=1)
    sampler.run([circuits()["grover"]]).result()
    device = line_device()
    return {
        "geometry": geometries.doily(),
        "used geometry": _used(geometries.doily()),
        "reduction": reduce_geometry(doily),
        "schedule": SCHEDULE,
        "result": classical.solve_degree(geometries.doily(), seed=0),
        "bounds": classical.classical_bounds(geometries.doily(), 3, proven=True),
        "sampler": sampler,
        "estimate": unrun_experiments()["pinned"].dry_run(AerSimulator()),
        "passes": [
            transpiler.FoldComparators(),
            transpiler.MergeBetaPhases(),
            transpiler.PairPopcountAdders(),
        ],
        "analyses": [
            experiments.ContextualityDegreeAnalysis(),
            experiments.ContextualityInequalityAnalysis(),
            experiments.ContextualityGameAnalysis(),
        ],
        "compiled": transpiler.compile_search(geometries.grid(), device, schedule=SCHEDULE),
        "compiled qaoa": transpiler.compile_search(
            geometries.grid(), device, method="qaoa", schedule=LAYERS
        ),
        "compiled for Aer": transpiler.compile_search(
            geometries.grid(), AerSimulator(), schedule=SCHEDULE
        ),
    }


def _runs(folder):
    """Write each run's files, and return its objects."""
    found = {}
    for name, experiment in unrun_experiments().items():
        stem = name.replace(" ", "-")
        found[f"{name} experiment"] = unrun_experiments()[name]
        experiment.analysis.set_options(plot=False)
        data = experiment.run(AerSimulator()).block_for_results()
        found[f"{name} data"] = data
        (folder / f"{stem}.encoded.json").write_text(json.dumps(data, cls=ExperimentEncoder))
        experiment.set_experiment_options(checkpoint=folder / f"{stem}.checkpoint.json")
        experiment.run(AerSimulator()).block_for_results()
    for name in NOISY:
        _write_unfinished(name, folder / f"{name.replace(' ', '-')}.unfinished.json")
    for backup in folder.glob("*.bak"):
        backup.unlink()
    # One folder of circuits shows their format.
    for circuits_folder in folder.glob("*.circuits"):
        if circuits_folder.name != "inequality.checkpoint.json.circuits":
            shutil.rmtree(circuits_folder)
    figured = unrun_experiments()["pinned"].run(AerSimulator()).block_for_results()
    return found | {"data with a figure": figured}


def _write_unfinished(name, path):
    """Write the checkpoint of a noisy run as it was after its first job."""
    experiment = unrun_experiments()[name]
    experiment.set_experiment_options(checkpoint=path, max_circuits=4)
    experiment.run(line_device(), analysis=None).block_for_results()
    state = json.loads(path.read_text())
    first = state["data"][0]["job_id"]
    state["data"] = [datum for datum in state["data"] if datum["job_id"] == first]
    state["shots_submitted"] = sum(datum["shots"] for datum in state["data"])
    state["metadata"]["stop_reason"] = None
    path.write_text(json.dumps(state))


def write_reports(folder):
    """Write a report of each kind, those of the experiments under a device's noise."""
    with redirect_stdout(io.StringIO()):
        assert cli.main(["solve", "doily", "--seed", "1", "--report", str(folder / "solve")]) == 0
    runs = unrun_experiments()
    for name in REPORTED:
        # The threshold oracle is wider than the line of five qubits.
        backend = AerSimulator() if name == "grover" else line_device()
        runs[name].run(backend).write_report(folder / name.replace(" ", "-"))


def _write_files(folder):
    write_reports(folder / "reports")
    geometries.doily().write(folder / "geometry.json")
    (folder / "schedule.json").write_text(json.dumps(SCHEDULE, cls=ExperimentEncoder))
    for name in sorted({name for name, _ in CERTIFIED.values()}):
        geometry = geometries.from_name(name)
        certificate = classical.solve_degree(geometry, seed=0, time_limit=3).certificate
        method = certificate["parts"][0]["method"]
        (folder / f"{method}.certificate.json").write_text(json.dumps(certificate))
    with open(folder / "circuit.qpy", "wb") as file:
        qpy.dump(circuits()["quasi_grover"], file, version=qpy.QPY_COMPATIBILITY_VERSION)


class _Listing(pickle.Unpickler):
    def __init__(self, octets, names):
        super().__init__(io.BytesIO(octets))
        self._names = names

    def find_class(self, module, name):
        if module.startswith("qiskit_contextuality"):
            self._names.add((module, name))
        return super().find_class(module, name)


def main():
    surface = runpy.run_path(str(HERE / "surface.py"))
    folder = HERE / "data" / qiskit_contextuality.__version__
    folder.mkdir(parents=True)
    _write_files(folder)
    objects = _values() | gates() | circuits() | _runs(folder)
    pickles, pickled_names = {}, set()
    for name, value in objects.items():
        try:
            octets = pickle.dumps(value)
            _Listing(octets, pickled_names).load()
        except Exception as error:
            print(f"This release cannot pickle {name!r}: {error!r}", file=sys.stderr)
        else:
            pickles[name] = octets
    (folder / "pickles.gz").write_bytes(gzip.compress(pickle.dumps(pickles), mtime=0))
    names = surface["names"]()
    classes = {path: surface["find"](path) for path in names}
    record = {
        "libraries": {name: version(name) for name in LIBRARIES},
        "names": names,
        "fields": {
            path: [field.name for field in fields(cls) if not field.name.startswith("_")]
            for path, cls in classes.items()
            if is_dataclass(cls)
        },
        "options": {
            name: sorted(experiment.experiment_options)
            for name, experiment in unrun_experiments().items()
        },
        "entry_points": surface["entry_points"](
            Path(qiskit_contextuality.__file__).parents[1] / "pyproject.toml"
        ),
        "flags": surface["flags"](),
        "printed": {command: printed_keys(command) for command in COMMANDS},
        "results": {name: result_columns(objects[f"{name} data"]) for name in unrun_experiments()},
        "pickled_names": sorted(pickled_names),
    }
    (folder / "surface.json").write_text(_by_lines(record))


def _by_lines(record):
    """Return JSON with an entry a line."""
    sections = []
    for title, section in record.items():
        if isinstance(section, dict):
            lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in section.items())
            sections.append(f' "{title}": {{\n' + ",\n".join(lines) + "\n }")
        else:
            sections.append(f' "{title}": {json.dumps(section)}')
    return "{\n" + ",\n".join(sections) + "\n}\n"


if __name__ == "__main__":
    main()
