"""The inline engine against its own kernels, called from a compiled loop with no Python in it."""

from functools import partial
from time import perf_counter

import numba
import numpy as np
from pairs import heading, in_turn, row, spread
from peers import ISLANDS, ITERATIONS, POPULATION, PSO, VARIABLES, ours

import swarm
from swarm.algorithms.parts.flight import fly
from swarm.algorithms.pso import remember
from swarm.problems.catalogue import cec2008


@numba.njit
def search(function, x, velocity, box):
    moved, pbest, shift = np.empty_like(x), x.copy(), np.zeros(VARIABLES)
    values, zeros = np.full((len(x), 1), np.inf), np.zeros(len(x))
    keys, followed = np.arange(ISLANDS) << 32, np.zeros(len(x), np.int64)
    for iteration in range(ITERATIONS):
        remember(x, function(x, shift, 0.0), zeros, pbest, values, zeros)
        leader = pbest[values.argmin()].copy().reshape(1, -1)
        inertia = 0.9 - 0.5 * iteration / ITERATIONS
        fly(
            x,
            moved,
            velocity,
            pbest,
            leader,
            followed,
            box,
            inertia,
            2.0,
            2.0,
            keys,
        )
        x, moved = moved, x


def alone(name: str, seed: int) -> float:
    high = swarm.problems.get(f"cec2008-{name}").high
    x = np.random.default_rng(seed).uniform(-high, high, (ISLANDS * POPULATION, VARIABLES))
    began = perf_counter()
    search(getattr(cec2008, name), x, 0.1 * x, np.array([-high, high, 0.4 * high]))
    return ITERATIONS * len(x) / (perf_counter() - began)


def main() -> None:
    heading("Problem", "Engine, µs an island's iteration", "Kernels alone", "Share of their speed")
    for name in ("rosenbrock", "rastrigin"):
        engine = partial(ours, f"cec2008-{name}", iterations=ITERATIONS, **PSO)
        whole, bare = POPULATION * 1e6 / in_turn(engine, partial(alone, name))
        row(name, spread(whole, ".1f"), spread(bare, ".1f"), spread(bare / whole))
