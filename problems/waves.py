"""A cosine that vectorises, where the C library's takes one number at a time."""

from math import factorial, pi

import numpy as np

from swarm.base.kernel import summing_kernel

# Taylor's series of sin(πr) / r in r², highest power first; cut off below 1e-17 for |r| <= 1/2.
_SINE = tuple((-1) ** k * pi ** (2 * k + 1) / factorial(2 * k + 1) for k in reversed(range(11)))


@summing_kernel
def versine(turns: float) -> float:
    """1 - cos(2π turns), as 2 sin²(π turns), which keeps its precision near whole turns."""
    r = turns - np.rint(turns)
    square = r * r
    series = _SINE[0]
    for coefficient in _SINE[1:]:
        series = series * square + coefficient
    return 2.0 * square * series * series
