"""The ``resources`` command."""

import logging
from argparse import ArgumentParser, Namespace

from ._degree import add_search_arguments
from ._inputs import Default, add_geometry_arguments, backend_from, geometry_from, input_summary
from ._printing import print_report, print_table

SUMMARY = "compare our circuit's cost with the paper's"

logger = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_geometry_arguments(parser)
    parser.add_argument(
        "--backend",
        default=Default("fake_kingston"),
        help="default: fake_kingston, or fake_marrakesh if the runtime lacks it",
    )
    add_search_arguments(parser, "the number of queries (default: 1)")


def run(args: Namespace) -> int:
    """Compile one search both ways, and compare."""
    from .._methods import checked_queries, chosen_method
    from ..transpiler._internal import Compiler, Resources, baseline_resources, resources_of

    geometry = geometry_from(args)
    backend = backend_from(args.backend)
    queries = 1 if args.queries is None else args.queries
    method = chosen_method(args.method, args.threshold)
    if args.threshold is None:
        method = method.typical(geometry)
    schedule = method.blind(geometry, checked_queries(queries))
    width = backend.num_qubits if args.max_qubits is None else args.max_qubits
    template = Compiler(geometry, backend, max_qubits=width).compile(method, schedule)
    ours = resources_of(template.search(method.angles(schedule)).circuit, backend)
    paper: Resources | None = None
    try:
        paper = baseline_resources(method.reference_circuit(geometry, schedule), backend)
    except ValueError as error:
        logger.warning("The %s's construction is left out. %s", method.reference_name, error)
    input_fields, _ = input_summary(args)
    if args.json:
        setting = input_fields | {
            "backend": backend.name,
            "method": method.name,
            "queries": queries,
            "threshold": None,
        }
        setting |= method.as_metadata()
        print_report(True, setting | ours._asdict() | {"paper": paper and paper._asdict()}, [])
        return 0
    read_as = f" (format {input_fields['format']})" if input_fields["format"] else ""
    print(f"{args.geometry}{read_as} on {backend.name}, {method.describe()}, queries: {queries}")
    rows = [["", "width", "depth", "two-qubit gates", "estimated fidelity"]]
    for name, cost in (("ours", ours), (method.reference_name, paper)):
        if cost:
            rows.append(
                [name, *(f"{count:,}" for count in cost[:3]), f"{cost.estimated_fidelity:.2g}"]
            )
    print_table(rows)
    return 0
