import pytest

import swarm
from swarm.records import scoring

FRONT = [[0.25, 0.5], [0.04, 0.8], [1.0, 0.0]]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="front.csv"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return str(tmp_path / name)

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "0.25,0.5\n0.04,0.8\n1,0",
        "cost, mass\r\n0.25, 0.5\r\n\r\n4e-2, .8\r\n1, 0\r\n",
        "Résultats de l'essai\ncost;mass\n0,25;0,5\n0,04;0,8\n1;0\n;\n",
        "# a comment\n0,25\t0,5\n0,04\t0,8\n1\t0\n",
        "  0.25   0.5\n0.04 0.8\n1 0 \n",
        "0,25 0,5\n0,04 0,8\n1 0\n",
        '"0,25","0,5"\n"0,04","0,8"\n1,0\n',
        ",0,1\n0,0.25,0.5\n1,0.04,0.8\n2,1.0,0.0\n",
        "x1,f2,f1\n9,0.5,0.25\n9,0.8,0.04\n9,0,1\n",
    ],
)
def test_every_spelling_reads_alike(saved, text, encoding):
    assert scoring.read_front(saved(text, encoding)).tolist() == FRONT


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "no points"),
        ("0.1,0.2\n#DIV/0!,0.3\n", "line 2"),
        ("a,b\n", "line 1"),
        ("0.1,0.2\n0.3\n", "line 2: 1 numbers"),
        ("0.1,O.2\n0.3,0.4\n", "line 1: 'O.2'"),
        ("0.1,0.2\n0.3,nan\n", "line 2.*not finite"),
        ("0,25,0,5\n0,04,0,8\n", "line 1.*decimal"),
        ("1,250;2\n3;4\n", "line 1.*thousands"),
        ("0.5;1\n0,25;2\n", "line 2.*comma"),
        ("0,1\n0.25,0.5\n", "line 1.*column numbers"),
        ("0,.1,.2\n1,.2,.1\n2,.3,0\n", "line 1.*row numbers"),
    ],
)
def test_what_is_doubtful_names_its_line(saved, text, complaint):
    with pytest.raises(swarm.InputError, match=complaint):
        scoring.read_front(saved(text))


@pytest.mark.parametrize(("name", "objectives"), [("poloni", None), ("dtlz2", 4)])
def test_a_run_scores_as_it_reported(tmp_path, name, objectives):
    result = swarm.minimize(
        name, objectives=objectives, iterations=5, engine="inline", out=tmp_path
    )
    for path in (tmp_path, tmp_path / "solutions.csv"):
        score = scoring.against_problem(str(path), name)
        assert score.indicators == pytest.approx(score.indicators | result.indicators)
        assert score.dominated == 0


def test_the_command_takes_a_reference_and_a_rival(saved, capsys):
    import json

    from swarm.cli.app import execute

    front, truth = saved("2.5 9\n3 6\n5 4\n5 7"), saved("2 8\n3 6\n4 4", name="truth.txt")
    assert execute(["score", front, "--reference", truth, "--against", truth, "--json"]) == 0
    score = json.loads(capsys.readouterr().out)
    assert (score["dominated"], score["indicators"]["coverage"]) == (1, pytest.approx(1 / 3))
    assert execute(["score", front]) == 2
