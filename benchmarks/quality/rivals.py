"""The peers on one objective. Each runs until its error counts as 0, or its budget is spent."""

import numpy as np

EQUAL = 1e-8


class Done(Exception):
    pass


class Meter:
    """Keeps the least error within the budget, whatever the peer does with its last batch."""

    def __init__(self, error, evaluations: int) -> None:
        self.error, self.left, self.best = error, evaluations, np.inf

    def __call__(self, x):
        f = self.error(np.ascontiguousarray(x))
        self.best = min(self.best, f[: self.left].min())
        self.left -= len(f)
        if self.left <= 0 or self.best < EQUAL:
            raise Done
        return f


def de1220(meter, bounds, seed):
    import pygmo

    class Problem:
        def fitness(self, x):
            return meter(x[None])

        def get_bounds(self):
            return np.transpose(bounds)

    algorithm = pygmo.de1220(gen=10**7, ftol=0, xtol=0, seed=seed)
    pygmo.algorithm(algorithm).evolve(pygmo.population(Problem(), 50, seed=seed))


def scipy_de(meter, bounds, seed):
    from scipy.optimize import differential_evolution

    while True:  # It stops by itself when its population has collapsed.
        seed += 1000
        differential_evolution(
            lambda x: meter(x.T),
            bounds,
            maxiter=10**7,
            tol=0,
            polish=False,
            rng=seed,
            vectorized=True,
            updating="deferred",
        )


def pymoo_pso(meter, bounds, seed):
    from pymoo.algorithms.soo.nonconvex.pso import PSO
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Box(Problem):
        def _evaluate(self, x, out):
            out["F"] = meter(x)

    low, high = np.transpose(bounds)
    minimize(Box(len(bounds), xl=low, xu=high), PSO(), ("n_gen", 10**7), seed=seed)


def ipop_cma(meter, bounds, seed):
    import cma

    rng, (low, high) = np.random.default_rng(seed), np.transpose(bounds)
    size = 4 + int(3 * np.log(len(bounds)))
    while True:
        options = {"popsize": size, "seed": rng.integers(1, 10**9), "verbose": -9}
        search = cma.CMAEvolutionStrategy(
            rng.uniform(low, high), 0.2 * (high - low).mean(), options
        )
        while not search.stop():
            x = np.array(search.ask())
            inside = x.clip(low, high)
            search.tell(list(x), (meter(inside) + ((x - inside) ** 2).sum(axis=1)).tolist())
        size *= 2


RIVALS = {each.__name__: each for each in (de1220, scipy_de, pymoo_pso, ipop_cma)}


def least_error(rival: str, error, bounds, evaluations: int, seed: int) -> float:
    meter = Meter(error, evaluations)
    try:
        RIVALS[rival](meter, bounds, seed)
    except Done:
        return float(meter.best)
    raise RuntimeError(f"{rival} stopped before its budget was spent")
