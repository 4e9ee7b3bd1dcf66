import math
from fractions import Fraction
from itertools import combinations, permutations, product

import pytest

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import classical_bounds, solve_degree

MIXED = Geometry([(0, 1, 2), (0, 1), (2,), (1, 2, 3), (0, 3)], [1, -1, 1, -1, 1])
ALL_PAIRS = Geometry(combinations(range(5), 2), [-1] * 10)


def answers(geometry):
    """For each context, the values on its points that multiply to its sign."""
    return [
        [
            dict(zip(context, values, strict=True))
            for values in product((1, -1), repeat=len(context))
            if math.prod(values) == sign
        ]
        for context, sign in zip(geometry.contexts, geometry.signs, strict=True)
    ]


def through(geometry, point):
    return [c for c, context in enumerate(geometry.contexts) if point in context]


def line_line_score(geometry, table, players):
    wins = [
        len({table[c][point] for c in chosen}) == 1
        for point in range(geometry.num_points)
        for chosen in combinations(through(geometry, point), players)
    ]
    return Fraction(sum(wins), len(wins))


def exact_bounds(geometry, **options):
    return classical_bounds(geometry, solve_degree(geometry, seed=0).lower, proven=True, **options)


@pytest.mark.parametrize(
    ("name", "chi"), [("grid", 4), ("doily", 9), ("eloily", 27), ("W(5,2)", 189)]
)
def test_published_chi(name, chi):
    bound = exact_bounds(geometries.from_name(name))["chi"]
    assert (bound.value, bound.tight, bound.note) == (chi, True, "")


def test_published_games():
    grid = exact_bounds(geometries.grid())
    assert (grid["line_line"].value, grid["point_line"].value) == (Fraction(8, 9), Fraction(17, 18))
    doily = exact_bounds(geometries.doily())["line_line"]
    assert (doily.value, doily.tight) == (Fraction(13, 15), True)


@pytest.mark.parametrize("geometry", [geometries.grid(), geometries.pentagram(), MIXED])
def test_point_line_game_over_all_strategies(geometry):
    options = answers(geometry)
    wins = max(
        sum(max(sum(values[p] == v for p, v in row.items()) for row in rows) for rows in options)
        for values in product((1, -1), repeat=geometry.num_points)
    )
    questions = sum(map(len, geometry.contexts))
    assert exact_bounds(geometry)["point_line"].value == Fraction(wins, questions) < 1


@pytest.mark.parametrize(
    ("geometry", "players", "tight"),
    [
        (geometries.grid(), 2, True),
        (geometries.triangle(), 2, True),
        (Geometry(combinations(range(4), 2), [-1] * 6), 2, True),
        (Geometry(combinations(range(4), 2), [-1] * 6), 3, True),
        (ALL_PAIRS, 2, False),
        (ALL_PAIRS, 3, False),
        (ALL_PAIRS, 4, False),
    ],
)
def test_line_line_game_over_all_tables(geometry, players, tight):
    best = max(line_line_score(geometry, table, players) for table in product(*answers(geometry)))
    bound = exact_bounds(geometry, players=players)["line_line"]
    assert bound.tight == tight
    assert best == bound.value if tight else best <= bound.value < 1


def test_violated_contexts_that_share_a_point_beat_the_linear_formula():
    best = max(line_line_score(ALL_PAIRS, table, 2) for table in product(*answers(ALL_PAIRS)))
    assert best > 1 - Fraction(3, math.comb(4, 2)) * Fraction(4, 5)
    assert "may not be tight" in exact_bounds(ALL_PAIRS)["line_line"].note


def best_reply_score(geometry, table):
    """The two-player score when the second player answers a table as well as possible."""

    def wins(own, row):
        return sum(table[c][p] == row[p] for p in row for c in through(geometry, p) if c != own)

    total = sum(max(wins(c, row) for row in rows) for c, rows in enumerate(answers(geometry)))
    pairs = (permutations(through(geometry, p), 2) for p in range(geometry.num_points))
    return Fraction(total, sum(len(list(each)) for each in pairs))


@pytest.mark.slow
def test_separate_tables_gain_nothing_on_the_grid():
    grid = geometries.grid()
    assert max(best_reply_score(grid, table) for table in product(*answers(grid))) == Fraction(8, 9)


def test_separate_tables_can_gain_elsewhere_so_the_bound_names_its_assumption():
    triangle = geometries.triangle()
    bound = exact_bounds(triangle)["line_line"]
    assert max(best_reply_score(triangle, t) for t in product(*answers(triangle))) > bound.value
    assert "same table" in bound.note


def test_unproven_bounds_say_so():
    for bound in classical_bounds(geometries.doily(), 2).values():
        assert not bound.tight
        assert "may not be tight" in bound.note


@pytest.mark.parametrize(
    ("geometry", "players", "reason"),
    [(MIXED, 2, "2 to 3 contexts"), (geometries.grid(), 3, "3 players need 3 contexts")],
)
def test_line_line_game_says_why_it_does_not_apply(geometry, players, reason):
    bound = exact_bounds(geometry, players=players)["line_line"]
    assert bound.value is None
    assert reason in bound.note


@pytest.mark.parametrize(
    ("lower", "players", "message"), [(-1, 2, "no lower"), (4, 2, "no lower"), (1, 1, "2 players")]
)
def test_wrong_arguments(lower, players, message):
    with pytest.raises(ValueError, match=message):
        classical_bounds(geometries.grid(), lower, players=players)
