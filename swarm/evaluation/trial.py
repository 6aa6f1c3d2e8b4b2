"""The first evaluations of a user's objective, which show its shape."""

from dataclasses import replace
from threading import Event

import numpy as np

from swarm.base.arrays import Matrix
from swarm.base.errors import InputError
from swarm.evaluation.command import Command
from swarm.evaluation.failures import ShapeError
from swarm.evaluation.functions import Functions
from swarm.evaluation.request import (
    MOST_OBJECTIVES,
    Request,
)
from swarm.evaluation.timeouts import Isolated
from swarm.problems.problem import Failures, Problem
from swarm.problems.solutions import Solutions

UsersModel = Functions | Isolated | Command


def try_out(problem: Problem, request: Request, x: Matrix) -> tuple[Problem, Solutions, Failures]:
    """Evaluate as few rows of `x` as show the objective's shape. The values are not wasted."""
    failures: Failures = {}
    if not isinstance(problem.model, UsersModel):
        nothing = Solutions.empty(problem.variables, problem.objectives)
        return _directed(problem, request), nothing, failures
    model, f, g = _first_values(problem, problem.model, x, failures)
    objectives = f.shape[1]
    if objectives > MOST_OBJECTIVES:
        raise InputError(
            f"{problem.name} returned {objectives} values, and objectives are limited to "
            f"{MOST_OBJECTIVES} (is a sum missing?)"
        )
    problem = replace(problem, model=model, objectives=objectives)
    problem = _directed(problem, request)
    return problem, problem.minimised(x, f, g)[0], failures


def _first_values(
    problem: Problem, model: UsersModel, x: Matrix, failures: Failures
) -> tuple[UsersModel, Matrix, Matrix]:
    """The model with its number of objectives known, and the values of the first rows of `x`."""
    inner = model.functions if isinstance(model, Isolated) else model
    step = 1
    if isinstance(inner, Functions) and inner.vectorized:
        step = 3 if problem.variables == 2 else 2  # Never square, so that a transpose shows.
    halt, violations = Event(), []
    for start in range(0, len(x), step):
        try:
            f, g = model.values(problem.valid(x[start : start + step]), halt, failures)
        except ShapeError as error:
            raise InputError(error.reason) from None
        if halt.is_set():
            raise KeyboardInterrupt
        violations.append(np.zeros(len(f)) if g is None else np.maximum(g, 0.0).sum(axis=1))
        known = bool(inner.objectives or f.shape[1] > 1 or np.isfinite(f).any())
        if known or not inner.skip:
            break
    inner = replace(inner, objectives=f.shape[1], guessed=not known)
    if isinstance(model, Isolated) and isinstance(inner, Functions):
        model = replace(model, functions=inner)
    else:
        model = inner
    failed = np.full((start, f.shape[1]), np.nan)
    return model, np.concatenate([failed, f]), np.concatenate(violations)[:, None]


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
