import inspect
import json
from pathlib import Path

import pytest

import swarm
from swarm.cli import run
from swarm.core.settings import Settings
from swarm.records.folder import RunFolder

QUICK = "--engine inline --iterations 20 --seed 1"
SPHERE = f"run cec2008-sphere --variables 3 --algorithm pso {QUICK}"
MODEL = """
def cost(x): return float((x ** 2).sum())
def both(x): return x[0], x[0] + x[1]
def rows(x): return (x ** 2).sum(axis=1)
def never(x): return 1.0
def broken(x): raise ValueError("[bold]no[/oops] \\x1b[2J")
"""


@pytest.fixture
def own(cli):
    Path("cli_model.py").write_text(MODEL)
    return lambda name, more="": cli(
        f"run cli_model.py:{name} --variables 2 --bounds -1:2 {QUICK} {more}"
    )


def test_every_setting_has_a_flag():
    assert set(Settings.model_fields) <= set(inspect.signature(run.command).parameters)


def test_json_is_the_librarys_result(cli):
    printed = json.loads(cli(f"{SPHERE} --json").out)
    settings = {"algorithm": "pso", "engine": "inline", "iterations": 20, "seed": 1}
    result = swarm.minimize("cec2008-sphere", variables=3, **settings)
    assert printed | {"seconds": None} == result.to_dict() | {"seconds": None}


def test_flags_reach_the_settings(cli):
    flags = (
        "--algorithm pso --set c1=1.5 --islands 3 --population 5 --topology gossip --fanout 2 "
        "--send-every 4 --evaluations 1e3 --seconds 50 --target -1e9 --tolerance 1e-9 "
        "--horizon 7 --max-lag none --x0 -1,2,3 --x0 0,0,0 --out kept"
    )
    assert cli(f"{SPHERE} {flags}").status == 0
    got = RunFolder.open("kept").settings()
    assert (got.options["c1"], got.islands, got.population, got.fanout) == (1.5, 3, 5, 2)
    assert (got.send_every, got.evaluations, got.seconds, got.horizon) == (4, 1000, 50, 7)
    assert (got.target, got.tolerance, got.max_lag) == (-1e9, 1e-9, "none")
    assert got.x0 == [[-1, 2, 3], [0, 0, 0]]


@pytest.mark.parametrize(
    "bounds", ["--bounds=-5:-4", "--bounds -5:-4", "--bounds -5:-4,-5:-4,-4:-4"]
)
def test_negative_bounds(cli, bounds):
    assert all(-5 <= x <= -4 for x in json.loads(cli(f"{SPHERE} {bounds} --json").out)["x"])


def test_directions(own):
    assert json.loads(own("rows", "--vectorized --maximize --json").out)["fun"] > 7
    front = json.loads(own("both", "--directions min,max --json").out)["fun"]
    assert max(second for _, second in front) > 3.5


def test_summary_is_plain_when_piped(cli):
    status, out, err = cli(SPHERE, "--out", "[red]a[/b]:smile:")
    assert (status, err) == (0, "")
    assert "from the optimum" in out
    assert out.endswith("[red]a[/b]:smile:\n")
    assert "\x1b" not in out


def test_an_unsuccessful_run_is_still_done(own):
    status, out, _ = own("cost", "--constraint cli_model.py:never")
    assert status == 0
    assert "no feasible point" in out
    assert "not reached" in own("cost", "--target -1").out


def test_a_failing_function_shows_its_traceback_and_frees_the_folder(own):
    status, out, err = own("broken", "--out runs/a --json")
    assert (status, out) == (1, "")
    assert "at x = [" in err
    assert "in broken" in err
    assert "[bold]no[/oops] \\x1b[2J" in err
    assert not Path("runs").exists()


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("rnu", "'run'"),
        ("run", "PROBLEM"),
        ("run dtlz22 --engine inline", "'dtlz2'"),
        (f"{SPHERE} --islnds 3", "did you mean '--islands'?"),
        (f"{SPHERE} --islands", "--islands"),
        (f"{SPHERE} --islands 2.5", "whole number"),
        (f"{SPHERE} --islands nan", "whole number"),
        (f"{SPHERE} --islands 1e999999999", "whole number"),
        (f"{SPHERE} --islands 0", "islands"),
        (f"{SPHERE} --seconds 1,5", "'1,5'"),
        (f"{SPHERE} --bounds 5", "LOW:HIGH"),
        (f"{SPHERE} --bounds 5:-5", "-5"),
        (f"{SPHERE} --set c1", "OPTION=VALUE"),
        (f"{SPHERE} --set inertia_ned=1", "'inertia_end'"),
        (f"{SPHERE} --x0 a", "--x0"),
        (f"{SPHERE} --directions up", "min or max"),
        (f"{SPHERE} --directions max --maximize", "not both"),
        ("list", "algorithms"),
        ("list problem", "'problems'"),
    ],
)
def test_bad_input_is_one_line(cli, line, hint):
    status, out, err = cli(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert hint in err


def test_version_and_help(cli):
    assert cli("--version") == (0, f"swarm {swarm.__version__}\n", "")
    assert cli("") == cli("--help")
    assert "--max-lag" in cli("run -h").out
