from dataclasses import replace

from swarm.studies import report
from swarm.studies.analysis import tabulation
from swarm.studies.findings import Run


def test_every_table_is_also_a_file(make_findings, tmp_path):
    findings = make_findings("ab", [1, 2])
    assert report.write(findings, tmp_path) == tmp_path / "report.html"
    written = {path.name: path.read_bytes().decode() for path in (tmp_path / "tables").iterdir()}
    assert written
    for table in tabulation.of(findings):
        assert written[f"{table.name}.csv"] == table.csv()
        assert written[f"{table.name}.tex"] == table.latex()


def test_an_unfinished_study_shows_its_failures(make_findings, tmp_path):
    findings = make_findings("ab", [1, 2])
    failure = Run(findings.cases[0].name, "b", 0, {}, error="the licence ran out")
    path = report.write(replace(findings, runs=[*findings.runs[:3], failure]), tmp_path)
    text = path.read_text("utf-8")
    assert "4 of 12 runs" in text
    assert "1 run failed" in text
    assert "the licence ran out" in text


def test_a_thousand_runs_stay_under_15_mb(make_findings, tmp_path):
    # One seed is the worst case: every run then has a front, a topology and curves of its own.
    names = [f"configuration {number}" for number in range(40)]
    findings = make_findings(names, [5] * 25, seeds=1, islands=32, points=100)
    assert len(findings.runs) == 1000
    assert report.write(findings, tmp_path).stat().st_size < 15e6
