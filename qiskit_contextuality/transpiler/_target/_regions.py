"""Where on a device a circuit should go, before it is known which gates it has."""

from functools import lru_cache

import numpy as np
import rustworkx

from ._device import Device

# One-qubit gates for each entangler, and the time that a qubit waits for each of its entanglers,
# in their durations. Both are as measured on networks for heavy-hex devices.
_ONE_QUBIT_GATES, _WAITING = 1.7, 3.5
# Regions are grown with each of these weights on staying compact.
_COMPACTNESS = (0.5, 1, 2, 4)
_MOST_ROOTS = 200


@lru_cache(maxsize=4)
def quiet_regions(device: Device, size: int, meetings: int) -> list[list[int]]:
    """Return connected sets of qubits, those where a circuit should lose the least first.

    The circuit measures every qubit, and brings random pairs together so many times, at about one
    entangler for each step between them. So a compact region and a good one both help.
    """
    everywhere = range(device.target.num_qubits)
    readout, turning = (
        np.array([device.loss(name, (qubit,)) for qubit in everywhere])
        for name in ("measure", "sx")
    )
    duration = np.median([device.duration(*gate) for gate in device.couplings.values()] or 0)
    waiting = duration * np.array([device.idle_loss(qubit) for qubit in everywhere])
    # A small loss is added so that a device without calibration gets compact regions.
    per_entangler = _ONE_QUBIT_GATES * turning + 2 * _WAITING * waiting + 1e-6
    coupling = np.full((len(everywhere), len(everywhere)), np.inf)
    for pair, gate in device.couplings.items():
        coupling[pair] = device.loss(*gate)
    whole = rustworkx.PyGraph()
    whole.add_nodes_from(everywhere)
    whole.add_edges_from_no_data(device.graph.edge_list())
    distance = rustworkx.distance_matrix(whole)
    usual = np.median(coupling.min(axis=0)[device.qubits] + per_entangler[device.qubits])

    def grown(root: int, compactness: float) -> tuple[int, ...]:
        region, totals, links = [root], distance[root].copy(), coupling[root].copy()
        while len(region) < size:
            gates = (links + per_entangler) * np.sqrt(size) + compactness * usual * totals / len(
                region
            )
            costs = readout + max(meetings, 1) / size * gates
            costs[region] = np.inf
            region.append(qubit := int(costs.argmin()))
            totals, links = totals + distance[qubit], np.minimum(links, coupling[qubit])
        return tuple(sorted(region))

    def loss(region: tuple[int, ...]) -> float:
        qubits, graph = list(region), whole.subgraph(list(region))
        # Half of the entanglers are spread evenly, and half follow the shortest paths.
        traffic = np.array(list(rustworkx.edge_betweenness_centrality(graph).values()))
        losses = np.array([coupling[graph[a], graph[b]] for a, b in graph.edge_list()])
        each = (losses @ traffic / traffic.sum() + losses.mean()) / 2 + per_entangler[qubits].mean()
        return readout[qubits].sum() + meetings * rustworkx.distance_matrix(graph).mean() * each

    if size == 1:
        return [[min(device.qubits, key=readout.__getitem__)]]
    roots = device.qubits[:: len(device.qubits) // _MOST_ROOTS + 1]
    found = {grown(root, weight) for root in roots for weight in _COMPACTNESS}
    return [list(region) for region in sorted(sorted(found), key=loss)]
