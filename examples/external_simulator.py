"""The longest throw under a ceiling, by a program that sometimes fails. From a terminal:

swarm run --command "python3 examples/projectile.py" --command-constraints 1 --maximize \\
    --bounds 5:85,10:40 --on-error skip --timeout 10 --evaluations 96 --islands 2 --population 8
"""

import sys
from pathlib import Path

import swarm


def throw(**settings):
    return swarm.minimize(
        command=[sys.executable, "-S", Path(__file__).with_name("projectile.py")],
        command_constraints=1,
        bounds=[(5, 85), (10, 40)],
        maximize=True,
        on_error="skip",
        timeout=10,
        islands=2,
        population=8,
        evaluations=96,
        seed=1,
        **settings,
    )


if __name__ == "__main__":
    result = throw()
    print(f"{result.fun:.1f} m at {result.x[0]:.1f} degrees and {result.x[1]:.1f} m/s")
    print(f"{result.skipped} of {result.nfev} evaluations were skipped")
