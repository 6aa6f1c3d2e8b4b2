"""The problem as the user gave it, checked for what can be told without calling it."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf
from numbers import Real
from operator import index
from typing import Any

import numpy as np

from swarm.base.arrays import Matrix, Vector
from swarm.base.errors import InputError, unknown
from swarm.evaluation.command import split
from swarm.evaluation.functions import Function
from swarm.problems.problem import Problem

MOST_VARIABLES = 1_000_000
MOST_OBJECTIVES = 20


@dataclass(frozen=True)
class Request:
    """The problem as the user gave it; see `swarm.minimize` for the fields."""

    problem: Function | Problem | str | None = None
    bounds: Any = None
    variables: int | None = None
    objectives: int | None = None
    vectorized: bool = False
    args: Any = ()
    constraints: Any = ()
    maximize: Any = None
    integrality: Any = None
    shift: Any = None
    command: Any = None
    command_constraints: int = 0
    on_error: str = "raise"
    timeout: float | None = None

    def __post_init__(self) -> None:
        _check_count("variables", self.variables, MOST_VARIABLES)
        _check_count("objectives", self.objectives, MOST_OBJECTIVES)
        if self.problem is None and self.command is None:
            raise InputError("give a problem (a function or a name), or a command")
        if self.problem is not None and self.command is not None:
            raise InputError("give a problem or a command, not both (quote the whole command)")
        if self.command_constraints:
            _check_count("command_constraints", self.command_constraints, MOST_VARIABLES)
            if self.command is None:
                raise InputError("command_constraints needs a command; try constraints")
        if self.on_error not in ("raise", "skip"):
            raise unknown("on_error", self.on_error, ("raise", "skip"))
        timeout = self.timeout
        if timeout is not None and not (isinstance(timeout, Real) and 0 < timeout < inf):
            raise InputError(f"timeout must be a number of seconds above 0; got {timeout!r}")

    def record(self) -> dict[str, Any]:
        """What can be written down: enough to ask again if the functions were given by name.

        None stands for a function that has no name, and for `args` that JSON would change.
        """
        return {
            "problem": self.problem if isinstance(self.problem, str) else None,
            "bounds": None if self.bounds is None else pairs_of(self.bounds).tolist(),
            "variables": self.variables and int(self.variables),
            "objectives": self.objectives and int(self.objectives),
            "vectorized": bool(self.vectorized),
            "constraints": [c if isinstance(c, str) else None for c in listed(self.constraints)],
            "args": _plain(list(arguments_of(self))),
            "command": None if self.command is None else split(self.command),
            "command_constraints": int(self.command_constraints or 0),
            "on_error": self.on_error,
            "timeout": self.timeout and float(self.timeout),
            **{
                name: np.asarray(getattr(self, name)).tolist()
                for name in ("maximize", "integrality", "shift")
            },
        }


def arguments_of(request: Request) -> tuple[Any, ...]:
    return tuple(request.args) if isinstance(request.args, tuple | list) else (request.args,)


def _plain(values: list[Any]) -> list[Any] | None:
    try:
        return values if json.loads(json.dumps(values, allow_nan=False)) == values else None
    except (TypeError, ValueError):
        return None


def listed(constraints: Any) -> list[Any]:
    several = isinstance(constraints, Iterable) and not isinstance(constraints, str | Mapping)
    return list(constraints) if several else [] if constraints is None else [constraints]


def _check_count(name: str, value: Any, most: int) -> None:
    try:
        fits = value is None or 1 <= index(value) <= most
    except TypeError:
        fits = False
    if not fits:
        raise InputError(f"{name} must be a whole number from 1 to {most:,}; got {value!r}")


def pairs_of(bounds: Any) -> Matrix:
    if hasattr(bounds, "lb"):  # scipy.optimize.Bounds
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    try:
        pairs = np.array(bounds, dtype=np.float64, ndmin=2)
        if pairs.ndim == 2 and pairs.shape[1] == 2 and len(pairs):
            return pairs
    except (TypeError, ValueError):
        pass
    shown = " ".join(repr(bounds).split())[:60]
    raise InputError(f"bounds must be (low, high) pairs, one for each variable; got {shown}")


def box_of(bounds: Any, variables: int | None) -> tuple[Vector, Vector]:
    pairs = pairs_of(bounds)
    _check_count("variables", len(pairs), MOST_VARIABLES)
    for i, (low, high) in enumerate(pairs.tolist()):
        if not np.isfinite(high - low):
            raise InputError(f"the bounds of x[{i}] must be finite; got {low:g}:{high:g}")
        if low > high:
            raise InputError(
                f"the bounds of x[{i}] are reversed: {low:g}:{high:g} (try {high:g}:{low:g})"
            )
    if variables and len(pairs) not in (1, variables):
        raise InputError(f"{variables} variables need 1 or {variables} bounds; got {len(pairs)}")
    pairs = np.broadcast_to(pairs, (variables or len(pairs), 2))
    return pairs[:, 0].copy(), pairs[:, 1].copy()
