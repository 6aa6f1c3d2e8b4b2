"""A further budget for a stored run."""

from collections.abc import Mapping
from typing import Any

from swarm.core.checkpoint import Checkpoint
from swarm.core.settings import Settings

LIMITS = {"iterations", "evaluations", "seconds", "patience", "target", "tolerance"}


def extended(settings: Settings, known: Checkpoint, more: Mapping[str, Any]) -> Settings:
    """The settings with `more` on top of what is spent or, in an unfinished run, allowed.

    The limits that `more` does not name are lifted, and so is a target that has been reached.
    `known` becomes the checkpoint of an unfinished run.
    """
    given = Settings.parse(more)
    spent = {
        "iterations": max(score.iterations for score in known.scores),
        "evaluations": sum(score.nfev for score in known.scores),
        "seconds": known.seconds,
    }
    lifted = LIMITS if known.ending == "target" else LIMITS - {"target", "tolerance"}
    limits: dict[str, Any] = dict.fromkeys(lifted)
    for name in more:
        allowed = 0 if known.complete else getattr(settings, name) or 0
        limits[name] = max(spent[name], allowed) + getattr(given, name)
    if known.complete and not known.saved:  # Format 1 kept no islands: they begin from the best.
        known.exact = False
    known.ending, known.extended = None, True
    return settings.model_copy(update=limits)
