"""The first evaluations of a user's objective, which show its shape."""

from dataclasses import replace
from threading import Event

import numpy as np

from swarm.base.arrays import Matrix
from swarm.base.errors import InputError
from swarm.problems.adapter import Functions
from swarm.problems.command import Command
from swarm.problems.failures import Failures, ShapeError
from swarm.problems.isolated import Isolated
from swarm.problems.problem import Problem

UsersModel = Functions | Isolated | Command


def first_values(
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
