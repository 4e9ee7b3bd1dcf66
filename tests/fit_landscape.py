"""Fit the prior of QAOA's tuning on random instances: ``python -m tests.fit_landscape``.

It prints the fitted constants of ``experiments/_degree/_landscape.py``, in about a minute. They
maximize the likelihood of exact, noiseless successes. No named geometry takes part.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit, logsumexp

from qiskit_contextuality.experiments._degree import _landscape
from qiskit_contextuality.experiments._degree._rounds import TUNING_STEPS
from qiskit_contextuality.schedules._internal import blind_angles, varied
from tests import training

INSTANCES = 400
POINTS = 48
# The standard deviation of the points at which success is computed, in tuning steps.
SPREAD = 1.3
# What the model cannot explain of a log odds. It keeps the covariance well conditioned.
JITTER = 0.05
UPPER = np.triu_indices(4)


def samples(points, count):
    """Return each instance's log odds at the points, and its steepness."""
    rows, steepnesses = [], []
    # These seeds follow those on which the rule's angles were trained.
    for seed in range(training.INSTANCES, training.INSTANCES + count):
        instance = training.Instance(seed)
        if instance.log_chance > np.log(0.25):
            continue
        ruled = blind_angles(instance.geometry, 2 + seed % 7)
        logs = [instance.log_success(varied(ruled, each * TUNING_STEPS)) for each in points]
        rows.append(logit(np.clip(np.exp(logs), 1e-9, 0.999)))
        steepnesses.append(_landscape.steepness(rows[-1][0], np.exp(instance.log_chance)))
    return np.array(rows), np.array(steepnesses)


def as_prior(values):
    curvature = np.zeros((4, 4))
    curvature[UPPER] = values[:10]
    curvature += np.triu(curvature, 1).T
    small, large, length = np.exp(values[14:17])
    return _landscape.Prior(curvature, values[10:14], (small, large), expit(values[17]), length)


def negative_log_likelihood(prior, points, odds, steepnesses):
    residuals = odds + np.outer(steepnesses, prior.fall(points))
    # Each instance has a height of its own, about which the prior says next to nothing.
    others = JITTER**2 * np.eye(len(points)) + 100
    terms = []
    for size, weight in zip(prior.departures, prior.weights, strict=True):
        covariance = size**2 * prior.correlation(points, points) + others
        misfits = np.sum(residuals.T * np.linalg.solve(covariance, residuals.T), axis=0)
        terms.append(np.log(weight) - (misfits + np.linalg.slogdet(covariance)[1]) / 2)
    return -logsumexp(terms, axis=0).mean()


def fit(count=INSTANCES):
    points = np.random.default_rng(0).normal(0, SPREAD, (POINTS, 4))
    points[0] = 0
    odds, steepnesses = samples(points, count)
    start = np.concatenate([0.05 * np.eye(4)[UPPER], np.zeros(4), np.log([0.3, 1, 0.2]), [-1]])
    scale = np.where(np.arange(len(start)) < 10, 0.02, 1)
    found = minimize(
        lambda x: negative_log_likelihood(as_prior(x * scale), points, odds, steepnesses),
        start / scale,
        method="L-BFGS-B",
    )
    return as_prior(found.x * scale)


if __name__ == "__main__":
    for name, value in fit()._asdict().items():
        print(f"{name}={np.round(value, 4).tolist()},")
