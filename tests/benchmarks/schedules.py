"""Designed schedules beside the paper's, and how the number of queries grows."""

import math
from contextlib import suppress
from itertools import islice

import numpy as np

from qiskit_contextuality import ContextualityDegreeExperiment, LevelSampler, geometries, schedules
from qiskit_contextuality.classical import solve_degree, violation_distribution
from qiskit_contextuality.experiments._degree._rounds import read_rounds
from qiskit_contextuality.schedules._evolution import normalized, target_levels
from qiskit_contextuality.schedules._optimizer import greedy_payoffs
from tests.benchmarks.tables import duration, section, timed
from tests.geometry.oracles import random_geometry

QUERIES = {"grid": 1, "two-spread": 5, "doily": 8, "eloily": 140}
INSTANCES, FEW_SHOTS = 6, 8


def report(quick=False):
    return "\n".join([_designs(quick), _scaling(quick)])


def _designs(quick):
    rows = []
    for name, queries in islice(QUERIES.items(), 1 if quick else None):
        geometry = geometries.from_name(name)
        exact = violation_distribution(geometry)
        degree = int(np.flatnonzero(exact)[0])
        binomial = schedules.binomial_distribution(geometry.num_contexts)
        models = exact, schedules.blind_distribution(geometry), binomial
        designs = [timed(schedules.design, model, degree, queries) for model in models]
        cells = [f"{schedules.success_probability(exact, each, degree):.4f}" for each, _ in designs]
        cells.append(duration(max(seconds for _, seconds in designs)))
        for model in (exact, binomial):
            curve = (
                2
                * schedules.level_probabilities(exact, schedules.dynamic_beta(model, degree))[
                    :, degree
                ]
            )
            cells.append(f"{curve.max():.4f} in {curve.argmax()}")
        rows.append([name, queries, *cells])
    header = [
        "geometry",
        "queries",
        "informed",
        "blind, moments",
        "blind, binomial",
        "slowest design",
    ]
    return section(
        "Success of a schedule",
        "The exact probability that a noiseless quasi-Grover search returns an optimal "
        "assignment, or the [mirror](../../glossary.md) of one. Our schedules come from "
        "`design`, which is told the degree and is given a model of how many assignments lie at "
        "each level. The informed model is the exact count. The two blind ones try no "
        "assignment: they are `blind_distribution`, which matches the first moments, and the "
        "binomial distribution. The last two columns are the paper's rule, `dynamic_beta`, "
        "stopped at its best query: they give its probability, and the queries that it took.",
        [*header, "paper, informed", "paper, binomial"],
        rows,
    )


class Problem:
    """Counts the queries until an optimum is first seen. A shot without queries counts as one."""

    def __init__(self, geometry, seed):
        self.geometry, self.rng = geometry, np.random.default_rng(seed)
        self.shares = normalized(violation_distribution(geometry))
        self.degree = int(np.flatnonzero(self.shares)[0])
        self.optimal = target_levels(self.shares, self.degree)
        self.levels = np.minimum(range(len(self.shares)), range(len(self.shares))[::-1])
        self.by_chance = self.shares[self.optimal].sum()

    def success(self, schedule):
        return schedules.level_probabilities(self.shares, schedule)[:, self.optimal].sum(axis=1)

    def expected(self, successes):
        """Repeat one search, stopped at the query that makes that cheapest."""
        return min(
            max(queries, 1) / success for queries, success in enumerate(successes) if success
        )

    def uniform(self):
        return 1 / self.by_chance

    def paper_fixed(self):
        return self.expected(self.success(schedules.fixed_beta(len(self.shares) - 1, 50)))

    def paper_informed(self):
        return self.expected(self.success(schedules.dynamic_beta(self.shares, self.degree)))

    def paper_length(self):
        return max(self.success(schedules.dynamic_beta(self.shares, self.degree)).argmax(), 1)

    def ours_informed(self):
        payoffs = greedy_payoffs(self.shares, self.shares * self.optimal)
        return self.expected([self.by_chance, *islice(payoffs, int(2 / self.by_chance**0.5))])

    def paper_blind(self):
        spent, outcomes = 0, {}

        def measure(schedule):
            nonlocal spent
            if schedule not in outcomes:
                outcomes[schedule] = schedules.level_probabilities(self.shares, schedule)[-1]
            shots = self.levels[
                self.rng.choice(len(self.shares), FEW_SHOTS, p=normalized(outcomes[schedule]))
            ]
            found = shots.min() == self.degree
            spent += max(len(schedule), 1) * (shots.argmin() + 1 if found else FEW_SHOTS)
            if found:
                raise StopIteration
            return shots.min()

        with suppress(StopIteration):
            for _ in range(20):
                schedules.bisect_levels(len(self.shares) - 1, measure)
            return math.nan
        return spent

    def durr_hoyer(self):
        spent, span, best = 1, 1.0, self.levels[self.rng.choice(len(self.shares), p=self.shares)]
        while best > self.degree:
            marked = self.shares * (self.levels < best)
            queries = self.rng.integers(math.ceil(span))
            spent += max(queries, 1)
            span = min(span * 6 / 5, 2 ** (self.geometry.rank / 2))
            if (
                self.rng.random()
                < math.sin((2 * queries + 1) * math.asin(marked.sum() ** 0.5)) ** 2
            ):
                best, span = self.levels[self.rng.choice(len(marked), p=marked / marked.sum())], 1.0
        return spent

    def ours_blind(self, shots=FEW_SHOTS):
        experiment = ContextualityDegreeExperiment(
            self.geometry, seed=int(self.rng.integers(2**31)), shots=shots, max_rounds=60
        )
        data = experiment.run(sampler=LevelSampler(), analysis=None, max_queries=3000)
        spent = 0
        for finished in read_rounds(self.geometry, data.block_for_results().data()):
            spent += (finished.amplified + finished.control).sum() * len(finished.plan.schedule)
            if finished.best == self.degree:
                return spent
        return math.nan

    def ours_default(self):
        return self.ours_blind(shots=None)


