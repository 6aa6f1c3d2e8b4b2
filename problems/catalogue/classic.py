"""The ten functions on which Ferrari et al. compare grey wolf optimisers, in their standard forms.

Each is a function of z = x - shift, with a least value of 0. By default the shift is 0.
"""

from collections.abc import Callable

import numpy as np

from swarm.base.arrays import Matrix, Vector
from swarm.base.draws import uniform
from swarm.base.errors import InputError
from swarm.base.kernel import kernel, summing_kernel
from swarm.problems.catalogue import cec2008
from swarm.problems.catalogue.family import Builder, Compiled, Request
from swarm.problems.catalogue.waves import versine
from swarm.problems.problem import Formula, Problem


@summing_kernel
def sum_and_product(x: Matrix, shift: Vector) -> Matrix:
    """Schwefel 2.22."""
    f = np.empty((len(x), 1))
    for i in range(len(x)):
        total, product = 0.0, 1.0
        for j in range(x.shape[1]):
            size = abs(x[i, j] - shift[j])
            total += size
            product *= size
        f[i, 0] = total + product
    return f


@kernel
def running_sums(x: Matrix, shift: Vector) -> Matrix:
    """Schwefel 1.2."""
    f = np.empty((len(x), 1))
    for i in range(len(x)):
        running, total = 0.0, 0.0
        for j in range(x.shape[1]):
            running += x[i, j] - shift[j]
            total += running * running
        f[i, 0] = total
    return f


@kernel
def quartic(x: Matrix, shift: Vector) -> Matrix:
    """The noise is a hash of z, so that runs repeat. It is uniform on [0, 1), and 0 at z = 0."""
    f = np.empty((len(x), 1))
    for i in range(len(x)):
        total, digest = 0.0, np.uint64(0)
        for j in range(x.shape[1]):
            z = x[i, j] - shift[j] + 0.0  # The sum turns -0 into 0.
            total += (j + 1) * z**4
            digest = (digest ^ (digest >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
            digest += np.float64(z).view(np.uint64)
        f[i, 0] = total + uniform(int(np.int64(digest)), 0)
    return f


@summing_kernel
def weierstrass(x: Matrix, shift: Vector) -> Matrix:
    """With a = 0.5, b = 3 and k up to 20. As b is odd, each term is a^k (1 - cos 2π b^k z)."""
    f = np.empty((len(x), 1))
    for i in range(len(x)):
        total, height, frequency = 0.0, 1.0, 1.0
        for _ in range(21):
            for j in range(x.shape[1]):
                total += height * versine(frequency * (x[i, j] - shift[j]))
            height *= 0.5
            frequency *= 3.0
        f[i, 0] = total
    return f


@kernel
def hgbat(x: Matrix, shift: Vector) -> Matrix:
    """Least at z = -1, where (Σz²/2 + Σz)/n + 1/2, written as Σ(z + 1)²/2n, is 0."""
    f = np.empty((len(x), 1))
    for i in range(len(x)):
        total, squares, bowl = 0.0, 0.0, 0.0
        for j in range(x.shape[1]):
            z = x[i, j] - shift[j]
            total += z
            squares += z * z
            bowl += (z + 1.0) ** 2
        f[i, 0] = np.sqrt(abs((squares - total) * (squares + total))) + 0.5 * bowl / x.shape[1]
    return f


def _shift(request: Request, variables: int, reach: float, best: float) -> Vector:
    asked = 0.0 if request.asked_shift is None else request.asked_shift
    try:
        shift = np.array(asked, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"shift must be a number, or one per variable; got {asked!r}") from None
    if shift.shape not in {(1,), (variables,)}:
        got = len(shift) if shift.ndim == 1 else f"shape {shift.shape}"
        raise InputError(f"shift must be one number, or {variables} (one per variable); got {got}")
    outside = shift[~(abs(best + shift) <= reach)]
    if len(outside):
        raise InputError(
            f"a shift of {outside[0]:g} moves the optimum of {request.name} out of its bounds; "
            f"choose from {-reach - best:g} to {reach - best:g}"
        )
    return np.resize(shift, variables)


def _builder(
    description: str,
    reach: float,
    function: Callable[..., Matrix],
    *options: object,
    best: float = 0.0,
    most: int = 100_000,
) -> Builder:
    def build(request: Request) -> Problem:
        request.objectives(1, least=1, most=1)
        variables = request.variables(30, least=1, most=most)
        return Problem(
            request.name,
            low=np.full(variables, -reach),
            high=np.full(variables, reach),
            model=Formula(Compiled(function, _shift(request, variables, reach, best), *options)),
            optimum=0.0,
            description=description,
            source="Ferrari et al., table V",
        )

    return build


_NO_BIAS = 0.0

PROBLEMS: dict[str, Builder] = {
    "sphere": _builder("One smooth bowl.", 100.0, cec2008.sphere, _NO_BIAS),
    # With many more variables the product overflows.
    "schwefel-2.22": _builder("A sum and a product of sizes.", 10.0, sum_and_product, most=200),
    "schwefel-1.2": _builder("A tilted, narrow bowl.", 100.0, running_sums),
    "schwefel-2.21": _builder("The largest deviation.", 100.0, cec2008.schwefel, _NO_BIAS),
    "quartic": _builder("A flat bowl under noise.", 1.28, quartic),
    "rastrigin": _builder("A grid of deep local minima.", 5.12, cec2008.rastrigin, _NO_BIAS),
    "ackley": _builder("A funnel in a rippled plain.", 32.0, cec2008.ackley, _NO_BIAS),
    "griewank": _builder("A bowl with coupled ripples.", 600.0, cec2008.griewank, _NO_BIAS),
    "weierstrass": _builder("Ripples at every scale.", 0.5, weierstrass),
    "hgbat": _builder("A sharp, curved groove.", 100.0, hgbat, best=-1.0),
}
