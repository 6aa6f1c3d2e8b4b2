"""Standard output and error, whatever is at their other end."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TextIO

from swarm.base.errors import RunError

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that a terminal does not obey them."""
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def tolerate_any_text() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def write(stream: TextIO, text: str) -> None:
    """Write at once. A reader that has left, as `head` does, is no error."""
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        abandon(stream)
        if not isinstance(error, BrokenPipeError) and stream is not sys.stderr:
            raise RunError(f"cannot write to standard output: {error.strerror}") from None


def abandon(stream: TextIO) -> None:
    """Drop what is still buffered, which Python would otherwise complain about at exit."""
    void = os.open(os.devnull, os.O_WRONLY)
    os.dup2(void, stream.fileno())
    os.close(void)


@contextmanager
def reserved_stdout() -> Iterator[TextIO]:
    """The only way left to standard output: all else that is printed goes to standard error.

    The descriptor is never given back, because C buffers and exit handlers print later still.
    """
    sys.stdout.flush()
    with os.fdopen(os.dup(1), "w", encoding="utf-8") as reserved, redirect_stdout(sys.stderr):
        os.dup2(2, 1)
        yield reserved
