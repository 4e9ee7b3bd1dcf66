from tests.experiments.conftest import (  # noqa: F401
    guadalupe,
    low_effort,
    no_network,
    path,
    short_pauses,
)
