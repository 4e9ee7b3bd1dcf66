"""Sphinx configuration."""

import logging
import shutil
from pathlib import Path

from qiskit_contextuality import __version__

# One of the theme's dependencies would otherwise turn on every library's INFO messages.
logging.basicConfig(level=logging.WARNING)

project = "qiskit-contextuality"
release = __version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build", "jupyter_execute"]
html_theme = "furo"
html_show_copyright = False

autodoc_member_order = "bysource"
autodoc_typehints = "signature"
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 600

# Sphinx reads only below this folder, and the notebooks live beside it.
_HERE = Path(__file__).parent
shutil.rmtree(_HERE / "tutorials", ignore_errors=True)
shutil.copytree(
    _HERE.parent / "tutorials", _HERE / "tutorials", ignore=shutil.ignore_patterns(".*")
)
