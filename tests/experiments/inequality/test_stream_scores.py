"""The error and the p-value of streams, against cases whose answers are known."""

import numpy as np
import pytest
from scipy.stats import binom

from qiskit_contextuality.experiments._inequality._stream_scores import StreamScores
from qiskit_contextuality.experiments._reporting._scores import Answers

ALL = range(6)


def one_stream(questions, good, counts, planned=1):
    answers = Answers(list(questions), np.array(good, dtype=bool), np.array(counts))
    return StreamScores(6, {0: [answers]}, planned)


def test_answers_that_always_agree_within_a_shot_count_once():
    scores = one_stream([*ALL] * 100, [[True] * 600, [False] * 600], [900, 100])
    assert scores.errors == pytest.approx([np.sqrt(0.09 / 1000)] * 6, rel=0.01)
    assert scores.total(ALL).s == pytest.approx(6 * np.sqrt(0.09 / 1000), rel=0.01)


@pytest.mark.parametrize("shots", [100, 10_000])
def test_more_shots_of_the_same_draws_do_not_shrink_the_luck_of_the_draws(shots):
    questions = np.random.default_rng(0).integers(6, size=600)
    total = one_stream(questions, [questions > 0], [shots]).total(ALL)
    assert total.n == pytest.approx(6 * np.mean(questions > 0))
    assert total.s == pytest.approx(6 * np.sqrt(5 / 36 / 600), rel=0.1)


@pytest.mark.parametrize("slots", [10, 40, 160])
def test_the_p_value_holds_for_a_fixed_table_however_many_the_shots(slots):
    """The table fails question 0, so the number of failed slots is binomial."""
    p_values = []
    for failures in range(slots + 1):
        questions = np.array([0] * failures + [1] * (slots - failures))
        p_values.append(one_stream(questions, [questions > 0], [10**6]).p_value(5, ALL))
    chances = binom.pmf(range(slots + 1), slots, 1 / 6)
    for level in p_values:
        assert chances[np.less_equal(p_values, level)].sum() <= level + 1e-12
    # No valid p-value is below the chance of no failure, and the mixture costs a factor of 8.
    assert chances[0] <= p_values[0] <= 8 * chances[0]


def test_a_missing_stream_counts_as_failing():
    whole, half = (one_stream([*ALL] * 20, [[True] * 120], [50], planned) for planned in (1, 2))
    assert (whole.total(ALL).n, half.total(ALL).n) == pytest.approx((6, 3))
    assert whole.p_value(5, ALL) < 1e-8
    assert half.p_value(5, ALL) == 1


def test_a_question_that_was_never_drawn_has_no_share_and_lowers_no_total():
    scores = one_stream([0, 1, 1, 4], [[True] * 4], [50])
    assert np.isnan(scores.shares).tolist() == [False, False, True, True, False, True]
    assert scores.total(ALL).n == pytest.approx(6)


def test_errors_cover_the_truth_with_uneven_questions_and_shots_that_fail_whole():
    rng, rates = np.random.default_rng(1), np.array([0.7, 0.9, 0.95, 0.99, 0.8, 0.97])
    deviations = []
    for _ in range(200):
        streams = {}
        for index in range(5):
            questions = rng.integers(6, size=30)
            good = (rng.random((40, 30)) < rates[questions]) & (rng.random((40, 1)) < 0.95)
            streams[index] = [Answers(questions.tolist(), good, np.ones(40, dtype=int))]
        total = StreamScores(6, streams, 5).total(range(2), range(2, 6))
        deviations.append(abs(total.n - 0.95 * rates.sum()) / total.s)
    assert np.mean(np.less(deviations, 1)) == pytest.approx(0.683, abs=0.08)
    assert np.mean(np.less(deviations, 2)) == pytest.approx(0.954, abs=0.035)
