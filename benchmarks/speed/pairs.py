"""Contenders run in turn, so that a machine's changing speed touches them alike."""

from collections.abc import Callable

import numpy as np


def in_turn(*contenders: Callable[[int], float], repeats: int = 7) -> np.ndarray:
    """A row of results for each contender, one for each seed. A first round warms them up."""
    rounds = [[contender(seed) for contender in contenders] for seed in range(repeats + 1)]
    return np.array(rounds[1:]).T


def spread(values: np.ndarray, form: str = ".2f") -> str:
    """The median, and the range."""
    return f"{np.median(values):{form}} ({values.min():{form}} to {values.max():{form}})"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")
