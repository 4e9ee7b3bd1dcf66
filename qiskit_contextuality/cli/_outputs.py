"""The files that a command leaves: checking their names before any work, and saving them."""

from __future__ import annotations

import logging
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from .._progress import activity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..experiments import ContextualityData

# The exit status after Ctrl-C, by the shells' convention: 128 plus the number of SIGINT.
INTERRUPTED = 130
_SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")

logger = logging.getLogger(__name__)


def add_output_arguments(parser: ArgumentParser, plot: str) -> None:
    """Add the flags that name files to write. ``plot`` says what is drawn."""
    parser.add_argument("--plot", metavar="FILE", help=f"{plot}, as .png, .pdf or .svg")
    parser.add_argument(
        "--report", metavar="FOLDER", help="write there all that 'verify' needs to check the result"
    )


def check_outputs(args: Namespace) -> None:
    """Refuse a file or folder that could not be written after the work."""
    if getattr(args, "plot", None) is not None:
        _check_plot(args)
    if getattr(args, "report", None) is not None:
        from .._reports import check_folder

        if getattr(args, "dry_run", False):
            raise ValueError("A dry run has nothing to report. Leave out --report or --dry-run.")
        others = (getattr(args, name, None) for name in ("checkpoint", "export", "plot"))
        check_folder(args.report, filter(None, others))


def _check_plot(args: Namespace) -> None:
    path = Path(args.plot)
    if getattr(args, "dry_run", False):
        raise ValueError("A dry run has no figures. Leave out --plot or --dry-run.")
    if path.suffix.lower() not in _SUFFIXES:
        raise ValueError(f"--plot {path}: end the name with one of {', '.join(_SUFFIXES)}.")
    if not path.parent.is_dir():
        raise ValueError(f"--plot {path}: there is no folder {path.parent}. Create it first.")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ValueError(f"--plot {path}: that file cannot be written. Choose another.")


def save_outputs(args: Namespace, data: ContextualityData) -> None:
    """Write the files that were asked for, of an experiment's run."""
    if args.report is not None:
        written(data.write_report(args.report))
    if args.plot is not None:
        save_figures(args.plot, {name: data.figure(name).figure for name in data.figure_names})


def written(report: Path) -> None:
    """Say where a report is."""
    logger.info("Wrote the report. Its page is %s", report / "index.html")


def save_figures(file: str, figures: Mapping[str, Figure]) -> None:
    """Save the first figure as the file, and each other beside it, with its name added."""
    path = Path(file)
    for index, (name, figure) in enumerate(figures.items()):
        target = path.with_stem(f"{path.stem}-{Path(name).stem}") if index else path
        with activity("Saving the figures"):
            figure.savefig(target, dpi=200)
        logger.info("Saved %s", target)
