"""What frames, bytes and reports cost, and from that the load of 1,000 islands on 100 nodes."""

import os
from pathlib import Path
from time import process_time

import numpy as np
import zmq
from pairs import heading, row

import swarm
from swarm.engines.ray.actor_loop import CROWDED_HOLD, LONGEST_HOLD
from swarm.engines.ray.sockets import Keys, Sockets

VARIABLES, ITERATIONS, LAG = 100, 1000, 20
MESSAGE = 8 * VARIABLES + 40


def frame_seconds(size: int, count: int = 5000) -> float:
    """Processor time of both ends, for an encrypted frame on loopback."""
    sockets = Sockets(Keys.make())
    inbound, address = sockets.listen(zmq.PULL, "127.0.0.1")
    outbound, frame, began = sockets.connect(zmq.PUSH, address), bytes(size), process_time()
    for _ in range(count):
        outbound.send(frame)
        inbound.recv()
    sockets.close()
    return (process_time() - began) / count


def run(islands: int, actors: int):
    """The result, and the coordinator's processor time during the search."""
    marks = []
    result = swarm.minimize(
        "cec2008-rastrigin",
        variables=VARIABLES,
        algorithm="pso",
        islands=islands,
        population=4,
        actors=actors,
        iterations=ITERATIONS,
        max_lag=LAG,
        send_every=1,
        seed=1,
        watch=lambda now: isinstance(now, str) or marks.append(process_time()),
    )
    return result, process_time() - marks[0]


def reports(actors: int, seconds: float) -> float:
    """Of all actors: each reports after a stride of iterations, or after a stretch of work."""
    stride, hold = (LAG, CROWDED_HOLD) if actors > os.cpu_count() else (LAG // 2, LONGEST_HOLD)
    return actors * min(ITERATIONS, max(ITERATIONS / stride, seconds / hold))


def main() -> None:
    small, large = frame_seconds(100), frame_seconds(100_000, 1000)
    print(f"A frame: {small * 1e6:.0f} µs, and {(large - small) * 1e4:.1f} ns a byte\n")
    run(16, 16)
    heading(
        "Islands",
        "Actors",
        "Frames",
        "Foreseen",
        "Wire MB",
        "Foreseen",
        "Coordinator, s",
        "Foreseen",
    )
    cases = [(16, 16), (1000, 2), (160, 8), (1000, 16)]
    results = [run(*case) for case in cases]
    # The first two runs give the cost of a report, and of an island's line in it.
    counts = [reports(a, r.seconds.search) for (_, a), (r, _) in zip(cases, results, strict=True)]
    work = np.array([[1, islands / actors] for islands, actors in cases]) * np.c_[counts]
    costs = np.linalg.solve(work[:2], [seconds for _, seconds in results[:2]])
    for (islands, actors), (result, seconds), done in zip(cases, results, work, strict=True):
        traffic, wire = result.traffic, ITERATIONS * actors * MESSAGE
        sizes = f"{traffic.wire_bytes / 1e6:.1f}", f"{wire / 1e6:.1f}"
        row(
            islands,
            actors,
            traffic.frames,
            int(done[0]),
            *sizes,
            f"{seconds:.2f}",
            f"{done @ costs:.2f}",
        )
    print(f"\nA report: {costs[0] * 1e6:.0f} µs, and {costs[1] * 1e6:.1f} µs for each island in it")
    status = Path(f"/proc/{results[0][0].islands[0].pid}/smaps_rollup").read_text().splitlines()
    print(
        "An actor:",
        *(" ".join(line.split()) for line in status if line.startswith(("Rss", "Pss:"))),
    )
    swarm.shutdown()
