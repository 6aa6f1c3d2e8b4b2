"""A study's work, wherever it is done: one run, or the check of a case's function."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from threading import Event
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from swarm.api import minimize
from swarm.base.arrays import Matrix, Values
from swarm.base.errors import InputError, ObjectiveError, RunError
from swarm.evaluation.crosscheck import Finding, Reference, examine, outputs
from swarm.evaluation.shipping.parcel import Parcel
from swarm.evaluation.shipping.problems import arrived
from swarm.evaluation.timeouts import release
from swarm.problems.problem import Problem
from swarm.studies.condensing import run_of
from swarm.studies.findings import Run

ALONE: dict[str, Any] = {"workers": 0, "log": False}
"""Runs that are compared must not depend on what is measured, and already fill the CPUs."""


@dataclass(frozen=True)
class Job:
    case: str
    configuration: str
    seed: int
    varied: dict[str, Any]
    first_seed: bool
    indicators: list[str]
    keywords: dict[str, Any] = field(repr=False)

    def run(self, problem: Problem) -> Run:
        try:
            result = minimize(problem, seed=self.seed, **(ALONE | self.keywords))
            if result.ending == "interrupted":
                raise KeyboardInterrupt
            return run_of(
                result, self.case, self.configuration, self.varied, self.first_seed, self.indicators
            )
        except (InputError, RunError) as error:
            return self.failed(str(error))
        except Exception as error:
            return self.failed(f"{type(error).__name__}: {error}")

    def failed(self, error: str) -> Run:
        return Run(self.case, self.configuration, self.seed, self.varied, error[:2000] or "failed")


@dataclass(frozen=True)
class Verified:
    case: str
    finding: Finding | None


@dataclass(frozen=True)
class Check:
    case: str
    reference: Reference

    def run(self, problem: Problem) -> Verified:
        def evaluate(x: Matrix) -> Values:
            try:
                return problem.model.values(x, Event(), {})
            except ObjectiveError:
                return np.full((len(x), 1), np.nan), None

        got = outputs(evaluate(self.reference.x))
        return Verified(self.case, examine(self.reference, got, evaluate))

    def failed(self, error: str) -> Verified:
        return Verified(self.case, None)  # The case's runs will say why.


Task = Job | Check


@contextmanager
def opened(parcel: Parcel) -> Iterator[Problem]:
    """In a process that shares the machine with others, and so keeps to one thread."""
    with parcel.opened() as (problem, moved), threadpool_limits(1):
        try:
            yield replace(problem, model=arrived(problem.model, moved))
        finally:
            release(problem.model)
