"""The ``resources`` command."""

import logging
from argparse import Namespace

from ..library import grover_circuit, quasi_grover_circuit
from ..schedules import fixed_beta
from ..transpiler import compile_search
from ..transpiler._internal import Resources, baseline_resources, resources_of
from ._inputs import backend_from, geometry_from
from ._report import print_report, print_table

logger = logging.getLogger(__name__)


def run(args: Namespace) -> int:
    """Compile one search both ways, and compare."""
    geometry, backend = geometry_from(args), backend_from(args.backend)
    queries = 1 if args.queries is None else args.queries
    # A phase search costs the same whichever level it aims at.
    threshold = None if args.method == "quasi_grover" else args.threshold
    if threshold is None and args.method == "grover":
        threshold = geometry.num_contexts // 3
    schedule = fixed_beta(geometry.num_contexts, queries)
    search = (
        {"schedule": schedule}
        if threshold is None
        else {"threshold": threshold, "queries": queries}
    )
    width = backend.num_qubits if args.max_qubits is None else args.max_qubits
    ours = resources_of(
        compile_search(geometry, backend, max_qubits=width, **search).circuit, backend
    )
    paper: Resources | None = None
    try:
        if threshold is None:
            reference = quasi_grover_circuit(geometry, schedule, reference=True)
        else:
            reference = grover_circuit(geometry, threshold, queries, reference=True)
        paper = baseline_resources(reference, backend)
    except ValueError as error:
        logger.warning("The paper's construction is left out. %s", error)
    if args.json:
        setting = {"backend": backend.name, "queries": queries, "threshold": threshold}
        print_report(True, setting | ours._asdict() | {"paper": paper and paper._asdict()}, [])
        return 0
    oracle = "phases" if threshold is None else f"threshold {threshold}"
    print(f"{args.geometry} on {backend.name}, {oracle}, queries: {queries}")
    rows = [["", "width", "depth", "two-qubit gates", "estimated fidelity"]]
    for name, cost in (("ours", ours), ("paper", paper)):
        if cost:
            rows.append(
                [name, *(f"{count:,}" for count in cost[:3]), f"{cost.estimated_fidelity:.2g}"]
            )
    print_table(rows)
    return 0
