"""Packing a problem for actors on machines that lack the user's files."""

import os
import pickle
import sys
from contextlib import ExitStack
from dataclasses import dataclass, replace
from importlib import invalidate_caches
from pathlib import Path
from typing import Any

from swarm.base.processes import private_folder
from swarm.evaluation.command import Command, relocated
from swarm.evaluation.declaration import functions_of
from swarm.evaluation.imports import roots
from swarm.evaluation.pickling import pickled
from swarm.evaluation.sources import files_of
from swarm.problems.problem import Problem

LARGEST_FILE = 4 << 20
MOST_BYTES = 32 << 20

_unpacked = ExitStack()
"""Holds the folder of the latest problem: an actor works on one at a time."""


@dataclass(frozen=True)
class _Parcel:
    problem: bytes
    files: dict[str, bytes]
    folders: list[Path]
    """Those from which the files import each other."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (self.problem, self.files, self.folders)


def ship(problem: Problem) -> bytes:
    """The problem with its functions by value, and copies of the small files that it needs."""
    files, room = {}, MOST_BYTES
    for file in files_of(problem):
        if os.access(file, os.R_OK) and (size := file.stat().st_size) <= min(LARGEST_FILE, room):
            files[str(file)], room = file.read_bytes(), room - size
    model = problem.model
    if isinstance(model, Command) and not files.get(model.words[0], b"").startswith(b"#!"):
        files.pop(model.words[0], None)  # A compiled program needs its own libraries.
    folders = [root for name in files if name.endswith(".py") for root in roots(Path(name))]
    data = pickled(problem, functions_of(problem), problem.name)
    return pickle.dumps(_Parcel(data, files, list(dict.fromkeys(folders))))


def unship(data: bytes) -> Problem:
    """The problem again. If files are missing here, their copies take their place."""
    problem: Problem = pickle.loads(data)
    return problem


def _unpack(data: bytes, files: dict[str, bytes], folders: list[Path]) -> Problem:
    moved = {}
    if missing := {name for name in files if not os.access(name, os.R_OK)}:
        _unpacked.close()
        root = _unpacked.enter_context(private_folder())
        for name, content in files.items():
            copy = _within(root, name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            copy.chmod(0o700)
            if name in missing:
                moved[name] = str(copy)
        sys.path += [str(_within(root, folder)) for folder in folders]
        invalidate_caches()
    problem: Problem = pickle.loads(data)
    if isinstance(model := problem.model, Command):
        return replace(problem, model=replace(model, words=relocated(model.words, moved)))
    return problem


def _within(root: Path, path: str | Path) -> Path:
    return root / os.path.normpath(path).lstrip("/")
