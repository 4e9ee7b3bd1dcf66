"""The ``list`` command."""

import json
from argparse import Namespace

from .. import geometries


def run(args: Namespace) -> int:
    """List the catalogue."""
    names = geometries.names()
    if args.json:
        print(json.dumps(names))
    else:
        width = max(map(len, names))
        print(*(f"{name:<{width}}  {summary}" for name, summary in names.items()), sep="\n")
    return 0
