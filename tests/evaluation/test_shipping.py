import pickle
import shutil
import subprocess
import sys

import pytest

from swarm.evaluation.declaration import declare
from swarm.evaluation.request import Request
from swarm.evaluation.shipping.problems import ship
from swarm.evaluation.sources import sources

FILES = {
    "model.py": "def cost(x):\n    from parts import beam\n    return beam.load(x[0])",
    "parts/__init__.py": "",
    "parts/beam.py": "from .steel import E\ndef load(x): return E * x",
    "parts/steel.py": "E = 7",
    "sim.py": "import model, sys\nprint(model.cost([2]) + int(open(sys.argv[1]).read()))",
    "data.txt": "3",
    "unrelated.py": "",
}
ACTOR = """
import pickle, sys, threading, numpy
from swarm.evaluation.shipping.problems import arrived
with pickle.load(sys.stdin.buffer).opened() as opened:
    print(arrived(*opened).values(numpy.array([[2.0]]), threading.Event(), {})[0].item())
"""


@pytest.fixture
def home(tmp_path, monkeypatch):
    (tmp_path / "home/parts").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "home")
    monkeypatch.setattr(sys, "path", list(sys.path))
    for name, text in FILES.items():
        (tmp_path / "home" / name).write_text(text)
    return tmp_path / "home"


def test_sources_follow_imports_inside_functions(home):
    request = Request("model.py:cost", [(0, 9)])
    assert set(sources(request, declare(request))) == {home / name for name in list(FILES)[:4]}


@pytest.mark.parametrize(
    ("fields", "value"),
    [
        ({"problem": "model.py:cost"}, 14),
        ({"problem": "model.py:cost", "timeout": 30}, 14),
        ({"command": [sys.executable, "sim.py", "data.txt"]}, 17),
    ],
)
def test_an_actor_needs_none_of_the_files(home, monkeypatch, fields, value):
    data = pickle.dumps(ship(declare(Request(bounds=[(0, 9)], **fields))).parcel)
    monkeypatch.chdir(home.parent)
    shutil.rmtree(home)
    assert float(subprocess.check_output([sys.executable, "-c", ACTOR], input=data)) == value
