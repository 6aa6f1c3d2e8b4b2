"""What the families of the catalogue are made with."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from importlib import import_module
from numbers import Integral
from typing import TypeAlias

from numpy.typing import ArrayLike

from swarm.base.arrays import Matrix
from swarm.base.errors import InputError
from swarm.problems.problem import Problem


@dataclass(frozen=True)
class Request:
    """A problem's name, and the size and shift that the user asked for, if any."""

    name: str
    asked_variables: int | None
    asked_objectives: int | None
    asked_shift: ArrayLike | None = None

    def variables(self, default: int, least: int, most: int) -> int:
        return self._size("variable", self.asked_variables, default, least, most)

    def objectives(self, default: int, least: int, most: int) -> int:
        return self._size("objective", self.asked_objectives, default, least, most)

    def _size(self, noun: str, asked: object, default: int, least: int, most: int) -> int:
        if asked is None:
            return default
        if isinstance(asked, Integral) and least <= int(asked) <= most:
            return int(asked)
        allowed = f"exactly {least}" if least == most else f"from {least} to {most:,}"
        raise InputError(f"{self.name} takes {allowed} {noun}{'s' * (most > 1)}; got {asked!r}")


Builder: TypeAlias = Callable[[Request], Problem]


class Compiled:
    """A module's kernel with all arguments but the points filled in, which pickles by name.

    numba pickles a kernel by value, and the copy has no disk cache: each actor would compile it.
    """

    def __init__(self, kernel: Callable[..., Matrix], *arguments: object) -> None:
        self._kernel, self._arguments = kernel, arguments

    def __call__(self, x: Matrix) -> Matrix:
        return self._kernel(x, *self._arguments)

    def __reduce__(self) -> tuple[object, ...]:
        return _by_name, (self._kernel.__module__, self._kernel.__name__, self._arguments)


def _by_name(module: str, name: str, arguments: tuple[object, ...]) -> Compiled:
    # Ray hands over read-only arrays, which numba would take for a new type.
    return Compiled(getattr(import_module(module), name), *deepcopy(arguments))
