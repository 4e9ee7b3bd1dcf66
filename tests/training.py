"""Fit QAOA's blind rule on random instances: ``python -m tests.training``.

It rewrites ``schedules/_qaoa_weights.json``, in about five minutes. No named geometry takes part.
"""

import json
from functools import cache

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.stats import binom

from qiskit_contextuality.geometry._internal import fix_points, system_of
from qiskit_contextuality.primitives._rotations._kernels import rotate_x, rotate_z
from qiskit_contextuality.schedules import _qaoa as rule
from qiskit_contextuality.schedules._network import WEIGHTS_FILE, Network
from tests.instances import drawn_instance, max_cut
from tests.support import all_levels

# The numbers here were chosen, not fitted.
INSTANCES = 5000
# Adam's steps, and the instances in each.
STEPS = 6000
BATCH = 24
# The tanh units of each network.
UNITS = 24
# Each list is drawn from, so an entry that is repeated is more frequent.
KINDS = ["sparse", "regular", "dense", "regular", "uneven"]
LAYERS = [1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 6, 8, 12, 16]
# Success that is less than this far above chance, in its logarithm, weighs so much more.
MARGIN = 0.3
WEIGHT_NEAR_CHANCE = 6
# The step of the finite difference in a mixer's phase, in radians.
PHASE_STEP = 0.02


class Instance:
    def __init__(self, seed, geometry=None):
        rng = np.random.default_rng([seed, 1])
        points = int(rng.integers(3, 8) if rng.random() < 0.15 else rng.integers(8, 17))
        geometry = geometry or drawn_instance(KINDS[seed % len(KINDS)], points, rng)
        self.geometry = fix_points(geometry).geometry
        self.layers = int(rng.choice(LAYERS))
        self.levels = all_levels(self.geometry)
        self.degree = self.levels.min()
        self.optima = np.flatnonzero(self.levels == self.degree)
        self.shares = np.bincount(self.levels) / len(self.levels)
        self.log_chance = np.log(self.shares[self.degree])
        self._size = self.geometry.num_points
        units = [1 << point for point in range(self._size)]
        self._masks = np.array(system_of(self.geometry).masks + units)

    def _phase(self, state, beta, fresh=False):
        angles = np.full(len(self._masks), np.pi / 2 * fresh)
        angles[: -self._size] = beta * system_of(self.geometry).signs
        rotate_z(state, self._masks, angles, fresh)

    def _mixed(self, state, phase):
        state, halves = state.copy(), np.full(self._size, -phase / 2, dtype=np.float32)
        for row in state:
            rotate_x(row, np.cos(halves), np.sin(halves))
        return state

    def _states(self, schedule):
        """Return the state after each layer."""
        states = [np.empty((2, 1 << self._size), dtype=np.float32)]
        for layer, (beta, phase) in enumerate(zip(schedule.betas, schedule.phases, strict=True)):
            state = states[-1].copy()
            self._phase(state, beta, layer == 0)
            states.append(self._mixed(state, phase))
        return states[1:]

    def _log_success(self, state):
        return np.log((state[:, self.optima].astype(float) ** 2).sum() / (1 << self._size) + 1e-12)

    def log_success(self, schedule):
        return self._log_success(self._states(schedule)[-1])

    def slopes(self, schedule):
        """Return log success, and its slopes in each layer's log β and log phase (by adjoints)."""
        states = self._states(schedule)
        slopes = np.zeros((len(schedule), 2))
        back = np.zeros_like(states[-1])
        back[:, self.optima] = states[-1][:, self.optima]
        back *= 2 / (np.vdot(back, back) + 1e-9)
        for layer in reversed(range(len(schedule))):
            beta = schedule.betas[layer]
            phase = schedule.phases[layer]
            after = states[layer]
            turned = self._mixed(after, PHASE_STEP) - self._mixed(after, -PHASE_STEP)
            slopes[layer, 1] = phase * np.vdot(back, turned) / (2 * PHASE_STEP)
            back, before = self._mixed(back, -phase), self._mixed(after, -phase)
            slopes[layer, 0] = beta * (back[1] * before[0] - back[0] * before[1]) @ self.levels
            if layer:
                self._phase(back, -beta)
                # The kernel takes angles modulo a turn, which can negate the whole state.
                back *= np.sign(np.vdot(back, states[layer - 1]))
        return self._log_success(states[-1]), slopes


