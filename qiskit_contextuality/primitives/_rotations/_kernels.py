"""The compiled loops over a state. Import this module only where one is about to run.

A state is two rows of float32, the real and the imaginary parts, with a mean square of 1. Entry x
holds the amplitude times i^|x|, which makes an X rotation real, so it turns each row by itself.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._jit import jit

# Z rotations work on blocks of this many bits, whose tables of phases stay in a fast cache.
_PHASE_BITS = 10
# X rotations work on blocks of this many bits. One block and its buffer fill a cache of 32 kB.
_TURN_BITS = 12
_HALF_ANGLE_UNIT = np.float32(math.pi / 2**32)
# The Taylor coefficients of the sine and the cosine, by power.
_S3, _S5, _S7, _S9 = (np.float32((-1) ** k / math.factorial(2 * k + 1)) for k in range(1, 5))
_C2, _C4, _C6, _C8, _C10 = (np.float32((-1) ** k / math.factorial(2 * k)) for k in range(1, 6))
_ONE = np.float32(1)
# Sums must be free to change their order, or they are not vectorized.
_kernel = jit(fastmath=True)


@_kernel
def _weight(mask: int) -> int:
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count


@_kernel
def _turned(x: Any, y: Any, cosine: Any, sine: Any) -> Any:
    """Rotate a vector of the plane."""
    return cosine * x - sine * y, sine * x + cosine * y


@_kernel
def _rephase(real: NDArray, imaginary: NDArray, phases: NDArray, fresh: bool) -> None:
    """Multiply each amplitude by its phase, which is given in 2⁻³² turns."""
    for i in range(len(phases)):
        # A series for half the angle vectorizes, which the library's sine does not.
        h = np.float32(phases[i]) * _HALF_ANGLE_UNIT
        q = h * h
        s = h * (_ONE + q * (_S3 + q * (_S5 + q * (_S7 + q * _S9))))
        c = _ONE + q * (_C2 + q * (_C4 + q * (_C6 + q * (_C8 + q * _C10))))
        cosine = c * c - s * s
        sine = (s + s) * c
        if fresh:
            real[i] = cosine
            imaginary[i] = sine
        else:
            real[i], imaginary[i] = _turned(real[i], imaginary[i], cosine, sine)


@_kernel
def rotate_z(state: NDArray, masks: NDArray, angles: NDArray, fresh: bool) -> None:
    """Apply exp(−iθZ/2) for the product of Z on each mask. A fresh state is taken to be all 1."""
    size = min(state.shape[1], 1 << _PHASE_BITS)
    # Phases are kept in 2⁻³² turns, where sums are exact and wrap around by themselves.
    steps = np.empty((len(masks), size), dtype=np.int32)
    phases = np.zeros(size, dtype=np.int32)
    for term in range(len(masks)):
        step = steps[term]
        step[0] = round(angles[term] % math.tau * (2.0**30 / math.pi))
        filled = 1
        while filled < size:
            sign = -1 if masks[term] & filled else 1
            for i in range(filled):
                step[filled + i] = sign * step[i]
            filled *= 2
        for i in range(size):
            phases[i] -= step[i]
    # In Gray order, a block differs from the last in the few terms that hold one bit.
    start = 0
    signs = np.full(len(masks), 2, dtype=np.int32)
    for block in range(state.shape[1] // size):
        bit = (block & -block) * size
        start ^= bit
        for term in range(len(masks)):
            if masks[term] & bit:
                step = steps[term]
                sign = signs[term]
                for i in range(size):
                    phases[i] += sign * step[i]
                signs[term] = -sign
        _rephase(state[0, start : start + size], state[1, start : start + size], phases, fresh)


@_kernel
def _turn(low: NDArray, high: NDArray, cosine: float, sine: float) -> None:
    for i in range(len(low)):
        low[i], high[i] = _turned(low[i], high[i], cosine, sine)


@_kernel
def _turned_twice(a: Any, b: Any, c: Any, d: Any, c0: Any, s0: Any, c1: Any, s1: Any) -> Any:
    """Turn the amplitudes of 00, 01, 10 and 11, by a cosine and a sine for each of the two bits."""
    a, b = _turned(a, b, c0, s0)
    c, d = _turned(c, d, c0, s0)
    a, c = _turned(a, c, c1, s1)
    b, d = _turned(b, d, c1, s1)
    return a, b, c, d


@_kernel
def _quarters(row: NDArray) -> Any:
    size = len(row) // 4
    return row[:size], row[size : 2 * size], row[2 * size : 3 * size], row[3 * size :]


@_kernel
def _turn_two(row: NDArray, c0: float, s0: float, c1: float, s1: float) -> None:
    """Turn the two highest bits in one pass."""
    a, b, c, d = _quarters(row)
    for i in range(len(a)):
        a[i], b[i], c[i], d[i] = _turned_twice(a[i], b[i], c[i], d[i], c0, s0, c1, s1)


@_kernel
def _turn_two_and_interleave(
    row: NDArray, out: NDArray, c0: float, s0: float, c1: float, s1: float
) -> None:
    """Also make them the lowest, so that every bit in turn gets long, vectorized runs."""
    a, b, c, d = _quarters(row)
    for i in range(len(a)):
        turned = _turned_twice(a[i], b[i], c[i], d[i], c0, s0, c1, s1)
        out[4 * i], out[4 * i + 1], out[4 * i + 2], out[4 * i + 3] = turned


@_kernel
def rotate_x(row: NDArray, cosines: NDArray, sines: NDArray) -> None:
    """Rotate every bit of one row about X, given the cosines and sines of half the angles."""
    # An even number of passes, of two bits each, brings a block back from the buffer.
    bits = min(len(cosines) // 4 * 4, _TURN_BITS)
    size = 1 << bits
    buffer = np.empty(size, dtype=np.float32)
    for end in range(size, len(row) + 1, size):
        source = row[end - size : end]
        target = buffer
        for bit in range(bits - 2, -1, -2):
            _turn_two_and_interleave(
                source, target, cosines[bit], sines[bit], cosines[bit + 1], sines[bit + 1]
            )
            source, target = target, source
        # Depth first, so that most of the higher bits are turned while still in a cache.
        bit = bits
        while end % (4 << bit) == 0:
            part = row[end - (4 << bit) : end]
            _turn_two(part, cosines[bit], sines[bit], cosines[bit + 1], sines[bit + 1])
            bit += 2
    if len(cosines) % 2:
        _turn(row[: len(row) // 2], row[len(row) // 2 :], cosines[-1], sines[-1])


@_kernel
def rotate_x_product(state: NDArray, mask: int, angle: float) -> None:
    """Apply exp(−iθX/2) for the product of X on a mask."""
    cosine = math.cos(angle / 2)
    sine = math.sin(angle / 2)
    powers = np.array([1 + 0j, -1j, -1 + 0j, 1j])
    weight = _weight(mask)
    for x in range(state.shape[1]):
        y = x ^ mask
        if y > x:
            gained = weight - 2 * _weight(x & mask)
            a = complex(state[0, x], state[1, x])
            b = complex(state[0, y], state[1, y])
            a, b = (
                cosine * a + sine * powers[(1 + gained) & 3] * b,
                cosine * b + sine * powers[(1 - gained) & 3] * a,
            )
            state[0, x] = a.real
            state[1, x] = a.imag
            state[0, y] = b.real
            state[1, y] = b.imag


@_kernel
def _turn_and_weigh(low: NDArray, high: NDArray, cosine: float, sine: float) -> tuple[float, float]:
    lower = upper = np.float32(0)
    for i in range(len(low)):
        a, b = _turned(low[i], high[i], cosine, sine)
        low[i] = a
        high[i] = b
        lower += a * a
        upper += b * b
    return float(lower), float(upper)


@_kernel
def rotate_x_and_measure(
    state: NDArray, cosines: NDArray, sines: NDArray, quantiles: NDArray
) -> NDArray:
    """Return the outcome at each sorted quantile after a rotation of every bit. The state is lost.

    Each bit is measured as soon as it is turned, so a half that no shot falls in is left alone:
    a single shot costs two passes over the state, not one for each bit.
    """
    outcomes = np.empty(len(quantiles), dtype=np.int64)
    turned_at = np.full(len(cosines), -1)
    chance_of_0 = np.zeros(len(cosines))
    for shot, quantile in enumerate(quantiles):
        start = 0
        for bit in range(len(cosines) - 1, -1, -1):
            half = 1 << bit
            if turned_at[bit] != start:
                lower = upper = 0.0
                # Sums in single precision stay accurate over runs of this length.
                run = min(half, 1 << 14)
                for row in range(2):
                    for i in range(start, start + half, run):
                        low = state[row, i : i + run]
                        high = state[row, i + half : i + half + run]
                        weights = _turn_and_weigh(low, high, cosines[bit], sines[bit])
                        lower, upper = lower + weights[0], upper + weights[1]
                turned_at[bit] = start
                chance_of_0[bit] = lower / (lower + upper)
            if quantile < chance_of_0[bit] or chance_of_0[bit] == 1:
                quantile /= chance_of_0[bit]
            else:
                quantile = (quantile - chance_of_0[bit]) / (1 - chance_of_0[bit])
                start += half
        outcomes[shot] = start
    return outcomes


@_kernel
def _parity_of_highest(state: NDArray, num_bits: int) -> float:
    """Return the expectation of the product of Z on so many of the highest bits."""
    block_size = state.shape[1] >> num_bits
    total = 0.0
    for block in range(1 << num_bits):
        real = state[0, block * block_size : (block + 1) * block_size]
        imaginary = state[1, block * block_size : (block + 1) * block_size]
        weight = np.float32(0)
        for i in range(block_size):
            weight += real[i] * real[i] + imaginary[i] * imaginary[i]
        total += float(-weight if _weight(block) % 2 else weight)
    return total / state.shape[1]


@_kernel
def cone_values(
    variables: NDArray,
    num_observed: int,
    terms: NDArray,
    masks: NDArray,
    mask_indices: NDArray,
    oracle_angles: NDArray,
    cosines: NDArray,
    sines: NDArray,
) -> NDArray:
    """Run QAOA on one light cone, and return the expectation of its term in each draw.

    The first five arguments are the cone's fields. ``oracle_angles`` is indexed by draw, layer and
    term. The cosines and sines, of half the mixers' angles, are by draw, layer and variable.
    """
    num_draws, num_layers, _ = oracle_angles.shape
    state = np.empty((2, 1 << len(variables)), dtype=np.float32)
    angles = np.empty(len(masks))
    own_cosines = np.empty(len(variables), dtype=np.float32)
    own_sines = np.empty(len(variables), dtype=np.float32)
    values = np.empty(num_draws)
    for draw in range(num_draws):
        for layer in range(num_layers):
            for i in range(len(masks)):
                # The first layer also gives each entry its factor i^|x|.
                angles[i] = math.pi / 2 if layer == 0 and i < len(variables) else 0.0
            for i in range(len(terms)):
                angles[mask_indices[i]] += oracle_angles[draw, layer, terms[i]]
            rotate_z(state, masks, angles, layer == 0)
            for i in range(len(variables)):
                own_cosines[i] = cosines[draw, layer, variables[i]]
                own_sines[i] = sines[draw, layer, variables[i]]
            rotate_x(state[0], own_cosines, own_sines)
            rotate_x(state[1], own_cosines, own_sines)
        values[draw] = _parity_of_highest(state, num_observed)
    return values
