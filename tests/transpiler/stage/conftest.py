import math

import pytest

from qiskit_contextuality.transpiler._stage._trial import Outcome, Trial


@pytest.fixture
def always_compile():
    """Let Qiskit's circuit lose every trial.

    It often wins on small circuits, and would then be all that a test sees.
    """
    run = Trial.run

    def with_stock_refused(self, dag, properties, *, with_init):
        if with_init and not getattr(self, "has_tried_stock", False):
            self.has_tried_stock = True
            return Outcome(math.inf, math.inf)
        return run(self, dag, properties, with_init=with_init)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Trial, "run", with_stock_refused)
        yield
