import warnings

import pytest

from qiskit_contextuality import Geometry


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reading")

    def read(content, gram=None, name="input.txt", **options):
        path = folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        if gram is not None:
            options["gram"] = folder / "gram.txt"
            options["gram"].write_text(gram)
        return Geometry.read(path, **options)

    return read


@pytest.fixture(autouse=True)
def no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        # Every Gram matrix gets this one, which test_adjacency.py checks.
        warnings.filterwarnings("ignore", ".*it is read as a Gram matrix")
        yield
