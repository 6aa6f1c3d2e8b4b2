"""What migration buys and costs: iterations and messages to a tolerance, and fronts on DTLZ2."""

from statistics import median

import swarm

SEEDS = range(1, 6)


def topologies(engine: str) -> None:
    for topology in ("broadcast", "gossip", "ring", "isolated"):
        results = [
            swarm.minimize(
                "cec2008-sphere",
                variables=100,
                algorithm="pso",
                islands=16,
                population=62,
                topology=topology,
                tolerance=1e-3,
                engine=engine,
                seed=seed,
            )
            for seed in SEEDS
        ]
        print(
            f"{engine:7}{topology:10}",
            f"{median(each.iterations for each in results):7,} iterations",
            f"{median(each.traffic.messages for each in results):7,} messages",
            f"{sum(each.success for each in results)}/{len(results)} reached",
        )


def fronts(engine: str) -> None:
    for algorithm, population in (("dmopso", 16), ("mopso-sigma", 64)):
        values = [
            swarm.minimize(
                "dtlz2",
                algorithm=algorithm,
                islands=8,
                population=population,
                topology="broadcast",
                iterations=100,
                engine=engine,
                seed=seed,
            ).indicators["igdp"]
            for seed in SEEDS
        ]
        print(f"{engine:7}{algorithm:12} IGDp {median(values):.3f} (worst {max(values):.3f})")


if __name__ == "__main__":
    for measure in (topologies, fronts):
        for engine in ("inline", "ray"):
            measure(engine)
