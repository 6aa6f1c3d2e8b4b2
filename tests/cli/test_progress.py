import pytest

import swarm
from swarm.cli.progress import live_progress


@pytest.mark.parametrize(("problem", "shown"), [("cec2008-sphere", "best"), ("dtlz2", "the front")])
def test_the_display_draws_on_standard_error(problem, shown, capfd, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    states = []
    swarm.minimize(problem, engine="inline", iterations=3, seed=1, callback=states.append)
    with live_progress() as watch:
        watch("Starting Ray")
        watch(states[-1])
    out, err = capfd.readouterr()
    assert out == ""
    assert shown in err
    assert f"{states[-1].nfev:,} evaluations" in err
