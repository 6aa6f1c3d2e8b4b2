"""The command's exit statuses."""

from enum import IntEnum


class Status(IntEnum):
    DONE = 0
    """The run ended by its own rules, even if it missed its target or found nothing feasible."""
    FAILED = 1
    BAD_INPUT = 2
    INTERRUPTED = 130
