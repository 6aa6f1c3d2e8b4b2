"""A module with all that is hard to copy. The script changes each of its ones to a three."""

import ctypes
import ctypes.util
import enum
import sqlite3
import threading
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from pkg import settings
from pkg.settings import shared

guard = threading.Lock()
database = sqlite3.connect(":memory:", check_same_thread=False)
libm = ctypes.CDLL(ctypes.util.find_library("m"))
libm.fabs.argtypes, libm.fabs.restype = [ctypes.c_double], ctypes.c_double

target = 1.0
length = 0.0
stress = 0.0
doomed = 1.0
cells = np.zeros(4)
corner = cells[2:]
pinned = np.zeros(1)
pointer = pinned.ctypes.data_as(ctypes.POINTER(ctypes.c_double))
MISSING = object()


class Grade(enum.Enum):
    SOFT = 1
    HARD = 3


grade = Grade.SOFT


class Beam:
    span = 1.0

    def miss(self, x):
        return abs(x[0] - self.span)


@dataclass
class Solver:
    gain: float = 1.0
    link: sqlite3.Connection = field(default_factory=lambda: database)

    def __call__(self, x):
        return self.link.execute("select abs(? - ?)", (x[0], self.gain)).fetchone()[0]


solver = Solver()


def locked(x):
    with guard:
        return abs(x[0] - target)


def native(x):
    return libm.fabs(x[0] - target)


@lru_cache
def material():
    return target


def error():
    return abs(length - 3)


def simulate(x):
    global stress
    stress = 15 / x[0]
    return x[0]


def of_package(x, extra=MISSING):
    assert extra is MISSING
    assert shared is settings.shared
    return abs(x[0] - shared["target"])


def patched():
    return 1.0


def of_patch(x):
    return abs(x[0] - patched())


def of_view(x):
    cells[:] = x[0]
    return abs(corner[0] - 3)


def of_pointer(x):
    pinned[0] = x[0]
    return abs(pointer[0] - 3)


def of_deleted(x):
    return abs(x[0] - globals().get("doomed", 3))


def of_main(x):
    import __main__

    return abs(x[0] - getattr(__main__, "GOAL", 1))
