"""The ``solve`` command."""

import secrets
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from .._progress import activity
from ._inputs import add_geometry_arguments, geometry_from, input_name, input_summary
from ._outputs import INTERRUPTED, add_output_arguments, save_figures, written
from ._printing import print_report

SUMMARY = "bound the degree from both sides, classically"


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_geometry_arguments(parser)
    parser.add_argument(
        "--time-limit", type=float, default=60, metavar="SECONDS", help="default: 60"
    )
    parser.add_argument("--seed", type=int, help="seed of the heuristics")
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="spread the work over a Dask cluster"
    )
    parser.add_argument(
        "--export", metavar="FILE", help="write contexts; the suffix sets the format"
    )
    add_output_arguments(parser, "draw the geometry with the witness")
    parser.add_argument(
        "--contexts",
        choices=["all", "satisfied", "violated"],
        default="all",
        help="which contexts --export writes (default: all)",
    )


def run(args: Namespace) -> int:
    """Bound the degree from both sides."""
    from .._reports import solution_summary, write_solution
    from ..classical import solve_degree
    from ..geometry._internal import check_drawable

    geometry = geometry_from(args)
    if args.plot is not None:
        check_drawable(geometry.num_points, geometry.num_contexts)
    seed = secrets.randbits(53) if args.seed is None else args.seed
    with _executor(args.scheduler) as executor, activity("Bounding the degree") as work:

        def show(lower: int, upper: int, _seconds: float) -> None:
            work.text = f"Bounding the degree: {lower} ≤ d ≤ {upper}"

        result = solve_degree(
            geometry,
            time_limit=args.time_limit,
            seed=seed,
            executor=executor,
            progress=show,
        )
    fields, rows = solution_summary(geometry, result)
    input_fields, heading = input_summary(args)
    # Printed first, so that a file that cannot be written loses nothing.
    print_report(args.json, input_fields | fields, [*heading, *rows])
    if args.report is not None:
        with activity("Writing the report"):
            name = input_name(args)
            written(write_solution(args.report, geometry, result, seed, args.time_limit, name))
    if args.export:
        assignment = None if args.contexts == "all" else result.assignment
        geometry.write(args.export, contexts=args.contexts, assignment=assignment)
    if args.plot is not None:
        save_figures(args.plot, {"witness": geometry.draw(result.assignment)})
    return INTERRUPTED if result.stopped == "interrupt" else 0


@contextmanager
def _executor(scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask. Install this package's 'dask' extra.") from None
    try:
        client = Client(scheduler, timeout=10)
    except OSError as error:
        raise ValueError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        yield client.get_executor()
