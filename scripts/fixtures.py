"""Write run folders that stop halfway, with an island for every algorithm, as test fixtures.

Run it once for each new format version, with a new suffix. The older fixtures must keep resuming.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import swarm
from swarm import algorithms
from swarm.core.checkpoint import Place
from swarm.records.folder import RunFolder

FIXTURES = Path(__file__).parent.parent / "tests" / "fixtures"


def write(kind: str, problem: str, suffix: str) -> None:
    path = FIXTURES / f"stopped-{kind}-{suffix}"
    swarm.minimize(
        problem,
        variables=3,
        algorithm=[name for name in algorithms.names() if algorithms.get(name).objectives == kind],
        population=6,
        iterations=6,
        seed=1,
        engine="inline",
        callback=lambda now: now.iteration == 3,
        out=path,
    )
    # Nothing of the machine that wrote them.
    folder = RunFolder.open(path)
    checkpoint, run, result = folder.checkpoint(), folder.run(), folder.result()
    folder.save(replace(checkpoint, places=[Place()] * len(checkpoint.places)))
    result["islands"] = [island | {"node": "", "pid": 0} for island in result["islands"]]
    (path / "run.json").write_text(json.dumps(run | {"working_folder": "."}) + "\n")
    (path / "result.json").write_text(json.dumps(result) + "\n")


if __name__ == "__main__":
    write("one", "rastrigin", sys.argv[1])
    write("several", "zdt1", sys.argv[1])
