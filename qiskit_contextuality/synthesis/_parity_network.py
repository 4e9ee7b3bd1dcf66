"""CX networks in which each of some parities appears on a wire, on all-to-all qubits."""

from collections.abc import Collection
from itertools import permutations

from .._gf2 import bits_of

Network = list[tuple[int, int]]

# The greedy search takes time quadratic in the number of parities.
_MAX_GREEDY_PARITIES = 1000


def closed_network(num_wires: int, parities: Collection[int]) -> Network:
    """Return (control, target) pairs that visit every parity and then restore the wires."""
    candidates = [_gray_walk(parities)]
    if 1 < sum(parity.bit_count() > 1 for parity in parities) <= _MAX_GREEDY_PARITIES:
        network = open_network(num_wires, parities)
        undoing = _eliminate(forms_after(network, [1 << wire for wire in range(num_wires)]))
        candidates.append(network + min(undoing, network[::-1], key=len))
    return min(candidates, key=len)


def open_network(num_wires: int, parities: Collection[int]) -> Network:
    """Return (control, target) pairs that visit every parity, and leave the wires as they fall."""
    pending = [parity for parity in parities if parity.bit_count() > 1]
    if len(pending) > _MAX_GREEDY_PARITIES:
        return _gray_walk(parities)
    network: Network = []
    clock = [0] * num_wires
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
                    max(clock[pair[0]], clock[pair[1]]),
                ),
            )
            network.append((control, target))
            clock[control] = clock[target] = max(clock[control], clock[target]) + 1
            support.remove(control)
            pending = [parity ^ (parity >> target & 1) << control for parity in pending]
            pending = [parity for parity in pending if parity.bit_count() > 1]
    return network


def forms_after(network: Network, forms: list[int]) -> list[int]:
    """Return the parity on each wire after the network, given those before it."""
    forms = list(forms)
    for control, target in network:
        forms[target] ^= forms[control]
    return forms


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


def _eliminate(forms: list[int]) -> Network:
    """Return a network that takes independent ``forms`` back to one variable per wire."""
    forms = list(forms)
    network: Network = []

    def add(control: int, target: int) -> None:
        forms[target] ^= forms[control]
        network.append((control, target))

    def gain(pair: tuple[int, int]) -> int:
        off_diagonal = forms[pair[1]] ^ 1 << pair[1]
        return off_diagonal.bit_count() - (off_diagonal ^ forms[pair[0]]).bit_count()

    moved = [wire for wire, form in enumerate(forms) if form != 1 << wire]
    pairs = [(control, target) for target in moved for control in range(len(forms))]
    pairs = [pair for pair in pairs if pair[0] != pair[1]]
    while pairs and gain(best := max(pairs, key=gain)) > 0:
        add(*best)
    for wire in range(len(forms)):
        if not forms[wire] >> wire & 1:
            add(next(row for row in range(wire, len(forms)) if forms[row] >> wire & 1), wire)
        for row in range(len(forms)):
            if row != wire and forms[row] >> wire & 1:
                add(wire, row)
    return network
