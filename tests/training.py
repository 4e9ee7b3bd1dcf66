"""Fit the weights of QAOA's blind rule on random instances: ``python -m tests.training``.

It prints the constants of ``schedules/_qaoa.py``, in about a minute. No named geometry takes part.
"""

import numpy as np
from scipy.optimize import least_squares, minimize
from scipy.special import expit

from qiskit_contextuality import Geometry
from qiskit_contextuality.geometry._internal import fix_points, system_of
from qiskit_contextuality.primitives._rotations._kernels import rotate_x, rotate_z
from qiskit_contextuality.schedules import _qaoa as rule
from tests.geometry.oracles import random_geometry
from tests.support import all_levels

INSTANCES = 600
POINTS, DENSITIES = (10, 16), (1, 5)
SIZES = [(3,), (2, 3), (1, 2, 3), (1, 2, 2, 3), (3, 4), (2, 3, 4), (1, 2, 3, 4, 5)]
LAYERS = [1, 1, 2, 2, 3, 3, 4, 5, 6, 8, 12, 16]
STEP = 1e-3


def regular_geometry(num_points, num_contexts, rng, sizes):
    """Return a random geometry whose points all lie on about as many contexts."""
    degrees, contexts = np.zeros(num_points), []
    for _ in range(num_contexts):
        contexts.append(np.argsort(degrees + 2 * rng.random(num_points))[: rng.choice(sizes)])
        degrees[contexts[-1]] += 1
    return Geometry(contexts, rng.choice([1, -1], num_contexts), num_points=num_points)


class Instance:
    def __init__(self, seed):
        rng = np.random.default_rng([seed, 1])
        points, sizes = int(rng.integers(*POINTS)), SIZES[rng.integers(len(SIZES))]
        contexts = int(points * np.exp(rng.uniform(*np.log(DENSITIES))))
        build = (random_geometry, regular_geometry)[seed % 2]
        self.geometry = fix_points(build(points, contexts, rng, sizes)).geometry
        self.layers = int(rng.choice(LAYERS))
        levels = all_levels(self.geometry)
        self.degree, self.optima = levels.min(), np.flatnonzero(levels == levels.min())
        self.shares = np.bincount(levels) / len(levels)
        units = [1 << point for point in range(self.geometry.num_points)]
        self.masks = np.array(system_of(self.geometry).masks + units)

    def log_success(self, schedule):
        size, signs = self.geometry.num_points, system_of(self.geometry).signs
        state = np.empty((2, 1 << size), dtype=np.float32)
        for layer, (beta, phase) in enumerate(zip(schedule.betas, schedule.phases, strict=True)):
            angles = np.append(beta * signs, np.full(size, np.pi / 2 * (layer == 0)))
            rotate_z(state, self.masks, angles, layer == 0)
            halves = np.full(size, -phase / 2, dtype=np.float32)
            for row in state:
                rotate_x(row, np.cos(halves), np.sin(halves))
        return np.log((state[:, self.optima].astype(float) ** 2).sum() / (1 << size))

    def loss_and_gradient(self, weights):
        """The features are multiples of 1, s and s², so six differences give the whole gradient."""

        def loss(weights):
            return -self.log_success(rule.blind_angles(self.geometry, self.layers, weights))

        value, slopes = loss(weights), np.zeros((2, 3))
        for index in np.ndindex(slopes.shape):
            moved = weights.copy()
            moved[index] += STEP
            slopes[index] = (loss(moved) - value) / STEP
        features = rule.angle_features(self.geometry, self.layers)
        return value, slopes @ np.linalg.lstsq(features[:, :3], features, rcond=None)[0]


def fit_angles(instances):
    """Maximize the mean logarithm of success, from a plain ramp."""
    start = np.zeros((2, 9))
    start[:, :2] = [[-0.7, 1], [-0.7, -1]]

    def objective(weights):
        parts = [each.loss_and_gradient(weights.reshape(start.shape)) for each in instances]
        value, gradient = (np.mean(each, axis=0) for each in zip(*parts, strict=True))
        return value, gradient.ravel()

    found = minimize(objective, start.ravel(), jac=True, method="BFGS", options={"gtol": 3e-3})
    return found.x.reshape(start.shape).round(2)


def fit_power(instances, angle_weights):
    """Match the logarithm of success, and also return the typical factor that is left."""
    successes = [
        each.log_success(rule.blind_angles(each.geometry, each.layers, angle_weights))
        for each in instances
    ]
    features = np.array([rule.power_features(i.geometry, i.layers) for i in instances])
    by_chance = np.log([each.shares[each.degree] for each in instances])
    found = least_squares(
        lambda weights: expit(features @ weights) * by_chance - successes,
        np.zeros(features.shape[1]),
    )
    return found.x.round(2), np.exp(found.fun.std())


if __name__ == "__main__":
    training = [Instance(seed) for seed in range(INSTANCES)]
    angles = fit_angles(training)
    power, factor = fit_power(training, angles)
    print("ANGLE_WEIGHTS =", tuple(map(tuple, angles.tolist())))
    print("POWER_WEIGHTS =", tuple(power.tolist()))
    print(f"The model of success is typically off by a factor of {factor:.2f}.")
