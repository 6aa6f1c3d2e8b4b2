import numpy as np
import pytest

from swarm.studies.findings import Case, Findings, Run


def _findings(names, objectives, seeds=3, islands=4, points=20, title="A study"):
    """Random runs, with one case for each number of objectives."""
    rng = np.random.default_rng(1)
    cases, runs = [], []
    links = [(a, b, 1 + a) for a in range(islands) for b in range(islands) if a != b]
    steps = list(range(1, 61))
    for number, m in enumerate(objectives):
        reference = rng.random((2 * points, m)).tolist() if m > 1 else None
        case = Case(f"{title} {number}", 5, m, [False] * m, None, False, reference)
        cases.append(case)
        for name in names:
            for seed in range(seeds):
                traffic = ("senders", "messages", "accepted", "ignored")
                run = Run(
                    case.name,
                    name,
                    seed,
                    {},
                    success=True,
                    fun=rng.random() if m == 1 else None,
                    indicators={"igdp": rng.random()} if m > 1 else {},
                    iterations=60,
                    nfev=6000,
                    messages=int(rng.integers(1, 1000)),
                    islands=islands,
                    convergence=[(100 * step, rng.random() / step) for step in steps],
                    course={"iteration": steps} | {key: rng.random(60).tolist() for key in traffic},
                    edges=[] if seed else links,
                    front=[] if seed or m == 1 else rng.random((points, m)).tolist(),
                )
                runs.append(run)
    configurations = {name: {"topology": name} for name in names}
    return Findings(title, title, cases, configurations, {}, ["igdp"], len(runs), runs)


@pytest.fixture
def make_findings():
    return _findings
