"""A poor network, simulated: every link delays its messages and loses some of them."""

from dataclasses import dataclass
from hashlib import blake2b
from struct import pack


@dataclass(frozen=True)
class Links:
    seed: int
    delay: int = 0
    """Iterations that a message is held beyond the next one."""
    loss: float = 0.0

    def loses(self, source: int, target: int, iteration: int) -> bool:
        """A pure function, so that every engine, a resume and a replay lose the same messages."""
        noise = blake2b(pack("<4Q", self.seed, source, target, iteration), digest_size=6).digest()
        return int.from_bytes(noise) < self.loss * 2**48
