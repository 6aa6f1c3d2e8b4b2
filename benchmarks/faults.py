"""Twenty runs whose actors are killed at random moments, and twenty asynchronous runs replayed."""

import os
import random
import signal
import sys
import tempfile
from pathlib import Path

import swarm
from swarm import algorithms, topologies

RUNS = 20


def kills(scratch: Path) -> None:
    restarts = lost_islands = lost_messages = 0
    for seed in range(RUNS):
        rng, folder, seen = random.Random(seed), scratch / f"kills{seed}", []
        folder.mkdir()
        moments = sorted(rng.uniform(0, 0.9) for _ in range(rng.randint(1, 2)))

        def objective(x, folder=folder):
            (folder / str(os.getpid())).touch()
            return ((x - 1) ** 2).sum(axis=1)

        def assassin(now, folder=folder, moments=moments, rng=rng, seen=seen):
            seen.append(now.fun)
            actors = [file for file in sorted(folder.iterdir()) if int(file.name) != os.getpid()]
            alive = [file for file in actors if not file.read_text()]
            if moments and now.fraction >= moments[0] and alive:
                moments.pop(0)
                victim = rng.choice(alive)
                victim.write_text("killed")
                os.kill(int(victim.name), signal.SIGKILL)

        result = swarm.minimize(
            objective,
            [(-5, 5)] * 30,
            vectorized=True,
            algorithm="pso",
            islands=6,
            actors=3,
            iterations=400,
            topology=rng.choice(["broadcast", "ring", "gossip", "dynamic"]),
            max_lag=rng.choice([0, 4, None]),
            max_restarts=rng.choice([0, 3, 3]),
            checkpoint_seconds=0.05,
            callback=assassin,
            seed=seed,
        )
        assert result.fun <= min(value for value in seen if value is not None)
        assert all(e.messages == e.delivered + e.undelivered for e in result.traffic.edges)
        assert all(island.lost or island.iterations == 400 for island in result.islands)
        restarts += sum(island.restarts for island in result.islands)
        lost_islands += sum(island.lost for island in result.islands)
        lost_messages += result.traffic.lost
    print(f"{RUNS} runs finished, kept their best and balanced: {restarts} island restarts,")
    print(f"{lost_islands} islands and {lost_messages} messages lost")


def replays(scratch: Path) -> None:
    names, shapes = algorithms.names(), list(topologies.describe())[1:]
    identical = size = steps = 0
    for seed in range(RUNS):
        name, folder = names[seed % len(names)], scratch / f"replay{seed}"
        result = swarm.minimize(
            "dtlz2" if algorithms.get(name).objectives == "several" else "cec2008-rastrigin",
            variables=12,
            algorithm=name,
            islands=4,
            population=20,
            topology=shapes[seed % len(shapes)],
            iterations=200,
            max_lag=(5, 30, None)[seed % 3],
            seed=seed,
            out=folder,
        )
        assert result.lag > 0
        identical += swarm.replay(folder).identical
        size += (folder / "trace.bin").stat().st_size
        steps += sum(island.iterations for island in result.islands)
    print(f"{identical} of {RUNS} replays identical; {size / steps:.1f} bytes an island iteration")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for measure in (replays, kills):
            if measure.__name__ in sys.argv or len(sys.argv) == 1:
                measure(Path(scratch))
