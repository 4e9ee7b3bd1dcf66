import json
from pathlib import Path

import pytest


@pytest.fixture(
    scope="session",
    params=sorted((Path(__file__).parent / "data").iterdir()),
    ids=lambda folder: folder.name,
)
def release(request):
    """The folder that ``record.py`` wrote for a release."""
    return request.param


@pytest.fixture(scope="session")
def promised(release):
    return json.loads((release / "surface.json").read_text())
