"""The search for the degree."""
