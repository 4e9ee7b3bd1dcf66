"""The ``degree`` command."""

from argparse import ArgumentParser, Namespace

from ._inputs import geometry_from
from ._running import add_run_arguments, run_experiment

SUMMARY = "search for the degree with a quantum circuit"

_OPTIONS = "method seed shots threshold queries max_rounds max_shots max_qubits checkpoint"


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_run_arguments(parser, "amplified shots per round, which qaoa may raise unless you set them")
    add_search_arguments(
        parser,
        "pin one round: with --threshold, or as the layers of qaoa",
        "the best for the geometry and the backend",
    )
    parser.add_argument("--max-rounds", type=int, metavar="N", help="the most rounds (default: 20)")


def add_search_arguments(
    parser: ArgumentParser, queries: str, method: str = "quasi_grover"
) -> None:
    """Add what sets a search's circuit, with help for ``--queries`` and ``--method``."""
    parser.add_argument(
        "--method",
        type=lambda text: text.replace("-", "_"),
        choices=["quasi_grover", "grover", "qaoa"],
        help=f"default: {method}, or grover with --threshold",
    )
    parser.add_argument("--threshold", type=int, metavar="LEVEL", help="the highest level to mark")
    parser.add_argument("--queries", type=int, metavar="N", help=queries)
    parser.add_argument("--max-qubits", type=int, metavar="N", help="the most qubits to use")


def run(args: Namespace) -> int:
    """Search for the degree."""
    from ..experiments import ContextualityDegreeExperiment

    options = {name: getattr(args, name) for name in _OPTIONS.split()}
    return run_experiment(ContextualityDegreeExperiment(geometry_from(args), **options), args)
