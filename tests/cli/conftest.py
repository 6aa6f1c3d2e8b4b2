import os
from typing import NamedTuple

import pytest

from swarm.cli.app import execute


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        stdout = os.dup(1)  # --json keeps the descriptor for good.
        try:
            status = execute([*line.split(), *more])
        finally:
            os.dup2(stdout, 1)
            os.close(stdout)
        return Outcome(status, *capfd.readouterr())

    return run
