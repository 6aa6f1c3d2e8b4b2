"""A cosine that vectorises, where the C library's takes one number at a time."""

import numpy as np

from swarm.base.kernel import summing_kernel

# sin(πr) / r in r², highest power first: Taylor's series, cut to eight terms by Chebyshev
# economisation over |r| <= 1/2.
_SINE = (
    -2.1133714397960313e-05,
    0.0004659870919775174,
    -0.007370364352718201,
    0.08214587882077493,
    -0.5992645288256148,
    2.550164039861884,
    -5.167712780049786,
    3.1415926535897927,
)


@summing_kernel
def versine(turns: float) -> float:
    """1 - cos(2π turns), as 2 sin²(π turns), which keeps its precision near whole turns."""
    r = turns - np.rint(turns)
    square = r * r
    series = _SINE[0]
    for coefficient in _SINE[1:]:
        series = series * square + coefficient
    return 2.0 * square * series * series
