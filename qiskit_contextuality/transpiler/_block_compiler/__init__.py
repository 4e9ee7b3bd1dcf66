"""The compiler: from a circuit, a device and its freedoms to gates along the couplings."""
