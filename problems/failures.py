"""Counts of skipped evaluations, by reason."""

Failures = dict[str, int]

MOST_REASONS = 10


def count(failures: Failures, reason: str, times: int = 1) -> None:
    """Count under one short line; the reasons that come after the first few go under "other"."""
    line = " ".join(reason.split())
    line = line if len(line) <= 120 else line[:117] + "..."
    if line not in failures and len(failures) >= MOST_REASONS:
        line = "other"
    failures[line] = failures.get(line, 0) + times
