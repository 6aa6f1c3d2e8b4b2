"""The caller's first evaluations of a user's objective: they show its shape, and back the check."""

import os
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from threading import Event
from time import perf_counter

import numpy as np

from swarm.base.arrays import Matrix, Values
from swarm.base.children import Child
from swarm.base.errors import Failures, InputError, ObjectiveError
from swarm.evaluation.command import Command
from swarm.evaluation.crosscheck import Reference, outputs
from swarm.evaluation.declaration import functions_of
from swarm.evaluation.diagnosis import Diagnosis
from swarm.evaluation.failures import ShapeError
from swarm.evaluation.functions import Functions
from swarm.evaluation.request import MOST_OBJECTIVES, Request
from swarm.evaluation.shipping.shipment import Shipment
from swarm.evaluation.timeouts import Isolated
from swarm.problems.problem import Problem
from swarm.problems.solutions import Solutions

UsersModel = Functions | Isolated | Command

REPEATING = 2.0
"""Seconds that the repeats of a call that differs may take, if there are more than two."""


@dataclass
class Trial:
    problem: Problem
    """With its number of objectives, and their directions."""
    solutions: Solutions
    failures: Failures
    check: Diagnosis | None = None
    unused: int = 0
    """Further calls, which failed in a fork and were made again."""

    @property
    def reference(self) -> Reference | None:
        return self.check.reference if self.check else None

    def notes(self) -> list[str]:
        functions = functions_of(self.problem)
        checked = self.check.notes() if self.check else ()
        return [*(functions.notes() if functions else ()), *checked]


def try_out(
    problem: Problem, request: Request, x: Matrix, shipment: Shipment | None = None
) -> Trial:
    """Evaluate as few rows of `x` as show the objective's shape. The values are not wasted.

    `shipment` is the problem before any call, if it is going to another process.
    """
    model, failures = problem.model, Failures()
    if not isinstance(model, UsersModel):
        nothing = Solutions.empty(problem.variables, problem.objectives)
        return Trial(_directed(problem, request), nothing, failures)
    if isinstance(model, Isolated):
        shipment = model.sandbox.shipment
    step = 1
    if not isinstance(model, Command) and model.vectorized:
        step = 3 if problem.variables == 2 else 2  # Never square, so that a transpose shows.
    caller = _Caller(problem, shipment)
    for start in range(0, len(x), step):
        batch, began = x[start : start + step], perf_counter()
        f, g = caller.values(batch, failures)
        known = bool(model.objectives or f.shape[1] > 1 or np.isfinite(f).any())
        if known or not model.skip:
            break
    if (objectives := f.shape[1]) > MOST_OBJECTIVES:
        raise InputError(
            f"{problem.name} returned {objectives} values, and objectives are limited to "
            f"{MOST_OBJECTIVES} (is a sum missing?)"
        )
    problem = _directed(shaped(problem, objectives, guessed=not known), request)
    repeats = int(np.clip(REPEATING / (perf_counter() - began), 2, 30)) if shipment else 0
    nudged = problem.valid(np.nextafter(batch, (problem.low + problem.high) / 2))
    reference = (
        Reference(problem.valid(batch), outputs((f, g)), nudged, repeats) if caller.exact else None
    )
    check = Diagnosis(problem, reference, caller.again, shipment, caller.changed())
    failed = Solutions.unevaluated(x[:start], objectives)
    solutions = Solutions.join([failed, problem.minimised(batch, f, g)[0]])
    return Trial(problem, solutions, failures, check, caller.unused)


def shaped(problem: Problem, objectives: int, guessed: bool) -> Problem:
    """A problem as it was declared, with what its first call has shown."""
    if not isinstance(problem.model, UsersModel):
        return problem
    model = replace(problem.model, objectives=objectives, guessed=guessed)
    return replace(problem, model=model, objectives=objectives)


class _Caller:
    """Evaluates in this process. What has a time limit runs in a fork of it, which can be ended."""

    def __init__(self, problem: Problem, shipment: Shipment | None) -> None:
        self._problem, self._shipment = problem, shipment
        self._changed_in_fork: list[str] = []
        self.unused = 0
        self.exact = True
        """The last values are the caller's own, and not those of a rebuilt function."""

    def values(self, x: Matrix, failures: Failures) -> Values:
        model, halt, points = self._problem.model, Event(), self._problem.valid(x)
        if isinstance(model, Isolated) and model.sandbox.functions:
            values = self._in_fork(model, points)
            self.exact = values is not None
            if values is not None:
                return values
            self.unused += len(x) * hasattr(os, "fork")
        try:
            values = model.values(points, halt, failures)
        except ShapeError as error:
            raise InputError(error.reason) from None
        if halt.is_set():
            raise KeyboardInterrupt
        return values

    def again(self, x: Matrix) -> Matrix | None:
        with suppress(ObjectiveError, InputError):
            values = self.values(x, {})
            return outputs(values) if self.exact else None
        return np.full((len(x), 1), np.nan)

    def changed(self) -> list[str]:
        if isinstance(self._problem.model, Isolated) or not self._shipment:
            return self._changed_in_fork
        return self._shipment.variables.changed()

    def _in_fork(self, model: Isolated, x: Matrix) -> Values | None:
        """None if anything goes wrong: some libraries do not survive a fork."""
        from threadpoolctl import threadpool_limits

        def serve(parent: Connection) -> None:
            assert model.sandbox.functions
            assert self._shipment
            threadpool_limits(1, user_api="openmp")  # Its threads are gone, and it would wait.
            values = model.sandbox.functions.values(x, Event(), {})
            parent.send((values, self._shipment.variables.changed()))

        if not hasattr(os, "fork"):
            return None
        with closing(Child(serve, fork=True)) as fork, suppress(ChildProcessError, TimeoutError):
            values, self._changed_in_fork = fork.receive(model.timeout)
            fork.close(grace=0.1)  # For what it has printed.
            return values if len(values[0]) == len(x) else None
        return None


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
