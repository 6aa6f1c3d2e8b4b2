"""Random streams: one for each purpose and island, all derived from the run's seed."""

from zlib import crc32

import numpy as np


def stream(seed: int, purpose: str, *indices: int) -> np.random.Generator:
    """A generator that is independent of those for other purposes and indices."""
    spawn_key = (crc32(purpose.encode()), *indices)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=spawn_key))


def key(rng: np.random.Generator) -> int:
    """A fresh key for one kernel's draws (see `swarm.base.draws`)."""
    return rng.bit_generator.random_raw() >> 1
