"""Running any experiment, or its dry run."""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import TYPE_CHECKING

from ._inputs import add_geometry_arguments, backend_from, input_name, input_summary
from ._outputs import INTERRUPTED, add_output_arguments, save_outputs
from ._printing import print_report

if TYPE_CHECKING:
    from ..experiments._internal import SampledExperiment


def add_run_arguments(parser: ArgumentParser, shots: str) -> None:
    """Add what every experiment takes. ``shots`` says what ``--shots`` counts."""
    add_geometry_arguments(parser)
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
    add_output_arguments(parser, "save the figures")


def run_experiment(experiment: SampledExperiment, args: Namespace) -> int:
    """Run, print whatever results there are even after a failure, and return the exit status."""
    from qiskit.providers import JobStatus

    from ..experiments._internal import estimate_rows, summarize
    from ..primitives import LevelSampler

    if args.backend == "levels":
        backend = None
        sampler = LevelSampler()
    else:
        backend = backend_from(args.backend)
        sampler = None
    input_fields, heading = input_summary(args)
    if args.dry_run:
        with warnings.catch_warnings():
            # The row of the QPU time says the same.
            warnings.filterwarnings("ignore", "With stream=")
            estimate = experiment.dry_run(backend, sampler)
        print_report(
            args.json, input_fields | asdict(estimate), [*heading, *estimate_rows(estimate)]
        )
        return 0
    experiment.analysis.set_options(plot=args.plot is not None)
    data = experiment.run(backend, sampler)
    data.metadata["input"] = input_name(args)
    try:
        status = 0 if data.block_for_results().job_status() == JobStatus.DONE else 1
    except KeyboardInterrupt:
        status = INTERRUPTED
    if (summary := summarize(experiment.geometry, data)) is None:
        return status or 1
    fields, rows = summary
    print_report(args.json, input_fields | fields, [*heading, *rows])
    save_outputs(args, data)
    return status
