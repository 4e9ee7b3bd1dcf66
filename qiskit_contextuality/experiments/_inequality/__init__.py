"""The test of a non-contextuality inequality."""
