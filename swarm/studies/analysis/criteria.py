"""What decides a case, and the order of its runs. No run is ever left out of that order."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from swarm.indicators.catalogue import INDICATORS
from swarm.studies.findings import Case, Findings, Run


@dataclass(frozen=True)
class Criterion:
    label: str
    lower_is_better: bool
    value: Callable[[Run], float | None]
    sign: float = 1.0
    """-1 if the case's one objective is maximised."""

    def of(self, run: Run) -> float | None:
        """None for a run that failed, was infeasible or missed."""
        return None if run.error is not None or run.violation else self.value(run)

    def order(self, run: Run) -> tuple[int, float]:
        """Less is better: runs with a value, then misses, infeasible runs and failures."""
        if (value := self.of(run)) is not None:
            return 0, value if self.lower_is_better else -value
        if run.error is not None:
            return 3, 0.0
        if run.violation:
            return 2, run.violation
        return 1, inf if run.fun is None else self.sign * run.fun


def quality(findings: Findings, case: Case) -> Criterion:
    if case.has_target:
        return Criterion(
            "Evaluations to the target",
            True,
            lambda run: run.nfev if run.success else None,
            -1.0 if case.maximize[0] else 1.0,
        )
    return of_answers(findings, case)[0]


def of_answers(findings: Findings, case: Case) -> list[Criterion]:
    """The measures of what the runs found, whatever it cost."""
    if case.objectives > 1:
        return [_indicator(findings, case, name) for name in findings.indicators]
    if (optimum := case.optimum) is None:
        return [Criterion("Best value", not case.maximize[0], lambda run: run.fun)]
    return [
        Criterion("Error", True, lambda run: None if run.fun is None else abs(run.fun - optimum))
    ]


def _indicator(findings: Findings, case: Case, name: str) -> Criterion:
    indicator, estimate = INDICATORS[name], f"{name}_estimate"
    estimated = any(estimate in run.indicators for run in findings.runs if run.case == case.name)
    return Criterion(
        indicator.label + " (estimated)" * estimated,
        indicator.better == "lower",
        lambda run: run.indicators.get(name, run.indicators.get(estimate)),
    )
