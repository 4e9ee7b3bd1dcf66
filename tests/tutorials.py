"""Run the tutorials, and store their outputs: ``python -m tests.tutorials [NOTEBOOK...]``."""

import os
import sys
import tempfile
from pathlib import Path

NOTEBOOKS = sorted((Path(__file__).parents[1] / "tutorials").glob("*.ipynb"))


def refresh(path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(path, as_version=4)
    metadata = dict(notebook.metadata)
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(notebook, timeout=600, record_timing=False, coalesce_streams=True)
        client.execute(cwd=folder)
    notebook.metadata = metadata
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            # A warning is either a fault to mend or something for the text to explain.
            if output.get("name") == "stderr":
                sys.exit(f"{path} was left as it is, since it warns:\n{output.text}")
    nbformat.write(notebook, path)


if __name__ == "__main__":
    os.environ["QISKIT_CONTEXTUALITY_NO_PROGRESS"] = "1"
    for each in sys.argv[1:] or NOTEBOOKS:
        refresh(each)
        print("Stored", each, flush=True)
