"""Synthesis along the couplings of a device."""
