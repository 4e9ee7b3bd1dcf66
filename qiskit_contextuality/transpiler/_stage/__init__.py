"""The init stage: what Qiskit calls, to have a circuit built by the block compiler."""
