"""Connected sets of qubits on which to build a circuit, before its gates are known.

The circuit is taken to measure every qubit, and to bring random pairs together so many times, at
about one entangler for each step between them. So a region should be compact, with low errors.
Regions are grown from many roots. A rough estimate of their losses picks a few for a finer one.
"""

import math

import numpy as np
import rustworkx
from numpy.typing import NDArray

from ._device import Device

# The one-qubit gates that come with an entangler, as measured on networks for heavy-hex devices.
_ONE_QUBIT_GATES = 1.7
# The layers that a qubit waits for each of its entanglers. A rough figure, chosen by hand.
_WAITING_LAYERS = 3.5
# A small loss for every gate, so that a device without calibration gets compact regions.
_LEAST_LOSS = 1e-6
# Regions are grown with each of these weights on the errors, against staying compact. By hand.
_ERROR_WEIGHTS = (0, 0.25, 0.5, 1, 2)
# The most roots. Chosen by hand.
_MOST_ROOTS = 200
# Large regions overlap, so only one root is taken for each so many of their qubits. By hand.
_QUBITS_PER_ROOT = 16
# The regions that get the finer estimate, beside as many of the most compact. Chosen by hand.
_SHORTLIST = 12
# On more than so many qubits, a spread-out region takes too many gates to be worth a try. By hand.
_WIDE = 30
# There a region's distances may be at most so many times the most compact one's. Chosen by hand.
_MOST_SPREAD = 1.06
# A region with more than this share of the qubits would be stretched far by going round the dead
# ones. Chosen by hand.
_MOST_SHARE_TO_AVOID_DEAD = 0.9


def good_regions(device: Device, size: int, num_interactions: int) -> list[list[int]]:
    """Return regions of different shapes: the most compact first, and then by their losses."""
    if size > len(device.qubits):
        return []
    if device.fully_connected:
        return [device.qubits[:size]]
    estimate = _LossEstimate(device, num_interactions)
    # A calibration may call a qubit dead and yet leave its couplings alive.
    dead = [qubit for qubit in device.qubits if device.always_fails("sx", (qubit,))]
    if size > _MOST_SHARE_TO_AVOID_DEAD * len(device.qubits):
        dead = []
    regions = np.array(estimate.grown_regions(size, dead) or estimate.grown_regions(size, []))
    distance_sums, rough_losses = estimate.roughly(regions)
    by_loss = np.argsort(rough_losses, kind="stable")
    by_compactness = np.lexsort([rough_losses, distance_sums])
    shortlist = dict.fromkeys([*by_loss[:_SHORTLIST], *by_compactness[:_SHORTLIST]])
    # The sum of the distances stands for a region's shape.
    by_shape: dict[float, list[int]] = {}
    for index in sorted(shortlist, key=lambda index: estimate.finely(regions[index])):
        by_shape.setdefault(distance_sums[index], regions[index].tolist())
    chosen = [by_shape.pop(min(by_shape)), *by_shape.values()]
    if size <= _WIDE:
        return chosen
    spreads = [device.graph.among(region).distance.sum() for region in chosen]
    most = _MOST_SPREAD * min(spreads)
    return [region for region, spread in zip(chosen, spreads, strict=True) if spread <= most]


class _LossEstimate:
    def __init__(self, device: Device, num_interactions: int) -> None:
        self._device = device
        self._num_interactions = num_interactions
        self._readout = device.losses("measure")
        waiting = 2 * _WAITING_LAYERS * device.layer_time * device.idle_losses
        # What an entangler loses on a qubit, beside its own error.
        self._overhead = _ONE_QUBIT_GATES * device.losses("sx") + waiting + _LEAST_LOSS

    def grown_regions(self, size: int, barred: list[int]) -> list[list[int]]:
        """Return distinct regions without some qubits. There may be none."""
        device = self._device
        gates = np.minimum(device.coupling_losses, 1) + self._overhead
        costs = self._readout * size / max(self._num_interactions, 1) + gates * math.sqrt(size)
        costs /= np.median(gates.min(axis=0)[device.qubits])
        stride = max(len(device.qubits) // _MOST_ROOTS + 1, size // _QUBITS_PER_ROOT)
        roots = [[qubit] for qubit in device.qubits[::stride] if qubit not in barred]
        if not roots:
            return []
        bars = np.zeros(device.graph.size)
        bars[barred] = np.inf
        distinct = {}
        for weight in _ERROR_WEIGHTS:
            for region in device.graph.grown(roots, size, weight * costs + bars):
                distinct[frozenset(region)] = region
        return list(distinct.values())

    def roughly(self, regions: NDArray) -> tuple[NDArray, NDArray]:
        """Return each region's sum of distances, and its loss with the gates spread evenly."""
        graph = self._device.graph
        size = regions.shape[1]
        is_in = np.zeros((len(regions), graph.size), bool)
        np.put_along_axis(is_in, regions, True, axis=1)
        distance_sums = np.array([graph.distance[row][:, row].sum() for row in regions])
        first, second = np.array(graph.edges, int).reshape(-1, 2).T
        has_edge = is_in[:, first] & is_in[:, second]
        edge_sums = (has_edge * self._device.coupling_losses[first, second]).sum(axis=1)
        per_gate = edge_sums / np.maximum(has_edge.sum(axis=1), 1)
        per_gate += self._overhead[regions].mean(axis=1)
        num_gates = self._num_interactions * distance_sums / size**2
        return distance_sums, self._readout[regions].sum(axis=1) + num_gates * per_gate

    def finely(self, region: NDArray) -> float:
        """Return a region's loss with half of the gates on the shortest paths."""
        graph = self._device.graph.among(region.tolist())
        readout = self._readout[region].sum()
        if not graph.edges:
            return readout
        traffic = np.array([*rustworkx.edge_betweenness_centrality(graph.as_rustworkx).values()])
        first, second = region[np.array(graph.edges)].T
        losses = self._device.coupling_losses[first, second]
        per_gate = (np.average(losses, weights=traffic) + losses.mean()) / 2
        per_gate += self._overhead[region].mean()
        return readout + self._num_interactions * graph.distance.mean() * per_gate
