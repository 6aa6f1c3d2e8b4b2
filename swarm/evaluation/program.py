"""One run of an external program, with a time limit and bounded memory."""

import os
import selectors
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path
from threading import Event
from time import monotonic
from typing import IO

from swarm.base.processes import POLL, process_group

KEPT = 1 << 20
"""Bytes kept from the end of each stream."""


@dataclass(frozen=True)
class Outcome:
    status: int | None
    """None if the time ran out, or `halt` was set."""
    stdout: bytes
    stderr: bytes


def run(
    words: Sequence[str], folder: Path, stdin: IO[bytes], timeout: float | None, halt: Event
) -> Outcome:
    pipe, environment = subprocess.PIPE, {**os.environ, "PWD": str(folder)}
    with (
        process_group(
            words, cwd=folder, env=environment, stdin=stdin, stdout=pipe, stderr=pipe
        ) as process,
        selectors.DefaultSelector() as streams,
    ):
        assert process.stdout
        assert process.stderr
        stdout, stderr = bytearray(), bytearray()
        streams.register(process.stdout, selectors.EVENT_READ, stdout)
        streams.register(process.stderr, selectors.EVENT_READ, stderr)
        deadline = monotonic() + (timeout or inf)
        # The program's end counts, not its streams': a child of its own may hold those open.
        while process.poll() is None and not halt.is_set() and monotonic() < deadline:
            if streams.get_map():
                _read(streams, POLL)
            else:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(POLL)
        _read(streams, 0)
        return Outcome(process.returncode, bytes(stdout), bytes(stderr))


def _read(streams: selectors.BaseSelector, patience: float) -> None:
    for stream, _ in streams.select(patience):
        if chunk := os.read(stream.fd, KEPT):
            stream.data.extend(chunk)
            del stream.data[:-KEPT]
        else:
            streams.unregister(stream.fileobj)
