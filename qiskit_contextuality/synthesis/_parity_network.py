"""CX networks on fully connected qubits that *visit* some parities: each appears on some wire.

A parity is a bit mask over the wires' first contents. For a ⊕ b and a ⊕ b ⊕ c, the open network
``cx(a, b) cx(b, c)`` visits both. A closed one also restores the wires. The problem is that of
Amy, Azimzadeh and Mosca (arXiv:1712.01859).
"""

from collections.abc import Collection, Iterator
from itertools import permutations

from .._gf2 import bits_of

Network = list[tuple[int, int]]

# The greedy method takes time quadratic in the number of parities. This limit was chosen by hand.
_MAX_GREEDY_PARITIES = 1000


def closed_network(num_wires: int, parities: Collection[int]) -> Network:
    """Return (control, target) pairs that visit every parity and then restore the wires."""
    candidates = [_gray_walk(parities)]
    if 1 < sum(parity.bit_count() > 1 for parity in parities) <= _MAX_GREEDY_PARITIES:
        network = open_network(num_wires, parities)
        undoing = restoring_network(
            parities_after(network, [1 << wire for wire in range(num_wires)])
        )
        candidates.append(network + min(undoing, network[::-1], key=len))
    return min(candidates, key=len)


def open_network(num_wires: int, parities: Collection[int]) -> Network:
    """Return (control, target) pairs that visit every parity, and leave the wires as they fall."""
    pending = [parity for parity in parities if parity.bit_count() > 1]
    if len(pending) > _MAX_GREEDY_PARITIES:
        return _gray_walk(parities)
    network: Network = []
    layers = [0] * num_wires
    while pending:
        support = list(bits_of(min(pending, key=int.bit_count)))
        while len(support) > 1:
            users = {
                wire: sum((parity >> wire & 1) << row for row, parity in enumerate(pending))
                for wire in support
            }
            # A CX toggles its control in every parity that holds its target. Take the one that
            # shortens the others most, and among equals the one that can start first.
            control, target = min(
                permutations(support, 2),
                key=lambda pair: (
                    (users[pair[0]] ^ users[pair[1]]).bit_count() - users[pair[0]].bit_count(),
                    max(layers[pair[0]], layers[pair[1]]),
                ),
            )
            network.append((control, target))
            layers[control] = layers[target] = max(layers[control], layers[target]) + 1
            support.remove(control)
            pending = [parity ^ (parity >> target & 1) << control for parity in pending]
            pending = [parity for parity in pending if parity.bit_count() > 1]
    return network


def parities_after(network: Network, on_wires: list[int]) -> list[int]:
    """Return the parity on each wire after the network, given those before it."""
    on_wires = list(on_wires)
    for control, target in network:
        on_wires[target] ^= on_wires[control]
    return on_wires


def with_repeats_marked(network: Network) -> Iterator[tuple[tuple[int, int], bool]]:
    """Yield each gate, and whether its wires' next gate is the same, which is then left out.

    Such a gate and its repeat only visit the parity of two wires, as one ``rzz`` does.
    """
    last_on: dict[int, int] = {}
    doubled = set()
    repeats = set()
    for index, (control, target) in enumerate(network):
        last = last_on.get(control, -1)
        is_next = last >= 0 and last == last_on.get(target)
        if is_next and last not in repeats and network[last] == (control, target):
            doubled.add(last)
            repeats.add(index)
        last_on[control] = last_on[target] = index
    for index, gate in enumerate(network):
        if index not in repeats:
            yield gate, index in doubled


def _gray_walk(parities: Collection[int]) -> Network:
    """Gather each parity on its highest wire, in Gray-code order: optimal for dense sets."""
    by_target: dict[int, list[int]] = {}
    for parity in parities:
        target = parity.bit_length() - 1
        by_target.setdefault(target, []).append(parity ^ 1 << target)
    network: Network = []
    for target, rests in sorted(by_target.items()):
        held = 0
        for rest in [*sorted(rests, key=_gray_position), 0]:
            network += [(control, target) for control in bits_of(held ^ rest)]
            held = rest
    return network


def _gray_position(code: int) -> int:
    position = 0
    while code:
        position ^= code
        code >>= 1
    return position


def restoring_network(on_wires: list[int]) -> Network:
    """Return a network that takes independent parities back to one variable per wire."""
    on_wires = list(on_wires)
    network: Network = []

    def add(control: int, target: int) -> None:
        on_wires[target] ^= on_wires[control]
        network.append((control, target))

    def gain(pair: tuple[int, int]) -> int:
        off_diagonal = on_wires[pair[1]] ^ 1 << pair[1]
        return off_diagonal.bit_count() - (off_diagonal ^ on_wires[pair[0]]).bit_count()

    moved = [wire for wire, form in enumerate(on_wires) if form != 1 << wire]
    pairs = [(control, target) for target in moved for control in range(len(on_wires))]
    pairs = [pair for pair in pairs if pair[0] != pair[1]]
    while pairs and gain(best := max(pairs, key=gain)) > 0:
        add(*best)
    for wire in range(len(on_wires)):
        if not on_wires[wire] >> wire & 1:
            add(next(row for row in range(wire, len(on_wires)) if on_wires[row] >> wire & 1), wire)
        for row in range(len(on_wires)):
            if row != wire and on_wires[row] >> wire & 1:
                add(wire, row)
    return network
