"""Sphinx configuration."""

import logging
import os
import shutil
from pathlib import Path

from qiskit_contextuality import __version__

# One of the theme's dependencies would otherwise turn on every library's INFO messages.
logging.basicConfig(level=logging.WARNING)

project = "qiskit-contextuality"
release = __version__
extensions = [
    "matplotlib.sphinxext.plot_directive",
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
]
exclude_patterns = ["_build", "jupyter_execute"]
html_theme = "furo"
html_show_copyright = False

autodoc_member_order = "bysource"
autodoc_typehints = "signature"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 600
# An erased progress line would leave an empty box among a tutorial's outputs.
os.environ["QISKIT_CONTEXTUALITY_NO_PROGRESS"] = "1"

# The scripts in docs/figures draw the manual's figures from the product, in every build.
plot_basedir = str(Path(__file__).parent)
plot_formats = ["svg"]
plot_html_show_formats = False
plot_html_show_source_link = False
plot_rcparams = {"savefig.bbox": "tight"}
plot_apply_rcparams = True

# Sphinx reads only below this folder, and the notebooks live beside it.
_HERE = Path(__file__).parent
shutil.rmtree(_HERE / "tutorials", ignore_errors=True)
shutil.copytree(
    _HERE.parent / "tutorials", _HERE / "tutorials", ignore=shutil.ignore_patterns(".*")
)
