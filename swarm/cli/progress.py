"""The live display on standard error, which vanishes when the run ends."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from swarm.cli.drawing import console, text
from swarm.records.formatting import counted, duration, size

if TYPE_CHECKING:
    from swarm.core.result import Progress


@contextmanager
def live_progress() -> Iterator[Callable[["str | Progress"], None]]:
    """Gives a `watch` for `minimize`."""
    screen = console(stderr=True)
    spinner = "line" if screen.options.ascii_only else "dots"

    def draw(state: "str | Progress") -> RenderableType:
        if isinstance(state, str):
            return Spinner(spinner, text(state), style="cyan")
        return _searching(state, screen.width)

    # The user's own prints appear above the display, unless they are on their way to a file.
    live = Live(
        draw("Starting"), console=screen, transient=True, redirect_stdout=sys.stdout.isatty()
    )
    with live:
        yield lambda state: live.update(draw(state))


def _searching(progress: "Progress", width: int) -> RenderableType:
    bar = ProgressBar(1.0, progress.fraction, width=min(30, width // 4), complete_style="cyan")
    headline = Table.grid(padding=(0, 2))
    headline.add_row(bar, text(f"{progress.fraction:4.0%}"), _best(progress))
    counts = [
        duration(progress.seconds),
        f"iteration {progress.iteration:,}",
        counted(progress.nfev, "evaluation"),
        f"{counted(progress.messages, 'message')} ({size(progress.bytes)})",
    ]
    if progress.workers:
        busy = "" if progress.busy is None else f" {progress.busy:.0%} busy"
        counts[3 if not progress.messages else 4 :] = [counted(progress.workers, "worker") + busy]
    if progress.seconds > 1 and (left := progress.seconds_left):
        counts.append(f"about {duration(max(1, round(left)))} left")
    return Group(headline, text(", ".join(counts), "dim"))


def _best(progress: "Progress") -> Text:
    if progress.fun is None:
        return text("no value yet")
    if not progress.feasible:
        return text("nothing feasible yet", "yellow")
    if isinstance(progress.fun, float):
        return text(f"best {progress.fun:.10g}", "bold")
    return text(f"{counted(len(progress.fun), 'point')} on the front", "bold")
