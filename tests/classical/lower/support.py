import json

import numpy as np

from qiskit_contextuality.classical import verify_certificate
from qiskit_contextuality.classical._lower._proof import certificate


def recorded(geometry, proof):
    """The certificate of one proof for the whole geometry, as it comes back from a file."""
    part = np.arange(geometry.num_contexts), proof
    return json.loads(json.dumps(certificate(geometry, [part])))


def checked(geometry, proof):
    return verify_certificate(geometry, recorded(geometry, proof))
