"""A small process that outlives its parent, to end the process groups and folders that it left.

It is run as a script, without site packages. The end of its standard input is the parent's end,
however that came about.
"""

import json
import os
import shutil
import signal
import sys
from contextlib import suppress
from pathlib import Path


def end_group(leader: int) -> None:
    """End the leader's process group or, for a negative number, that one process."""
    with suppress(ProcessLookupError, PermissionError):
        os.kill(-leader, signal.SIGKILL)


def remove(folder: str) -> None:
    """Remove a folder, with whatever a program made read-only in it."""
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        Path(folder).chmod(0o700)
        for entry in list(os.scandir(folder)):
            if entry.is_dir(follow_symlinks=False):
                remove(entry.path)
        shutil.rmtree(folder)


def _guard() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    charges: set[int | str] = set()
    for line in sys.stdin:
        with suppress(ValueError):  # The parent may have died in mid-line.
            guarded, charge = json.loads(line)
            (charges.add if guarded else charges.discard)(charge)
    for charge in sorted(charges, key=lambda each: isinstance(each, str)):
        if isinstance(charge, int):
            end_group(charge)
        else:
            remove(charge)


if __name__ == "__main__":
    _guard()
