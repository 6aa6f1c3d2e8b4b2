"""From what a user passes as the problem to a `Problem`."""

import json
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf
from numbers import Real
from operator import index
from pathlib import Path
from typing import Any

import numpy as np

from swarm import problems
from swarm.base.arrays import Matrix, Vector
from swarm.base.errors import InputError, unknown
from swarm.base.modules import users_file
from swarm.problems.adapter import Function, Functions, needs_args
from swarm.problems.command import Command, located, split
from swarm.problems.failures import Failures
from swarm.problems.imports import with_neighbours
from swarm.problems.isolated import Isolated
from swarm.problems.loading import Loader, names_a_file
from swarm.problems.problem import Problem
from swarm.problems.solutions import Solutions
from swarm.problems.trial import UsersModel, first_values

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
            "bounds": None if self.bounds is None else _pairs(self.bounds).tolist(),
            "variables": self.variables and int(self.variables),
            "objectives": self.objectives and int(self.objectives),
            "vectorized": bool(self.vectorized),
            "constraints": [c if isinstance(c, str) else None for c in _listed(self.constraints)],
            "args": _plain(list(_arguments(self))),
            "command": None if self.command is None else split(self.command),
            "command_constraints": int(self.command_constraints or 0),
            "on_error": self.on_error,
            "timeout": self.timeout and float(self.timeout),
            **{
                name: np.asarray(getattr(self, name)).tolist()
                for name in ("maximize", "integrality", "shift")
            },
        }


def declare(request: Request) -> Problem:
    """The problem, as far as it is known without calling the user's function."""
    problem = _continuous(request) if request.command is None else _external(request)
    problem = _with_integers(problem, request.integrality)
    model, skip = problem.model, request.on_error == "skip"
    timeout = request.timeout and float(request.timeout)
    if isinstance(model, Command):
        model = replace(model, integer=problem.integer, skip=skip, timeout=timeout)
    elif isinstance(model, Functions):
        model = replace(model, skip=skip)
        model = Isolated(model, timeout) if timeout else model
    elif timeout:
        raise InputError(f"timeout is for your own function or command, not for {problem.name}")
    else:
        return problem
    return replace(problem, model=model)


def _external(request: Request) -> Problem:
    words = split(request.command)
    if request.vectorized or _arguments(request) or request.shift is not None:
        raise InputError("a command takes one point at a time, and no vectorized, args or shift")
    if request.bounds is None:
        raise InputError("a command needs bounds: a (low, high) pair for each variable")
    low, high = _box(request.bounds, request.variables)
    constraints, limits = _constraints(request, Loader(), ()), request.command_constraints or 0
    checks = Functions(len, constraints, (), False, 1) if constraints else None
    model = Command(located(words), request.objectives, limits, checks)
    count = limits + len(constraints)
    return Problem(shlex.join(words), low, high, model, request.objectives or 1, count)


def _continuous(request: Request) -> Problem:
    loader, given = Loader(), request.problem
    if isinstance(given, str) and not names_a_file(given):
        variables = request.variables
        if variables is None and request.bounds is not None and len(_pairs(request.bounds)) > 1:
            variables = len(_pairs(request.bounds))
        given = problems.get(
            given, variables=variables, objectives=request.objectives, shift=request.shift
        )
    elif request.shift is not None:
        raise InputError("shift moves a function that is named from the catalogue, and no other")
    if isinstance(given, Problem):
        return _amended(given, request, loader)
    objective = loader.function(given) if isinstance(given, str) else given
    if not callable(objective):
        raise InputError(
            f"the problem must be a function, a Problem or a name; got {type(given).__name__}"
        )
    name = given if isinstance(given, str) else getattr(given, "__name__", type(given).__name__)
    if request.bounds is None:
        raise InputError(f"{name} needs bounds: a (low, high) pair for each variable")
    low, high = _box(request.bounds, request.variables)
    args = _arguments(request)
    constraints = _constraints(request, loader, args)
    model = Functions(objective, constraints, args, bool(request.vectorized), request.objectives)
    return Problem(name, low, high, model, request.objectives or 1, len(constraints))


def try_out(problem: Problem, request: Request, x: Matrix) -> tuple[Problem, Solutions, Failures]:
    """Evaluate as few rows of `x` as show the objective's shape. The values are not wasted."""
    failures: Failures = {}
    if not isinstance(problem.model, UsersModel):
        nothing = Solutions.empty(problem.variables, problem.objectives)
        return _directed(problem, request), nothing, failures
    model, f, g = first_values(problem, problem.model, x, failures)
    objectives = f.shape[1]
    if objectives > MOST_OBJECTIVES:
        raise InputError(
            f"{problem.name} returned {objectives} values, and objectives are limited to "
            f"{MOST_OBJECTIVES} (is a sum missing?)"
        )
    problem = replace(problem, model=model, objectives=objectives)
    problem = _directed(problem, request)
    return problem, problem.minimised(x, f, g)[0], failures


def sources(request: Request, problem: Problem) -> list[Path]:
    """The user's files that the objective and the constraints depend on."""
    texts = [c for c in (request.problem, *_listed(request.constraints)) if isinstance(c, str)]
    named = [Path(text.rpartition(":")[0]) for text in texts if names_a_file(text)]
    return with_neighbours([*(path.expanduser().resolve() for path in named), *files_of(problem)])


