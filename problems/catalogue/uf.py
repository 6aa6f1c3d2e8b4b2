"""UF1 to UF10 of the CEC 2009 competition (Zhang et al. 2008), whose optimal sets are curved.

With m objectives, the first m - 1 variables place a point along the front. Each other variable j
(counted from 0) has a gap y to its optimal value, and adds a penalty to objective j mod m.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from swarm.base.arrays import Matrix, Vector
from swarm.base.kernel import kernel
from swarm.problems.catalogue import fronts
from swarm.problems.catalogue.family import Builder, Compiled, Request
from swarm.problems.catalogue.waves import versine
from swarm.problems.problem import Formula, Problem


@kernel
def _cos(turns: float) -> float:
    return 1.0 - versine(turns)


@kernel
def _sin(turns: float) -> float:
    return 1.0 - versine(turns - 0.25)


@kernel
def _gaps(x: Matrix, m: int) -> Matrix:
    """To the sine wave that all but UF2 and UF3 have as their optimal set."""
    y = np.empty(x.shape)
    step = 0.5 / x.shape[1]
    for i in range(len(x)):
        height, phase = (1.0, 3.0 * x[i, 0]) if m == 2 else (2.0 * x[i, 1], x[i, 0])
        for j in range(x.shape[1]):
            y[i, j] = x[i, j] - height * _sin(phase + (j + 1) * step)
    return y


@kernel
def _shared(penalty: Matrix, m: int) -> Matrix:
    """For each objective, twice the mean penalty of its variables."""
    f = np.empty((len(penalty), m))
    for i in range(len(penalty)):
        for first in range(m - 1, 2 * m - 1):
            total, own = 0.0, range(first, penalty.shape[1], m)
            for j in own:
                total += penalty[i, j]
            f[i, first % m] = 2.0 * total / len(own)
    return f


@kernel
def _bowls(y: Matrix, m: int, steepness: float, ripples: float) -> Matrix:
    """The penalty of each gap is steepness y² + 1 - cos(2π ripples y). Overwrites `y`."""
    for i in range(len(y)):
        for j in range(y.shape[1]):
            y[i, j] = steepness * y[i, j] ** 2 + versine(ripples * y[i, j])
    return _shared(y, m)


@kernel
def _coupled_ripples(y: Matrix) -> Matrix:
    f = np.empty((len(y), 2))
    for i in range(len(y)):
        for first in range(1, 3):
            total, product, own = 0.0, 1.0, range(first, y.shape[1], 2)
            for j in own:
                total += y[i, j] ** 2
                product *= _cos(10.0 * y[i, j] / np.sqrt(j + 1.0))
            f[i, first % 2] = 2.0 * (4.0 * total + 2.0 * (1.0 - product)) / len(own)
    return f


@kernel
def _plus_convex(f: Matrix, x: Matrix) -> Matrix:
    for i in range(len(x)):
        f[i, 0] += x[i, 0]
        f[i, 1] += 1.0 - np.sqrt(x[i, 0])
    return f


@kernel
def _plus_sphere(f: Matrix, x: Matrix) -> Matrix:
    for i in range(len(x)):
        rise, turn = 0.5 * np.pi * x[i, 0], 0.5 * np.pi * x[i, 1]
        f[i, 0] += np.cos(rise) * np.cos(turn)
        f[i, 1] += np.cos(rise) * np.sin(turn)
        f[i, 2] += np.sin(rise)
    return f


@kernel
def uf1(x: Matrix) -> Matrix:
    return _plus_convex(_bowls(_gaps(x, 2), 2, 1.0, 0.0), x)


@kernel
def uf2(x: Matrix) -> Matrix:
    y = np.empty(x.shape)
    for i in range(len(x)):
        for j in range(x.shape[1]):
            phase = 3.0 * x[i, 0] + 0.5 * (j + 1) / x.shape[1]
            height = 0.3 * x[i, 0] * (x[i, 0] * _cos(4.0 * phase) + 2.0)
            y[i, j] = x[i, j] - height * (_sin(phase) if j % 2 else _cos(phase))
    return _plus_convex(_bowls(y, 2, 1.0, 0.0), x)


@kernel
def uf3(x: Matrix) -> Matrix:
    y = np.empty(x.shape)
    for i in range(len(x)):
        for j in range(1, x.shape[1]):
            y[i, j] = x[i, j] - x[i, 0] ** (0.5 + 1.5 * (j - 1) / (x.shape[1] - 2))
    return _plus_convex(_coupled_ripples(y), x)


@kernel
def uf4(x: Matrix) -> Matrix:
    y = _gaps(x, 2)
    for i in range(len(x)):
        for j in range(x.shape[1]):
            y[i, j] = abs(y[i, j]) / (1.0 + np.exp(2.0 * abs(y[i, j])))
    f = _shared(y, 2)
    for i in range(len(x)):
        f[i, 0] += x[i, 0]
        f[i, 1] += 1.0 - x[i, 0] ** 2
    return f


@kernel
def uf5(x: Matrix) -> Matrix:
    f = _bowls(_gaps(x, 2), 2, 2.0, 2.0)
    for i in range(len(x)):
        hump = 0.15 * abs(np.sin(20.0 * np.pi * x[i, 0]))  # N = 10, ε = 0.1
        f[i, 0] += hump + x[i, 0]
        f[i, 1] += hump + 1.0 - x[i, 0]
    return f


@kernel
def uf6(x: Matrix) -> Matrix:
    f = _coupled_ripples(_gaps(x, 2))
    for i in range(len(x)):
        hump = max(0.0, 0.7 * np.sin(4.0 * np.pi * x[i, 0]))  # N = 2, ε = 0.1
        f[i, 0] += hump + x[i, 0]
        f[i, 1] += hump + 1.0 - x[i, 0]
    return f


@kernel
def uf7(x: Matrix) -> Matrix:
    f = _bowls(_gaps(x, 2), 2, 1.0, 0.0)
    for i in range(len(x)):
        place = x[i, 0] ** 0.2
        f[i, 0] += place
        f[i, 1] += 1.0 - place
    return f


@kernel
def uf8(x: Matrix) -> Matrix:
    return _plus_sphere(_bowls(_gaps(x, 3), 3, 1.0, 0.0), x)


@kernel
def uf9(x: Matrix) -> Matrix:
    f = _bowls(_gaps(x, 3), 3, 1.0, 0.0)
    for i in range(len(x)):
        hump = max(0.0, 0.55 * (1.0 - 4.0 * (2.0 * x[i, 0] - 1.0) ** 2))  # ε = 0.1
        f[i, 0] += (hump + x[i, 0]) * x[i, 1]
        f[i, 1] += (hump + 1.0 - x[i, 0]) * x[i, 1]
        f[i, 2] += 1.0 - x[i, 1]
    return f


@kernel
def uf10(x: Matrix) -> Matrix:
    return _plus_sphere(_bowls(_gaps(x, 3), 3, 4.0, 4.0), x)


def _line(first: Vector) -> Matrix:
    return np.column_stack([first, 1.0 - first])


def _uf5_front() -> Matrix:
    return _line(np.linspace(0.0, 1.0, 21))


def _uf6_front() -> Matrix:
    return _line(fronts.along((0.0, 0.0), (0.25, 0.5), (0.75, 1.0)))


def _uf9_front() -> Matrix:
    plane = fronts.simplex(3)
    lesser, greater = np.sort(plane[:, :2]).T
    return plane[3.0 * lesser <= greater + 1e-12]


def _builder(
    description: str,
    function: Callable[[Matrix], Matrix],
    front: Callable[[], Matrix],
    tail: tuple[float, float] = (-1.0, 1.0),
    m: int = 2,
) -> Builder:
    def build(request: Request) -> Problem:
        request.objectives(m, least=m, most=m)
        variables = request.variables(30, least=2 * m - 1, most=100_000)
        low, high = np.full(variables, tail[0]), np.full(variables, tail[1])
        low[: m - 1], high[: m - 1] = 0.0, 1.0
        return Problem(
            request.name,
            low,
            high,
            model=Formula(Compiled(function)),
            objectives=m,
            front=front,
            description=description,
            source="Zhang et al. 2008",
        )

    return build


_WIDE = (-2.0, 2.0)
_SPHERE = partial(fronts.sphere, 3)

PROBLEMS: dict[str, Builder] = {
    "uf1": _builder("A convex front from a sine wave.", uf1, fronts.convex),
    "uf2": _builder("A convex front from a spiral.", uf2, fronts.convex),
    "uf3": _builder("A convex front behind ripples.", uf3, fronts.convex, (0.0, 1.0)),
    "uf4": _builder("A concave front on a plateau.", uf4, fronts.concave, _WIDE),
    "uf5": _builder("A front of 21 points.", uf5, _uf5_front),
    "uf6": _builder("A point and two segments.", uf6, _uf6_front),
    "uf7": _builder("A straight front.", uf7, partial(fronts.simplex, 2)),
    "uf8": _builder("A spherical front.", uf8, _SPHERE, _WIDE, m=3),
    "uf9": _builder("Two flat triangles.", uf9, _uf9_front, _WIDE, m=3),
    "uf10": _builder("A sphere behind many local fronts.", uf10, _SPHERE, _WIDE, m=3),
}
