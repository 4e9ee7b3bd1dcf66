"""Simulation of circuits that alternate rotations about products of Z and products of X."""
