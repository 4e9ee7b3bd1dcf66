"""A model of a noisy quantum device, whose true χ and repeat agreement are known exactly."""

import numpy as np

from tests.experiments.broken import BrokenDevice, as_read_out, questions_in

#: In this share of the shots, every error is so many times likelier. That ties a stream's answers.
BAD_SHOTS, WORSE_BY = 0.1, 5


class Misreading(BrokenDevice):
    """Gives the inequality's quantum answers, and misreads each observable at its own rate."""

    def __init__(self, geometry, seed=0, worst=0.06):
        super().__init__(seed)
        self._geometry = geometry
        self._rates = worst * np.linspace(0.1, 1, geometry.num_points) ** 2

    def bits(self, circuit, shots):
        contexts = [list(context) for context in self._geometry.contexts]
        questions = questions_in(self._geometry, circuit.metadata)
        values = []
        for points in questions:
            drawn = self.rng.random((shots, len(points))) < 0.5
            if points in contexts:
                is_negative = self._geometry.signs[contexts.index(points)] < 0
                drawn[:, -1] = np.bitwise_xor.reduce(drawn[:, :-1], axis=1) ^ is_negative
            else:
                drawn[:, -1] = drawn[:, 0]
            values.append(drawn)
        factors = np.where(self.rng.random((shots, 1)) < BAD_SHOTS, WORSE_BY, 1)
        rates = factors * self._rates[np.concatenate(questions)]
        misread = self.rng.random(rates.shape) < rates
        return as_read_out(np.hstack(values) ^ misread, circuit.metadata)

    def _mean_product(self, points):
        """The factor by which misreadings shrink the mean product of some readouts."""
        good, bad = (np.prod(1 - 2 * each * self._rates[list(points)]) for each in (1, WORSE_BY))
        return (1 - BAD_SHOTS) * good + BAD_SHOTS * bad

    @property
    def context_means(self):
        return np.array([self._mean_product(context) for context in self._geometry.contexts])

    @property
    def agreements(self):
        repeated = [point for context in self._geometry.contexts for point in context[1:]]
        return np.array([(1 + self._mean_product([point, point])) / 2 for point in repeated])
