"""The shifted functions F1 to F6 of the CEC 2008 large-scale competition (Tang et al. 2007).

Each is a function of z = x - shift. They are arranged so that no large terms cancel near z = 0.
"""

from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files

import numpy as np

from swarm.base.arrays import Matrix, Vector
from swarm.base.kernel import kernel, summing_kernel
from swarm.problems.catalogue.family import Builder, Compiled, Request
from swarm.problems.catalogue.waves import versine
from swarm.problems.problem import Formula, Problem


@summing_kernel
def sphere(x: Matrix, shift: Vector, bias: float) -> Matrix:
    f = np.empty((len(x), 1))
    for i in range(len(x)):
        total = 0.0
        for j in range(x.shape[1]):
            z = x[i, j] - shift[j]
            total += z * z
        f[i, 0] = total
    return _biased(f, bias)


@kernel
def schwefel(x: Matrix, shift: Vector, bias: float) -> Matrix:
    f = np.empty((len(x), 1))
    for i in range(len(x)):
        # Magnitudes order as their bits do, with NaN on top, and an integer maximum vectorises.
        largest = np.int64(0)
        for j in range(x.shape[1]):
            largest = max(largest, np.float64(abs(x[i, j] - shift[j])).view(np.int64))
        f[i, 0] = np.int64(largest).view(np.float64)
    return _biased(f, bias)


@summing_kernel
def rosenbrock(x: Matrix, shift: Vector, bias: float) -> Matrix:
    f = np.empty((len(x), 1))
    for i in range(len(x)):
        valleys, squares = 0.0, 0.0
        for j in range(x.shape[1] - 1):
            z, following = x[i, j] - shift[j], x[i, j + 1] - shift[j + 1]
            valley = z * (z + 2.0) - following  # (z + 1)² - (following + 1)
            valleys += valley * valley
            squares += z * z
        f[i, 0] = 100.0 * valleys + squares
    return _biased(f, bias)


@summing_kernel
def rastrigin(x: Matrix, shift: Vector, bias: float) -> Matrix:
    f = np.empty((len(x), 1))
    for i in range(len(x)):
        total = 0.0
        for j in range(x.shape[1]):
            z = x[i, j] - shift[j]
            total += z * z + 10.0 * versine(z)
        f[i, 0] = total
    return _biased(f, bias)


@summing_kernel
def griewank(x: Matrix, shift: Vector, bias: float) -> Matrix:
    f = np.empty((len(x), 1))
    frequency = 1.0 / (2.0 * np.pi * np.sqrt(np.arange(1.0, x.shape[1] + 1.0)))
    for i in range(len(x)):
        total, product = 0.0, 1.0
        for j in range(x.shape[1]):
            z = x[i, j] - shift[j]
            total += z * z
            product *= 1.0 - versine(z * frequency[j])
        f[i, 0] = total / 4000.0 + (1.0 - product)
    return _biased(f, bias)


@summing_kernel
def ackley(x: Matrix, shift: Vector, bias: float) -> Matrix:
    f = np.empty((len(x), 1))
    n = x.shape[1]
    for i in range(len(x)):
        squares, ripples = 0.0, 0.0
        for j in range(n):
            z = x[i, j] - shift[j]
            squares += z * z
            ripples += versine(z)
        f[i, 0] = -20.0 * np.expm1(-0.2 * np.sqrt(squares / n)) - np.e * np.expm1(-ripples / n)
    return _biased(f, bias)


@kernel
def _biased(f: Matrix, bias: float) -> Matrix:
    # Apart from the sums, or reordering could add the bias first and round small terms away.
    for i in range(len(f)):
        f[i, 0] += bias
    return f


@cache
def _shifts() -> Matrix:
    table = files("swarm.problems.catalogue").joinpath("data/cec2008-shifts.csv").read_text("utf-8")
    return np.loadtxt(table.splitlines(), delimiter=",")


def _build(
    number: int,
    function: Callable[..., Matrix],
    reach: float,
    bias: float,
    description: str,
    request: Request,
) -> Problem:
    request.objectives(1, least=1, most=1)
    variables = request.variables(100, least=2 if function is rosenbrock else 1, most=1000)
    shift = _shifts()[:variables, number - 1].copy()
    return Problem(
        request.name,
        low=np.full(variables, -reach),
        high=np.full(variables, reach),
        model=Formula(Compiled(function, shift, bias)),
        optimum=bias,
        description=description,
        source=f"Tang et al. 2007, F{number}",
    )


PROBLEMS: dict[str, Builder] = {
    "cec2008-sphere": partial(_build, 1, sphere, 100.0, -450.0, "One smooth bowl."),
    "cec2008-schwefel": partial(_build, 2, schwefel, 100.0, -450.0, "The largest deviation."),
    "cec2008-rosenbrock": partial(_build, 3, rosenbrock, 100.0, 390.0, "A narrow, curved valley."),
    "cec2008-rastrigin": partial(_build, 4, rastrigin, 5.0, -330.0, "A grid of deep local minima."),
    "cec2008-griewank": partial(_build, 5, griewank, 600.0, -180.0, "A bowl with coupled ripples."),
    "cec2008-ackley": partial(_build, 6, ackley, 32.0, -140.0, "A funnel in a rippled plain."),
}
