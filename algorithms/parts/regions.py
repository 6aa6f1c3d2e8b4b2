"""An archive that is kept even by the adaptive grid, as PAES and PESA-II have it."""

from pydantic import Field

from swarm.algorithms.optimiser import Context
from swarm.algorithms.parts import grid
from swarm.algorithms.parts.archive import BoundedFront, Rule
from swarm.algorithms.parts.variation import Chance
from swarm.base.arrays import Indices, Matrix
from swarm.base.checked import Checked

_MEMBERS_PER_CELL = 3


class RegionOptions(Checked):
    archive_size: int = Field(100, ge=1, le=10**9, description="Most solutions an island keeps")
    divisions: int | None = Field(
        None,
        ge=1,
        le=10**9,
        description="Cells along each objective; by default, to fit the archive",
    )


class Regions:
    def __init__(self, context: Context, options: RegionOptions) -> None:
        # A front has one dimension fewer than the grid, and meets that many rows of cells.
        fitting = (options.archive_size / _MEMBERS_PER_CELL) ** (1 / max(context.objectives - 1, 1))
        self.size, self.divisions = (
            options.archive_size,
            options.divisions or max(round(fitting), 2),
        )

    def cells(self, f: Matrix) -> Indices:
        return grid.cells(f, self.divisions, 0.0)

    def rule(self, chance: Chance) -> Rule:
        return BoundedFront(
            self.size, lambda f, size: grid.thin(f, size, self.divisions, 0.0, chance.next_key())
        )
