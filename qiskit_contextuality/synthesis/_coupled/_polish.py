"""Exact resynthesis of the pieces of a network that lie on a path of three wires."""

import random
from collections import Counter, deque
from collections.abc import Collection, Sequence
from functools import cache
from itertools import permutations

from .._parity_network import Network, forms_after
from ._graph import Graph

_STEPS = ((0, 1), (1, 0), (2, 1), (1, 2))
_LOOKAHEAD = 100
_Forms = tuple[int, ...]


def polished(
    graph: Graph, forms: Sequence[int], network: Network, parities: Collection[int], passes: int
) -> Network:
    """Return a network, no longer than this one, with the same ends that shows the parities too.

    Each pass goes there and back. All but the last also try pieces of equal length at random,
    which opens savings that no single piece has.
    """
    ends = list(forms), forms_after(network, list(forms))
    wanted, rng = set(parities).difference(*ends), random.Random(0)
    for remaining in reversed(range(passes)):
        for start in ends:
            network = _sweep(graph, list(start), network, wanted, rng if remaining else None)[::-1]
    return network


def _sweep(
    graph: Graph, forms: list[int], network: Network, wanted: set[int], rng: random.Random | None
) -> Network:
    # How often each parity is shown, so that a piece may drop one that another shows too.
    shown, scratch = Counter[int](), list(forms)
    for control, target in network:
        scratch[target] ^= scratch[control]
        shown[scratch[target]] += 1

    def results(steps: Network, start: list[int]) -> list[int]:
        held, found = list(start), []
        for control, target in steps:
            held[target] ^= held[control]
            found.append(held[target])
        return found

    done: Network = []
    ahead, may_wander = network[::-1], True
    while ahead:
        a, b = ahead[-1]
        paths = [(c, a, b) for c in graph.neighbors[a] if c != b]
        paths += [(a, b, c) for c in graph.neighbors[b] if c != a]
        options = []
        for path in paths:
            places, steps = _piece(ahead, path)
            if len(places) > 1:
                start = [forms[wire] for wire in path]
                local, actual = results(steps, [1, 2, 4]), results(steps, start)
                needed = {
                    1 << parity
                    for parity, form in zip(local, actual, strict=True)
                    if form in wanted and shown[form] == actual.count(form)
                }
                ways = _shortest(tuple(forms_after(steps, [1, 2, 4])), sum(needed))
                way = rng.choice(ways) if rng else ways[0]
                saving = len(places) - len(way) + (rng.random() / 2 if rng and may_wander else 0)
                options.append((saving, path, places, way, start, actual))
        if options and max(options)[0] > 0:
            saving, path, places, way, start, actual = max(options)
            for place in places:
                del ahead[place]
            ahead += [(path[control], path[target]) for control, target in reversed(way)]
            shown.subtract(actual)
            shown.update(results(way, start))
            may_wander = saving >= 1
        else:
            done.append(ahead.pop())
            forms[b] ^= forms[a]
            may_wander = True
    return done


def _piece(ahead: Network, path: tuple[int, int, int]) -> tuple[list[int], Network]:
    """Find the gates on a path that can go first. ``ahead`` lists the gates from last to first."""
    places, steps = [], []
    # A gate may pass those that neither write its wires nor read its target.
    read: set[int] = set()
    written: set[int] = set()
    for place in range(len(ahead) - 1, max(len(ahead) - _LOOKAHEAD, 0) - 1, -1):
        control, target = gate = ahead[place]
        inside = control in path and target in path and path[1] in gate
        if inside and target not in read and written.isdisjoint(gate):
            places.append(place)
            steps.append((path.index(control), path.index(target)))
        elif target == path[1]:
            break
        else:
            read.add(control)
            written.add(target)
    return places, steps


@cache
def _shortest(end: _Forms, needed: int) -> list[Network]:
    """Return some of the shortest networks that end so, and show the parities in a set."""
    ways = [steps for seen, steps in _networks()[end] if seen & needed == needed]
    fewest = min(map(len, ways))
    return [steps for steps in ways if len(steps) == fewest]


@cache
def _networks() -> dict[_Forms, list[tuple[int, Network]]]:
    """List, for each end, shortest networks for every set of parities shown on the way."""
    by_end: dict[_Forms, list[tuple[int, Network]]] = {}
    # Trying the steps in different orders gives different networks of one length.
    for order in list(permutations(_STEPS))[::7]:
        start: tuple[_Forms, int] = ((1, 2, 4), 0)
        found: dict[tuple[_Forms, int], Network] = {start: []}
        queue = deque([start])
        while queue:
            forms, seen = state = queue.popleft()
            by_end.setdefault(forms, []).append((seen, found[state]))
            for control, target in order:
                form = forms[target] ^ forms[control]
                after = ((*forms[:target], form, *forms[target + 1 :]), seen | 1 << form)
                if after not in found:
                    found[after] = [*found[state], (control, target)]
                    queue.append(after)
    return by_end
