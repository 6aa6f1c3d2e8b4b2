"""DTLZ1 to DTLZ7 (Deb, Thiele, Laumanns and Zitzler 2005), for any number of objectives m.

The first m - 1 variables place a point along the front; the others set its distance g from it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from swarm.base.arrays import Matrix, Vector
from swarm.base.kernel import kernel, summing_kernel
from swarm.problems.catalogue import fronts
from swarm.problems.catalogue.family import Builder, Compiled, Request
from swarm.problems.catalogue.waves import versine
from swarm.problems.problem import Formula, Problem


@summing_kernel
def _bowl(tail: Vector) -> float:
    g = 0.0
    for j in range(len(tail)):
        g += (tail[j] - 0.5) ** 2
    return g


@summing_kernel
def _ripples(tail: Vector) -> float:
    g = 0.0
    for j in range(len(tail)):
        z = tail[j] - 0.5
        g += z * z + versine(10.0 * z)
    return 100.0 * g


@kernel
def _onto_sphere(f: Vector, radius: float) -> None:
    """Turn the angles in f[1:], in right angles and with the first one last, into a point."""
    for j in range(len(f) - 1, 0, -1):
        angle = f[j] * (np.pi / 2.0)
        f[j] = radius * np.sin(angle)
        radius *= np.cos(angle)
    f[0] = radius


@kernel
def plane(x: Matrix, m: int) -> Matrix:
    """DTLZ1."""
    f = np.empty((len(x), m))
    for i in range(len(x)):
        rest = 0.5 * (1.0 + _ripples(x[i, m - 1 :]))
        for j in range(m - 1):
            f[i, m - 1 - j] = rest * (1.0 - x[i, j])
            rest *= x[i, j]
        f[i, 0] = rest
    return f


@kernel
def sphere(x: Matrix, m: int, rippled: bool, alpha: int) -> Matrix:
    """DTLZ2, DTLZ3 (rippled) and DTLZ4 (alpha = 100)."""
    f = np.empty((len(x), m))
    for i in range(len(x)):
        tail = x[i, m - 1 :]
        for j in range(m - 1):
            f[i, m - 1 - j] = x[i, j] ** alpha
        _onto_sphere(f[i], 1.0 + (_ripples(tail) if rippled else _bowl(tail)))
    return f


@kernel
def curve(x: Matrix, m: int, steep: bool) -> Matrix:
    """DTLZ5 and DTLZ6 (steep)."""
    f = np.empty((len(x), m))
    for i in range(len(x)):
        g = 0.0
        for j in range(m - 1, x.shape[1]):
            g += x[i, j] ** 0.1 if steep else (x[i, j] - 0.5) ** 2
        f[i, m - 1] = x[i, 0]
        for j in range(1, m - 1):
            f[i, m - 1 - j] = (1.0 + 2.0 * g * x[i, j]) / (2.0 * (1.0 + g))
        _onto_sphere(f[i], 1.0 + g)
    return f


@kernel
def patches(x: Matrix, m: int) -> Matrix:
    """DTLZ7."""
    f = np.empty((len(x), m))
    for i in range(len(x)):
        total = 0.0
        for j in range(m - 1, x.shape[1]):
            total += x[i, j]
        g = 1.0 + 9.0 * total / (x.shape[1] - m + 1)
        f[i, m - 1] = (1.0 + g) * m
        for j in range(m - 1):
            f[i, j] = x[i, j]
            f[i, m - 1] -= x[i, j] * (1.0 + np.sin(3.0 * np.pi * x[i, j]))
    return f


def _plane_front(m: int) -> Matrix:
    return 0.5 * fronts.simplex(m)


def _curve_front(m: int) -> Matrix:
    """The arc at g = 0. Above three objectives, points off it are nondominated too."""
    x = np.full((fronts.POINTS, m), 0.5)
    x[:, 0] = np.linspace(0.0, 1.0, fronts.POINTS)
    return curve(x, m, False)


def _patches_front(m: int) -> Matrix:
    # The last objective falls by t(1 + sin 3πt) for each other objective t, so a point is
    # nondominated exactly when each t makes that larger than any smaller t does: up to the first
    # peak, and from where the peak's height is regained to the second. Rounded inwards.
    first_peak, regained, second_peak = 0.251411, 0.631627, 0.859400
    gap = regained - first_peak
    t = fronts.cube(m - 1) * (second_peak - gap)
    t[t > first_peak] += gap
    return patches(np.column_stack([t, np.zeros(len(t))]), m)


def _builder(
    description: str,
    tail: int,
    front: Callable[[int], Matrix],
    function: Callable[..., Matrix],
    *options: object,
) -> Builder:
    def build(request: Request) -> Problem:
        m = request.objectives(3, least=2, most=20)
        variables = request.variables(m - 1 + tail, least=m, most=100_000)
        return Problem(
            request.name,
            low=np.zeros(variables),
            high=np.ones(variables),
            model=Formula(Compiled(function, m, *options)),
            objectives=m,
            front=partial(front, m),
            description=description,
            source="Deb et al. 2005",
        )

    return build


PROBLEMS: dict[str, Builder] = {
    "dtlz1": _builder("A flat front behind many local ones.", 5, _plane_front, plane),
    "dtlz2": _builder("A spherical front.", 10, fronts.sphere, sphere, False, 1),
    "dtlz3": _builder("A sphere behind many local fronts.", 10, fronts.sphere, sphere, True, 1),
    "dtlz4": _builder(
        "A sphere whose points crowd its rim.", 10, fronts.sphere, sphere, False, 100
    ),
    "dtlz5": _builder("A front that narrows to a curve.", 10, _curve_front, curve, False),
    "dtlz6": _builder("A curve that is hard to reach.", 10, _curve_front, curve, True),
    "dtlz7": _builder("A front of separate patches.", 20, _patches_front, patches),
}
