"""Importing the user's modules from a parcel, whatever this machine has in their place."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module, invalidate_caches
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from types import CodeType
from typing import NamedTuple

from swarm.base.modules import users_file


class Source(NamedTuple):
    file: str | None
    """None for a package that has no `__init__.py`."""
    text: bytes
    folders: list[str] | None
    """Where a package's modules are."""


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, source: Source) -> None:
        super().__init__(name, path)
        self._source = source

    def get_code(self, fullname: str) -> CodeType:
        # Under the caller's name for the file, so that the code equals the caller's.
        return compile(self._source.text, self._source.file or "", "exec", dont_inherit=True)


class _Finder:
    def __init__(self, sources: Mapping[str, Source], locate: Callable[[str], str]) -> None:
        self._sources, self._locate = sources, locate

    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        if (source := self._sources.get(fullname)) is None:
            return None
        folders = source.folders and list(map(self._locate, source.folders))
        if source.file is None:
            spec = ModuleSpec(fullname, None, is_package=True)
            spec.submodule_search_locations = folders or []
            return spec
        file = self._locate(source.file)
        loader = _Loader(fullname, file, source)
        return spec_from_file_location(
            fullname, file, loader=loader, submodule_search_locations=folders
        )


@contextmanager
def importable(sources: Mapping[str, Source], locate: Callable[[str], str]) -> Iterator[None]:
    """On leaving, every module of the user's is forgotten. `locate` finds a caller's path here."""
    before, finder = dict(sys.modules), _Finder(sources, locate)
    for name, module in before.items():
        if name in sources or (name != "__main__" and users_file(module)):
            del sys.modules[name]
    sys.meta_path.insert(0, finder)
    invalidate_caches()
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        for name in sys.modules.keys() - before.keys():
            module = sys.modules[name]
            if name in sources or users_file(module) or hasattr(type(module), "rebuilt"):
                del sys.modules[name]
        sys.modules.update(before)


def import_all(names: list[str]) -> None:
    """Modules that import each other may work from one end only, so those are tried again."""
    later = []
    for name in names:
        try:
            import_module(name)
        except (ImportError, AttributeError):
            later.append(name)
    for name in reversed(later):
        import_module(name)
