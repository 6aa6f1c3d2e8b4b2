"""Functions named as `path/to/file.py:function`."""

import importlib.util
import sys
from functools import reduce
from pathlib import Path
from traceback import extract_tb
from types import ModuleType
from weakref import WeakSet
from zlib import crc32

from swarm.base.errors import InputError, unknown
from swarm.base.modules import is_installed, users_file
from swarm.evaluation.functions import Function

_loaded: WeakSet[ModuleType] = WeakSet()
"""The modules that a Loader made, and that the next one may make anew."""


def names_a_file(text: str) -> bool:
    return ":" in text or text.endswith(".py") or "/" in text


class Loader:
    """Runs each file once, however many of its functions are asked for.

    The file becomes the module that its neighbours import, so that all see one copy of it. If the
    caller has imported it, that copy is used as it stands.
    """

    def __init__(self) -> None:
        self._modules: dict[Path, ModuleType] = {}

    def function(self, reference: str) -> Function:
        file, _, name = reference.rpartition(":")
        if not file or not name or name.endswith(".py"):
            raise InputError(f"name a function as path/to/file.py:function; got {reference!r}")
        path = Path(file).expanduser().resolve()
        if not path.is_file():
            raise InputError(f"there is no file {file!r}")
        if path not in self._modules:
            self._modules[path] = _imported(path) or _run(path, file)
        module = self._modules[path]
        try:
            function: object = reduce(getattr, name.split("."), module)
        except AttributeError:
            known = [key for key, value in vars(module).items() if callable(value)]
            raise unknown(f"function in {file}:", name, known) from None
        if not callable(function):
            raise InputError(f"{reference} is a {type(function).__name__}, not a function")
        return function


def _imported(path: Path) -> ModuleType | None:
    for name, module in list(sys.modules.items()):
        if name.rpartition(".")[2] == path.stem and _file_of(module) == path:
            return None if module in _loaded else module
    return None


def _file_of(module: object) -> Path | None:
    file = users_file(module)
    return file and file.resolve()


def _name(path: Path) -> str:
    """Its own, unless that is taken: a file called random.py must displace nothing."""
    name = path.stem
    if name in sys.modules:
        free = sys.modules[name] in _loaded
    elif free := name.isidentifier() and name not in sys.stdlib_module_names:
        other = importlib.util.find_spec(name)
        free = not (other and other.origin and is_installed(other.origin, name))
    return name if free else f"_model_{crc32(bytes(path)):08x}"


def _run(path: Path, shown: str) -> ModuleType:
    name = _name(path)
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or path.suffix != ".py":
        raise InputError(f"{shown!r} is not a Python file; its name must end in .py")
    module = importlib.util.module_from_spec(spec)
    if _file_of(earlier := sys.modules.get(name)) == path:  # Its neighbours still hold that one.
        assert earlier
        vars(earlier).update(vars(module))
        module = earlier
    sys.modules[name] = module
    _loaded.add(module)
    if str(path.parent) not in sys.path:
        sys.path.insert(0, str(path.parent))
    try:
        # From the source: cached bytecode misses an edit made within the same second.
        exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        frames = [each for each in extract_tb(error.__traceback__) if each.filename == str(path)]
        where = f" (line {frames[-1].lineno})" if frames else ""
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(f"{shown} could not be loaded{where}: {cause}") from error
    return module
