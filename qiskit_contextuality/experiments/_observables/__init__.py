"""What the experiments that measure a geometry's Pauli observables share."""