def files_of(problem: Problem) -> list[Path]:
    """A command's files and those of any functions, with the neighbours that they import."""
    functions = functions_of(problem)
    files = problem.model.files if isinstance(problem.model, Command) else []
    files += filter(None, map(users_file, functions.homes() if functions else ()))
    return with_neighbours(filter(Path.is_file, files))


def functions_of(problem: Problem) -> Functions | None:
    model = problem.model
    if isinstance(model, Command):
        return model.checks
    if isinstance(model, Isolated):
        return model.functions
    return model if isinstance(model, Functions) else None


def release(problem: Problem) -> None:
    """End the process that a function with a timeout keeps between its calls."""
    if isinstance(problem.model, Isolated):
        problem.model.child.close()


def _amended(problem: Problem, request: Request, loader: Loader) -> Problem:
    """A ready-made problem in another box, or with further constraints."""
    for name in ("variables", "objectives"):
        if getattr(request, name) not in (None, getattr(problem, name)):
            raise InputError(
                f"{problem.name} has {getattr(problem, name)} {name}; got {getattr(request, name)}"
            )
    if not isinstance(request.args, tuple | list) or request.args:
        raise InputError(f"{problem.name} takes no args")
    if request.bounds is not None:
        low, high = _box(request.bounds, problem.variables)
        if not (np.array_equal(low, problem.low) and np.array_equal(high, problem.high)):
            problem = replace(problem, low=low, high=high, optimum=None, front=None)
    if constraints := _constraints(request, loader, ()):
        base, rows = problem, slice(None) if request.vectorized else 0
        count = base.constraints + len(constraints)
        if base.constraints:
            constraints += ((lambda x: base.evaluate(x).violation[rows], ()),)
        model = Functions(
            lambda x: base.evaluate(x).f[rows], constraints, (), request.vectorized, base.objectives
        )
        problem = replace(base, model=model, constraints=count, optimum=None, front=None)
    return problem


def _with_integers(problem: Problem, integrality: Any) -> Problem:
    integer = np.zeros(problem.variables, bool) if problem.integer is None else problem.integer
    if integrality is not None:
        flags = np.asarray(integrality)
        if flags.shape not in ((), (1,), integer.shape) or not set(flags.flat) <= {0, 1}:
            raise InputError(
                f"integrality takes True or False, once or for each of the {len(integer)} "
                f"variable(s); got {' '.join(repr(integrality).split())[:60]}"
            )
        if (flags.astype(bool) & ~integer).any():
            integer = integer | flags.astype(bool)
            problem = replace(problem, optimum=None, front=None)
    if not integer.any():
        return problem
    low = np.where(integer, np.ceil(problem.low), problem.low)
    high = np.where(integer, np.floor(problem.high), problem.high)
    for i in np.flatnonzero(low > high):
        raise InputError(
            f"x[{i}] is an integer, and {problem.low[i]:g}:{problem.high[i]:g} holds none"
        )
    return replace(problem, low=low, high=high, integer=integer)


def _directed(problem: Problem, request: Request) -> Problem:
    if request.maximize is None:
        return problem
    flags = np.asarray(request.maximize)
    if flags.dtype.kind != "b" or flags.shape not in ((), (1,), (problem.objectives,)):
        raise InputError(
            f"maximize takes True or False, once or for each of the {problem.objectives} "
            f"objective(s); got {request.maximize!r}"
        )
    turned = replace(problem, maximize=tuple(np.broadcast_to(flags, problem.objectives).tolist()))
    if np.array_equal(turned.signs, problem.signs):
        return problem
    return replace(turned, optimum=None, front=None)


def _constraints(
    request: Request, loader: Loader, args: tuple[Any, ...]
) -> tuple[tuple[Function, tuple[Any, ...]], ...]:
    functions = [
        loader.function(each) if isinstance(each, str) else each
        for each in _listed(request.constraints)
    ]
    for function in functions:
        if not callable(function):
            raise InputError(
                "a constraint must be a function g with g(x) <= 0 where it holds; "
                f"got a {type(function).__name__}"
            )
    return tuple((function, args if needs_args(function) else ()) for function in functions)


def _arguments(request: Request) -> tuple[Any, ...]:
    return tuple(request.args) if isinstance(request.args, tuple | list) else (request.args,)


def _plain(values: list[Any]) -> list[Any] | None:
    try:
        return values if json.loads(json.dumps(values, allow_nan=False)) == values else None
    except (TypeError, ValueError):
        return None


def _listed(constraints: Any) -> list[Any]:
    several = isinstance(constraints, Iterable) and not isinstance(constraints, str | Mapping)
    return list(constraints) if several else [] if constraints is None else [constraints]


def _check_count(name: str, value: Any, most: int) -> None:
    try:
        fits = value is None or 1 <= index(value) <= most
    except TypeError:
        fits = False
    if not fits:
        raise InputError(f"{name} must be a whole number from 1 to {most:,}; got {value!r}")


def _pairs(bounds: Any) -> Matrix:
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


def _box(bounds: Any, variables: int | None) -> tuple[Vector, Vector]:
    pairs = _pairs(bounds)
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
