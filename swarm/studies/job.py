"""One run of a study, wherever it is made."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from threadpoolctl import threadpool_limits

from swarm.api import minimize
from swarm.base.errors import InputError, RunError
from swarm.evaluation.shipping import unship
from swarm.problems.problem import Problem
from swarm.studies.condensing import run_of
from swarm.studies.findings import Run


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


@lru_cache(maxsize=1)  # `unship` keeps the files of the latest problem only.
def _opened(parcel: bytes) -> Problem:
    problem = unship(parcel)
    threadpool_limits(1)
    return problem
