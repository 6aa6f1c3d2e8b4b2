"""What a piece of code imports, at the top or inside functions, and the files that hold that."""

import dis
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType
from warnings import catch_warnings

from swarm.base.modules import in_a_library_folder, is_installed

Statement = tuple[int, str]
"""The number of leading dots, and the name after them."""


def codes(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of every function and class within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes(constant)


@lru_cache(maxsize=1024)
def statements(code: CodeType) -> tuple[Statement, ...]:
    """`from a import b` gives both a and a.b, since b may be a module."""
    found = []
    for each in codes(code):
        steps = [step for step in dis.get_instructions(each) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                names = [f"{step.argval}.{member}".lstrip(".") for member in members.argval or ()]
                found += [(level.argval, name) for name in (step.argval, *names)]
    return tuple(found)


@lru_cache(maxsize=1024)
def statements_in(source: bytes) -> tuple[Statement, ...]:
    with suppress(SyntaxError, ValueError), catch_warnings(action="ignore"):
        return statements(compile(source, "", "exec", dont_inherit=True))
    return ()


def module_names(found: Iterable[Statement], package: str | None) -> Iterator[str]:
    """The full names that the statements may import, each after its packages."""
    for level, name in found:
        with suppress(ImportError):
            parts = resolve_name("." * level + name, package).split(".")
            yield from (".".join(parts[: end + 1]) for end in range(len(parts)))


def roots(file: Path) -> list[Path]:
    """The folders from which a file's neighbours are imported: its own, and its package's."""
    outside = next((each for each in file.parents if not (each / "__init__.py").is_file()), None)
    return list(dict.fromkeys([outside or file.parent, file.parent]))


def users_folders() -> list[Path]:
    """The user's own part of `sys.path`."""
    folders = (Path(entry).absolute() for entry in sys.path)
    return [folder for folder in folders if not in_a_library_folder(str(folder))]


def with_neighbours(files: Iterable[Path]) -> list[Path]:
    """The files, and those that their import statements lead to. Nothing is run."""
    found = list(dict.fromkeys(files))
    folders = {root for file in found if file.suffix == ".py" for root in roots(file)}
    folders.update(users_folders())
    for file in found:
        with suppress(OSError):
            for level, name in statements_in(file.read_bytes()) if file.suffix == ".py" else ():
                starts = file.parents[level - 1 : level] if level else folders
                found += sorted(set(files_along(name or "__init__", starts)).difference(found))
    return found


def files_along(name: str, folders: Iterable[Path]) -> Iterator[Path]:
    """The user's sources that importing a dotted name from those folders would run."""
    for path in folders:
        for part in name.split("."):
            path /= part
            for file in (path / "__init__.py", path.with_suffix(".py")):
                if file.is_file() and not is_installed(str(file), name):
                    yield file