class CompleteGraph:
    """Max-Cut of a complete graph of any size: its state depends only on how many bits are set."""

    def __init__(self, size):
        self.geometry = fix_points(max_cut(size)).geometry
        ones = np.arange(size)
        self._levels = size * (size - 1) // 2 - ones * (size - ones)
        self._start = np.sqrt(binom.pmf(ones, size - 1, 0.5))
        self._turns, self._modes = eigh_tridiagonal(0.0 * ones, np.sqrt(ones[1:] * ones[:0:-1]))
        self.shares = np.bincount(self._levels, self._start**2)
        self.log_chance = np.log(self.shares[self._levels.min()])

    def _log_successes(self, angles):
        """Take many schedules at once, each with a row of β and phase for each layer."""
        states = self._start + 0j
        for betas, phases in angles.transpose(1, 2, 0)[..., None]:
            states = (states * np.exp(1j * betas * self._levels)) @ self._modes
            states = (states * np.exp(0.5j * phases * self._turns)) @ self._modes.T
        return np.log((np.abs(states[:, self._levels == self._levels.min()]) ** 2).sum(axis=1))

    def log_success(self, schedule):
        return self._log_successes(np.array([[schedule.betas, schedule.phases]]).mT)[0]

    def slopes(self, schedule):
        angles = np.column_stack([schedule.betas, schedule.phases])
        steps = 1e-6 * np.eye(angles.size + 1, angles.size, -1).reshape(-1, *angles.shape)
        here, *moved = self._log_successes(angles * (1 + steps))
        return here, (np.reshape(moved, angles.shape) - here) / 1e-6


def descend(network, batch, steps, rate):
    """Run Adam. ``batch(network)`` gives some inputs, and the loss's slope in their outputs."""
    means, squares = ([np.zeros_like(each) for each in network] for _ in range(2))
    for step in range(1, steps + 1):
        inputs, slopes = batch(network)
        units = np.tanh(inputs @ network.inner)
        inner = (slopes @ network.outer.T) * (1 - units**2)
        gradients = inputs.T @ slopes, inputs.T @ inner, units.T @ slopes
        pace = rate * min(step / 100, 1) * (1 - step / steps)
        for weights, gradient, mean, square in zip(network, gradients, means, squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            weights -= pace * (mean / np.sqrt(square / (1 - 0.99**step) + 1e-12) + 0.01 * weights)
    return Network(*(each.round(3) for each in network))


def untrained(inputs, outputs, rng):
    inner = rng.normal(0, 0.4, (inputs, UNITS))
    return Network(np.zeros((inputs, outputs)), inner, np.zeros((UNITS, outputs)))


def fit_angles(instances, rng):
    """Maximize the mean logarithm of success, from a plain ramp, and keep it above chance."""

    def batch(network):
        inputs = []
        slopes = []
        for index in rng.integers(len(instances), size=BATCH):
            each = instances[index]
            layers = int(rng.choice(LAYERS))
            value, slope = each.slopes(rule.blind_angles(each.geometry, layers, network))
            close = value - each.log_chance < min(MARGIN, -each.log_chance / 4)
            inputs.append(rule.angle_inputs(each.geometry, layers))
            slopes.append(
                -(WEIGHT_NEAR_CHANCE if close else 1) * slope / max(np.linalg.norm(slope) / 3, 1)
            )
        return np.vstack(inputs), np.vstack(slopes)

    start = untrained(rule.angle_inputs(instances[0].geometry, 1).shape[1], 2, rng)
    start.linear[:2] = [[0.1, -0.4], [0.5, -0.5]]
    return descend(start, batch, STEPS, 0.006)


def fit_gain(instances, angles, rng):
    """Match the logarithm of success, and also return the typical factor that is left."""
    cases = [(each, int(layers)) for each in instances for layers in rng.choice(LAYERS, 3)]
    inputs = np.array([rule.gain_inputs(i.geometry, layers, i.shares) for i, layers in cases])
    successes = np.array(
        [i.log_success(rule.blind_angles(i.geometry, p, angles)) for i, p in cases]
    )
    by_chance = np.array([each.log_chance for each, _ in cases])

    def errors(network, rows):
        gains = np.tanh(network(inputs[rows])[:, 0])
        return (1 - gains) / 2 * by_chance[rows] - successes[rows], gains

    def batch(network):
        rows = rng.integers(len(cases), size=256)
        error, gains = errors(network, rows)
        return inputs[rows], (-error.clip(-1, 1) * by_chance[rows] * (1 - gains**2))[:, None]

    found = descend(untrained(inputs.shape[1], 1, rng), batch, STEPS, 0.01)
    return found, np.exp(errors(found, slice(None))[0].std())


if __name__ == "__main__":
    rule.features_of = cache(rule.features_of)
    training = [Instance(seed) for seed in range(INSTANCES)]
    generator = np.random.default_rng(0)
    # The largest has nearly as many contexts as a search can have.
    training += [CompleteGraph(size) for size in range(17, 46)] * 7
    networks = {"angles": fit_angles(training, generator)}
    networks["gain"], factor = fit_gain(training, networks["angles"], generator)
    plain = {name: [part.tolist() for part in each] for name, each in networks.items()}
    WEIGHTS_FILE.write_text(json.dumps(plain).replace("], [", "],\n[") + "\n")
    print(f"The model of success is typically off by a factor of {factor:.2f}.")
