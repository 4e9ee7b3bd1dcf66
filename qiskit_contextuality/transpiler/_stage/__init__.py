"""The init stage, which lays a circuit that holds our gates along the couplings of a device."""
