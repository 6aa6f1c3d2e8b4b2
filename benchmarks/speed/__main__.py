"""python benchmarks/speed [PART...], on a machine that is otherwise idle.

The parts are peers, kernels, cores, startup, growth and scale; `peers:gwo` picks rows by name.
"""

import sys
from importlib import import_module

for word in sys.argv[1:] or ["peers", "kernels", "cores", "startup", "growth", "scale"]:
    part, *chosen = word.split(":")
    print(f"\n## {part}\n", flush=True)
    import_module(part).main(*chosen)
