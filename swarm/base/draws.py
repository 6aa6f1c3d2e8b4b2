"""Random numbers inside kernels, as pure functions of a key and a counter (SplitMix64).

No state passes from one draw to the next, so loops over them vectorise. Use each counter once
for a key.
"""

import numpy as np
from numpy.typing import NDArray

from swarm.base.kernel import kernel


@kernel
def _bits(key: int, counter: int) -> np.uint64:
    z = np.uint64(key) + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel
def _unit(mantissa: np.uint64) -> float:
    # Bits placed under the exponent of 1.0: AVX2 cannot convert 64-bit integers to floats.
    return np.uint64(mantissa | np.uint64(0x3FF0000000000000)).view(np.float64) - 1.0


@kernel
def uniform(key: int, counter: int) -> float:
    """A number in [0, 1)."""
    return _unit(_bits(key, counter) >> np.uint64(12))


@kernel
def uniform_pair(key: int, counter: int) -> tuple[float, float]:
    """Two independent numbers in [0, 1), of 32 bits each, for the price of one."""
    bits = _bits(key, counter)
    high, low = bits >> np.uint64(32), bits & np.uint64(0xFFFFFFFF)
    return _unit(high << np.uint64(20)), _unit(low << np.uint64(20))


@kernel
def below(key: int, counter: int, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(key, counter) * count)


@kernel
def normal(key: int, counter: int) -> float:
    """A standard normal number (Box-Muller)."""
    radius, angle = uniform_pair(key, counter)
    return np.sqrt(-2.0 * np.log(1.0 - radius)) * np.cos(2.0 * np.pi * angle)


_LANES = 32


@kernel
def words(key: int, count: int) -> NDArray[np.uint32]:
    """At least `count` random 32-bit words, from counters 0 to 95. Quicker than one by one.

    The lanes are SFC64 generators (Doty-Humphrey), which need no 64-bit multiplication.
    """
    a, b, c = np.empty(_LANES, np.uint64), np.empty(_LANES, np.uint64), np.empty(_LANES, np.uint64)
    for lane in range(_LANES):
        a[lane] = _bits(key, 3 * lane)
        b[lane] = _bits(key, 3 * lane + 1)
        c[lane] = _bits(key, 3 * lane + 2)
    drawn = np.empty(((count + 2 * _LANES - 1) // (2 * _LANES), _LANES), np.uint64)
    for step in range(len(drawn)):
        for lane in range(len(a)):
            second, third = b[lane], c[lane]
            drawn[step, lane] = word = a[lane] + second + np.uint64(step)
            a[lane] = second ^ (second >> np.uint64(11))
            b[lane] = third + (third << np.uint64(3))
            c[lane] = ((third << np.uint64(24)) | (third >> np.uint64(40))) + word
    return drawn.reshape(-1).view(np.uint32)


@kernel
def halves(word: np.uint32) -> tuple[float, float]:
    """Two numbers in [0, 1), of 16 bits each: enough for a random weight."""
    high, low = np.int32(word >> np.uint32(16)), np.int32(word & np.uint32(0xFFFF))
    return float(high) * 2.0**-16, float(low) * 2.0**-16