# Each method, and how many times it is tried on an instance.
METHODS = {
    "uniform": (Problem.uniform, 1),
    "paper, fixed β": (Problem.paper_fixed, 1),
    "paper, informed": (Problem.paper_informed, 1),
    "ours, informed": (Problem.ours_informed, 1),
    "paper, blind": (Problem.paper_blind, 1),
    "Dürr–Høyer": (Problem.durr_hoyer, 50),
    f"ours, blind, {FEW_SHOTS} shots": (Problem.ours_blind, 1),
    "ours, blind, default": (Problem.ours_default, 1),
    "length of the paper's schedule": (Problem.paper_length, 1),
}


def _costs(family):
    problems = [Problem(geometry, seed) for seed, geometry in enumerate(family)]
    costs = np.array(
        [
            [np.mean([method(p) for _ in range(n)]) for method, n in METHODS.values()]
            for p in problems
        ]
    )
    means = np.exp(np.ma.masked_invalid(np.log(costs)).mean(axis=0).filled(np.nan))
    cells = [
        ("" if np.isnan(mean) else f"{mean:,.0f}") + (f" ({missed} missed)" if missed else "")
        for mean, missed in zip(means, np.isnan(costs).sum(axis=0), strict=True)
    ]
    seconds = max(timed(solve_degree, geometry, seed=0)[1] for geometry in family)
    return means, [*cells, duration(seconds)]


def _three_xor(rank):
    drawn = (random_geometry(rank, 2 * rank, seed=1000 * rank + seed) for seed in range(1000))
    return list(islice((each for each in drawn if each.rank == rank), INSTANCES))


def _scaling(quick):
    solve_degree(random_geometry(24, 48, seed=0), seed=0)
    names = ["grid"] if quick else QUERIES
    rows = [[name, *_costs([geometries.from_name(name)] * INSTANCES)[1]] for name in names]
    ranks, means = range(8, 11 if quick else 25, 2), []
    for rank in ranks:
        mean, cells = _costs(_three_xor(rank))
        means.append(mean)
        rows.append([f"3-XOR, rank {rank}", *cells])
    slopes = [
        np.polyfit(np.array(ranks)[np.isfinite(column)], column[np.isfinite(column)], 1)[0]
        for column in np.log2(means).T
    ]
    rows.append(["**exponent in 2^rank**", *(f"**{slope:.2f}**" for slope in slopes), ""])
    return section(
        "Queries until an optimum is first seen",
        "How many oracle queries each method spends, over all its shots and without noise, until "
        "it first measures an optimal assignment. The figures are geometric means over "
        f"{INSTANCES} instances or runs. Runs that missed the optimum are counted in brackets, "
        "and left out of the mean. A 3-XOR instance has random contexts of three points, twice "
        "as many as its rank. The last row fits the cost on those instances to a power of "
        "2^rank: the exponent is 1 for guessing, and 0.5 for Grover's search. The uniform column "
        "guesses at random, and counts a guess as a query. The fixed and informed searches are "
        "repeated, with the number of queries that makes this cheapest, which takes knowing the "
        "answer. The blind searches do not know it. The paper's is its bisection over the "
        f"levels, with {FEW_SHOTS} shots a level, repeated up to 20 times. Dürr–Høyer is the "
        "textbook minimum finding with Grover's search. Ours is the experiment on "
        "`LevelSampler`, counting whole rounds and their controls. The last column is the "
        "longest that `solve_degree` took to prove the degree classically.",
        ["instance", *METHODS, "classical"],
        rows,
    )
