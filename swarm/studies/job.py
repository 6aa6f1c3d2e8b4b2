"""One run of a study, wherever it is made."""

import pickle
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from threadpoolctl import threadpool_limits

from swarm.api import minimize
from swarm.base.errors import InputError, RunError
from swarm.problems.problem import Problem
from swarm.problems.shipping import ship, unship
from swarm.studies.findings import Run
from swarm.studies.measuring import run_of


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
            result = minimize(problem, seed=self.seed, **self.keywords)
            if result.ending == "interrupted":
                raise KeyboardInterrupt
            return run_of(
                result, self.case, self.configuration, self.varied, self.first_seed, self.indicators
            )
        except (InputError, RunError) as error:
            return self.failed(str(error))
        except Exception as error:
            return self.failed(f"{type(error).__name__}: {error}")

    def run_parcel(self, parcel: bytes) -> Run:
        """In a worker, which shares the machine with others and so keeps to one thread."""
        try:
            problem = _opened(parcel)
        except Exception as error:
            return self.failed(f"the problem could not be loaded in a worker: {error}")
        return self.run(problem)

    def failed(self, error: str) -> Run:
        return Run(self.case, self.configuration, self.seed, self.varied, error[:2000] or "failed")


def parcel_of(problem: Problem) -> bytes:
    """The problem, for a process that may not have the user's files."""
    import cloudpickle

    return cloudpickle.dumps((ship(problem), problem.front))


@lru_cache(maxsize=64)
def _opened(parcel: bytes) -> Problem:
    shipped, front = pickle.loads(parcel)
    problem = replace(unship(shipped), front=front)
    threadpool_limits(1)
    return problem
