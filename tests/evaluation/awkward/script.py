"""A script with no `__main__` guard, and awkward functions that are all best at 3.

It writes the best point of each to found.json, for the way of running that it is given.
"""

import ctypes
import ctypes.util
import decimal
import importlib
import json
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, wraps
from pathlib import Path

import config
import loose.part
import measured
import numba
import numpy as np
import plant
from plant import Beam, database

import swarm
from swarm.evaluation.declaration import declare
from swarm.evaluation.request import Request
from swarm.evaluation.shipping.problems import ship

GOAL = 3.0
sys.path.append("elsewhere")
os.environ["SET_POINT"] = "3"
warnings.simplefilter("error", UserWarning)
np.seterr(all="raise")
decimal.getcontext().prec = 3

plant.target = config.target = loose.part.target = Beam.span = plant.solver.gain = 3.0
plant.shared["target"] = 3.0
plant.grade = plant.Grade.HARD
plant.cells[0] = 9
plant.patched = wraps(plant.patched)(lambda: 3.0)
del plant.doomed

lock = threading.RLock()
libm = ctypes.CDLL(ctypes.util.find_library("m"))
fabs = libm.fabs
fabs.argtypes, fabs.restype = [ctypes.c_double], ctypes.c_double
load = 0.0


class Steel(Beam):
    def miss(self, x):
        assert isinstance(self, Steel)
        return super().miss(x)


@lru_cache
def material(grade):
    return 1.0 + grade


@numba.njit
def compiled(value):
    return abs(value - 3)


def sets_a_module(x):
    plant.length = x[0]
    return plant.error()


def sets_a_global(x):
    global load
    load = x[0]
    return x[0]


def closures():
    seen = 0.0

    def objective(x):
        nonlocal seen
        seen = x[0]
        return seen

    return {"problem": objective, "constraints": [lambda x: 3 - seen]}


def imports_late(x):
    from config import target

    return abs(x[0] - target)


def imports_from_elsewhere(x):
    import remote

    return abs(x[0] - remote.TARGET)


def holds_a_lock(x):
    with lock:
        return fabs(x[0] - 3)


def heeds_warnings(x):
    try:
        if x[0] < 3:
            warnings.warn("did not converge", stacklevel=1)
    except UserWarning:
        return 100.0
    return x[0]


def heeds_numpy(x):
    try:
        return np.sqrt(x[0] - 3) ** 2
    except FloatingPointError:
        return 100.0


def sets_an_alarm(x):
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.alarm(60)
    signal.alarm(0)
    return abs(x[0] - 3)


def part(value):
    return abs(value - GOAL)


def in_a_pool(x):
    if abs(x[0] - 3) > 0.01:  # Pools are slow to make.
        return part(x[0])
    with multiprocessing.get_context("fork").Pool(1) as pool:
        first = pool.apply(part, x)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return first + sum(pool.map(part, x))


def in_a_notebook():
    cell = {}
    exec("def f(x):\n    global y\n    y = x[0]\n    return y\ng = lambda x: 3 - y", cell)
    return {"problem": cell["f"], "constraints": [cell["g"]]}


CASES = {
    "changed setting beside a lock": plant.locked,
    "C library": plant.native,
    "cache in a module": lambda x: abs(x[0] - plant.material()),
    "cache in the script": lambda x: abs(x[0] - material(2)),
    "attribute set by the function": sets_a_module,
    "simulation shared in a module": {
        "problem": plant.simulate,
        "constraints": [lambda x: plant.stress - 5],
    },
    "simulation shared in the script": {
        "problem": sets_a_global,
        "constraints": [lambda x: 3 - load],
    },
    "simulation shared by closures": closures(),
    "simulation shared in a notebook": in_a_notebook(),
    "simulation shared by files": {
        "problem": "beam.py:weight",
        "constraints": ["limits.py:stress"],
    },
    "late import": imports_late,
    "import from another folder": imports_from_elsewhere,
    "import by a computed name": lambda x: abs(
        x[0] - importlib.import_module("con" + "fig").target
    ),
    "package without an __init__": lambda x: abs(x[0] - loose.part.target),
    "dictionary shared by modules": plant.of_package,
    "class attribute": Beam().miss,
    "subclass in the script": Steel().miss,
    "enum": lambda x: abs(x[0] - (3 if plant.grade is plant.Grade.HARD else 1)),
    "setting beside a connection": plant.solver,
    "connection of a module": lambda x: database.execute("select abs(? - 3)", x).fetchone()[0],
    "patched function": plant.of_patch,
    "deleted attribute": plant.of_deleted,
    "view of an array": plant.of_view,
    "array that C points to": plant.of_pointer,
    "module that reads the script": plant.of_main,
    "global read by name": lambda x: abs(x[0] - eval("GOAL")),
    "data read at import": measured.miss,
    "lock and C function in the script": holds_a_lock,
    "numba": lambda x: compiled(x[0]),
    "environment": lambda x: abs(x[0] - float(os.environ.get("SET_POINT", 1))),
    "warning filter": heeds_warnings,
    "error state": heeds_numpy,
    "decimal context": lambda x: abs(x[0] - decimal.getcontext().prec),
    "alarm": sets_an_alarm,
    "pools": in_a_pool,
}
CASES = {
    name: {"bounds": [(0.5, 5)]} | (case if isinstance(case, dict) else {"problem": case})
    for name, case in CASES.items()
}
SEARCH = {"algorithm": "cmaes", "islands": 1, "population": 8, "evaluations": 64}
WAYS = {"inline": {"engine": "inline"}, "timeout": {"engine": "inline", "timeout": 60}, "ray": {}}


def solved(case, how):
    try:
        result = swarm.minimize(**case, **SEARCH, **how, seed=1)
    except (swarm.InputError, swarm.RunError) as error:
        return str(error)
    return [result.x[0], result.fun]


if (way := sys.argv[1]) == "study":
    cases = [{"name": name} | case for name, case in CASES.items()]
    design = {"runs": 1, "run": SEARCH | {"engine": "inline"}, "case": cases}
    found = {run.case: run.error or run.fun for run in swarm.study(design, "study").runs}
elif way == "parcels":
    parcels = {
        name: ship(declare(Request(**case)), whole=True).parcel for name, case in CASES.items()
    }
    Path("parcels").write_bytes(pickle.dumps(parcels))
    found = {}
else:
    found = {name: solved(case, WAYS[way]) for name, case in CASES.items()}
Path("found.json").write_text(json.dumps(found))
