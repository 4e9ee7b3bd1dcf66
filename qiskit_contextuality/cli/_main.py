"""Dispatch, and errors as messages."""

import logging
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout

from .._encoding import SPELL_OUT
from .._progress import AboveProgress, activity
from ._inputs import load_inputs
from ._outputs import INTERRUPTED, check_outputs
from ._parser import COMMANDS, build_parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command.

    Args:
        argv: The arguments, without the program's name. The default is the process's own.

    Returns:
        0, or 1 if a run failed or a report does not hold, 2 for bad input, or 130 after Ctrl-C.
    """
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=SPELL_OUT)
    args = build_parser().parse_args(argv)
    try:
        with _messages_on_stderr(), redirect_stdout(AboveProgress(sys.stdout)):
            status = _run(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        status = INTERRUPTED
    except BrokenPipeError:
        # The reader, such as head, has gone. Python's last flush would raise the error again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 1
    except OSError as error:
        named = f"{error.filename}: {error.strerror}" if error.filename else error
        print(f"error: {named}", file=sys.stderr)
        status = 2
    except ValueError as error:
        print(f"error: {error}", file=sys.stderr)
        status = 2
    if status == INTERRUPTED and argv is None:
        # A running simulation cannot be cancelled, and Python would wait for it.
        sys.stderr.flush()
        os._exit(status)
    return status


def _run(args: Namespace) -> int:
    with activity("Loading") as work:
        check_outputs(args)
        if "geometry" in args:
            load_inputs(args)
        work.text = "Compiling circuits" if "backend" in args else "Working"
        return COMMANDS[args.command].run(args)


@contextmanager
def _messages_on_stderr() -> Iterator[None]:
    logger = logging.getLogger("qiskit_contextuality")
    handler = logging.StreamHandler(AboveProgress(sys.stderr))
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "ExperimentData object data is empty")
            warnings.showwarning = lambda message, *_, **__: logger.warning("warning: %s", message)
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
