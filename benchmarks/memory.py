"""Peak memory of the driver and of each actor, as runs grow longer and islands more numerous.

Each case has a fresh process and a fresh Ray. Peaks are the kernel's (VmHWM), so Linux only.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import swarm

CASES = [(4, 10_000), (4, 100_000), (256, 1_000)]
"""Islands and iterations."""


def peak(pid: int | str) -> str:
    kibibytes = Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]
    return f"{int(kibibytes) / 1024:.1f}"


def measure(islands: int, iterations: int) -> None:
    with TemporaryDirectory() as folder:
        result = swarm.minimize(
            "rastrigin",
            variables=30,
            algorithm="pso",
            islands=islands,
            actors=2,
            send_every=1,
            iterations=iterations,
            seed=1,
            out=folder,
        )
        kept = sum(file.stat().st_size for file in Path(folder).rglob("*") if file.is_file())
    actors = sorted({island.pid for island in result.islands})
    print(
        f"{islands:4} islands {min(each.iterations for each in result.islands):8,} iterations",
        f"{result.traffic.messages:8,} messages {result.seconds.search:5.1f} s;",
        f"MiB: driver {peak('self')}, actors {' and '.join(map(peak, actors))};",
        f"folder {kept / 1024:,.0f} KiB",
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(*map(int, sys.argv[1:]))
    else:
        # Compiling the kernels would count in the first case's peak.
        for number, case in enumerate([(4, 10), *CASES]):
            output = None if number else subprocess.DEVNULL
            subprocess.run([sys.executable, __file__, *map(str, case)], stdout=output, check=True)
