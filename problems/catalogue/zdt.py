"""ZDT1 to ZDT6 (Zitzler, Deb and Thiele 2000).

The first variable places a point along the front; the others set its distance g from it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from swarm.base.arrays import Matrix, Vector
from swarm.base.errors import InputError
from swarm.base.kernel import kernel, summing_kernel
from swarm.problems.catalogue import fronts
from swarm.problems.catalogue.family import Builder, Compiled, Request
from swarm.problems.catalogue.waves import versine
from swarm.problems.problem import Formula, Problem

_SOURCE = "Zitzler et al. 2000"
_HEAD, _WORD = 30, 5  # The bits of ZDT5's first substring, and of each other one.

# Where f1 is nondominated: up to each valley of f2, from where f2 passes the valley before.
# Rounded inwards.
_ZDT3_PIECES = (
    (0.0, 0.0830015),
    (0.1822288, 0.2577623),
    (0.4093137, 0.4538821),
    (0.6183968, 0.6525117),
    (0.8233318, 0.8518328),
)
_ZDT6_PEAK = float(np.arctan(9.0 * np.pi) / (6.0 * np.pi))  # The x1 at which f1 is least.


@summing_kernel
def _mean(tail: Vector) -> float:
    total = 0.0
    for j in range(len(tail)):
        total += tail[j]
    return total / len(tail)


@kernel
def zdt1(x: Matrix) -> Matrix:
    f = np.empty((len(x), 2))
    for i in range(len(x)):
        first, g = x[i, 0], 1.0 + 9.0 * _mean(x[i, 1:])
        f[i, 0], f[i, 1] = first, g - np.sqrt(first * g)
    return f


@kernel
def zdt2(x: Matrix) -> Matrix:
    f = np.empty((len(x), 2))
    for i in range(len(x)):
        first, g = x[i, 0], 1.0 + 9.0 * _mean(x[i, 1:])
        f[i, 0], f[i, 1] = first, g - first * first / g
    return f


@kernel
def zdt3(x: Matrix) -> Matrix:
    f = zdt1(x)
    for i in range(len(x)):
        f[i, 1] -= f[i, 0] * np.sin(10.0 * np.pi * f[i, 0])
    return f


@summing_kernel
def zdt4(x: Matrix) -> Matrix:
    f = np.empty((len(x), 2))
    for i in range(len(x)):
        first, g = x[i, 0], 1.0
        for j in range(1, x.shape[1]):
            g += x[i, j] ** 2 + 10.0 * versine(2.0 * x[i, j])
        f[i, 0], f[i, 1] = first, g - np.sqrt(first * g)
    return f


@kernel
def zdt5(x: Matrix) -> Matrix:
    f = np.empty((len(x), 2))
    for i in range(len(x)):
        first, g = 1.0 + x[i, :_HEAD].sum(), 0.0
        for j in range(_HEAD, x.shape[1], _WORD):
            ones = x[i, j : j + _WORD].sum()
            g += 1.0 if ones == _WORD else 2.0 + ones
        f[i, 0], f[i, 1] = first, g / first
    return f


@kernel
def zdt6(x: Matrix) -> Matrix:
    f = np.empty((len(x), 2))
    for i in range(len(x)):
        first = 1.0 - np.exp(-4.0 * x[i, 0]) * np.sin(6.0 * np.pi * x[i, 0]) ** 6
        g = 1.0 + 9.0 * _mean(x[i, 1:]) ** 0.25
        f[i, 0], f[i, 1] = first, g - first * first / g
    return f


def _zdt3_front() -> Matrix:
    first = fronts.along(*_ZDT3_PIECES)
    return np.column_stack([first, 1.0 - np.sqrt(first) - first * np.sin(10.0 * np.pi * first)])


def _zdt5_front(words: int) -> Matrix:
    first = np.arange(1.0, _HEAD + 2.0)
    return np.column_stack([first, words / first])


def _zdt6_front() -> Matrix:
    return fronts.concave(start=zdt6(np.array([[_ZDT6_PEAK, 0.0]]))[0, 0])


def _builder(
    description: str,
    default: int,
    function: Callable[[Matrix], Matrix],
    front: Callable[[], Matrix],
    tail: tuple[float, float] = (0.0, 1.0),
) -> Builder:
    def build(request: Request) -> Problem:
        request.objectives(2, least=2, most=2)
        variables = request.variables(default, least=2, most=100_000)
        low, high = np.full(variables, tail[0]), np.full(variables, tail[1])
        low[0], high[0] = 0.0, 1.0
        return Problem(
            request.name,
            low,
            high,
            model=Formula(Compiled(function)),
            objectives=2,
            front=front,
            description=description,
            source=_SOURCE,
        )

    return build


def _build_binary(request: Request) -> Problem:
    request.objectives(2, least=2, most=2)
    bits = request.variables(_HEAD + 10 * _WORD, least=_HEAD + _WORD, most=100_000)
    words, spare = divmod(bits - _HEAD, _WORD)
    if spare:
        raise InputError(
            f"{request.name} takes a multiple of {_WORD} variables; got {bits} "
            f"(try {bits - spare} or {bits - spare + _WORD})"
        )
    return Problem(
        request.name,
        low=np.zeros(bits),
        high=np.ones(bits),
        model=Formula(Compiled(zdt5)),
        objectives=2,
        integer=np.ones(bits, dtype=bool),
        front=partial(_zdt5_front, words),
        description="Bits that lead away from the front.",
        source=_SOURCE,
    )


PROBLEMS: dict[str, Builder] = {
    "zdt1": _builder("A convex front.", 30, zdt1, fronts.convex),
    "zdt2": _builder("A concave front.", 30, zdt2, fronts.concave),
    "zdt3": _builder("A front in five pieces.", 30, zdt3, _zdt3_front),
    "zdt4": _builder("A front behind many local ones.", 10, zdt4, fronts.convex, (-5.0, 5.0)),
    "zdt5": _build_binary,
    "zdt6": _builder("A front whose points crowd one end.", 10, zdt6, _zdt6_front),
}
