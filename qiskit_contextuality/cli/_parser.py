"""The arguments of every command."""

import argparse

from .. import __version__


class Default(str):
    """A value that the user did not type."""


def build_parser() -> argparse.ArgumentParser:
    """Return the parser."""
    parser = argparse.ArgumentParser(
        prog="qiskit-contextuality",
        description="Find degrees of contextuality, and test contextuality on a backend.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        if name != "list":
            _add_geometry(sub)
        return sub

    degree = command("degree", "search for the degree with a quantum circuit")
    _add_run(degree, "amplified shots per round; the control has as many")
    _add_search(degree, "pin one round: with --threshold, or as the layers of qaoa")
    degree.add_argument("--max-rounds", type=int, metavar="N", help="the most rounds (default: 20)")

    solve = command("solve", "bound the degree from both sides, classically")
    solve.add_argument(
        "--time-limit", type=float, default=60, metavar="SECONDS", help="default: 60"
    )
    solve.add_argument("--seed", type=int, help="seed of the local search")
    solve.add_argument("--scheduler", metavar="ADDRESS", help="spread the work over a Dask cluster")
    solve.add_argument(
        "--export", metavar="FILE", help="write contexts; the suffix sets the format"
    )
    _add_plot(solve, "draw the geometry with the witness")
    solve.add_argument(
        "--contexts",
        choices=["all", "satisfied", "violated"],
        default="all",
        help="which contexts --export writes (default: all)",
    )

    _add_run(command("inequality", "measure χ against its classical bound"), "shots per context")

    game = command("game", "play a nonlocal game, against its classical bound")
    _add_run(game, "shots per question")
    game.add_argument(
        "--game",
        type=lambda text: text.replace("-", "_"),
        choices=["point_line", "line_line"],
        default="point_line",
        help="whether Bob gets a point or a context (default: point_line)",
    )

    resources = command("resources", "compare our circuit's cost with the paper's")
    resources.add_argument(
        "--backend",
        default=Default("fake_kingston"),
        help="default: fake_kingston, or fake_marrakesh if the runtime lacks it",
    )
    _add_search(resources, "the number of queries (default: 1)")

    command("list", "list the geometries that have a name")
    return parser


def _add_geometry(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("geometry", metavar="NAME_OR_FILE", help="a file, or a name from 'list'")
    parser.add_argument(
        "--format",
        choices=["paulis", "table", "hypergraph", "gram", "dimacs", "json"],
        help="the file's format (default: detected); a table's rows and columns are both contexts",
    )
    parser.add_argument(
        "--distinct",
        action=argparse.BooleanOptionalAction,
        help="drop a file's repeated contexts, or keep them as weights without a warning",
    )
    parser.add_argument("--gram", metavar="FILE", help="the Gram matrix of a hypergraph file")


def _add_run(parser: argparse.ArgumentParser, shots: str) -> None:
    parser.add_argument(
        "--backend",
        default="aer",
        help="aer (default), levels, a fake backend such as fake_kingston, or an IBM device such "
        "as ibm_kingston, through your saved account",
    )
    parser.add_argument("--shots", type=int, metavar="N", help=f"{shots} (default: 1024)")
    parser.add_argument("--seed", type=int, help="makes a simulated run repeatable")
    parser.add_argument("--max-shots", type=int, metavar="N", help="the most shots in all")
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="save every job there, or resume from it"
    )
    parser.add_argument("--dry-run", action="store_true", help="print the cost, and submit nothing")
    _add_plot(parser, "save the figures")


def _add_plot(parser: argparse.ArgumentParser, summary: str) -> None:
    parser.add_argument("--plot", metavar="FILE", help=f"{summary}, as .png, .pdf or .svg")


def _add_search(parser: argparse.ArgumentParser, queries: str) -> None:
    parser.add_argument(
        "--method",
        type=lambda text: text.replace("-", "_"),
        choices=["quasi_grover", "grover", "qaoa"],
        help="default: quasi_grover, or grover with --threshold",
    )
    parser.add_argument("--threshold", type=int, metavar="LEVEL", help="the highest level to mark")
    parser.add_argument("--queries", type=int, metavar="N", help=queries)
    parser.add_argument("--max-qubits", type=int, metavar="N", help="the most qubits to use")
