"""All that the coordinator knows of a run, in a form from which the run can go on."""

from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple

from swarm.base.arrays import Matrix
from swarm.core.history import Tally, Timeline
from swarm.core.packing import pack, unpack
from swarm.core.plan import Opening
from swarm.core.result import Ending
from swarm.core.update import Account, Score
from swarm.problems.solutions import Solutions


class Place(NamedTuple):
    """Where an island ran last, and how it fared."""

    node: str = ""
    pid: int = 0
    restarts: int = 0
    lost: bool = False


@dataclass
class Checkpoint:
    opening: Opening
    best: Solutions
    account: Account
    scores: list[Score]
    places: list[Place]
    saved: dict[int, bytes] = field(default_factory=dict)
    timeline: Timeline = field(default_factory=Timeline)
    fronts: dict[int, Matrix] = field(default_factory=dict)
    total: Tally = field(default_factory=Tally)
    lag: int = 0
    gained: tuple[int, float] = (0, inf)
    """When the best value last fell by more than a trifle, and to what."""
    seconds: float = 0.0
    ending: Ending | None = None
    """None while the run goes on."""
    exact: bool = True
    """The islands were saved at rest, with no message on its way."""
    unbroken: bool = True
    """No work has been lost, so the ledger and the trace are whole."""
    trace_bytes: int = 0
    notes: list[str] = field(default_factory=list)
    """What has been found out about the function."""

    @staticmethod
    def start(islands: int, opening: Opening, failures: dict[str, int]) -> "Checkpoint":
        scores, places = [Score()] * islands, [Place()] * islands
        checkpoint = Checkpoint(
            opening, opening.trial[:0], Account([], [], failures), scores, places
        )
        checkpoint.timeline.add(Tally(1, nfev=opening.nfev))
        checkpoint.total.nfev = opening.nfev
        return checkpoint

    @property
    def complete(self) -> bool:
        return self.ending not in (None, "interrupted", "callback", "failed")

    def write(self) -> bytes:
        return pack(self)

    @staticmethod
    def read(data: bytes) -> "Checkpoint":
        plain: dict[str, Any] = unpack(data)
        if "trial" in plain:  # Format 1.
            plain |= {"opening": [plain.pop("trial")], "timeline": plain.pop("chronicle")}
        timeline = plain["timeline"]
        plain.update(
            opening=Opening(*plain["opening"]),
            account=Account(*plain["account"]),
            scores=[Score(*score) for score in plain["scores"]],
            places=[Place(*place) for place in plain["places"]],
            timeline=Timeline(timeline["stride"], [Tally(**row) for row in timeline["rows"]]),
            total=Tally(**plain["total"]),
        )
        return Checkpoint(**plain)
