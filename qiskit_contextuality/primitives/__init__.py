"""A Sampler V2 that simulates the searches exactly, one amplitude per level."""

from ._level_sampler import LevelSampler

__all__ = ["LevelSampler"]
