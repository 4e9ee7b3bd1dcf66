"""Rewriting that needs no device: our public passes, and the reading of diagonal blocks."""
