"""Rotated and shifted test functions on [-5, 5], each with its least value 0.

`auto` was developed on the first set. The second only confirms it.
"""

import numba
import numpy as np
from scipy.stats import ortho_group

DEVELOPMENT = ("ellipsoid", "rosenbrock", "rastrigin", "ridge")
CONFIRMATION = ("cigar", "ackley", "schaffer", "steps")


@numba.njit(cache=True)
def _values(kind, z):
    n, f = z.shape[1], np.zeros(len(z))
    for k, v in enumerate(z):
        total = other = 0.0
        for i in range(n):
            slope, after = i / (n - 1), v[min(i + 1, n - 1)]
            if kind == 0:
                total += 1e6**slope * v[i] ** 2
            elif kind == 1 and i < n - 1:
                total += 100 * (v[i] * (v[i] + 2) - after) ** 2 + v[i] ** 2
            elif kind == 2:
                total += v[i] ** 2 + 10 - 10 * np.cos(2 * np.pi * v[i])
            elif kind == 3:
                other += (i > 0) * 10**slope * v[i] ** 2
            elif kind == 4:
                total += (1e6 if i else 1.0) * v[i] ** 2
            elif kind == 5:
                total, other = total + 36 * v[i] ** 2 / n, other + np.cos(12 * np.pi * v[i]) / n
            elif kind == 6 and i < n - 1:
                s = np.sqrt(10**slope * (v[i] ** 2 + after**2))
                total += np.sqrt(s) * (1 + np.sin(50 * s**0.2) ** 2) / (n - 1)
            elif kind == 7:
                total += 100**slope * np.floor(4 * v[i] + 0.5) ** 2
        if kind == 3:
            total = v[0] ** 2 + 100 * np.sqrt(other)
        elif kind == 5:
            total = 20 + np.e - 20 * np.exp(-0.2 * np.sqrt(total)) - np.exp(other)
        f[k] = total**2 if kind == 6 else total
    return f


def landscape(name: str, variables: int, seed: int):
    """A function of (n, variables), with a rotation and an optimum drawn from the seed."""
    rng, kind = np.random.default_rng([seed, variables]), (DEVELOPMENT + CONFIRMATION).index(name)
    rotation, optimum = ortho_group.rvs(variables, random_state=rng), rng.uniform(-4, 4, variables)
    return lambda x: _values(kind, (x - optimum) @ rotation)


def hybrid(variables: int, seed: int):
    """Half a rotated ellipsoid, half an unrotated Rastrigin: work for two kinds of searcher."""
    half = variables // 2
    valley = landscape("ellipsoid", half, seed)
    optimum = np.random.default_rng(seed).uniform(-4, 4, variables - half)
    return lambda x: valley(x[:, :half]) + _values(2, x[:, half:] - optimum)
