"""What a run prints, and the workers that run its jobs."""

from importlib import metadata

import pytest
from projects import REPORT

from pandalus.assessments.project import Project
from pandalus.cli.main import main
from pandalus.workflow import time_left
from pandalus.workflow.environment import WARM_PROCESS

ADVICE = "results/small/tables/advice.csv"


def test_a_run_prints_its_stages_and_ends_with_the_result(finished):
    lines = (finished / "output.txt").read_text().splitlines()
    assert len(lines) < 30
    assert any("Fitting 0/1" in line and " left." in line for line in lines)
    assert [line.split(":")[0] for line in lines[-4:]] == ["Status", "Advice", "Verdict", REPORT]


def test_a_failure_ends_with_our_message_and_one_flag_gives_snakemakes(built):
    built.write("config/assessments/small.md", "See [](#table-stats).")
    output = built.snakemake(REPORT, fails=True)
    assert output.endswith("Did you mean 'table-status'?\n")
    assert "Error in rule" not in output
    assert "Error in rule render_report" in built.snakemake(REPORT, "--verbose", fails=True, may_trace=True)


def test_a_job_started_afresh_gives_the_same_bytes(built, finished):
    built.environment[WARM_PROCESS] = "off"
    for file in (ADVICE, "results/small/fit/posterior.nc"):
        (built / file).unlink()
    built.snakemake(ADVICE)
    assert (built / ADVICE).read_bytes() == (finished / ADVICE).read_bytes()


def test_the_time_left_follows_the_jobs_that_were_timed(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time_left.time, "monotonic", lambda: now[0])
    progress = time_left.Progress({"simulate_block": 40})
    for job in range(0, 20, 2):
        for own in (job, job + 1):
            progress.start(own, "simulate_block")
        now[0] += 100
        for own in (job, job + 1):
            progress.finish(own)
    assert progress.seconds_left == pytest.approx(1000, rel=0.05)


def test_a_bare_project_has_no_reports_and_the_version_is_printed(tmp_path, capsys):
    assert main(["init", "--bare", str(tmp_path)]) == 0
    assert (Project(tmp_path).all_reports(), list(tmp_path.glob("data/**/*.*"))) == ([], [])
    assert (tmp_path / "data/raw").is_dir()
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out.endswith(f"pandalus {metadata.version('pandalus')}\n")
