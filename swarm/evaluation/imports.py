"""The files beside a user's Python file that it imports, at the top or inside functions."""

import ast
from collections.abc import Iterable, Iterator
from pathlib import Path


def roots(file: Path) -> list[Path]:
    """The folders from which a file's neighbours are imported: its own, and its package's."""
    outside = next((each for each in file.parents if not (each / "__init__.py").is_file()), None)
    return list(dict.fromkeys([outside or file.parent, file.parent]))


def with_neighbours(files: Iterable[Path]) -> list[Path]:
    """The files, and those that their import statements lead to. Nothing is run."""
    found = list(dict.fromkeys(files))
    folders = {root for file in found if file.suffix == ".py" for root in roots(file)}
    for file in found:
        if file.suffix == ".py":
            found += sorted(set(_imported(file, folders)).difference(found))
    return found


def _imported(file: Path, folders: set[Path]) -> Iterator[Path]:
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _along(alias.name, folders)
        elif isinstance(node, ast.ImportFrom):
            starts = set(file.parents[node.level - 1 : node.level]) if node.level else folders
            for alias in node.names:
                yield from _along(f"{node.module or '__init__'}", starts)
                yield from _along(f"{node.module or ''}.{alias.name}".lstrip("."), starts)


def _along(name: str, folders: set[Path]) -> Iterator[Path]:
    """The sources that importing a dotted name would run."""
    parts = name.split(".")
    if parts[0] == "swarm":
        return
    for path in folders:
        for part in parts:
            path /= part
            yield from filter(Path.is_file, (path / "__init__.py", path.with_suffix(".py")))
