"""The events that fix an asynchronous run, as a flat list of small whole numbers.

    island, count, thousandths of the time budget, then `count` times: source, age
    island, -1, checksum

The first begins an iteration, with the messages that the island absorbed; a message's age is the
number of iterations since it was sent, and is negative if its sender was further on. The second
ends the iteration, with 16 bits of a checksum of all the island's values so far.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from swarm.core.message import Message


class Begin(NamedTuple):
    island: int
    time_spent: float
    heard: list[tuple[int, int]]


class End(NamedTuple):
    island: int
    checksum: int


def begin(island: int, iteration: int, time_spent: float, heard: Sequence[Message]) -> list[int]:
    numbers = [island, len(heard), round(1000 * time_spent)]
    for message in heard:
        numbers += message.source, iteration - message.iteration
    return numbers


def end(island: int, checksum: int) -> list[int]:
    return [island, -1, checksum & 0xFFFF]


def events(numbers: Iterable[int]) -> Iterator[Begin | End]:
    stream = iter(numbers)
    for island, count, value in zip(stream, stream, stream, strict=True):
        if count < 0:
            yield End(island, value)
        else:
            yield Begin(island, value / 1000, [(next(stream), next(stream)) for _ in range(count)])
