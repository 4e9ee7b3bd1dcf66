from fractions import Fraction
from itertools import product
from math import prod

import pytest
from hypothesis import assume, given, settings

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import _separate_tables
from qiskit_contextuality.classical._separate_tables import best_line_line_strategy
from tests.geometry.strategies import instances


def win_rate(geometry, first, second):
    values = [
        [dict(zip(*each, strict=True)) for each in zip(geometry.contexts, table, strict=True)]
        for table in (first, second)
    ]
    agreements = [
        mine[point] == theirs[point]
        for a, mine in enumerate(values[0])
        for b, theirs in enumerate(values[1])
        if a != b
        for point in mine.keys() & theirs.keys()
    ]
    return Fraction(sum(agreements), len(agreements))


def answers(geometry):
    return [
        [values for values in product((1, -1), repeat=len(context)) if prod(values) == sign]
        for context, sign in zip(geometry.contexts, geometry.signs, strict=True)
    ]


def assert_is_reached(geometry, best):
    for table in (best.first, best.second):
        assert all(row in legal for row, legal in zip(table, answers(geometry), strict=True))
    assert win_rate(geometry, best.first, best.second) == best.value


@pytest.mark.parametrize(
    ("name", "value"), [("grid", Fraction(8, 9)), ("doily", Fraction(8, 9)), ("pentagram", 1)]
)
def test_known_values_come_with_their_tables(name, value):
    geometry = geometries.from_name(name)
    best = best_line_line_strategy(geometry)
    assert best.value == value
    assert_is_reached(geometry, best)


@settings(max_examples=60)
@given(instances(4, 5))
def test_the_value_is_that_of_all_pairs_of_tables(geometry):
    assume(prod(map(len, answers(geometry))) <= 64)
    assume(sum(map(len, geometry.contexts)) > len(set().union(*geometry.contexts)))
    tables = list(product(*answers(geometry)))
    best = best_line_line_strategy(geometry)
    assert best.value == max(win_rate(geometry, *pair) for pair in product(tables, repeat=2))
    assert_is_reached(geometry, best)


def test_small_chunks_give_the_same_value(monkeypatch):
    monkeypatch.setattr(_separate_tables, "_CHUNK", 1)
    assert best_line_line_strategy(geometries.grid()).value == Fraction(8, 9)


def test_no_value_is_given_without_a_complete_search(monkeypatch):
    assert best_line_line_strategy(geometries.eloily()) is None
    assert best_line_line_strategy(Geometry([range(40), range(40)], [1, -1])) is None
    monkeypatch.setattr(_separate_tables, "_MAX_WORK", 10**4)
    assert best_line_line_strategy(geometries.doily()) is None
